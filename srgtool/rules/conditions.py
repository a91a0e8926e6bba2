"""The condition tree: clauses joined by all, any and not. Each kind of clause is a class here."""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, cast, get_args

from srgtool.errors import InputError, quoted
from srgtool.rules.formats.json_checks import number_at, text_at
from srgtool.rules.formats.words import amount_text, bound_text, point_word, word
from srgtool.scheme.measurement import ORDERED, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import date_number, number_text, tidy

# `srg show` starts in half the time without numpy.
if TYPE_CHECKING:
    from srgtool.scheme.cases import Mask, TypedColumn

BoundOp = Literal["<", "<=", ">", ">="]
CompareOp = Literal["=", "!=", "<", "<=", ">", ">="]

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "=": operator.eq, "!=": operator.ne,
}  # fmt: skip
MAX_DEPTH = 100  # of brackets and negations in a rule that is read from a file


class ClauseKind(ABC):
    """What each test of one case's attribute must say for itself."""

    ops: ClassVar[tuple[str, ...]]  # in JSON
    keys: ClassVar[tuple[str, ...]]  # those of its operands there

    @abstractmethod
    def mask(self, column: TypedColumn) -> Mask | None:
        """The rows that meet it, or None if the column's type forbids it."""

    @abstractmethod
    def to_json(self) -> tuple[Any, ...]:
        """Its op, and an operand for each of `keys`."""

    @classmethod
    @abstractmethod
    def from_json(cls, name: str, op: Any, operands: list[Any], place: str) -> Self: ...

    @abstractmethod
    def words(self, attribute: Attribute | None) -> tuple[str, str]:
        """What follows the attribute's name in a rule's text: a sign or a verb, and the rest."""

    @property
    def size(self) -> int:
        """In base clauses."""
        return 1

    @property
    def negated(self) -> bool:
        return False

    @property
    def can_hide_gaps(self) -> bool:
        """Whether a reader might take it to match a missing cell, as with `cabin != D2`."""
        return self.negated

    @property
    def over_gaps(self) -> bool:
        """The column has gaps, so the text should say that a negated test does not take them."""
        return False

    def cuts(self, attribute: Attribute) -> list[tuple[float, bool]]:
        """Where its answer changes along a number: at which, and whether just after it."""
        return []

    def outline(self, bounds: bool, values: bool) -> Hashable:
        """The clause without its bounds or its listed values, unless they are asked for."""
        return self


@dataclass(frozen=True)
class In(ClauseKind):
    """`in`, or `not in` when negated. A value is a level, a similarity group or a special code."""

    attribute: str
    values: tuple[str, ...]
    negated: bool = False
    over_gaps: bool = field(default=False, compare=False, repr=False)

    ops, keys = ("in", "not in"), ("values",)

    def mask(self, column: TypedColumn) -> Mask | None:
        from srgtool.rules.level_masks import among

        return among(column, self.values, self.negated)

    def to_json(self) -> tuple[Any, ...]:
        return self.ops[self.negated], list(self.values)

    @classmethod
    def from_json(cls, name: str, op: Any, operands: list[Any], place: str) -> Self:
        if not isinstance(operands[0], list) or not operands[0]:
            raise InputError(f'{place}: "values" of {quoted(name)} must be a list of strings.')
        return cls(name, tuple(text_at(item, "values", place) for item in operands[0]), op != "in")

    def words(self, attribute: Attribute | None) -> tuple[str, str]:
        if len(self.values) == 1:
            return "!=" if self.negated else "=", word(self.values[0])
        return self.ops[self.negated], f"{{{', '.join(map(word, self.values))}}}"

    @property
    def size(self) -> int:
        return len(self.values)

    def outline(self, bounds: bool, values: bool) -> Hashable:
        return In, self.attribute, self.negated, frozenset(self.values if values else ())


@dataclass(frozen=True)
class Has(ClauseKind):
    """`has`, or `lacks` when negated: one of the answers that a cell lists, or a word of a text."""

    attribute: str
    value: str
    negated: bool = False
    over_gaps: bool = field(default=False, compare=False, repr=False)

    ops, keys = ("has", "lacks"), ("value",)

    def mask(self, column: TypedColumn) -> Mask | None:
        from srgtool.scheme.cases import Categories

        if not (isinstance(column, Categories) and column.attribute.offers_has):
            return None
        held = column.has(self.value)
        return ~(held | column.missing) if self.negated else held

    def to_json(self) -> tuple[Any, ...]:
        return self.ops[self.negated], self.value

    @classmethod
    def from_json(cls, name: str, op: Any, operands: list[Any], place: str) -> Self:
        return cls(name, text_at(operands[0], "value", place), op == "lacks")

    def words(self, attribute: Attribute | None) -> tuple[str, str]:
        return self.ops[self.negated], word(self.value)


