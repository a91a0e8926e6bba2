"""Turns a coded table back into the original cells, where the coding kept them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from srgtool.encode.encoders import column_names, merged_levels, number_texts, special_names
from srgtool.errors import InputError, listed, quoted
from srgtool.notes import warn
from srgtool.scheme.apply.by_type.quantities import cell_numbers, read_bins
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.cases import MISSING
from srgtool.scheme.codes import unseen_code
from srgtool.scheme.measurement import CATEGORICAL, Measurement
from srgtool.scheme.methods import BY_STATISTIC, Method
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text, plain_number
from srgtool.table.column_edits import cell_mask
from srgtool.table.tables import Column, Table, column_of

_SPREAD = (Method.ONE_HOT, Method.BINARY, Method.HASHING, Method.SINE_COSINE)
_SAVED = "Decode with the scheme that `encode --save-scheme` wrote for this table."
_LATEST_DAY = 700_000
_UNSEEN, _WRONG = -2, -3


def decode_table(table: Table, scheme: Scheme) -> Table:
    """Columns that the scheme does not describe pass through."""
    columns = named_columns(table, scheme)
    places = {name: place for place, name in enumerate(columns)}
    decoded: list[tuple[int, Column]] = []
    place = -1
    for attribute in scheme.attributes:
        method, names = _source(attribute, columns)
        parts = [columns.pop(name) for name in names]
        flags = {
            code: columns.pop(n) for n, code in special_names(attribute).items() if n in columns
        }
        if attribute.source or attribute.derive:
            continue
        if parts:
            place, parts[0] = places[names[0]], _with_codes(parts[0], flags)
            decoded.append((place, _decode(table, attribute, method, parts, scheme)))
        elif (
            attribute.fitted and attribute.method is Method.ONE_HOT and not attribute.fitted.columns
        ):
            level = attribute.level_positions.get(attribute.fitted.constant or "", MISSING)
            decoded.append((place, _cells(table, attribute, np.full(table.rows, level), scheme)))
        elif attribute.name != scheme.target and attribute.type is not Measurement.IGNORE:
            text = f"{table.source} has no codes for {quoted(attribute.name)}, so it is left out."
            say_once(table, attribute.name, "absent", text, warn)
    decoded += [(places[name], column) for name, column in columns.items()]
    ordered = (column for _, column in sorted(decoded, key=lambda pair: pair[0]))
    return Table(tuple(replace(column, declared=None) for column in ordered), table.source)


def _with_codes(column: Column, flags: Mapping[float, Column]) -> Column:
    for code, flag in flags.items():
        rows = np.where(cell_mask(flag, "1")[flag.codes], len(column.cells), column.codes)
        column = _recelled(column.name, [*column.cells, number_text(code)], rows)
    return column


def _source(attribute: Attribute, columns: Mapping[str, Column]) -> tuple[Method | None, list[str]]:
    """The method that coded the attribute, and its columns. Their names show the method."""
    if attribute.name in columns:
        return attribute.method if attribute.method in BY_STATISTIC else None, [attribute.name]
    for method in (attribute.method, *_SPREAD):
        coding = attribute if method is attribute.method else replace(attribute, fitted=None)
        names = column_names(coding, method)
        found = [name for name in names if name in columns]
        if found and (found == names or (method is Method.ONE_HOT and coding.fitted is None)):
            return method, found
    return None, []


def _decode(
    table: Table, attribute: Attribute, method: Method | None, parts: list[Column], scheme: Scheme
) -> Column:
    if method is Method.SINE_COSINE and attribute.period is not None:
        return _numbers(_from_waves(table, attribute, parts), attribute, scheme)
    if attribute.measured not in CATEGORICAL:
        return _numbers(parts[0], attribute, scheme)
    if method is Method.HASHING or (method in BY_STATISTIC and merged_levels(attribute)):
        merged = merged_levels(attribute)
        lost = f"gave {listed(merged[0])} the same code" if merged else "keeps no values"
        raise InputError(
            f"{quoted(attribute.name)} cannot be decoded: its {method} coding {lost}.",
            "The label, ordinal, one-hot, binary and visual-frequency codings lose nothing.",
        )
    if method is Method.ONE_HOT and attribute.separator:
        return _from_answers(table, attribute, parts, scheme)
    if method in _SPREAD:
        positions = _from_flags(table, attribute, method, parts)
    elif method is not None:
        positions = _from_statistics(table, attribute, parts)
    elif attribute.bins is not None:
        binned = read_bins(table, parts[0], attribute, (), coded=True)
        attribute, positions = binned.attribute, binned.codes
    elif not attribute.values:
        if any(parts[0].cells[code] for code in np.unique(parts[0].codes).tolist()):
            text = f"The scheme lists no values for {quoted(attribute.name)}, so its codes stay."
            say_once(table, attribute.name, "no values", f"{text} {_SAVED}", warn)
        return _numbers(parts[0], attribute, scheme)
    else:
        known = {**attribute.code_positions, unseen_code(attribute.code_positions): _UNSEEN}
        positions = _looked_up(table, parts[0], known)
    return _cells(table, attribute, positions, scheme)


def _looked_up(table: Table, column: Column, known: Mapping[str, int]) -> NDArray[np.integer]:
    by_cell = [known.get(cell, _WRONG) if cell else MISSING for cell in column.cells]
    positions = np.array(by_cell, dtype=np.int32).take(column.codes)
    _refuse(table, [column], positions == _WRONG)
    return positions


def _refuse(table: Table, parts: Sequence[Column], wrong: NDArray[np.bool_]) -> None:
    if wrong.any():
        row = int(np.argmax(wrong))
        cells = ",".join(part.cells[part.codes[row]] for part in parts)
        where = quoted(parts[0].name) + (" and the columns after it" if parts[1:] else "")
        raise InputError(f"{table.place(row)}: {quoted(cells)} is not a code of {where}.", _SAVED)


def _from_flags(
    table: Table, attribute: Attribute, method: Method | None, parts: list[Column]
) -> NDArray[np.integer]:
    numbers, ones, gaps = (np.zeros(table.rows, dtype=np.int64) for _ in range(3))
    for part in parts:
        flags = _looked_up(table, part, {"0": 0, "1": 1})
        ones += flags == 1
        gaps += flags == MISSING
        if method is Method.BINARY:
            numbers = 2 * numbers + (flags == 1)
        else:
            numbers[flags == 1] = (
                attribute.level_positions[part.name[len(attribute.name) + 1 :]] + 1
            )
    wrong = numbers > len(attribute.levels) if method is Method.BINARY else ones > 1
    _refuse(table, parts, wrong | ((gaps > 0) & (gaps < len(parts))))
    return np.where(gaps > 0, MISSING, np.where(numbers == 0, _UNSEEN, numbers - 1))


def _from_answers(
    table: Table, attribute: Attribute, parts: list[Column], scheme: Scheme
) -> Column:
    """Flags keep no order, so the answers come in that of the scheme's first such cell."""
    flags = np.stack([_looked_up(table, part, {"0": 0, "1": 1}) for part in parts], axis=1)
    gaps = flags == MISSING
    _refuse(table, parts, gaps.any(axis=1) & ~gaps.all(axis=1))
    mixes, rows = np.unique(flags == 1, axis=0, return_inverse=True)
    answers = [part.name[len(attribute.name) + 1 :] for part in parts]
    known = {frozenset(attribute.answers_in(v.name)): v.cell for v in reversed(attribute.values)}
    known[frozenset()] = scheme.missing_for(attribute)[0]
    given = (list(compress(answers, mix)) for mix in mixes.tolist())
    cells = [known.get(frozenset(each), (attribute.separator or "").join(each)) for each in given]
    return _recelled(attribute.name, cells, rows.ravel())


