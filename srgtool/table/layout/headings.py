"""Turns the cells of a header into the columns' names and measurement types."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from srgtool.errors import InputError
from srgtool.table.names import cased, fold, trim
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import check_columns
from srgtool.table.tables import Column

TYPES = ("nominal", "ordinal", "interval", "ratio", "absolute", "cyclical", "ignore")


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
