"""Notices totals rows, and notes under the last case."""

import re
from dataclasses import replace

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.notes import muted
from srgtool.table import arrow
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.column_edits import cell_mask
from srgtool.table.layout.header_evidence import is_figure
from srgtool.table.tables import Column, Table

_TOTAL = (
    r"(?i)(grand |sub-? ?|overall )?(totals?|totale|totaal|sum|summe|suma|somme|gesamt(summe)?"
    r"|insgesamt|average|avg|mean|итого|всего|合计|总计|合計|총계|합계)"
    r"( ?[:.]| ?\(.*\)| g[eé]n[eé]ral|(?P<more> .{1,20}))?"
)
_SUBTOTAL = r"(?i)(^| )((sub-?)?total|(zwischen)?summe)(:| |$)"
_ROWS_CHECKED = 3
_FEWEST_CASES = 2
_FEWEST_SUMMED = 4


def check_footer(table: Table, whole: bool) -> None:
    """`table` is the last batch of its input, and `whole` says that it is also the first."""
    for row in range(max(_FEWEST_CASES, table.rows - _ROWS_CHECKED), table.rows):
        what = _footer_kind(table, row, whole)
        if what is not None:
            raise InputError(
                f"{table.place(row)}: this seems to be {what}, not a case.",
                f"Give --skip-footer {table.rows - row} to end the table above it, or "
                "--skip-footer 0 if it is a case.",
            )


def find_subtotal(table: Table) -> int | None:
    """The first row that is labelled as a total, and lacks a cell that all the cases have."""
    for column in table.columns[:2]:
        labels = arrow.matches(arrow.text_array(column.cells), _SUBTOTAL)
        if not labels.any():
            continue
        labelled = labels[column.codes]
        for other in table.columns:
            empty = cell_mask(other, "")[other.codes]
            if empty[labelled].all() and not empty[~labelled].any() and not labelled.all():
                return int(labelled.argmax())
    return None


def _footer_kind(table: Table, row: int, whole: bool) -> str | None:
    cells = [(column, column.cells[column.codes[row]]) for column in table.columns]
    figures = [column for column, text in cells if is_figure(text)]
    words = [(column, text) for column, text in cells if text.strip("-") and not is_figure(text)]
    # Cells that are empty here, but never among the cases.
    gaps = sum(not text.strip("-") and _is_new(column, row) for column, text in cells)
    if not words:
        summed = gaps and any(_is_sum(table, column, row, whole) for column in figures)
        return "a totals row" if summed else None
    column, label = words[0]
    if not _is_new(column, row):
        return None
    found = re.fullmatch(_TOTAL, label)
    # More words may make it a name, such as Total Recall, so then the sums must agree.
    is_plain = found and len(words) == 1 and not found["more"]
    if figures and found and (is_plain or any(_is_sum(table, c, row, whole) for c in figures)):
        return f"a totals row ({quoted(label)})"
    is_lone = not figures and len(words) == 1 and column is table.columns[0]
    if is_lone and gaps and (found or (gaps > 1 and " " in label)):
        return f"a note ({quoted(label, 40)})"
    return None


def _is_new(column: Column, row: int) -> bool:
    """Whether the row's cell stands in none of the rows that are surely cases."""
    cases = min(row, max(_FEWEST_CASES, len(column.codes) - _ROWS_CHECKED))
    return not (column.codes[:cases] == column.codes[row]).any()


def _is_sum(table: Table, column: Column, row: int, whole: bool) -> bool:
    with muted():
        values = parse_numbers(replace(table, settled={}), column).values[column.codes]
    above = np.nan_to_num(values[:row])
    if np.count_nonzero(above) < _FEWEST_SUMMED:
        return False
    # Earlier batches are gone, but a total is at least the sum of this one.
    total = above.sum()
    return bool(np.isclose(values[row], total, rtol=1e-4) if whole else values[row] > total > 0)
