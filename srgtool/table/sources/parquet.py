"""Reads a Parquet file in batches."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

import numpy as np
import pyarrow as pa
from pyarrow.parquet import FileMetaData, ParquetFile

from srgtool.errors import InputError, UsageError, quoted
from srgtool.table.column_edits import check_cell_sizes, trimmed_table
from srgtool.table.layout.headings import name_columns
from srgtool.table.names import trim
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import check_columns, check_expansion
from srgtool.table.sources.delimited.chunk_parser import long_footer
from srgtool.table.sources.typed_values import is_plain, stored_column
from srgtool.table.tables import Column, Table

_CELLS_A_BATCH = 1 << 20
_FEWEST_ROWS_A_BATCH = 4096


def parquet_tables(file: IO[bytes], options: ReadOptions, source: str) -> Iterator[Table]:
    if options.skip_rows or options.units_row or (options.header_rows or 0) > 1:
        raise UsageError(
            f"{source} is a Parquet file, which has no rows above its cases.",
            "Leave out --skip-rows, --header-rows and --units-row.",
        )
    try:
        yield from _tables(file, options, source)
    except (pa.ArrowException, OSError, UnicodeError, OverflowError) as error:
        if isinstance(error, MemoryError):
            raise
        raise InputError(
            f"{source} is a Parquet file that is damaged or cannot be read: "
            f"{quoted(str(error), 100)}.",
            "Copy or save it again.",
        ) from None


def _tables(file: IO[bytes], options: ReadOptions, source: str) -> Iterator[Table]:
    size = file.seek(0, os.SEEK_END)
    plain = ParquetFile(file)
    _check_size(plain.metadata, size, source)
    schema = plain.schema_arrow
    # pandas stores an index that has no name under this one.
    kept = [n for n, name in enumerate(schema.names) if not name.startswith("__index_level_")]
    if not kept:
        raise InputError(f"{source} has no columns.")
    for field in map(schema.field, kept):
        if not is_plain(field.type):
            raise InputError(
                f"{source}: {quoted(field.name)} holds lists or records, not single values.",
                "Flatten the column, or leave it out.",
            )
    has_header = options.header_rows != 0
    headings = {n: trim(schema.names[n]) if has_header else "" for n in kept}
    names = name_columns(headings, options.rename_repeats)
    wanted = plain.metadata.num_rows - (options.skip_footer or 0)
    if wanted < 0:
        raise long_footer(source, options.skip_footer or 0)

    frame = Table((), source, has_header, line_word="row", options=options)
    # Text that comes as codes is not spelt out for every row, however long it is.
    spelt = [number for number in kept if not pa.types.is_dictionary(schema.field(number).type)]
    coded = ParquetFile(file, metadata=plain.metadata, read_dictionary=spelt, pre_buffer=False)
    done = 0
    rows = max(_FEWEST_ROWS_A_BATCH, _CELLS_A_BATCH // len(kept))
    for batch in coded.iter_batches(rows, use_threads=False):
        batch = batch[: wanted - done]
        if not batch.num_rows:
            break
        batch.validate(full=True)
        columns = [name.over(stored_column(batch.column(n))) for n, name in names.items()]
        lines = np.arange(done, done + batch.num_rows) + 1
        table = replace(frame, columns=tuple(columns), lines=lines)
        check_cell_sizes(table)
        done += batch.num_rows
        yield trimmed_table(table)
    if done < wanted:
        raise pa.ArrowInvalid(f"it has {done:,} of its {wanted:,} rows")
    if not done:
        none = np.empty(0, np.int32)
        yield frame.with_columns(name.over(Column("", [], none)) for name in names.values())


def _check_size(metadata: FileMetaData, size: int, source: str) -> None:
    check_columns(metadata.num_columns, source)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    # A run of equal values takes no room at all in the file, but a byte a cell at least in CSV.
    unpacked = sum(max(g.total_byte_size, g.num_rows * metadata.num_columns) for g in groups)
    check_expansion(unpacked, size, source, "If you trust it, convert it to CSV.")
