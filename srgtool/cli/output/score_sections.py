"""The sections that the reports of `eval` and `cv` share."""

from collections.abc import Callable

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

_CLASSES_SHOWN = 5
_MISTAKES_SHOWN = 3
_CLASSES_IN_A_MATRIX = 6
_GAINS_SHOWN = (0.01, 0.05, 0.1, 0.2, 0.3, 0.5)
_NAME_WIDTH = 24


def verdict(scores: Scores, is_card: bool, held_out: bool = False) -> list[str]:
    """A list leads with its accuracy, and a scorecard with its probabilities or its errors."""
    rows = f" on {counted(scores.rows, 'row')}" + ", weighted" * scores.weighted

    def stated(key: str, leads: bool = False, first: bool = True) -> str:
        measure = MEASURES[key]
        name = measure.heading if first else measure.title
        name = f"Held-out {measure.title}" if leads and held_out else name
        return f"{name} {measure.text(getattr(scores, key))}" + rows * leads

    def beside_guessing(key: str, first: bool = True) -> str:
        return f"{stated(key, first=first)} (guessing: {MEASURES[key].text(scores.baseline(key))})"

    if (quantity := scores.quantity) is not None:
        side = "high" if quantity.bias > 0 else "low"
        return [
            f"{stated('r2', True)}; {stated('mae')}; {beside_guessing('rmse')}",
            f"The mean is {quantity_text(quantity.mean)}, and the predictions are "
            f"{quantity_text(abs(quantity.bias))} too {side} on average",
        ]
    lead = "Held-out accuracy" if held_out and not is_card else "Accuracy"
    unclassified = f", {figure(scores.unclassified)} unclassified" if scores.unclassified else ""
    of_classes = [
        f"{lead} {percent(scores.accuracy)}{rows * (not is_card)}: "
        f"{figure(scores.confusion.correct)} correct, {figure(scores.errors)} wrong{unclassified}",
        f"Balanced accuracy {percent(scores.balanced_accuracy)}; "
        f"always naming the commonest class scores {percent(scores.confusion.baseline)}",
    ]
    if (flagging := scores.flagging) is not None:
        of_classes.append(
            f"Flagging only {positive_title(scores)} is right for {percent(flagging.accuracy)} of "
            f"the cases; flagging none, for {percent(1 - (scores.base_rate or 0))}"
        )
    if scores.probabilities is None:
        return of_classes
    about = "(mean of classes)"
    if scores.positive_class is not None:
        about = f"for {positive_title(scores)} ({percent(scores.base_rate)} of the cases)"
    of_probabilities = [
        f"{stated('auc', is_card)} {about}; {stated('average_precision', first=False)}",
        f"{beside_guessing('log_loss')}; {beside_guessing('brier')}",
    ]
    return [*of_probabilities, *of_classes] if is_card else [*of_classes, *of_probabilities]


def positive_title(scores: Scores) -> str:
    return shortened(harmless(scores.title_of(scores.positive_class or "")), _NAME_WIDTH)


def shared_sections(scores: Scores, is_card: bool, full: bool) -> list[str]:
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
        "calibration": ranked and (is_card or full),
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
    return section("Calibration", headings, rows, full=True)


def _short(share: float) -> str:
    return percent(share, 1 if share < 0.0995 else 0)


def _across(title: str, headings: list[str], rows: list[list[str]]) -> RenderableType:
    """A table on its side, which takes fewer lines."""
    first, *others = zip(headings, *rows, strict=True)
    return section(title, first, others, full=True)


SHARED: dict[str, Callable[[Scores, bool], RenderableType]] = {
    "classes": _classes,
    "confusion": _confusion,
    "gains": _gains,
    "calibration": _calibration,
}
