"""Reads a table, whole or in batches."""

import csv
import io
from collections.abc import Iterator

from srgtool.errors import InputError
from srgtool.files import FilePath, empty_input, open_input, source_name
from srgtool.table.model import Table, column_of
from srgtool.table.options import ReadOptions

_TYPES = ("nominal", "ordinal", "interval", "ratio", "absolute", "cyclical", "ignore")
_DEFAULTS = ReadOptions()


def read_table(path: FilePath, options: ReadOptions = _DEFAULTS) -> Table:
    with open_input(path) as stream:
        text = stream.read().decode(options.encoding or "utf-8-sig")
    records = csv.reader(io.StringIO(text, newline=""), delimiter=options.delimiter or ",")
    rows = [[cell.strip() for cell in row] for row in records if row]
    if not rows:
        raise empty_input(path)
    has_header = options.header_rows != 0
    names = rows.pop(0) if has_header else [f"column{n + 1}" for n in range(len(rows[0]))]
    if any(len(row) != len(names) for row in rows):
        raise InputError(f"{source_name(path)} has a ragged row.")
    columns = []
    for number, heading in enumerate(names):
        name, _, kind = heading.rpartition(":")
        cells = [row[number] for row in rows]
        typed = name and kind in _TYPES
        columns.append(column_of(name, cells, kind) if typed else column_of(heading, cells))
    return Table(tuple(columns), source_name(path), has_header, options=options)


def read_batches(path: FilePath, options: ReadOptions = _DEFAULTS) -> Iterator[Table]:
    yield read_table(path, options)
