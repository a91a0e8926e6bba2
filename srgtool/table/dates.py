"""Dates as people write them."""

from collections.abc import Collection
from datetime import datetime, timedelta

import numpy as np

from srgtool.table.model import Column, Table
from srgtool.table.parsed import GAP_MARKERS, Parsed


def parse_dates(table: Table, column: Column, missing: Collection[str] = ()) -> Parsed:
    values = np.full(len(column.cells), np.nan)
    stray = np.zeros(len(values), dtype=np.bool_)
    for position, cell in enumerate(column.cells):
        if cell in missing or cell.lower() in GAP_MARKERS:
            continue
        try:
            moment = datetime.fromisoformat(cell if "-" in cell else "").replace(tzinfo=None)
            values[position] = (moment - datetime(1970, 1, 1)) / timedelta(days=1)
        except ValueError:
            stray[position] = True
    return Parsed(values, stray)
