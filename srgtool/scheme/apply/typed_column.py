"""One column of cells becomes categories or numbers, as its attribute says."""

from dataclasses import replace
from typing import NamedTuple

from srgtool.scheme.apply.by_type.categories import read_categories, read_text, with_further_steps
from srgtool.scheme.apply.by_type.cell_formats import remembered
from srgtool.scheme.apply.by_type.quantities import (
    cell_numbers,
    on_cycle,
    parse_cells,
    read_bins,
    with_named_points,
    with_unit,
    without_infinity,
)
from srgtool.scheme.cases import Numbers, TypedColumn
from srgtool.scheme.infer.guess import Guess
from srgtool.scheme.measurement import CATEGORICAL, LINEAR, WORDED, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.cells.parsed import Parsed
from srgtool.table.tables import Column, Table


class ColumnUse(NamedTuple):
    coded: bool
    is_target: bool
    learning: bool
    need_target: bool


def read_column(
    table: Table,
    column: Column,
    attribute: Attribute,
    guess: Guess | None,
    scheme: Scheme,
    use: ColumnUse,
) -> TypedColumn:
    markers = scheme.missing_for(attribute)
    parsed = guess.parsed if guess is not None else None
    if guess is None and attribute.type not in WORDED and not use.coded:
        attribute = with_named_points(column, attribute, markers)
        parsed = parse_cells(table, column, attribute, markers)
        if attribute.type in LINEAR:
            attribute = with_unit(table, column, attribute, parsed, learn=use.learning)
    if use.learning:
        attribute = remembered(table, column, attribute, parsed)
    learn = use.learning and (use.need_target or attribute.type is Measurement.NOMINAL)
    if not (use.coded or use.is_target):
        attribute = with_further_steps(table, column, attribute, markers)
    return type_column(table, column, attribute, scheme, use.coded, use.is_target, learn, parsed)


def type_column(
    table: Table,
    column: Column,
    attribute: Attribute,
    scheme: Scheme,
    coded: bool = False,
    is_target: bool = False,
    learn: bool = False,
    parsed: Parsed | None = None,
) -> TypedColumn:
    markers = scheme.missing_for(attribute)
    if attribute.bins is not None:
        return read_bins(table, column, attribute, markers, coded)
    if attribute.is_free_text:
        return read_text(column, attribute, markers)
    if attribute.type in CATEGORICAL:
        return read_categories(
            table, column, attribute, markers, coded=coded, is_target=is_target, learn=learn
        )
    attribute = with_named_points(column, attribute, markers)
    if is_target:
        parsed = without_infinity(parsed or parse_cells(table, column, attribute, markers))
    values = cell_numbers(table, column, attribute, markers, parsed)
    numbers = Numbers.of(attribute, values)
    return replace(numbers, values=on_cycle(numbers.values, attribute)).take(column.codes)
