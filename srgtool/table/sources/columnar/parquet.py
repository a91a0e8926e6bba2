"""Reads a Parquet file in batches."""

import os
from collections.abc import Container, Iterator
from typing import IO, Any

import pyarrow as pa
from pyarrow.parquet import FileMetaData, ParquetFile

from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import check_columns, check_expansion
from srgtool.table.sources.columnar.record_batches import (
    arrow_faults,
    batch_rows,
    schema_headings,
    tables_of,
)
from srgtool.table.sources.typed_values import stored_frame
from srgtool.table.tables import Table

_WHAT = "a Parquet file"
_SETTINGS: dict[str, Any] = {
    # In nanoseconds, Spark's 96-bit timestamps wrap round after the year 2262.
    "coerce_int96_timestamp_unit": "us",
    "page_checksum_verification": True,
    # A row group may be far larger than a batch, so its pages are read as they are needed.
    "pre_buffer": False,
    "buffer_size": 1 << 18,
}


def parquet_tables(
    file: IO[bytes], options: ReadOptions, source: str, wanted: Container[str] | None = None
) -> Iterator[Table]:
    """Only the `wanted` columns are read, or the first if it has none of them."""
    frame = stored_frame(options, source, _WHAT)
    with arrow_faults(source, _WHAT):
        plain = _opened(file, source)
        metadata, schema = plain.metadata, plain.schema_arrow
        headings = schema_headings(schema, options, source, wanted)
        names = [schema.names[number] for number in headings]
        coded = ParquetFile(
            file, metadata=metadata, read_dictionary=_codable(metadata, schema), **_SETTINGS
        )
        by_name = len(set(schema.names)) == len(schema)
        batches = coded.iter_batches(
            batch_rows(len(names)), columns=names if by_name else None, use_threads=False
        )
        keys = names if by_name else list(headings)
        arrays = (list(map(batch.column, keys)) for batch in batches)
        yield from tables_of(arrays, headings, schema, metadata.num_rows, frame)


def parquet_footer(
    file: IO[bytes], options: ReadOptions, source: str
) -> tuple[dict[str, pa.DataType], int]:
    """Each column's type, and the number of rows."""
    with arrow_faults(source, _WHAT):
        opened = _opened(file, source)
        schema = opened.schema_arrow
        headings = schema_headings(schema, options, source)
        types = {heading.name: schema.field(number).type for number, heading in headings.items()}
        return types, options.rows_to_read(opened.metadata.num_rows, source)


def _opened(file: IO[bytes], source: str) -> ParquetFile:
    size = file.seek(0, os.SEEK_END)
    opened = ParquetFile(file, **_SETTINGS)
    metadata = opened.metadata
    check_columns(metadata.num_columns, source)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    # A run of equal values takes no room at all in the file, but a byte a cell at least in CSV.
    unpacked = sum(max(g.total_byte_size, g.num_rows * metadata.num_columns) for g in groups)
    check_expansion(unpacked, size, source, "If you trust it, convert it to CSV.")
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
