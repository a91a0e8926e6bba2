"""Reads one sheet of an xlsx workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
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
from srgtool.table.sources.delimited.chunk_parser import ParsedRows, long_footer
from srgtool.table.sources.delimited.dialect import sample_of
from srgtool.table.sources.delimited.rows import Row
from srgtool.table.sources.typed_values import cell_text
from srgtool.table.sources.workbook_checks import check_workbook, damaged_workbook
from srgtool.table.tables import Column, Table, column_of

Values = list[list[Any]]
# Spreadsheets show 15 digits. The rest is the noise of formulas, as in 0.30000000000000004.
_SHOWN_DIGITS = 15


def workbook_tables(file: IO[bytes], options: ReadOptions, source: str) -> Iterator[Table]:
    check_workbook(file, source)
    file.seek(0)
    try:
        values = _chosen_sheet(CalamineWorkbook.from_filelike(file), options.sheet, source)
    except BaseException as error:
        # A panic in Rust is not an Exception, and its class cannot be imported.
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            raise damaged_workbook(source) from None
        raise
    numbers = [n for n in range(options.skip_rows or 0, len(values)) if _has_cells(values[n])]
    if (options.skip_footer or 0) > len(numbers):
        raise long_footer(source, options.skip_footer or 0)
    numbers = numbers[: len(numbers) - (options.skip_footer or 0)]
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
    # With its type in the key, 1 stays apart from True.
    keys = list(zip(map(type, values), values, strict=True))
    texts = {key: _text(key[1]) for key in set(keys)}
    native = all(kind is not str or trim(text).lower() in GAP_MARKERS for kind, text in texts)
    return replace(column_of("", map(texts.__getitem__, keys)), native=native)
