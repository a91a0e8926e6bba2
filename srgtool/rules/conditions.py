"""The condition tree: clauses joined by all, any and not."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

BoundOp = Literal["<", "<=", ">", ">="]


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


@dataclass(frozen=True)
class Arc:
    """From `start` round to `end`, both included."""

    attribute: str
    start: float
    end: float


@dataclass(frozen=True)
class Missing:
    """`missing`, or `present` when negated."""

    attribute: str
    negated: bool = False


@dataclass(frozen=True)
class All:
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class Not:
    part: "Condition"


Clause = In | Bound | Arc | Missing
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


def attributes_of(condition: Condition) -> tuple[str, ...]:
    return tuple(dict.fromkeys(clause.attribute for clause in clauses_of(condition)))


def size(condition: Condition) -> int:
    """Base clauses: one for each listed value, each bound and each test for a gap.

    An arc has two bounds, unless it is a single point.
    """
    total = 0
    for clause in clauses_of(condition):
        if isinstance(clause, In):
            total += len(clause.values)
        else:
            total += 2 if isinstance(clause, Arc) and clause.start != clause.end else 1
    return total
