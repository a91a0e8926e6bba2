"""Reads a numeric column, one distinct cell at a time, and puts it in its bins."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, counted, listed, quoted
from srgtool.notes import logger, warn
from srgtool.scheme.apply.by_type.categories import spread
from srgtool.scheme.apply.by_type.cell_formats import recall
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.bins import MOST_BINS
from srgtool.scheme.cases import MISSING, Categories
from srgtool.scheme.infer.cycles import holds_clock_times, point_of, with_points, words_of
from srgtool.scheme.infer.guess import DECLARED, FEW_VALUES, Guess, cell_counts, type_option
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.scheme.model import CLOCK, Attribute, is_symbol
from srgtool.scheme.numerals import clock_hours, plain_number
from srgtool.table.cells.amounts import Scale
from srgtool.table.cells.dates import parse_dates
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.cells.parsed import Parsed
from srgtool.table.cells.units import DECIMALS, amount_of
from srgtool.table.names import fold
from srgtool.table.tables import Column, Table

# In `Table.settled`, so that it holds for the batches and folds that the guess did not see.
_GUESSED = "guessed"


def with_named_points(column: Column, attribute: Attribute, markers: Collection[str]) -> Attribute:
    """A cyclical attribute that lists no values gains the months, days or winds in its cells.

    If they are times of day, its unit says so.
    """
    if attribute.measured is not Measurement.CYCLICAL or attribute.values:
        return attribute
    if attribute.period == 24 and holds_clock_times(column):
        return replace(attribute, unit=CLOCK)
    return with_points(attribute, words_of(column, markers))


def parse_cells(
    table: Table, column: Column, attribute: Attribute, markers: Collection[str]
) -> Parsed:
    recall(table, [attribute])
    if attribute.is_date:
        parsed = parse_dates(table, column, markers, attribute.reading.first_year)
    else:
        parsed = parse_numbers(
            table, column, markers, Scale(attribute.unit or "", attribute.reading.units)
        )
    if str(column.stored).startswith("duration"):  # its cells are seconds, and do not say so
        hour = 1 if attribute.unit == CLOCK else amount_of("1 h", dict(attribute.reading.units))
        if hour and (attribute.reading.units or attribute.unit == CLOCK):
            parsed = replace(parsed, values=(parsed.values / 3600 * hour).round(DECIMALS))
    if attribute.period is not None:
        parsed = without_infinity(parsed)
    if attribute.period == 24 and (parsed.stray.any() or parsed.units):
        parsed = _with_clock_times(column, parsed)
    if attribute.bins is not None or not attribute.values:
        return parsed
    # The named points of a cycle, such as months.
    values, stray = parsed.values.copy(), parsed.stray.copy()
    for position, cell in enumerate(column.cells):
        if column.declared and not stray[position] and cell in attribute.code_positions:
            continue
        if (level := point_of(attribute, cell)) is not None:
            values[position], stray[position] = attribute.to_number(level), False
    return replace(parsed, values=values, stray=stray)


def without_infinity(parsed: Parsed) -> Parsed:
    """Infinity lies on no cycle, and spoils any sum."""
    endless = np.isinf(parsed.values)
    return replace(
        parsed, values=np.where(endless, np.nan, parsed.values), stray=parsed.stray | endless
    )


def _with_clock_times(column: Column, parsed: Parsed) -> Parsed:
    """On a cycle of 24 hours, 23:30 is 23.5."""
    values, stray = parsed.values.copy(), parsed.stray.copy()
    for position, cell in enumerate(column.cells):
        if ":" in cell and (stray[position] or values[position] >= 0):
            hours = clock_hours(cell)
            values[position], stray[position] = (np.nan, True) if hours is None else (hours, False)
    return Parsed(values, stray, marks=parsed.marks)


def cell_numbers(
    table: Table,
    column: Column,
    attribute: Attribute,
    markers: Collection[str],
    parsed: Parsed | None = None,
) -> NDArray[np.float64]:
    """For each distinct cell its number, or NaN if it is missing."""
    parsed = parsed or parse_cells(table, column, attribute, markers)
    if parsed.stray.any():
        _report_strays(table, column, attribute, parsed.stray, late=True)
    if parsed.doubt is not None:
        raise parsed.doubt
    values = parsed.values
    # A marker such as -999 is a gap however it is spelt.
    sentinels = [number for number in map(plain_number, markers) if number is not None]
    if sentinels and not attribute.is_date:
        values = np.where(np.isin(values, sentinels), np.nan, values)
    return values


def with_unit(
    table: Table, column: Column, attribute: Attribute, parsed: Parsed, learn: bool
) -> Attribute:
    """Learning takes note of the cells' unit, so that new data in another can be pointed out."""
    known, found = attribute.unit, parsed.unit
    if learn and (not known or known == found or _converts(attribute, parsed)):
        reading = replace(attribute.reading, units=parsed.units or attribute.reading.units)
        return replace(attribute, unit=known or found, reading=reading)
    if new := sorted(dict(parsed.units).keys() - dict(attribute.reading.units or parsed.units)):
        text = f"Converted {listed(new)} in {quoted(attribute.name)} to the unit of training."
        say_once(table, attribute.name, "converted", text)
    if column.declared or known == found or (attribute.reading.units and found is None):
        return attribute
    if found is None:
        differs = known == "%" and 0 < np.nanmax(np.abs(parsed.values), initial=0) <= 1
    elif known is None or "%" in (known, found):
        differs = is_symbol(known) or (known is None and (found == "%" or len(parsed.units) > 1))
    else:
        # A scheme may spell out what cells abbreviate, as with dollars or USD for $.
        alike = is_symbol(known) and known.isalpha() == found.isalpha()
        written = any(known.removesuffix("s") in shape for shape in attribute.reading.shapes)
        differs = (alike or written) and fold(known) != fold(found)
    if differs:
        here, there = (
            f"in {quoted(unit)}" if unit else "without a unit" for unit in (found, known)
        )
        text = (
            f"{table.source} gives {quoted(attribute.name)} {here}, but the scheme has it "
            f"{there}. The numbers are compared as they stand."
        )
        say_once(table, attribute.name, "unit", text, warn)
    return attribute


