"""How far some rows lie from others, in standard errors.

Every figure comes from sums, as an array [sum, period, ...], so the same lines score one segment
or all the extensions of a beam.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from srgtool.training.cuts import Floats

# The first axis of the sums. Over rows: weight, weight × value, weight × value², weight², and 1.
WEIGHT, TOTAL, SQUARES, GRAIN, ROWS = range(5)
_TINY = 1e-12


def row_terms(values: Floats, weights: Floats, rows: Any = 1, drawn: Any = 1) -> Floats:
    """[sum, row]. A row may stand for several `rows`, of which so many were `drawn`."""
    totals = weights * values
    grains = weights * weights / drawn
    return np.array([weights, totals, totals * values, grains, np.broadcast_to(rows, len(values))])


def mean(sums: Floats) -> Floats:
    return np.asarray(sums[TOTAL] / np.maximum(sums[WEIGHT], _TINY))


def variance(sums: Floats) -> Floats:
    return np.maximum(sums[SQUARES] / np.maximum(sums[WEIGHT], _TINY) - mean(sums) ** 2, 0)


def effective_rows(sums: Floats) -> Floats:
    """How many rows of equal weight would be as sure as these."""
    return np.maximum(sums[WEIGHT] ** 2 / np.maximum(sums[GRAIN], _TINY**2), _TINY)


def evidence(z: float) -> float:
    """−ln p, of lying so far above chance."""
    p = math.erfc(z / math.sqrt(2)) / 2
    return -math.log(p) if p else z * z / 2


@dataclass(frozen=True)
class Contrast:
    """With one period it compares values, and with two their changes. Signs follow `inside`."""

    is_rate: bool
    periods: int

    def apart(self, inside: Floats, around: Floats) -> Floats:
        """How far the rows `inside` lie from the others `around` them."""
        rest = around - inside
        if self.periods == 1:
            return self._between(inside[:, 0], rest[:, 0])
        changes = [mean(sums[:, 1]) - mean(sums[:, 0]) for sums in (inside, rest)]
        noise = sum(
            variance(s.sum(axis=1)) * (1 / effective_rows(s)).sum(axis=0) for s in (inside, rest)
        )
        known = np.minimum(inside[ROWS], rest[ROWS]).min(axis=0) > 0.5
        return np.asarray(known * (changes[0] - changes[1]) / np.sqrt(noise + _TINY))

    def strength(self, inside: Floats, around: Floats) -> Floats:
        """How far the value lies from that of all `around`, or else from what it was."""
        if self.periods == 2:
            return self._between(inside[:, 1], inside[:, 0])
        others = np.maximum(1 - inside[WEIGHT, 0] / np.maximum(around[WEIGHT, 0], _TINY), 0)
        return np.asarray(self.apart(inside, around) * np.sqrt(others))

    def score(self, inside: Floats, around: Floats, sign: Any) -> Floats:
        """`strength` in the direction of `sign`. A change that all rows share is no segment's."""
        strength = sign * self.strength(inside, around)
        if self.periods == 1:
            return np.asarray(strength)
        return np.asarray(np.minimum(strength, sign * self.apart(inside, around)))

    def _between(self, one: Floats, other: Floats) -> Floats:
        """Each usual test overstates some small or skewed groups, so the lesser of two counts."""
        n, m = effective_rows(one), effective_rows(other)
        gap = (mean(one) - mean(other)) * (np.minimum(one[ROWS], other[ROWS]) > 0.5)
        pooled = gap**2 / (variance(one + other) * (1 / n + 1 / m) + _TINY**2)
        if self.is_rate:
            rate = (n * mean(one) + m * mean(other)) / (n + m)
            second = 2 * (n * _surprise(mean(one), rate) + m * _surprise(mean(other), rate))
        else:
            second = gap**2 / (variance(one) / n + variance(other) / m + _TINY**2)
        return np.asarray(np.sign(gap) * np.sqrt(np.clip(second, 0, pooled)))


def _surprise(rate: Floats, expected: Floats) -> Floats:
    """The Kullback-Leibler divergence, of which the G test is made."""
    p, q = (np.clip(share, _TINY, 1 - _TINY) for share in (rate, expected))
    return np.asarray(p * np.log(p / q) + (1 - p) * np.log((1 - p) / (1 - q)))
