"""Seeded samples of the training cases."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from srgtool.training.bits.bitsets import Tally
from srgtool.training.rows.training_cases import TrainingCases

MOST_CASES = 250_000
_STEPS = 16


def lots(count: int, seed: int, draw: int) -> NDArray[np.float64]:
    """A number in [0, 1) for each case, by the SplitMix64 hash.

    numpy's generators may change between its releases, and the rules would change with them.
    """
    start = (seed * 0xD1342543DE82EF95 + draw * 0xDA942042E4DD58B5) % 2**64
    state = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    state += np.uint64(start)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state ^= state >> np.uint64(shift)
        state *= np.uint64(factor)
    return (state >> np.uint64(11)) / 2.0**53


def thinned(training: TrainingCases, weights: Tally, seed: int) -> tuple[TrainingCases, Tally]:
    """About MOST_CASES of the cases, weighted to stand for all. Small classes stay whole."""
    if training.cases.sampling is not None:
        return replace(training, counts=training.drawn), weights
    if training.cases.rows <= MOST_CASES:
        return training, weights
    sizes = np.bincount(training.labels, minlength=len(training.classes))
    ranked = np.sort(sizes)
    caps = (MOST_CASES - np.cumsum(ranked) + ranked) / np.arange(len(ranked), 0, -1)
    cap = max(1.0, caps[np.argmax(ranked > caps)])
    scale = np.rint(_STEPS * np.maximum(1, sizes / cap)).astype(np.int64)[training.labels]
    # A case that stands for many rows is as likely to be drawn as one of its rows would be.
    chance = np.minimum(_STEPS * training.counts / scale, 1)
    drawn = np.flatnonzero(lots(training.cases.rows, seed, 0) < chance)
    sample = training.take(drawn)
    counts = np.maximum(1, np.rint(sample.counts * _STEPS / scale[drawn])).astype(np.int64)
    sample_weights = np.rint(weights[drawn] * _STEPS / chance[drawn]).astype(np.int64)
    return TrainingCases(sample.cases, counts, sample.classes, sample.labels), sample_weights
