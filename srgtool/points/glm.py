"""The target as a generalised linear model sees it: its loss, and the weights that lower it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.scorecard import Link
from srgtool.training.cuts import Floats, Positions, ranks_of
from srgtool.training.rows.samples import lots

_MOST_STEPS = 30
_BLUR = 0.03
_CASES_AT_ONCE = 2048
_MERGED_FROM = 2000


@dataclass(frozen=True, eq=False)
class Response:
    """Scores and outcomes are [column of points, case]. Losses are in nats of evidence."""

    link: Link
    outcomes: Floats  # shares of classes, or the quantity
    weights: Floats

    @property
    def has_classes(self) -> bool:
        return self.link not in ("identity", "log")

    @property
    def columns(self) -> int:
        """Of points. There is an intercept for each row of the outcomes."""
        return len(self.outcomes)

    def take(self, rows: Positions) -> "Response":
        return replace(self, outcomes=self.outcomes[:, rows], weights=self.weights[rows])

    def means(self, scores: Floats) -> Floats:
        if self.link == "identity":
            return scores
        if self.link == "softmax":
            odds = np.exp(scores - scores.max(axis=0))
            return odds / odds.sum(axis=0)
        odds = np.exp(np.minimum(scores, 50))
        return odds if self.link == "log" else odds / (1 + odds)

    def variances(self, means: Floats) -> Floats:
        if self.link == "identity":
            return np.ones_like(means)
        return means if self.link == "log" else means * (1 - means)

    def intercepts(self) -> Floats:
        """The scores that fit best with no terms."""
        means = np.average(self.outcomes, axis=1, weights=self.weights)
        if self.link == "identity":
            return means
        return np.log(means / (1 - means) if self.link == "logit" else means)

    def explainable(self) -> float:
        """For a quantity, about how much of the loss a perfect model would save."""
        mean = np.average(self.outcomes[0], weights=self.weights)
        return float(self.weights @ (self.outcomes[0] - mean) ** 2) / 2

    def derivatives(self, scores: Floats, blurred: bool = False) -> tuple[Floats, Floats]:
        """Each case's error, and how certain its score is: the loss's first two derivatives."""
        means = self.means(scores)
        variances = self.variances(self._blurred(means) if blurred else means)
        return self.weights * (self.outcomes - means), self.weights * variances

    def _blurred(self, means: Floats) -> Floats:
        """Where a class is nearly sure the loss is flat, and a large change would look free."""
        if not self.has_classes:
            return means
        return means + _BLUR * (np.average(self.outcomes, 1, self.weights)[:, None] - means)

    def loss(self, scores: Floats) -> float:
        return float(self.losses(scores).sum())

    def losses(self, scores: Floats) -> Floats:
        """Up to a constant. The log link has Poisson's loss, which keeps the mean right."""
        if self.link == "softmax":
            top = scores.max(axis=0)
            whole = top + np.log(np.exp(scores - top).sum(axis=0))
        elif self.link == "logit":
            whole = np.maximum(scores[0], 0) + np.log1p(np.exp(-np.abs(scores[0])))
        else:
            whole = np.exp(np.minimum(scores[0], 500)) if self.link == "log" else scores[0] ** 2 / 2
        return self.weights * (whole - (self.outcomes * scores).sum(axis=0))

    def quadratic(
        self, values: NDArray[Any], columns: Positions, scores: Floats, rough: bool = False
    ) -> tuple[Floats, Floats]:
        """How fast each term's weight lowers the loss, and the loss's second derivatives.

        `rough` ones are for choosing among many terms.
        """
        means = self.means(scores)
        errors = self.weights * (self.outcomes - means)
        means = self._blurred(means) if rough else means
        kind: Any = np.float32 if rough and values.dtype == bool else np.float64
        roots = np.sqrt(self.weights * (means if len(means) > 1 else self.variances(means)))
        slopes, curvature = np.zeros(len(values)), np.zeros((len(values), len(values)))
        for start in range(0, len(self.weights), _CASES_AT_ONCE):
            part = slice(start, start + _CASES_AT_ONCE)
            block = values[:, part].astype(kind)
            slopes += (block @ errors[:, part].T.astype(kind))[np.arange(len(values)), columns]
            if len(means) == 1:
                block *= roots[0, part].astype(kind)
                curvature += block @ block.T
                continue
            block *= roots[:, part].astype(kind)[columns]
            curvature += (block @ block.T) * (columns[:, None] == columns)
            block *= np.sqrt(means[:, part]).astype(kind)[columns]
            curvature -= block @ block.T
        return slopes, curvature

    def scores(self, values: NDArray[Any], columns: Positions, weights: Floats) -> Floats:
        spread = np.zeros((len(self.outcomes), len(weights)))
        spread[columns, np.arange(len(weights))] = weights
        return spread @ values

    def merged(self, values: NDArray[Any]) -> tuple["Response", Floats, Positions]:
        """Cases that the terms cannot tell apart as one: their response, values and positions."""
        cases = values.shape[1]
        if values.dtype != bool or cases < _MERGED_FROM:
            return self, values.astype(np.float64), np.arange(cases)
        keys = np.zeros(cases, dtype=np.int64)
        for start, salt in zip(range(0, len(values), 8), lots(len(values), 0, 2), strict=False):
            octet = np.zeros(cases, dtype=np.uint8)
            for mask in values[start : start + 8]:
                octet += octet + mask
            keys += octet * np.int64(salt * 2**53)
        _, cells = ranks_of(keys)
        weights = np.bincount(cells, self.weights).astype(np.float64)
        examples = np.empty(len(weights), dtype=np.intp)
        examples[cells] = np.arange(cases)
        sums = np.array([np.bincount(cells, self.weights * row) for row in self.outcomes])
        response = replace(self, outcomes=sums / np.maximum(weights, 1e-300), weights=weights)
        return response, values[:, examples].astype(np.float64), cells

    def fitted(
        self,
        values: Floats,
        columns: Positions,
        ridge: Floats,
        start: Floats,
        signs: Floats | float = 0,
        offsets: Floats | float = 0,
    ) -> tuple[Floats, float]:
        """By Newton's method, the weights with the least loss + ridge, and that sum.

        One whose sign is not that in `signs` is held at 0.
        """

        def trial(weights: Floats) -> tuple[Floats, Floats, float]:
            scores = self.scores(values, columns, weights) + offsets
            return weights, scores, self.loss(scores) + float(ridge @ weights**2) / 2

        weights, scores, loss = trial(start)
        for _ in range(_MOST_STEPS):
            slopes, curvature = self.quadratic(values, columns, scores)
            slopes -= ridge * weights
            step = np.linalg.solve(curvature + np.diag(ridge), slopes)
            promised = float(step @ slopes) / 2
            better = next(
                (t for n in range(20) if (t := trial(weights + step / 2**n))[2] <= loss), None
            )
            weights, scores, loss = better or (weights, scores, loss)
            if better is None or promised < 0.02 or self.link == "identity":
                break
        if (weights * signs).min() < 0:
            free = np.arange(len(weights)) != np.argmin(weights * signs)
            start, signs, weights = weights[free], np.asarray(signs)[free], np.zeros(len(free))
            parts = values[free], columns[free], ridge[free]
            weights[free], loss = self.fitted(*parts, start, signs, offsets)
        return weights, loss


