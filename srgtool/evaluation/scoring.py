"""A rule set's scores on labelled cases."""

from dataclasses import dataclass, field
from functools import cached_property

from srgtool.errors import UsageError, quoted, suggestion
from srgtool.evaluation.scores.confusion import ClassScore, Confusion, confusion_of
from srgtool.evaluation.scores.overlap import Overlap, Votes, overlaps, votes
from srgtool.evaluation.scores.ratios import Amount, amount, share
from srgtool.evaluation.scores.rule_scores import RuleScore, rule_scores
from srgtool.evaluation.scores.tally import CaseTally, tally_of
from srgtool.notes import warn
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.cases import Cases
from srgtool.table.names import fold


@dataclass(frozen=True, eq=False)
class Scores:
    """What an evaluation and a cross-validation both report."""

    target: str
    rows: int  # those that have a class
    unlabelled: int  # rows left out because they have none
    weighted: bool
    confusion: Confusion = field(repr=False)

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
    """The scores of a rule set, of each of its rules and of each class."""

    rule_set: RuleSet
    tally: CaseTally
    leader: int | None = None  # the position of the one rule that the report is about

    def __repr__(self) -> str:
        return f"Evaluation(rows={self.rows}, accuracy={self.accuracy:.4f}, clauses={self.clauses})"

    @property
    def clauses(self) -> int:
        return self.rule_set.clauses

    @cached_property
    def rules(self) -> tuple[RuleScore, ...]:
        scores = rule_scores(self.rule_set, self.tally)
        return scores if self.leader is None else (scores[self.leader],)

    @cached_property
    def overlap(self) -> tuple[Overlap, ...]:
        return overlaps(self.rule_set, self.tally, self.leader)

    @cached_property
    def votes(self) -> tuple[Votes, ...]:
        return votes(self.tally)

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
    rules: RuleSet, cases: Cases, reference: Cases | None = None, rule: str | None = None
) -> Evaluation:
    """Score rules that are bound to `cases`. With `rule`, an id, list only that rule's scores."""
    leader = None if rule is None else rule_number(rules, rule)
    tally = tally_of(rules, cases, reference)
    if len(rules.rules) and not tally.class_sizes[tally.outcomes[tally.outcomes >= 0]].any():
        warn(f"No row of {cases.source} has a class that these rules predict.")
    rows = int(tally.rows.sum())
    return Evaluation(
        target=cases.scheme.target or "",
        rows=rows,
        unlabelled=cases.rows - rows,
        weighted=cases.weights is not None,
        confusion=confusion_of(tally.labels, tally.true, tally.predicted, tally.weights),
        rule_set=rules,
        tally=tally,
        leader=leader,
    )


def rule_number(rules: RuleSet, name: str) -> int:
    """The position of the rule with this id."""
    ids = [rule.id for rule in rules.rules]
    if name in ids:
        return ids.index(name)
    alike = [number for number, other in enumerate(ids) if fold(other) == fold(name)]
    if len(alike) == 1:
        return alike[0]
    raise UsageError(
        f"There is no rule {quoted(name)}.",
        suggestion(name, ids) if ids else "The rule set has only a default.",
    )
