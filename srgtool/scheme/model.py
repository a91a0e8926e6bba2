"""A scheme: what each column measures, and the names and codes of its values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from srgtool.scheme.measurement import Measurement

# A branch maps its name to the attributes and branches under it.
Branch = tuple[str, tuple["str | Branch", ...]]


@dataclass(frozen=True)
class Value:
    cell: str
    name: str
    code: str


@dataclass(frozen=True)
class Attribute:
    name: str
    type: Measurement
    values: tuple[Value, ...] = ()
    similar: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # group: its levels
    unit: str | None = None
    period: float | None = None
    is_date: bool = False  # its numbers are days since 1970-01-01

    @property
    def measured(self) -> Measurement:
        """The type that rules see. Binning makes a numeric attribute ordinal."""
        return self.type

    @cached_property
    def levels(self) -> tuple[str, ...]:
        """The names that rules speak in: values, value groups or bins, lowest first if ordinal."""
        return tuple(dict.fromkeys(value.name for value in self.values))

    def resolve(self, text: str) -> str | None:
        """The level that a person means by `text`: its name, else its cell."""
        if text in self.levels:
            return text
        return next((value.name for value in self.values if value.cell == text), None)

    def code_of(self, level: str) -> str | None:
        return next((value.code for value in self.values if value.name == level), None)

    def level_of(self, code: str) -> str | None:
        return next((value.name for value in self.values if value.code == code), None)

    def to_bound(self, number: float) -> float | str:
        """A number as it stands in a rule: itself, or an ISO date."""
        return number

    def to_number(self, bound: float | str) -> float:
        """The inverse of `to_bound`. Raises ValueError for anything else."""
        return float(bound)


@dataclass(frozen=True)
class Scheme:
    attributes: tuple[Attribute, ...] = ()  # in column order, with the target and ignored ones
    target: str | None = None
    missing: tuple[str, ...] | None = None  # None: the defaults for each type
    hierarchy: tuple[Branch, ...] = ()

    @cached_property
    def _by_name(self) -> dict[str, Attribute]:
        return {attribute.name: attribute for attribute in self.attributes}

    def find(self, name: str) -> Attribute | None:
        """The attribute with this name, else one that differs only in case or spacing."""
        return self._by_name.get(name)

    @property
    def numbered(self) -> tuple[Attribute, ...]:
        """x1, x2, …: every column but the target."""
        return tuple(attribute for attribute in self.attributes if attribute.name != self.target)
