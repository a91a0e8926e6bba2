"""The evaluation of a model and its rules on labelled cases."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from srgtool.errors import InputError, UsageError, counted, quoted, suggestion
from srgtool.evaluation.documents import (
    Rows,
    class_documents,
    class_rows,
    headline,
    record,
    record_rows,
    rows_of,
    summary_scores,
)
from srgtool.evaluation.model_scores import Scores
from srgtool.evaluation.positive_class import class_named, positive_class
from srgtool.evaluation.scores.confusion import confusion_of
from srgtool.evaluation.scores.model_tally import scoring_of, tally_of
from srgtool.evaluation.scores.probabilities import Cutoff
from srgtool.evaluation.scores.ratios import Amount, amount, share
from srgtool.evaluation.scores.rule_scores import Overlap, Votes, overlaps, votes
from srgtool.evaluation.scores.subgroups import GroupErrors, GroupRates
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.notes import warn
from srgtool.rules.kinds import AnyModel, rules_of
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.cases import Cases
from srgtool.table.names import fold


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
        scores = scoring_of(self.model).scores(self.tally, self.positive_class)
        return scores if self.leader is None else (scores[self.leader],)

    @property
    def models(self) -> tuple[AnyModel, ...]:
        return (self.model,)

    @property
    def cutoffs(self) -> tuple[Cutoff, ...]:
        return tuple(map(scoring_of(self.model).with_points, super().cutoffs))

    @cached_property
    def importance(self) -> dict[str, float]:
        """The share of each attribute that the rules test, largest first. They add up to 1, or 0.

        A rule's credit is shared equally among its attributes.
        """
        credits = scoring_of(self.model).credits(self.tally).tolist()
        shares = dict.fromkeys(self.model.attributes, 0.0)
        for credit, rule in zip(credits, rules_of(self.model), strict=True):
            for name in rule.attributes:
                shares[name] += credit / len(rule.attributes)
        whole = sum(shares.values()) or 1.0
        return {name: shares[name] / whole for name in sorted(shares, key=lambda n: -shares[n])}

    @property
    def rule_set(self) -> RuleSet:
        """The model, for the scores that only a list has."""
        if not isinstance(self.model, RuleSet):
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

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` writes."""
        document = {
            **summary_scores(self),
            "missed_floors": self.missed_floors,
            "clauses": self.clauses,
            "rules": [record(score) for score in self.rules],
            **class_documents(self),
            "importance": self.importance,
        }
        if self.tally.in_order:
            paired = "pairs" in self.tally.tables
            document |= {
                "complexity": record(self.complexity),
                "default": record(self.default),
                "overlap": list(map(record, self.overlap)) if paired else None,
                "votes": [record(level) for level in self.votes],
            }
        if self.tally.by is not None:
            document |= {"by": self.tally.by, "groups": [record(group) for group in self.groups]}
        return document

    def to_rows(self, section: str | None = None) -> Rows:
        """What `--format csv` writes."""
        section = section or ("rules" if self.tally.by is None else "groups")
        if section == "summary":
            summary = headline(self) | {"clauses": self.clauses}
            if self.tally.in_order:
                summary |= {
                    f"complexity_{k}": value for k, value in record(self.complexity).items()
                }
            return record_rows([summary | summary_scores(self)])
        if section == "importance":
            return [["attribute", "importance"], *self.importance.items()]
        kinds = {
            "rules": scoring_of(self.model).row_type,
            "groups": GroupErrors if self.tally.is_quantity else GroupRates,
            "overlap": Overlap,
            "votes": Votes,
        }
        if section not in kinds:
            return class_rows(self, section)
        return rows_of(kinds[section], getattr(self, section))


def feature_importance(
    model: AnyModel, cases: Cases, reference: Cases | None = None
) -> dict[str, float]:
    """That of a model on the labelled cases that it is bound to."""
    return Evaluation(tally_of(model, cases, reference), None, model).importance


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
    label = class_named(positive, tally.classes, tally.target, "--class")
    if model.against_rest and label not in model.classes:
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
