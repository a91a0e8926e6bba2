"""How close a predicted quantity comes."""

import math
from dataclasses import dataclass

import numpy as np

from srgtool.evaluation.scores.ratios import mean_interval
from srgtool.evaluation.scores.sums import Floats, Sums
from srgtool.evaluation.scores.tally import CaseTally


@dataclass(frozen=True)
class Moments:
    mean: float
    variance: float
    low: float | None  # the 95% interval of the mean
    high: float | None


def moments_of(cases: Sums, name: str, centre: float = 0.0) -> Moments | None:
    weight = cases.total("weight")
    if not weight:
        return None
    mean, square = cases.total(name) / weight, cases.total(f"{name} squared") / weight
    # What is left under this is the rounding of the squares.
    variance = square - mean**2 if square - mean**2 > 1e-14 * square else 0.0
    interval = mean_interval(centre + mean, variance, float(cases.whole().effective_rows()[0]))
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
