"""Turns the cells of a header into the columns' names and measurement types."""

from collections.abc import Mapping

from srgtool.errors import InputError, quoted
from srgtool.table.names import fold, trim

TYPES = ("nominal", "ordinal", "interval", "ratio", "absolute", "cyclical", "ignore")
Heading = tuple[str, str | None]  # a name, and the type that follows it


def split_heading(text: str) -> Heading:
    name, _, kind = text.rpartition(":")
    return (trim(name), kind) if trim(name) and kind in TYPES else (text, None)


def is_typed(text: str) -> bool:
    return split_heading(text)[1] is not None


def name_columns(texts: Mapping[int, str], rename_repeats: bool, place: str) -> dict[int, Heading]:
    """A name of its own for each column, by position. Those without are column1, column2, …"""
    headings = {number: split_heading(text) for number, text in texts.items()}
    taken = {fold(name) for name, _ in headings.values()}
    seen: dict[str, int] = {}
    suffixes: dict[str, int] = {}
    for number, (name, kind) in headings.items():
        key = _key(name)
        if name and key not in seen:
            seen[key] = number
            continue
        if name and not rename_repeats:
            raise InputError(
                f"{place}: columns {seen[key] + 1} and {number + 1} are both called "
                f"{quoted(name)}.",
                f"Rename one, or give --rename-repeats to call the second {quoted(name + '_2')}.",
            )
        free = stem = name or f"column{number + 1}"
        while fold(free) in taken:
            suffixes[stem] = suffixes.get(stem, 1) + 1
            free = f"{stem}_{suffixes[stem]}"
        taken.add(fold(free))
        headings[number] = free, kind
    return headings


def _key(name: str) -> str:
    """Symbols such as t and T, and the columns made for codes such as g=Aa, differ by case."""
    return name if len(name) <= 2 or "=" in name else fold(name)
