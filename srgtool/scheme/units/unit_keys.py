"""Each row's unit of evidence as a number, which is the same in any batch of a table."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.apply.column_names import named_columns, require_name
from srgtool.scheme.model import Scheme
from srgtool.table.cells.parsed import GAP_MARKERS
from srgtool.table.names import fold
from srgtool.table.passes.row_keys import row_keys
from srgtool.table.tables import Column, Table

Keys = NDArray[np.int64]

# A spreadsheet drops the zeros in front of 01025, and pandas writes 1025.0 in a column with gaps.
_WHOLE_NUMBER = re.compile(r"0*(\d+?)(?:[.,]0)?")


def unit_column(table: Table, name: str, flag: str = "--group-by") -> Column:
    columns = named_columns(table, Scheme())
    return columns[require_name(name, columns, table, f"which {flag} names")]


def unit_gaps(column: Column) -> NDArray[np.bool_]:
    """The rows that name no unit."""
    gaps = [cell in ("", "?") or cell.lower() in GAP_MARKERS for cell in column.cells]
    return np.array(gaps, dtype=bool)[column.codes]


def unit_keys(table: Table, name: str, flag: str = "--group-by") -> Keys:
    """Case, spacing and a number's spelling do not tell two apart. A gap is a unit of its own."""
    column = unit_column(table, name, flag)
    wholes = map(_WHOLE_NUMBER.fullmatch, column.cells)
    cells = [w[1] if w else fold(cell) for w, cell in zip(wholes, column.cells, strict=True)]
    alone = table.with_columns([Column("", cells, column.codes)])
    keys, gaps = row_keys(alone, 0), unit_gaps(column)
    return (np.where(gaps, row_keys(alone, 0, apart=True), keys) if gaps.any() else keys).view(
        np.int64
    )


def copy_keys(table: Table) -> Keys:
    """Equal for identical rows."""
    return row_keys(table, 0).view(np.int64)


def carried_unit(provenance: Mapping[str, Any]) -> str | None:
    """The column that a model was learnt by."""
    unit = provenance.get("unit")
    column = unit.get("column") if isinstance(unit, Mapping) else None
    return column if isinstance(column, str) else None
