"""The distinct values of a column, in order, and each value's rank among them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.table import arrow

Ranks = tuple[NDArray[Any], NDArray[np.intp]]

_SAMPLE = 4096


def ranks_of(values: NDArray[Any]) -> Ranks:
    """What `np.unique(values, return_inverse=True)` gives.

    Most columns repeat their values, and hashing those first leaves few to sort.
    """
    if len(values) < _SAMPLE or not _repeats(values):
        return np.unique(values, return_inverse=True)
    unsorted, codes = arrow.distinct(arrow.number_array(values))
    distinct, ranks = np.unique(arrow.to_numpy(unsorted, values.dtype.type), return_inverse=True)
    return distinct, ranks.take(codes)


def _repeats(values: NDArray[Any]) -> bool:
    """Whether most values seem to have a twin, by the pairs that meet in a sample."""
    sample = np.sort(values[:: len(values) // _SAMPLE])
    pairs = np.count_nonzero(sample[1:] == sample[:-1])
    return bool(pairs * len(values) > len(sample) ** 2 / 2)
