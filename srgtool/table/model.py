"""A table of text cells. Each column holds its distinct cells once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Sequence[str]  # distinct, without the spaces around them
    codes: NDArray[np.int32]  # for each row, its position in `cells`
    declared: str | None = None  # the measurement type that a typed header gives


@dataclass(frozen=True, eq=False)
class Table:
    columns: tuple[Column, ...]
    source: str = "the table"
    has_header: bool = True  # without one, columns are called column1, column2, …

    @property
    def rows(self) -> int:
        return len(self.columns[0].codes)

    def place(self, row: int) -> str:
        """Where a row, counted from 0, stands in the file: `visits.csv, line 214`."""
        return f"{self.source}, line {row + 1 + self.has_header}"


def column_of(name: str, texts: Iterable[str], declared: str | None = None) -> Column:
    """A column from one text a row."""
    positions: dict[str, int] = {}
    codes = [positions.setdefault(text, len(positions)) for text in texts]
    return Column(name, list(positions), np.array(codes, dtype=np.int32), declared)


def table_of(columns: Mapping[str, Iterable[str]], source: str = "the table") -> Table:
    return Table(tuple(column_of(name, texts) for name, texts in columns.items()), source)
