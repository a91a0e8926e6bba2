"""Reads a nominal or ordinal column, one distinct cell at a time."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, listed, quoted
from srgtool.notes import warn
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.cases import MISSING, Categories
from srgtool.scheme.codes import further_codes
from srgtool.scheme.infer.guess import cell_counts
from srgtool.scheme.infer.ordered_values import by_alphabet, by_number, known_order
from srgtool.scheme.infer.scales import LONGEST_SCALE
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Value
from srgtool.scheme.numerals import number_text, plain_number
from srgtool.scheme.spellings import FLAGS, composed, merge_spellings, near_misses, without_stop
from srgtool.table import arrow
from srgtool.table.names import fold
from srgtool.table.tables import Column, Table

_UNKNOWN = -2


def spread(
    positions: NDArray[np.integer], levels: int, column: Column
) -> NDArray[np.signedinteger]:
    """For each row its cell's position, in the smallest type that leaves room to add one."""
    dtype: type[np.signedinteger] = (
        np.int8 if levels < 127 else np.int16 if levels < 32_767 else np.int32
    )
    return positions.astype(dtype).take(column.codes)


def read_text(column: Column, attribute: Attribute, markers: Collection[str]) -> Categories:
    """Its levels are the cells in use, which the attribute never keeps."""
    texts = arrow.text_array(column.cells)
    used = (cell_counts(column) > 0) & ~arrow.among(texts, markers)
    levels = tuple(arrow.take(texts, used).to_pylist())
    positions = np.where(used, np.cumsum(used) - 1, MISSING)
    return Categories(attribute, levels, spread(positions, len(levels), column))


def read_categories(
    table: Table,
    column: Column,
    attribute: Attribute,
    markers: Collection[str],
    *,
    coded: bool = False,
    is_target: bool = False,
    learn: bool = False,
) -> Categories:
    """With `learn`, values that the attribute lacks join it. Otherwise they follow its levels."""
    known = attribute.code_positions if coded else attribute.cell_positions
    positions = np.array(
        [known.get(cell, MISSING if cell in markers else _UNKNOWN) for cell in column.cells],
        dtype=np.int32,
    )
    unknown: dict[str, int] = {}
    places = np.flatnonzero(positions == _UNKNOWN)
    if len(places):
        counts = cell_counts(column)
        positions[places] = MISSING
        places = places[counts[places] > 0]
        cells = list(column.cells)
        unknown = {
            cells[p]: n for p, n in zip(places.tolist(), counts[places].tolist(), strict=True)
        }
    if attribute.partial or not attribute.values:
        learn = True
    if not unknown:
        attribute = replace(attribute, partial=False) if attribute.partial else attribute
        levels = attribute.levels
        return Categories(attribute, levels, spread(positions, len(levels), column))
    if coded:
        names = _unknown_codes(attribute, unknown)
        if learn:
            fresh = {name: c for c, name in names.items() if name not in attribute.level_positions}
            _report_unlisted(table, column, attribute, list(fresh.values()))
            values = (Value(name, name, fresh[name]) for name in by_alphabet(fresh))
            attribute = replace(attribute, values=(*attribute.values, *values), partial=False)
    elif learn:
        attribute = with_values(table, column, attribute, unknown, is_target)
        names = {cell: attribute.levels[attribute.cell_positions[cell]] for cell in unknown}
    else:
        twins = _known_twins(table, attribute, unknown, is_target, column.native)
        names = {cell: cell for cell in unknown}
        names |= {c: attribute.levels[attribute.cell_positions[t]] for c, t in twins.items()}
    order = attribute.level_positions
    unseen = by_alphabet({name for name in names.values() if name not in order})
    if unseen:
        order = order | {name: position for position, name in enumerate(unseen, len(order))}
    positions[places] = [order[names[cell]] for cell in unknown]
    return Categories(
        attribute, (*attribute.levels, *unseen), spread(positions, len(order), column)
    )


def _unknown_codes(attribute: Attribute, cells: Collection[str]) -> dict[str, str]:
    """The level of each code that the scheme lacks: 2.0 is 2, and any other stands for itself."""
    names = {}
    for cell in cells:
        twins = (attribute.level_of(twin) for twin in near_misses(cell, is_class=False))
        own = f"code {cell}" if cell in attribute.cell_positions else cell
        names[cell] = next(filter(None, twins), own)
    return names


