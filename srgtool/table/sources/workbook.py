"""Reads one sheet of a workbook: xlsx, xls, xlsb or ods."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import IO, Any, NamedTuple

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from srgtool.errors import InputError, UsageError, counted, listed, quoted, suggestion
from srgtool.notes import note, warn
from srgtool.table.assembly import assemble
from srgtool.table.cells.parsed import GAP_MARKERS
from srgtool.table.layout.table_start import find_layout
from srgtool.table.names import fold, trim
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import MOST_SHEET_CELLS
from srgtool.table.sources.delimited.chunk_parser import ParsedRows
from srgtool.table.sources.delimited.rows import Row, sample_of
from srgtool.table.sources.isolation import isolated
from srgtool.table.sources.typed_values import cell_text, python_column, with_stored_type
from srgtool.table.sources.workbook_checks import (
    Span,
    check_span,
    check_workbook,
    column_number,
    has_password,
    merged_in_ods,
    repacked,
)
from srgtool.table.tables import Column, Table

Values = list[list[Any]]
# Spreadsheets show 15 digits. The rest is the noise of formulas, as in 0.30000000000000004.
_SHOWN_DIGITS = 15
_MEMORY = 3 << 30
_CORNER = r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})?"
_RANGE = rf"(?:(.*)!)?{_CORNER}:{_CORNER}"
_MOST_ROWS_ABOVE = 20


class _Sheet(NamedTuple):
    values: Values
    merged: list[Span]


def workbook_tables(
    file: IO[bytes], options: ReadOptions, source: str, is_zip: bool
) -> Iterator[Table]:
    is_checked = is_zip and check_workbook(file, source)
    file.seek(0)
    if is_checked:
        sheet = _loaded(file, options.sheet, source, is_zip)
    else:
        data = file.read()
        if has_password(data):
            raise _password(source)
        load = partial(_loaded, io.BytesIO(data), options.sheet, source, is_zip)
        sheet = isolated(load, _unread(source, is_zip), _MEMORY)
    values, reading = sheet.values, _with_merged_header(sheet, options, source)
    numbers = [n for n in range(reading.skip_rows or 0, len(values)) if _has_cells(values[n])]
    numbers = numbers[: options.rows_to_read(len(numbers), source)]
    if not numbers:
        raise InputError(f"{source} has no rows to read.", "Check --sheet and --skip-rows.")
    margin = min(next(n for n, value in enumerate(values[row]) if value != "") for row in numbers)
    span = range(numbers[0], numbers[-1] + 1)
    sample = sample_of(Row(n + 1, list(map(_text, values[n][margin:]))) for n in span)
    layout = find_layout(sample, reading, source, "row")
    cases = span[layout.start :]
    _fill_merged(sheet, cases, source)
    columns = [
        _column([values[row][margin + number] for row in cases]) for number in range(layout.width)
    ]
    block = ParsedRows(columns, np.arange(cases.start, cases.stop) + 1)
    frame = Table((), source, layout.has_header, line_word="row", options=options)
    yield from assemble(iter([block]), layout, frame)


def _with_merged_header(sheet: _Sheet, options: ReadOptions, source: str) -> ReadOptions:
    """A name that is merged downwards, beside one merged across, shows the header's depth."""
    if options.header_rows is not None or options.skip_rows is not None or options.units_row:
        return options
    for number, row in enumerate(sheet.values[:_MOST_ROWS_ABOVE]):
        if sum(value != "" for value in row) < 2:
            continue
        own = [
            (bottom - top, right - left)
            for (top, left), (bottom, right) in sheet.merged
            if top == number and any(row[left : left + 1])
        ]
        depth = 1 + max((down for down, across in own if not across), default=0)
        below = sheet.values[number + depth - 1 : number + depth]
        if (
            depth == 1
            or not any(map(_has_cells, below))
            or not any(across and not down for down, across in own)
        ):
            break
        note(
            f"{source}, row {number + 1}: joined {depth} rows into the columns' names, as their "
            "merged cells show. If that is wrong, give --header-rows."
        )
        return replace(options, skip_rows=number, header_rows=depth)
    return options


