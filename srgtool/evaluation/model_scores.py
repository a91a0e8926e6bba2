"""The scores of a model as a whole, read from a tally."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from srgtool.errors import UsageError, quoted
from srgtool.evaluation.positive_class import class_title
from srgtool.evaluation.scores.confusion import ClassScore, Confusion, confusion_of
from srgtool.evaluation.scores.probabilities import (
    CalibrationBand,
    Gain,
    ProbabilityScores,
    probability_scores,
)
from srgtool.evaluation.scores.quantity_scores import (
    ErrorGrid,
    QuantityScores,
    error_grid,
    quantity_scores,
)
from srgtool.evaluation.scores.ratios import Amount, amount, share
from srgtool.evaluation.scores.tally import CaseTally

if TYPE_CHECKING:
    from srgtool.evaluation.scores.subgroups import GroupScore


@dataclass(frozen=True, eq=False)
class Scores:
    """What an evaluation and a cross-validation both report.

    A score of the probabilities, or of a quantity, is None where the model gives none.
    """

    tally: CaseTally = field(repr=False)
    # The class that the probabilities' scores and the groups' rates are about. None: all alike.
    positive_class: str | None

    @property
    def target(self) -> str:
        return self.tally.target.name

    @property
    def rows(self) -> int:
        """Those that have a target."""
        return self.tally.rows

    @property
    def unlabelled(self) -> int:
        return self.tally.unlabelled

    @property
    def weighted(self) -> bool:
        return self.tally.weighted

    @property
    def cases(self) -> Amount:
        return amount(self.tally.tables["outcomes"].total("weight"))

    @cached_property
    def confusion(self) -> Confusion:
        if self.tally.is_quantity:
            raise UsageError(
                f"{quoted(self.target)} is a quantity, so it has no classes to count.",
                "Its scores are r2, mae and rmse.",
            )
        return confusion_of(self.tally)

    @property
    def accuracy(self) -> float:
        return self.confusion.accuracy

    @property
    def balanced_accuracy(self) -> float:
        return self.confusion.balanced_accuracy

    @property
    def errors(self) -> Amount:
        return self.confusion.errors

    @property
    def unclassified(self) -> Amount:
        return self.confusion.unclassified

    @property
    def classes(self) -> dict[str, ClassScore]:
        return self.confusion.classes

    @cached_property
    def flagging(self) -> Confusion | None:
        """The counts of a list that only flags one class, where to say nothing is to say "other".

        Plain accuracy holds each unclassified case against it. None for any other model.
        """
        if self.positive_class is None or not self.unclassified:
            return None
        given = {label for label, score in self.classes.items() if score.covered}
        only = given <= {self.positive_class}
        return self.confusion.against_rest(self.positive_class) if only else None

    def title_of(self, label: str) -> str:
        """What to call a class in a report for people."""
        return class_title(label, self.target, self.confusion.labels)

    @property
    def base_rate(self) -> float | None:
        """The share of the cases that have the positive class."""
        if self.positive_class is None:
            return None
        score = self.classes.get(self.positive_class)
        return share(score.cases if score else 0, self.cases)

    @cached_property
    def probabilities(self) -> ProbabilityScores | None:
        return probability_scores(self.tally, self.positive_class)

    @property
    def auc(self) -> float | None:
        return self.probabilities.auc if self.probabilities else None

    @property
    def average_precision(self) -> float | None:
        return self.probabilities.average_precision if self.probabilities else None

    @property
    def log_loss(self) -> float | None:
        return self.probabilities.log_loss if self.probabilities else None

    @property
    def brier(self) -> float | None:
        return self.probabilities.brier if self.probabilities else None

    @property
    def gains(self) -> tuple[Gain, ...]:
        return self.probabilities.gains if self.probabilities else ()

    @property
    def calibration(self) -> tuple[CalibrationBand, ...]:
        return self.probabilities.calibration if self.probabilities else ()

    @cached_property
    def quantity(self) -> QuantityScores | None:
        tally = self.tally
        return (
            quantity_scores(tally.tables["outcomes"], tally.centre) if tally.is_quantity else None
        )

    @property
    def r2(self) -> float | None:
        return self.quantity.r2 if self.quantity else None

    @property
    def mae(self) -> float | None:
        return self.quantity.mae if self.quantity else None

    @property
    def rmse(self) -> float | None:
        return self.quantity.rmse if self.quantity else None

    @property
    def error_grid(self) -> ErrorGrid | None:
        return error_grid(self.tally) if self.tally.is_quantity else None

    @cached_property
    def groups(self) -> tuple["GroupScore", ...]:
        from srgtool.evaluation.scores.subgroups import group_scores

        return () if self.tally.by is None else group_scores(self.tally, self.positive_class)

    def baseline(self, measure: str) -> float | None:
        """The score of a model that knows only the classes' shares, or the quantity's mean."""
        if self.quantity is not None:
            return {"r2": 0.0, "rmse": self.quantity.baseline_rmse}.get(measure)
        even = 1 / sum(score.cases > 0 for score in self.classes.values())
        return {
            "accuracy": self.confusion.baseline,
            "balanced_accuracy": even,
            "auc": 0.5,
            "average_precision": even if self.positive_class is None else self.base_rate,
        }.get(measure, getattr(self.probabilities, f"baseline_{measure}", None))

    @property
    def _leading_score(self) -> str:
        return f"rmse={self.rmse:.4g}" if self.quantity else f"accuracy={self.accuracy:.4f}"
