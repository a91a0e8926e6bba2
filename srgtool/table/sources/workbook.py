"""Reads one sheet of a workbook: xlsx, xls, xlsb or ods."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from srgtool.errors import InputError, listed, quoted, suggestion
from srgtool.notes import warn
from srgtool.table.assembly import assemble
from srgtool.table.cells.parsed import GAP_MARKERS
from srgtool.table.layout.table_start import find_layout
from srgtool.table.names import fold, trim
from srgtool.table.read_options import ReadOptions
from srgtool.table.sources.delimited.chunk_parser import ParsedRows
from srgtool.table.sources.delimited.rows import Row, sample_of
from srgtool.table.sources.isolation import isolated
from srgtool.table.sources.signatures import damaged
from srgtool.table.sources.typed_values import cell_text, python_column, with_stored_type
from srgtool.table.sources.workbook_checks import check_span, check_workbook
from srgtool.table.tables import Column, Table

Values = list[list[Any]]
# Spreadsheets show 15 digits. The rest is the noise of formulas, as in 0.30000000000000004.
_SHOWN_DIGITS = 15
_MEMORY = 3 << 30


def workbook_tables(
    file: IO[bytes], options: ReadOptions, source: str, is_zip: bool
) -> Iterator[Table]:
    is_checked = is_zip and check_workbook(file, source)
    file.seek(0)
    if is_checked:
        values = _loaded(file, options.sheet, source, "a workbook")
    else:
        what = "a workbook" if is_zip else "an old Office file"
        load = partial(_loaded, io.BytesIO(file.read()), options.sheet, source, what)
        crash = InputError(f"{source} is {what} that is damaged, or too large. Save it as CSV.")
        values = isolated(load, crash, _MEMORY)
    numbers = [n for n in range(options.skip_rows or 0, len(values)) if _has_cells(values[n])]
    numbers = numbers[: options.rows_to_read(len(numbers), source)]
    if not numbers:
        raise InputError(f"{source} has no rows to read.", "Check --sheet and --skip-rows.")
    margin = min(next(n for n, value in enumerate(values[row]) if value != "") for row in numbers)
    span = range(numbers[0], numbers[-1] + 1)
    sample = sample_of(Row(n + 1, list(map(_text, values[n][margin:]))) for n in span)
    layout = find_layout(sample, options, source, "row")
    cases = span[layout.start :]
    columns = [
        _column([values[row][margin + number] for row in cases]) for number in range(layout.width)
    ]
    block = ParsedRows(columns, np.arange(cases.start, cases.stop) + 1)
    frame = Table((), source, layout.has_header, line_word="row", options=options)
    yield from assemble(iter([block]), layout, frame)


def _loaded(file: IO[bytes], sheet: str | None, source: str, what: str) -> Values:
    try:
        return _chosen_sheet(CalamineWorkbook.from_filelike(file), sheet, source)
    except PasswordError:
        raise InputError(f"{source} is a workbook with a password. Save it without one.") from None
    except BaseException as error:
        # A panic in Rust is not an Exception, and its class cannot be imported.
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            raise damaged(source, what, "" if "workbook" in what else "or no workbook") from None
        raise


def _chosen_sheet(book: CalamineWorkbook, wanted: str | None, source: str) -> Values:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is not None:
        name = next((name for name in names if fold(name) == fold(wanted)), None)
        if name is None and wanted in map(str, range(1, len(names) + 1)):
            name = names[int(wanted) - 1]
        if name is None:
            raise InputError(f"{source} has no sheet {quoted(wanted)}.", suggestion(wanted, names))
        return _values(book.get_sheet_by_name(name), source)
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    # A cover sheet, with a line or a column of remarks, gives way to one that holds a table.
    sizes = {name: _size(book.get_sheet_by_name(name)) for name in visible} if visible[1:] else {}
    filled = [name for name in visible if sizes.get(name, 1)]
    chosen = next((name for name in filled if sizes.get(name, 1) > 1), filled[0] if filled else "")
    values = _values(book.get_sheet_by_name(chosen), source) if filled else []
    if not values:
        raise InputError(f"{source} is empty.")
    if filled[1:]:
        warn(
            f"{source}: read the sheet {quoted(chosen)}. To read another, give --sheet with its "
            f"name: {listed(name for name in filled if name != chosen)}."
        )
    return values


def _values(sheet: CalamineSheet, source: str) -> Values:
    if tall := [top for (top, _), (bottom, _) in sheet.merged_cell_ranges or () if bottom > top]:
        warn(
            f"{source}, row {min(tall) + 1}: a cell is merged with those below it, which are read "
            "as empty. If they share its value, unmerge and fill them."
        )
    if sheet.end is not None:
        check_span(sheet.end[0] + 1, sheet.end[1] + 1, source)
    return sheet.to_python(skip_empty_area=False)


def _size(sheet: CalamineSheet) -> int:
    return min(sheet.height, sheet.width)


def _has_cells(row: Sequence[Any]) -> bool:
    return any(not isinstance(value, str) or trim(value) for value in row)


def _text(value: Any) -> str:
    if isinstance(value, float) and not value.is_integer():
        value = float(f"{value:.{_SHOWN_DIGITS}g}")
    return cell_text(value).replace("\r\n", "\n")


def _column(values: list[Any]) -> Column:
    native = all(trim(text).lower() in GAP_MARKERS for text in set(values) if type(text) is str)
    return with_stored_type(replace(python_column(values, _text), native=native))
