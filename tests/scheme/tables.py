"""Tiny tables and schemes, written so that the answer is visible."""

from dataclasses import replace

from srgtool.scheme.cases import Categories
from srgtool.scheme.document.yaml_form import scheme_from_yaml
from srgtool.table.tables import Table, column_of


def table(columns=None, **more):
    """Each column is a list of cells, or one string of them. A name may end in `:type`."""
    made = []
    for heading, cells in ((columns or {}) | more).items():
        name, _, declared = heading.partition(":")
        texts = cells.split(",") if isinstance(cells, str) else [str(cell) for cell in cells]
        made.append(column_of(name, texts, declared or None))
    return Table(tuple(made), "t.csv")


def headerless(*columns):
    return replace(table({f"column{n}": c for n, c in enumerate(columns, 1)}), has_header=False)


def scheme(*attributes, head=""):
    lines = [head, "attributes:", *(f"  {attribute}" for attribute in attributes)]
    return scheme_from_yaml("\n".join(lines), "s.yaml")


def cells(made):
    return {column.name: [column.cells[code] for code in column.codes] for column in made.columns}


def read(cases, name):
    """A typed column as one level or number a row, with None for a gap."""
    column = cases.columns[name]
    if isinstance(column, Categories):
        return [column.levels[code] if code >= 0 else None for code in column.codes]
    return [None if value != value else value for value in column.values.tolist()]
