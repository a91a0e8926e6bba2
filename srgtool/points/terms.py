"""A term is a rule of a scorecard before it has points."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import All, Bound, Condition, In, attributes_of, size
from srgtool.rules.masks import matches
from srgtool.rules.scorecard import PerUnit
from srgtool.scheme.cases import Cases, Mask, Numbers
from srgtool.training.cuts import Floats, Positions

_MOST_REMEMBERED_BYTES = 1 << 27


class Term(NamedTuple):
    parts: frozenset[Condition] = frozenset()  # all must hold
    column: int = 0  # of the points: with softmax, the class
    per: PerUnit | None = None

    @property
    def clauses(self) -> int:
        return _extent(self.parts)[0] + (self.per is not None)

    @property
    def attributes(self) -> frozenset[str]:
        names = _extent(self.parts)[1]
        return names if self.per is None else names | {self.per.attribute}

    def without(self, part: Condition) -> "Term":
        return self._replace(parts=self.parts - {part})

    def narrowed(self, clause: Condition) -> "Term":
        """With one more clause, which takes the place of a bound on the same side."""
        parts = self.parts
        if isinstance(clause, Bound):
            side = clause.attribute, clause.op[0]
            parts -= {p for p in parts if isinstance(p, Bound) and (p.attribute, p.op[0]) == side}
        elif isinstance(clause, In):
            for part in self.parts:
                if isinstance(part, In) and part.attribute == clause.attribute:
                    parts -= {part}
                    if part.negated and clause.negated:
                        values = tuple(sorted({*part.values, *clause.values}))
                        clause = In(part.attribute, values, True)
                    elif clause.negated:
                        return self
        return self._replace(parts=parts | {clause})


@lru_cache(maxsize=1 << 13)
def _extent(parts: frozenset[Condition]) -> tuple[int, frozenset[str]]:
    when = All(tuple(parts))
    return size(when), frozenset(attributes_of(when))


@dataclass(frozen=True, eq=False)
class TermValues:
    """What terms give each of some cases: 0 or 1, or the units of an attribute."""

    cases: Cases
    _masks: dict[Condition, Mask] = field(default_factory=dict)
    _units: dict[PerUnit, Floats] = field(default_factory=dict)

    def mask(self, term: Term) -> Mask:
        if len(self._masks) * self.cases.rows > _MOST_REMEMBERED_BYTES:
            self._masks.clear()
        mask = None
        for part in term.parts:
            if (own := self._masks.get(part)) is None:
                own = self._masks[part] = matches(part, self.cases)
            mask = own if mask is None else mask & own
        return np.ones(self.cases.rows, dtype=bool) if mask is None else mask

    def units(self, per: PerUnit) -> Floats:
        """In ranges of the attribute, so that one ridge suits every term."""
        if per not in self._units:
            column = self.cases.columns[per.attribute]
            assert isinstance(column, Numbers)
            self._units[per] = per.units(column.values) / span(per)
        return self._units[per]

    def matrix(self, terms: Sequence[Term]) -> NDArray[np.bool_ | np.float64]:
        """[term, case]"""
        masks = np.array([self.mask(term) for term in terms])
        if all(term.per is None for term in terms):
            return masks
        values = masks.astype(np.float64)
        for row, term in zip(values, terms, strict=True):
            if term.per is not None:
                row *= self.units(term.per)
        return values


def span(per: PerUnit) -> float:
    return (per.high - per.low) / 2 or 1.0


def columns_of(terms: Sequence[Term]) -> Positions:
    return np.array([term.column for term in terms], dtype=np.intp)


def in_order(term: Term) -> list[Condition]:
    """A set's own order changes from run to run."""
    return sorted(term.parts, key=repr) if len(term.parts) > 1 else list(term.parts)
