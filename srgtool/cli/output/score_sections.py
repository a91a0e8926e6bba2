"""The sections that the reports of `eval` and `cv` share."""

from collections.abc import Callable
from typing import Any

from rich.console import RenderableType

from srgtool.cli.output.report_layout import (
    GAP,
    SLACK,
    WIDTH,
    figure,
    interval,
    omitted,
    percent,
    section,
    shortened,
    times,
)
from srgtool.cli.output.terminal import harmless
from srgtool.errors import counted
from srgtool.evaluation.measures import MEASURES, quantity_text
from srgtool.evaluation.model_scores import Scores
from srgtool.evaluation.scores.subgroups import FEWEST_TO_JUDGE, GroupErrors

_CLASSES_SHOWN = 5
_MISTAKES_SHOWN = 3
_CLASSES_IN_A_MATRIX = 6
_GAINS_SHOWN = (0.01, 0.05, 0.1, 0.2, 0.3, 0.5)
_NAME_WIDTH = 24
_CUTOFF_RATES = {
    "flagged": "Flagged",
    "recall": "Sensitivity",
    "specificity": "Specificity",
    "precision": "Precision",
    "npv": "NPV",
}
_GROUPS_SHOWN = 10


def rows_scored(scores: Scores) -> str:
    return counted(scores.rows, "row") + ", weighted" * scores.weighted


def verdict(scores: Scores, held_out: bool = False) -> list[str]:
    """A list leads with its accuracy, and a scorecard with its probabilities or its errors."""

    def stated(key: str, first: bool = True) -> str:
        measure = MEASURES[key]
        return f"{measure.heading if first else measure.title} {measure.text(getattr(scores, key))}"

    def leading(key: str) -> str:
        text = f"Held-out {stated(key, False)}" if held_out else stated(key)
        return f"{text} on {rows_scored(scores)}"

    def beside_guessing(key: str) -> str:
        return f"{stated(key)} (guessing: {MEASURES[key].text(scores.baseline(key))})"

    if (quantity := scores.quantity) is not None:
        side = "high" if quantity.bias > 0 else "low"
        return [
            f"{leading('r2')}; {stated('mae')}; {beside_guessing('rmse')}",
            f"The mean is {quantity_text(quantity.mean)}, and the predictions are "
            f"{quantity_text(abs(quantity.bias))} too {side} on average",
            *_how_sure(scores),
        ]
    ranks = scores.is_scorecard and scores.probabilities is not None
    unclassified = f", {figure(scores.unclassified)} unclassified" if scores.unclassified else ""
    lines = [
        f"{stated('accuracy') if ranks else leading('accuracy')}: "
        f"{figure(scores.confusion.correct)} correct, {figure(scores.errors)} wrong{unclassified}",
        f"Balanced accuracy {percent(scores.balanced_accuracy)}; "
        f"always naming the commonest class scores {percent(scores.confusion.baseline)}",
    ]
    if (flagging := scores.flagging) is not None:
        lines.append(
            f"Flagging only {positive_title(scores)} is right for {percent(flagging.accuracy)} of "
            f"the cases; flagging none, for {percent(1 - (scores.base_rate or 0))}"
        )
    if scores.mean_steps is not None and len(scores.classes) > 2:
        lines.append(
            f"Within one step for {percent(scores.within_one)} of the cases; "
            f"{scores.mean_steps:.2f} steps off on average"
        )
    if scores.probabilities is not None:
        about = "(mean of classes)"
        if scores.positive_class is not None:
            about = f"for {positive_title(scores)} ({percent(scores.base_rate)} of the cases)"
        at, auc = (0, leading("auc")) if ranks else (len(lines), stated("auc"))
        lines[at:at] = [
            f"{auc} {about}; {stated('average_precision', False)}",
            f"{beside_guessing('log_loss')}; {beside_guessing('brier')}",
        ]
    return [*lines, *_how_sure(scores)]


def _how_sure(scores: Scores) -> list[str]:
    """The intervals, and what a reader must not miss."""
    parts = []
    for key in (
        "flagging_accuracy" if not scores.quantity and scores.flagging else "accuracy",
        "auc",
        "r2",
    ):
        if (ends := scores.interval(key)) and key in ("auc", "r2"):
            parts.append(f"{MEASURES[key].title} {ends[0]:.3f} to {ends[1]:.3f}")
        elif ends:
            parts.append(f"{key.replace('_', ' ')} {interval(*ends, finely=True)}")
    unit = scores.tally.unit
    by = "" if unit is None else f", by {shortened(unit, _NAME_WIDTH) or 'sets of copies'}"
    lines = [f"95% CI{by}: {'; '.join(parts)}"] if parts else []
    guess = "the mean" if scores.quantity else "the commonest class"
    if scores.against_guessing == "worse":
        lines.append(f"Worse than guessing: always answering {guess} makes fewer errors")
        if scores.r2 is not None:
            larger = f"{(1 - scores.r2) ** 0.5 - 1:,.0%} larger"
            lines[-1] = f"Worse than guessing: its errors are {larger} than those of {guess}"
    elif scores.against_guessing == "unclear":
        lines.append(f"These rows do not show that it beats guessing {guess}")
    return lines


