"""What a scheme's word on the target means for a scorecard."""

from dataclasses import replace

from srgtool.errors import InputError, quoted
from srgtool.rules.scorecard import Scorecard, rest_name
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute


def check_link(card: Scorecard, target: Attribute) -> None:
    if card.link == "log" and target.type is Measurement.INTERVAL:
        raise InputError(
            f"{quoted(target.name)} is interval: its zero is a convention, so it cannot change by "
            "a per cent.",
            "Use a card that adds amounts, or make it ratio in a scheme.",
        )


def with_other_class(card: Scorecard, target: Attribute) -> Scorecard:
    """Where a scheme has just two classes, the rest is the other one."""
    if not card.against_rest or card.classes[0] != rest_name(card.classes[1]):
        return card
    others = [level for level in target.levels if level != card.classes[1]]
    if target.partial or (len(target.levels), len(others)) != (2, 1):
        return card
    return replace(card, classes=(others[0], card.classes[1]), against_rest=False)
