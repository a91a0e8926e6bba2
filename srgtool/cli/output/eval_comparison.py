"""The table of `srg eval` for several models, for a person."""

from rich.console import RenderableType

from srgtool.cli.output.report_layout import figure, percent, section
from srgtool.cli.output.score_sections import positive_title, rows_scored
from srgtool.evaluation.comparison.model_table import Comparison
from srgtool.evaluation.measures import MEASURES

_SHOWN = {"r2": ("r2", "mae"), "auc": ("auc", "accuracy")}


def comparison_report(found: Comparison) -> list[RenderableType]:
    reports, measure, first = found.evaluations, found.measure, found.evaluations[0]
    columns = {"Model": list(found.names)}
    for key in found.options[0]:
        columns[key] = ["–" if own[key] is None else str(own[key]) for own in found.options]
    names = range(len(columns))
    columns["Rules"] = [figure(len(report.model.rules)) for report in reports]
    columns["Clauses"] = [figure(report.clauses) for report in reports]
    footer, about = [], {report.positive_class for report in reports}
    if None not in about:
        columns["Precision"] = [percent(report.precision) for report in reports]
        columns["Recall"] = [percent(report.recall) for report in reports]
        label = positive_title(first) if len(about) == 1 else "each model's own class"
        footer.append(f"Precision and recall are for {label}.")
    chief = MEASURES.get(measure, MEASURES["accuracy"])
    for key in reversed(_SHOWN.get(measure, (measure,))):
        own = MEASURES.get(key, chief)
        columns[own.heading] = [own.text(getattr(report, key)) for report in reports]
    if measure == "flagging_accuracy":
        footer.append(f"Accuracy is that of flagging {positive_title(first)} or not.")

    def signed(gap: float | None) -> str:
        if gap is None:
            return ""
        return f"{gap * 100:+.1f}" if chief.needs == "classes" else f"{gap:+.3f}"

    gaps = found.differences
    columns["Difference"] = [signed(gap.value) for gap in gaps]
    columns["95% CI"] = [
        "" if g.low is None else f"{signed(g.low)} to {signed(g.high)}" for g in gaps
    ]
    columns[""] = [
        ""
        if gap.value is None
        else "chance"
        if gap.could_be_chance
        else "better"
        if gap.value > 0
        else "worse"
        for gap in gaps
    ]
    footer.append(
        f"The difference is in {'points of ' * (chief.needs == 'classes')}{chief.title}, from the "
        "first model. Where its interval holds 0 it could be chance."
    )
    each = zip(found.names, reports, strict=True)
    footer += [f"{n} is worse than guessing." for n, r in each if r.against_guessing == "worse"]
    rows, title = list(zip(*columns.values(), strict=True)), f"Models on {rows_scored(first)}"
    return [section(title, list(columns), rows, (*names, len(columns) - 1), footer, full=True)]
