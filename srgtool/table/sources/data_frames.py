"""Tables from pandas DataFrames and other libraries' frames, and back."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from srgtool.errors import InputError
from srgtool.table import arrow
from srgtool.table.column_edits import compacted, joined_table, rewritten, sifted, trimmed_table
from srgtool.table.layout.headings import name_columns, without_copies
from srgtool.table.names import trim
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import check_columns
from srgtool.table.sources.typed_values import cell_text, is_plain, stored_column
from srgtool.table.tables import Column, Table

# 007 is a label, and so is a number with more digits than a float holds.
_WHOLE = r"^(?:0|-?[1-9]\d{0,17})$"
_NUMBER = r"^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:e[-+]?\d{1,2})?$"
_DEFAULTS = ReadOptions()


def as_pandas(data: Any) -> Any:
    """A frame of another library, such as polars, as a DataFrame with the same names and types.

    Whatever lacks the Arrow stream interface, or is a single column, comes back as it is.
    """
    if isinstance(data, pd.DataFrame | pd.Series) or not hasattr(data, "__arrow_c_stream__"):
        return data
    rows = pa.chunked_array(data)
    if not pa.types.is_struct(rows.type):
        return data
    frame = pd.DataFrame(dict(enumerate(map(_series, rows.flatten()))))
    return frame.set_axis([field.name for field in rows.type], axis=1)


def _series(values: arrow.Array) -> pd.Series:
    """pandas can do little with Arrow's string views, or with its dictionaries."""
    kind = values.type
    if pa.types.is_dictionary(kind):
        plain = arrow.TEXT if pa.types.is_string_view(kind.value_type) else kind.value_type
        return values.cast(pa.dictionary(pa.int32(), plain, kind.ordered)).to_pandas()
    plain = values.cast(arrow.TEXT) if pa.types.is_string_view(kind) else values
    return pd.Series(pd.arrays.ArrowExtensionArray(plain))


def table_from_frame(
    frame: pd.DataFrame, source: str = "the DataFrame", options: ReadOptions = _DEFAULTS
) -> Table:
    """Every row of `frame`, without its index. Messages count the rows from 0, as `iloc` does."""
    if not frame.shape[1]:
        raise InputError(f"{source} has no columns.")
    check_columns(frame.shape[1], source)
    headings = dict(enumerate(map(_heading, frame.columns)))
    names = name_columns(headings, options.rename_repeats)
    columns = tuple(
        heading.over(_column(series))
        for heading, (_, series) in zip(names.values(), frame.items(), strict=True)
    )
    table = Table(columns, source, lines=np.arange(len(frame)), line_word="row", options=options)
    return joined_table(sifted(without_copies([trimmed_table(table)]), options.where))


def frame_from_table(table: Table) -> pd.DataFrame:
    """Columns of plain numbers become numeric, and empty cells become gaps."""
    return pd.DataFrame({column.name: _values(compacted(column)) for column in table.columns})


def _heading(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(filter(None, (trim(cell_text(part)) for part in parts)))


def _column(series: pd.Series) -> Column:
    if isinstance(series.dtype, pd.CategoricalDtype):
        categories = _column(pd.Series(series.cat.categories))
        texts = [categories.cells[code] for code in categories.codes]
        order = tuple(dict.fromkeys(map(trim, texts))) if series.cat.ordered else None
        column = _coded(series.cat.codes.to_numpy(), texts)
        return replace(column, order=order, native=categories.native, categorical=True)
    if isinstance(series.dtype, pd.SparseDtype):
        series = series.sparse.to_dense()
    is_arrow = isinstance(series.dtype, pd.ArrowDtype) and is_plain(series.dtype.pyarrow_dtype)
    if (is_arrow or series.dtype.kind in "iufbmM") and series.dtype != np.float16:
        array = pa.array(series, from_pandas=True)
        return stored_column(
            array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
        )
    kind = pd.api.types.infer_dtype(series, skipna=True)
    if kind != "string":
        # Values go one by one, since 1 and True are equal as keys.
        gaps = series.isna().to_numpy()
        series = pd.Series(
            ["" if gap else cell_text(value) for value, gap in zip(series, gaps, strict=True)],
            dtype=object,
        )
    codes, values = pd.factorize(series)
    is_native = kind in ("integer", "floating", "mixed-integer-float", "decimal")
    return replace(_coded(codes, values.tolist()), native=is_native)


def _coded(codes: Any, texts: list[str]) -> Column:
    """pandas gives a gap the code -1, which picks the last text."""
    used, positions = arrow.distinct(arrow.number_array(codes.astype(np.int64)))
    cells = arrow.take(
        arrow.text_array([*texts, ""]), arrow.to_numpy(used, np.int64) % (len(texts) + 1)
    )
    return rewritten(Column("", (), positions), cells)


def _values(column: Column) -> Any:
    texts = arrow.text_array(column.cells)
    gaps = arrow.lengths_of(texts) == 0
    present = arrow.take(texts, ~gaps)
    if column.order is None and not column.categorical and len(present):
        if not gaps.any() and arrow.matches(present, _WHOLE).all():
            return arrow.to_numpy(arrow.cast(present, pa.int64()), np.int64)[column.codes]
        if arrow.matches(present, _NUMBER).all():
            numbers = np.full(len(texts), np.nan)
            numbers[~gaps] = arrow.to_numpy(arrow.cast(present, pa.float64()), np.float64)
            return numbers[column.codes]
    cells = np.array([cell or None for cell in column.cells], dtype=object)[column.codes]
    if column.order is not None or column.categorical:
        return pd.Categorical(cells, column.order, ordered=column.order is not None)
    return cells
