"""What each attribute adds to a case's total, and how much that counts for its answer.

The attributes of a rule share its points equally.
"""

import numpy as np

from srgtool.rules.cards.bands import Floats, blocks_of
from srgtool.rules.kinds import AnyModel
from srgtool.rules.masks import matches
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.cases import Cases, Mask


def attribute_points(card: Scorecard, cases: Cases, masks: Mask | None = None) -> dict[str, Floats]:
    """Each as [case, column of points]. They add up to the totals."""
    points = {name: np.zeros((cases.rows, len(card.intercept))) for name in card.attributes}
    for position, rule in enumerate(card.rules):
        mask = matches(rule.when, cases) if masks is None else masks[position]
        added = card.contributions(position, mask, cases)
        for name in rule.attributes:
            points[name] += added / len(rule.attributes)
    return points


def reasons_of(card: AnyModel, masks: Mask, cases: Cases) -> Floats:
    """[case, attribute]: how far its points lie from those that most favour the other answer.

    A quantity has no other answer, so there an attribute counts by how far it moves the amount
    from the card's start, in the direction that the whole card does. A list tells its own reasons.
    """
    if card.kind == "list":
        return card.reasons(masks, cases)
    towards, points = _directions(card, masks, cases), attribute_points(card, cases, masks)
    leads = {name: (own * towards).sum(axis=1) for name, own in points.items()}
    for block in blocks_of(card) if card.classes else ():
        least = (towards @ block.additions().T).min(axis=1)
        for name in block.attributes:
            leads[name] -= least / len(block.attributes)
    found = np.array(list(leads.values())).reshape(len(leads), cases.rows).T
    return np.maximum(found.round(9), 0)


def _directions(card: Scorecard, masks: Mask, cases: Cases) -> Floats:
    """[case, column of points]: 1 where points favour the case's answer, -1 where its rival."""
    answers = card.answer(masks, cases)
    assert answers.totals is not None
    if card.is_quantity:
        return np.where(answers.totals < 0, -1.0, 1.0)
    if card.link != "softmax":
        return np.where(2 * answers.predicted[:, None] >= len(card.classes) - 1, 1.0, -1.0)
    each = np.eye(len(card.classes))
    own = each[answers.predicted]
    rivals = np.where(own > 0, -1, answers.probabilities * (card.costs or 1.0)).argmax(axis=1)
    return np.asarray(own - each[rivals])
