"""Each attribute cut into its values, or into ranges of numbers. Every view starts from these."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from srgtool.plot.layout.labels import number_text
from srgtool.rules.conditions import Arc, Bound, Clause, Has
from srgtool.scheme.cases import MISSING, Categories, Numbers, TypedColumn
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute

MISSING_LABEL = "(missing)"
_THOUSANDS = re.compile(r"(?<![\d.])\d{4,}")
Integers = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Scale:
    """The numbers behind a numeric attribute's ranges."""

    distinct: NDArray[np.float64]  # ascending
    ranks: Integers  # for each case, its position in `distinct`; len(distinct) if missing
    starts: tuple[int, ...]  # the position at which each range starts, then len(distinct)
    ticks: tuple[tuple[float, str], ...]


@dataclass(frozen=True, eq=False)
class Cut:
    attribute: Attribute
    values: tuple[str, ...]  # the last is always MISSING_LABEL
    codes: Integers  # for each case, its position in `values`
    scale: Scale | None = None
    answer: str | None = None  # the one that it shows, of an attribute with several in a cell

    @property
    def name(self) -> str:
        return self.attribute.name + ("" if self.answer is None else f": {self.answer}")

    def shows(self, clause: Clause) -> bool:
        other_answer = isinstance(clause, Has) and self.answer not in (None, clause.value)
        return clause.attribute == self.attribute.name and not other_answer

    @property
    def ordered(self) -> bool:
        return self.attribute.measured is not Measurement.NOMINAL


def cut_column(column: TypedColumn, bins: int, clauses: Sequence[Clause] = ()) -> Cut:
    """Numbers are also cut at the bounds of `clauses`, so no block lies across a rule's edge."""
    if isinstance(column, Categories):
        codes = np.where(column.codes == MISSING, len(column.levels), column.codes.astype(np.intp))
        return Cut(column.attribute, (*column.levels, MISSING_LABEL), codes)
    distinct = np.unique(column.values[~column.missing])
    ranks = np.searchsorted(distinct, column.values)
    counts = np.bincount(ranks, minlength=len(distinct) + 1)[:-1]
    # Months and weekdays each keep their own block.
    bins = max(bins, len(column.attribute.levels))
    finite = np.flatnonzero(np.isfinite(distinct))
    # An infinity stands alone, so that no range seems to have no end.
    forced = {int(finite[0]), int(finite[-1]) + 1} if len(finite) else set()
    starts = _starts(counts, bins, forced | _rule_starts(column, distinct, clauses))
    ends = [distinct[p] for a, b in pairwise(starts) for p in (a, b - 1)]
    texts = _texts(column.attribute, ends)
    values = [_range_text(low, high) for low, high in zip(texts[::2], texts[1::2], strict=True)]
    range_of_rank = np.searchsorted(starts, np.arange(len(distinct) + 1), side="right") - 1
    scale = Scale(distinct, ranks, tuple(starts), _ticks(column.attribute, distinct))
    return Cut(column.attribute, (*values, MISSING_LABEL), range_of_rank[ranks], scale)


def answer_cut(column: Categories, answer: str) -> Cut:
    codes = np.where(column.missing, 2, column.has(answer)).astype(np.intp)
    values = (f"lacks {answer}", f"has {answer}", MISSING_LABEL)
    return Cut(column.attribute, values, codes, answer=answer)


def _rule_starts(
    column: Numbers, distinct: NDArray[np.float64], clauses: Sequence[Clause]
) -> set[int]:
    edges: list[tuple[float, bool]] = []
    for clause in clauses:
        if isinstance(clause, Bound):
            edges.append((column.attribute.to_number(clause.value), clause.op in ("<=", ">")))
        elif isinstance(clause, Arc):
            edges += [(clause.start, False), (clause.end, True)]
    return {int(np.searchsorted(distinct, at, "right" if after else "left")) for at, after in edges}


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
    # The points of a cycle may have names.
    return [attribute.level_of(text) or text for text in texts]


def _range_text(low: str, high: str) -> str:
    if low == high:
        return low
    return f"{low} to {high}" if "-" in low + high else f"{low}–{high}"


def _ticks(attribute: Attribute, distinct: NDArray[np.float64]) -> tuple[tuple[float, str], ...]:
    """Both finite ends, and the round numbers that keep clear of them."""
    below, above = (end in distinct for end in (-np.inf, np.inf))
    distinct = distinct[np.isfinite(distinct)]
    if len(distinct) == 0:
        return ()
    low, high = float(distinct[0]), float(distinct[-1])
    numbers = sorted({low, high})
    fifth = high / 5 - low / 5
    if len(distinct) > 2 and fifth > max(abs(low), abs(high), 1e-280) * 1e-12:
        power = 10.0 ** math.floor(math.log10(fifth))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= fifth * 0.8)
        if attribute.is_date or bool(np.all(distinct == np.floor(distinct))):
            step = max(step, 1)
        steps = range(math.ceil(low / step), math.floor(high / step) + 1)
        round_numbers = (float(f"{number * step:.14g}") for number in steps)
        numbers[1:1] = [n for n in round_numbers if low + fifth / 3 < n < high - fifth / 3]
    texts = _texts(attribute, numbers)
    texts[0] = "-∞, " * below + texts[0]
    texts[-1] += ", ∞" * above
    return tuple(zip(numbers, texts, strict=True))
