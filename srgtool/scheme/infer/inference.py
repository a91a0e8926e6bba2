"""Guesses a column's measurement type from its header and its cells."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, counted, quoted
from srgtool.scheme.infer.answer_lists import separator_of
from srgtool.scheme.infer.cycles import cycle_of, period_by_name, with_points
from srgtool.scheme.infer.ordering import by_range, by_scale
from srgtool.scheme.measurement import CATEGORICAL, LINEAR, Measurement
from srgtool.scheme.model import Attribute
from srgtool.scheme.numerals import clock_hours
from srgtool.scheme.spellings import merge_spellings
from srgtool.table import arrow
from srgtool.table.cells.dates import parse_dates
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.cells.parsed import GAP_MARKERS, Parsed
from srgtool.table.tables import Column, Table

Counts = NDArray[np.intp]

DECLARED = "as the header says"
SERIAL_DATES = "numbers that look like a spreadsheet's count of days"

_ID_WORDS = frozenset({"id", "uuid", "guid", "identifier"})
_LABEL_WORDS = _ID_WORDS | {"code", "zip", "zipcode", "postcode"}
_ID_NAMES = frozenset({"", "index", "idx", "row", "rowid", "rownames", "key", "unnamed 0", "name"})
_SERIAL_WORDS = frozenset({"no", "nr", "num", "number", "code", "ref", "serial", "key"})
_MEASURE_WORDS = frozenset({
    "age", "year", "years", "day", "days", "week", "hour", "hours", "time", "size", "weight",
    "height", "length", "width", "depth", "score", "amount", "price", "income", "dose", "count",
    "temp", "temperature", "distance", "speed", "value", "angle", "degrees", "rank", "x", "date",
})  # fmt: skip
_ARBITRARY_ZERO = frozenset({"year", "temp", "temperature", "celsius", "fahrenheit", "score"})
_COUNT_WORDS = frozenset({"count", "n", "num", "number"})
_CLASS_WORDS = _LABEL_WORDS | {"class", "label", "category", "type", "group", "cluster"}
# A leading zero marks a label, and a float cannot hold 16 digits.
_LABEL = r"^(?:0\d+|\d{16,})$"
_SERIAL_DAYS = (20_000, 60_000)  # 1954 to 2064
_FEW_ROWS = 20
_FEW_VALUES = 10
_MOST_CLASSES = 20
_MOST_STEPS = 200
_CELLS_OF_EVIDENCE = 2_000


@dataclass(frozen=True)
class Guess:
    attribute: Attribute  # its type, but no values yet
    reason: str
    parsed: Parsed | None = None  # the cells as numbers, to spare reading them again
    doubt: str | None = None  # a warning that the column may be something else


def name_words(name: str) -> list[str]:
    """`customerID` and `customer_id` give `customer` and `id`."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def cell_counts(column: Column) -> Counts:
    return np.bincount(column.codes, minlength=len(column.cells))


def words_of(column: Column, markers: Collection[str]) -> list[str]:
    """The cells that start with a letter and mark no gap."""
    texts = arrow.text_array(column.cells)
    lettered = arrow.take(texts, arrow.matches(texts, r"^\pL")).to_pylist()
    return [cell for cell in lettered if cell not in markers and cell.lower() not in GAP_MARKERS]


