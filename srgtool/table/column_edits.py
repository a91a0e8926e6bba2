"""Trims, filters and joins columns, keeping each one's cells distinct and all in use."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from srgtool.errors import NoRowsError, counted, quoted
from srgtool.notes import note
from srgtool.table import arrow
from srgtool.table.names import PADDING, trim
from srgtool.table.read_options import RowTest
from srgtool.table.size_limits import LARGEST_CELL, long_cell
from srgtool.table.tables import Column, Table

_MANY_CELLS = 1_000_000


def rewritten(column: Column, texts: arrow.Array) -> Column:
    """`column` with a new text for each of its cells. Cells that become equal are merged."""
    cells, positions = arrow.distinct(texts)
    codes = column.codes if len(cells) == len(texts) else positions[column.codes]
    return replace(column, cells=arrow.cells_of(cells), codes=codes)


def trimmed(column: Column) -> Column:
    """The column without padding around its cells: itself, if it has none."""
    if column.stored is not None and pa.types.is_primitive(column.stored):
        return column
    if isinstance(column.cells, arrow.ArrowCells):
        texts = arrow.strip(column.cells.array, PADDING)
        same = len(arrow.bytes_of(texts)) == len(arrow.bytes_of(column.cells.array))
        return column if same else rewritten(column, texts)
    whole = "".join(column.cells)
    if whole.isascii() and whole.isprintable() and " " not in whole:
        return column
    cells = list(map(trim, column.cells))
    return column if cells == column.cells else rewritten(column, arrow.text_array(cells))


def trimmed_table(table: Table) -> Table:
    """Trim every column, and remember those that changed as they stood."""
    pairs = [(trimmed(column), column) for column in table.columns]
    return replace(
        table,
        columns=tuple(column for column, _ in pairs),
        originals={column: raw for column, raw in pairs if column is not raw},
    )


def check_cell_sizes(table: Table) -> None:
    for column in table.columns:
        cells = column.cells
        if isinstance(cells, arrow.WholeCells):
            continue
        # A character takes at most four bytes.
        if isinstance(cells, list) and max(map(len, cells), default=0) <= LARGEST_CELL // 4:
            continue
        long = arrow.lengths_of(arrow.text_array(cells)) > LARGEST_CELL
        if long.any():
            raise long_cell(table.place_of_cell(column, int(long.argmax())))


def cell_mask(column: Column, text: str) -> NDArray[np.bool_]:
    """For each of the column's distinct cells, whether it is `text`."""
    if isinstance(column.cells, arrow.ArrowCells):
        return arrow.among(column.cells.array, [text])
    return np.array([cell == text for cell in column.cells], dtype=np.bool_)


def rows_holding(table: Table, texts: Sequence[str]) -> NDArray[np.bool_]:
    """Which rows have just these cells."""
    found = np.ones(table.rows, dtype=np.bool_)
    for column, text in zip(table.columns, texts, strict=True):
        wanted = cell_mask(column, text)
        if not wanted.any():
            return np.zeros_like(found)
        found &= wanted[column.codes]
    return found


def compacted(column: Column) -> Column:
    """The column with only the cells that its rows use, in order of appearance."""
    used, codes = arrow.distinct(arrow.number_array(column.codes))
    cells = arrow.call("take", arrow.text_array(column.cells), used)
    return replace(column, cells=arrow.cells_of(cells), codes=codes)


def without_rows(table: Table, unwanted: NDArray[np.bool_]) -> Table:
    return only_rows(table, np.flatnonzero(~unwanted))


def only_rows(table: Table, rows: NDArray[np.intp]) -> Table:
    """Like `Table.take`, but with only the cells that these rows use, in their order."""
    kept = table.take(rows)
    columns = {column: compacted(column) for column in kept.columns}
    originals = {columns[column]: compacted(raw) for column, raw in kept.originals.items()}
    return replace(kept, columns=tuple(columns.values()), originals=originals)


