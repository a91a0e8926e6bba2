"""Guesses a column's measurement type from its header and its cells."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from srgtool.errors import InputError, counted, listed, quoted
from srgtool.notes import warn
from srgtool.scheme.infer.answer_lists import separator_of
from srgtool.scheme.infer.cycles import cycle_of, period_by_name, with_points
from srgtool.scheme.infer.guess import DECLARED, FEW_VALUES, Counts, Guess, cell_counts, name_words
from srgtool.scheme.infer.labelled_numbers import no_answer_codes, with_labelled_gaps
from srgtool.scheme.infer.number_types import NumberColumn, as_quantity, guess_number
from srgtool.scheme.infer.ordered_values import by_number, by_range, known_order
from srgtool.scheme.infer.record_numbers import all_different, named_record
from srgtool.scheme.infer.scales import LONGEST_SCALE, is_no_answer
from srgtool.scheme.measurement import CATEGORICAL, LINEAR, WORDED, Measurement
from srgtool.scheme.model import Attribute
from srgtool.scheme.numerals import clock_hours
from srgtool.scheme.spellings import merge_spellings
from srgtool.table import arrow
from srgtool.table.cells.dates import parse_dates
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.cells.parsed import GAP_MARKERS, Parsed
from srgtool.table.tables import Column, Table

_CELLS_OF_EVIDENCE = 2_000


def words_of(column: Column, markers: Collection[str]) -> list[str]:
    """The cells that start with a letter and mark no gap."""
    texts = arrow.text_array(column.cells)
    lettered = arrow.take(texts, arrow.matches(texts, r"^\pL")).to_pylist()
    return [cell for cell in lettered if cell not in markers and cell.lower() not in GAP_MARKERS]


def holds_clock_times(column: Column) -> bool:
    """By its first cells, of which some may be gaps."""
    cells = column.cells[:LONGEST_SCALE]
    return 2 * sum(clock_hours(cell) is not None for cell in cells) > len(cells)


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
        return _with_gaps(Guess(attribute, "ordered in the source"), column, markers, off)
    if column.native and column.label_codes:
        plain = partial(guess_type, table, is_target=is_target, needed=needed)
        return with_labelled_gaps(column, markers, plain)
    counts = cell_counts(column)
    if column.categorical or not _has_digits(column):
        return _guess_text(column, counts, markers, needed or column.categorical, is_target)
    numbers = NumberColumn(column, parse_numbers(table, column, markers), counts, markers)
    if numbers.stray.any() and not is_target and (lists := _answer_lists(column, counts, markers)):
        return lists
    if _mostly_read(numbers.parsed, counts) and not _steps_of_scale(numbers):
        if not is_target:
            return guess_number(table, numbers, needed)
        return Guess(numbers.as_categories(), "numbers as classes")
    if is_target:
        return _guess_text(column, counts, markers, needed, is_target)
    dates = parse_dates(table, column, markers)
    if _mostly_read(dates, counts):
        return Guess(Attribute(column.name, Measurement.INTERVAL, is_date=True), "dates", dates)
    guess = _guess_text(column, counts, markers, needed, is_target)
    if guess.attribute.type is Measurement.ORDINAL or len(column.cells) <= FEW_VALUES:
        return guess
    if holds_clock_times(column):
        doubt = (
            f"{quoted(column.name)} holds times of day, and is read as text. For rules on their "
            "order, make it cyclical in a scheme, with a period of 24."
        )
        return replace(guess, reason=f"{guess.reason}; times, cyclical with period 24", doubt=doubt)
    doubts = (
        _half_read(table, column, counts, *p)
        for p in ((numbers.parsed, "numbers"), (dates, "dates"))
    )
    return replace(guess, doubt=next(filter(None, doubts), None))


def stated_type(table: Table, column: Column, kind: str, markers: Collection[str]) -> Attribute:
    """The attribute of a column whose type the user gives."""
    if kind == "date":
        return Attribute(column.name, Measurement.INTERVAL, is_date=True)
    if kind in LINEAR and column.native and column.label_codes:
        stated = with_labelled_gaps(
            column, markers, lambda bare, gaps: Guess(stated_type(table, bare, kind, gaps), "")
        )
        for text in filter(None, (stated.remark, stated.doubt)):
            warn(text)
        return stated.attribute
    counts = cell_counts(column)
    if kind == Measurement.ORDINAL and (scale := _scale(column, counts, markers, True)):
        return scale.attribute
    if kind in CATEGORICAL and _has_digits(column):
        numbers = NumberColumn(column, parse_numbers(table, column, markers), counts, markers)
        if _mostly_read(numbers.parsed, counts):
            return numbers.as_categories(Measurement(kind))
    guess = _declared(table, column, Measurement(kind), markers)
    if kind not in LINEAR or guess.parsed is None or not _mostly_read(guess.parsed, counts):
        return guess.attribute
    # The user has said that these are numbers, so the few words among them are not.
    words = [column.cells[p] for p in np.flatnonzero(guess.parsed.stray & (counts > 0)).tolist()]
    if not 0 < len(words) <= FEW_VALUES:
        return guess.attribute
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
    if not required and (stated or not _has_digits(column)):
        return None
    parsed = parse_numbers(table, column, markers)
    numbers = NumberColumn(column, parsed, cell_counts(column), markers)
    if _mostly_read(parsed, numbers.counts):
        return as_quantity(numbers, required=required)
    if required and numbers.stray.any():
        raise InputError(
            f"{table.place_of_cell(column, int(numbers.stray.argmax()))}: the target "
            f"{quoted(column.name)} must be a quantity, but the cell is "
            f"{numbers.example(numbers.stray)}."
        )
    return Guess(Attribute(column.name, Measurement.INTERVAL), "no values") if required else None


def _answer_lists(column: Column, counts: Counts, markers: Collection[str]) -> Guess | None:
    cells = zip(
        column.cells[:_CELLS_OF_EVIDENCE], counts[:_CELLS_OF_EVIDENCE].tolist(), strict=True
    )
    separator = separator_of({cell: n for cell, n in cells if n and cell not in markers})
    if separator is None:
        return None
    attribute = Attribute(column.name, Measurement.NOMINAL, separator=separator)
    return Guess(attribute, "several answers in a cell")


def _half_read(
    table: Table, column: Column, counts: Counts, parsed: Parsed, kind: str
) -> str | None:
    """A warning for text of which much would pass for numbers or dates."""
    read = ~np.isnan(parsed.values) & (counts > 0)
    in_two_ways = parsed.doubt is not None and (kind == "dates" or not read.any())
    if parsed.doubt is not None and in_two_ways:
        cause = parsed.doubt.cause
    elif read.sum() > FEW_VALUES and 2 * counts[read].sum() >= counts[parsed.stray].sum() > 0:
        position = int(np.argmax(parsed.stray & (counts > 0)))
        cause = (
            f"{table.place_of_cell(column, position)}: {quoted(column.name)} has "
            f"{quoted(column.cells[position])} among {kind}."
        )
    else:
        return None
    return f"{cause} It is read as text. Write its cells in one way, or give its type with --type."


def _has_digits(column: Column) -> bool:
    """Whether the column is worth trying as numbers and dates, which is slow."""
    return re.search(r"\d", "".join(column.cells[:200])) is not None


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
        dates = parse_dates(table, column, markers)
        if dates.stray.sum() < parsed.stray.sum():
            return Guess(Attribute(column.name, Measurement.INTERVAL, is_date=True), "dates", dates)
    return Guess(replace(attribute, unit=parsed.unit), reason, parsed)


def _mostly_read(parsed: Parsed, counts: Counts) -> bool:
    """Whether the unreadable cells are slips among numbers, not categories such as `more`."""
    read, stray = ~np.isnan(parsed.values) & (counts > 0), parsed.stray & (counts > 0)
    read_rows, stray_rows = counts[read].sum(), counts[stray].sum()
    if not stray_rows:
        return bool(read_rows)
    if read.sum() <= FEW_VALUES:
        lone = stray_rows == 1 and read.sum() >= 3
        rare = stray_rows * 50 <= read_rows and counts[stray].max() < 3
        return bool(lone or (rare and read.sum() > stray.sum()))
    return bool(stray_rows * 10 <= read_rows or (stray.sum() <= 3 and stray_rows <= read_rows))


def _steps_of_scale(numbers: NumberColumn) -> bool:
    """0, 1, 2 and `3+` are steps of a scale, and so are 1 to 5 beside `Don't know`."""
    if not numbers.stray.any() or numbers.read.sum() > 2 * FEW_VALUES:
        return False
    return _scale(numbers.column, numbers.counts, numbers.markers, True) is not None


def _levels(column: Column, counts: Counts, markers: Collection[str]) -> list[str]:
    """The values of a column that has few."""
    used = np.flatnonzero(counts)
    if len(used) > LONGEST_SCALE:
        return []
    cells = {column.cells[p]: int(counts[p]) for p in used.tolist()}
    cells = {cell: count for cell, count in cells.items() if cell not in markers}
    respelt, _ = merge_spellings(cells, None)
    return [cell for cell in cells if cell not in respelt]


def _scale(
    column: Column, counts: Counts, markers: Collection[str], may_skip: bool
) -> Guess | None:
    """The column as ordinal. With `may_skip`, answers such as `Don't know` become gaps."""
    levels = _levels(column, counts, markers)
    answers = [level for level in levels if not (may_skip and is_no_answer(level))]
    for steps in (levels, answers)[: 1 + (answers != levels)]:
        # Two values split the same way in either order, and `=` reads better than `<=`.
        if len(steps) <= 2 or not known_order(steps, column.name):
            continue
        if by_number(steps) and (steps is levels or column.categorical):
            return None
        kind = "numbers" if by_number(steps) else "ranges" if by_range(steps) else "ordered words"
        guess = Guess(
            Attribute(column.name, Measurement.ORDINAL, open_scale=True), f"{kind}, lowest first"
        )
        used = (column.cells[p] for p in np.flatnonzero(counts).tolist())
        off = [] if steps is levels else sorted(filter(is_no_answer, used))
        return _with_gaps(guess, column, markers, off)
    return None


def _with_gaps(
    guess: Guess, column: Column, markers: Collection[str], cells: Collection[str]
) -> Guess:
    if not (cells := [cell for cell in cells if cell not in markers]):
        return guess
    name = quoted(guess.attribute.name)
    remark = f"Read {name} as ordinal, with {listed(cells)} as missing."
    codes = (code for label, code in (column.label_codes or {}).items() if label in cells)
    attribute = replace(guess.attribute, missing=(*markers, *cells, *codes))
    return replace(guess, attribute=attribute, remark=remark)


def _guess_text(
    column: Column, counts: Counts, markers: Collection[str], needed: bool, is_target: bool
) -> Guess:
    nominal = Attribute(column.name, Measurement.NOMINAL)
    filled = counts[(counts > 0) & ~arrow.among(arrow.text_array(column.cells), markers)]
    if not len(filled):
        return Guess(nominal, "no values")
    if scale := _scale(column, counts, markers, not is_target):
        return scale
    if not is_target and (lists := _answer_lists(column, counts, markers)):
        return lists
    if len(filled) > 3 and cycle_of(_levels(column, counts, markers)):
        return Guess(nominal, "points of a cycle; cyclical lets a rule test an arc of them")
    # A few different remarks among many gaps still say something by being there.
    if not (needed or is_target) and 2 * filled.sum() > len(column.codes):
        if all_different(filled):
            return Guess(Attribute(column.name, Measurement.IGNORE), "different text in most rows")
        # In words, a subject is a topic.
        is_topic = name_words(column.name) == ["subject"] and not _has_digits(column)
        if named_record(column.name, filled) and not is_topic:
            return Guess(Attribute(column.name, Measurement.IGNORE), "named as an identifier")
    return Guess(nominal, f"text, {counted(len(filled), 'different cell')}")
