"""Moves numeric bounds to their best exact values, and writes them with the fewest digits."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from srgtool.rules.conditions import All, Bound, BoundOp
from srgtool.rules.matching import matches
from srgtool.scheme.cases import Cases, Numbers
from srgtool.scheme.model import Attribute
from srgtool.search.beam.candidates import Parts, allowed, candidate
from srgtool.search.beam.cuts import digits, tidy_bound
from srgtool.search.bitsets import unpack_bits
from srgtool.selection.penalised.decision_list import DecisionList, Terms


def refined(current: DecisionList, terms: Terms) -> DecisionList:
    """The search tries about 30 cuts an attribute. This tries every value, for the bounds in use."""
    for position in range(len(current.rules)):
        for number in range(len(current.rules[position].parts)):
            current = _with_best_bound(current, position, number, terms)
    return current


def _with_best_bound(
    current: DecisionList, position: int, number: int, terms: Terms
) -> DecisionList:
    ground, rule = current.ground, current.rules[position]
    space, bound = ground.space, rule.parts[number]
    if not isinstance(bound, Bound):
        return current
    column = space.slotted.columns[bound.attribute]
    if not isinstance(column, Numbers):
        return current
    others = space.all_of(rule.parts[:number] + rule.parts[number + 1 :])
    helped, harmed = current.stakes(position)
    slots = np.flatnonzero(unpack_bits(others & (helped | harmed)))
    slots = slots[~np.isnan(column.values[slots])]
    values, ranks = np.unique(column.values[slots], return_inverse=True)
    if len(values) < 2:
        return current
    weights = space.layout.word_weights[slots >> 6]
    net = np.bincount(ranks, np.where(unpack_bits(helped)[slots], weights, -weights))
    below = np.cumsum(net)[:-1]
    upper = bound.op[0] == "<"
    gains = below if upper else net.sum() - below
    now = int(space.weigh(rule.bits & helped) - space.weigh(rule.bits & harmed))
    # Moving a bound is one more choice that can fit noise, so it too must pay.
    if gains.max() <= now + 0.5 * terms.price:
        return current
    best = np.flatnonzero(gains == gains.max())
    cut = best[len(best) // 2]
    moved = _between(column.attribute, upper, float(values[cut]), float(values[cut + 1]))
    better = candidate(ground, (*rule.parts[:number], moved, *rule.parts[number + 1 :]), rule.label)
    return current.spliced(position, position + 1, better) if allowed(ground, [better]) else current


def tidied(parts: Parts, cases: Cases) -> Parts:
    """Each bound with the fewest digits that leave the rule matching the same cases."""
    tidy = list(parts)
    masks = None
    for number, bound in enumerate(parts):
        column = cases.columns[bound.attribute] if isinstance(bound, Bound) else None
        if not isinstance(bound, Bound) or not isinstance(column, Numbers):
            continue
        masks = masks or [matches(part, cases) for part in parts]
        others = ~column.missing
        for mask in masks[:number] + masks[number + 1 :]:
            others &= mask
        inside, outside = (
            column.values[others & masks[number]],
            column.values[others & ~masks[number]],
        )
        if len(inside) and len(outside):
            upper = bound.op[0] == "<"
            low, high = (inside, outside) if upper else (outside, inside)
            tidy[number] = _between(column.attribute, upper, float(low.max()), float(high.min()))
            masks[number] = matches(tidy[number], cases)
    return tuple(tidy)


def _between(attribute: Attribute, upper: bool, low: float, high: float) -> Bound:
    """The bound that parts `low` from `high`."""
    number = tidy_bound(low, high)
    op: BoundOp = "<=" if upper else ">"
    if not attribute.is_date and digits(high) < digits(number):
        number, op = high, "<" if upper else ">="
    return Bound(attribute.name, op, attribute.to_bound(number))
