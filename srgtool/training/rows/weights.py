"""How much each case counts. Counting by bits needs whole numbers."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from srgtool.training.bits.bitsets import Tally
from srgtool.training.mining_options import ClassWeight
from srgtool.training.rows.training_cases import TrainingCases

Floats = NDArray[np.float64]

# Each doubling of the weights costs a search time. So an average row, or the lightest class, gets
# this many steps, unless a few times as many give the rows' weights exactly.
_STEPS, _MOST_STEPS = 64, 256
_MOST_UNEVEN = 1e6
# Exact weights add up to the first at most. Sums up to the second are exact in floating point.
_MOST_EXACT, _MOST_TOTAL = 2.0**42, 2.0**52
_SAME = 1e-12


def true_weights(training: TrainingCases) -> Floats:
    """Each case's weight as the table gives it, by which floors are judged."""
    given = training.cases.weights
    return training.counts.astype(np.float64) if given is None else given


def case_weights(training: TrainingCases, class_weight: ClassWeight = None) -> Tally:
    """A small whole number a case: its count of rows, unless rows or classes are weighted."""
    weights, given = training.counts, training.cases.weights
    if given is not None:
        rows = float(weights.sum())
        weights = _whole(given, _MOST_STEPS * rows, _STEPS * rows)
    if class_weight is None:
        return weights
    factors = _class_factors(training, weights, class_weight)
    return weights * np.rint(factors * _STEPS).astype(np.int64)[training.labels]


def exact_weights(training: TrainingCases, class_weight: ClassWeight = None) -> Tally:
    """Whole numbers in the weights' own proportions, or else true to 12 digits of their sum."""
    weights = true_weights(training)
    factors = _class_factors(training, weights, class_weight)
    if training.cases.weights is not None:
        return _whole(weights * factors[training.labels], _MOST_EXACT, _MOST_EXACT)
    # A factor common to a whole class costs the bits nothing, however large it is.
    room = _MOST_TOTAL / weights.sum()
    return training.counts * _whole(factors, room, room)[training.labels]


def _class_factors(
    training: TrainingCases, weights: Tally | Floats, class_weight: ClassWeight
) -> Floats:
    """What an error on each class costs, where the cheapest costs 1."""
    factors = np.ones(len(training.classes))
    if isinstance(class_weight, str):
        factors /= np.maximum(weights.min(), np.bincount(training.labels, weights, len(factors)))
    else:
        for name, factor in (class_weight or {}).items():
            factors[training.class_number(name)] = factor
    return np.minimum(factors / factors.min(), _MOST_UNEVEN)


def _whole(weights: Floats, most: float, otherwise: float) -> Tally:
    """The least whole numbers in these proportions, if they add up to `most` or less.

    If not, rounded ones that add up to about `otherwise`.
    """
    scaled = weights / weights.min()
    while scaled.sum() <= most:
        uneven = scaled[np.abs(scaled - np.rint(scaled)) > _SAME * scaled]
        if not len(uneven):
            return np.rint(scaled).astype(np.int64)
        denominator = Fraction(uneven.min()).limit_denominator(10**6).denominator
        scaled = scaled * max(2, denominator)
    return np.maximum(1, np.rint(weights * (otherwise / weights.sum()))).astype(np.int64)
