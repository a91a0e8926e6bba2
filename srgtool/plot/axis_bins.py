"""Each attribute cut into its values, or into ranges of numbers. Every view starts from these."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from srgtool.plot.clause_words import MISSING_LABEL, axis_name, number_words
from srgtool.plot.layout.labels import number_text
from srgtool.rules.conditions import CaseClause, Clause
from srgtool.scheme.cases import MISSING, Categories, TypedColumn
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute

_THOUSANDS = re.compile(r"(?<![\d.])\d{4,}")
Integers = NDArray[np.intp]
Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Scale:
    """The numbers behind a numeric attribute's ranges."""

    distinct: Floats  # ascending, and then NaN for each special code
    ranks: Integers  # for each case, its position in `distinct`; len(distinct) if missing
    starts: tuple[int, ...]  # the position at which each range starts, then len(distinct)
    ticks: tuple[tuple[float, str], ...]
    special: tuple[str, ...] = ()  # the codes. Each is a range of its own


@dataclass(frozen=True, eq=False)
class Cut:
    attribute: Attribute
    values: tuple[str, ...]  # the last is always MISSING_LABEL
    codes: Integers  # for each case, its position in `values`
    scale: Scale | None = None
    word: str | None = None  # the one that it shows, of a text or of several answers

    @property
    def name(self) -> str:
        return axis_name(self.attribute.name, self.word)

    @property
    def placed(self) -> int:
        """How many of the values lie on its scale. Special codes and the gap stand apart."""
        return len(self.values) - 1 - (len(self.scale.special) if self.scale else 0)

    @property
    def ranks(self) -> Integers:
        """For each case its finest value. The last rank is the gap."""
        return self.codes if self.scale is None else self.scale.ranks

    @property
    def title(self) -> str:
        return self.name + (f" ({self.attribute.unit})" if self.attribute.unit else "")

    @property
    def ordered(self) -> bool:
        return self.attribute.measured not in (Measurement.NOMINAL, Measurement.TEXT)


def cut_column(column: TypedColumn, bins: int, clauses: Sequence[Clause] = ()) -> Cut:
    """Numbers are also cut at the bounds of `clauses`, so no block lies across a rule's edge."""
    if isinstance(column, Categories):
        codes = np.where(column.codes == MISSING, len(column.levels), column.codes.astype(np.intp))
        return Cut(column.attribute, (*column.levels, MISSING_LABEL), codes)
    distinct = np.unique(column.values[~np.isnan(column.values)])
    ranks = np.searchsorted(distinct, column.values)
    counts = np.bincount(ranks, minlength=len(distinct) + 1)[:-1]
    # Months and weekdays each keep their own block.
    bins = max(bins, len(column.attribute.levels))
    finite = np.flatnonzero(np.isfinite(distinct))
    # An infinity stands alone, so that no range seems to have no end.
    forced = {int(finite[0]), int(finite[-1]) + 1} if len(finite) else set()
    for clause in clauses:
        for at, after in clause.cuts(column.attribute) if isinstance(clause, CaseClause) else ():
            forced.add(int(np.searchsorted(distinct, at, "right" if after else "left")))
    starts = _starts(counts, bins, forced)
    ends = [distinct[p] for a, b in pairwise(starts) for p in (a, b - 1)]
    texts = _texts(column.attribute, ends)
    values = [_range_text(low, high) for low, high in zip(texts[::2], texts[1::2], strict=True)]
    ticks, special = ticks_of(column.attribute, distinct), column.attribute.special
    ranks[column.missing] += len(special)
    for number, code in enumerate(special):
        ranks[column.is_code(code)] += number
        starts.append(starts[-1] + 1)
    names = tuple(map(number_text, special))
    scale = Scale(np.r_[distinct, [np.nan] * len(special)], ranks, tuple(starts), ticks, names)
    values += [*(f"code {name}" for name in names), MISSING_LABEL]
    range_of_rank = np.searchsorted(starts, np.arange(starts[-1] + 1), side="right") - 1
    return Cut(column.attribute, tuple(values), range_of_rank[ranks], scale)


