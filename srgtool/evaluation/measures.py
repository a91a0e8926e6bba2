"""The scores that `--frontier` can name, and the limits that `--fail-under` sets on them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from srgtool.errors import UsageError, quoted
from srgtool.evaluation.positive_class import class_named

if TYPE_CHECKING:
    from srgtool.evaluation.model_scores import Scores


@dataclass(frozen=True)
class Measure:
    title: str  # as it stands within a sentence
    needs: Literal["classes", "probabilities", "quantity"]
    lower_is_better: bool = False
    least: float = 0.0
    most: float = 1.0

    @property
    def heading(self) -> str:
        return self.title[0].upper() + self.title[1:]

    def text(self, score: float | None) -> str:
        if score is None:
            return "–"
        if self.needs == "classes":
            return f"{score:.1%}"
        return (
            quantity_text(score) if self.needs == "quantity" and self.most > 1 else f"{score:.3f}"
        )


_ANY = float("inf")
MEASURES = {
    "accuracy": Measure("accuracy", "classes"),
    "balanced_accuracy": Measure("balanced accuracy", "classes"),
    "auc": Measure("AUC", "probabilities"),
    "average_precision": Measure("average precision", "probabilities"),
    "log_loss": Measure("log-loss", "probabilities", True, most=_ANY),
    "brier": Measure("Brier score", "probabilities", True, most=2),
    "r2": Measure("R²", "quantity", least=-_ANY),
    "mae": Measure("MAE", "quantity", True, most=_ANY),
    "rmse": Measure("RMSE", "quantity", True, most=_ANY),
}
_ONE_CLASS = {name: Measure(name, "classes") for name in ("precision", "recall")}
_FORMS = (
    "Give such as accuracy=0.9, auc=0.8, rmse=250, precision:CLASS=80% or recall:CLASS=0.6.\n"
    f"The scores are {', '.join(MEASURES)}."
)
_OTHER_SPELLINGS = {"logloss": "log_loss", "roc_auc": "auc", "brier_score": "brier", "r²": "r2"}


def measure_key(text: str) -> str:
    """`Log-loss` is `log_loss`."""
    key = re.sub("[- ]", "_", text.strip().lower())
    return _OTHER_SPELLINGS.get(key, key)


def measures_for(quantity: bool) -> list[str]:
    return [key for key, measure in MEASURES.items() if (measure.needs == "quantity") == quantity]


def check_measure(key: str, quantity: bool, flag: str) -> None:
    """`key` may be a class's own score too, such as `recall`."""
    if (key in measures_for(True)) != quantity:
        kind = "a quantity" if quantity else "classes"
        raise UsageError(
            f"{flag} names {key}, but the model predicts {kind}.",
            f"Choose from {', '.join(measures_for(quantity))}.",
        )


def quantity_text(value: float | None) -> str:
    """About four digits, and every digit before the point."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:,.4g}"


@dataclass(frozen=True)
class Requirement:
    measure: str
    limit: float  # a floor, or a ceiling where lower is better
    label: str | None = None


def parse_requirement(text: str) -> Requirement:
    """`accuracy=0.9` or `recall:CLASS=60%`. A bare share is a floor on accuracy."""
    # A class may hold either sign itself, as in `recall:<=50K=0.9`.
    subject, _, number = text.rpartition("=")
    key, _, label = (part.strip() for part in subject.partition(":"))
    key = measure_key(key) if subject else "accuracy"
    measure = (_ONE_CLASS if label else MEASURES).get(key)
    if measure is None and key in _ONE_CLASS:
        raise UsageError(f"--fail-under {key} needs a class.", f"Give {key}:CLASS={number}.")
    if measure is None:
        raise UsageError(f"--fail-under does not know {quoted(subject)}.", _FORMS)
    is_share = measure.most == 1
    try:
        limit = float(re.sub(r"\s*%$", "e-2", number.strip()) if is_share else number)
    except ValueError:
        kind = "a share" if is_share else "a number"
        raise UsageError(f"--fail-under {quoted(text)} does not end in {kind}.", _FORMS) from None
    if not (math.isfinite(limit) and measure.least <= limit <= measure.most):
        upper = "or more" if math.isinf(measure.most) else f"to {measure.most:g}"
        cure = "Give 0 to 1, or 0% to 100%." if is_share else f"Give 0 {upper}."
        raise UsageError(f"--fail-under {quoted(text)} is out of range.", cure)
    return Requirement(key, limit, label or None)


def shortfalls(requirements: Iterable[Requirement], scores: "Scores") -> list[str]:
    """A sentence for each requirement that is not met. A score that is undefined meets none."""
    found = []
    for need in requirements:
        check_measure(need.measure, scores.tally.is_quantity, "--fail-under")
        measure = (MEASURES | _ONE_CLASS)[need.measure]
        subject = measure.heading
        if need.label is None:
            score = getattr(scores, need.measure)
        else:
            label = class_named(
                need.label, list(scores.classes), scores.tally.target, "--fail-under"
            )
            subject += f" for {quoted(label)}"
            score = getattr(scores.classes.get(label), need.measure, None)
        sign = -1 if measure.lower_is_better else 1
        if score is None:
            found.append(f"{subject} is undefined, since {_why_undefined(need, scores)}.")
        # A score that equals its limit can miss it by a rounding error.
        elif sign * (score - need.limit) < -1e-12 * max(1, abs(need.limit)):
            found.append(f"{subject} is {_beyond(score, need.limit, measure)}.")
    return found


def _why_undefined(need: Requirement, scores: "Scores") -> str:
    if need.label is not None:
        return f"no case {'was given' if need.measure == 'precision' else 'has'} that class"
    if scores.tally.unrated:
        return "the rules have no counts to give every case a probability"
    return f"{quoted(scores.target)} does not vary enough in these rows"


def _beyond(score: float, limit: float, measure: Measure) -> str:
    """`score` with enough digits to show that it is past `limit`."""
    side = "over" if measure.lower_is_better else "under"
    scale, mark, fewest = (100, "%", 1) if measure.needs == "classes" else (1, "", 3)
    shown = (
        n
        for n in range(fewest, 14)
        if (round(score * scale, n) - limit * scale) * (score - limit) > 1e-20
    )
    return f"{score * scale:.{next(shown, 14)}f}{mark}, {side} {limit * scale:.12g}{mark}"
