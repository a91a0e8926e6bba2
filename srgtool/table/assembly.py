"""Makes tables of parsed blocks: names the columns, and leaves out what is not a case."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from srgtool.errors import InputError, counted, quoted
from srgtool.notes import muted, note, warn
from srgtool.table import arrow, column_edits
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.column_edits import cell_mask
from srgtool.table.layout.headings import Heading, name_columns
from srgtool.table.layout.table_start import TableLayout, is_figure
from srgtool.table.sources.delimited.chunk_parser import ParsedRows, ragged_row
from srgtool.table.tables import Column, Table

_SUBTOTAL = "this seems to be a totals row, and is read as a case. If it is a total, delete it."
_TOTAL = (
    r"(?i)(grand |sub-? ?|overall )?(totals?|totale|totaal|sum|summe|suma|somme|gesamt(summe)?"
    r"|insgesamt|gesamtergebnis|eindtotaal|average|avg|mean|(общий )?итог|итого|всего"
    r"|合计|总计|合計|総計|총계|합계|총합계)"
    r"( ?[:.]| ?\(.*\)| g[eé]n[eé]ral|(?P<more> .{1,20}))?"
)
_SUBTOTAL_LABEL = r"(?i)(^| )((sub-?)?total|(zwischen)?summe)(:| |$)"
_ROWS_CHECKED = 3
_LINES_SHOWN = 20
_REPEATS_OF_A_VALUE = 3  # in a column with fewer, a new value is nothing strange
_FEWEST_CASES = 2
_FEWEST_SUMMED = 4


def assemble(blocks: Iterator[ParsedRows], layout: TableLayout, frame: Table) -> Iterator[Table]:
    """At least one table. Each is `frame`, which has no columns, with the rows of a block."""
    names: dict[int, Heading] | None = None
    said: set[str] = set()
    empty_rows = bad_rows = 0
    bad_lines: list[int] = []
    for block in blocks:
        table = replace(frame, columns=tuple(block.columns), lines=block.lines)
        column_edits.check_cell_sizes(table)
        table = column_edits.trimmed_table(table)
        warnings = dict(block.warnings)
        if frame.options.skip_bad_rows:
            table, skipped = _without_spare_cells(table, layout)
            bad_rows += len(skipped) + len(block.skipped)
            bad_lines = sorted([*bad_lines, *skipped, *block.skipped])[:_LINES_SHOWN]
        if not frame.options.keep_empty_rows:
            empty = column_edits.rows_holding(table, [""] * layout.width)
            if empty.any():
                empty_rows += int(empty.sum())
                table = column_edits.without_rows(table, empty)
        if layout.has_header and frame.options.header_rows is None and layout.width > 1:
            again = column_edits.rows_holding(table, layout.headings)
            if again.any():
                warning = "left out a repeat of the header. To keep it, give --header-rows 1."
                warnings[warning] = table.line(int(again.argmax()))
                table = column_edits.without_rows(table, again)
        for warning, line in warnings.items():
            if warning not in said:
                said.add(warning)
                warn(f"{frame.source}, {frame.line_word} {line}: {warning}")
        first = names is None
        if not table.rows and not (first and block.last):
            continue
        names = names or _names(table, layout)
        table = _named(table, names, layout)
        if block.last and frame.options.skip_footer is None:
            _check_footer(table, whole=first)
        if block.unfinished:
            _check_last_cell(table)
        if _SUBTOTAL not in said and (row := _find_subtotal(table)) is not None:
            said.add(_SUBTOTAL)
            warn(f"{table.place(row)}: {_SUBTOTAL}")
        yield table
    if bad_rows:
        more = f" and {bad_rows - len(bad_lines):,} more" if bad_rows > len(bad_lines) else ""
        warn(
            f"{frame.source}: left out {counted(bad_rows, 'bad row')}, on "
            f"{frame.line_word}{'s' * (bad_rows > 1)} {', '.join(map(str, bad_lines))}{more}."
        )
    if empty_rows:
        note(
            f"{frame.source}: left out {counted(empty_rows, 'empty row')}. To read such rows as "
            "cases, give --keep-empty-rows."
        )


def _without_spare_cells(table: Table, layout: TableLayout) -> tuple[Table, list[int]]:
    """Where rows end in a delimiter, one with a cell after it is as wide as the rest."""
    spare = table.columns[layout.header_width :]
    if not spare:
        return table, []
    bad = ~column_edits.rows_holding(table.with_columns(spare), [""] * len(spare))
    return column_edits.without_rows(table, bad), table.row_lines()[bad].tolist()


def _check_last_cell(table: Table) -> None:
    """A file that is cut in its last cell still has whole rows."""
    column = table.columns[-1]
    if table.rows < _REPEATS_OF_A_VALUE * len(column.cells) or not table.rows:
        return
    cell = column.cells[column.codes[-1]]
    whole = next(
        (other for other in column.cells if other.startswith(cell) and other != cell), None
    )
    if whole is not None and np.count_nonzero(column.codes == column.codes[-1]) == 1:
        warn(
            f"{table.place(table.rows - 1)}: the file may be cut short. Its last line is "
            f"unfinished, and ends in {quoted(cell)}, a new value that begins {quoted(whole)}. "
            "--skip-footer 1 leaves it out."
        )


def _names(table: Table, layout: TableLayout) -> dict[int, Heading]:
    """The columns to keep. One with neither a name nor a cell comes of a spare delimiter."""
    headings = layout.headings[: layout.header_width]
    kept = [n for n, text in enumerate(headings) if text or _has_cells(table, n)] or [0]
    if not layout.has_header:
        # Positions name these columns, so only those at the end can go.
        kept = list(range(kept[-1] + 1))
    place = f"{table.source}, {table.line_word} {layout.header_line}"
    names = name_columns({n: headings[n] for n in kept}, table.options.rename_repeats)
    for number, alias in layout.aliases.items():
        if number in names:
            names[number] = replace(names[number], alias=alias)
    unnamed = [number for number in kept if not headings[number]]
    if unnamed and layout.has_header:
        others = f", like {len(unnamed) - 1:,} more" if unnamed[1:] else ""
        note(
            f"{place}: column {unnamed[0] + 1} has no name{others}, and is called "
            f"{quoted(names[unnamed[0]].name)}."
        )
    return names


def _has_cells(table: Table, number: int) -> bool:
    cells = table.columns[number].cells
    return len(cells) > 1 or any(cells)


def _named(table: Table, names: dict[int, Heading], layout: TableLayout) -> Table:
    named, originals = [], {}
    for number, column in enumerate(table.columns):
        if number in names:
            named.append(names[number].over(column))
            if column in table.originals:
                originals[named[-1]] = names[number].over(table.originals[column])
        elif _has_cells(table, number):
            row = int(np.argmin(column_edits.cell_mask(column, "")[column.codes]))
            if number >= layout.header_width:
                raise ragged_row(table.place(row), layout.width, layout)
            raise InputError(
                f"{table.place(row)}: column {number + 1} has a cell here, but no name, and no "
                "cells in the rows above.",
                "Name the column in a header, or empty the cell.",
            )
    return replace(table, columns=tuple(named), originals=originals)


def _check_footer(table: Table, whole: bool) -> None:
    """`table` is the last batch of its input, and `whole` says that it is also the first."""
    for row in range(max(_FEWEST_CASES, table.rows - _ROWS_CHECKED), table.rows):
        what = _footer_kind(table, row, whole)
        if what is not None:
            raise InputError(
                f"{table.place(row)}: this seems to be {what}, not a case.",
                f"Give --skip-footer {table.rows - row} to end the table above it, or "
                "--skip-footer 0 if it is a case.",
            )


def _find_subtotal(table: Table) -> int | None:
    """The first row that is labelled as a total, and lacks a cell that all the cases have."""
    for column in table.columns[:2]:
        labels = arrow.matches(arrow.text_array(column.cells), _SUBTOTAL_LABEL)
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
    # A pivot table of pandas calls its margins All, which a case may be called too.
    is_margin = figures and label == "All" and len(words) == 1
    if is_margin and (
        table.columns[-1].name == label or any(_is_sum(table, c, row, whole) for c in figures)
    ):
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
