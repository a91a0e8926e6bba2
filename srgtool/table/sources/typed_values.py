"""Writes values that were stored with a type as the cells that a CSV file would hold."""

import math
from datetime import datetime, time, timedelta
from decimal import Decimal
from numbers import Integral

import numpy as np
import pyarrow as pa

from srgtool.table import arrow
from srgtool.table.column_edits import rewritten
from srgtool.table.tables import Column

# Up to here a float holds every whole number, so all its digits mean something.
_LARGEST_WHOLE = 2**53


def cell_text(value: object) -> str:
    """3.0 is `3`, since a column of whole numbers turns to floats as soon as it has a gap."""
    if isinstance(value, str):
        return value
    if value is None or isinstance(value, bool | np.bool_):
        return "" if value is None else str(value)
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, float | np.floating):
        if math.isnan(value):
            return ""
        whole = abs(float(value)) <= _LARGEST_WHOLE and value == int(value)
        return str(int(value)) if whole else str(value)
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, datetime):
        is_date = value.tzinfo is None and value.time() == time()
        return value.date().isoformat() if is_date else value.isoformat(" ")
    if isinstance(value, timedelta):
        return cell_text(value.total_seconds())
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def is_plain(kind: pa.DataType) -> bool:
    """Whether values of this Arrow type fit in one cell."""
    return not pa.types.is_nested(getattr(kind, "storage_type", kind))


def stored_column(array: arrow.Array) -> Column:
    """An Arrow array of any plain type as a column without a name. Nulls are empty cells."""
    kind, order = array.type, None
    if pa.types.is_dictionary(kind):
        positions, codes = arrow.distinct(array.indices)
        values = arrow.call("take", array.dictionary, positions)
        order = tuple(_texts(array.dictionary).to_pylist()) if kind.ordered else None
    elif pa.types.is_null(kind):
        values, codes = array[:1], np.zeros(len(array), np.int32)
    else:
        if isinstance(array, pa.ExtensionArray):
            array = arrow.text_array(map(cell_text, array.to_pylist()))
        values, codes = arrow.distinct(array)
    is_native = any(
        test(values.type)
        for test in (
            pa.types.is_integer,
            pa.types.is_floating,
            pa.types.is_decimal,
            pa.types.is_temporal,
        )
    )
    return rewritten(Column("", (), codes, order=order, native=is_native), _texts(values))


def _texts(values: arrow.Array) -> arrow.Array:
    present = arrow.to_mask(arrow.call("is_valid", values))
    blanks = arrow.take(arrow.text_array([""]), np.zeros(len(values), np.int32))
    if not present.any():
        return blanks
    if pa.types.is_string_view(values.type) or pa.types.is_binary_view(values.type):
        values = arrow.cast(values, pa.large_binary())
    return arrow.patched(blanks, present, _present_texts(arrow.take(values, present)))


def _present_texts(values: arrow.Array) -> arrow.Array:
    kind = values.type
    if pa.types.is_floating(kind):
        numbers = arrow.to_numpy(arrow.cast(values, pa.float64()), np.float64)
        with np.errstate(invalid="ignore"):
            whole = (np.abs(numbers) <= _LARGEST_WHOLE) & (numbers == np.trunc(numbers))
        integers = arrow.cast(arrow.number_array(numbers[whole].astype(np.int64)), arrow.TEXT)
        texts = arrow.patched(arrow.cast(values, arrow.TEXT), whole, integers)
        return arrow.substitute(texts, "^-?nan$", "") if np.isnan(numbers).any() else texts
    if pa.types.is_timestamp(kind):
        texts = arrow.substitute(arrow.cast(values, arrow.TEXT), r"\.0+($|[-+Z])", r"\1")
        return arrow.swap(texts, " 00:00:00", "") if kind.tz is None else texts
    if pa.types.is_duration(kind):
        per_second = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[kind.unit]
        return _present_texts(arrow.number_array(arrow.to_numpy(values, np.int64) / per_second))
    if pa.types.is_integer(kind) or pa.types.is_date(kind) or kind in (pa.string(), arrow.TEXT):
        return arrow.cast(values, arrow.TEXT)
    return arrow.text_array(map(cell_text, values.to_pylist()))
