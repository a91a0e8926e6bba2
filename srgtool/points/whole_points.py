"""From a draft to points that a person can add up: its weights on every row, and their rounding."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from srgtool.points import tuning
from srgtool.points.card_problem import CardProblem
from srgtool.points.card_target import (
    CardTarget,
)
from srgtool.points.glm import Response
from srgtool.points.search.card_search import CardDraft, CardSearch
from srgtool.points.terms import Term, TermValues, columns_of, span, through_tails
from srgtool.points.true_lines import rules_of_terms
from srgtool.rules.level_masks import positions_of
from srgtool.rules.scorecard import CreditScale, Scorecard
from srgtool.scheme.cases import Cases
from srgtool.training.cuts import Floats, Positions
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import true_weights

_UNITS = [
    round(step * 10**power, 6)
    for power in (0, -1, -2)
    for step in (8, 6, 5, 4, 3, 2.5, 2, 1.5, 1.2, 1)
]
_MOST_PASSES = 8
# Newton's method squares the error, so after a step this short what is left is lost in rounding.
_SHORT_STEP, _LONGEST_STEP = 0.2, 1.5
_PER_CENT = 0.01


@dataclass(frozen=True, eq=False)
class Weighing:
    """Weights at their best, and the cases that judge any others. The intercepts come first."""

    response: Response
    values: Floats
    columns: Positions
    ridge: Floats
    signs: Floats
    weights: Floats

    @property
    def intercepts(self) -> int:
        return len(self.response.outcomes)

    def covariance(self) -> Floats:
        scores = self.response.scores(self.values, self.columns, self.weights)
        _, curvature = self.response.quadratic(self.values, self.columns, scores)
        return np.linalg.inv(curvature + np.diag(self.ridge)).astype(np.float64)

    def completed(self, weights: Floats) -> tuple[Floats, float]:
        """The best intercepts for the other weights, and the loss then."""
        first = self.intercepts
        offsets = self.response.scores(self.values[first:], self.columns[first:], weights[first:])
        parts = self.values[:first], self.columns[:first], self.ridge[:first], weights[:first]
        intercepts, loss = self.response.fitted(*parts, offsets=offsets)
        return intercepts, loss + float(self.ridge[first:] @ weights[first:] ** 2) / 2


def card_of(
    whole: CardProblem,
    target: CardTarget,
    search: CardSearch,
    draft: CardDraft,
    credit: CreditScale | None,
) -> Scorecard:
    terms, weighing = _weighed(whole, target, search, draft)
    link, cutoffs = target.link, np.zeros(0)
    if credit:
        intercepts, unit, points = _credit_points(weighing, credit)
    elif weighing.response.has_classes:
        intercepts, unit, points = _whole_points(weighing)
        if link == "ordinal":
            cutoffs = -(intercepts[0] + np.append(0, intercepts[1:])) / unit
            intercepts = np.zeros(1)
        intercepts = np.array([_to_digits(each, 1) for each in intercepts])
    else:
        unit, scale = (_PER_CENT, 1.0) if link == "log" else (1.0, target.spread)
        spans = np.array([1 if term.per is None else span(term.per) for term in terms[1:]])
        (intercept,), points = _round_amounts(weighing, scale / unit / spans)
        offset = math.log(target.spread) if link == "log" else target.centre
        intercepts = np.array([_to_digits(offset + scale * intercept, scale / 3)])
    return Scorecard(
        whole.training.cases.scheme.target,
        rules_of_terms(whole, terms[weighing.intercepts :], points, len(intercepts)),
        link,
        tuple(intercepts.tolist()),
        unit,
        cutoffs=tuple(_to_digits(cutoff, 10 / unit) for cutoff in cutoffs.tolist()),
        credit=credit,
    )


def _weighed(
    whole: CardProblem, target: CardTarget, search: CardSearch, draft: CardDraft
) -> tuple[list[Term], Weighing]:
    """The weights are fitted once more, on every case and with no error set aside."""
    training = whole.training
    response = target.response(training, whole.weights * search.evidence_of_case)
    terms, start = through_tails(training.cases, response, draft.terms, draft.weights, whole.kept)
    if training.whole is not None and whole.limits.cases:
        sound = _rows_matched(terms, training) >= whole.limits.cases
        sound[: len(search.empty.terms)] = True
        terms, start = list(compress(terms, sound)), start[sound]
    response, values, _ = response.merged(whole.values.matrix(terms))
    columns, ridges = columns_of(terms), search.ridges(terms)
    signs = np.array([whole.sign(term) or 0 for term in terms])
    weighing = Weighing(response, values, columns, ridges, signs, start)
    if training.whole is not None:
        return terms, _on_every_row(weighing, terms, target, training)
    weights, _ = response.fitted(values, columns, ridges, start, signs)
    return terms, replace(weighing, weights=weights)


def _whole_points(weighing: Weighing) -> tuple[Floats, float, Floats]:
    """Intercepts, a unit and points. Of units that do about equally well, the largest."""
    first = weighing.intercepts
    sizes, covariance = np.abs(weighing.weights[first:]), weighing.covariance()
    top = sizes.max(initial=0)
    # The largest weight may be cut to fit, if it is on cases that need no more.
    units = [unit for unit in _UNITS if top / (1.7 * tuning.MOST_POINTS) <= unit <= top] or [1.0]
    trials = []
    for unit in units:
        weights = _on_grid(weighing, covariance, np.full(len(sizes), unit), tuning.MOST_POINTS)
        intercepts, loss = weighing.completed(weights)
        trials.append((loss, intercepts, unit, np.rint(weights[first:] / unit)))
    least = min(trial[0] for trial in trials)
    _, intercepts, unit, points = next(
        trial for trial in trials if trial[0] <= least + max(0.25, tuning.AFFORDABLE * least)
    )
    common = math.gcd(*map(int, points)) or 1
    return intercepts, round(unit * common, 6), points / common


def _credit_points(weighing: Weighing, credit: CreditScale) -> tuple[Floats, float, Floats]:
    """The same on a credit scale, whose unit is given and whose start must be whole too."""
    unit = math.log(2) / credit.pdo
    steps = np.full(len(weighing.weights) - 1, unit)
    weights = _on_grid(weighing, weighing.covariance(), steps, np.inf)
    (intercept,), _ = weighing.completed(weights)
    start = round(credit.score - (intercept + math.log(credit.odds)) / unit)
    intercept = round((credit.score - start) * unit - math.log(credit.odds), 10)
    return np.array([intercept]), float(f"{unit:.10g}"), np.rint(weights[1:] / unit)


def _round_amounts(weighing: Weighing, worth: Floats) -> tuple[Floats, Floats]:
    """The intercept, and each `weight × worth` to the two or three digits that the data support."""
    covariance = weighing.covariance()
    amounts = np.maximum(np.abs(weighing.weights[1:] * worth), 1e-300)
    errors = np.sqrt(np.abs(covariance.diagonal()[1:])) * worth
    steps = 10 ** np.floor(np.log10(np.clip(errors, amounts / 100, amounts / 10)))
    weights = _on_grid(weighing, covariance, steps / worth, np.inf)
    rounded = [float(f"{amount:.6g}") for amount in weights[1:] * worth]
    return weighing.completed(weights)[0], np.array(rounded)


def _to_digits(number: float, scale: float) -> float:
    """`number` to a thousandth of `scale`, or a little finer."""
    return round(number, 3 - math.floor(math.log10(scale))) + 0.0


def _on_grid(weighing: Weighing, covariance: Floats, steps: Floats, most: float) -> Floats:
    """Each weight in turn goes to a multiple of its step, and those still free make up for it."""
    first, weights, free = weighing.intercepts, weighing.weights.copy(), covariance.copy()
    signs = weighing.signs[first:]
    lows, highs = np.where(signs > 0, 0, -most), np.where(signs < 0, 0, most)
    waiting = np.arange(len(steps))
    while len(waiting):
        # The weight that can least afford a step goes while most others are free.
        leeway = free.diagonal()[first + waiting] / steps[waiting] ** 2
        number = int(waiting[leeway.astype(np.float32).argmin()])
        waiting = waiting[waiting != number]
        at, step = first + number, steps[number]
        rounded = step * np.clip(np.rint(weights[at] / step), lows[number], highs[number])
        pull = free[at] / free[at, at]
        weights += pull * (rounded - weights[at])
        weights[at] = rounded
        free -= np.outer(pull, free[at])
        free[at] = free[:, at] = 0
    return weights


def _rows_matched(terms: Sequence[Term], training: TrainingCases) -> NDArray[np.int64]:
    assert training.whole is not None
    return training.whole.total(partial(_matched, tuple(terms)), _attributes(terms))


def _matched(terms: Sequence[Term], cases: Cases) -> NDArray[np.int64]:
    return np.array([np.count_nonzero(mask) for mask in map(TermValues(cases).mask, terms)])


def _attributes(terms: Sequence[Term]) -> list[str]:
    return sorted(set[str]().union(*(term.attributes for term in terms)))


def _on_every_row(
    weighing: Weighing, terms: Sequence[Term], target: CardTarget, training: TrainingCases
) -> Weighing:
    """After a search of a sample. Each of Newton's steps takes a pass, and one is often enough."""
    assert training.whole is not None
    response, weights, signs = weighing.response, weighing.weights, weighing.signs
    unit = float(response.weights.sum() / true_weights(training).sum())
    for _ in range(_MOST_PASSES):
        task = partial(_derivatives, tuple(terms), target, training.classes, weights)
        found = training.whole.total(task, _attributes(terms))
        slopes = unit * found[0] - weighing.ridge * weights
        step = _step(slopes, unit * found[1:] + np.diag(weighing.ridge), weights, signs)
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
) -> Floats:
    """The slopes, and under them the curvature, as one array that adds up over batches."""
    labels = np.zeros(cases.rows, dtype=np.int32)
    if (column := cases.target) is not None:
        known = positions_of(classes)
        labels = np.array([known.get(name, -1) for name in column.levels]).take(column.codes)
    training = TrainingCases(cases, np.ones(cases.rows, dtype=np.int64), classes, labels)
    response = target.response(training, true_weights(training))
    response, values, _ = response.merged(TermValues(cases).matrix(terms))
    columns = columns_of(terms)
    scores = response.scores(values, columns, weights)
    return np.vstack(response.quadratic(values, columns, scores))