def positive_title(scores: Scores) -> str:
    return shortened(harmless(scores.title_of(scores.positive_class or "")), _NAME_WIDTH)


def shared_sections(scores: Scores, full: bool) -> list[str]:
    """Those of `SHARED` that have something to say."""
    if scores.tally.is_quantity:
        return []
    ranked = (
        bool(scores.gains) if full else scores.positive_class is not None and bool(scores.gains)
    )
    wanted = {
        "classes": True,
        "confusion": full or (len(scores.confusion.labels) > 2 and scores.errors > 0),
        "gains": ranked,
        "calibration": ranked and (scores.is_scorecard or full),
        "cutoffs": ranked and full,
    }
    return [name for name, shown in wanted.items() if shown]


def _classes(report: Scores, full: bool) -> RenderableType:
    confusion = report.confusion
    scores, title = list(confusion.classes.values()), "Classes"
    if not full and len(scores) > _CLASSES_SHOWN + SLACK:
        scores.sort(key=lambda score: (score.correct - score.cases, -score.cases))
        scores, title = scores[:_CLASSES_SHOWN], "Classes with the most cases missed"
    rows = [
        [
            report.title_of(score.label),
            *map(figure, (score.cases, score.correct, score.errors, score.unclassified)),
            percent(score.precision),
            percent(score.recall),
        ]
        for score in scores
    ]
    headings = ["Class", "Cases", "Correct", "Wrong", "Unclassified", "Precision", "Recall"]
    footer = omitted(len(confusion.labels) - len(scores), "class", "classes")
    return section(title, headings, rows, footer=footer, full=full)


def _confusion(report: Scores, full: bool) -> RenderableType:
    """A matrix for a few classes, and a list of mistakes for many."""
    confusion = report.confusion
    labels = list(map(report.title_of, confusion.labels))
    if len(labels) <= _CLASSES_IN_A_MATRIX:
        width = WIDTH // (len(labels) + 1) - GAP
        names = [label if full else shortened(harmless(label), width) for label in labels]
        rows = [
            [label, *map(figure, row[:-1])]
            for label, row in zip(labels, confusion.matrix, strict=True)
        ]
        return section("Confusion: each class was taken for", ["Class", *names], rows, full=full)
    mistakes = confusion.mistakes()
    shown = mistakes if full else mistakes[:_MISTAKES_SHOWN]
    return section(
        "Commonest mistakes",
        ["Class", "Taken for", "Cases"],
        [[true, given, figure(cases)] for true, given, cases in shown],
        text=(0, 1),
        footer=omitted(len(mistakes) - len(shown), "pair"),
        full=full,
    )


def _gains(report: Scores, full: bool) -> RenderableType:
    gains = [gain for gain in report.gains if full or gain.flagged in _GAINS_SHOWN]
    headings = ["Flagged", "Caught", "Precision", "Lift"]
    rows = [
        [percent(gain.flagged, 0), percent(gain.caught), percent(gain.precision), times(gain.lift)]
        for gain in gains
    ]
    if not full:
        title = f"Gains: flagging the cases likeliest to be {positive_title(report)}"
        return _across(title, headings, rows)
    rows = [
        [report.title_of(gain.label), *row, percent(gain.threshold)]
        for gain, row in zip(gains, rows, strict=True)
    ]
    title = "Gains: flagging the likeliest cases"
    return section(title, ["Class", *headings, "Threshold"], rows, full=True)


def _calibration(report: Scores, full: bool) -> RenderableType:
    bands = report.calibration
    if not full:
        rows = [[_short(band.predicted), _short(band.observed or 0)] for band in bands]
        title = f"Calibration: the share that is {positive_title(report)}, from low to high risk"
        return _across(title, ["Predicted", "Observed"], rows)
    rows = [
        [
            report.title_of(band.label),
            figure(band.cases),
            *map(percent, (band.low, band.high, band.predicted, band.observed)),
            interval(band.observed_low, band.observed_high),
        ]
        for band in bands
    ]
    headings = ["Class", "Cases", "From", "To", "Predicted", "Observed", "95% CI"]
    slope = report.calibration_slope
    footer = (
        [f"Calibration slope {slope:.2f}. Under 1, the risks are too extreme."] if slope else []
    )
    return section("Calibration", headings, rows, footer=footer, full=True)


