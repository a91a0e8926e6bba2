"""How unlikely some counts would be by chance, and how much the rows of one unit count in them.

Evidence is −ln p, so a search that has n tries needs ln n more of it than a single test does.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.training.cuts import Floats, Positions

Split = tuple[float, float]  # rows of one class, and of the others

# Units differ in an effect only if their sums spread this many standard errors more than expected.
_UNEVEN_EFFECTS = 2.5


def row_worth(x: NDArray[Any], y: NDArray[Any], units: Positions, counts: NDArray[Any]) -> Floats:
    """What one row of each case counts for, at most 1, in a test of whether `y` goes with `x`.

    `x` is a clause's mask or any numbers; `y` is a class's mask, a quantity or a model's residuals;
    `units` numbers each case's unit from 0; `counts` says how many rows each case is.

    Each of a unit's m rows counts for 1 / (1 + (m − 1) ρx ρy), where each ρ is the correlation
    between two rows of one unit. So copies count once, and rows count in full if either `x` or `y`
    is drawn afresh for each. Unlike a sandwich estimate, this holds for a handful of units too.
    """
    counts = counts.astype(np.float64)
    sizes = np.bincount(units, counts)
    if not len(sizes) or sizes.max() <= 1:
        return np.ones(len(units))
    x, y = (values - counts @ values / counts.sum() for values in (x, y))
    sx, sy, xx, yy, xy = (np.bincount(units, counts * v) for v in (x, y, x * x, y * y, x * y))
    if not (xx.any() and yy.any()):
        return np.ones(len(units))
    rows, pairs = np.maximum(sizes, 1), np.maximum(sizes - 1, 0)

    def alike(sums: NDArray[Any], squares: NDArray[Any]) -> float:
        most = pairs @ squares
        return float(np.clip((sums @ sums - squares.sum()) / most, 0, 1)) if most > 0 else 1.0

    inner_xx, inner_yy, inner_xy = xx - sx * sx / rows, yy - sy * sy / rows, xy - sx * sy / rows
    varies = inner_xx.sum() > 1e-9 * xx.sum() and inner_yy.sum() > 1e-9 * yy.sum()
    # Units may differ in y only because they differ in x, which shows in the slope within them.
    slope = inner_xy.sum() / inner_xx.sum() if varies else 0.0
    rho_y = min(alike(sy, yy), alike(sy - slope * sx, yy - 2 * slope * xy + slope**2 * xx))
    worth = (1 / (1 + pairs * alike(sx, xx) * rho_y))[units]
    if not varies:
        return worth
    # An effect within units is evidence however few they are: the test of Mantel and Haenszel.
    spread, plain = inner_xx @ (inner_yy / np.maximum(pairs, 1)), _statistic(x, y, counts)
    within = inner_xy.sum() ** 2 / spread if spread > 0 and slope * xy.sum() > 0 else 0
    if within > _statistic(x, y, counts * worth):
        worth = np.full(len(units), min(1, within / plain))
    # Unless each unit has an effect of its own, which only the spread of their sums can show.
    misses = x * (y - x * (xy.sum() / xx.sum()))
    weights, freedom = counts * worth, max(1, xx.sum() ** 2 / (xx @ xx) - 1)
    observed = (np.bincount(units, weights * misses) ** 2).sum() * (1 + 1 / freedom)
    expected, assumed = weights @ misses**2, (weights @ x**2) * (weights @ y**2) / weights.sum()
    if observed <= expected * (1 + _UNEVEN_EFFECTS * math.sqrt(2 / freedom)):
        return worth
    return worth / max(1, observed / assumed)


def design_effect(
    x: NDArray[Any], y: NDArray[Any], units: Positions, counts: NDArray[Any]
) -> float:
    """What `row_worth` comes to for a test that counted every row in full: the number, at least 1,
    by which to divide its chi-square or its gain in deviance, or to multiply its variance."""
    worth = row_worth(x, y, units, counts)
    if (worth == 1).all():
        return 1.0
    leverage = counts * (x - counts @ x.astype(np.float64) / counts.sum()) ** 2
    # Where the outcome decides how many rows a unit has, the plain test is further off than that.
    overstated = _statistic(x, y, counts) / max(1, _statistic(x, y, counts * worth))
    return max(1.0, float(leverage @ (1 / worth) / leverage.sum()), overstated)


def _statistic(x: NDArray[Any], y: NDArray[Any], weights: NDArray[Any]) -> float:
    """The rows times the squared correlation, which for two masks is Pearson's chi-square."""
    weights = weights.astype(np.float64, copy=False)
    x, y = (values - weights @ values / weights.sum() for values in (x, y))
    spread = (weights @ x**2) * (weights @ y**2)
    return float(weights.sum() * (weights @ (x * y)) ** 2 / spread) if spread else 0.0


def group_worth(
    groups: Positions, y: NDArray[Any], units: Positions, counts: NDArray[Any]
) -> Floats:
    """`row_worth` in a test of whether `y` differs between these groups of cases."""
    means = np.bincount(groups, counts * y) / np.maximum(1, np.bincount(groups, counts))
    return row_worth(means[groups], y, units, counts)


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


def crossed(groups: Positions, labels: NDArray[Any], rows: NDArray[Any]) -> Floats:
    """The rows of each group and class."""
    classes = int(labels.max()) + 1
    cells = np.bincount(groups * classes + labels, rows, (groups.max() + 1) * classes)
    return cells.reshape(-1, classes).astype(np.float64)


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
    likelihood = 2 * (table * np.log(np.where(table > 0, table, 1) / expected)).sum()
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
