"""A table of text cells. Each column holds its distinct cells once."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, listed, quoted
from srgtool.table.read_options import ReadOptions


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Sequence[str]  # distinct, without the spaces around them
    codes: NDArray[np.int32]  # for each row, its position in `cells`
    declared: str | None = None  # the measurement type that a typed header gives
    order: tuple[str, ...] | None = None  # the categories, lowest first, where the source has them
    native: bool = False  # its cells were stored as numbers or dates, so no locale applies
    categorical: bool = False  # the source marks its cells as categories, even if they are numbers
    stored: Any = None  # the Arrow type that its cells had in the source, and get again in Parquet
    # The code that the source holds for each value label. A `native` column keeps the codes.
    label_codes: Mapping[str, str] | None = None
    missing: tuple[str, ...] = ()  # codes that the source declares missing. Their cells are empty
    alias: str | None = None  # its top heading, if a header of several rows gave it a longer name
    repeat_of: str | None = None  # the earlier column whose name it had, before it was numbered

    @property
    def heading(self) -> str:
        return f"{self.name}:{self.declared}" if self.declared else self.name


@dataclass(frozen=True, eq=False)
class Table:
    columns: tuple[Column, ...]
    source: str = "the table"
    has_header: bool = True  # without one, columns are called column1, column2, …
    lines: NDArray[np.int64] | None = None  # for each row, the line on which it starts
    line_word: str = "line"  # workbooks, Parquet files and DataFrames have rows
    delimiter: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    # For a column whose cells were trimmed, the column as it stood in the file.
    originals: Mapping[Column, Column] = field(default_factory=dict)
    # What earlier batches of the same input have settled, such as a column's decimal mark.
    settled: dict[tuple[str, str], str] = field(default_factory=dict)
    origins: Column | None = None  # in a table of several files, the file of each row

    @property
    def rows(self) -> int:
        return len(self.columns[0].codes)

    def line(self, row: int) -> int:
        """The line on which a row, counted from 0, starts."""
        return row + 1 + self.has_header if self.lines is None else int(self.lines[row])

    def row_lines(self) -> NDArray[np.int64]:
        """For each row, the line on which it starts."""
        return np.arange(self.rows) + 1 + self.has_header if self.lines is None else self.lines

    def place(self, row: int) -> str:
        """Where a row, counted from 0, stands in the file: `visits.csv, line 214`."""
        origins = self.origins
        source = self.source if origins is None else origins.cells[origins.codes[row]]
        return f"{source}, {self.line_word} {self.line(row)}"

    def check_unambiguous(self, name: str, known: Container[str] = ()) -> None:
        """Stop if a user or a rule refers to a name that several different columns had.

        Whoever knows the numbered names of the others, as a scheme may, means the first.
        """
        others = [column.name for column in self.columns if column.repeat_of == name]
        if not all(other in known for other in others):
            raise InputError(
                f"{self.source} has {len(others) + 1} different columns called {quoted(name)}.",
                f"Give --rename-repeats if the first is meant. The rest are {listed(others)}.",
            )

    def place_of_cell(self, column: Column, position: int) -> str:
        """The place of the first row that holds `column.cells[position]`."""
        return self.place(int(np.argmax(column.codes == position))) if self.rows else self.source

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_] | slice) -> "Table":
        """Some of the rows. Each column keeps all its `cells`, used or not."""
        taken = {
            column: replace(column, codes=column.codes[rows])
            for column in (*self.columns, *self.originals.values())
        }
        return replace(
            self,
            columns=tuple(taken[column] for column in self.columns),
            lines=self.row_lines()[rows],
            originals={taken[c]: taken[raw] for c, raw in self.originals.items() if c in taken},
            origins=self.origins and replace(self.origins, codes=self.origins.codes[rows]),
        )

    def with_columns(self, columns: Iterable[Column]) -> "Table":
        """The same rows with other columns."""
        return replace(self, columns=tuple(columns))


def column_of(name: str, texts: Iterable[str], declared: str | None = None) -> Column:
    """A column from one text a row."""
    rows = texts if isinstance(texts, list | tuple) else list(texts)
    positions = {text: position for position, text in enumerate(dict.fromkeys(rows))}
    codes = np.fromiter(map(positions.__getitem__, rows), np.int32, len(rows))
    return Column(name, list(positions), codes, declared)