def _from_statistics(
    table: Table, attribute: Attribute, parts: list[Column]
) -> NDArray[np.integer]:
    if attribute.fitted is None:
        raise InputError(f"The scheme has no fitted codes for {quoted(attribute.name)}.", _SAVED)
    known: dict[tuple[float | None, ...], int] = {
        (None,) * len(parts): MISSING,
        attribute.fitted.unseen: _UNSEEN,
    }
    known |= {row: attribute.level_positions[n] for n, row in attribute.fitted.numbers.items()}
    rows, inverse = np.unique(np.stack([p.codes for p in parts], 1), axis=0, return_inverse=True)
    keys = (
        tuple(plain_number(part.cells[code]) for part, code in zip(parts, row, strict=True))
        for row in rows.tolist()
    )
    positions = np.array([known.get(key, _WRONG) for key in keys], np.int32).take(inverse.ravel())
    _refuse(table, parts, positions == _WRONG)
    return positions


def _from_waves(table: Table, attribute: Attribute, parts: list[Column]) -> Column:
    assert attribute.period is not None
    sines, cosines = (
        cell_numbers(table, part, Attribute(part.name, Measurement.INTERVAL), ()).take(part.codes)
        for part in parts
    )
    # The waves have 15 decimals, which leaves about 12 digits of the period.
    digits = 11 - int(np.log10(attribute.period))
    turns = np.arctan2(sines, cosines) / (2 * np.pi) % 1
    numbers = np.round(turns * attribute.period, digits)
    origin = attribute.fitted.origin if attribute.fitted else None
    numbers[(numbers == 0) | (numbers == attribute.period)] = origin or 0
    distinct, codes = np.unique(numbers, return_inverse=True)
    return Column(attribute.name, number_texts(distinct), codes.astype(np.int32))


