"""Finds which column of a table is which attribute of a scheme."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from srgtool.errors import InputError, counted, quoted, suggestion
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Scheme, unique_folds
from srgtool.scheme.spellings import composed
from srgtool.table.names import fold
from srgtool.table.tables import Column, Table


def named_columns(table: Table, scheme: Scheme) -> dict[str, Column]:
    """The table's columns in its order, each under the scheme's name for it, else its own."""
    own = [column.name for column in table.columns]
    known = [attribute.name for attribute in scheme.attributes]
    stored = Scheme(scheme.stored, scheme.target)
    if not table.has_header and not set(own).issuperset(a.name for a in stored.attributes):
        pairs = zip(_names_by_position(table, stored), table.columns, strict=True)
        return {name: replace(column, name=name) for name, column in pairs}
    taken, wanted = set(own), set(known)
    free = unique_folds(name for name in known if name not in taken)
    loose = unique_folds(name for name in own if name not in wanted)
    names = {name: free.get(key, composed(name)) for key, name in loose.items()}
    for alias, name in aliases_of(table.columns).items():
        if alias in free and alias not in loose and fold(name) in loose and fold(name) not in free:
            names[name] = free[alias]
    names = {name: new for name, new in names.items() if new not in taken}
    columns = (replace(c, name=names[c.name]) if c.name in names else c for c in table.columns)
    return {column.name: column for column in columns}


def _names_by_position(table: Table, scheme: Scheme) -> list[str]:
    for attributes in (scheme.attributes, scheme.numbered):
        if len(attributes) == len(table.columns):
            return [attribute.name for attribute in attributes]
    raise InputError(
        f"{table.source} has {counted(len(table.columns), 'column')} and no header, "
        f"but the scheme names {len(scheme.attributes):,}.",
        "Without a header, the scheme must list every column in the table's order.",
    )


def find_name(text: str, columns: Mapping[str, Column], scheme: Scheme | None = None) -> str | None:
    """The column that a person means by `text`. If `scheme` has t and T, neither is the other."""
    if text in columns:
        return text
    name = unique_folds(columns).get(fold(text)) or aliases_of(columns.values()).get(fold(text))
    return None if scheme and {text, name} <= {a.name for a in scheme.attributes} else name


def aliases_of(columns: Iterable[Column]) -> dict[str, str]:
    """Under a header of two rows, `Gender` finds `Gender Response` if it heads no other column."""
    pairs = [(fold(column.alias), column.name) for column in columns if column.alias]
    counts = Counter(alias for alias, _ in pairs)
    return {alias: name for alias, name in pairs if counts[alias] == 1}


def require_name(
    text: str, columns: Mapping[str, Column], table: Table, role: str, scheme: Scheme | None = None
) -> str:
    name = find_name(text, columns, scheme)
    if name is None:
        cause = f"{table.source} has no column {quoted(text)}, {role}."
        raise InputError(cause, suggestion(text, columns))
    table.check_unambiguous(
        name, [attribute.name for attribute in scheme.attributes] if scheme else ()
    )
    return name


def last_column(
    columns: Mapping[str, Column], scheme: Scheme, others: Collection[str | None]
) -> str:
    """The target where nothing names one."""
    ignored = {a.name for a in scheme.attributes if a.type is Measurement.IGNORE} | {*others}
    usable = [n for n, c in columns.items() if n not in ignored and c.declared != "ignore"]
    return (usable or list(columns))[-1]
