"""The codes that come from counting: frequencies, and estimates of the class."""

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.methods import Method

Counts = NDArray[np.int64]
Floats = NDArray[np.float64]


def frequencies(counts: Counts) -> Floats:
    """Each value's share of the rows."""
    return counts / max(1, counts.sum())


def block_middles(counts: Counts) -> Floats:
    """The middle of each value's block, when blocks as tall as their shares are stacked to 1.

    The largest lies at the bottom. Values of equal frequency keep their own blocks, and so
    their own codes.
    """
    order = np.argsort(-counts, kind="stable")
    middles = np.empty(len(counts))
    middles[order] = (np.cumsum(counts[order]) - counts[order] / 2) / max(1, counts.sum())
    return middles


def class_estimates(method: Method, hits: Counts, rows: Counts) -> tuple[Floats, float]:
    """A code for each value from its `rows` and its `hits` of the class, and one for any other."""
    all_hits, all_rows = int(hits.sum()), int(rows.sum())
    if method is Method.PROBABILITY_RATIO:
        # Half a case stands in for none, which keeps the ratio finite and its order right.
        overall = all_hits / max(all_rows - all_hits, 0.5)
        return np.where(rows > 0, hits / np.maximum(rows - hits, 0.5), overall), overall
    overall = all_hits / max(1, all_rows)
    means = np.where(rows > 0, hits / np.maximum(rows, 1), overall)
    if method is Method.JAMES_STEIN:
        trust = _james_stein_trust(means, rows, overall)
        means = np.where(rows > 0, trust * means + (1 - trust) * overall, overall)
    return means, overall


def _james_stein_trust(means: Floats, rows: Counts, overall: float) -> Floats:
    """The weight of a value's own mean against the overall one."""
    values, all_rows = int((rows > 0).sum()), int(rows.sum())
    # A column in which no value repeats says nothing about new rows.
    if values == all_rows:
        return np.zeros(len(means))
    overall_variance = overall * (1 - overall) * all_rows / (all_rows - 1)
    if values <= 3 or not overall_variance:
        return np.ones(len(means))
    variances = means * (1 - means) * rows / np.maximum(rows - 1, 1)
    return 1 - variances / (overall_variance + variances) * (values - 3) / (values - 1)


def fold_numbers(first_row: int, rows: int, folds: int, seed: int) -> NDArray[np.intp]:
    """A fold for each row, from its position alone, so that batches make no difference.

    Each run of `folds` rows has one in every fold, turned by a hash (SplitMix64) of the run.
    """
    positions = np.arange(first_row, first_row + rows, dtype=np.uint64)
    mixed = (positions // folds + np.uint64(seed % 2**32 << 32) + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> 27)) * np.uint64(0x94D049BB133111EB)
    return ((positions + (mixed >> 33)) % folds).astype(np.intp)
