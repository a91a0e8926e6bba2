"""Decides what becomes of columns that repeat a name: a copy goes, and any other is numbered."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, listed, quoted
from srgtool.notes import warn
from srgtool.table.column_edits import joined
from srgtool.table.tables import Column, Table

_COMPARED_WITH = 8  # of the earlier columns of a name, since there may be thousands


def without_copies(batches: Iterable[Table]) -> Iterator[Table]:
    """The first batch shows which columns are copies. The others must bear that out."""
    copies: dict[str, str] | None = None
    for table in batches:
        if copies is None:
            copies = find_copies(table)
        yield drop_copies(table, copies)


def find_copies(table: Table) -> dict[str, str]:
    """For each column that has both the name and the cells of an earlier one, that one."""
    named = {column.name: column for column in table.columns}
    kept: dict[str, list[Column]] = {}
    copies = {}
    for column in table.columns:
        if column.repeat_of is not None:
            earlier = kept.setdefault(column.repeat_of, [named[column.repeat_of]])
            same = (c for c in earlier[:_COMPARED_WITH] if not _differing(c, column).any())
            if twin := next(same, None):
                copies[column.name] = twin.name
            else:
                earlier.append(column)
    if copies:
        warn(
            f"{table.source} has {listed(dict.fromkeys(copies.values()))} more than once, with "
            "the same cells, so the copy is left out. To keep it, give --rename-repeats."
        )
    if numbered := [column for columns in kept.values() for column in columns[1:]]:
        warn(
            f"{table.source} has {listed(dict.fromkeys(c.repeat_of or '' for c in numbered))} "
            "more than once, with different cells. After the first, they are numbered: "
            f"{listed(column.name for column in numbered)}."
        )
    return copies


def drop_copies(table: Table, copies: dict[str, str]) -> Table:
    if not copies:
        return table
    named = {column.name: column for column in table.columns}
    for copy, name in copies.items():
        if copy in named and (rows := _differing(named[name], named[copy])).any():
            raise InputError(
                f"{table.place(int(rows.argmax()))}: the two columns called {quoted(name)} "
                "differ here, though they agree in the rows above.",
                f"Give --rename-repeats to call the second {quoted(copy)}.",
            )
    return table.with_columns(column for column in table.columns if column.name not in copies)


def _differing(one: Column, other: Column) -> NDArray[np.bool_]:
    first, second = np.split(joined([one, other]).codes, 2)
    return first != second
