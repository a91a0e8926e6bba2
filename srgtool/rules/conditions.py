"""The condition tree: clauses joined by all, any and not."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from srgtool.scheme.model import Attribute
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


CaseClause = In | Bound | Arc | Missing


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


def is_two_case(condition: Condition) -> bool:
    """Whether it speaks of a reference case."""
    return any(isinstance(clause, Compare | OfReference) for clause in clauses_of(condition))


def attributes_of(condition: Condition) -> tuple[str, ...]:
    return tuple(dict.fromkeys(clause.attribute for clause in clauses_of(condition)))


def size(condition: Condition) -> int:
    """Base clauses: one for each listed value, each bound and each test for a gap.

    An arc has two bounds, unless it is a single point.
    """
    if isinstance(condition, In):
        return len(condition.values)
    if isinstance(condition, (Bound, Missing, Compare)):
        return 1
    if isinstance(condition, Arc):
        return 1 + (condition.start != condition.end)
    if isinstance(condition, OfReference):
        return size(condition.clause)
    return sum(map(size, clauses_of(condition)))
