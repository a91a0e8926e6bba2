"""Guesses a column's measurement type from its header and its cells."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from srgtool.errors import InputError, counted, listed, quoted
from srgtool.notes import warn
from srgtool.scheme.cell_reading import Reading
from srgtool.scheme.infer.cycles import (
    cycle_of,
    holds_clock_times,
    period_by_name,
    with_points,
    words_of,
)
from srgtool.scheme.infer.guess import (
    DECLARED,
    FEW_VALUES,
    Counts,
    Guess,
    cell_counts,
    has_digits,
    is_named,
    name_words,
)
from srgtool.scheme.infer.labelled_numbers import no_answer_codes, with_labelled_gaps
from srgtool.scheme.infer.number_types import NumberColumn, as_quantity, guess_number
from srgtool.scheme.infer.text_types import answer_lists, answer_scale, guess_text, with_gaps
from srgtool.scheme.measurement import CATEGORICAL, LINEAR, WORDED, Measurement
from srgtool.scheme.model import CLOCK, Attribute
from srgtool.scheme.numerals import clock_hours
from srgtool.table import arrow
from srgtool.table.cells.dates import parse_dates
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.cells.parsed import parsed_cells
from srgtool.table.cells.units import is_known
from srgtool.table.tables import Column, Table

_FEW_STEPS = 6


def guess_type(
    table: Table,
    column: Column,
    markers: Collection[str],
    *,
    is_target: bool = False,
    needed: bool = False,
) -> Guess:
    """A column that is `needed` is never left out as an identifier."""
    declared = Measurement(column.declared) if column.declared else None
    if declared is Measurement.IGNORE and (needed or is_target):
        declared = None
    if declared is not None and (declared in CATEGORICAL or not is_target):
        return _declared(table, column, declared, markers)
    if column.order is not None:
        attribute = Attribute(column.name, Measurement.ORDINAL)
        # Statistics packages order "Don't know" by its code, which says nothing.
        off = [] if is_target else list(no_answer_codes(column).values())
        return with_gaps(Guess(attribute, "ordered in the source"), column, markers, off)
    if column.native and column.label_codes:
        plain = partial(guess_type, table, is_target=is_target, needed=needed)
        return with_labelled_gaps(column, markers, plain)
    counts = cell_counts(column)
    if column.categorical or not has_digits(column):
        return guess_text(column, counts, markers, needed or column.categorical, is_target)
    if not is_target and (times := _times_of_day(column, counts, markers)):
        return times
    numbers = NumberColumn.of(table, column, markers)
    if numbers.stray.any() and not is_target and (lists := answer_lists(column, counts, markers)):
        return lists
    if numbers.mostly_read and not _are_labels(numbers, is_target):
        if not is_target:
            return guess_number(table, numbers, needed)
        return Guess(numbers.as_categories(), "numbers as classes")
    if is_target or _part_numbers(table, column):
        return guess_text(column, counts, markers, needed, is_target)
    dates = _dates(table, column, markers)
    days = numbers.read_as(dates.parsed)
    if days.mostly_read:
        return dates
    guess = guess_text(column, counts, markers, needed, is_target)
    if guess.attribute.type is not Measurement.NOMINAL or len(column.cells) <= FEW_VALUES:
        return guess
    doubt = _half_read(table, numbers, "numbers") or _half_read(table, days, "dates")
    return replace(guess, doubt=doubt)


def _times_of_day(column: Column, counts: Counts, markers: Collection[str]) -> Guess | None:
    """Hours that pass 24 or stay under 6, or a name such as `lap`, make them lengths of time."""
    if len(column.cells) <= 3 or not holds_clock_times(column) or is_named(column.name, "duration"):
        return None
    texts = arrow.text_array(column.cells)
    hours = np.array([clock_hours(cell) for cell in column.cells], np.float64)
    if np.nanmax(hours) < 6 or arrow.matches(texts, r"^(?:2[5-9]|[3-9]\d|\d{3,}):").any():
        return None
    parsed = parsed_cells(texts, hours, arrow.among(texts, markers))
    if not NumberColumn(column, parsed, counts, markers).mostly_read:
        return None
    attribute = Attribute(column.name, Measurement.CYCLICAL, unit=CLOCK, period=24.0)
    return Guess(attribute, "times of day", parsed, otherwise=Measurement.RATIO)


def _dates(table: Table, column: Column, markers: Collection[str]) -> Guess:
    """The column as dates. A year of two digits is no later than this one, if it is a birth's."""

    def has_year(digits: str) -> bool:
        pattern = rf"^\w{{1,3}}[-/. ]+\w+[-/., ]+{digits}(?:\s|$)"
        return bool(arrow.matches(arrow.text_array(column.cells), pattern).any())

    # 68 would be 2068, but beside 69 it shows that the years run on through the 1900s.
    past = has_year(r"\d\d") and (
        is_named(column.name, "birth") or (has_year("6[0-8]") and has_year(r"(?:69|7\d)"))
    )
    first_year = date.today().year - 99 if past else None
    reading = Reading(first_year=first_year)
    attribute = Attribute(column.name, Measurement.INTERVAL, is_date=True, reading=reading)
    return Guess(attribute, "dates", parse_dates(table, column, markers, first_year))


def _part_numbers(table: Table, column: Column) -> bool:
    """Whether cells that pass for dates are codes: `31-10-1`, or `20-10-11` as a `sort code`."""
    if table.options.date_order or is_named(column.name, "date"):
        return False
    last = r"\d?\d" if is_named(column.name, "code") else r"\d"
    return bool(arrow.matches(arrow.text_array(column.cells), rf"^\d\d?-\d\d?-{last}$").any())


