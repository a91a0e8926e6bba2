"""Points for each unit of a number: where they are counted from, and how far they are followed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from srgtool.points import tuning
from srgtool.points.glm import Response
from srgtool.points.terms import Term, TermValues, columns_of, span
from srgtool.rules.scorecard import PerUnit
from srgtool.scheme.cases import Cases, Numbers
from srgtool.training.cuts import Floats

_HOLDS_TRIED = 16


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
    return PerUnit(column.attribute.name, low, high, median, origin)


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
