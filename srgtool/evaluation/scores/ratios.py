"""Shares, and how sure they are."""

import math

# A number of rows, or with a weight column the sum of their weights.
Amount = int | float

_Z_95 = 1.959963984540054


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


def effective_rows(weight: float, squares: float) -> float:
    """Kish's count of equal rows that say as much as these weighted ones, in any unit of weight."""
    return weight * (weight / squares) if squares else 0.0