def holds_clock_times(column: Column) -> bool:
    """By its first cells, of which some may be gaps."""
    cells = column.cells[:_MOST_STEPS]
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
        return Guess(Attribute(column.name, Measurement.ORDINAL), "ordered in the source")
    counts = cell_counts(column)
    if column.categorical or not _has_digits(column):
        lists = None if is_target else _answer_lists(column, counts, markers)
        return lists or _guess_text(
            column, counts, markers, needed or is_target or column.categorical
        )
    numbers = parse_numbers(table, column, markers)
    if numbers.stray.any() and not is_target and (lists := _answer_lists(column, counts, markers)):
        return lists
    if _mostly_read(numbers, counts) and not _ranges(column, numbers, counts):
        if not is_target:
            return _guess_number(table, column, numbers, counts, markers, needed)
        return Guess(_numbered_categories(column, numbers, counts, markers), "numbers as classes")
    if is_target:
        return _guess_text(column, counts, markers, True)
    dates = parse_dates(table, column, markers)
    if _mostly_read(dates, counts):
        return Guess(Attribute(column.name, Measurement.INTERVAL, is_date=True), "dates", dates)
    guess = _guess_text(column, counts, markers, needed)
    if guess.attribute.type is Measurement.ORDINAL or len(column.cells) <= _FEW_VALUES:
        return guess
    if holds_clock_times(column):
        doubt = (
            f"{quoted(column.name)} holds times of day, and is read as text. For rules on their "
            "order, make it cyclical in a scheme, with a period of 24."
        )
        return replace(guess, reason=f"{guess.reason}; times, cyclical with period 24", doubt=doubt)
    doubts = (
        _half_read(table, column, counts, *p) for p in ((numbers, "numbers"), (dates, "dates"))
    )
    return replace(guess, doubt=next(filter(None, doubts), None))


def stated_type(table: Table, column: Column, kind: str, markers: Collection[str]) -> Attribute:
    """The attribute of a column whose type the user gives."""
    if kind == "date":
        return Attribute(column.name, Measurement.INTERVAL, is_date=True)
    if kind in CATEGORICAL and _has_digits(column):
        numbers, counts = parse_numbers(table, column, markers), cell_counts(column)
        if _mostly_read(numbers, counts):
            labels = _numbered_categories(column, numbers, counts, markers)
            return replace(labels, type=Measurement(kind))
    return _declared(table, column, Measurement(kind), markers).attribute


def guess_quantity(
    table: Table, column: Column, markers: Collection[str], *, required: bool
) -> Guess | None:
    """The target as a number, if it is `required` to be one, or plainly is a quantity."""
    if column.declared in LINEAR:
        guess = _declared(table, column, Measurement(column.declared), markers)
        if not guess.attribute.is_date:
            return guess
    stated = column.declared in CATEGORICAL or column.order is not None or column.categorical
    if not required and (stated or not _has_digits(column)):
        return None
    numbers, counts = parse_numbers(table, column, markers), cell_counts(column)
    read = ~np.isnan(numbers.values) & (counts > 0)
    if not _mostly_read(numbers, counts):
        if not required:
            return None
        if not read.any() and (stray := numbers.stray & (counts > 0)).any():
            position = int(stray.argmax())
            raise InputError(
                f"{table.place_of_cell(column, position)}: the target {quoted(column.name)} must "
                f"be a quantity, but the cell is {quoted(column.cells[position])}."
            )
        return Guess(Attribute(column.name, Measurement.INTERVAL), "a quantity", numbers)
    guess = _guess_number(table, column, numbers, counts, markers, True)
    if guess.attribute.type in LINEAR:
        plain = _plainly_quantity(column.name, numbers, read, counts)
        return guess if required or plain else None
    kind = Measurement.INTERVAL if numbers.values[read].min() < 0 else Measurement.RATIO
    return Guess(Attribute(column.name, kind), "a quantity", numbers) if required else None


