"""What rules may ask of each kind of column.

Every learner asks `offers_of`, and matches the answer exhaustively. Where to cut, and how many
values or words to try, is each learner's own choice.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import Arc, Bound, Has, In, Missing
from srgtool.scheme.cases import Categories, Mask, Numbers, TypedColumn
from srgtool.scheme.measurement import Measurement
from srgtool.training.cuts import Floats, Positions, Ranks, on_dial, ranks_of, tidy_bound

Held = Mask | slice  # the cases that an offer speaks of; a slice where that is all of them


@dataclass(frozen=True, eq=False)
class Line:
    """Bounds, on numbers or on the steps of a scale."""

    column: TypedColumn
    held: Held
    values: NDArray[Any]  # those that occur, in order: numbers, or positions in the levels
    ranks: Positions  # for each case held, its position in `values`
    whole: bool  # every filled cell is on the line, so the two sides of a cut are opposites

    def sides(self, under: int, over: int | None = None) -> tuple[Bound, Bound]:
        """The clauses below and above a cut between two ranks, by default neighbours."""
        attribute = self.column.attribute
        low, high = self.values[under], self.values[under + 1 if over is None else over]
        if isinstance(self.column, Categories):
            low, high = self.column.levels[low], self.column.levels[high]
            return Bound(attribute.name, "<=", low), Bound(attribute.name, ">=", high)
        bound = attribute.to_bound(tidy_bound(float(low), float(high)))
        # A date is written to a fixed precision, which may move it past a neighbour.
        if isinstance(bound, str) and not low <= attribute.to_number(bound) < high:
            bound = attribute.to_bound(float(low))
        return Bound(attribute.name, "<=", bound), Bound(attribute.name, ">", bound)


@dataclass(frozen=True, eq=False)
class Circle:
    """Arcs, on a cycle."""

    column: Numbers
    held: Held
    values: Floats  # those that occur, in order from the start of the dial
    ranks: Positions

    def arc(self, first: int, last: int) -> Arc:
        """From one rank round to another."""
        start, end = (on_dial(self.column, float(self.values[rank])) for rank in (first, last))
        return Arc(self.column.attribute.name, start, end)


@dataclass(frozen=True, eq=False)
class Names:
    """`=`, `!=` and lists, on values and on the scheme's groups of similar ones."""

    column: Categories
    held: Held
    codes: Positions  # for each case held, its position in the column's levels

    @cached_property
    def seen(self) -> Positions:
        return np.flatnonzero(np.bincount(self.codes))

    @cached_property
    def steps(self) -> Line | None:
        """The bounds that an ordinal column offers too. A value off its scale meets none."""
        attribute, codes = self.column.attribute, self.column.codes
        if attribute.measured is not Measurement.ORDINAL:
            return None
        ranked = (codes >= 0) & (codes < len(attribute.levels))
        whole = np.count_nonzero(ranked) == len(self.codes)
        return Line(self.column, _held(ranked), *ranks_of(codes[ranked]), bool(whole))

    def pair(self, values: Sequence[str]) -> tuple[In, In]:
        """The test for these values or groups, and its opposite."""
        name = self.column.attribute.name
        return In(name, tuple(values)), In(name, tuple(values), negated=True)


@dataclass(frozen=True, eq=False)
class Flags:
    """Tests that cut across a column's cells: for one of several answers, a word or a code.

    A cell has few of them, so they are held as pairs of a distinct cell and a flag.
    """

    column: TypedColumn
    held: Held
    cells: Positions  # for each case held, its distinct cell
    flags: Sequence[str]
    holders: tuple[Positions, Positions]  # the cell and the flag of each pair

    def totals(self, weights: NDArray[Any]) -> Floats:
        """For each flag, the sum of these weights, one a case held, over the cases that have it."""
        cells, flags = self.holders
        by_cell = np.bincount(self.cells, weights, int(cells.max(initial=0)) + 1)
        return np.bincount(flags, by_cell[cells], len(self.flags)).astype(np.float64)

    def commonest(self, weights: NDArray[Any]) -> list[int]:
        """The flags that occur, the heaviest first."""
        totals = self.totals(weights)
        return sorted(np.flatnonzero(totals).tolist(), key=lambda n: (-totals[n], self.flags[n]))

    def mask(self, flag: int) -> Mask:
        """For each case held, whether it has the flag."""
        cells, flags = self.holders
        return np.isin(self.cells, cells[flags == flag], kind="table")

    def pair(self, flag: int) -> tuple[Has, Has] | tuple[In, In]:
        """The test for a flag, and its opposite."""
        name, value = self.column.attribute.name, self.flags[flag]
        if isinstance(self.column, Numbers):
            return In(name, (value,)), In(name, (value,), negated=True)
        return Has(name, value), Has(name, value, negated=True)


Offer = Names | Line | Circle | Flags


def offers_of(column: TypedColumn, ranked: Callable[[Numbers], Ranks] | None = None) -> list[Offer]:
    """All that the column's type allows, but for `gap_tests`. `ranked` may know its ranks."""
    known, attribute = ~column.missing, column.attribute
    if not known.any():
        return []
    held = _held(known)
    if isinstance(column, Categories):
        codes = column.codes[held].astype(np.intp)
        return [
            _answers(column, held, codes) if attribute.separator else Names(column, held, codes)
        ]
    if attribute.measured is Measurement.CYCLICAL:
        return [Circle(column, held, *ranks_of(column.values[held] % (attribute.period or np.inf)))]
    values, ranks = ranked(column) if ranked else ranks_of(column.values)
    return [Line(column, held, values[~np.isnan(values)], ranks[held].astype(np.intp), True)]


def gap_tests(column: TypedColumn) -> tuple[Missing, Missing] | None:
    """`missing` and `present`, where the column has some gaps."""
    name, missing = column.attribute.name, column.missing
    return (
        (Missing(name), Missing(name, negated=True)) if 0 < missing.sum() < len(missing) else None
    )


def _held(mask: Mask) -> Held:
    return slice(None) if mask.all() else mask


def _answers(column: Categories, held: Held, cells: Positions) -> Flags:
    numbers: dict[str, int] = {}
    pairs = [
        (cell, numbers.setdefault(answer, len(numbers)))
        for cell in np.flatnonzero(np.bincount(cells)).tolist()
        for answer in column.attribute.answers_in(column.levels[cell])
    ]
    holders = np.array(pairs, dtype=np.intp).reshape(-1, 2)
    return Flags(column, held, cells, list(numbers), (holders[:, 0], holders[:, 1]))