@dataclass(frozen=True)
class Bound(ClauseKind):
    attribute: str
    op: BoundOp
    value: float | str  # a number, an ordinal's name or an ISO date

    ops, keys = get_args(BoundOp), ("value",)

    def mask(self, column: TypedColumn) -> Mask | None:
        from srgtool.rules.level_masks import ranked
        from srgtool.scheme.cases import Categories

        if column.attribute.measured not in ORDERED:
            return None
        if isinstance(column, Categories):
            return ranked(column, COMPARISONS[self.op], str(self.value), self.is_lower)
        return COMPARISONS[self.op](column.values, column.attribute.to_number(self.value))

    def to_json(self) -> tuple[Any, ...]:
        return self.op, self.value if isinstance(self.value, str) else tidy(self.value)

    @classmethod
    def from_json(cls, name: str, op: Any, operands: list[Any], place: str) -> Self:
        [value] = operands
        return cls(name, op, value if isinstance(value, str) else number_at(value, "value", place))

    def words(self, attribute: Attribute | None) -> tuple[str, str]:
        if attribute and attribute.reading.units and not isinstance(self.value, str):
            return self.op, amount_text(self.value, attribute)
        return self.op, bound_text(self.value)

    def cuts(self, attribute: Attribute) -> list[tuple[float, bool]]:
        return [(attribute.to_number(self.value), self.op in ("<=", ">"))]

    def outline(self, bounds: bool, values: bool) -> Hashable:
        return self if bounds else (Bound, self.attribute, self.is_lower)

    @property
    def is_lower(self) -> bool:
        return self.op in (">", ">=")

    def rank(self, attribute: Attribute | None) -> float:
        """A number by which to put the bounds on one attribute in order."""
        if not isinstance(self.value, str):
            return self.value
        if attribute and self.value in attribute.level_positions:
            return attribute.level_positions[self.value]
        try:
            return date_number(self.value)
        except ValueError:
            return 0.0


@dataclass(frozen=True)
class Arc(ClauseKind):
    """From `start` round to `end`, both included."""

    attribute: str
    start: float
    end: float
    # The ends as named points of the cycle, such as months, where a rule's text gives them so.
    names: tuple[str, str] | None = field(default=None, compare=False, repr=False)

    ops, keys = ("arc",), ("from", "to")

    def mask(self, column: TypedColumn) -> Mask | None:
        from srgtool.scheme.cases import Categories

        if isinstance(column, Categories) or column.attribute.measured is not Measurement.CYCLICAL:
            return None
        period = column.attribute.period or float("inf")
        values, start, end = column.values % period, self.start % period, self.end % period
        after, before = values >= start, values <= end
        return after & before if start <= end else after | before

    def to_json(self) -> tuple[Any, ...]:
        return "arc", tidy(self.start), tidy(self.end)

    @classmethod
    def from_json(cls, name: str, op: Any, operands: list[Any], place: str) -> Self:
        return cls(name, number_at(operands[0], "from", place), number_at(operands[1], "to", place))

    def words(self, attribute: Attribute | None) -> tuple[str, str]:
        """`from Nov to Feb` rather than `from 11 to 2`, where both ends have names."""
        ends = self.start, self.end
        names = self.names or [
            name for n in ends if attribute and (name := attribute.point_name(n))
        ]
        first, last = map(point_word, names) if len(names) == 2 else map(number_text, ends)
        # Where nothing says that the attribute is cyclical, = would read back as a list of one.
        return ("=", first) if attribute and first == last else ("from", f"{first} to {last}")

    @property
    def size(self) -> int:
        return 1 + (self.start != self.end)

    def cuts(self, attribute: Attribute) -> list[tuple[float, bool]]:
        return [(self.start, False), (self.end, True)]

    def outline(self, bounds: bool, values: bool) -> Hashable:
        return self if bounds else (Arc, self.attribute)


@dataclass(frozen=True)
class Missing(ClauseKind):
    """`missing`, or `present` when negated. On a missing cell no other clause is true."""

    attribute: str
    negated: bool = False

    ops, keys = ("missing", "present"), ()

    def mask(self, column: TypedColumn) -> Mask | None:
        return column.missing ^ self.negated

    def to_json(self) -> tuple[Any, ...]:
        return (self.ops[self.negated],)

    @classmethod
    def from_json(cls, name: str, op: Any, operands: list[Any], place: str) -> Self:
        return cls(name, op == "present")

    def words(self, attribute: Attribute | None) -> tuple[str, str]:
        return "is", self.ops[self.negated]

    @property
    def can_hide_gaps(self) -> bool:
        return False


