"""Turns a header into the columns' names and types. Of a repeated name, a copy goes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, listed, quoted
from srgtool.notes import warn
from srgtool.table.column_edits import joined
from srgtool.table.names import cased, fold, trim
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import check_columns
from srgtool.table.tables import Column, Table

TYPES = ("nominal", "ordinal", "interval", "ratio", "absolute", "cyclical", "text", "ignore")
_COMPARED_WITH = 8  # of the earlier columns of a name, since there may be thousands


@dataclass(frozen=True)
class Heading:
    name: str
    declared: str | None = None  # the type that follows the name
    repeat_of: str | None = None
    alias: str | None = None

    def over(self, column: Column) -> Column:
        return replace(column, **vars(self))


def split_heading(text: str) -> tuple[str, str | None]:
    name, _, kind = text.rpartition(":")
    return (trim(name), kind) if trim(name) and kind in TYPES else (text, None)


def is_typed(text: str) -> bool:
    return split_heading(text)[1] is not None


def name_columns(texts: Mapping[int, str], rename_repeats: bool) -> dict[int, Heading]:
    """A name of its own for each column, by position. Those without are column1, column2, …

    A repeated name is numbered, and marked for `repeats` unless the user asked for the numbers.
    Names that differ in letter case, such as t and T, are no repeats.
    """
    headings = {number: Heading(*split_heading(text)) for number, text in texts.items()}
    taken = {fold(heading.name) for heading in headings.values()}
    seen: dict[str, str] = {}
    suffixes: dict[str, int] = {}
    for number, heading in headings.items():
        key = cased(heading.name)
        if heading.name and key not in seen:
            seen[key] = heading.name
            continue
        free = stem = heading.name or f"column{number + 1}"
        while fold(free) in taken:
            suffixes[stem] = suffixes.get(stem, 1) + 1
            free = f"{stem}_{suffixes[stem]}"
        taken.add(fold(free))
        headings[number] = Heading(
            free, heading.declared, None if rename_repeats else seen.get(key)
        )
    return headings


def stored_names(texts: Mapping[int, str], options: ReadOptions, source: str) -> dict[int, Heading]:
    """The same, for a format that keeps the names apart from the rows."""
    if not texts:
        raise InputError(f"{source} has no columns.")
    check_columns(len(texts), source)
    kept = {
        number: "" if options.header_rows == 0 else trim(text) for number, text in texts.items()
    }
    return name_columns(kept, options.rename_repeats)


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
