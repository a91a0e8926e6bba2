"""How close a predicted quantity comes."""

import math
from dataclasses import dataclass

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.evaluation.scores.ratios import (
    FEWEST_FOR_A_MEAN,
    Z_95,
    Interval,
    mean_interval,
    student_t,
    unit_totals,
    variance_over_rows,
    variance_over_units,
)
from srgtool.evaluation.scores.sums import Digits, Floats, Sums, digits_of
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.scheme.cases import Cases

_WIDEST_LOG = 20
# A small table may lack the rare large errors, so intervals allow for one case so many times the
# usual error off.
FAR_OFF = 2


@dataclass(frozen=True)
class Moments:
    mean: float
    variance: float
    low: float | None  # the 95% interval of the mean
    high: float | None


def moments(name: str, values: Floats, cases: Cases) -> dict[str, Digits]:
    """The weighted sums of `values`, and of their squares."""
    with np.errstate(over="ignore", invalid="ignore"):
        first = values if cases.weights is None else values * cases.weights
        second = first * values
    if not np.isfinite(second).all():
        raise InputError(
            f"{cases.source}: {quoted(cases.scheme.target or '')} or its predictions are too "
            "large to score.",
            "Give it, and any weights, in a larger unit.",
        )
    return {name: digits_of(first), f"{name} squared": digits_of(second)}


def moments_of(cases: Sums, name: str, centre: float = 0.0) -> Moments | None:
    weight = cases.total("weight")
    if not weight:
        return None
    mean, square = cases.total(name) / weight, cases.total(f"{name} squared") / weight
    # What is left under this is the rounding of the squares.
    variance = square - mean**2 if square - mean**2 > 1e-14 * square else 0.0
    interval = mean_interval(centre + mean, variance, float(cases.whole().effective_rows()[0]))
    if interval and cases.units:
        moves = unit_totals(cases, (cases[name] - mean * cases["weight"]) / weight)
        reach = Z_95 * math.sqrt(variance_over_units(cases, moves))
        ends = min(interval[0], centre + mean - reach), max(interval[1], centre + mean + reach)
        interval = ends if math.isfinite(reach) else None
    return Moments(centre + mean, variance, *(interval or (None, None)))


@dataclass(frozen=True)
class QuantityScores:
    r2: float | None  # None where the quantity does not vary
    mae: float
    rmse: float
    bias: float  # the mean of the prediction less the actual value
    bias_low: float | None
    bias_high: float | None
    mean: float
    baseline_rmse: float  # of always predicting the mean


def quantity_scores(outcomes: Sums, centre: float) -> QuantityScores | None:
    values, errors = moments_of(outcomes, "value", centre), moments_of(outcomes, "error")
    if values is None or errors is None:
        return None
    weight = outcomes.total("weight")
    square = outcomes.total("error squared") / weight
    return QuantityScores(
        r2=1 - square / values.variance if values.variance else None,
        mae=outcomes.total("distance") / weight,
        rmse=math.sqrt(square),
        bias=errors.mean,
        bias_low=errors.low,
        bias_high=errors.high,
        mean=values.mean,
        baseline_rmse=math.sqrt(values.variance),
    )


def r2_interval(tally: CaseTally, r2: float) -> Interval | None:
    """By the delta method on the logarithm of 1 − R², which is a ratio of two sums of squares."""
    outcomes, grid = tally.tables["outcomes"], tally.tables["errors"]
    rows = float(outcomes.whole().effective_rows()[0])
    if rows < FEWEST_FOR_A_MEAN or r2 >= 1:
        return None if r2 < 1 else (r2, r2)
    predicted, error = (np.ldexp(grid.keys[k] + 0.5, grid.dropped[k]) for k in grid.keys)
    shares = grid["weight"] / grid.total("weight")
    actual = predicted - error
    squares = [
        (values / (np.abs(values).max() or 1)) ** 2 for values in (error, actual - shares @ actual)
    ]
    first, second = (own / (shares @ own or 1) for own in squares)
    variance = variance_over_rows(grid, first - second) * (student_t(rows - 1) / Z_95) ** 2
    variance += (FAR_OFF**2 / rows) ** 2
    if outcomes.units:
        weight, mean = outcomes["weight"], outcomes.total("value") / outcomes.total("weight")
        spread = outcomes["value squared"] - mean * (2 * outcomes["value"] - mean * weight)
        moves = outcomes["error squared"] / outcomes.total("error squared") - spread / spread.sum()
        variance = max(variance, variance_over_units(outcomes, unit_totals(outcomes, moves)))
    if (reach := Z_95 * math.sqrt(variance)) > _WIDEST_LOG:
        return None
    return 1 - (1 - r2) * math.exp(reach), 1 - (1 - r2) * math.exp(-reach)


def amount_slope(tally: CaseTally) -> float | None:
    """Of the actual values on the predictions. Under 1, the predictions are too extreme."""
    outcomes = tally.tables["outcomes"]
    values, errors = moments_of(outcomes, "value"), moments_of(outcomes, "error")
    if values is None or errors is None:
        return None
    joint = outcomes.total("product") / outcomes.total("weight") - values.mean * errors.mean
    spread = values.variance + errors.variance + 2 * joint
    varies = spread > 1e-9 * (values.variance + errors.variance)
    return (values.variance + joint) / spread if varies else None


@dataclass(frozen=True, eq=False)
class ErrorGrid:
    """Errors against predictions, as counts in even bins. A bin holds its lower edge."""

    prediction_edges: Floats
    error_edges: Floats  # the prediction less the actual value
    cases: Floats  # [bin of the prediction, bin of the error]


def error_grid(tally: CaseTally) -> ErrorGrid:
    table = tally.tables["errors"]
    edges, places = [], []
    for name in ("predicted", "error"):
        keys = table.keys[name]
        steps = np.arange(keys.min(), keys.max() + 2, dtype=np.float64)
        edges.append(np.ldexp(steps, table.dropped[name]))
        places.append(keys - keys.min())
    cases = np.zeros((len(edges[0]) - 1, len(edges[1]) - 1))
    cases[places[0], places[1]] = table["weight"]
    return ErrorGrid(edges[0], edges[1], cases)
