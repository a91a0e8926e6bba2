"""Tables from pandas DataFrames, and back."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from srgtool.errors import InputError
from srgtool.table import arrow
from srgtool.table.column_edits import compacted, rewritten, trimmed_table
from srgtool.table.layout.headings import name_columns
from srgtool.table.names import trim
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import check_columns
from srgtool.table.sources.typed_values import cell_text, stored_column
from srgtool.table.tables import Column, Table

# 007 is a label, and so is a number with more digits than a float holds.
_WHOLE = r"^(?:0|-?[1-9]\d{0,17})$"
_NUMBER = r"^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:e[-+]?\d{1,2})?$"
_DEFAULTS = ReadOptions()


def table_from_frame(
    frame: pd.DataFrame, source: str = "the DataFrame", options: ReadOptions = _DEFAULTS
) -> Table:
    """Every row of `frame`, without its index. Messages count the rows from 0, as `iloc` does."""
    if not frame.shape[1]:
        raise InputError(f"{source} has no columns.")
    check_columns(frame.shape[1], source)
    headings = dict(enumerate(map(_heading, frame.columns)))
    try:
        names = name_columns(headings, options.rename_repeats, source)
    except InputError as error:
        raise InputError(error.cause, "Rename one of them.") from None
    columns = tuple(
        replace(_column(series), name=name, declared=declared)
        for (name, declared), (_, series) in zip(names.values(), frame.items(), strict=True)
    )
    lines = np.arange(len(frame))
    return trimmed_table(Table(columns, source, lines=lines, line_word="row", options=options))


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
    if series.dtype.kind in "iufbmM" and series.dtype != np.float16:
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
