"""What the readers of a scorecard's JSON and of its text both demand."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from srgtool.errors import InputError, quoted, suggestion
from srgtool.rules.binding.checked_clauses import place_of
from srgtool.rules.conditions import is_two_case
from srgtool.rules.scorecard import Scorecard

_LARGEST = 1e120  # so that the squares of points can be summed


def in_class_order(
    numbers: Mapping[str, float], classes: Sequence[str], others: float, place: str
) -> tuple[float, ...]:
    for name in numbers:
        if name not in classes:
            raise InputError(
                f"{place}: {quoted(name)} is not a class of this scorecard.",
                suggestion(name, classes) if classes else "A quantity has no classes.",
            )
    return tuple(numbers.get(name, others) for name in classes)


def checked_card(card: Scorecard, source: str) -> Scorecard:
    if card.unit <= 0:
        raise InputError(f"{source}: a point must be worth more than 0 on the scale.")
    if max(map(abs, card.intercept)) > _LARGEST:
        raise InputError(f"{source}: the start of the scale is too large to add to.")
    if card.classes and len(set(card.classes)) < max(len(card.classes), 2):
        raise InputError(f"{source}: a scorecard needs two or more classes, each named once.")
    if card.costs and min(card.costs) <= 0:
        raise InputError(f"{source}: each cost must be above 0.")
    if card.bounds and card.bounds[0] > card.bounds[1]:
        raise InputError(f"{source}: the least amount is above the greatest.")
    if card.link == "ordinal" and len(card.cutoffs) != len(card.classes) - 1:
        raise InputError(f"{source}: there must be one cut-off between each pair of classes.")
    if any(low > high for low, high in pairwise(card.cutoffs)):
        raise InputError(f"{source}: the cut-offs must rise, from the lowest class to the highest.")
    if card.credit and min(card.credit.pdo, card.credit.odds) <= 0:
        raise InputError(f"{source}: a credit scale's odds, and its points to double, are above 0.")
    for rule in card.rules:
        place = place_of(rule)
        if max(map(abs, rule.points)) * max(1, card.unit) > _LARGEST:
            raise InputError(f"{place}: these points are too large to add up.")
        if is_two_case(rule.when):
            raise InputError(f"{place}: a scorecard cannot compare a case with a reference case.")
        if rule.per and card.classes:
            raise InputError(
                f"{place}: points for each unit are only for a target that is a quantity.",
                f"Give points for ranges of {quoted(rule.per.attribute)} instead.",
            )
        if rule.per and rule.per.low > rule.per.high:
            raise InputError(f"{place}: the range of {quoted(rule.per.attribute)} runs backwards.")
    return card
