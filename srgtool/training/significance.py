"""How unlikely a table of counts would be if the class had nothing to do with its rows.

Evidence is −ln p, so a search that has n tries needs ln n more of it than a single test does.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Split = tuple[float, float]  # rows of one class, and of the others


@lru_cache(maxsize=1 << 12)
def enrichment(inside: Split, outside: Split) -> float:
    """The evidence that the class is commoner inside, by Fisher's exact test with a mid p."""
    (a, b), (c, d) = inside, outside
    if a * d <= b * c:
        return 0
    chance = log_choices(a + b, a) + log_choices(c + d, c) - log_choices(a + b + c + d, a + c)
    # More lopsided tables grow rarer at this rate or faster, which bounds their sum.
    rate = b * c / ((a + 1) * (d + 1))
    return max(0, -chance - math.log(1 / (1 - rate) - 0.5))


def log_choices(among: float, chosen: float) -> float:
    return math.lgamma(among + 1) - math.lgamma(chosen + 1) - math.lgamma(among - chosen + 1)


def independence(table: NDArray[Any]) -> float:
    """The p-value of a table of counts, by values and classes.

    Pearson's statistic overstates rare cells, and the G statistic small ones, so the lesser counts.
    """
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    freedom = (table.shape[0] - 1) * (table.shape[1] - 1)
    if freedom < 1:
        return 1
    expected = np.outer(table.sum(axis=1), table.sum(axis=0) / table.sum())
    pearson = ((table - expected) ** 2 / expected).sum()
    likelihood = 2 * (table * np.log(np.maximum(table, 1) / expected)).sum()
    statistic = max(0.0, min(pearson, likelihood))
    if freedom == 1:
        return math.erfc(math.sqrt(statistic / 2))
    # Wilson and Hilferty: the cube root of a chi-square is nearly normal.
    variance = 2 / (9 * freedom)
    return math.erfc(((statistic / freedom) ** (1 / 3) - 1 + variance) / (2 * variance) ** 0.5) / 2


def discoveries(p_values: Mapping[str, float], false_share: float) -> frozenset[str]:
    """Those that Benjamini and Hochberg's procedure takes as real.

    By Storey's refinement it is more lenient where few of them look like chance.
    """
    ranked = sorted(p_values, key=p_values.__getitem__)
    # Chance puts half of its p-values above a half. Correlated tests can all lie below.
    high = sum(p > 0.5 for p in p_values.values())
    unreal = min(max(2 * (1 + high), len(ranked) / 3), len(ranked))
    while ranked and p_values[ranked[-1]] > false_share * len(ranked) / unreal:
        ranked.pop()
    return frozenset(ranked)
