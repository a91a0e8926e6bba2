"""How another program reads a raw column, so that it sees what the rules saw."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from srgtool.scheme.infer.cycles import cycle_of, point_of
from srgtool.scheme.measurement import CATEGORICAL
from srgtool.scheme.model import CLOCK, Attribute, Scheme
from srgtool.scheme.numerals import plain_number
from srgtool.scheme.spellings import near_misses


@dataclass(frozen=True)
class Field:
    name: str
    kind: Literal["text", "number", "date"]
    gaps: tuple[str, ...]  # the cells that the scheme calls missing
    lowered: bool = False  # its text is compared in lower case
    levels: Mapping[str, str] = field(default_factory=dict)  # each known text, with its level
    points: Mapping[str, float] = field(default_factory=dict)  # the named points of a cycle
    period: float | None = None
    clock: bool = False  # its hours are written as times of day

    @property
    def sentinels(self) -> list[float]:
        """Numbers, such as -999, that stand for a gap."""
        numbers = (plain_number(gap) for gap in self.gaps)
        return list(dict.fromkeys(number for number in numbers if number is not None))


def field_of(attribute: Attribute, scheme: Scheme) -> Field:
    gaps = scheme.missing_for(attribute)
    if attribute.is_date:
        return Field(attribute.name, "date", gaps)
    if attribute.bins is not None or not (attribute.values or attribute.type in CATEGORICAL):
        clock = attribute.unit == CLOCK and attribute.period == 24
        return Field(attribute.name, "number", gaps, period=attribute.period, clock=clock)
    levels = {text: attribute.levels[p] for text, p in attribute.cell_positions.items()}
    if attribute.period is not None:
        for spelling in (text for point in cycle_of(attribute.levels) or () for text in point):
            if level := point_of(attribute, spelling):
                levels.setdefault(spelling, level)
    lowered = _ignores_case(attribute, gaps)
    if attribute.merge is not False:
        # A database or a DataFrame that takes the column for numbers turns 1 into 1.0.
        for text, level in list(levels.items()):
            for twin in near_misses(text, is_class=False):
                if twin not in gaps:
                    levels.setdefault(twin, level)
    if lowered:
        gaps = tuple(dict.fromkeys(form for gap in gaps for form in _lower_forms(gap)))
        levels = {form: level for text, level in levels.items() for form in _lower_forms(text)}
    if attribute.type in CATEGORICAL:
        return Field(attribute.name, "text", gaps, lowered, levels)
    points = {text: attribute.to_number(level) for text, level in levels.items()}
    return Field(attribute.name, "number", gaps, lowered, points=points, period=attribute.period)


def _ignores_case(attribute: Attribute, gaps: tuple[str, ...]) -> bool:
    """Whether `predict` reads every known text, in capitals or not, as the same level."""
    if not any(text.lower() != text.upper() for text in attribute.cell_positions):
        return False
    markers = {gap.lower() for gap in gaps}
    for text, position in attribute.cell_positions.items():
        for other in {text.lower(), text.upper()}:
            twin = other if other in attribute.cell_positions else attribute.respell(other)
            if twin is None or attribute.cell_positions[twin] != position or other in markers:
                return False
    return True


def _lower_forms(text: str) -> list[str]:
    """SQLite's LOWER leaves all but the ASCII letters as they are."""
    if text.isascii():
        return [text.lower()]
    spellings = (text, text.lower(), text.upper(), text.capitalize())
    partly = [re.sub("[A-Z]+", lambda found: found[0].lower(), each) for each in spellings]
    return list(dict.fromkeys([text.lower(), text.upper().lower(), *partly]))
