"""Looks inside a workbook before it is loaded, since loading takes memory for every cell."""

import os
import re
import zipfile
import zlib
from typing import IO

from srgtool.errors import InputError
from srgtool.notes import warn
from srgtool.table.size_limits import BLOCK, MOST_SHEET_CELLS, check_expansion
from srgtool.table.sources.signatures import damaged

_LARGEST_WORKBOOK = 1 << 30
# A cell that is only formatted closes its own tag, and takes no room.
_CELL = re.compile(
    rb"""[<:]c\s(?:[^<>]{0,200}?\s)?r=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>"""
)
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT = re.compile(rb't="str"[^<>]*><f[^<>]*>[^<>]*</f>')
_OVERLAP = 1024


def check_workbook(file: IO[bytes], source: str) -> bool:
    """Whether the size of its sheets could be checked as well, which only xlsx allows."""
    size = file.seek(0, os.SEEK_END)
    try:
        with zipfile.ZipFile(file) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            check_expansion(unpacked, size, source, "If you trust it, save it as CSV.")
            if unpacked > _LARGEST_WORKBOOK:
                raise InputError(
                    f"{source} unpacks to over 1 GiB, the limit for a workbook.", "Save it as CSV."
                )
            # Reading each part also proves that it is no longer than the index says.
            for member in archive.infolist():
                with archive.open(member) as part:
                    _check_part(part, source)
            return "xl/workbook.xml" in archive.namelist()
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise damaged(source, "a workbook") from None


def check_span(rows: int, columns: int, source: str) -> None:
    if rows * columns > MOST_SHEET_CELLS:
        raise InputError(
            f"{source} has a sheet that spans over {MOST_SHEET_CELLS:,} cells, the limit for a "
            "sheet.",
            "Delete any stray cells far from the table, or save the sheet as CSV.",
        )


def _check_part(part: IO[bytes], source: str) -> None:
    rows = columns = 0
    lacks_results = False
    xml = b""
    while block := part.read(BLOCK):
        xml = xml[-_OVERLAP:] + block
        cells = _CELL.findall(xml)
        rows = max(rows, *map(int, {digits for _, digits in cells}), 0)
        columns = max(columns, *map(_column_number, {letters for letters, _ in cells}), 0)
        check_span(rows, columns, source)
        if b"</f>" in block:
            # A formula whose result is empty text has an empty value too.
            lacks_results |= bool(_FORMULA_WITHOUT_RESULT.search(_EMPTY_TEXT.sub(b"", block)))
    if lacks_results:
        warn(
            f"{source} has formulas without results, which are read as empty cells. Open it in a "
            "spreadsheet program and save it."
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))
