"""What rules may ask of each kind of column.

Every learner asks `offers_of`, and matches the answer exhaustively. Where to cut, and how many
values or words to try, is each learner's own choice.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import Arc, Bound, Has, In, Missing
from srgtool.scheme.cases import Categories, Mask, Numbers, TypedColumn
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.numerals import number_text
from srgtool.training.cuts import Floats, Positions, Ranks, bound_between, on_dial, ranks_of

if TYPE_CHECKING:
    from srgtool.scheme.word_index import WordIndex

# A rarer word cannot beat chance, and would only raise the bar for the others.
_LEAST_WORD_ROWS = 4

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
        bound = bound_between(attribute, float(low), float(high))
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

    A cell has few of them, so they are held by an index whose size follows those in use.
    """

    column: TypedColumn
    held: Held
    cells: Positions  # for each case held, its distinct cell
    distinct: int  # how many of those there can be
    index: "WordIndex"

    @cached_property
    def flags(self) -> list[str]:
        return list(self.index.words)

    @cached_property
    def holders(self) -> tuple[NDArray[np.int32], Positions]:
        """The cell and the flag, for each pair of a distinct cell and a flag that it has."""
        return self.index.cells, np.repeat(np.arange(len(self.flags)), np.diff(self.index.starts))

    def totals(self, weights: NDArray[Any]) -> Floats:
        """For each flag, the sum of these weights, one a case held, over the cases that have it."""
        by_cell = np.bincount(self.cells, weights, self.distinct).astype(np.float64)
        return np.add.reduceat(by_cell[self.index.cells], self.index.starts[:-1])

    def commonest(self, weights: NDArray[Any], least: float = 0) -> list[int]:
        """The flags that occur with at least this weight, the heaviest first."""
        found = self.index.commonest(np.bincount(self.cells, weights, self.distinct), least)
        return [self.index.words[flag] for flag, _ in found]

    def telling(self, labels: NDArray[np.integer], rows: NDArray[Any]) -> tuple[list[int], Floats]:
        """The flags worth a test, those whose classes depart most from the rest first, and each
        one's departure, which is half of the G statistic."""
        least = _LEAST_WORD_ROWS if self.column.attribute.is_free_text else 0
        flags = np.array(self.commonest(rows, least), dtype=np.intp)
        sizes, total = np.bincount(labels, rows), rows.sum()
        inside, departure = self.totals(rows)[flags], np.zeros(len(flags))
        for label in np.flatnonzero(sizes):
            own = self.totals(rows * (labels == label))[flags]
            for seen, among in ((own, inside), (sizes[label] - own, total - inside)):
                departure += seen * np.log((seen + 1e-9) / (among * sizes[label] / total + 1e-9))
        order = np.argsort(-departure.round(6), kind="stable")
        return flags[order].tolist(), departure[order]

    def mask(self, flag: int) -> Mask:
        """For each case held, whether it has the flag."""
        having = np.zeros(self.distinct, dtype=bool)
        having[self.index.cells_with(self.flags[flag])] = True
        return having[self.cells]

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
        if attribute.offers_has:
            return [Flags(column, held, codes, len(column.levels), column.word_index)]
        return [Names(column, held, codes)]
    offers: list[Offer] = []
    measured = known if column.special is None else ~np.isnan(column.values)
    whole, on_scale = np.array_equal(measured, known), _held(measured)
    if measured.any() and attribute.measured is Measurement.CYCLICAL:
        turned = column.values[on_scale] % (attribute.period or np.inf)
        offers.append(Circle(column, on_scale, *ranks_of(turned)))
    elif measured.any():
        values, ranks = ranked(column) if ranked else ranks_of(column.values)
        values, ranks = values[~np.isnan(values)], ranks[on_scale].astype(np.intp)
        offers.append(Line(column, on_scale, values, ranks, whole))
    return offers if whole else [*offers, _codes(column, held)]


def gap_tests(column: TypedColumn) -> tuple[Missing, Missing] | None:
    """`missing` and `present`, where the column has some gaps."""
    name, missing = column.attribute.name, column.missing
    return (
        (Missing(name), Missing(name, negated=True)) if 0 < missing.sum() < len(missing) else None
    )


def _held(mask: Mask) -> Held:
    return slice(None) if mask.all() else mask


def _codes(column: Numbers, held: Held) -> Flags:
    from srgtool.scheme.word_index import index_items

    assert column.special is not None
    codes, cells = ranks_of(column.special[held])
    names = [number_text(code) for code in codes[~np.isnan(codes)].tolist()]
    return Flags(column, held, cells, len(codes), index_items(names, lambda name: [name]))
