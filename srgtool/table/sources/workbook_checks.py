"""Looks inside a workbook's file, for what its library does not check, tell or put up with."""

import io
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
# In an xls, the record FilePass follows the first. A newer workbook is wrapped in a named stream.
_PASSWORD = rb"(?s)\x09\x08(\x10\0\0\x06\x05\0.{12}|\x08\0\0\x05\x05\0.{4})(\x86\0\0\0)?\x2f\0"
_WRAPPED = "EncryptedPackage".encode("utf-16-le")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

Span = tuple[tuple[int, int], tuple[int, int]]  # the row and column of its first and last cells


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
            return any(name.lower().endswith("workbook.xml") for name in archive.namelist())
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise damaged(source, "a workbook") from None


def has_password(data: bytes) -> bool:
    if data.startswith(b"PK"):
        return b"encryption-data" in _part_of(io.BytesIO(data), "META-INF/manifest.xml")
    return _WRAPPED in data or re.search(_PASSWORD, data) is not None


def _part_of(file: IO[bytes], name: str) -> bytes:
    with zipfile.ZipFile(file) as archive:
        return archive.read(name) if name in archive.namelist() else b""


def repacked(file: IO[bytes]) -> IO[bytes]:
    """With its parts under their usual names, and none of the slips that spreadsheets forgive."""
    copy = io.BytesIO()
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(copy, "w") as new:
        members = {m.filename.replace("\\", "/").lstrip("/"): m for m in old.infolist()}
        at_root = not any(name.lower().startswith("xl/") for name in members)
        for name, member in members.items():
            moves = at_root and name != "[Content_Types].xml"
            if not (moves and name == "_rels/.rels"):
                new.writestr(f"xl/{name}" if moves else name, old.read(member))
    copy.seek(0)
    return copy


def merged_in_ods(file: IO[bytes], sheet: str) -> list[Span]:
    """The library finds the merged cells of xlsx and xls only."""
    from xml.etree.ElementTree import iterparse

    spans: list[Span] = []
    xml = _part_of(file, "content.xml") if zipfile.is_zipfile(file) else b""
    row, name = 0, None
    for event, node in iterparse(io.BytesIO(xml), ("start", "end")) if b"spanned" in xml else ():
        if (event, node.tag) == ("start", f"{_ODS}table"):
            row, name = 0, node.get(f"{_ODS}name")
        elif (event, node.tag) == ("end", f"{_ODS}table-row"):
            column = 0
            for cell in node if name == sheet else ():
                rows, columns = (
                    int(cell.get(f"{_ODS}number-{n}-spanned", 1)) or 1 for n in ("rows", "columns")
                )
                if rows * columns > 1:
                    spans.append(((row, column), (row + rows - 1, column + columns - 1)))
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            row += int(node.get(f"{_ODS}number-rows-repeated", 1))
            node.clear()
    return spans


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
        columns = max(columns, *map(column_number, {letters for letters, _ in cells}), 0)
        check_span(rows, columns, source)
        if b"</f>" in block:
            # A formula whose result is empty text has an empty value too.
            lacks_results |= bool(_FORMULA_WITHOUT_RESULT.search(_EMPTY_TEXT.sub(b"", block)))
    if lacks_results:
        warn(
            f"{source} has formulas without results, which are read as empty cells. Open it in a "
            "spreadsheet program and save it."
        )


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))
