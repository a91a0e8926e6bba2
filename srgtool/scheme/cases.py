"""Cases: a table's columns once their measurement types are known."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.model import Attribute, Scheme

if TYPE_CHECKING:
    from srgtool.scheme.apply.learning_sample import WholeTable

Mask = NDArray[np.bool_]
Rows = NDArray[np.integer] | Mask | slice
MISSING = -1


@dataclass(frozen=True, eq=False)
class Categories:
    """A nominal or ordinal column."""

    attribute: Attribute
    levels: tuple[str, ...]  # the attribute's levels, then any values that it does not know
    codes: NDArray[np.signedinteger]  # positions in `levels`, or MISSING

    @property
    def missing(self) -> Mask:
        return self.codes == MISSING

    def has(self, answer: str) -> Mask:
        """The rows that give this answer, perhaps among others."""
        by_level = [self.attribute.has_answer(level, answer) for level in self.levels]
        return np.array([*by_level, False]).take(self.codes)

    def take(self, rows: Rows) -> "Categories":
        return replace(self, codes=self.codes[rows])


@dataclass(frozen=True, eq=False)
class Numbers:
    """An interval, ratio, absolute or cyclical column. Cyclical ones lie in [0, period]."""

    attribute: Attribute
    values: NDArray[np.float64]  # NaN where missing

    @property
    def missing(self) -> Mask:
        return np.isnan(self.values)

    def take(self, rows: Rows) -> "Numbers":
        return replace(self, values=self.values[rows])


TypedColumn = Categories | Numbers


@dataclass(frozen=True, eq=False)
class Sampling:
    """How some cases stand for a larger table. Their weights, if any, allow for it."""

    stands_for: NDArray[np.int64]  # about how many of the table's rows, for each case
    drawn: NDArray[np.int64]  # how many rows of the sample, by which evidence is judged
    complete: bool = False  # no distinct row is left out, so `stands_for` is exact
    whole: "WholeTable | None" = None  # where it can still be read
    apart: bool = False  # identical rows drew lots of their own

    def __getstate__(self) -> dict[str, object]:
        """Cases travel to workers, and an open table cannot."""
        return {**vars(self), "whole": None}

    def take(self, rows: Rows) -> "Sampling":
        return replace(self, stands_for=self.stands_for[rows], drawn=self.drawn[rows])


@dataclass(frozen=True, eq=False)
class Units:
    """The units of evidence, such as people, whose rows are not independent of each other."""

    column: str | None  # None where the units are sets of copied rows, or were given as an array
    keys: NDArray[np.int64]  # equal for the rows of one unit, in any batch. They are not dense
    guessed: bool = False

    def take(self, rows: Rows) -> "Units":
        return replace(self, keys=self.keys[rows])


@dataclass(frozen=True, eq=False)
class Cases:
    scheme: Scheme  # complete: it has every column of the table, inferred ones too
    columns: Mapping[str, TypedColumn]  # in the table's order, without the ignored ones
    rows: int
    source: str = "the table"
    weights: NDArray[np.float64] | None = None
    vouched: frozenset[str] = frozenset()  # the attributes that a scheme or --only names
    sampling: Sampling | None = None
    units: Units | None = None  # None: each row is a unit of its own

    @property
    def target(self) -> Categories | None:
        column = self.columns.get(self.scheme.target or "")
        return column if isinstance(column, Categories) else None

    @property
    def quantity(self) -> Numbers | None:
        """The target, where it is a number and not a class."""
        column = self.columns.get(self.scheme.target or "")
        return column if isinstance(column, Numbers) else None

    @property
    def attributes(self) -> dict[str, TypedColumn]:
        """The columns that rules may test."""
        return {name: column for name, column in self.columns.items() if name != self.scheme.target}

    @property
    def stands_for(self) -> NDArray[np.int64]:
        """About how many of the table's rows each is: one, unless they are a sample."""
        return np.ones(self.rows, np.int64) if self.sampling is None else self.sampling.stands_for

    @property
    def usable(self) -> Mask:
        """The rows that have a target and some weight."""
        target = self.target or self.quantity
        assert target is not None, "a scheme is applied with a target before anything is learnt"
        return ~target.missing if self.weights is None else ~target.missing & (self.weights > 0)

    def take(self, rows: Rows) -> "Cases":
        if isinstance(rows, slice):
            count = len(range(*rows.indices(self.rows)))
        else:
            count = int(rows.sum()) if rows.dtype == np.bool_ else len(rows)
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        weights = None if self.weights is None else self.weights[rows]
        sampling = self.sampling and self.sampling.take(rows)
        units = self.units and self.units.take(rows)
        return replace(
            self, columns=columns, rows=count, weights=weights, sampling=sampling, units=units
        )