class OrdinalResponse(Response):
    """Ordered classes by proportional odds. An outcome is the share above each cut-off.

    The first score is the log odds of being above the first cut-off. Each other holds only an
    intercept, which is added to that for its own cut-off.
    """

    @property
    def columns(self) -> int:
        return 1

    def _log_odds(self, scores: Floats) -> Floats:
        return np.vstack([scores[:1], scores[:1] + scores[1:]])

    def means(self, scores: Floats) -> Floats:
        return super().means(self._log_odds(scores))

    def intercepts(self) -> Floats:
        above = np.average(self.outcomes, axis=1, weights=self.weights)
        odds = np.log(above / (1 - above))
        return np.append(odds[0], odds[1:] - odds[0])

    @cached_property
    def _shares(self) -> Floats:
        """The weight of each class, as [class, case]."""
        return -np.diff(self.outcomes, axis=0, prepend=1, append=0) * self.weights

    def _widths(self, scores: Floats) -> Floats:
        """In log odds, those of the classes between two cut-offs."""
        return np.clip(-np.diff(self._log_odds(scores[:, :1])[:, 0]), 1e-9, 50)

    def losses(self, scores: Floats) -> Floats:
        """A class's loss is those of being above one cut-off and below the next, and one for how
        close together the two are."""
        odds, shares = self._log_odds(scores), self._shares
        sides = (shares[:-1] + shares[1:]) * np.logaddexp(0, odds) - shares[1:] * odds
        return np.asarray(
            sides.sum(axis=0) - np.log(-np.expm1(-self._widths(scores))) @ shares[1:-1]
        )

    def _by_cutoff(self, scores: Floats, blurred: bool) -> tuple[Floats, Floats]:
        means, beside = self.means(scores), self._shares[:-1] + self._shares[1:]
        variances = self.variances(self._blurred(means) if blurred else means)
        return self._shares[1:] - beside * means, beside * variances

    def derivatives(self, scores: Floats, blurred: bool = False) -> tuple[Floats, Floats]:
        errors, certainty = self._by_cutoff(scores, blurred)
        return errors.sum(axis=0, keepdims=True), certainty.sum(axis=0, keepdims=True)

    def quadratic(
        self, values: NDArray[Any], columns: Positions, scores: Floats, rough: bool = False
    ) -> tuple[Floats, Floats]:
        errors, certainty = self._by_cutoff(scores, rough)
        # [term, cut-off]: whether the term's weight moves those log odds.
        moves = ((columns[:, None] == 0) | (columns[:, None] == np.arange(len(errors)))) * 1.0
        pulls, masses = np.zeros((2, *moves.shape))
        curvature, roots = np.zeros((len(values), len(values))), np.sqrt(certainty.sum(axis=0))
        for start in range(0, len(self.weights), _CASES_AT_ONCE):
            part = slice(start, start + _CASES_AT_ONCE)
            block = values[:, part].astype(np.float64)
            pulls += block @ errors[:, part].T
            masses += block @ certainty[:, part].T
            block *= roots[part]
            curvature += block @ block.T
        # An intercept of a later cut-off is 1 in every case, but counts at that cut-off alone.
        later = np.flatnonzero(columns)
        curvature[:, later] = (masses * moves)[:, columns[later]]
        curvature[later] = curvature[:, later].T
        widening, narrowness = -np.diff(moves), 1 / np.expm1(self._widths(scores))
        pushes = self._shares[1:-1].sum(axis=1) * narrowness
        curvature += (widening * pushes * (1 + narrowness)) @ widening.T
        return (pulls * moves).sum(axis=1) + widening @ pushes, curvature
