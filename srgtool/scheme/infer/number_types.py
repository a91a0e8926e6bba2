"""Guesses what a column of numbers is: a quantity, a code or an identifier."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import listed, quoted
from srgtool.scheme.cell_reading import Reading
from srgtool.scheme.infer.cycles import period_by_name
from srgtool.scheme.infer.guess import (
    FEW_VALUES,
    MEASURE_WORDS,
    Counts,
    Guess,
    cell_counts,
    name_words,
    naming,
    type_option,
)
from srgtool.scheme.infer.record_numbers import all_different, record_reason
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.scheme.model import Attribute
from srgtool.scheme.numerals import number_text
from srgtool.table import arrow
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.cells.parsed import Parsed
from srgtool.table.cells.units import HOURS, MINUTES
from srgtool.table.tables import Column, Table

AMOUNTS = "amounts"
FEW_WHOLE_NUMBERS = "a few whole numbers; nominal or ordinal if they are codes"

_LABEL_WORDS = naming("id") | {"code", "zip", "zipcode", "postcode", "fips"}
_CODE_WORDS = frozenset({"code", "version", "icd", "icd9", "diag", "diagnosis", "dx"})
_CLASS_WORDS = _LABEL_WORDS | {"class", "label", "category", "type", "group", "cluster"}
_ARBITRARY_ZERO = frozenset({"year", "temp", "temperature", "celsius", "fahrenheit", "score"})
_COUNT_WORDS = frozenset({"count", "n", "num", "number"})
_SERIAL_DAYS = (20_000, 60_000)  # 1954 to 2064
_MOST_CODES = 20
# V57 and E947.1, or 12A. Not 5k or 3M, which are amounts.
_LETTERED = r"^(?:[A-Za-z]{1,3}-?\d[\d.]*[A-Z]?|\d+[A-JNP-Z]{1,2})$"
_GAP_CODE = re.compile(r"-[1789]|-?(?:9+(?:\.9+)?|9+[78]|8{2,}|7{2,})")


@dataclass(frozen=True, eq=False)
class NumberColumn:
    """A column with its cells read as numbers, dates or times."""

    column: Column
    parsed: Parsed
    counts: Counts
    markers: Collection[str]

    @classmethod
    def of(cls, table: Table, column: Column, markers: Collection[str]) -> "NumberColumn":
        return cls(column, parse_numbers(table, column, markers), cell_counts(column), markers)

    def read_as(self, parsed: Parsed | None) -> "NumberColumn":
        return replace(self, parsed=parsed or self.parsed)

    @cached_property
    def mostly_read(self) -> bool:
        """Whether the unreadable cells are slips among numbers, not categories such as `more`."""
        numbers, words, rows = self.read.sum(), self.stray.sum(), self.counts[self.stray].sum()
        if not rows:
            return bool(self.rows)
        if numbers <= FEW_VALUES:
            rare = rows * 50 <= self.rows and self.counts[self.stray].max() < 3
            return bool((rows == 1 and numbers >= 3) or (rare and numbers > words))
        one_word = words == 1 and numbers > 2 * FEW_VALUES
        return bool(rows * 9 <= self.rows or (words <= 3 and rows <= self.rows) or one_word)

    @cached_property
    def read(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.parsed.values) & (self.counts > 0)

    @cached_property
    def stray(self) -> NDArray[np.bool_]:
        return self.parsed.stray & (self.counts > 0)

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """One for each cell that was read."""
        return self.parsed.values[self.read]

    @cached_property
    def rows(self) -> int:
        return int(self.counts[self.read].sum())

    @cached_property
    def whole(self) -> bool:
        return bool(np.isfinite(self.values).all() and (self.values == np.floor(self.values)).all())

    @cached_property
    def words(self) -> list[str]:
        return name_words(self.column.name)

    @cached_property
    def padded(self) -> NDArray[np.bool_]:
        """The cells with a leading zero."""
        return self.read & (not self.column.native and self.matching(r"^0\d"))

    @cached_property
    def open_ended(self) -> NDArray[np.bool_]:
        """The cells such as `<0.5` and `65+`."""
        if isinstance(self.column.cells, arrow.WholeCells):
            return np.zeros(len(self.counts), np.bool_)
        return self.matching(r"^[<>≤≥]|\d\+")

    def matching(self, pattern: str) -> NDArray[np.bool_]:
        return arrow.matches(arrow.text_array(self.column.cells), pattern)

    def example(self, among: NDArray[np.bool_]) -> str:
        return quoted(self.column.cells[int(among.argmax())])

    def as_categories(self, kind: Measurement = Measurement.NOMINAL) -> Attribute:
        """Categories that are spelt as numbers keep the gap markers of numbers."""
        gaps = np.flatnonzero(~self.read & ~self.stray & (self.counts > 0)).tolist()
        extra = sorted({self.column.cells[position] for position in gaps} - set(self.markers))
        return Attribute(self.column.name, kind, missing=(*self.markers, *extra) if extra else None)


def guess_number(table: Table, numbers: NumberColumn, needed: bool) -> Guess:
    column = numbers.column
    if numbers.whole and not needed and not numbers.parsed.units:
        reason = record_reason(table, column, numbers.parsed.values, numbers.counts)
        if reason is not None:
            return Guess(Attribute(column.name, Measurement.IGNORE), reason)
    guess = _codes(numbers, needed)
    if guess is None:
        return _quantity(numbers)
    filled = numbers.counts[numbers.read | numbers.stray]
    if not needed and all_different(filled):
        return Guess(Attribute(column.name, Measurement.IGNORE), "a different code in each row")
    return guess


def _codes(numbers: NumberColumn, needed: bool) -> Guess | None:
    """The column as nominal, if its numbers are only labels."""
    labels, values, words = numbers.as_categories(), numbers.values, numbers.words
    if _has_lettered_codes(numbers):
        example = numbers.example(numbers.stray)
        remark = (
            f"Read {quoted(labels.name)} as nominal, as it has codes such as {example} among its "
            "numbers. If those are slips, correct them, or read them as missing with "
            f"{type_option(labels.name, _linear_type(numbers))}"
        )
        return Guess(labels, f"codes such as {example} among numbers", remark=remark)
    if len(values) == 2 and sorted(values) == [0, 1] and not numbers.stray.any():
        return Guess(labels, "only 0 and 1")
    as_label = bool(_LABEL_WORDS.intersection(words[-1:]))
    if not numbers.column.native and not numbers.parsed.unit:
        # A float cannot hold 16 digits.
        if numbers.whole and values.max() >= 1e15 and numbers.matching(r"^\d{16,}$").any():
            return Guess(labels, "too many digits for a number")
        if reason := _spelt_as_codes(
            numbers,
            as_label
            or bool(_CODE_WORDS.intersection(words) and not MEASURE_WORDS.intersection(words)),
        ):
            return Guess(labels, reason, otherwise=None if as_label else _linear_type(numbers))
    if needed or len(values) == numbers.rows:
        return None
    if numbers.whole and as_label:
        return Guess(labels, "named as a label")
    if _CODE_WORDS.intersection(words[-1:]) and not numbers.whole:
        return Guess(labels, "named as a code", otherwise=_linear_type(numbers))
    return None


def _has_lettered_codes(numbers: NumberColumn) -> bool:
    """One such cell among measurements is likelier to be a slip."""
    rows = numbers.counts[numbers.stray].sum()
    if numbers.parsed.unit or rows <= bool(MEASURE_WORDS.intersection(numbers.words)):
        return False
    # One letter, such as T for a trace of rain, is a remark. Several are codes.
    letters = numbers.stray.sum() > 1 and numbers.matching("^[A-Z]$")
    return bool((numbers.matching(_LETTERED) | letters)[numbers.stray].all())


def _is_padding(numbers: NumberColumn, padded: NDArray[np.bool_]) -> bool:
    """Whether leading zeros only bring many different amounts to one width."""
    values = numbers.values
    texts = arrow.take(arrow.text_array(numbers.column.cells), padded)
    widths = arrow.lengths_of(arrow.substitute(texts, r"\D.*", ""))
    if len(values) <= _MOST_CODES or np.ptp(widths) > 0:
        return False
    if not numbers.whole:
        return True
    numbered = values.min() == 1 and values.max() <= 1.1 * len(values)
    # A padded amount seldom fills its width, but most postcodes do.
    full = widths[0] >= 5 and numbers.counts[padded].sum() < numbers.rows / 4
    return not (numbered or full)


def _spelt_as_codes(numbers: NumberColumn, named: bool) -> str | None:
    """Zeros that add nothing to a number are part of a code, unless they only pad it."""
    values, measured = numbers.values, bool(MEASURE_WORDS.intersection(numbers.words))
    padded = numbers.padded
    if padded.any() and (named or not (measured or _is_padding(numbers, padded))):
        return f"codes with leading zeros, such as {numbers.example(padded)}"
    if numbers.whole or (not named and (measured or len(values) > 5 * _MOST_CODES)):
        return None
    # 3.1 beside 3.10. Where two programs wrote the numbers, most of them have such a twin.
    order = np.flatnonzero(numbers.read)[np.argsort(values, kind="stable")]
    rising = numbers.parsed.values[order]
    twins = np.flatnonzero(rising[1:] == rising[:-1])
    for first, second in ((order[n], order[n + 1]) for n in twins.tolist()):
        short, long = sorted((numbers.column.cells[first], numbers.column.cells[second]), key=len)
        recur = min(numbers.counts[first], numbers.counts[second]) > 1
        if (
            "." in short
            and long.startswith(short)
            and (named or (recur and 3 * len(twins) <= len(values)))
        ):
            return f"codes such as {quoted(short)} beside {quoted(long)}"
    return None


def _linear_type(numbers: NumberColumn) -> Measurement:
    if numbers.values.min() < 0 or _ARBITRARY_ZERO.intersection(numbers.words):
        return Measurement.INTERVAL
    is_count = numbers.whole and _COUNT_WORDS.intersection(numbers.words)
    return Measurement.ABSOLUTE if is_count else Measurement.RATIO


def _quantity(numbers: NumberColumn) -> Guess:
    name, values, words = numbers.column.name, numbers.values, numbers.words
    kind, otherwise, doubt = _linear_type(numbers), None, None
    measured = bool(MEASURE_WORDS.intersection(words) or numbers.parsed.unit)
    reason = {
        Measurement.INTERVAL: "numbers; ratio if their zero means none",
        Measurement.ABSOLUTE: "whole numbers, named as a count",
        Measurement.RATIO: "numbers, none negative; interval if zero is arbitrary",
    }[kind]
    few = numbers.whole and len(values) <= FEW_VALUES and numbers.rows >= 3 * len(values)
    if kind is Measurement.RATIO and few:
        reason = FEW_WHOLE_NUMBERS
        # Codes are numbered from 1, and counts start at 0.
        numbered = len(values) > 2 and values.min() == 1 and values.max() <= FEW_VALUES
        otherwise = Measurement.NOMINAL if numbered and not measured else None
    if numbers.padded.any():
        reason = f"numbers padded with zeros, such as {numbers.example(numbers.padded)}"
        otherwise = Measurement.NOMINAL
    if "date" in words and values.min() >= _SERIAL_DAYS[0] and values.max() <= _SERIAL_DAYS[1]:
        kind, reason = Measurement.INTERVAL, "numbers that look like a spreadsheet's count of days"
        doubt = (
            f"{quoted(name)} holds {reason}, and is read as numbers. "
            "For dates, format the column as dates and save the file again."
        )
    period = period_by_name(words) or 0
    if values.min() >= 0 and period / 2 < values.max() <= period:
        reason, otherwise = f"numbers; cyclical with period {period} if they wrap round", None
    parsed, remark = numbers.parsed, None
    if parsed.units:
        sizes = {size: unit for unit, size in parsed.units if unit not in (HOURS, MINUTES)}
        reason = f"{AMOUNTS} in {parsed.unit or 'plain numbers'}"
        if others := [sizes[size] for size in sorted(sizes) if size != 1]:
            reason += f", with {listed(others, 4)} converted"
        otherwise = Measurement.NOMINAL
    if (beyond := numbers.read & numbers.open_ended).any():
        number = number_text(parsed.values[beyond.argmax()])
        remark = (
            f"{quoted(name)} has cells that only give a limit, and {numbers.example(beyond)} is "
            f"read as {number}. For categories, give {type_option(name, Measurement.NOMINAL)}"
        )
    attribute = Attribute(name, kind, unit=parsed.unit, reading=Reading(units=parsed.units))
    return Guess(attribute, reason, parsed, doubt, remark, otherwise, _likely_codes(numbers))


def _likely_codes(numbers: NumberColumn) -> tuple[float, ...]:
    """Values such as -999, or -7 to -9, that are frequent and stand apart from all the rest."""
    finite = np.isfinite(numbers.values)
    values, counts = numbers.values[finite], numbers.counts[numbers.read][finite]
    found: list[float] = []
    for end in (values.min(), values.max()) if len(values) > 3 else ():
        if not _GAP_CODE.fullmatch(number_text(end)):
            continue
        # 997, 998 and 999 come together.
        is_code = (np.abs(values - end) <= (2 if abs(end) > 6 else 0)) & (values % 1 == end % 1)
        rest, codes = values[~is_code], values[is_code]
        if len(rest) < 3 or counts[is_code].sum() < max(2, numbers.rows / 200):
            continue
        far = np.abs(rest - end).min() > np.ptp(rest)
        lone_negative = end < 0 <= rest.min() and (end < -1 or len(rest) > _MOST_CODES)
        if far or lone_negative:
            found += np.unique(codes).tolist()
    return tuple(found)


def without_codes(column: Column, guess: Guess, special: Collection[float] | None) -> Guess:
    """The guess once the user has named the codes: -9 does not take away a true zero."""
    if special is None:
        return guess
    parsed, attribute = guess.parsed, guess.attribute
    if parsed is not None and guess.codes and attribute.type in LINEAR:
        amounts = np.where(np.isin(parsed.values, list(special)), np.nan, parsed.values)
        numbers = NumberColumn(column, replace(parsed, values=amounts), cell_counts(column), ())
        if len(numbers.values):
            attribute = replace(attribute, type=_linear_type(numbers))
    return replace(guess, attribute=attribute, codes=())


def as_quantity(numbers: NumberColumn, *, required: bool) -> Guess | None:
    """The target as a number, if it is `required` to be one, or plainly is a quantity."""
    if required or (_codes(numbers, needed=True) is None and _plainly_quantity(numbers)):
        return replace(_quantity(numbers), otherwise=None)
    return None


def _plainly_quantity(numbers: NumberColumn) -> bool:
    values, counts = numbers.values, numbers.counts[numbers.read]
    distinct = len(values)
    if _CLASS_WORDS.intersection(numbers.words[-1:]) or distinct <= 2:
        return False
    # `1 star` to `5 stars` are classes.
    priced = numbers.parsed.unit and (distinct > FEW_VALUES or not numbers.parsed.units)
    if priced or (distinct > FEW_VALUES // 2 and distinct > 0.75 * numbers.rows):
        return True
    if not numbers.whole:
        return distinct > FEW_VALUES
    # Classes that are numbered from 0 or 1, such as letters, come about equally often.
    numbered = values.min() in (0, 1) and np.ptp(values) + 1 == distinct
    return distinct > _MOST_CODES and not (numbered and counts.max() <= 2 * counts.min())
