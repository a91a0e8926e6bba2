"""The scores of a model as a whole, read from a tally."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar, cast

import numpy as np

from srgtool.errors import UsageError, quoted
from srgtool.evaluation.positive_class import class_title, learnt_options
from srgtool.evaluation.scores.confusion import ClassScore, Confusion, confusion_of
from srgtool.evaluation.scores.probabilities import (
    CalibrationBand,
    Cutoff,
    Gain,
    ProbabilityScores,
    probability_scores,
)
from srgtool.evaluation.scores.quantity_scores import (
    ErrorGrid,
    QuantityScores,
    amount_slope,
    error_grid,
    quantity_scores,
    r2_interval,
)
from srgtool.evaluation.scores.ratios import Amount, Interval, Rate, amount, rate_of, share
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.measurement import Measurement

if TYPE_CHECKING:
    from srgtool.evaluation.scores.subgroups import GroupScore

Value = TypeVar("Value")

# How far behind guessing a model must be to be called worse: surely, and otherwise.
_BEHIND, _FAR_BEHIND = 0.01, 0.05


class _From(Generic[Value]):
    """A member that one part of the scores holds, or a stand-in where that part is None."""

    def __init__(self, part: str, otherwise: Any = None) -> None:
        self.part, self.otherwise = part, otherwise

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, scores: "Scores | None", owner: type | None = None) -> Value:
        part = scores and getattr(scores, self.part)
        return cast(Value, self.otherwise if part is None else getattr(part, self.name))


@dataclass(frozen=True, eq=False)
class Scores:
    """What an evaluation and a cross-validation both report.

    A score of the probabilities, or of a quantity, is None where the model gives none.
    """

    tally: CaseTally = field(repr=False)
    # The class that the probabilities' scores and the groups' rates are about. None: all alike.
    positive_class: str | None

    unlabelled = _From[int]("tally")
    weighted = _From[bool]("tally")
    accuracy = _From[float]("confusion")
    balanced_accuracy = _From[float]("confusion")
    errors = _From[Amount]("confusion")
    unclassified = _From[Amount]("confusion")
    classes = _From[dict[str, ClassScore]]("confusion")
    auc = _From[float | None]("probabilities")
    average_precision = _From[float | None]("probabilities")
    log_loss = _From[float | None]("probabilities")
    brier = _From[float | None]("probabilities")
    ks = _From[float | None]("probabilities")
    gains = _From[tuple[Gain, ...]]("probabilities", ())
    calibration = _From[tuple[CalibrationBand, ...]]("probabilities", ())
    r2 = _From[float | None]("quantity")
    mae = _From[float | None]("quantity")
    rmse = _From[float | None]("quantity")

    @property
    def models(self) -> tuple[AnyModel, ...]:
        """Those that gave the answers, where they are kept."""
        return ()

    @property
    def is_scorecard(self) -> bool:
        return any(model.kind == "points" for model in self.models)

    @property
    def target(self) -> str:
        return self.tally.target.name

    @property
    def rows(self) -> int:
        """Those that have a target."""
        return self.tally.rows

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

    @property
    def precision(self) -> float | None:
        """Of the positive class, as is `recall`."""
        return self.rates(self.positive_class)["precision"][0] if self.positive_class else None

    @property
    def recall(self) -> float | None:
        return self.rates(self.positive_class)["recall"][0] if self.positive_class else None

    @property
    def flagging_accuracy(self) -> float | None:
        """How often the model is right on whether a case has the positive class."""
        label = self.positive_class
        return None if label is None else self.confusion.against_rest(label).accuracy

    def rates(self, label: str | None) -> dict[str, Rate]:
        """Shares with the ends of their intervals, for one class or for all together."""
        outcomes, classes = self.tally.tables["outcomes"], self.tally.classes
        about = [number for number, name in enumerate(classes) if label in (None, name)]
        true, given = (np.isin(outcomes.keys[key], about) for key in ("true", "given"))
        same = outcomes.keys["true"] == outcomes.keys["given"]
        return {
            "precision": rate_of(outcomes.take(given & same), outcomes.take(given)),
            "recall": rate_of(outcomes.take(true & same), outcomes.take(true)),
            "accuracy": rate_of(outcomes.take(same), outcomes),
            "flagging_accuracy": rate_of(outcomes.take(true == given), outcomes),
        }

    def interval(self, measure: str) -> Interval | None:
        """The 95% interval of accuracy, auc, r2, precision, recall or flagging_accuracy.

        It allows for weights and for the unit of evidence.
        """
        if self.tally.is_quantity != (measure == "r2") or getattr(self, measure) is None:
            return None
        if self.r2 is not None:
            return r2_interval(self.tally, self.r2)
        if measure == "auc":
            return self.probabilities.auc_interval if self.probabilities else None
        _, low, high = self.rates(self.positive_class)[measure]
        return None if low is None or high is None else (low, high)

    @cached_property
    def against_guessing(self) -> Literal["better", "worse", "unclear"]:
        """Against the mean or the commonest class. Only what chance would not give is better."""
        if self.tally.is_quantity:
            low, high = self.interval("r2") or (-1.0, 1.0)
            better, surely, behind = low > 0, high < 0, (1 - (self.r2 or 0)) ** 0.5 - 1
        else:
            counts = self.flagging or self.confusion
            own = self.interval("flagging_accuracy" if self.flagging else "accuracy")
            surely = own is not None and own[1] < counts.baseline
            better, behind = self._tells_classes_apart(), counts.baseline - counts.accuracy
            if (ranks := self.interval("auc")) and ranks[1] < 0.5 - _BEHIND:
                return "worse"
        worse = behind > (_BEHIND if surely else _FAR_BEHIND)
        return "better" if better else "worse" if worse else "unclear"

    def _tells_classes_apart(self) -> bool:
        """A model for a rare class may be of use, and still less accurate than naming no one."""
        scores = self.classes.values()
        agreement = share(sum(s.covered * s.cases for s in scores), sum(s.covered for s in scores))
        tests = [
            (self.rates(None)["precision"][1:], (agreement or 0) / self.cases),
            (self.interval("precision"), self.base_rate or 0),
            (self.interval("auc"), 0.5),
        ]
        return any(ends is not None and (ends[0] or 0) > chance for ends, chance in tests)

    @property
    def missed_floors(self) -> list[str]:
        """A sentence for each floor of precision or recall, set in learning, that fails here."""
        learnt = [learnt_options(model) for model in self.models if model.rules]
        if not learnt or learnt[0].get("class") is None or self.tally.is_quantity:
            return []
        asked, found = str(learnt[0]["class"]), []
        label = asked if asked in self.classes else self.tally.target.resolve(asked) or asked
        # The published algorithms hold each rule to the floor, and not the list as a whole.
        published = any(m.provenance.get("algorithm", "auto") != "auto" for m in self.models)
        held = "held for each rule" if published else "held"
        for key in ("precision", "recall"):
            floors = learnt[0].get(f"min_{key}")
            floor = min(floors, default=None) if isinstance(floors, list) else floors
            rate, low, high = self.rates(label)[key]
            if isinstance(floor, int | float) and rate is not None and rate < floor - 1e-12:
                chance = ", though that could be chance" * (high is not None and high >= floor)
                shown = f"{min(rate, floor - 0.001):.1%} (95% CI {low:.1%} to {high:.1%})"
                found.append(
                    f"The floor of {floor * 100:g}% {key} for {quoted(label)} {held} in training, "
                    f"but {key} on these rows is {shown}{chance}."
                )
        return found

    @cached_property
    def _steps(self) -> dict[int, Amount] | None:
        """For an ordered target, the classified cases by how many steps the answer is off."""
        target = self.tally.target
        if self.tally.is_quantity or target.measured is not Measurement.ORDINAL:
            return None
        ranks, steps = target.level_positions, {0: self.confusion.correct}
        if not ranks.keys() >= set(self.confusion.labels):
            return None
        for true, given, cases in self.confusion.mistakes():
            off = abs(ranks[true] - ranks[given])
            steps[off] = steps.get(off, 0) + cases
        return steps

    @property
    def within_one(self) -> float | None:
        """The share of the cases whose answer is right or one step off, if the target has steps."""
        steps = self._steps
        return None if steps is None else (steps[0] + steps.get(1, 0)) / self.cases

    @property
    def mean_steps(self) -> float | None:
        """How many steps the answers are off, on average."""
        steps = self._steps or {}
        return share(sum(off * cases for off, cases in steps.items()), sum(steps.values()))

    @cached_property
    def probabilities(self) -> ProbabilityScores | None:
        return probability_scores(self.tally, self.positive_class)

    @property
    def gini(self) -> float | None:
        return None if self.auc is None else 2 * self.auc - 1

    @property
    def calibration_slope(self) -> float | None:
        """It is 1 where the probabilities or amounts are right, and less where too extreme."""
        if self.tally.is_quantity:
            return amount_slope(self.tally)
        return self.probabilities.slope if self.probabilities else None

    @property
    def cutoffs(self) -> tuple[Cutoff, ...]:
        rankings = self.probabilities.rankings if self.probabilities else ()
        return tuple(cutoff for ranking in rankings for cutoff in ranking.cutoffs)

    @cached_property
    def quantity(self) -> QuantityScores | None:
        tally = self.tally
        return (
            quantity_scores(tally.tables["outcomes"], tally.centre) if tally.is_quantity else None
        )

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
