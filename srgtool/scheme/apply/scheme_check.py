"""Checks a scheme against a table, and finds everything that does not fit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import counted, listed, quoted
from srgtool.scheme.apply.by_type.categories import unknown_answers
from srgtool.scheme.apply.by_type.coded import coded_columns
from srgtool.scheme.apply.by_type.quantities import (
    cell_numbers,
    check_unit,
    parse_cells,
    with_named_points,
)
from srgtool.scheme.apply.column_names import find_name, named_columns
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.apply.typed_cases import type_column
from srgtool.scheme.cases import Categories, Numbers
from srgtool.scheme.measurement import CATEGORICAL, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text
from srgtool.table.tables import Column, Table

_CELLS_TO_SHOW = 5


@dataclass(frozen=True)
class Check:
    rows: int
    faults: tuple[str, ...]


def check_scheme(tables: Table | Iterable[Table], scheme: Scheme) -> Check:
    rows = 0
    absent: list[str] = []
    # For each attribute and fault: the first place, some of the cells, and the number of rows.
    found: dict[tuple[str, str], tuple[str, dict[str, None], int]] = {}
    for table in [tables] if isinstance(tables, Table) else tables:
        rows += table.rows
        columns = named_columns(table, scheme)
        coded = coded_columns(table, columns, scheme)
        if spare := [name for name in columns if scheme.find(name) is None]:
            text = f"The scheme does not describe {listed(spare)}, so the type is inferred."
            say_once(table, "", "inferred", text)
        needed = [a.name for a in scheme.stored if a.type is not Measurement.IGNORE]
        if scheme.target is not None and not find_name(scheme.target, columns):
            needed.append(scheme.target)
        absent = [
            f"{table.source} has no column {quoted(name)}."
            for name in dict.fromkeys(needed)
            if name not in columns
        ]
        for attribute in scheme.attributes:
            column = columns.get(attribute.name)
            if column is None or attribute.type is Measurement.IGNORE or attribute.is_free_text:
                continue
            for fault, mask in _faults(table, column, attribute, scheme, attribute.name in coded):
                if len(wrong := np.flatnonzero(mask)):
                    key = (attribute.name, fault)
                    place, cells, count = found.get(key, (table.place(int(wrong[0])), {}, 0))
                    for code in column.codes[wrong[:1000]].tolist():
                        if len(cells) < _CELLS_TO_SHOW:
                            cells[column.cells[code]] = None
                    found[key] = (place, cells, count + len(wrong))
    faults = (
        f"{place}: {quoted(name)} has {fault} in {counted(count, 'row')}, such as {listed(cells)}."
        for (name, fault), (place, cells, count) in found.items()
    )
    return Check(rows, (*absent, *faults))


def _faults(
    table: Table, column: Column, attribute: Attribute, scheme: Scheme, coded: bool
) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    """Each kind of fault, with the rows that have it."""
    if attribute.type in CATEGORICAL or coded:
        typed = type_column(
            table, column, attribute, scheme, coded, attribute.name == scheme.target
        )
        assert isinstance(typed, Categories)
        known = len(typed.attribute.levels)
        unlisted = [
            position
            for position, level in enumerate(typed.levels[known:], known)
            if not attribute.separator or unknown_answers(attribute, [level])
        ]
        yield "a value that the scheme does not list", np.isin(typed.codes, unlisted)
        return
    markers = scheme.missing_for(attribute)
    attribute = with_named_points(column, attribute, markers)
    check_unit(table, column, attribute, markers)
    parsed = parse_cells(table, column, attribute, markers)
    if parsed.stray.any() and not attribute.reading.strays:
        stray = parsed.stray & [cell not in attribute.level_positions for cell in column.cells]
        what = "a date" if attribute.is_date else "a number"
        yield f"a cell that is not {what}", stray[column.codes]
        parsed = replace(parsed, stray=np.zeros_like(parsed.stray))
    values = cell_numbers(table, column, attribute, markers, parsed)
    values = Numbers.of(attribute, values).values.take(column.codes)
    if attribute.type in (Measurement.RATIO, Measurement.ABSOLUTE):
        yield f"a negative number, though it is {attribute.type},", values < 0
    if attribute.type is Measurement.ABSOLUTE:
        yield "a fraction, though it is a count,", values > np.floor(values)
    if attribute.period is not None:
        outside = np.abs(values) > attribute.period
        yield f"a number beyond its period of {number_text(attribute.period)}", outside
