"""Writes tables as Parquet, with the types that their columns were stored with."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import time
from typing import BinaryIO

import numpy as np
import pyarrow as pa
from pyarrow.parquet import ParquetWriter

from srgtool.errors import InputError, quoted
from srgtool.table import arrow
from srgtool.table.sources.typed_values import TICKS_A_SECOND
from srgtool.table.tables import Column, Table


@contextmanager
def parquet_writer(stream: BinaryIO) -> Iterator[Callable[[Table], None]]:
    """A function that writes each batch as a row group. The first batch sets the types."""
    with ExitStack() as stack:
        writer = None

        def write(table: Table) -> None:
            nonlocal writer
            if writer is None:
                schema = pa.schema([(column.heading, _type_of(column)) for column in table.columns])
                writer = stack.enter_context(ParquetWriter(stream, schema))
            if table.rows:
                pairs = zip(table.columns, writer.schema.types, strict=True)
                arrays = [_array(table, column, kind) for column, kind in pairs]
                writer.write_batch(pa.RecordBatch.from_arrays(arrays, schema=writer.schema))

        yield write


def _type_of(column: Column) -> pa.DataType:
    if column.order is not None:
        return pa.dictionary(pa.int32(), pa.string(), ordered=True)
    kind = column.stored or (pa.float64() if column.native else pa.string())
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    is_typed = pa.types.is_primitive(kind) or pa.types.is_decimal(kind)
    return kind if is_typed and not pa.types.is_null(kind) else pa.string()


def _array(table: Table, column: Column, kind: pa.DataType) -> arrow.Array:
    """Each distinct cell is converted once. An empty one is a null."""
    if pa.types.is_dictionary(kind):
        levels = filter(None, dict.fromkeys([*(column.order or ()), *column.cells]))
        places = {level: place for place, level in enumerate(levels)}
        positions = np.array([places.get(cell, -1) for cell in column.cells], np.int32)
        indices = arrow.with_nulls(positions[column.codes])
        values = arrow.cast(arrow.text_array(places), pa.string())
        return pa.DictionaryArray.from_arrays(indices, values, ordered=True)
    column = table.originals.get(column, column) if kind == pa.string() else column
    texts = arrow.text_array(column.cells)
    present = arrow.lengths_of(texts) > 0
    try:
        values = _values(arrow.take(texts, present), kind)
    except (pa.ArrowException, ValueError):
        raise InputError(
            f"{table.source}: not every cell of {quoted(column.name)} can be written as {kind}.",
            "Write CSV instead.",
        ) from None
    positions = np.where(present, np.cumsum(present) - 1, -1).astype(np.int32)
    return arrow.call("take", values, arrow.with_nulls(positions[column.codes]))


def _values(texts: arrow.Array, kind: pa.DataType) -> arrow.Array:
    if pa.types.is_duration(kind):
        seconds = arrow.to_numpy(arrow.cast(texts, pa.float64()), np.float64)
        ticks = np.round(seconds * TICKS_A_SECOND[kind.unit]).astype(np.int64)
        return arrow.cast(arrow.number_array(ticks), kind)
    if pa.types.is_time(kind):
        return pa.array(map(time.fromisoformat, texts.to_pylist()), kind)
    return arrow.cast(texts, kind)
