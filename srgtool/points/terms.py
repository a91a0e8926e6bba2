"""A term is a rule of a scorecard before it has points. A slope is one for each unit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgtool.points import tuning
from srgtool.points.glm import Response
from srgtool.rules.conditions import All, Bound, Condition, In, attributes_of, size
from srgtool.rules.masks import matches
from srgtool.rules.scorecard import PerUnit
from srgtool.scheme.cases import Cases, Mask, Numbers
from srgtool.training.cuts import Floats, Positions

_MOST_REMEMBERED_BYTES = 1 << 27
_HOLDS_TRIED = 16


class Term(NamedTuple):
    parts: frozenset[Condition] = frozenset()  # all must hold
    column: int = 0  # of the points: with softmax, the class
    per: PerUnit | None = None

    @property
    def clauses(self) -> int:
        return _extent(self.parts)[0] + (self.per is not None)

    @property
    def attributes(self) -> frozenset[str]:
        names = _extent(self.parts)[1]
        return names if self.per is None else names | {self.per.attribute}

    def without(self, part: Condition) -> "Term":
        return self._replace(parts=self.parts - {part})

    def narrowed(self, clause: Condition) -> "Term":
        """With one more clause. It replaces a bound on the same side, and joins a list."""
        parts, name = self.parts, getattr(clause, "attribute", None)
        for part in (p for p in self.parts if getattr(p, "attribute", None) == name):
            if isinstance(part, Bound) and isinstance(clause, Bound):
                parts -= {part} if part.is_lower == clause.is_lower else set()
            elif isinstance(part, In) and isinstance(clause, In):
                parts, clause = parts - {part}, _both_lists(part, clause)
        return self._replace(parts=parts | {clause})


def _both_lists(one: In, other: In) -> In:
    """The values that meet both, or if none do, the second list."""
    if one.negated and other.negated:
        return replace(one, values=tuple(sorted({*one.values, *other.values})))
    taken, sieve = (other, one) if one.negated else (one, other)
    values = tuple(value for value in taken.values if (value in sieve.values) != sieve.negated)
    return replace(taken, values=values) if values else other


@lru_cache(maxsize=1 << 13)
def _extent(parts: frozenset[Condition]) -> tuple[int, frozenset[str]]:
    when = All(tuple(parts))
    return size(when), frozenset(attributes_of(when))


@dataclass(frozen=True, eq=False)
class TermValues:
    """What terms give each of some cases: 0 or 1, or the units of an attribute."""

    cases: Cases
    _masks: dict[Condition, Mask] = field(default_factory=dict)
    _units: dict[PerUnit, Floats] = field(default_factory=dict)

    def mask(self, term: Term) -> Mask:
        if len(self._masks) * self.cases.rows > _MOST_REMEMBERED_BYTES:
            self._masks.clear()
        mask = None
        for part in term.parts:
            if (own := self._masks.get(part)) is None:
                own = self._masks[part] = matches(part, self.cases)
            mask = own if mask is None else mask & own
        return np.ones(self.cases.rows, dtype=bool) if mask is None else mask

    def units(self, per: PerUnit) -> Floats:
        """In ranges of the attribute, so that one ridge suits every term."""
        if per not in self._units:
            column = self.cases.columns[per.attribute]
            assert isinstance(column, Numbers)
            self._units[per] = per.units(column.values) / span(per)
        return self._units[per]

    def matrix(self, terms: Sequence[Term]) -> NDArray[np.bool_ | np.float64]:
        """[term, case]"""
        masks = np.array([self.mask(term) for term in terms])
        if all(term.per is None for term in terms):
            return masks
        values = masks.astype(np.float64)
        for row, term in zip(values, terms, strict=True):
            if term.per is not None:
                row *= self.units(term.per)
        return values


def span(per: PerUnit) -> float:
    return (per.high - per.low) / 2 or 1.0


def columns_of(terms: Sequence[Term]) -> Positions:
    return np.array([term.column for term in terms], dtype=np.intp)


def in_order(term: Term) -> list[Condition]:
    """A set's own order changes from run to run."""
    return sorted(term.parts, key=repr) if len(term.parts) > 1 else list(term.parts)


def per_unit(column: Numbers, counts: NDArray[np.int64]) -> PerUnit | None:
    """The range leaves out a few far outliers, which would steer the points and be scaled by them.

    The search counts the units from 0, or from the range's start where 0 is far off. Under a
    condition one term can then scale an amount up, which is how most conditions act on one.
    """
    known = np.isfinite(column.values)
    order = np.argsort(column.values[known])
    values, below = column.values[known][order], np.cumsum(counts[known][order])
    if np.count_nonzero(np.diff(values)) < 2:
        return None
    shares = np.array([tuning.OUTLYING_SHARE, 0.25, 0.5, 0.75, 1 - tuning.OUTLYING_SHARE])
    least, lower, median, upper, most = values[np.searchsorted(below, shares * below[-1])].tolist()
    reach = 3 * (upper - lower)
    held = values[(values >= min(least, lower - reach)) & (values <= max(most, upper + reach))]
    if held[0] == held[-1]:
        return None
    low, high = float(held[0]), float(held[-1])
    origin = 0.0 if max(low, -high) <= tuning.NEAR_ZERO * (high - low) else low
    return PerUnit(column.attribute.name, low, high, short(median, upper - lower), origin)


def short(number: float, spread: float) -> float:
    """A typical value, without the decimals that mean nothing beside the spread of the others."""
    return round(number, max(0, 2 - math.floor(math.log10(spread)))) if spread else number


def through_tails(
    cases: Cases, response: Response, terms: Sequence[Term], weights: Floats, kept: Sequence[Term]
) -> tuple[list[Term], Floats]:
    """Each slope goes on through the outliers of its attribute, as far as they keep to its line."""
    terms = list(terms)
    for name in sorted({t.per.attribute for t in terms if t.per and t not in kept}):
        column = cases.columns[name]
        assert isinstance(column, Numbers)
        for end, way in (("low", -1), ("high", 1)):
            own = [n for n, t in enumerate(terms) if t.per and t.per.attribute == name]
            edge = way * max(way * getattr(terms[n].per, end) for n in own)
            own = [n for n in own if getattr(terms[n].per, end) == edge and terms[n] not in kept]
            rows = np.flatnonzero(np.isfinite(column.values) & (way * column.values > way * edge))
            if not len(rows):
                continue
            tail, holds = TermValues(cases.take(rows)), np.append(edge, column.values[rows])
            holds = np.quantile(way * holds, np.linspace(1, 0, _HOLDS_TRIED), method="nearest")
            trials = [_held_at(terms, weights, own, end, way * hold) for hold in holds.tolist()]
            judge = response.take(rows)
            losses = [judge.loss(judge.scores(tail.matrix(t), columns_of(t), w)) for t, w in trials]
            terms, weights = trials[int(np.argmin(losses))]
    return terms, weights


def _held_at(
    terms: Sequence[Term], weights: Floats, numbers: Sequence[int], end: str, hold: float
) -> tuple[list[Term], Floats]:
    """The same slopes, with one end of their range moved."""
    terms, weights = list(terms), weights.copy()
    for number in numbers:
        per = terms[number].per
        assert per is not None
        longer = replace(per, low=hold) if end == "low" else replace(per, high=hold)
        terms[number] = terms[number]._replace(per=longer)
        weights[number] *= span(longer) / span(per)
    return terms, weights
