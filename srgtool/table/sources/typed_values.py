"""Writes values that were stored with a type as the cells that a CSV file would hold."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from decimal import Decimal
from numbers import Integral
from typing import Any

import numpy as np
import pyarrow as pa

from srgtool.errors import UsageError, quoted
from srgtool.notes import warn
from srgtool.table import arrow
from srgtool.table.column_edits import rewritten
from srgtool.table.read_options import ReadOptions
from srgtool.table.tables import Column, Table

# Up to here a float holds every whole number, so all its digits mean something.
_LARGEST_WHOLE = 2**53
TICKS_A_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def stored_frame(options: ReadOptions, source: str, what: str, line_word: str = "row") -> Table:
    """A table without columns, for a format that has no titles or header to look for."""
    if options.skip_rows or options.units_row or (options.header_rows or 0) > 1:
        raise UsageError(
            f"{source} is {what}, which has no rows above its cases.",
            "Leave out --skip-rows, --header-rows and --units-row.",
        )
    return Table((), source, options.header_rows != 0, line_word=line_word, options=options)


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


def is_native(kind: pa.DataType) -> bool:
    """Whether values of this Arrow type are numbers or dates, to which no locale applies."""
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_temporal)
    return any(test(kind) for test in tests)


def python_column(values: Sequence[Any], spell: Callable[[Any], str] = cell_text) -> Column:
    """Python's values as a column without a name. Each distinct one is spelt once."""
    # With its type in the key, 1 stays apart from True.
    keys = list(zip(map(type, values), values, strict=True))
    positions = {key: position for position, key in enumerate(dict.fromkeys(keys))}
    codes = np.fromiter(map(positions.__getitem__, keys), np.int32, len(keys))
    texts = arrow.text_array(spell(value) for _, value in positions)
    native = all(kind is not str or not value for kind, value in positions)
    return rewritten(Column("", (), codes, native=native), texts)


def with_stored_type(column: Column) -> Column:
    """For a whole column from a format that gives each value a type of its own."""
    if not column.native:
        return column
    texts = arrow.text_array(column.cells)
    present = arrow.take(texts, arrow.lengths_of(texts) > 0)
    kinds = [pa.int64(), pa.float64(), pa.bool_(), pa.date32(), pa.timestamp("us")]
    if arrow.matches(present, r"^-?\d{17,}$").any():  # more digits than a float holds
        kinds.remove(pa.float64())
    for kind in kinds:
        try:
            arrow.cast(present[:100], kind), arrow.cast(present, kind)
        except pa.ArrowInvalid:
            continue
        return replace(column, stored=kind)
    return replace(column, stored=pa.string())


def stored_column(array: arrow.Array) -> Column:
    """An Arrow array of any plain type as a column without a name. Nulls are empty cells."""
    kind, order = array.type, None
    if pa.types.is_dictionary(kind):
        array.dictionary.validate(full=True)
        choices = _without_views(array.dictionary)
        positions, codes = arrow.distinct(array.indices)
        values = arrow.call("take", choices, positions)
        order = tuple(_texts(choices).to_pylist()) if kind.ordered else None
    elif pa.types.is_null(kind):
        values, codes = array[:1], np.zeros(len(array), np.int32)
    else:
        if isinstance(array, pa.ExtensionArray):
            array = arrow.text_array(map(cell_text, array.to_pylist()))
        values, codes = arrow.distinct(_without_views(array))
        values.validate(full=True)
    column = Column("", (), codes, order=order, native=is_native(values.type), stored=kind)
    if pa.types.is_integer(kind):  # different numbers cannot have the same text
        cells = arrow.cells_of(_texts(values)) if values.null_count else arrow.whole_cells(values)
        return replace(column, cells=cells)
    return rewritten(column, _texts(values))


def _without_views(values: arrow.Array) -> arrow.Array:
    """polars stores text as views, for which Arrow has few kernels."""
    if pa.types.is_string_view(values.type):
        return arrow.cast(values, arrow.TEXT)
    return arrow.cast(values, pa.large_binary()) if pa.types.is_binary_view(values.type) else values


def _texts(values: arrow.Array) -> arrow.Array:
    if len(values) and not values.null_count:
        return _present_texts(values)
    present = arrow.to_mask(arrow.call("is_valid", values))
    blanks = arrow.take(arrow.text_array([""]), np.zeros(len(values), np.int32))
    if not present.any():
        return blanks
    return arrow.patched(blanks, present, _present_texts(arrow.take(values, present)))


def _moment_texts(values: arrow.Array) -> arrow.Array:
    try:
        return arrow.cast(values, arrow.TEXT)
    except pa.ArrowInvalid as error:
        if "timezone" not in str(error):
            raise
    warn(f"The time zone {quoted(values.type.tz)} is not known here, so its times are read as UTC.")
    plain = arrow.cast(values.view(pa.timestamp(values.type.unit)), arrow.TEXT)
    return arrow.concatenated(plain, "Z")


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
        texts = arrow.substitute(_moment_texts(values), r"\.0+($|[-+Z])", r"\1")
        return arrow.substitute(texts, " 00:00:00$", "") if kind.tz is None else texts
    if pa.types.is_duration(kind):
        per_second = TICKS_A_SECOND[kind.unit]
        return _present_texts(arrow.number_array(arrow.to_numpy(values, np.int64) / per_second))
    if pa.types.is_integer(kind) or pa.types.is_date(kind) or kind in (pa.string(), arrow.TEXT):
        return arrow.cast(values, arrow.TEXT)
    return arrow.text_array(map(cell_text, values.to_pylist()))
