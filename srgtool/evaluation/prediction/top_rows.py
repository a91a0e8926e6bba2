"""The rows with the highest probability or quantity, found in the memory that they take."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import OptionError, counted
from srgtool.notes import note
from srgtool.table.column_edits import joined_table, without_rows
from srgtool.table.tables import Table

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Top:
    """A number of rows, or a share of them."""

    rows: int = 0
    share: Fraction | None = None

    def of(self, rows: int) -> int:
        return self.rows if self.share is None else math.ceil(self.share * rows)


def parse_top(value: object) -> Top:
    """`200`, `5%` or `0.05`."""
    text = str(value).strip()
    if re.fullmatch(r"[0-9]{1,18}", text) and int(text):
        return Top(int(text))
    found = re.fullmatch(r"([0-9]{0,9}\.?[0-9]{1,20}(?:e-[0-9]{1,2})?) *(%?)", text)
    if found and 0 < (share := Fraction(found[1]) / (100 if found[2] else 1)) <= 1:
        return Top(share=share)
    raise OptionError("top", f"is {value!r}.", "Give a number of rows or a share, as 200 or 5%.")


def likeliest_first(scores: Floats, count: int) -> NDArray[np.intp]:
    """The positions of the highest. Rows that tie keep their order, and NaN comes last."""
    return np.argsort(-scores, kind="stable")[:count]


def likeliest_rows(batches: Iterable[tuple[Table, Floats]], count: int) -> Table:
    """Of at least one batch, each with its rows' scores."""
    tables: list[Table] = []
    scores: list[Floats] = []
    best_lost, lost = -math.inf, 0

    def keep_best() -> None:
        nonlocal best_lost, lost
        joined = np.concatenate(scores)
        unwanted = np.ones(len(joined), dtype=bool)
        unwanted[likeliest_first(joined, count)] = False
        best = max(best_lost, np.nanmax(joined[unwanted], initial=-math.inf))
        best_lost, lost = best, lost * (best == best_lost) + int((joined[unwanted] == best).sum())
        tables[:], scores[:] = (
            [without_rows(joined_table(iter(tables)), unwanted)],
            [joined[~unwanted]],
        )

    for table, own in batches:
        tables.append(table)
        scores.append(own)
        if sum(map(len, scores)) > 2 * count:
            keep_best()
    keep_best()
    if (scores[0] == best_lost).any():
        note_ties(lost)
    return tables[0].take(likeliest_first(scores[0], count))


def note_ties(lost: int) -> None:
    if lost:
        note(f"Left out {counted(lost, 'later row')} with the same score as the last one kept.")
