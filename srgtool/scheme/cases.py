"""Cases: a table's columns once their measurement types are known."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.model import Attribute, Scheme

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
class Cases:
    scheme: Scheme  # complete: it has every column of the table, inferred ones too
    columns: Mapping[str, TypedColumn]  # in the table's order, without the ignored ones
    rows: int
    source: str = "the table"
    weights: NDArray[np.float64] | None = None
    vouched: frozenset[str] = frozenset()  # the attributes that a scheme or --only names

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

    def take(self, rows: Rows) -> "Cases":
        if isinstance(rows, slice):
            count = len(range(*rows.indices(self.rows)))
        else:
            count = int(rows.sum()) if rows.dtype == np.bool_ else len(rows)
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, columns=columns, rows=count, weights=weights)