def _fill_merged(sheet: _Sheet, cases: range, source: str) -> None:
    """A value that is merged downwards holds for each of its rows that has other cells."""
    filled = []
    for (top, left), (bottom, _) in sheet.merged:
        for row in range(top + 1, min(bottom + 1, cases.stop)) if top in cases else ():
            cells = sheet.values[row]
            if left < len(cells) and _has_cells(cells) and cells[left] != sheet.values[top][left]:
                cells[left] = sheet.values[top][left]
                filled.append(row)
    if filled:
        note(
            f"{source}, row {min(filled) + 1}: gave {counted(len(filled), 'merged cell')} the "
            "value that stands over them."
        )


def _loaded(file: IO[bytes], wanted: str | None, source: str, is_zip: bool) -> _Sheet:
    try:
        try:
            return _chosen_sheet(file, wanted, source)
        except CalamineError as error:
            if not is_zip or isinstance(error, PasswordError):
                raise
        return _chosen_sheet(repacked(file), wanted, source)
    except PasswordError:
        raise _password(source) from None
    except BaseException as error:
        # A panic in Rust is not an Exception, and its class cannot be imported.
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            raise _unread(source, is_zip) from None
        raise


def _unread(source: str, is_zip: bool) -> InputError:
    what = "a workbook that is" if is_zip else "an old Office file that is no workbook, or is"
    return InputError(f"{source} is {what} damaged or cut short, or too large. Save it as CSV.")


def _password(source: str) -> InputError:
    return InputError(f"{source} is a workbook with a password. Save it without one.")


def _chosen_sheet(file: IO[bytes], wanted: str | None, source: str) -> _Sheet:
    book = CalamineWorkbook.from_filelike(file)
    sheets = {s.name: s.visible for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet}
    cells = None if wanted in sheets else re.fullmatch(_RANGE, wanted or "")
    if cells:
        wanted = re.sub("^'(.*)'$", r"\1", cells[1] or "").replace("''", "'") or None
    if wanted is None:
        visible = [name for name, shown in sheets.items() if shown == SheetVisibleEnum.Visible]
        name = _first_table(book, visible, source)
    else:
        choices = {str(number): name for number, name in enumerate(sheets, 1)}
        name = (choices | {fold(name): name for name in reversed(sheets)}).get(fold(wanted), "")
        if not name:
            raise InputError(f"{source} has no sheet {quoted(wanted)}.", suggestion(wanted, sheets))
    sheet = book.get_sheet_by_name(name)
    if sheet.end is not None:
        check_span(sheet.end[0] + 1, sheet.end[1] + 1, source)
    elif wanted is None:
        raise InputError(f"{source} is empty.")
    merged = sheet.merged_cell_ranges
    values = sheet.to_python(skip_empty_area=False)
    whole = _Sheet(values, merged_in_ods(file, name) if merged is None else merged)
    return _within(whole, cells) if cells else whole


def _first_table(book: CalamineWorkbook, visible: list[str], source: str) -> str:
    # A cover sheet, with a line or a column of remarks, gives way to one that holds a table.
    sizes = {name: _size(book.get_sheet_by_name(name)) for name in visible} if visible[1:] else {}
    filled = [name for name in visible if sizes.get(name, 1)]
    if not filled:
        raise InputError(f"{source} is empty.")
    chosen = next((name for name in filled if sizes.get(name, 1) > 1), filled[0])
    if filled[1:]:
        warn(
            f"{source}: read the sheet {quoted(chosen)}. To read another, give --sheet with its "
            f"name: {listed(name for name in filled if name != chosen)}."
        )
    return chosen


def _within(sheet: _Sheet, cells: re.Match[str]) -> _Sheet:
    """Only a range such as B3:H200, B3:H or B:H. Its rows keep their numbers."""
    left, right = (column_number(letters.encode()) for letters in cells.group(2, 4))
    top, bottom = int(cells[3] or 1), int(cells[5] or MOST_SHEET_CELLS)
    if left > right or top > bottom:
        raise UsageError(f"The range in --sheet {quoted(cells[0])} ends before it starts.")
    values = [row[left - 1 : right] for row in sheet.values[:bottom]]
    values[: top - 1] = ([""] * len(row) for row in values[: top - 1])
    merged = [
        ((first_row, first - left + 1), (last_row, last - left + 1))
        for (first_row, first), (last_row, last) in sheet.merged
        if first >= left - 1 and first_row >= top - 1
    ]
    return _Sheet(values, merged)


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
