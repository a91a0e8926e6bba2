"""The evidence on a model of a quantity: its errors, and where they fall."""

import numpy as np

from srgtool.evaluation.scores.subgroups import FEWEST_TO_JUDGE, FEWEST_TO_SHOW
from srgtool.evaluation.scores.sums import Sums
from srgtool.report.counts.evidence import Evidence
from srgtool.report.document import Cell, Chart, ChartPoint, Exhibit, FigureTable, Section
from srgtool.report.figures import NOTHING, amount, amount_axis, count, percent
from srgtool.report.sections.summary import guessing_error

_BANDS = 10
_KEY = (
    "A dot above the dashed line is a group whose estimates run high. The upright line is how far "
    "off its single cases are on average, either way."
)


def quantity_section(evidence: Evidence) -> Section:
    scores = evidence.scores.quantity
    assert scores is not None
    spread = scores.baseline_rmse

    def cell(number: float) -> Cell:
        return Cell(amount(number, spread))

    ends = (amount(end, spread, signed=True) for end in (scores.bias_low, scores.bias_high))
    bias = Cell(
        amount(scores.bias, spread, True), "" if scores.bias_low is None else " to ".join(ends)
    )
    explained = NOTHING if scores.r2 is None else percent(scores.r2) if scores.r2 > 0 else "none"
    range_of_r2 = " to ".join(
        f"{end:.0%}".replace("-", "−") for end in evidence.scores.interval("r2") or ()
    )
    lines = [
        [
            Cell("How far off, on average", "Mean absolute error"),
            cell(scores.mae),
            cell(guessing_error(evidence)),
        ],
        [
            Cell("The same, with large errors counting more", "Root mean square error"),
            cell(scores.rmse),
            cell(spread),
        ],
        [
            Cell("Share of the variation that is explained", "R²"),
            Cell(explained, range_of_r2),
            Cell("0%"),
        ],
        [
            Cell("Too high (+) or too low (−) overall", "Bias, with its 95% confidence interval"),
            bias,
            cell(0),
        ],
    ]
    grid = FigureTable(["Measure", "The rules", "Guessing the average"], lines)
    return Section("How close the estimates come", [Exhibit(grid=grid), _errors(evidence, spread)])


def _bands(table: Sums) -> Sums:
    """Neighbouring predictions together, so that no band is a few people."""
    rows = table["rows"] * (table["weight"] > 0)
    least = max(FEWEST_TO_JUDGE, rows.sum() / _BANDS)
    numbers, band, filled, left = [], 0, 0.0, rows.sum()
    for size in rows.tolist():
        if filled + size / 2 > least and filled >= FEWEST_TO_SHOW and left >= least / 2:
            band, filled = band + 1, 0.0
        numbers.append(band)
        filled, left = filled + size, left - size
    return table.by(band=np.array(numbers))


def _errors(evidence: Evidence, spread: float) -> Exhibit:
    bands = _bands(evidence.counts.tables["predicted"])
    means = (bands[name] / bands["weight"] for name in ("predicted", "actual", "distance"))
    rows = np.column_stack([bands["weight"], *means]).tolist()
    points = [ChartPoint(own, own - real, (-off, off)) for _, own, real, off in rows]
    reach = max(off for *_, off in rows)
    x = amount_axis("Estimate", points[0].x, points[-1].x)
    y = amount_axis("Estimate minus real value", -reach, reach)
    guide = "no error", ChartPoint(x.ticks[0][0], 0), ChartPoint(x.ticks[-1][0], 0)
    lines = [[*(Cell(amount(n, spread)) for n in row[1:]), Cell(count(row[0]))] for row in rows]
    return Exhibit(
        "Errors against estimates",
        "Cases with similar estimates are grouped here, and each figure is a group's average.",
        Chart(x, y, [("", points)], guide, key=_KEY),
        FigureTable(["Estimate", "Real value", "Off by", "Cases"], lines),
    )
