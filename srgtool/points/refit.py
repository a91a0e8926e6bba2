"""A card's weights on every row of a table that its search saw only a sample of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from srgtool.points.card_target import CardTarget
from srgtool.points.terms import Term, TermValues, columns_of
from srgtool.points.whole_points import Weighing
from srgtool.rules.level_masks import positions_of
from srgtool.scheme.cases import Cases
from srgtool.training.cuts import Floats
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import true_weights

_MOST_PASSES = 8
# Newton's method squares the error, so after a step this short what is left is lost in rounding.
_SHORT_STEP, _LONGEST_STEP = 0.2, 1.5


@dataclass(frozen=True, eq=False)
class _Derivatives:
    slopes: Floats
    curvature: Floats

    def __add__(self, other: "_Derivatives") -> "_Derivatives":
        return _Derivatives(self.slopes + other.slopes, self.curvature + other.curvature)


def rows_matched(terms: Sequence[Term], training: TrainingCases) -> NDArray[np.int64]:
    assert training.whole is not None
    return training.whole.total(partial(_matched, tuple(terms)), _attributes(terms))


def _matched(terms: Sequence[Term], cases: Cases) -> NDArray[np.int64]:
    return np.array([np.count_nonzero(mask) for mask in map(TermValues(cases).mask, terms)])


def _attributes(terms: Sequence[Term]) -> list[str]:
    return sorted(set[str]().union(*(term.attributes for term in terms)))


def on_every_row(
    weighing: Weighing, terms: Sequence[Term], target: CardTarget, training: TrainingCases
) -> Weighing:
    """One pass for each of Newton's steps. From the weights of a sample, one is usually enough."""
    assert training.whole is not None
    response, weights, signs = weighing.response, weighing.weights, weighing.signs
    unit = float(response.weights.sum() / true_weights(training).sum())
    for _ in range(_MOST_PASSES):
        task = partial(_derivatives, tuple(terms), target, training.classes, weights)
        found = training.whole.total(task, _attributes(terms))
        slopes = unit * found.slopes - weighing.ridge * weights
        step = _step(slopes, unit * found.curvature + np.diag(weighing.ridge), weights, signs)
        length = 0 if target.link == "identity" else np.abs(step).max()
        weights = weights + step / max(1, length / _LONGEST_STEP)
        if length < _SHORT_STEP:
            break
    # Rounding goes by the sample's cases, with the outcomes that all the rows lead one to expect.
    expected = response.means(response.scores(weighing.values, weighing.columns, weights))
    return replace(weighing, response=replace(response, outcomes=expected), weights=weights)


def _step(slopes: Floats, curvature: Floats, weights: Floats, signs: Floats) -> Floats:
    """A weight that would get a sign that is not allowed goes to 0."""
    free = np.ones(len(weights), dtype=bool)
    while True:
        step = np.where(free, 0, -weights)
        rest = (slopes - curvature @ step)[free]
        step[free] = np.linalg.solve(curvature[np.ix_(free, free)], rest)
        if (leaning := (weights + step) * signs).min() >= 0:
            return step
        free[leaning.argmin()] = False


def _derivatives(
    terms: Sequence[Term],
    target: CardTarget,
    classes: tuple[str, ...],
    weights: Floats,
    cases: Cases,
) -> _Derivatives:
    labels = np.zeros(cases.rows, dtype=np.int32)
    if (column := cases.target) is not None:
        known = positions_of(classes)
        labels = np.array([known.get(name, -1) for name in column.levels]).take(column.codes)
    training = TrainingCases(cases, np.ones(cases.rows, dtype=np.int64), classes, labels)
    response = target.response(training, true_weights(training))
    response, values, _ = response.merged(TermValues(cases).matrix(terms))
    columns = columns_of(terms)
    scores = response.scores(values, columns, weights)
    return _Derivatives(*response.quadratic(values, columns, scores))