def _plainly_quantity(name: str, numbers: Parsed, read: NDArray[np.bool_], counts: Counts) -> bool:
    values, counts = numbers.values[read], counts[read]
    distinct, whole = len(values), bool((values == np.floor(values)).all())
    if _CLASS_WORDS.intersection(name_words(name)[-1:]) or distinct <= 2:
        return False
    if numbers.unit or (distinct > _FEW_VALUES // 2 and distinct > 0.75 * counts.sum()):
        return True
    if not whole:
        return distinct > _FEW_VALUES
    # Classes that are numbered from 0 or 1, such as letters, come about equally often.
    numbered = values.min() in (0, 1) and np.ptp(values) + 1 == distinct
    return distinct > _MOST_CLASSES and not (numbered and counts.max() <= 2 * counts.min())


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
    elif read.sum() > _FEW_VALUES and 2 * counts[read].sum() >= counts[parsed.stray].sum() > 0:
        position = int(np.argmax(parsed.stray & (counts > 0)))
        cause = (
            f"{table.place_of_cell(column, position)}: {quoted(column.name)} has "
            f"{quoted(column.cells[position])} among {kind}."
        )
    else:
        return None
    return f"{cause} It is read as text. Write its cells in one way, or give its type in a scheme."


def _has_digits(column: Column) -> bool:
    """Whether the column is worth trying as numbers and dates, which is slow."""
    return re.search(r"\d", "".join(column.cells[:200])) is not None


def _declared(
    table: Table, column: Column, declared: Measurement, markers: Collection[str]
) -> Guess:
    attribute, reason = Attribute(column.name, declared), DECLARED
    if declared in CATEGORICAL or declared is Measurement.IGNORE:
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
    if read.sum() <= _FEW_VALUES:
        lone = stray_rows == 1 and read.sum() >= 3
        return bool(lone or (stray_rows * 50 <= read_rows and read.sum() > stray.sum()))
    return bool(stray_rows * 10 <= read_rows or (stray.sum() <= 3 and stray_rows <= read_rows))


def _ranges(column: Column, numbers: Parsed, counts: Counts) -> bool:
    """0, 1, 2 and `3+` are steps of a scale."""
    if not numbers.stray.any():
        return False
    kept = np.flatnonzero((numbers.stray | ~np.isnan(numbers.values)) & (counts > 0)).tolist()
    return len(kept) <= 2 * _FEW_VALUES and by_range([column.cells[k] for k in kept]) is not None


def _numbered_categories(
    column: Column, numbers: Parsed, counts: Counts, markers: Collection[str]
) -> Attribute:
    """Categories that are spelt as numbers keep the gap markers of numbers."""
    gaps = np.flatnonzero(np.isnan(numbers.values) & ~numbers.stray & (counts > 0))
    extra = sorted({column.cells[position] for position in gaps.tolist()} - set(markers))
    missing = (*markers, *extra) if extra else None
    return Attribute(column.name, Measurement.NOMINAL, missing=missing)


def _guess_number(
    table: Table,
    column: Column,
    numbers: Parsed,
    counts: Counts,
    markers: Collection[str],
    needed: bool,
) -> Guess:
    read = ~np.isnan(numbers.values) & (counts > 0)
    values, rows = numbers.values[read], int(counts[read].sum())
    words = name_words(column.name)
    whole = bool((values == np.floor(values)).all())
    if (
        whole
        and not needed
        and np.isfinite(values).all()
        and (reason := _running(table, column, numbers, values, rows))
    ):
        return Guess(Attribute(column.name, Measurement.IGNORE), reason)
    if (
        whole
        and not column.native
        and arrow.matches(arrow.text_array(column.cells), _LABEL)[read].any()
    ):
        if not needed and _identifies(column.name, len(values), rows):
            return Guess(Attribute(column.name, Measurement.IGNORE), "a different code in each row")
        labels = _numbered_categories(column, numbers, counts, markers)
        return Guess(labels, "digits used as labels, with leading zeros or too many for a number")
    if whole and not needed and words and words[-1] in _LABEL_WORDS and len(values) < rows:
        return Guess(_numbered_categories(column, numbers, counts, markers), "named as a label")
    if len(values) == 2 and sorted(values) == [0, 1] and not numbers.stray.any():
        return Guess(_numbered_categories(column, numbers, counts, markers), "only 0 and 1")
    if values.min() < 0 or _ARBITRARY_ZERO.intersection(words):
        kind, reason = Measurement.INTERVAL, "numbers; ratio if their zero means none"
    elif whole and _COUNT_WORDS.intersection(words):
        kind, reason = Measurement.ABSOLUTE, "whole numbers, named as a count"
    elif whole and len(values) <= _FEW_VALUES and rows >= 3 * len(values):
        kind, reason = (
            Measurement.RATIO,
            "a few whole numbers; nominal or ordinal if they are codes",
        )
    else:
        kind, reason = Measurement.RATIO, "numbers, none negative; interval if zero is arbitrary"
    if "date" in words and values.min() >= _SERIAL_DAYS[0] and values.max() <= _SERIAL_DAYS[1]:
        return Guess(Attribute(column.name, Measurement.INTERVAL), SERIAL_DATES, numbers)
    period = period_by_name(words) or 0
    if values.min() >= 0 and period / 2 < values.max() <= period:
        reason = f"numbers; cyclical with period {period} if they wrap round"
    return Guess(Attribute(column.name, kind, unit=numbers.unit), reason, numbers)


def _named_as_id(name: str) -> bool:
    words = name_words(name)
    return " ".join(words) in _ID_NAMES or bool(_ID_WORDS.intersection((words[0], words[-1])))


def _identifies(name: str, distinct: int, rows: int) -> bool:
    """Whether labels that vary this much name rows, so that no rule on them would carry over."""
    if _named_as_id(name):
        return distinct == rows >= 3 or (rows >= _FEW_ROWS and distinct > rows / 2)
    return distinct == rows >= _FEW_ROWS // 2 or (rows >= _FEW_ROWS and distinct >= 0.95 * rows)


def _running(
    table: Table, column: Column, numbers: Parsed, values: NDArray[np.float64], rows: int
) -> str | None:
    """Why a column of whole numbers is an identifier. Being all different is not enough."""
    if len(table.columns) <= 2:
        return None
    if _named_as_id(column.name) and _identifies(column.name, len(values), rows):
        return "named as an identifier"
    words = name_words(column.name)
    if len(values) < table.rows or rows < _FEW_ROWS // 2 or _MEASURE_WORDS.intersection(words):
        return None
    # A count from 0 is an index only where programs write one: in the first column.
    if values.min() == 0 and column.codes is not table.columns[0].codes:
        return None
    steps = np.diff(numbers.values[column.codes])
    if (np.abs(steps) == 1).all():
        return "running numbers"
    span = values.max() - values.min() + 1
    # Measurements drawn from so narrow a range would repeat: these are shuffled or filtered rows.
    if rows >= _FEW_ROWS and span <= 1.5 * rows:
        return "running numbers"
    serial = bool(words) and words[-1] in _SERIAL_WORDS
    if serial and rows >= _FEW_ROWS and len(str(int(values.min()))) == len(str(int(values.max()))):
        return "named as a serial number"
    return None


def _guess_text(column: Column, counts: Counts, markers: Collection[str], needed: bool) -> Guess:
    nominal = Attribute(column.name, Measurement.NOMINAL)
    filled = (counts > 0) & ~arrow.among(arrow.text_array(column.cells), markers)
    distinct, rows = int(filled.sum()), int(counts[filled].sum())
    if not distinct:
        return Guess(nominal, "no values")
    if distinct <= _MOST_STEPS:
        cells = {column.cells[p]: int(counts[p]) for p in np.flatnonzero(filled).tolist()}
        respelt, _ = merge_spellings(cells, None)
        levels = [cell for cell in cells if cell not in respelt]
        # Two values split the same way in either order, and `=` reads better than `<=`.
        if len(levels) > 2 and (by_scale(levels, column.name) or by_range(levels)):
            kind = "ordered words" if by_scale(levels, column.name) else "ranges"
            return Guess(Attribute(column.name, Measurement.ORDINAL), f"{kind}, lowest first")
        if len(levels) > 3 and cycle_of(levels):
            return Guess(nominal, "points of a cycle; cyclical lets a rule test an arc of them")
    # A few different remarks among many gaps still say something by being there.
    if not needed and 2 * rows > len(column.codes) and _identifies(column.name, distinct, rows):
        return Guess(Attribute(column.name, Measurement.IGNORE), "different text in most rows")
    return Guess(nominal, f"text, {counted(distinct, 'different cell')}")