def _known_twins(
    table: Table,
    attribute: Attribute,
    cells: Collection[str],
    is_target: bool,
    stored: bool = False,
) -> dict[str, str]:
    """The known spelling of each cell that has one. A `stored` number has lost its own spelling."""
    if not attribute.values or attribute.merge is False:
        return {}
    twins = {}
    codes: dict[float | None, list[str]] = {}
    for text in attribute.cell_positions if stored else ():
        codes.setdefault(plain_number(text), []).append(text)
    codes.pop(None, None)
    for cell in cells:
        same = codes.get(plain_number(cell), []) if stored else []
        forms = (
            *near_misses(cell, is_target),
            without_stop(cell),
            *(same if len(same) == 1 else ()),
        )
        near = (text for text in forms if text in attribute.cell_positions)
        if twin := attribute.respell(cell) or next(near, None) or _same_flag(attribute, cell):
            twins[cell] = twin
    _note_merged(table, attribute.name, twins)
    return twins


def _same_flag(attribute: Attribute, cell: str) -> str | None:
    level = attribute.flag_levels.get(FLAGS[fold(cell)]) if fold(cell) in FLAGS else None
    twin = (
        next((value.cell for value in attribute.values if value.name == level), None)
        if level
        else None
    )
    # Beside the letters y and n, an f is one more letter.
    return None if twin and len(twin + cell) == 2 and (twin + cell).isalpha() else twin


def _note_merged(table: Table, name: str, twins: Mapping[str, str]) -> None:
    if twins:
        pairs = [f"{quoted(cell)} as {quoted(twins[cell])}" for cell in sorted(twins)[:4]]
        more = f" and {len(twins) - 4:,} more" if len(twins) > 4 else ""
        text = f"Merged spellings in {quoted(name)}: read {', '.join(pairs)}{more}."
        say_once(table, name, "merged", text)


def with_values(
    table: Table, column: Column, attribute: Attribute, counts: Mapping[str, int], is_target: bool
) -> Attribute:
    """The attribute with the cells in `counts`, which it lacks, among its values."""
    if column.order is not None and not attribute.values and set(column.order).issuperset(counts):
        gaps = ("", *(attribute.missing or ()))
        levels = [level for level in dict.fromkeys(column.order) if level not in gaps]
        values = list(map(Value, levels, levels, further_codes((), {})))
        return replace(attribute, values=_with_source_codes(values, column, attribute))
    twins = _known_twins(table, attribute, counts, is_target)
    fresh = {cell: count for cell, count in counts.items() if cell not in twins}
    respelt, apart = merge_spellings(fresh, attribute.merge)
    if is_target and attribute.merge is not False:
        stopped = {c: c[:-1] for c in fresh if c.endswith(".") and c[:-1] in fresh}
        respelt |= {cell: respelt.get(twin, twin) for cell, twin in stopped.items()}
        respelt = {cell: _last_twin(cell, respelt) for cell in respelt}
    _note_merged(table, attribute.name, respelt)
    if apart:
        text = (
            f"Kept {listed(apart[0])} apart in {quoted(attribute.name)}, as codes. "
            "`merge: true` in a scheme joins them."
        )
        say_once(table, attribute.name, "apart", text)
    names = [cell for cell in fresh if cell not in respelt]
    _report_unlisted(table, column, attribute, names)
    names = _ordered(table, attribute, names)
    # Numbers keep themselves as codes, so that the raw and the coded table cannot be confused.
    if not attribute.values and all(plain_number(name) is not None for name in names):
        codes = iter(names)
    else:
        codes = further_codes(attribute.code_positions, attribute.similar)
    typeable = names if attribute.merge is False else map(composed, names)
    values = [*attribute.values, *map(Value, names, typeable, codes)]
    if twins or respelt:
        models = {text: v for v in values for text in (v.name, v.member)} | {
            value.cell: value for value in values
        }
        values += [replace(models[twin], cell=c) for c, twin in sorted((twins | respelt).items())]
    if not attribute.values:
        return replace(
            attribute, values=_with_source_codes(values, column, attribute), partial=False
        )
    return replace(attribute, values=tuple(values), partial=False)


