"""Codes a table by its scheme, batch by batch."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from srgtool.encode.encode_options import EncodeOptions, with_methods
from srgtool.encode.encoders import (
    Output,
    by_answer,
    category_outputs,
    column_names,
    merged_levels,
    number_columns,
    special_flags,
    statistic_outputs,
)
from srgtool.encode.fitted_methods import Fit, fit_methods, slots
from srgtool.encode.statistics import fold_numbers
from srgtool.errors import InputError, counted, listed, quoted
from srgtool.notes import note, warn
from srgtool.scheme.apply.by_type.categories import unknown_answers
from srgtool.scheme.apply.by_type.coded import coded_columns
from srgtool.scheme.apply.by_type.quantities import cell_numbers
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.apply.typed_cases import columns_with_parts, type_column
from srgtool.scheme.cases import MISSING, Categories
from srgtool.scheme.infer.survey import survey
from srgtool.scheme.measurement import CATEGORICAL, Measurement
from srgtool.scheme.methods import BY_STATISTIC, Family, Method
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table import arrow
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Column, Table

_CELLS_AT_ONCE = 8_000_000
_PLAIN = EncodeOptions()


@dataclass(frozen=True)
class Encoded:
    scheme: Scheme  # complete and fitted: it gives new data the same codes
    tables: Iterator[Table]
    from_table: tuple[str, ...]  # the attributes whose codes the given scheme did not fix


def encode_table(
    table: Table, scheme: Scheme | None = None, options: EncodeOptions = _PLAIN
) -> tuple[Table, Scheme]:
    """The coded table, and the fitted scheme."""
    encoded = encode_batches([table], scheme, options, cells_at_once=None)
    (coded,) = encoded.tables
    return coded, encoded.scheme


def encode_batches(
    tables: Iterable[Table],
    scheme: Scheme | None = None,
    options: EncodeOptions = _PLAIN,
    cells_at_once: int | None = _CELLS_AT_ONCE,
) -> Encoded:
    """Takes one pass, and one more each for values that the scheme lacks and for fitting."""
    batches = Batches(tables)
    need_target = options.reads_target(scheme or Scheme())
    complete = survey(batches, scheme, target=options.target, need_target=need_target).scheme
    fit = fit_methods(batches, with_methods(complete, options), options)
    width = len(_headings(fit.scheme, options))
    _name_losses(fit.scheme)
    texts = [a.name for a in fit.scheme.attributes if a.type is Measurement.TEXT]
    if texts and _is_for_numbers(options):
        warn(f"Left out {listed(texts)}, since free text has no coding as numbers.")
    parts = batches.finally_each()
    if cells_at_once is not None:
        parts = _cut(parts, max(1, cells_at_once // width))
    from_table = tuple(a.name for a in fit.scheme.attributes if _is_new(a, scheme or Scheme()))
    return Encoded(_with_target(fit.scheme, scheme), _coded(parts, fit, options), from_table)


def _is_new(attribute: Attribute, given: Scheme) -> bool:
    old = given.find(attribute.name) or Attribute(attribute.name, attribute.type)
    if attribute.method in BY_STATISTIC | {Method.ONE_HOT}:
        return attribute.fitted != old.fitted
    recoded = any(value.cell != value.code for value in attribute.values)
    return attribute.type in CATEGORICAL and recoded and attribute.values != old.values


def _with_target(fitted: Scheme, given: Scheme | None) -> Scheme:
    """New data may lack the target, and the scheme to save should not lose it."""
    target = given.find(fitted.target) if given and fitted.target else None
    if target is None or fitted.find(target.name) is not None:
        return fitted
    assert given is not None
    attributes = list(fitted.attributes)
    attributes.insert(given.attributes.index(target), target)
    return replace(fitted, attributes=tuple(attributes))


def _written(scheme: Scheme, options: EncodeOptions) -> list[Attribute]:
    """A model would learn from an ignored column, and cannot read a text. So a table for one
    leaves those out."""
    stored = {a.name for a in scheme.stored} if options.family is None else set()
    unread = (Measurement.IGNORE, *[Measurement.TEXT] * _is_for_numbers(options))
    return [a for a in scheme.attributes if a.type not in unread or a.name in stored]


def _is_for_numbers(options: EncodeOptions) -> bool:
    return options.family not in (None, Family.RULES)


def _headings(scheme: Scheme, options: EncodeOptions) -> list[str]:
    names = [name for a in _written(scheme, options) for name in column_names(a, a.method)]
    if not names:
        raise InputError("No column is left to write: each is ignored or constant.")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        cause = f"The coded table would have two columns called {quoted(repeated[0])}."
        raise InputError(cause, "Rename a column, or choose another method.")
    return names


def _cut(tables: Iterable[Table], rows: int) -> Iterator[Table]:
    """One-hot coding can make a batch a thousand times as wide."""
    for table in tables:
        if table.rows <= rows:
            yield table
        else:
            yield from (table.take(slice(at, at + rows)) for at in range(0, table.rows, rows))


def _name_losses(scheme: Scheme) -> None:
    for attribute in scheme.attributes:
        name = quoted(attribute.name)
        members: dict[str, list[str]] = {}
        for value in attribute.values if attribute.type in CATEGORICAL else ():
            if value.member is not None:
                members.setdefault(value.name, []).append(value.member)
        if groups := [list(dict.fromkeys(m)) for m in members.values() if len(set(m)) > 1]:
            note(f"The groups of {name} merge {_sets(groups)}.")
        if attribute.bins is not None:
            note(f"The {len(attribute.levels):,} bins of {name} merge the numbers in each.")
        if merged := merged_levels(attribute):
            warn(f"The {attribute.method} coding of {name} merges {_sets(merged)}.")
    one_hot = (a for a in scheme.attributes if a.method is Method.ONE_HOT)
    if constant := [a.name for a in one_hot if a.fitted and not a.fitted.columns]:
        note(f"Dropped {listed(constant)}, which one-hot coding would leave constant.")


def _sets(sets: Sequence[Sequence[str]], limit: int = 4) -> str:
    shown = "; ".join(f"{quoted(first)} with {listed(rest, 5)}" for first, *rest in sets[:limit])
    return shown if len(sets) <= limit else f"{shown}; and {counted(len(sets) - limit, 'more set')}"


def _coded(tables: Iterable[Table], fit: Fit, options: EncodeOptions) -> Iterator[Table]:
    scheme, written = fit.scheme, _written(fit.scheme, options)
    outputs = {a.name: _outputs(a, fit) for a in written if a.measured in CATEGORICAL}
    for_numbers = _is_for_numbers(options)
    done = 0
    for table in tables:
        columns = columns_with_parts(table, scheme)
        coded = coded_columns(table, columns, scheme)
        results: list[Column] = []
        for attribute in written:
            name = attribute.name
            if attribute.type in (Measurement.IGNORE, Measurement.TEXT):
                results.append(replace(columns[name], declared=attribute.type))
            elif name in outputs:
                is_target = name == scheme.target
                typed = type_column(
                    table, columns[name], attribute, scheme, name in coded, is_target
                )
                assert isinstance(typed, Categories)
                typed = _by_policy(table, typed, options.unseen)
                folded = name in fit.out_of_fold
                made = _category_columns(typed, outputs[name], options if folded else None, done)
                results += map(_with_stored_type, made)
            else:
                numbers = cell_numbers(
                    table, columns[name], attribute, scheme.missing_for(attribute)
                )
                flags = special_flags(columns[name], attribute, numbers) if for_numbers else []
                numbers = (
                    np.where(np.isin(numbers, attribute.special), np.nan, numbers)
                    if flags
                    else numbers
                )
                made = number_columns(columns[name], attribute, numbers, for_numbers)
                kind = pa.string() if attribute.is_date and not for_numbers else pa.float64()
                results += (replace(column, stored=kind, order=None) for column in made)
                results += map(_with_stored_type, flags)
        if options.bare_header:
            results = [replace(column, declared=None) for column in results]
        done += table.rows
        yield Table(tuple(results), table.source)


def _with_stored_type(column: Column) -> Column:
    """Parquet holds codes as numbers, unless that would respell one, such as 01."""
    if column.declared not in CATEGORICAL:
        return replace(column, stored=pa.float64())
    whole = arrow.matches(arrow.text_array(column.cells), r"^(?:0|-?[1-9]\d{0,14})?$").all()
    return replace(column, stored=pa.int64() if whole else pa.string())


def _outputs(attribute: Attribute, fit: Fit) -> list[Output]:
    numbers = fit.out_of_fold.get(attribute.name)
    if numbers is None:
        return category_outputs(attribute)
    return statistic_outputs(attribute, numbers.reshape(-1, numbers.shape[2]))


def _category_columns(
    column: Categories, outputs: list[Output], folded: EncodeOptions | None, first_row: int
) -> list[Column]:
    attribute = column.attribute
    known = len(attribute.levels)
    # MISSING is -1, which picks the last slot: that of gaps.
    if (attribute.method is Method.HASHING or by_answer(attribute)) and len(column.levels) > known:
        outputs = category_outputs(attribute, column.levels[known:])
        return [output.column(column.codes) for output in outputs]
    if folded is not None and folded.folds:
        folds = fold_numbers(first_row, len(column.codes), folded.folds, folded.seed)
        return [output.column(folds * (known + 2) + slots(column)) for output in outputs]
    rows = slots(column) if len(column.levels) > known + 1 else column.codes
    return [output.column(rows) for output in outputs]


def _by_policy(table: Table, column: Categories, policy: str) -> Categories:
    attribute = column.attribute
    known, name = len(attribute.levels), quoted(attribute.name)
    unseen = list(column.levels[known:])
    is_unseen = column.codes >= known
    if unseen and by_answer(attribute):
        new = [n for n, level in enumerate(unseen, known) if unknown_answers(attribute, [level])]
        unseen, is_unseen = unknown_answers(attribute, unseen), np.isin(column.codes, new)
    if not unseen:
        return column
    row = int(np.argmax(is_unseen))
    if policy == "error":
        raise InputError(
            f"{table.place(row)}: the scheme does not list "
            f"{quoted(column.levels[column.codes[row]])} for {name}.",
            "Add it to `values` or `missing`, or choose another policy with --unseen.",
        )
    fate = "as missing" if policy == "missing" else "as unseen"
    text = (
        f"{table.place(row)}: the scheme does not list {listed(unseen)} for {name}. "
        f"Such values are coded {fate}."
    )
    say_once(table, attribute.name, "unseen", text, warn)
    if policy == "missing":
        levels = column.levels if by_answer(attribute) else attribute.levels
        return Categories(attribute, levels, np.where(is_unseen, MISSING, column.codes))
    return column