def stated_type(table: Table, column: Column, kind: str, markers: Collection[str]) -> Attribute:
    """The attribute of a column whose type the user gives."""
    if kind == "date":
        return _dates(table, column, markers).attribute
    if kind in LINEAR and column.native and column.label_codes:
        stated = with_labelled_gaps(
            column, markers, lambda bare, gaps: Guess(stated_type(table, bare, kind, gaps), "")
        )
        for text in filter(None, (stated.remark, stated.doubt)):
            warn(text)
        return stated.attribute
    counts = cell_counts(column)
    if kind == Measurement.ORDINAL and (scale := answer_scale(column, counts, markers, True)):
        return scale.attribute
    if kind in CATEGORICAL and has_digits(column):
        numbers = NumberColumn.of(table, column, markers)
        if numbers.mostly_read:
            return numbers.as_categories(Measurement(kind))
    guess = _declared(table, column, Measurement(kind), markers)
    if kind not in LINEAR or guess.parsed is None:
        return guess.attribute
    # The user has said that these are numbers, so the few words among them are not.
    numbers = NumberColumn(column, guess.parsed, counts, markers)
    words = [column.cells[position] for position in np.flatnonzero(numbers.stray).tolist()]
    if not (words and numbers.mostly_read):
        return guess.attribute
    if len(words) > FEW_VALUES:
        return replace(guess.attribute, reading=replace(guess.attribute.reading, strays=True))
    rows = counted(int(counts[guess.parsed.stray].sum()), "row")
    warn(f"Read {listed(words)} in {quoted(column.name)} as missing, in {rows}.")
    return replace(guess.attribute, missing=(*markers, *words))


def guess_quantity(
    table: Table, column: Column, markers: Collection[str], *, required: bool
) -> Guess | None:
    """The target as a number, if it is `required` to be one, or plainly is a quantity."""
    if column.declared in LINEAR:
        guess = _declared(table, column, Measurement(column.declared), markers)
        if not guess.attribute.is_date:
            return guess
    if column.native and column.label_codes:
        return with_labelled_gaps(
            column, markers, partial(guess_quantity, table, required=required)
        )
    stated = column.declared in CATEGORICAL or column.order is not None or column.categorical
    if not required and (stated or not has_digits(column)):
        return None
    numbers = NumberColumn.of(table, column, markers)
    if numbers.mostly_read:
        return as_quantity(numbers, required=required)
    if required and numbers.stray.any():
        raise InputError(
            f"{table.place_of_cell(column, int(numbers.stray.argmax()))}: the target "
            f"{quoted(column.name)} must be a quantity, but the cell is "
            f"{numbers.example(numbers.stray)}."
        )
    return Guess(Attribute(column.name, Measurement.INTERVAL), "no values") if required else None


def _half_read(table: Table, cells: NumberColumn, kind: str) -> str | None:
    """A warning for text of which much would pass for numbers or dates."""
    doubt, column = cells.parsed.doubt, cells.column
    if doubt is not None and (kind == "dates" or not cells.rows):
        cause = doubt.cause
    elif cells.read.sum() > FEW_VALUES and 2 * cells.rows >= cells.counts[cells.stray].sum() > 0:
        place = table.place_of_cell(column, int(cells.stray.argmax()))
        cause = f"{place}: {quoted(column.name)} has {cells.example(cells.stray)} among {kind}."
    else:
        return None
    cure = "Write its cells in one way, or give its type with --type."
    return f"{cause} It is read as text, of the type nominal. {cure}"


def _declared(
    table: Table, column: Column, declared: Measurement, markers: Collection[str]
) -> Guess:
    attribute, reason = Attribute(column.name, declared), DECLARED
    if declared in WORDED or declared is Measurement.IGNORE:
        return Guess(attribute, reason)
    parsed = parse_numbers(table, column, markers)
    if declared is Measurement.CYCLICAL:
        named = period_by_name(name_words(column.name))
        if cycle_of(words := words_of(column, markers)):
            return Guess(with_points(replace(attribute, period=named), words), reason)
        if holds_clock_times(column):
            return Guess(replace(attribute, period=24.0), reason)
        largest = parsed.values[np.isfinite(parsed.values)].max(initial=0)
        period = next((p for p in (named, 7, 12, 24, 360) if p and largest <= p), np.ceil(largest))
        return Guess(replace(attribute, period=float(period)), f"{reason}; period guessed")
    if parsed.stray.any():
        dates = _dates(table, column, markers)
        if dates.parsed is not None and dates.parsed.stray.sum() < parsed.stray.sum():
            return dates
    attribute = replace(attribute, unit=parsed.unit, reading=Reading(units=parsed.units))
    return Guess(attribute, reason, parsed)


def _are_labels(numbers: NumberColumn, is_target: bool) -> bool:
    """Whether cells that can be read as numbers are better as categories.

    0, 1, 2 and `3+` are steps of a scale, and so are 1 to 5 beside `Don't know`, and `6 months`,
    `1 year` and `2 years`. Two cells such as `2 door` and `4 door` are names, and so are
    `<=3cm` and `>3cm`.
    """
    units, distinct = dict(numbers.parsed.units), numbers.read.sum()
    known = all(len(u) > 1 and is_known(u) for u in units) or numbers.parsed.unit not in units
    if units and (is_target or (distinct < 3 and not known)):
        return True
    open_ends = (numbers.open_ended & numbers.read).sum()
    if open_ends and distinct < 3:
        return True
    mixed = len(set(units.values())) > 1 and distinct <= _FEW_STEPS
    few = distinct <= 2 * FEW_VALUES and (numbers.stray.any() or open_ends or mixed)
    if not (few or 2 * open_ends > distinct):
        return False
    return answer_scale(numbers.column, numbers.counts, numbers.markers, True) is not None