def filled_batches(batches: Iterable[Table]) -> Iterator[Table]:
    """Those that have rows, or else one that has none."""
    empty, found = None, False
    for batch in batches:
        if batch.rows:
            found = True
            yield batch
        empty = empty or (None if batch.rows else batch)
    if empty and not found:
        yield empty


class RowSieve:
    """Leaves out the rows that `--where` rules out, and counts them. Their cells go too, so that
    they shape no guess."""

    def __init__(self, where: RowTest | None, rows: int = 0, kept: int = 0) -> None:
        self.where, self.rows, self.kept = where, rows, kept

    def __add__(self, other: "RowSieve") -> "RowSieve":
        return RowSieve(self.where, self.rows + other.rows, self.kept + other.kept)

    def sift(self, batch: Table) -> Table:
        if self.where is None or not batch.rows:
            return batch
        rows = np.flatnonzero(self.where.kept(batch))
        self.rows, self.kept = self.rows + batch.rows, self.kept + len(rows)
        return only_rows(batch, rows)

    def report(self, source: str) -> None:
        if self.where is None or not self.rows:
            return
        if not self.kept:
            raise NoRowsError(f"No row of {source} meets --where {quoted(self.where.text, 200)}.")
        left_out = self.rows - self.kept
        note(f"--where left out {left_out:,} of the {counted(self.rows, 'row')} of {source}.")


def sifted(batches: Iterable[Table], where: RowTest | None) -> Iterator[Table]:
    """All the batches of a table, of which there is at least one, through a `RowSieve`."""
    sieve = RowSieve(where)
    for batch in filled_batches(map(sieve.sift, batches)):
        if batch.rows or not sieve.rows:
            yield batch
    sieve.report(batch.source)


def joined(parts: Sequence[Column]) -> Column:
    """The rows of several columns, one after another."""
    texts = [arrow.text_array(part.cells) for part in parts]
    cells, positions = arrow.distinct(pa.concat_arrays(texts))
    codes = np.empty(sum(len(part.codes) for part in parts), dtype=np.int32)
    row = cell = 0
    for part in parts:
        codes[row : row + len(part.codes)] = positions[cell:].take(part.codes)
        row, cell = row + len(part.codes), cell + len(part.cells)
    return replace(parts[0], cells=arrow.cells_of(cells), codes=codes)


def _release_memory(cells: int) -> None:
    """Not for a small table, since the next batch would have to ask for it again."""
    if cells >= _MANY_CELLS:
        pa.default_memory_pool().release_unused()


def joined_table(batches: Iterator[Table]) -> Table:
    """All the batches, of which there is at least one, as one table."""
    first, second = next(batches), next(batches, None)
    if second is None:
        return first
    # Each column's parts as they stood in the file, and whether any of them was trimmed.
    parts: list[list[Column]] = [[] for _ in first.columns]
    padded, lines, origins = set(), [], []
    for batch in chain([first, second], batches):
        lines.append(batch.row_lines())
        origins += [batch.origins] if batch.origins else []
        for number, column in enumerate(batch.columns):
            raw = batch.originals.get(column, column)
            # Most codes fit a byte while they wait, which keeps the peak near the table's size.
            narrow = raw.codes.astype(np.min_scalar_type(len(raw.cells)))
            parts[number].append(replace(raw, codes=narrow))
            if raw is not column:
                padded.add(number)
    rows = sum(map(len, lines))
    _release_memory(rows * len(parts))
    columns, originals = [], {}
    for number, stack in enumerate(parts):
        whole = joined(stack)
        stack.clear()
        columns.append(trimmed(whole) if number in padded else whole)
        if number in padded:
            originals[columns[-1]] = whole
    _release_memory(rows * len(parts))
    return replace(
        first,
        columns=tuple(columns),
        lines=np.concatenate(lines),
        originals=originals,
        origins=joined(origins) if origins else None,
    )
