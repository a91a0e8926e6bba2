"""Shares, and how sure they are."""

import math

from srgtool.evaluation.scores.sums import Sums

# A number of rows, or with a weight column the sum of their weights.
Amount = int | float

_Z_95 = 1.959963984540054
_FEWEST_FOR_A_MEAN = 5


def share(part: Amount, whole: Amount) -> float | None:
    """A share of nothing is undefined, not 0: a rule that matches no case has no precision."""
    return part / whole if whole else None


def amount(total: float) -> Amount:
    """A sum as it is reported: whole if it can be, and without the noise of the order of adding."""
    rounded = float(f"{total:.12g}")
    return int(rounded) if rounded.is_integer() and rounded < 1e15 else rounded


def wilson_interval(rate: float | None, trials: float) -> tuple[float, float] | None:
    """Wilson's 95% interval, which unlike the usual one has a width at 0% and at 100%."""
    if rate is None or trials <= 0:
        return None
    pull = _Z_95**2 / trials
    centre = (rate + pull / 2) / (1 + pull)
    reach = math.sqrt(pull * max(0.0, rate * (1 - rate)) + pull**2 / 4) / (1 + pull)
    return (0.0 if rate <= 0 else centre - reach, 1.0 if rate >= 1 else centre + reach)


def mean_interval(mean: float, variance: float, trials: float) -> tuple[float, float] | None:
    """The 95% interval of a mean, by Student's t. `variance` is that of the cases themselves."""
    if trials < _FEWEST_FOR_A_MEAN:
        return None
    # The Cornish-Fisher series for t is within 0.2% of it from four degrees of freedom on.
    z, free = _Z_95, trials - 1
    t = z + (z**3 + z) / (4 * free) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * free**2)
    t += (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * free**3)
    reach = t * math.sqrt(max(0.0, variance) / free)
    return mean - reach, mean + reach


def rate_of(hits: Sums, cases: Sums) -> tuple[float | None, float | None, float | None]:
    """The share of `cases` that `hits` are, and the ends of its interval."""
    rate = share(amount(hits.total("weight")), amount(cases.total("weight")))
    low, high = wilson_interval(rate, float(cases.whole().effective_rows()[0])) or (None, None)
    return rate, low, high


def lift_of(rate: float | None, base: float | None) -> float | None:
    return rate / base if rate is not None and base else None