CaseClause = In | Has | Bound | Arc | Missing


@dataclass(frozen=True)
class Compare:
    """`odor = ref.odor`: the case's value against the reference case's."""

    attribute: str
    op: CompareOp


@dataclass(frozen=True)
class OfReference:
    """`ref.odor = none`: a clause about the reference case alone."""

    clause: CaseClause

    @property
    def attribute(self) -> str:
        return self.clause.attribute


@dataclass(frozen=True)
class All:
    parts: tuple[Condition, ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple[Condition, ...]


@dataclass(frozen=True)
class Not:
    part: Condition


Clause = CaseClause | Compare | OfReference
Condition = Clause | All | AnyOf | Not


def conjunction(parts: Iterable[Condition]) -> All:
    """All of `parts`, with nested conjunctions opened."""
    return All(
        tuple(p for part in parts for p in (part.parts if isinstance(part, All) else [part]))
    )


def clauses_of(condition: Condition) -> Iterator[Clause]:
    if isinstance(condition, All | AnyOf):
        for part in condition.parts:
            yield from clauses_of(part)
    elif isinstance(condition, Not):
        yield from clauses_of(condition.part)
    else:
        yield condition


def map_clauses(condition: Condition, change: Callable[[Clause], Condition]) -> Condition:
    """The same tree with each clause changed."""
    if isinstance(condition, All | AnyOf):
        return type(condition)(tuple(map_clauses(part, change) for part in condition.parts))
    if isinstance(condition, Not):
        return Not(map_clauses(condition.part, change))
    return change(condition)


def bounds_together(condition: Condition, scheme: Scheme | None = None) -> Condition:
    """The same condition, with the bounds on each attribute side by side, from low to high."""
    if isinstance(condition, Not):
        return Not(bounds_together(condition.part, scheme))
    if not isinstance(condition, All | AnyOf):
        return condition
    groups: dict[str | int, list[Condition]] = {}
    for position, part in enumerate(condition.parts):
        key = part.attribute if isinstance(part, Bound) else position
        groups.setdefault(key, []).append(bounds_together(part, scheme))

    def place(part: Condition) -> tuple[float, bool]:
        if not isinstance(part, Bound):
            return 0.0, False
        return part.rank(scheme.find(part.attribute) if scheme else None), not part.is_lower

    return type(condition)(tuple(p for group in groups.values() for p in sorted(group, key=place)))


def with_gaps_shown(condition: Condition, gapped: Collection[str]) -> Condition:
    """The same condition, whose text will not hide that these attributes must be present."""
    # Another test of the attribute, beside the negated one, already says so.
    parts = condition.parts if isinstance(condition, All) else ()
    said = {p.attribute for p in parts if isinstance(p, CaseClause) and not p.can_hide_gaps}

    def shown(clause: Clause) -> Clause:
        hides = isinstance(clause, CaseClause) and clause.can_hide_gaps
        if hides and clause.attribute in gapped and clause.attribute not in said:
            return replace(cast(Any, clause), over_gaps=True)
        return clause

    return map_clauses(condition, shown)


def is_two_case(condition: Condition) -> bool:
    """Whether it speaks of a reference case."""
    return any(isinstance(clause, Compare | OfReference) for clause in clauses_of(condition))


def attributes_of(condition: Condition) -> tuple[str, ...]:
    return tuple(dict.fromkeys(clause.attribute for clause in clauses_of(condition)))


def size(condition: Condition) -> int:
    """Base clauses: one for each listed value or answer, each bound and each test for a gap."""
    if isinstance(condition, CaseClause):
        return condition.size
    if isinstance(condition, OfReference):
        return condition.clause.size
    return 1 if isinstance(condition, Compare) else sum(map(size, clauses_of(condition)))


def outline(condition: Condition, bounds: bool = False, values: bool = False) -> Hashable:
    """The same for conditions that differ only in order, and in the parts not asked for."""
    if isinstance(condition, All | AnyOf):
        inner = frozenset(outline(part, bounds, values) for part in condition.parts)
        return next(iter(inner)) if len(inner) == 1 else (isinstance(condition, All), inner)
    if isinstance(condition, Not):
        return Not, outline(condition.part, bounds, values)
    return condition.outline(bounds, values) if isinstance(condition, CaseClause) else condition
