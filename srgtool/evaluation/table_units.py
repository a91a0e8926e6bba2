"""The unit of evidence of a table that is read a batch at a time."""

from dataclasses import replace

import numpy as np

from srgtool.errors import UsageError, quoted
from srgtool.evaluation.prediction.predicted_table import with_header
from srgtool.notes import note
from srgtool.scheme.apply.column_names import find_name, named_columns
from srgtool.scheme.apply.typed_cases import columns_with_parts
from srgtool.scheme.cases import Cases, Units
from srgtool.scheme.model import Scheme
from srgtool.scheme.units.guess import find_units, repeated_records
from srgtool.scheme.units.unit_keys import Keys, copy_keys, unit_keys
from srgtool.table.tables import Table


def units_of(
    start: Table,
    scheme: Scheme,
    target: str | None,
    group_by: str | None,
    independent: bool,
    carried: str | None = None,
) -> Units | None:
    """Judged on the first rows: the user's column, the one that a model `carried`, or a guess."""
    if group_by is not None and independent:
        raise UsageError("--independent and --group-by do not go together.")
    start = with_column(scheme, group_by or carried, start)
    name = carried and find_name(carried, named_columns(start, scheme), scheme)
    if group_by is not None or independent:
        return find_units(start, scheme, group_by, independent)
    if not name:
        records = repeated_records(start, scheme, target, whole=False)
        return records or find_units(start, scheme, target=target)
    keys = unit_keys(start, name)
    if len(np.unique(keys)) < start.rows:
        note(
            f"As in learning, rows that share {quoted(name)} are one unit of evidence. "
            "--independent takes each row as a case of its own."
        )
    return Units(name, keys)


def with_column(scheme: Scheme, name: str | None, table: Table) -> Table:
    """With a header, and with the column of this name added if the scheme derives it."""
    table, known = with_header(table, scheme), scheme.find(name or "")
    if known is None or known in scheme.stored:
        return table
    return table.with_columns(list(columns_with_parts(table, scheme).values()))


def keys_of(table: Table, column: str | None) -> Keys:
    """Without a column, the units are sets of identical rows."""
    return copy_keys(table) if column is None else unit_keys(table, column)


def in_units(cases: Cases, table: Table, like: Units | None) -> Cases:
    """The cases of any batch, with units of the same kind as the first rows have."""
    if like is None:
        return cases
    keys = keys_of(with_column(cases.scheme, like.column, table), like.column)
    return replace(cases, units=replace(like, keys=keys))
