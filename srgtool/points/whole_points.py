"""From weights to points that a person can add up, at little cost in loss."""

import math
from dataclasses import dataclass

import numpy as np

from srgtool.points import tuning
from srgtool.points.glm import Response
from srgtool.rules.scorecard import CreditScale
from srgtool.training.cuts import Floats, Positions

_UNITS = [
    round(step * 10**power, 6)
    for power in (0, -1, -2)
    for step in (8, 6, 5, 4, 3, 2.5, 2, 1.5, 1.2, 1)
]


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


def whole_points(weighing: Weighing) -> tuple[Floats, float, Floats]:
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


def credit_points(weighing: Weighing, credit: CreditScale) -> tuple[Floats, float, Floats]:
    """The same on a credit scale, whose unit is given and whose start must be whole too."""
    unit = math.log(2) / credit.pdo
    steps = np.full(len(weighing.weights) - 1, unit)
    weights = _on_grid(weighing, weighing.covariance(), steps, np.inf)
    (intercept,), _ = weighing.completed(weights)
    start = round(credit.score - (intercept + math.log(credit.odds)) / unit)
    intercept = round((credit.score - start) * unit - math.log(credit.odds), 10)
    return np.array([intercept]), float(f"{unit:.10g}"), np.rint(weights[1:] / unit)


def round_amounts(weighing: Weighing, worth: Floats) -> tuple[Floats, Floats]:
    """The intercept, and each `weight × worth` to the two or three digits that the data support."""
    covariance = weighing.covariance()
    amounts = np.maximum(np.abs(weighing.weights[1:] * worth), 1e-300)
    errors = np.sqrt(np.abs(covariance.diagonal()[1:])) * worth
    steps = 10 ** np.floor(np.log10(np.clip(errors, amounts / 100, amounts / 10)))
    weights = _on_grid(weighing, covariance, steps / worth, np.inf)
    rounded = [float(f"{amount:.6g}") for amount in weights[1:] * worth]
    return weighing.completed(weights)[0], np.array(rounded)


def to_digits(number: float, scale: float) -> float:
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
