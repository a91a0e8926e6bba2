"""The scores of a scorecard's single rules."""

import math
from dataclasses import dataclass, replace

import numpy as np

from srgtool.evaluation.scores.patterns import Decisions
from srgtool.evaluation.scores.probabilities import Cutoff
from srgtool.evaluation.scores.quantity_scores import moments, moments_of
from srgtool.evaluation.scores.ratios import Amount, amount, lift_of, rate_of, share
from srgtool.evaluation.scores.rule_scores import LITTLE_ROWS
from srgtool.evaluation.scores.sums import Floats, Sums, summed
from srgtool.evaluation.scores.tally import CaseTally, class_sizes
from srgtool.rules.conditions import size
from srgtool.rules.formats.condition_text import condition_text
from srgtool.rules.scorecard import PointRule, Scorecard, rest_name
from srgtool.scheme.cases import Cases
from srgtool.scheme.measurement import Measurement

_LARGEST_LOG = 700


@dataclass(frozen=True)
class PointScore:
    """The cases that a rule matches, whatever the other rules give them."""

    id: str
    condition: str
    points: float
    clauses: int
    covered: Amount
    share: float | None  # of all cases
    little_support: bool


@dataclass(frozen=True)
class RiskScore(PointScore):
    label: str  # the class that the points and the rate are of
    rate: float | None
    rate_low: float | None
    rate_high: float | None
    lift: float | None


@dataclass(frozen=True)
class MeanScore(PointScore):
    mean: float | None
    mean_low: float | None
    mean_high: float | None
    difference: float | None  # from the mean of all cases
    lift: float | None  # only where the quantity has a true zero


def point_condition(card: Scorecard, rule: PointRule) -> str:
    """When the rule adds its points, and for each unit of what."""
    when = condition_text(rule.when, card.scheme) if size(rule.when) else ""
    if rule.per is None:
        return when or "always"
    return f"per {rule.per.attribute}" + (when and f" if {when}")


def chief_column(rule: PointRule) -> int:
    """Of a rule's points for each class, those that stand out most from the others."""
    points = np.array(rule.points)
    return int(np.lexsort((points, np.abs(points - np.median(points))))[-1])


@dataclass(frozen=True)
class CardScoring:
    """How the single rules of a scorecard are tallied and scored."""

    model: Scorecard

    @property
    def row_type(self) -> type[PointScore]:
        return MeanScore if self.model.is_quantity else RiskScore

    @property
    def centre(self) -> float:
        """A quantity's value at no points, which is the same for every batch."""
        start = self.model.intercept[0]
        return math.exp(min(start, _LARGEST_LOG)) if self.model.link == "log" else start

    def tables(
        self, tally: CaseTally, kinds: Sums, decisions: Decisions, cases: Cases, pairs: bool
    ) -> dict[str, Sums]:
        parts = []
        for position in (n for n, rule in enumerate(self.model.rules) if rule.per):
            mask = decisions.masks[position][decisions.patterns]
            points = self.model.contributions(position, mask, cases)[:, 0]
            keys = {"rule": np.full(cases.rows, position)}
            parts.append(Sums(keys, moments("points", points, cases)).by(**keys))
        return {"scaled": summed(parts)} if parts else {}

    def scores(self, tally: CaseTally, positive: str | None) -> tuple[PointScore, ...]:
        """With several classes, a rule is about `positive`, or else the class it moves most."""
        return tuple(_score(self.model, n, tally, positive) for n in range(len(self.model.rules)))

    def credits(self, tally: CaseTally) -> Floats:
        """The standard deviation of the points that each rule adds."""
        matched, whole = tally.tables["matched"], tally.tables["outcomes"].total("weight")
        variances = np.zeros(len(self.model.rules))
        for number, rule in enumerate(self.model.rules):
            if rule.per is not None:
                own = tally.tables["scaled"].where(rule=number)
                mean = own.total("points") / whole
                variances[number] = own.total("points squared") / whole - mean**2
            else:
                # Points that every class gets alike change nothing.
                square = np.var(rule.points) if len(rule.points) > 1 else rule.points[0] ** 2
                part = matched.where(rule=number).total("weight") / whole
                variances[number] = square * part * (1 - part)
        return np.sqrt(np.maximum(variances, 0))

    def described(self) -> list[tuple[str, str]]:
        """Each rule's condition in words, and the class or the direction that it speaks for."""
        card = self.model

        def favoured(rule: PointRule) -> str:
            if card.link != "softmax":
                return (card.classes if card.sought else ("lower", "higher"))[rule.points[0] > 0]
            label, points = card.classes[chief_column(rule)], rule.points[chief_column(rule)]
            return label if points == max(rule.points) else rest_name(label)

        return [(point_condition(card, rule), favoured(rule)) for rule in card.rules]

    def with_points(self, cutoff: Cutoff) -> Cutoff:
        card, chance = self.model, cutoff.threshold
        if cutoff.label != card.sought or not 0 < chance < 1 or card.unit <= 0:
            return cutoff
        total = (math.log(chance / (1 - chance)) - card.intercept[0]) / card.unit
        start, step = card.score_line if card.credit else (None, 0.0)
        score = None if start is None else amount(round(start + step * total, 6))
        return replace(cutoff, points=amount(round(total, 6)), score=score)


def _score(card: Scorecard, number: int, tally: CaseTally, positive: str | None) -> PointScore:
    rule, matched = card.rules[number], tally.tables["matched"].where(rule=number)
    everything = tally.tables["outcomes"]
    cases, covered = amount(everything.total("weight")), amount(matched.total("weight"))
    column = chief_column(rule)
    if card.link == "softmax" and positive in card.classes:
        column = card.classes.index(positive)
    shared = (
        rule.id,
        point_condition(card, rule),
        amount(rule.points[column]),
        rule.clauses,
        covered,
        share(covered, cases),
        matched.total("rows") < LITTLE_ROWS,
    )
    if not tally.is_quantity:
        # The points of an ordered target all lead towards its highest step.
        label = card.classes[column] if card.link == "softmax" else card.sought or positive
        label = label or card.classes[-1]
        about = tally.classes.index(label)
        rate, low, high = rate_of(matched.where(true=about), matched)
        lift = lift_of(rate, share(amount(class_sizes(tally)[about]), cases))
        return RiskScore(*shared, label, rate, low, high, lift)
    own, overall = (moments_of(part, "value", tally.centre) for part in (matched, everything))
    if own is None or overall is None:
        return MeanScore(*shared, None, None, None, None, None)
    has_zero = tally.target.type in (Measurement.RATIO, Measurement.ABSOLUTE)
    lift = lift_of(own.mean, overall.mean) if has_zero and overall.mean > 0 else None
    return MeanScore(*shared, own.mean, own.low, own.high, own.mean - overall.mean, lift)