def _converts(attribute: Attribute, parsed: Parsed) -> bool:
    """Whether the cells' unit is the attribute's own in another spelling: `hrs` for `hours`."""
    return amount_of(f"1 {attribute.unit}", dict(parsed.units)) == 1 if parsed.units else False


def check_unit(
    table: Table,
    column: Column,
    attribute: Attribute,
    markers: Collection[str],
    learn: bool = False,
) -> Attribute:
    if attribute.type not in LINEAR or attribute.is_date or column.declared:
        return attribute
    parsed = parse_cells(table, column, attribute, markers)
    if not (attribute.unit or parsed.units):
        return attribute
    return with_unit(table, column, attribute, parsed, learn and bool(parsed.units))


def on_cycle(values: NDArray[np.float64], attribute: Attribute) -> NDArray[np.float64]:
    """Numbers brought into [0, period]. December stays 12 and north stays 360."""
    if attribute.period is None:
        return values
    outside = (values < 0) | (values > attribute.period)
    return np.where(outside, values % attribute.period, values)


def with_gaps_for_strays(
    table: Table, column: Column, guess: Guess, markers: Collection[str]
) -> Guess:
    """In a column that srg itself took for numbers or dates, other cells are gaps."""
    attribute, parsed = guess.attribute, guess.parsed
    if parsed is None or guess.reason == DECLARED:
        return guess
    table.settled[attribute.name, _GUESSED] = "yes"
    if not parsed.stray.any():
        return guess
    if parsed.doubt is None:
        _report_strays(table, column, attribute, parsed.stray, late=False)
    positions = np.flatnonzero(parsed.stray).tolist()
    words = [column.cells[p] for p in positions] if len(positions) <= FEW_VALUES else []
    # Slips will come again in other spellings, but a word that is repeated is a convention.
    slips = not words or cell_counts(column)[positions].min() <= 1
    attribute = replace(
        attribute,
        missing=(*(attribute.missing or markers), *words) if words else attribute.missing,
        reading=replace(attribute.reading, strays=bool(slips)),
    )
    return replace(guess, attribute=attribute, parsed=replace(parsed, stray=parsed.stray & False))