def _with_source_codes(
    values: list[Value], column: Column, attribute: Attribute
) -> tuple[Value, ...]:
    """Labelled values under the source's codes, so that its export in codes is read alike."""
    if not column.label_codes:
        return tuple(values)
    codes = [column.label_codes.get(value.cell, value.cell) for value in values]
    names = {value.name for value in values}
    clash = any(
        code != value.name and code in names for code, value in zip(codes, values, strict=True)
    )
    if clash or len({*codes}) < len(codes) or len(names) < len(values):
        return tuple(values)
    if attribute.type is Measurement.ORDINAL and by_number(codes) != codes:
        return tuple(values)
    return tuple(Value(code, value.name, code) for code, value in zip(codes, values, strict=True))


def _last_twin(cell: str, twins: Mapping[str, str]) -> str:
    while cell in twins:
        cell = twins[cell]
    return cell


def unknown_answers(attribute: Attribute, levels: Iterable[str]) -> list[str]:
    """A new mix of known answers is nothing new."""
    found = {answer for level in levels for answer in attribute.answers_in(level)}
    return by_alphabet(found.difference(attribute.answers))


def _report_unlisted(
    table: Table, column: Column, attribute: Attribute, names: Sequence[str]
) -> None:
    name = quoted(attribute.name)
    if attribute.values and names:
        if attribute.type is not Measurement.NOMINAL:
            position = list(column.cells).index(names[0])
            raise InputError(
                f"{table.place_of_cell(column, position)}: {name} is {attribute.type}, and "
                f"{quoted(names[0])} has no place in its order.",
                "Add it to `values` or `missing` in the scheme, or correct the cell.",
            )
        if attribute.separator:
            names = unknown_answers(attribute, names)
        if names and not attribute.partial:
            text = f"The scheme does not list {listed(by_alphabet(names))} for {name}."
            say_once(table, attribute.name, "unlisted", text, warn)


def _ordered(table: Table, attribute: Attribute, names: Sequence[str]) -> list[str]:
    name = quoted(attribute.name)
    if attribute.type is not Measurement.ORDINAL:
        return by_number(names) or by_alphabet(names)
    ordered = known_order(names, attribute.name)
    if ordered is None and len(names) > 2:
        text = (
            f"{name} is ordinal, but its order is not known, so it is taken as alphabetical. "
            "List its `values` in a scheme, lowest first."
        )
        say_once(table, attribute.name, "order", text, warn)
    return ordered or by_alphabet(names)


def with_further_steps(
    table: Table, column: Column, attribute: Attribute, markers: Collection[str]
) -> Attribute:
    """`Strongly agree` lies above `Agree`, even if no training row had it."""
    if not attribute.open_scale or len(attribute.levels) < 2:
        return attribute
    if len(column.cells) > LONGEST_SCALE:
        return attribute
    placed = []
    for cell, count in sorted(zip(column.cells, cell_counts(column).tolist(), strict=True)):
        is_new = count and cell not in markers and attribute.resolve(cell) is None
        if is_new and (position := _step_position(attribute, cell)) is not None:
            attribute = _with_step(attribute, cell, position)
            placed.append(cell)
    if placed:
        text = f"Gave {listed(placed)} a place in the order of {quoted(attribute.name)}."
        say_once(table, attribute.name, "steps", text)
    return attribute


def _step_position(attribute: Attribute, cell: str) -> int | None:
    """Only if the attribute's own order is that of the scale, one way or the other."""
    order = known_order([*attribute.levels, cell], attribute.name) or []
    for steps in (order, order[::-1]):
        if tuple(step for step in steps if step != cell) == attribute.levels:
            # 2.0 beside 2 is another spelling, and no step.
            same = plain_number(cell) is not None and plain_number(cell) in map(
                plain_number, attribute.levels
            )
            return None if same else steps.index(cell)
    return None


def _with_step(attribute: Attribute, cell: str, position: int) -> Attribute:
    """Its code lies between those of its neighbours, which keep theirs."""
    codes = [plain_number(code) or 0.0 for code in attribute.code_positions]
    codes = [codes[0] - 1, *codes, codes[-1] + 1]
    step = Value(cell, cell, number_text((codes[position] + codes[position + 1]) / 2))
    ranks: dict[str, float] = {**attribute.level_positions, cell: position - 0.5}
    values = sorted((*attribute.values, step), key=lambda value: ranks[value.name])
    return replace(attribute, values=tuple(values))
