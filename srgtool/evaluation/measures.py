"""The scores that `--fail-under` and `--frontier` can name."""

import re
from dataclasses import dataclass
from typing import Literal

from srgtool.errors import UsageError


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
