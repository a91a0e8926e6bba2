"""Feature importance: how much of a model's work each attribute does."""

import numpy as np

from srgtool.evaluation.scores.model_tally import tally_of
from srgtool.evaluation.scores.sums import Floats
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.rules.kinds import AnyModel, rules_of
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.cases import Cases


def feature_importance(
    model: AnyModel, cases: Cases, reference: Cases | None = None
) -> dict[str, float]:
    """`importance_of` a model on the labelled cases that it is bound to."""
    return importance_of(model, tally_of(model, cases, reference))


def importance_of(model: AnyModel, tally: CaseTally) -> dict[str, float]:
    """The share of each attribute that the rules test, largest first. They add up to 1, or to 0.

    A rule's credit is shared equally among its attributes. In a list it is the fall in Gini
    impurity as the rule takes its cases, as in a tree. In a scorecard it is the standard deviation
    of the points that the rule adds.
    """
    if isinstance(model, Scorecard):
        credits = _spreads(model, tally)
    else:
        credits = _impurity_falls(len(model.rules), tally)
    shares = dict.fromkeys(model.attributes, 0.0)
    for credit, rule in zip(credits.tolist(), rules_of(model), strict=True):
        for name in rule.attributes:
            shares[name] += credit / len(rule.attributes)
    whole = sum(shares.values()) or 1.0
    return {name: shares[name] / whole for name in sorted(shares, key=lambda name: -shares[name])}


def _impurity_falls(rules: int, tally: CaseTally) -> Floats:
    decided = tally.tables["decided"]
    taken = np.zeros((rules + 1, len(tally.classes)))
    taken[decided.keys["rule"], decided.keys["true"]] = decided["weight"] / decided.total("weight")
    reaching = np.cumsum(taken[::-1], axis=0)[::-1]

    def purity(sizes: Floats) -> Floats:
        return (sizes**2).sum(axis=1) / np.where(sizes.any(axis=1), sizes.sum(axis=1), 1)

    falls = purity(taken[:-1]) + purity(reaching[1:]) - purity(reaching[:-1])
    return np.where(falls > 1e-14, falls, 0)


def _spreads(card: Scorecard, tally: CaseTally) -> Floats:
    matched, whole = tally.tables["matched"], tally.tables["outcomes"].total("weight")
    variances = np.zeros(len(card.rules))
    for number, rule in enumerate(card.rules):
        if rule.per is not None:
            own = tally.tables["scaled"].where(rule=number)
            mean = own.total("points") / whole
            variances[number] = own.total("points squared") / whole - mean**2
        else:
            # Points that every class gets alike change nothing.
            square = np.var(rule.points) if card.link == "softmax" else rule.points[0] ** 2
            part = matched.where(rule=number).total("weight") / whole
            variances[number] = square * part * (1 - part)
    return np.sqrt(np.maximum(variances, 0))
