"""What reading a column as numbers or as dates gives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError

# What people, spreadsheets, databases and statistics packages write for a gap, in lower case.
GAP_MARKERS = frozenset({
    "", "?", "??", "-", "--", "---", "–", "—", ".", "..", "...", "na", "n/a", "n.a.", "n.a", "#n/a",
    "#na", "<na>", "nan", "-nan", "nat", "null", "(null)", "none", "nil", "missing", "\\n",
    "(blank)", "#div/0!", "#value!", "#num!", "#ref!", "#null!", "#name?",
})  # fmt: skip


@dataclass(frozen=True, eq=False)
class Parsed:
    values: NDArray[np.float64]  # for each distinct cell; NaN if it is missing or unreadable
    stray: NDArray[np.bool_]  # for each distinct cell: unreadable, and no marker of a gap
    doubt: InputError | None = None  # to raise if `values` are used: they may be misread
    unit: str | None = None
