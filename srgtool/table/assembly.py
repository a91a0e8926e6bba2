"""Makes tables of parsed blocks: names the columns, and leaves out what is not a case."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from srgtool.errors import InputError, counted, quoted
from srgtool.notes import note, warn
from srgtool.table import column_edits
from srgtool.table.layout.footer import check_footer, find_subtotal
from srgtool.table.layout.headings import Heading, name_columns
from srgtool.table.layout.table_start import TableLayout
from srgtool.table.sources.delimited.chunk_parser import ParsedRows, ragged_row
from srgtool.table.tables import Table

_SUBTOTAL = "this seems to be a totals row, and is read as a case. If it is a total, delete it."


def assemble(blocks: Iterator[ParsedRows], layout: TableLayout, frame: Table) -> Iterator[Table]:
    """At least one table. Each is `frame`, which has no columns, with the rows of a block."""
    names: dict[int, Heading] | None = None
    said: set[str] = set()
    empty_rows = 0
    for block in blocks:
        table = replace(frame, columns=tuple(block.columns), lines=block.lines)
        column_edits.check_cell_sizes(table)
        table = column_edits.trimmed_table(table)
        warnings = dict(block.warnings)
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
            check_footer(table, whole=first)
        if _SUBTOTAL not in said and (row := find_subtotal(table)) is not None:
            said.add(_SUBTOTAL)
            warn(f"{table.place(row)}: {_SUBTOTAL}")
        yield table
    if empty_rows:
        note(
            f"{frame.source}: left out {counted(empty_rows, 'empty row')}. To read such rows as "
            "cases, give --keep-empty-rows."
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
