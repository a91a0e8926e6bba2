"""The condition tree: clauses joined by all, any and not."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import date_number

BoundOp = Literal["<", "<=", ">", ">="]
CompareOp = Literal["=", "!=", "<", "<=", ">", ">="]

MAX_DEPTH = 100  # of brackets and negations in a rule that is read from a file


@dataclass(frozen=True)
class In:
    """`in`, or `not in` when negated. A value is a level or a similarity group."""

    attribute: str
    values: tuple[str, ...]
    negated: bool = False
    # The column has gaps, so the text should say that a negated test does not take them.
    over_gaps: bool = field(default=False, compare=False, repr=False)


@dataclass(frozen=True)
class Has:
    """`has`, or `lacks` when negated: one answer among the several that a cell lists."""

    attribute: str
    value: str
    negated: bool = False
    over_gaps: bool = field(default=False, compare=False, repr=False)


@dataclass(frozen=True)
class Bound:
    attribute: str
    op: BoundOp
    value: float | str  # a number, an ordinal's name or an ISO date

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
class Arc:
    """From `start` round to `end`, both included."""

    attribute: str
    start: float
    end: float
    # The ends as named points of the cycle, such as months, where a rule's text gives them so.
    names: tuple[str, str] | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Missing:
    """`missing`, or `present` when negated."""

    attribute: str
    negated: bool = False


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
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class Not:
    part: "Condition"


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
    said = {p.attribute for p in parts if isinstance(p, CaseClause) and not can_hide_gaps(p)}

    def shown(clause: Clause) -> Clause:
        name = clause.attribute
        if isinstance(clause, In | Has) and clause.negated and name in gapped and name not in said:
            return replace(clause, over_gaps=True)
        return clause

    return map_clauses(condition, shown)


def can_hide_gaps(clause: Clause) -> bool:
    """Whether a reader might take it to match a missing cell, as with `cabin != D2`."""
    return isinstance(clause, In | Has) and clause.negated


def is_two_case(condition: Condition) -> bool:
    """Whether it speaks of a reference case."""
    return any(isinstance(clause, Compare | OfReference) for clause in clauses_of(condition))


def attributes_of(condition: Condition) -> tuple[str, ...]:
    return tuple(dict.fromkeys(clause.attribute for clause in clauses_of(condition)))


def size(condition: Condition) -> int:
    """Base clauses: one for each listed value or answer, each bound and each test for a gap.

    An arc has two bounds, unless it is a single point.
    """
    if isinstance(condition, In):
        return len(condition.values)
    if isinstance(condition, (Has, Bound, Missing, Compare)):
        return 1
    if isinstance(condition, Arc):
        return 1 + (condition.start != condition.end)
    if isinstance(condition, OfReference):
        return size(condition.clause)
    return sum(map(size, clauses_of(condition)))
