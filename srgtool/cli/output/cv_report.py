"""The report of `srg cv`, for a person."""

from collections.abc import Callable
from statistics import fmean

from rich.console import RenderableType

from srgtool.cli.output.report_layout import (
    class_section,
    confusion_section,
    figure,
    omitted,
    paragraph,
    percent,
    rule_section,
    section,
    tells_more,
    verdict,
)
from srgtool.evaluation.cross_validation import CrossValidation
from srgtool.evaluation.frontier import Frontier

_FOLDS_SHOWN = 10
_RULES_SHOWN = 8


def validation_report(
    report: CrossValidation, only: str | None, full: bool
) -> list[RenderableType]:
    """The sections that have something to say, or `only` one in full."""
    if only is not None:
        return [_SECTIONS[only](report, True)]
    wanted = {
        "summary": True,
        "folds": True,
        "classes": True,
        "confusion": full or tells_more(report.confusion),
        "rules": bool(report.rules),
    }
    return [_SECTIONS[name](report, full) for name, shown in wanted.items() if shown]


def _summary(report: CrossValidation, full: bool) -> RenderableType:
    rules = fmean(fold.rules for fold in report.folds)
    return paragraph(
        *verdict(report, "Held-out accuracy"),
        f"{len(report.folds):,} folds, standard error {_points(report.standard_error)} points; "
        f"{rules:.1f} rules and {report.clauses:.1f} clauses on average",
    )


def _folds(report: CrossValidation, full: bool) -> RenderableType:
    folds = report.folds if full else report.folds[:_FOLDS_SHOWN]
    rows = [
        [
            str(fold.fold),
            figure(fold.rows),
            percent(fold.accuracy),
            percent(fold.balanced_accuracy),
            *map(figure, (fold.errors, fold.unclassified, fold.rules, fold.clauses)),
        ]
        for fold in folds
    ]
    headings = ["Fold", "Rows", "Accuracy", "Balanced", "Wrong", "Unclassified", "Rules", "Clauses"]
    return section("Folds", headings, rows, footer=omitted(len(report.folds) - len(folds), "fold"))


def _rules(report: CrossValidation, full: bool) -> RenderableType:
    rules, count = report.rules, len(report.folds)
    shown = rules if full else rules[:_RULES_SHOWN]
    rows = [
        [f"{rule.similar_folds}/{count}", f"{rule.folds}/{count}", rule.label, rule.condition]
        for rule in shown
    ]
    return rule_section(
        "Rules that recur: the folds that learnt each, with any bounds and with these",
        ["Folds", "Exact", "Class", "Condition"],
        rows,
        omitted(len(rules) - len(shown), "rule"),
        full,
    )


_SECTIONS: dict[str, Callable[[CrossValidation, bool], RenderableType]] = {
    "summary": _summary,
    "folds": _folds,
    "classes": lambda report, full: class_section(report.confusion, full),
    "confusion": lambda report, full: confusion_section(report.confusion, full),
    "rules": _rules,
}


def _points(share: float) -> str:
    return f"{share * 100:.{2 if 0 < share < 0.001 else 1}f}"


def frontier_report(frontier: Frontier) -> list[RenderableType]:
    points = frontier.points
    columns = {
        "Setting": [point.setting for point in points],
        "Clauses": [f"{point.clauses:.1f}" for point in points],
        "Rules": [f"{point.rules:.1f}" for point in points],
    }
    for heading, measure in (("Accuracy", "accuracy"), ("Balanced", "balanced_accuracy")):
        columns[heading] = [percent(getattr(point, measure)) for point in points]
        if measure == frontier.measure:
            columns["± SE"] = [_points(point.standard_error) for point in points]
    if points[0].recall is not None:
        columns["Precision"] = [percent(point.precision) for point in points]
        columns["Recall"] = [percent(point.recall) for point in points]
    columns[""] = ["◂" if point.suggested else "" for point in points]
    rows = list(zip(*columns.values(), strict=True))
    best = frontier.measure.replace("_", " ")
    footer = [f"◂ the smallest within one standard error (SE) of the best {best}"]
    return [section("Held-out accuracy against size", list(columns), rows, footer=footer)]
