"""Trims, filters and joins columns, keeping each one's cells distinct and all in use."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from srgtool.table import arrow
from srgtool.table.limits import LARGEST_CELL, long_cell
from srgtool.table.model import Column, Table
from srgtool.table.names import PADDING, trim


def rewritten(column: Column, texts: arrow.Array) -> Column:
    """`column` with a new text for each of its cells. Cells that become equal are merged."""
    cells, positions = arrow.distinct(texts)
    codes = column.codes if len(cells) == len(texts) else positions[column.codes]
    return replace(column, cells=arrow.cells_of(cells), codes=codes)


def trimmed(column: Column) -> Column:
    """The column without padding around its cells: itself, if it has none."""
    if isinstance(column.cells, arrow.ArrowCells):
        texts = arrow.strip(column.cells.array, PADDING)
        same = len(arrow.bytes_of(texts)) == len(arrow.bytes_of(column.cells.array))
        return column if same else rewritten(column, texts)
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
    kept = table.take(~unwanted)
    columns = {column: compacted(column) for column in kept.columns}
    originals = {columns[column]: compacted(raw) for column, raw in kept.originals.items()}
    return replace(kept, columns=tuple(columns.values()), originals=originals)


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


def joined_table(batches: list[Table]) -> Table:
    """All the batches as one table. It empties the list, to free each column once it is joined."""
    if len(batches) == 1:
        return batches.pop()
    frame = replace(batches[0], columns=(), originals={})
    lines = np.concatenate([batch.row_lines() for batch in batches])
    stacks = [
        [(batch.columns[number], batch.originals.get(batch.columns[number])) for batch in batches]
        for number in reversed(range(len(batches[0].columns)))
    ]
    batches.clear()
    columns, originals = [], {}
    while stacks:
        stack = stacks.pop()
        if any(raw for _, raw in stack):
            whole = joined([raw or column for column, raw in stack])
            columns.append(trimmed(whole))
            originals[columns[-1]] = whole
        else:
            columns.append(joined([column for column, _ in stack]))
        del stack
        pa.default_memory_pool().release_unused()
    return replace(frame, columns=tuple(columns), lines=lines, originals=originals)