def _recelled(name: str, cells: list[str], rows: NDArray[np.integer]) -> Column:
    column = column_of(name, cells)
    return replace(column, codes=column.codes.take(rows))


def _numbers(column: Column, attribute: Attribute, scheme: Scheme) -> Column:
    if attribute.type in (Measurement.IGNORE, Measurement.TEXT):
        return column
    gap = scheme.missing_for(attribute)[0]
    cells = [cell or gap for cell in column.cells]
    if attribute.period is not None and attribute.values:
        period = attribute.period
        points = {attribute.to_number(v.name) % period: v.cell for v in reversed(attribute.values)}
        numbers = map(plain_number, column.cells)
        cells = [
            cell if number is None else points.get(number % period, cell)
            for cell, number in zip(cells, numbers, strict=True)
        ]
    elif attribute.is_date or attribute.reading.units:
        most = _LATEST_DAY if attribute.is_date else np.inf
        cells = [
            cell if n is None or abs(n) > most or n in attribute.special else attribute.spell(n)
            for cell, n in zip(cells, map(plain_number, column.cells), strict=True)
        ]
    return _recelled(attribute.name, cells, column.codes)


def _cells(
    table: Table, attribute: Attribute, positions: NDArray[np.integer], scheme: Scheme
) -> Column:
    """A level gives its first cell, or its own name if it is a group of several values."""
    cells = {value.name: value.cell for value in reversed(attribute.values)}
    members = {value.name: value.member for value in attribute.values}
    merged = {v.name: v.name for v in attribute.values if v.member != members[v.name]}
    if merged or attribute.bins is not None:
        text = f"{quoted(attribute.name)} decodes to the names of its groups or bins."
        say_once(table, attribute.name, "merged", text)
    if (positions == _UNSEEN).any():
        text = f"{quoted(attribute.name)} has values coded as unseen, which decode as missing."
        say_once(table, attribute.name, "unseen", text, warn)
    gap = scheme.missing_for(attribute)[0]
    texts = [*(merged.get(level, cells[level]) for level in attribute.levels), gap, gap]
    return _recelled(attribute.name, texts, positions)
