"""A scheme: what each column measures, and the names and codes of its values."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from srgtool.scheme.bins import Bins
from srgtool.scheme.cell_reading import Reading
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
from srgtool.scheme.spellings import FLAGS, is_flag, natural_key, plainly_distinct
from srgtool.table.cells.units import amount_of, amount_text
from srgtool.table.cells.words import has_word, words_in
from srgtool.table.names import fold, trim

# A branch maps its name to the attributes and branches under it.
Branch = tuple[str, tuple["str | Branch", ...]]

DEFAULT_MISSING = ("", "?")
CLOCK = "h:mm"  # the unit of hours that are written as times of day
_FEW_SPELLINGS = 20
_UNREAD = Reading()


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
    open_scale: bool = False  # a step of its scale that `values` lacks may take its place
    separator: str | None = None  # between several answers in a cell. Its levels are whole cells
    source: str | None = None  # the column of dates that it is a part of
    part: str | None = None  # weekday, month or hour
    reading: Reading = _UNREAD
    derive: str | None = None  # the expression that gives it, where it is no column of the table
    special: tuple[float, ...] = ()  # numbers that are codes, and no amounts
    trusted: bool = False  # it gets no leak warning
    sources: tuple["Attribute", ...] = ()  # how those in `derive` are read, even if ignored

    @property
    def measured(self) -> Measurement:
        """The type that rules see. Binning makes a numeric attribute ordinal."""
        return self.type if self.bins is None else Measurement.ORDINAL

    @property
    def is_untyped(self) -> bool:
        """Whether it is derived, and its type is still to follow from its sources."""
        return self.derive is not None and self.partial and not self.values

    @property
    def offers_has(self) -> bool:
        """Whether a cell has parts: words, or several answers."""
        return self.type is Measurement.TEXT or self.separator is not None

    @property
    def is_free_text(self) -> bool:
        """Whether its cells are too many and too private to list. Any cell is as good as known."""
        return self.type is Measurement.TEXT or (self.separator == " " and not self.values)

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

    @cached_property
    def flag_levels(self) -> dict[bool, str]:
        """The levels that mean true and false, if the attribute is a flag."""
        cells = {fold(value.cell): value.name for value in self.values[:_FEW_SPELLINGS]}
        if self.merge is False or self.bins or not is_flag(cells):
            return {}
        levels = {FLAGS[cell]: level for cell, level in cells.items()}
        return levels if len(set(levels.values())) == len(self.levels) == len(levels) else {}

    def _items(self, level: str) -> Iterator[str]:
        return filter(None, map(trim, level.split(self.separator) if self.separator else [level]))

    def answer_key(self, answer: str) -> str:
        """The same for all spellings of an answer."""
        return answer if self.merge is False else fold(answer)

    @cached_property
    def _answers(self) -> dict[str, str]:
        """Each answer in the spelling that most levels have."""
        counts = Counter(item for level in self.levels for item in self._items(level))
        return {self.answer_key(item): item for item, _ in reversed(counts.most_common())}

    @cached_property
    def answers(self) -> tuple[str, ...]:
        """The single answers in the levels of an attribute with a `separator`."""
        return tuple(sorted(self._answers.values(), key=natural_key))

    def answers_in(self, level: str) -> tuple[str, ...]:
        """The answers in a level, known or not, spelt as in `answers`; or a text's words."""
        if self.type is Measurement.TEXT:
            return words_in(level)
        items = {self.answer_key(item): item for item in self._items(level)}
        if self.is_free_text:
            return tuple(items)
        return tuple(self._answers.get(key, item) for key, item in items.items())

    def has_answer(self, level: str, answer: str) -> bool:
        if self.type is Measurement.TEXT:
            return has_word(level, answer)
        return self.answer_key(answer) in map(self.answer_key, self._items(level))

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
        if self.reading.units and isinstance(bound, str) and plain_number(bound) is None:
            amount = amount_of(bound, dict(self.reading.units))
            bound = bound if amount is None else amount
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
        """A number of this attribute as its cells would have it: `2.5 h`, `2024-01-31`."""
        units = dict(self.reading.units)
        return (amount_text(number, units) if units else None) or self.spell_plainly(number)

    def spell_plainly(self, number: float) -> str:
        """The same without a unit."""
        return date_text(number) if self.is_date else number_text(number)

    def with_bins(self, bins: Bins) -> "Attribute":
        """The attribute with these bins as its values, coded from 1."""
        labels = bins.labels(self.spell_plainly, self.is_date)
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
    def stored(self) -> tuple[Attribute, ...]:
        """The attributes that are columns of the table: all but the derived ones."""
        return tuple(a for a in self.attributes if a.source is None and a.derive is None)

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
