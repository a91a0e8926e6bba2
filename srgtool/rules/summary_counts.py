"""Counts the training rows into a model's summary of them."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import All, Condition, Has, clauses_of
from srgtool.rules.formats.condition_json import condition_to_document
from srgtool.rules.summary import MOST_VALUES, ColumnSummary, NumberSummary, ValueSummary
from srgtool.scheme.cases import Cases, Categories, Numbers, TypedColumn
from srgtool.scheme.model import Attribute
from srgtool.scheme.numerals import number_text

RowCounts = NDArray[np.integer]

_DECILES = np.arange(1, 10) / 10


def digest_of(conditions: Iterable[Condition]) -> str:
    text = ascii([condition_to_document(condition) for condition in conditions])
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def column_summaries(
    names: Iterable[str],
    cases: Cases,
    counts: RowCounts,
    most: int | None = MOST_VALUES,
    conditions: Iterable[Condition] = (),
) -> dict[str, ColumnSummary]:
    """`counts` says how many rows each case stands for. It may be 0.

    The `conditions` name the words to count in free text.
    """
    asked = [clause for clause in clauses_of(All(tuple(conditions))) if isinstance(clause, Has)]
    summaries: dict[str, ColumnSummary] = {}
    for name in filter(cases.attributes.__contains__, names):
        column = cases.columns[name]
        if isinstance(column, Numbers):
            summaries[name] = _numbers(column, counts)
        elif column.attribute.is_free_text:
            words = sorted({clause.value for clause in asked if clause.attribute == name})
            rows = {word: int(counts[column.has(word)].sum()) for word in words}
            summaries[name] = ValueSummary(int(counts[column.missing].sum()), rows, whole=False)
        else:
            summaries[name] = _values(column, counts, most)
    return summaries


def cell_counts(column: Categories, counts: RowCounts | None = None) -> list[tuple[set[str], int]]:
    """For each distinct cell that is no gap: the values that it holds, and its rows."""
    rows = np.bincount(column.codes.astype(np.intp) + 1, counts, len(column.levels) + 1)[1:]
    attribute, cells = column.attribute, []
    for position in np.flatnonzero(rows).tolist():
        level = column.levels[position]
        values = attribute.answers_in(level) if attribute.separator else (level,)
        cells.append((set(values), int(rows[position])))
    return cells


def _values(column: Categories, counts: RowCounts, most: int | None) -> ValueSummary:
    cells, rows = cell_counts(column, counts), Counter[str]()
    for values, count in cells:
        rows.update(dict.fromkeys(values, count))
    singles = sum(count for values, count in cells if any(rows[value] == 1 for value in values))
    listed = sorted(rows.items(), key=lambda pair: (-pair[1], pair[0]))[:most]
    if len(listed) < len(rows):
        # Among so many, a value that one row has may be a person's name or words.
        listed = [(value, count) for value, count in listed if count > 1]
    gaps = int(counts[column.missing].sum())
    return ValueSummary(gaps, dict(listed), singles, len(listed) == len(rows))


def _numbers(column: Numbers, counts: RowCounts) -> NumberSummary:
    present = ~np.isnan(column.values) & (counts > 0)
    gaps = int(counts[column.missing].sum())
    values, inverse = np.unique(column.values[present], return_inverse=True)
    rows = np.bincount(inverse, counts[present], len(values)).astype(np.int64)
    finite = np.isfinite(values)
    edges = _edges(values[finite], rows[finite])
    binned = np.bincount(np.searchsorted(edges, values), rows, len(edges) + 1)
    ends = _range(values[finite]) if finite.any() and not column.attribute.period else None
    codes = tuple((n, int(counts[column.is_code(n)].sum())) for n in column.attribute.special)
    return NumberSummary(
        gaps, edges, tuple(map(int, binned)), ends, int(rows[~finite].sum()), codes
    )


def _edges(values: NDArray[np.float64], rows: NDArray[np.int64]) -> tuple[float, ...]:
    if len(values) < 2:
        return ()
    after = np.searchsorted(np.cumsum(rows), _DECILES * rows.sum())
    mode = int(rows.argmax())
    if 2 * rows[mode] > rows.sum():
        # Where most rows hold 0, the deciles alone would say nothing of the other rows.
        others = np.cumsum(np.where(np.arange(len(rows)) == mode, 0, rows))
        after = np.r_[mode - 1, mode, np.searchsorted(others, _DECILES * others[-1])]
    # Not np.unique, whose first call imports masked arrays.
    places = sorted({*np.clip(after, 0, len(values) - 2).tolist()})
    return tuple(_between(*values[place : place + 2].tolist()) for place in places)


def _between(low: float, high: float) -> float:
    """A short number well inside the gap, so that a wider float moves no value across it."""
    middle, margin = low / 2 + high / 2, high / 4 - low / 4
    short = (float(f"{middle:.{digits}g}") for digits in range(1, 18))
    return next((n for n in short if abs(n - middle) <= margin and low <= n < high), low)


def _range(values: NDArray[np.float64]) -> tuple[float, float]:
    """Rounded, so that it gives away no one's own value."""
    low, high = float(values[0]), float(values[-1])
    span = high - low
    if not 1e-300 < span < 1e300:
        return low, high
    digits = 1 - math.floor(math.log10(span))
    step = 10.0**-digits
    start, end = round(low, digits), round(high, digits)
    return (
        start if start <= low else round(start - step, digits),
        end if end >= high else round(end + step, digits),
    )


