"""How much each case counts."""

import numpy as np

from srgtool.errors import UsageError
from srgtool.training.bits.bitsets import Tally
from srgtool.training.mining_options import ClassWeight
from srgtool.training.training_cases import TrainingCases

# Weights become whole numbers: an average row, or the lightest class, gets this many steps.
_STEPS = 64
_MOST_UNEVEN = 1e6


def case_weights(training: TrainingCases, class_weight: ClassWeight = None) -> Tally:
    """A whole number for each case: its count of rows, unless rows or classes are weighted."""
    weights, given = training.counts, training.cases.weights
    if given is not None:
        scale = _STEPS * weights.sum() / given.sum()
        weights = np.maximum(1, np.rint(given * scale)).astype(np.int64)
    if class_weight is None:
        return weights
    if class_weight == "balanced":
        factors = 1 / np.maximum(1, np.bincount(training.labels, weights, len(training.classes)))
    elif isinstance(class_weight, str):
        raise UsageError("A class weight is `balanced`, or a weight for each class to change.")
    else:
        factors = np.ones(len(training.classes))
        for name, factor in class_weight.items():
            factors[training.class_number(name)] = factor
        if not (np.isfinite(factors).all() and factors.min() > 0):
            raise UsageError("A class weight must be a number above 0.")
    factors = np.minimum(factors / factors.min(), _MOST_UNEVEN)
    return weights * np.rint(factors * _STEPS).astype(np.int64)[training.labels]
