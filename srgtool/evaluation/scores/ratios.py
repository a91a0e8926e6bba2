"""Shares, and how sure they are."""

import math

import numpy as np

from srgtool.evaluation.scores.sums import Floats, Sums

# A number of rows, or with a weight column the sum of their weights.
Amount = int | float
Interval = tuple[float, float]
Rate = tuple[float | None, float | None, float | None]  # a share, and the ends of its interval

# Units of evidence are summed in this many bundles, by their hash, so that a tally stays small.
# Bundles are independent if units are, and so many tell a standard error to about 4%.
UNIT_BUNDLES = 256
Z_95 = 1.959963984540054
FEWEST_FOR_A_MEAN = 5


def share(part: Amount, whole: Amount) -> float | None:
    """A share of nothing is undefined, not 0: a rule that matches no case has no precision."""
    return part / whole if whole else None


def amount(total: float) -> Amount:
    """A sum as it is reported: whole if it can be, and without the noise of the order of adding."""
    rounded = float(f"{total:.12g}")
    return int(rounded) if rounded.is_integer() and rounded < 1e15 else rounded


def wilson_interval(rate: float | None, trials: float) -> Interval | None:
    """Wilson's 95% interval, which unlike the usual one has a width at 0% and at 100%."""
    if rate is None or trials <= 0:
        return None
    pull = Z_95**2 / trials
    centre = (rate + pull / 2) / (1 + pull)
    reach = math.sqrt(pull * max(0.0, rate * (1 - rate)) + pull**2 / 4) / (1 + pull)
    return (0.0 if rate <= 0 else centre - reach, 1.0 if rate >= 1 else centre + reach)


def student_t(free: float) -> float:
    """What takes the place of 1.96 where the variance has so many degrees of freedom."""
    # The Cornish-Fisher series for t is within 0.2% of it from four degrees of freedom on.
    z = Z_95
    t = z + (z**3 + z) / (4 * free) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * free**2)
    return t + (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * free**3)


def mean_interval(mean: float, variance: float, trials: float) -> Interval | None:
    """The 95% interval of a mean, by Student's t. `variance` is that of the cases themselves."""
    if trials < FEWEST_FOR_A_MEAN:
        return None
    reach = student_t(trials - 1) * math.sqrt(max(0.0, variance) / (trials - 1))
    return mean - reach, mean + reach


def unit_totals(cases: Sums, values: Floats) -> Floats:
    """Values for the entries of `cases`, summed for each bundle of units."""
    return np.bincount(cases.keys["unit"], values, UNIT_BUNDLES).astype(np.float64)


def independent_count(cases: Sums) -> float:
    """About how many equal units, or else rows, say as much as these at the least."""
    if not cases.units or not cases.total("weight"):
        return float(cases.whole().effective_rows()[0])
    return float(1 / (unit_totals(cases, cases["weight"] / cases.total("weight")) ** 2).sum())


def variance_over_rows(cases: Sums, influence: Floats) -> float:
    """Of a score that each entry's cases move by `influence` times their share of the weight."""
    moves, rows = cases["weight"] / cases.total("weight") * influence, cases.effective_rows()
    return float((moves[rows > 0] ** 2 / rows[rows > 0]).sum())


def variance_over_units(cases: Sums, moves: Floats) -> float:
    """The cluster-robust variance of a score that each bundle of units `moves` so far.

    It has Bell and McCaffrey's correction for large units, and is widened by Student's t for few,
    so that 1.96 of its roots give a 95% interval. One unit leaves it infinite.
    """
    shares = unit_totals(cases, cases["weight"] / cases.total("weight"))
    if shares.max() > 1 - 1e-9:
        return math.inf
    widening = student_t(max(1.0, independent_count(cases) - 1)) / Z_95
    return float((moves**2 / (1 - shares)).sum()) * widening**2


def rate_of(hits: Sums, cases: Sums) -> Rate:
    """The share of `cases` that `hits` are, and the ends of its interval."""
    rate = share(amount(hits.total("weight")), amount(cases.total("weight")))
    trials = float(cases.whole().effective_rows()[0])
    if cases.units and rate in (0, 1):
        # Nothing shows how alike a unit's rows are, so they count as one.
        trials = independent_count(cases)
    elif cases.units and rate is not None:
        moves = unit_totals(hits, hits["weight"]) - rate * unit_totals(cases, cases["weight"])
        if variance := variance_over_units(cases, moves / cases.total("weight")):
            trials = min(trials, max(1.0, rate * (1 - rate) / variance))
    low, high = wilson_interval(rate, trials) or (None, None)
    return rate, low, high


def lift_of(rate: float | None, base: float | None) -> float | None:
    return rate / base if rate is not None and base else None
