"""The scores of a scorecard's single rules."""

from dataclasses import dataclass

import numpy as np

from srgtool.evaluation.scores.quantity_scores import moments_of
from srgtool.evaluation.scores.ratios import Amount, amount, lift_of, rate_of, share
from srgtool.evaluation.scores.rule_scores import LITTLE_ROWS
from srgtool.evaluation.scores.tally import CaseTally, class_sizes
from srgtool.rules.conditions import size
from srgtool.rules.formats.text_form import condition_text
from srgtool.rules.scorecard import PointRule, Scorecard
from srgtool.scheme.measurement import Measurement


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


def card_scores(card: Scorecard, tally: CaseTally, positive: str | None) -> tuple[PointScore, ...]:
    """With several classes, a rule is about `positive`, or else the class it moves most."""
    return tuple(_score(card, number, tally, positive) for number in range(len(card.rules)))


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
        label = card.classes[1 if card.link == "logit" else column]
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
