"""Reads Arrow's own files, also called Feather, and its streams."""

import os
from collections.abc import Iterator
from typing import IO

import numpy as np
import pyarrow as pa

from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import check_expansion
from srgtool.table.sources.columnar.record_batches import (
    arrow_faults,
    batch_rows,
    schema_headings,
    tables_of,
)
from srgtool.table.sources.compression import BLOCK
from srgtool.table.sources.signatures import LZ4, ZSTD, damaged
from srgtool.table.sources.typed_values import stored_frame
from srgtool.table.tables import Table

_WHAT = "an Arrow (Feather) file"
_CURE = "If you trust it, convert it to CSV."
_END_OF_STREAM = b"\xff\xff\xff\xff\0\0\0\0"
_LONGEST_BUFFER = 1 << 40


def feather_tables(file: IO[bytes], options: ReadOptions, source: str) -> Iterator[Table]:
    frame = stored_frame(options, source, _WHAT)
    size = file.seek(0, os.SEEK_END)
    check_expansion(_unpacked_size(file), size, source, _CURE)
    with arrow_faults(source, _WHAT):
        schema, batches = _opened(file, source)
        headings = schema_headings(schema, options, source)
        rows = sum(batch.num_rows for batch in batches)
        check_expansion(rows * len(schema), size, source, _CURE)
        step = batch_rows(len(headings))
        arrays = (
            [batch.column(number)[start : start + step] for number in headings]
            for batch in _checked(_opened(file, source)[1])
            for start in range(0, batch.num_rows, step)
        )
        yield from tables_of(arrays, headings, schema, rows, frame)


def _opened(file: IO[bytes], source: str) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
    file.seek(0)
    is_stream = not file.read(6).startswith(b"ARROW1")
    file.seek(-len(_END_OF_STREAM), os.SEEK_END)
    # A stream has no index, so only its last bytes show that it is whole.
    if is_stream and file.read() != _END_OF_STREAM:
        raise damaged(source, _WHAT)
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
