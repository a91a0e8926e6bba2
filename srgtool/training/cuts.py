"""The ranks of an ordered attribute, where to cut them, and how to write the cut."""

import ctypes
import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.cases import Numbers
from srgtool.scheme.model import Attribute
from srgtool.table import arrow

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]
Ranks = tuple[NDArray[Any], Positions]

_FINE_STEPS = 256
_EVEN_CUTS = 12
_SPLIT_ROUNDS = 4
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


def tidy_bound(low: float, high: float) -> float:
    """The finite number with the fewest digits that parts `low`, and all below it, from `high`.

    Of those it is the nearest to the middle. It keeps clear of both values, so that no case moves
    when they pass through 32 bits. Only a whole `low`, which passes unchanged, may be the bound.
    """
    if low <= 0 < high:
        return 0.0
    if low == -math.inf:
        low = max(high - max(1, abs(high)), -sys.float_info.max)
    if high == math.inf:
        high = min(low + max(1, abs(low)), sys.float_info.max)
    between = []
    for number in _roundings(low, high):
        if number == low and number.is_integer():
            return number
        if low < number < high:
            if _single(low) != _single(number) != _single(high):
                return number
            between.append(number)
    return between[0] if between else low


def bound_between(attribute: Attribute, low: float, high: float) -> float | str:
    """`tidy_bound` as it stands in a rule, or `low` itself where that reads better."""
    number = tidy_bound(low, high)
    if (
        attribute.reading.units and low > -math.inf
    ):  # 8 months, though 0.7 years is the tidier number
        number = min(number, low, key=lambda n: len(attribute.spell(n)))
    bound = attribute.to_bound(number)
    # A date is written to a fixed precision, which may move it past a neighbour.
    moved = attribute.is_date and not low <= attribute.to_number(bound) < high
    return attribute.to_bound(low) if moved else bound


def _roundings(low: float, high: float) -> Iterator[float]:
    middle = low / 2 + high / 2
    coarsest = math.floor(math.log10(max(abs(low), abs(high))))
    for places in range(-coarsest, 17 - coarsest):
        for number in (middle, low):
            with suppress(OverflowError):
                yield float(round(number, places))


def _single(number: float) -> float:
    return ctypes.c_float(number).value


def digits(number: float) -> int:
    """How many significant digits `number` takes to write."""
    return len(repr(abs(number)).split("e")[0].replace(".", "").strip("0"))


def on_dial(column: Numbers, place: float) -> float:
    """A place in [0, period) as the column writes it: December is 12, and midnight may be 0."""
    period = column.attribute.period
    return period if period and place == 0 and (column.values == period).any() else place


def choose_cuts(ranks: Positions, labels: NDArray[np.integer], weights: Floats) -> Positions:
    """Up to about 30 ranks to cut after: even quantiles, and the splits that separate classes.

    Every class counts alike in the quantiles, so a rare class's range is cut as finely as any.
    """
    distinct, classes = int(ranks.max()) + 1, int(labels.max()) + 1
    if distinct <= _EVEN_CUTS + 2**_SPLIT_ROUNDS:
        return np.arange(distinct - 1)
    balanced = weights / np.bincount(labels, weights)[labels]
    mass = np.cumsum(np.bincount(ranks, balanced), dtype=np.float64)
    ends = _quantile_ends(mass, _FINE_STEPS) if distinct > _FINE_STEPS else np.arange(distinct - 1)
    steps = np.searchsorted(ends, np.arange(distinct))[ranks]
    table = np.bincount(steps * classes + labels, weights, (len(ends) + 1) * classes)
    splits = _class_splits(table.reshape(-1, classes).astype(np.float64))
    return np.array(sorted({*ends[splits].tolist(), *_quantile_ends(mass, _EVEN_CUTS).tolist()}))


def _quantile_ends(mass: Floats, steps: int) -> Positions:
    reached = np.searchsorted(mass, mass[-1] * np.arange(1, steps) / steps)
    # A value that fills several steps, such as a common zero, is cut off on both sides.
    heavy = reached[1:][reached[1:] == reached[:-1]]
    ends = np.flatnonzero(np.bincount(np.concatenate([reached, heavy[heavy > 0] - 1])))
    return ends[ends < len(mass) - 1]


def _class_splits(table: Floats) -> Positions:
    """Split each stretch of the table's rows where its Gini impurity falls most, a few times."""
    below = np.vstack([np.zeros(table.shape[1]), np.cumsum(table, axis=0)])
    edges, inner = np.array([0, len(table)]), np.arange(1, len(table))
    for _ in range(_SPLIT_ROUNDS):
        stretch = np.searchsorted(edges, inner, side="right") - 1
        left, right = below[inner] - below[edges[stretch]], below[edges[stretch + 1]] - below[inner]
        gain = _purity(left) + _purity(right) - _purity(left + right)
        order = np.lexsort((-gain, stretch))
        best = order[np.diff(stretch[order], prepend=-1) > 0]
        edges = np.sort(np.concatenate([edges, inner[best[gain[best] > 1e-9]]]))
    return edges[1:-1] - 1


def _purity(counts: Floats) -> Floats:
    return (counts**2).sum(axis=1) / np.maximum(counts.sum(axis=1), 1e-12)
