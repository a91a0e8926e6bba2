"""A scheme: what each column measures, and the names and codes of its values."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from srgtool.scheme.bins import Bins
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.methods import Fitted, Method
from srgtool.scheme.numerals import (
    clock_hours,
    clock_text,
    date_number,
    date_text,
    number_text,
    plain_number,
)
from srgtool.scheme.spellings import plainly_distinct
from srgtool.table.names import fold

# A branch maps its name to the attributes and branches under it.
Branch = tuple[str, tuple["str | Branch", ...]]

DEFAULT_MISSING = ("", "?")
CLOCK = "h:mm"  # the unit of hours that are written as times of day


@dataclass(frozen=True, slots=True)
class Value:
    cell: str
    name: str  # its level. Other spellings, and the other members of a value group, share it
    code: str
    member: str | None = None  # its own name, where `name` is that of a value group


@dataclass(frozen=True)
class Attribute:
    name: str
    type: Measurement
    values: tuple[Value, ...] = ()  # categories, bins, or the named points of a cycle
    similar: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # group: its levels
    unit: str | None = None
    period: float | None = None
    is_date: bool = False  # its numbers are days since 1970-01-01
    bins: Bins | None = None
    missing: tuple[str, ...] | None = None  # None: the scheme's
    merge: bool | None = None  # spellings that differ in case: always, never, or unless codes
    partial: bool = False  # `values` has only the members of groups; the table gives the rest
    method: Method | None = None
    fitted: Fitted | None = None

    @property
    def measured(self) -> Measurement:
        """The type that rules see. Binning makes a numeric attribute ordinal."""
        return self.type if self.bins is None else Measurement.ORDINAL

    @cached_property
    def levels(self) -> tuple[str, ...]:
        """The names that rules speak in: values, value groups or bins, lowest first if ordinal."""
        return tuple(self._codes)

    @cached_property
    def _codes(self) -> dict[str, str]:
        return {value.name: value.code for value in self.values}

    @cached_property
    def level_positions(self) -> dict[str, int]:
        return {level: position for position, level in enumerate(self.levels)}

    @cached_property
    def code_positions(self) -> dict[str, int]:
        """For each code, its level's position."""
        return {code: position for position, code in enumerate(self._codes.values())}

    @cached_property
    def cell_positions(self) -> dict[str, int]:
        """For each text that a raw table may hold, its level's position. Cells outrank names."""
        named = self.level_positions
        members = {v.member: named[v.name] for v in self.values if v.member is not None}
        return named | members | {value.cell: named[value.name] for value in self.values}

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        folded: dict[str, list[str]] = {}
        for text in self.cell_positions:
            folded.setdefault(fold(text), []).append(text)
        return folded

    def respell(self, text: str) -> str | None:
        """The known cell or name that differs from `text` only in case, spacing or Unicode form."""
        known = self._spellings.get(fold(text))
        if not known or self.merge is False:
            return None
        if self.merge is None:
            known = [k for k in known if not plainly_distinct((k, text), self._spellings)]
        return known[0] if len({self.cell_positions[k] for k in known}) == 1 else None

    def resolve(self, text: str) -> str | None:
        """The level that a person means by `text`: its name, else its cell, however spelt."""
        if text in self.level_positions:
            return text
        known = text if text in self.cell_positions else self.respell(text)
        return None if known is None else self.levels[self.cell_positions[known]]

    def code_of(self, level: str) -> str | None:
        return self._codes.get(level)

    def level_of(self, code: str) -> str | None:
        position = self.code_positions.get(code)
        return None if position is None else self.levels[position]

    def to_bound(self, number: float) -> float | str:
        """A number as it stands in a rule: itself, or an ISO date."""
        return date_text(number) if self.is_date else number

    def to_number(self, bound: float | str) -> float:
        """The inverse of `to_bound`. Raises ValueError for anything else."""
        if self.is_date:
            return date_number(str(bound))
        if self.measured is Measurement.CYCLICAL and isinstance(bound, str):
            if self.period == 24 and (hours := clock_hours(bound)) is not None:
                return hours
            bound = self.code_of(self.resolve(bound) or "") or bound
        number = float(bound)
        if not math.isfinite(number):
            raise ValueError(f"{bound!r} is not a finite number")
        return number

    def point_name(self, number: float) -> str | None:
        """What a place on a cycle is called, such as Nov or 22:30, if it has a name."""
        if self.unit == CLOCK and self.period == 24:
            return clock_text(number)
        named = (level for level in self.levels if plain_number(level) is None)
        return next((level for level in named if self.to_number(level) == number), None)

    def spell(self, number: float) -> str:
        """A number of this attribute as text."""
        return date_text(number) if self.is_date else number_text(number)

    def with_bins(self, bins: Bins) -> "Attribute":
        """The attribute with these bins as its values, coded from 1."""
        labels = bins.labels(self.spell, self.is_date)
        values = tuple(Value(label, label, str(code)) for code, label in enumerate(labels, 1))
        return replace(self, bins=bins, values=values)


@dataclass(frozen=True)
class Scheme:
    attributes: tuple[Attribute, ...] = ()  # in column order, with the target and ignored ones
    target: str | None = None
    missing: tuple[str, ...] | None = None  # None: the defaults for each type
    hierarchy: tuple[Branch, ...] = ()

    @cached_property
    def _by_name(self) -> dict[str, Attribute]:
        return {attribute.name: attribute for attribute in self.attributes}

    @cached_property
    def _by_fold(self) -> dict[str, str]:
        return unique_folds(self._by_name)

    def find(self, name: str) -> Attribute | None:
        """The attribute with this name, else one that differs only in case or spacing."""
        if name not in self._by_name:
            name = self._by_fold.get(fold(name), name)
        return self._by_name.get(name)

    def missing_for(self, attribute: Attribute) -> tuple[str, ...]:
        """The raw cells that are gaps. A numeric attribute has the usual markers as well."""
        listed = self.missing if attribute.missing is None else attribute.missing
        markers = dict.fromkeys((*(DEFAULT_MISSING if listed is None else listed), ""))
        return tuple(marker for marker in markers if marker not in attribute.cell_positions)

    @property
    def numbered(self) -> tuple[Attribute, ...]:
        """x1, x2, …: every column but the target."""
        return tuple(attribute for attribute in self.attributes if attribute.name != self.target)


def is_symbol(unit: str | None) -> bool:
    """Whether a unit is short enough to be what cells write, as % and kg are."""
    return unit is not None and len(unit) <= 3


def unique_folds(names: Iterable[str]) -> dict[str, str]:
    """Each name under its folded spelling, unless another name has the same."""
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(fold(name), []).append(name)
    return {key: group[0] for key, group in groups.items() if len(group) == 1}