def word_cut(column: Categories, word: str) -> Cut:
    codes = np.where(column.missing, 2, column.has(word)).astype(np.intp)
    return Cut(column.attribute, (f"lacks {word}", f"has {word}", MISSING_LABEL), codes, word=word)


def _starts(counts: Integers, bins: int, forced: set[int]) -> list[int]:
    """About `bins` ranges with equal numbers of cases. A very common value stands alone."""
    if len(counts) <= bins:
        return list(range(len(counts) + 1))
    common = np.flatnonzero(counts * bins >= counts.sum())
    fixed = {0, len(counts), *forced, *common.tolist(), *(common + 1).tolist()}
    others = counts.copy()
    others[common] = 0
    below = np.concatenate([[0], np.cumsum(others)])
    step = below[-1] / max(bins - len(common), 1)
    starts = set(fixed)
    edges = sorted(fixed)
    for low, high in pairwise(edges):
        pieces = round((below[high] - below[low]) / step)
        for piece in range(1, pieces):
            goal = below[low] + (below[high] - below[low]) * piece / pieces
            starts.add(low + int(np.argmin(np.abs(below[low : high + 1] - goal))))
    return sorted(starts)


def _texts(attribute: Attribute, numbers: Sequence[float]) -> list[str]:
    """Whole numbers and dates in full; others with the fewest digits that keep them apart."""
    if attribute.is_date:
        return [str(attribute.to_bound(float(number))) for number in numbers]
    if len({size for _, size in attribute.reading.units}) > 1:
        return [number_words(attribute, float(number)) for number in numbers]
    for digits in range(5, 18):
        texts = [
            number_text(n if float(n).is_integer() and abs(n) < 1e15 else float(f"{n:.{digits}g}"))
            for n in numbers
        ]
        if len(set(texts)) == len(set(numbers)):
            break
    # Four digits stay bare, since they are often years.
    if any(10_000 <= abs(number) < 1e15 for number in numbers):
        texts = [_THOUSANDS.sub(lambda digits: f"{int(digits[0]):,}", text) for text in texts]
    names = [
        attribute.point_name(float(number)) if attribute.period else None for number in numbers
    ]
    return [name or text for name, text in zip(names, texts, strict=True)]


def _range_text(low: str, high: str) -> str:
    if low == high:
        return low
    return f"{low} to {high}" if "-" in low + high or " " in low else f"{low}–{high}"


def numbered(*keys: NDArray[np.integer] | Floats) -> Integers:
    """For each case a number from 0, which it shares with those that have the same keys."""
    numbers = np.zeros(len(keys[0]), np.intp)
    for key in keys:
        ranks = np.unique(key, return_inverse=True)[1]
        numbers = np.unique(numbers * (ranks.max() + 1) + ranks, return_inverse=True)[1]
    return numbers


def round_step(about: float) -> float:
    power = 10.0 ** math.floor(math.log10(about))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= about * 0.8)


def ticks_of(attribute: Attribute, distinct: Floats) -> tuple[tuple[float, str], ...]:
    """Both finite ends, and the round numbers that keep clear of them."""
    below, above = (end in distinct for end in (-np.inf, np.inf))
    distinct = distinct[np.isfinite(distinct)]
    if len(distinct) == 0:
        return ()
    low, high = float(distinct[0]), float(distinct[-1])
    numbers = sorted({low, high})
    fifth = high / 5 - low / 5
    if len(distinct) > 2 and fifth > max(abs(low), abs(high), 1e-280) * 1e-12:
        step = round_step(fifth)
        if attribute.is_date or bool(np.all(distinct == np.floor(distinct))):
            step = max(step, 1)
        steps = range(math.ceil(low / step), math.floor(high / step) + 1)
        round_numbers = (float(f"{number * step:.14g}") for number in steps)
        numbers[1:1] = [n for n in round_numbers if low + fifth / 3 < n < high - fifth / 3]
    # Over many days, the times of day at the ends are clutter.
    texts = [
        text[:10] if attribute.is_date and fifth > 2 else text
        for text in _texts(attribute, numbers)
    ]
    texts[0] = "-∞, " * below + texts[0]
    texts[-1] += ", ∞" * above
    return tuple(zip(numbers, texts, strict=True))
