"""The report of `srg cv`, for a person."""

from collections.abc import Callable
from statistics import fmean

from rich.console import RenderableType

from srgtool.cli.output.report_layout import (
    figure,
    interval,
    omitted,
    paragraph,
    percent,
    rule_section,
    section,
)
from srgtool.cli.output.score_sections import SHARED, shared_sections, verdict
from srgtool.evaluation.cross_validation import CrossValidation
from srgtool.evaluation.frontier import Frontier
from srgtool.evaluation.measures import MEASURES, measures_for

_FOLDS_SHOWN = 10
_RULES_SHOWN = 8
_SHORT_HEADINGS = {"balanced_accuracy": "Balanced", "brier": "Brier"}


def validation_report(
    report: CrossValidation, only: str | None, full: bool
) -> list[RenderableType]:
    """The sections that have something to say, or `only` one in full."""
    if only is not None:
        return [_SECTIONS[only](report, True)]
    if report.floors and not full:
        return [_summary(report, full), _floors(report, full)]
    shared = shared_sections(report, full)
    if not (report.rules or full):
        shared = [name for name in shared if name not in ("gains", "calibration")]
    names = [
        "summary",
        *["floors"] * bool(report.floors),
        "folds",
        *shared,
        *["rules"] * bool(report.rules),
    ]
    return [_SECTIONS[name](report, full) for name in names]


def _leading(report: CrossValidation) -> list[str]:
    """The scores that get a column, the chief one first."""
    if report.tally.is_quantity:
        return measures_for(True)
    if report.is_scorecard:
        return ["auc", "log_loss", "brier", "accuracy"]
    return ["accuracy", "balanced_accuracy", *["auc"] * (report.auc is not None)]


def _heading(key: str) -> str:
    return _SHORT_HEADINGS.get(key, MEASURES[key].heading)


def _score(key: str, score: float | None) -> str:
    return percent(score) if MEASURES[key].needs == "classes" else MEASURES[key].text(score)


def _error(key: str, error: float | None) -> str:
    """That of a share is in percentage points."""
    if error is None or MEASURES[key].needs != "classes":
        return MEASURES[key].text(error)
    return f"{error * 100:.{2 if 0 < error < 0.001 else 1}f}"


def _summary(report: CrossValidation, full: bool) -> RenderableType:
    rules, key = fmean(fold.rules for fold in report.folds), _leading(report)[0]
    error = _error(key, report.error_of(key)) + " points" * (key == "accuracy")
    repeats = f" cut in {report.repeats:,} ways" * (report.repeats > 1)
    return paragraph(
        *verdict(report, held_out=True),
        f"{len(report.folds) // report.repeats:,} folds{repeats}, standard error {error}; "
        f"{rules:.1f} rules and {report.clauses:.1f} clauses on average",
        *(() if report.floors else report.missed_floors),
    )


def _folds(report: CrossValidation, full: bool) -> RenderableType:
    folds, keys = report.folds if full else report.folds[:_FOLDS_SHOWN], _leading(report)
    counts = [*([] if report.is_scorecard else ["errors", "unclassified"]), "rules", "clauses"]
    rows = [
        [
            f"{fold.repeat}: {fold.fold}" if report.repeats > 1 else str(fold.fold),
            figure(fold.rows),
            *(_score(key, getattr(fold, key)) for key in keys),
            *(figure(getattr(fold, key)) for key in counts),
        ]
        for fold in folds
    ]
    headings = ["Fold", "Rows", *map(_heading, keys)]
    headings += ["Wrong" if key == "errors" else key.capitalize() for key in counts]
    return section("Folds", headings, rows, footer=omitted(len(report.folds) - len(folds), "fold"))


def _floors(report: CrossValidation, full: bool) -> RenderableType:
    rows = [
        [
            f"{own.min_precision * 100:g}%",
            *(f"{size:.1f}" for size in (own.rules, own.clauses)),
            figure(own.covered),
            percent(own.precision),
            interval(own.precision_low, own.precision_high),
            percent(own.recall),
            percent(own.accuracy),
            "missed" * ((own.precision or 0) < own.min_precision and bool(own.covered)),
        ]
        for own in report.floors
    ]
    footer = [
        f"At {row[0]}, {own.empty_folds} of {len(report.folds)} folds learnt no rule."
        for row, own in zip(rows, report.floors, strict=True)
        if own.empty_folds
    ]
    headings = ["Floor", "Rules", "Clauses", "Covered", "Precision", "95% CI", "Recall", "Accuracy"]
    return section("Precision floors, on held-out rows", [*headings, ""], rows, footer=footer)


def _rules(report: CrossValidation, full: bool) -> RenderableType:
    rules, count = report.rules, len(report.folds)
    shown = rules if full else rules[:_RULES_SHOWN]
    name = str if report.tally.is_quantity else report.title_of
    rows = [
        [f"{rule.similar_folds}/{count}", f"{rule.folds}/{count}", name(rule.label), rule.condition]
        for rule in shown
    ]
    return rule_section(
        "Rules that recur: the folds that learnt each, with any bounds and with these",
        ["Folds", "Exact", "Favours" if report.is_scorecard else "Class", "Condition"],
        rows,
        omitted(len(rules) - len(shown), "rule"),
        full,
    )


_SECTIONS: dict[str, Callable[[CrossValidation, bool], RenderableType]] = {
    "summary": _summary,
    "folds": _folds,
    **SHARED,
    "rules": _rules,
    "floors": _floors,
}


def frontier_report(frontier: Frontier) -> list[RenderableType]:
    points = frontier.points
    columns = {
        "Setting": [point.setting for point in points],
        "Clauses": [f"{point.clauses:.1f}" for point in points],
        "Rules": [f"{point.rules:.1f}" for point in points],
    }
    keys = _leading(frontier.validation)[:2]
    for key in dict.fromkeys([*keys, frontier.measure]):
        columns[_heading(key)] = [_score(key, getattr(point, key)) for point in points]
        if key == frontier.measure:
            columns["± SE"] = [_error(key, point.standard_error) for point in points]
    if points[0].recall is not None and frontier.measure in keys:
        columns["Precision"] = [percent(point.precision) for point in points]
        columns["Recall"] = [percent(point.recall) for point in points]
    columns[""] = ["◂" if point.suggested else "" for point in points]
    rows = list(zip(*columns.values(), strict=True))
    best = MEASURES[frontier.measure].title
    footer = [f"◂ the smallest within one standard error (SE) of the best {best}"]
    return [section(f"Held-out {best} against size", list(columns), rows, footer=footer)]
