"""Computes the weekday, month and hour of a table's dates."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from srgtool.errors import UsageError, quoted
from srgtool.notes import muted
from srgtool.scheme.apply.by_type.cell_formats import remembered
from srgtool.scheme.apply.by_type.quantities import cell_numbers, parse_cells
from srgtool.scheme.apply.column_choices import ChosenColumns, ColumnChoices
from srgtool.scheme.apply.column_names import aliases_of, find_name, named_columns
from srgtool.scheme.cases import Numbers, TypedColumn
from srgtool.scheme.date_parts import (
    PERIODS,
    date_part,
    date_part_named,
    part_name,
    part_numbers,
    parts_on_offer,
)
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.cells.dates import parse_dates
from srgtool.table.tables import Column, Table

_HOURS_AND_GAP = (*map(str, range(24)), "")
_CELLS_TO_TRY = 50


def choose_columns(
    choices: ColumnChoices, table: Table, columns: Mapping[str, Column]
) -> ChosenColumns:
    """The user's choices among the columns, and among the parts of those that hold dates."""
    dated = [name for name, column in columns.items() if choices and _has_dates(table, column)]
    parts = (part_name(part, name) for name in dated for part in PERIODS)
    chosen = choices.among(
        dict.fromkeys((*columns, *parts)), table.source, aliases_of(columns.values())
    )
    for name in (*chosen.named, *chosen.types):
        table.check_unambiguous(name, {*chosen.named, *chosen.types, *chosen.ignored})
    return chosen


def _has_dates(table: Table, column: Column) -> bool:
    first = replace(column, cells=column.cells[:_CELLS_TO_TRY])
    with muted():
        return not np.isnan(parse_dates(replace(table, settled={}), first).values).all()


def known_part(name: str, columns: Mapping[str, Column], scheme: Scheme) -> Attribute | None:
    """The part of a date that `name` means, if the table has the date but no such column."""
    if find_name(name, columns) is not None:
        return None
    given = scheme.find(name)
    if given is not None and given.source is not None:
        return given if find_name(given.source, columns) else None
    part = date_part_named(name, columns)
    if part is not None and given is not None and given.type is Measurement.IGNORE:
        return left_out(part)
    return part and _read_like(part, scheme.find(part.source or ""))


def left_out(part: Attribute) -> Attribute:
    return Attribute(part.name, Measurement.IGNORE, source=part.source, part=part.part)


def _read_like(part: Attribute, source: Attribute | None) -> Attribute:
    if source is None or not source.is_date:
        return part
    return replace(part, reading=source.reading, missing=source.missing)


def parts_to_learn_from(
    columns: Mapping[str, Column],
    scheme: Scheme,
    typed: Mapping[str, TypedColumn],
    chosen: ChosenColumns,
) -> Iterator[Attribute]:
    """Those that the scheme or the user names, and those that the `typed` dates offer."""
    listed = (known_part(attribute.name, columns, scheme) for attribute in scheme.attributes)
    parts = {part.name: part for part in listed if part is not None}
    for name, column in typed.items():
        if isinstance(column, Numbers) and column.attribute.is_date:
            for part in (date_part(part, name) for part in parts_on_offer(column.values)):
                if not any(p.source == name and p.part == part.part for p in parts.values()):
                    parts[part.name] = part
    asked = sorted({*chosen.wanted, *chosen.types}.difference(columns))
    parts |= {name: new for name in asked if (new := date_part_named(name, columns))}
    unasked = (date_part_named(name, columns) for name in sorted(chosen.ignored))
    parts |= {part.name: part for part in unasked if part is not None}
    for name, part in parts.items():
        if chosen.types.get(name, Measurement.CYCLICAL) != Measurement.CYCLICAL:
            raise UsageError(f"{quoted(name)} is part of a date, so it is cyclical or ignored.")
        source = typed.get(part.source or "")
        unwanted = name in chosen.ignored or chosen.leaves_out(part.source or "")
        if name in columns:
            continue
        if part.type is Measurement.IGNORE or (unwanted and name not in asked):
            yield left_out(part)
        else:
            yield _read_like(part, None if source is None else source.attribute)


def _source_dates(part: Attribute, columns: Mapping[str, Column]) -> tuple[Column, Attribute]:
    """The column that a part is of, and the way to read it."""
    column = columns[find_name(part.source or "", columns) or ""]
    dates = Attribute(column.name, Measurement.INTERVAL, is_date=True, missing=part.missing)
    return column, replace(dates, reading=part.reading)


def type_part(
    table: Table,
    columns: Mapping[str, Column],
    part: Attribute,
    scheme: Scheme,
    typed: Mapping[str, TypedColumn],
    learn: bool = False,
) -> Numbers:
    column, dates = _source_dates(part, columns)
    source = typed.get(column.name)
    if isinstance(source, Numbers) and source.attribute.is_date:
        return Numbers(part, part_numbers(part.part or "", source.values))
    parsed = parse_cells(table, column, dates, scheme.missing_for(dates))
    days = cell_numbers(table, column, dates, (), parsed)
    if learn:
        part = replace(part, reading=remembered(table, column, dates, parsed).reading)
    return Numbers(part, part_numbers(part.part or "", days).take(column.codes))


def columns_with_parts(table: Table, scheme: Scheme) -> dict[str, Column]:
    """The table's columns, and one for each part of a date that the scheme lists."""
    columns = named_columns(table, scheme)
    for part in scheme.attributes:
        if (
            part.type is Measurement.CYCLICAL
            and part.source
            and known_part(part.name, columns, scheme)
        ):
            numbers = type_part(table, columns, part, scheme, {}).values
            codes = np.nan_to_num(numbers, nan=24).astype(np.int32)
            columns[part.name] = Column(part.name, _HOURS_AND_GAP, codes, part.type, native=True)
    return columns
