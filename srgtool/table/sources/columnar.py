"""Reads Parquet and Feather, which hold typed columns, in batches through Arrow."""

import os
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pyarrow as pa
from pyarrow.parquet import FileMetaData, ParquetFile

from srgtool.errors import InputError, listed, quoted
from srgtool.notes import warn
from srgtool.table import arrow
from srgtool.table.column_edits import check_cell_sizes, trimmed_table
from srgtool.table.layout.headings import Heading, stored_names
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import BLOCK, check_columns, check_expansion
from srgtool.table.sources.signatures import LZ4, ZSTD, damaged
from srgtool.table.sources.typed_values import is_plain, stored_column, stored_frame
from srgtool.table.tables import Table

_PARQUET = "a Parquet file"
_SETTINGS: dict[str, Any] = {
    # In nanoseconds, Spark's 96-bit timestamps wrap round after the year 2262.
    "coerce_int96_timestamp_unit": "us",
    "page_checksum_verification": True,
    # A row group may be far larger than a batch, so its pages are read as they are needed.
    "pre_buffer": False,
    "buffer_size": 1 << 18,
}
_FEATHER = "an Arrow (Feather) file"
_CURE = "If you trust it, convert it to CSV."
_END_OF_STREAM = b"\xff\xff\xff\xff\0\0\0\0"
_LONGEST_BUFFER = 1 << 40
_CELLS_A_BATCH = 2 << 20
_FEWEST_ROWS_A_BATCH = 4096


def parquet_tables(
    file: IO[bytes], options: ReadOptions, source: str, wanted: Container[str] | None = None
) -> Iterator[Table]:
    """Only the `wanted` columns are read, or the first if it has none of them."""
    frame = stored_frame(options, source, _PARQUET)
    with _arrow_faults(source, _PARQUET):
        plain = _opened_parquet(file, source)
        metadata, schema = plain.metadata, plain.schema_arrow
        headings = _schema_headings(schema, options, source, wanted)
        names = [schema.names[number] for number in headings]
        coded = ParquetFile(
            file, metadata=metadata, read_dictionary=_codable(metadata, schema), **_SETTINGS
        )
        by_name = len(set(schema.names)) == len(schema)
        batches = coded.iter_batches(
            _batch_rows(len(names)), columns=names if by_name else None, use_threads=False
        )
        keys = names if by_name else list(headings)
        arrays = (list(map(batch.column, keys)) for batch in batches)
        yield from _tables_of(arrays, headings, schema, _row_count(metadata), frame)


def parquet_footer(
    file: IO[bytes], options: ReadOptions, source: str
) -> tuple[dict[str, pa.DataType], int]:
    """Each column's type, and the number of rows."""
    with _arrow_faults(source, _PARQUET):
        opened = _opened_parquet(file, source)
        schema = opened.schema_arrow
        headings = _schema_headings(schema, options, source)
        types = {heading.name: schema.field(number).type for number, heading in headings.items()}
        return types, options.rows_to_read(_row_count(opened.metadata), source)


def _row_count(metadata: FileMetaData) -> int:
    """Some writers leave the footer's total at 0."""
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    return int(max(metadata.num_rows, sum(group.num_rows for group in groups)))


def _opened_parquet(file: IO[bytes], source: str) -> ParquetFile:
    size = file.seek(0, os.SEEK_END)
    opened = ParquetFile(file, **_SETTINGS)
    metadata = opened.metadata
    check_columns(metadata.num_columns, source)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    # A run of equal values takes no room at all in the file, but a byte a cell at least in CSV.
    unpacked = sum(max(g.total_byte_size, g.num_rows * metadata.num_columns) for g in groups)
    check_expansion(unpacked, size, source, _CURE)
    return opened


def _codable(metadata: FileMetaData, schema: pa.Schema) -> list[int]:
    """The columns of text that can come as codes, and so are not spelt out for every row.

    Arrow cannot give codes for the delta encodings, which DuckDB and Spark write in version 2.
    """
    groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
    coded = {field.name for field in schema if pa.types.is_dictionary(field.type)}
    columns = map(metadata.schema.column, range(metadata.num_columns))
    return [
        number
        for number, column in enumerate(columns)
        if column.physical_type == "BYTE_ARRAY"
        and column.path not in coded
        and not any("DELTA" in name for group in groups for name in group.column(number).encodings)
    ]


