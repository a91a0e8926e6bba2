"""A model's scores on labelled cases, all read from their tally."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from srgtool.errors import InputError, UsageError, counted, quoted, suggestion
from srgtool.evaluation.positive_class import class_named, class_title, positive_class
from srgtool.evaluation.scores.card_scores import PointScore, card_scores
from srgtool.evaluation.scores.confusion import ClassScore, Confusion, confusion_of
from srgtool.evaluation.scores.importance import importance_of
from srgtool.evaluation.scores.overlap import Overlap, Votes, overlaps, votes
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
from srgtool.evaluation.scores.rule_scores import RuleScore, rule_scores
from srgtool.evaluation.scores.subgroups import GroupScore, group_scores
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.evaluation.scores.tallying import tally_of
from srgtool.notes import warn
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.cases import Cases
from srgtool.table.names import fold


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
    def groups(self) -> tuple[GroupScore, ...]:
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


@dataclass(frozen=True)
class Complexity:
    """The set's clauses over the cases that its rules match, counted in two ways."""

    summed_cases: Amount  # a case counts once for each rule that matches it
    distinct_cases: Amount
    summed: float | None
    distinct: float | None


@dataclass(frozen=True)
class DefaultScore:
    """The cases that no rule matches."""

    label: str | None
    decided: Amount
    decided_correct: Amount


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Scores):
    """The scores of a model, of each of its rules and of each class."""

    model: AnyModel
    leader: int | None = None  # the position of the one rule that the report is about

    def __repr__(self) -> str:
        return f"Evaluation(rows={self.rows}, {self._leading_score}, clauses={self.clauses})"

    @property
    def clauses(self) -> int:
        return self.model.clauses

    @cached_property
    def rules(self) -> tuple[Any, ...]:
        """A list's `RuleScore`s, or a scorecard's `RiskScore`s or `MeanScore`s."""
        scores: tuple[RuleScore | PointScore, ...]
        if isinstance(self.model, Scorecard):
            scores = card_scores(self.model, self.tally, self.positive_class)
        else:
            scores = rule_scores(self.model, self.tally)
        return scores if self.leader is None else (scores[self.leader],)

    @cached_property
    def importance(self) -> dict[str, float]:
        return importance_of(self.model, self.tally)

    @property
    def rule_set(self) -> RuleSet:
        """The model, for the scores that only a list has."""
        if isinstance(self.model, Scorecard):
            raise UsageError(
                "Overlap, votes and the default are a list's, and this is a scorecard."
            )
        return self.model

    @cached_property
    def overlap(self) -> tuple[Overlap, ...]:
        return overlaps(self.rule_set, self.tally, self.leader)

    @cached_property
    def votes(self) -> tuple[Votes, ...]:
        return votes(self.rule_set, self.tally)

    @property
    def complexity(self) -> Complexity:
        summed = amount(sum(level.votes * level.cases for level in self.votes))
        distinct = amount(sum(level.cases for level in self.votes if level.votes))
        return Complexity(
            summed, distinct, share(self.clauses, summed), share(self.clauses, distinct)
        )

    @property
    def default(self) -> DefaultScore:
        unmatched = next((level for level in self.votes if not level.votes), Votes(0, 0, 0, 0))
        return DefaultScore(self.rule_set.default, unmatched.cases, unmatched.correct)


def evaluate(
    model: AnyModel, cases: Cases, reference: Cases | None = None, rule: str | None = None
) -> Evaluation:
    """Score a model that is bound to `cases`. With `rule`, an id, list only that rule's scores."""
    return evaluation_of(model, tally_of(model, cases, reference), rule)


def evaluation_of(
    model: AnyModel, tally: CaseTally, rule: str | None = None, positive: str | None = None
) -> Evaluation:
    """From the tally of all the rows, and the model as it was bound to some of them."""
    name = quoted(tally.target.name)
    wanted = "a value" if tally.is_quantity else "a class"
    if not tally.rows:
        raise InputError(
            f"{tally.source} has no row with {wanted} in {name}, so there is nothing to score.",
            "For such rows, use `srg predict`.",
        )
    if not tally.tables["outcomes"].total("weight"):
        raise InputError(f"{tally.source}: every row with {wanted} has a weight of 0.")
    if tally.unlabelled:
        warn(f"Left out {counted(tally.unlabelled, 'row')} with no {name}.")
    leader = None if rule is None else rule_number(model, rule)
    if tally.is_quantity:
        if positive is not None:
            raise UsageError(f"--class is for classes, and {name} is a quantity.")
        return Evaluation(tally, None, model, leader)
    sizes = {label: score.cases for label, score in confusion_of(tally).classes.items()}
    if len(model.rules) and not any(sizes.get(label) for label in model.labels):
        warn(f"No row of {tally.source} has a class that these rules predict.")
    if positive is None:
        return Evaluation(tally, positive_class(model, sizes), model, leader)
    pooled = isinstance(model, Scorecard) and model.against_rest
    label = class_named(positive, tally.classes, tally.target, "--class")
    if pooled and label not in model.classes:
        raise UsageError(f"The scorecard gives only the probability of {quoted(model.classes[1])}.")
    return Evaluation(tally, label, model, leader)


def rule_number(model: AnyModel, name: str) -> int:
    """The position of the rule with this id."""
    ids = [rule.id for rule in model.rules]
    if name in ids:
        return ids.index(name)
    alike = [number for number, other in enumerate(ids) if fold(other) == fold(name)]
    if len(alike) == 1:
        return alike[0]
    raise UsageError(
        f"There is no rule {quoted(name)}.",
        suggestion(name, ids) if ids else "The model has no rules.",
    )