def _report_strays(
    table: Table, column: Column, attribute: Attribute, stray: NDArray[np.bool_], late: bool
) -> None:
    """A refusal where the user or training has vouched for the cells, and otherwise a warning."""
    rows = np.flatnonzero(stray[column.codes])
    if not len(rows):
        return
    cell = quoted(column.cells[column.codes[rows[0]]])
    kind = "dates" if attribute.is_date else "numbers"
    endless = re.fullmatch('(?i)"[-+−]?(inf|infinity|∞)"', cell)
    if endless and not attribute.is_date:
        kind = "finite numbers"
    more = f" ({counted(len(rows) - 1, 'more such row')})" if len(rows) > 1 else ""
    if attribute.reading.units and attribute.unit:
        kind = f"amounts in {attribute.unit}"
    name = attribute.name
    cause = (
        f"{table.place(int(rows[0]))}: {quoted(name)} holds {kind}, but the cell is {cell}{more}."
    )
    if (name, _GUESSED) in table.settled and not endless:
        cure = f"For categories, give {type_option(name, Measurement.NOMINAL)}"
        # A pass over the rows beyond a sample is muted, yet may be the first to meet such a cell.
        say = logger.warning if late else warn
        say_once(table, name, "strays", f"{cause} Read as missing. {cure}", say)
    elif attribute.reading.strays:
        say_once(table, name, "strays", f"{cause} Read as missing, as in training.", warn)
    else:
        raise InputError(cause, f"Correct the cell, or add {cell} to `missing` in a scheme.")


def read_bins(
    table: Table, column: Column, attribute: Attribute, markers: Collection[str], coded: bool
) -> Categories:
    """Bins of equal width whose count the scheme leaves open reach as far as the table does."""
    assert attribute.bins is not None
    if coded:
        return _read_bin_codes(table, column, attribute)
    parsed = parse_cells(table, column, attribute, markers)
    named = {}
    if attribute.values and (parsed.stray.any() or attribute.bins.names):
        # A decoded table has the names of the bins.
        unread = np.flatnonzero(np.isnan(parsed.values)).tolist()
        known = attribute.level_positions
        named = {p: known[column.cells[p]] for p in unread if column.cells[p] in known}
        parsed = replace(parsed, stray=parsed.stray & ~np.isin(range(len(parsed.stray)), [*named]))
    values = cell_numbers(table, column, attribute, markers, parsed)
    if attribute.period is not None:
        values = values % attribute.period
    if not attribute.bins.edges:
        used = values[(cell_counts(column) > 0) & np.isfinite(values)]
        count = attribute.bins.count_to_reach(float(used.max())) if len(used) else 2
        attribute = _with_count(table, attribute, count)
    assert attribute.bins is not None
    positions = np.searchsorted(attribute.bins.edges, values, side="right")
    positions[np.isnan(values)] = MISSING
    positions[list(named)] = list(named.values())
    return Categories(attribute, attribute.levels, spread(positions, len(attribute.levels), column))


def _with_count(table: Table, attribute: Attribute, count: int) -> Attribute:
    assert attribute.bins is not None
    if count > MOST_BINS:
        raise InputError(
            f"{table.source}: {quoted(attribute.name)} would have over {MOST_BINS:,} bins.",
            "Widen them in the scheme, or give their `count`.",
        )
    try:
        return attribute.with_bins(attribute.bins.with_count(count))
    except OverflowError:
        raise InputError(f"The bins of {quoted(attribute.name)} go past the year 9999.") from None


def _read_bin_codes(table: Table, column: Column, attribute: Attribute) -> Categories:
    assert attribute.bins is not None
    used = (cell_counts(column) > 0).tolist()
    counts_on = attribute.bins.width is not None
    numbers = [plain_number(cell) or 0 for cell in column.cells]
    if not attribute.bins.edges:
        largest = max((n for n, is_used in zip(numbers, used, strict=True) if is_used), default=0)
        attribute = _with_count(table, attribute, max(2, int(largest)))
    known = attribute.level_positions | attribute.code_positions
    positions = np.full(len(column.cells), MISSING)
    for position, cell in enumerate(column.cells):
        if cell in known:
            positions[position] = known[cell]
        elif counts_on and cell.isdecimal() and numbers[position] > len(attribute.levels):
            # The table that was coded reached further than the one that fixed the count.
            positions[position] = len(attribute.levels) - 1
        elif cell and used[position]:
            raise InputError(
                f"{table.place_of_cell(column, position)}: {quoted(cell)} is not the code of a "
                f"bin of {quoted(attribute.name)}.",
                "Give the scheme that coded this table, or the raw table.",
            )
    return Categories(attribute, attribute.levels, spread(positions, len(attribute.levels), column))
