"""What reading a column as numbers or as dates gives."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError

# What people, spreadsheets, databases and statistics packages write for a gap, in lower case.
_GAPS = Path(__file__).with_name("gaps.txt").read_text(encoding="utf-8")
GAP_MARKERS = frozenset(_GAPS.replace(" | ", "\n").split("\n"))


@dataclass(frozen=True, eq=False)
class Parsed:
    values: NDArray[np.float64]  # for each distinct cell; NaN if it is missing or unreadable
    stray: NDArray[np.bool_]  # for each distinct cell: unreadable, and no marker of a gap
    doubt: InputError | None = None  # to raise if `values` are used: they may be misread
    unit: str | None = None
    units: tuple[tuple[str, float], ...] = ()  # those of the cells, with their sizes in `unit`
    marks: str = ""  # the decimal mark if any cell shows it, then the one between thousands
    date_order: str | None = None  # where the cells have the day and the month in figures


def parsed_cells(
    texts: Any,
    values: NDArray[np.float64],
    missing: NDArray[np.bool_],
    doubt: InputError | None = None,
) -> Parsed:
    """The result for an Arrow array of cells: one without a value is a gap, or else stray."""
    from srgtool.table import arrow

    stray = np.isnan(values) & ~missing
    if stray.any():
        lower = arrow.call("utf8_lower", arrow.take(texts, stray))
        stray[stray] = ~arrow.among(lower, GAP_MARKERS)
    return Parsed(values, stray, doubt)