def _cutoffs(report: Scores, full: bool) -> RenderableType:
    cutoffs = report.cutoffs
    columns = {} if report.positive_class else {"Class": [own.label for own in cutoffs]}
    columns["Risk"] = [percent(own.threshold) for own in cutoffs]
    for key in ("score", "points"):
        if any(getattr(own, key) is not None for own in cutoffs):
            values = (getattr(own, key) for own in cutoffs)
            columns[key.title()] = ["–" if value is None else f"{value:.6g}" for value in values]
            break
    for key, heading in _CUTOFF_RATES.items():
        columns[heading] = [percent(getattr(own, key)) for own in cutoffs]
    columns["Benefit"] = [MEASURES["auc"].text(own.net_benefit) for own in cutoffs]
    about = f" of {positive_title(report)}" if report.positive_class else ""
    footer = [
        f"Gini {MEASURES['auc'].text(report.gini)}; KS {MEASURES['auc'].text(report.ks)}. "
        "Sensitivity is recall, and precision is PPV.",
        "Net benefit is hits less false alarms at the risk's odds, for each case.",
    ]
    title = f"Cut-offs: flagging this risk{about} or more" + ", or this score or less" * (
        "Score" in columns
    )
    rows, text = list(zip(*columns.values(), strict=True)), (0,) * ("Class" in columns)
    return section(title, list(columns), rows, text, footer, full=True)


def _short(share: float) -> str:
    return percent(share, 1 if share < 0.0995 else 0)


def _across(title: str, headings: list[str], rows: list[list[str]]) -> RenderableType:
    """A table on its side, which takes fewer lines."""
    first, *others = zip(headings, *rows, strict=True)
    return section(title, first, others, full=True)


def group_section(report: Scores, full: bool) -> RenderableType:
    groups: list[Any] = list(report.groups)
    if not full and len(groups) > _GROUPS_SHOWN + SLACK:
        largest = sorted(groups, key=lambda group: -group.rows)[:_GROUPS_SHOWN]
        groups = [group for group in groups if group in largest]
    title = f"By {shortened(report.tally.by or '', 30)}"
    footer = omitted(len(report.groups) - len(groups), "smaller group")
    if report.tally.is_quantity:
        headings, cells = ["Mean", "MAE", "RMSE", "Bias", "95% CI"], list(map(_errors, groups))
        footer.append("Bias is the mean of the prediction less the actual value.")
    elif report.positive_class is None:
        headings, cells = ["Accuracy", "95% CI"], [_rate(group, "accuracy") for group in groups]
        footer.append("--class VALUE gives the false positives and false negatives of a class.")
    else:
        title += f", flagging {positive_title(report)}"
        headings = ["Actual", "Flagged", "FP rate", "95% CI", "FN rate", "95% CI"]
        cells = [
            [
                percent(group.base_rate),
                percent(group.flagged_rate),
                *_rate(group, "false_positive_rate"),
                *_rate(group, "false_negative_rate"),
            ]
            for group in groups
        ]
        footer.append(
            "FP (false positives): other cases flagged. FN (false negatives): its own missed."
        )
    if any(group.pooled for group in groups):
        footer.append(f"Groups of under {FEWEST_TO_JUDGE} rows are pooled.")
    rows = [
        [group.group, figure(group.rows), *own] for group, own in zip(groups, cells, strict=True)
    ]
    return section(title, ["Group", "Rows", *headings], rows, footer=footer, full=full)


def _rate(group: Any, key: str) -> list[str]:
    ends = getattr(group, f"{key}_low"), getattr(group, f"{key}_high")
    return [percent(getattr(group, key)), interval(*ends)]


def _errors(group: GroupErrors) -> list[str]:
    ends = " to ".join(map(quantity_text, (group.bias_low, group.bias_high)))
    figures = map(quantity_text, (group.mean, group.mae, group.rmse, group.bias))
    return [*figures, "–" if group.bias_low is None else ends]


SHARED: dict[str, Callable[[Scores, bool], RenderableType]] = {
    "classes": _classes,
    "confusion": _confusion,
    "gains": _gains,
    "calibration": _calibration,
    "cutoffs": _cutoffs,
}