def feather_tables(file: IO[bytes], options: ReadOptions, source: str) -> Iterator[Table]:
    frame = stored_frame(options, source, _FEATHER)
    size = file.seek(0, os.SEEK_END)
    check_expansion(_unpacked_size(file), size, source, _CURE)
    with _arrow_faults(source, _FEATHER):
        schema, batches = _opened_feather(file, source)
        headings = _schema_headings(schema, options, source)
        rows = sum(batch.num_rows for batch in batches)
        check_expansion(rows * len(schema), size, source, _CURE)
        step = _batch_rows(len(headings))
        arrays = (
            [batch.column(number)[start : start + step] for number in headings]
            for batch in _checked(_opened_feather(file, source)[1])
            for start in range(0, batch.num_rows, step)
        )
        yield from _tables_of(arrays, headings, schema, rows, frame)


def _opened_feather(file: IO[bytes], source: str) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
    file.seek(0)
    is_stream = not file.read(6).startswith(b"ARROW1")
    file.seek(-len(_END_OF_STREAM), os.SEEK_END)
    # A stream has no index, so only its last bytes show that it is whole.
    if is_stream and file.read() != _END_OF_STREAM:
        raise damaged(source, _FEATHER)
    file.seek(0)
    settings = pa.ipc.IpcReadOptions(use_threads=False)
    if is_stream:
        stream = pa.ipc.open_stream(file, options=settings)
        return stream.schema, iter(stream)
    indexed = pa.ipc.open_file(file, options=settings)
    return indexed.schema, map(indexed.get_batch, range(indexed.num_record_batches))


def _checked(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Arrow takes the offsets and codes in these files on trust."""
    for batch in batches:
        batch.validate(full=True)
        yield batch


def _unpacked_size(file: IO[bytes]) -> int:
    """Arrow tells it only by unpacking. But each packed buffer's length stands just before it."""
    marks = np.frombuffer(LZ4 + ZSTD, "<u4")
    total, last = 0, bytes(8)
    file.seek(0)
    while block := file.read(BLOCK):
        words = np.frombuffer(last + block, "<u8", 1 + len(block) // 8)
        lengths = words[:-1][np.isin(words[1:] & 0xFFFFFFFF, marks)]
        total += int(lengths[lengths < _LONGEST_BUFFER].sum())
        last = words[-1].tobytes()
    return total


@contextmanager
def _arrow_faults(source: str, what: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except pa.ArrowNotImplementedError as error:
        raise InputError(
            f"{source} is {what} that is damaged, or has a type that Arrow cannot read "
            f"({quoted(str(error).strip(), 100)}). Save it again with plain types."
        ) from None
    except (pa.ArrowException, OSError, UnicodeError, OverflowError) as error:
        raise damaged(source, what, quoted(str(error).strip(), 100)) from None


def _batch_rows(columns: int) -> int:
    return max(_FEWEST_ROWS_A_BATCH, _CELLS_A_BATCH // columns)


def _schema_headings(
    schema: pa.Schema, options: ReadOptions, source: str, wanted: Container[str] | None = None
) -> dict[int, Heading]:
    """The columns to read, by their positions in the schema."""
    # pandas stores an index that has no name under this one.
    texts = {
        n: name for n, name in enumerate(schema.names) if not name.startswith("__index_level_")
    }
    headings = stored_names(texts, options, source)
    nested = [headings.pop(n).name for n in list(headings) if not is_plain(schema.field(n).type)]
    if not headings:
        raise InputError(f"{source} has only lists or records, and no column of single values.")
    if nested and wanted is None:
        warn(f"Left out the columns of lists or records: {listed(nested)}.")
    if wanted is not None:
        chosen = {n: h for n, h in headings.items() if h.name in wanted or h.repeat_of in wanted}
        # A table needs a column to have rows.
        headings = chosen or dict([next(iter(headings.items()))])
    return headings


def _tables_of(
    batches: Iterable[list[arrow.Array]],
    headings: dict[int, Heading],
    schema: pa.Schema,
    rows: int,
    frame: Table,
) -> Iterator[Table]:
    """At least one table. Each batch has an array for each heading, and all have `rows` rows."""
    wanted, done = frame.options.rows_to_read(rows, frame.source), 0
    types = [schema.field(number).type for number in headings]
    for arrays in batches if wanted else [[pa.nulls(0, kind) for kind in types]]:
        if wanted and not len(arrays[0]):
            continue
        columns = (
            heading.over(replace(stored_column(array[: wanted - done]), stored=kind))
            for heading, array, kind in zip(headings.values(), arrays, types, strict=True)
        )
        table = frame.with_columns(columns)
        table = replace(table, lines=np.arange(done + 1, done + 1 + table.rows))
        check_cell_sizes(table)
        yield trimmed_table(table)
        done += table.rows
        if done == wanted:
            return
    raise InputError(
        f"{frame.source} is damaged: it has {done:,} of its {rows:,} rows. Copy or save it again."
    )