@dataclass(frozen=True)
class ColumnTally:
    """A column's rows by value, word or code, or by a sample's bins. Those of batches add up."""

    gaps: int
    rows: Counter[str | int]
    infinite: int = 0
    ends: tuple[float, ...] = ()  # the least and the greatest finite number

    def __add__(self, other: "ColumnTally") -> "ColumnTally":
        ends = (*self.ends, *other.ends)
        return ColumnTally(
            self.gaps + other.gaps,
            self.rows + other.rows,
            self.infinite + other.infinite,
            ends and (min(ends), max(ends)),
        )


def column_tally(column: TypedColumn, rough: ColumnSummary) -> ColumnTally:
    if isinstance(column, Categories) and column.attribute.is_free_text:
        assert isinstance(rough, ValueSummary)
        rows = Counter[str | int]({word: int(column.has(word).sum()) for word in rough.values})
        return ColumnTally(int(column.missing.sum()), rows)
    if isinstance(column, Categories):
        gaps, *sizes = np.bincount(column.codes.astype(np.intp) + 1, minlength=1).tolist()
        # Values that the sample lacks may be without number, so they count as one, called "".
        known = len(column.attribute.levels)
        rows = Counter[str | int](dict(zip(column.attribute.levels, sizes, strict=False)))
        return ColumnTally(gaps, rows + Counter({"": sum(sizes[known:])}))
    assert isinstance(rough, NumberSummary)
    values = column.values
    gaps, finite = int(np.count_nonzero(column.missing)), np.isfinite(values)
    amounts = len(values) - int(np.count_nonzero(np.isnan(values)))
    below = [0, *(int(np.count_nonzero(values <= e)) for e in rough.edges), amounts]
    held = values if finite.all() else values[finite]
    ends = (float(held.min()), float(held.max())) if len(held) else ()
    rows = Counter[str | int](dict(enumerate(np.diff(below).tolist())))
    rows.update({number_text(n): int(column.is_code(n).sum()) for n, _ in rough.special})
    return ColumnTally(gaps, rows, amounts - len(held), ends)


def recounted(rough: ColumnSummary, tally: ColumnTally, attribute: Attribute) -> ColumnSummary:
    """The summary of a sample, with the counts of every row."""
    if isinstance(rough, NumberSummary):
        counts = tuple(tally.rows[position] for position in range(len(rough.counts)))
        ends = _range(np.array(tally.ends)) if tally.ends and not attribute.period else None
        codes = tuple((code, tally.rows[number_text(code)]) for code, _ in rough.special)
        return NumberSummary(tally.gaps, rough.edges, counts, ends, tally.infinite, codes)
    if attribute.is_free_text:
        return replace(rough, gaps=tally.gaps, values={w: tally.rows[w] for w in rough.values})
    levels, unlisted = attribute.levels, tally.rows[""]
    sizes = np.array([tally.gaps, *(tally.rows[level] for level in levels)])
    found = _values(Categories(attribute, levels, np.arange(-1, len(levels))), sizes, MOST_VALUES)
    return replace(found, singles=found.singles + unlisted, whole=found.whole and not unlisted)
