"""Numbers as people write them."""

import re
from collections.abc import Collection

import numpy as np

from srgtool.table.model import Column, Table
from srgtool.table.parsed import GAP_MARKERS, Parsed

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)


def parse_numbers(table: Table, column: Column, missing: Collection[str] = ()) -> Parsed:
    values = np.full(len(column.cells), np.nan)
    stray = np.zeros(len(values), dtype=np.bool_)
    for position, cell in enumerate(column.cells):
        if cell in missing or cell.lower() in GAP_MARKERS:
            continue
        if _PLAIN.fullmatch(cell):
            values[position] = float(cell)
        else:
            stray[position] = True
    return Parsed(values, stray)
