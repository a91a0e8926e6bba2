"""Writes tables and reports as UTF-8 CSV."""

import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from srgtool.table import arrow
from srgtool.table.tables import Column, Table

# These patterns suit both Python and RE2. Spreadsheets skip spaces before a formula, and East
# Asian ones take full-width signs.
_FORMULA = "^(?:[\t\r]|[ \t\r\n\xa0\u3000\ufeff\\x00]*[-=+@＝＋－＠])"
_SIGNED_NUMBER = "^ *[-+][.,]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?%? *$"
_STRUCTURE = ',"\n\r'
# A reader that guesses the delimiter, or a spreadsheet in another locale, might split at these.
_OTHER_DELIMITERS = ";\t|"
_PAGE_SIZE = 1 << 20


def write_tables(
    tables: Iterable[Table], stream: BinaryIO, *, spreadsheet_safe: bool = False
) -> None:
    """The batches of one table under one header. Cells that were trimmed are written untrimmed."""
    for number, table in enumerate(tables):
        if not number:
            headings = [f"{c.name}:{c.declared}" if c.declared else c.name for c in table.columns]
            stream.write(_line(headings, spreadsheet_safe))
        if table.rows:
            _write_rows(
                [table.originals.get(c, c) for c in table.columns], stream, spreadsheet_safe
            )


def write_report_rows(rows: Iterable[Sequence[str | int | float | None]], stream: BinaryIO) -> None:
    """Rows of a report. No cell starts a formula."""
    for row in rows:
        stream.write(_line(["" if cell is None else str(cell) for cell in row], safe=True))


def _line(texts: Sequence[str], safe: bool) -> bytes:
    cells = []
    for text in texts:
        if safe and re.match(_FORMULA, text) and not re.fullmatch(_SIGNED_NUMBER, text):
            text = "'" + text
        special = any(mark in text for mark in _STRUCTURE + _OTHER_DELIMITERS)
        cells.append('"' + text.replace('"', '""') + '"' if special else text)
    return ((",".join(cells) or '""') + "\n").encode("utf-8", "backslashreplace")


def _write_rows(columns: list[Column], stream: BinaryIO, safe: bool) -> None:
    """Each distinct cell is spelt once, with what follows it. One gather then lays out a page."""
    texts = pa.concat_arrays([arrow.text_array(column.cells) for column in columns])
    texts = _spelt(texts, safe, alone=len(columns) == 1)
    starts = np.cumsum([0] + [len(column.cells) for column in columns])
    texts = pa.concat_arrays(
        [
            arrow.concatenated(texts[: starts[-2]], ","),
            arrow.concatenated(texts[starts[-2] :], "\n"),
        ]
    )
    longest_row = np.maximum.reduceat(arrow.lengths_of(texts), starts[:-1]).sum()
    # Wide tables get longer pages, or the loop over their columns would outweigh the gather.
    step = max(1, int(_PAGE_SIZE * max(1, len(columns) // 200) // longest_row))
    for start in range(0, len(columns[0].codes), step):
        positions = np.array([column.codes[start : start + step] for column in columns], np.int32)
        positions += starts[:-1, None].astype(np.int32)
        stream.write(arrow.bytes_of(arrow.take(texts, positions.T.ravel())))


def _spelt(texts: arrow.Array, safe: bool, alone: bool) -> arrow.Array:
    if safe:
        risky = arrow.matches(texts, _FORMULA)
        risky[risky] = ~arrow.matches(arrow.take(texts, risky), _SIGNED_NUMBER)
        texts = arrow.patched(texts, risky, arrow.concatenated("'", arrow.take(texts, risky)))
    marks = _STRUCTURE + (_OTHER_DELIMITERS if safe or alone else "")
    everything = bytes(arrow.bytes_of(texts))
    if not alone and not any(mark in everything for mark in marks.encode()):
        return texts
    # An empty cell that is alone in its row would be a blank line.
    special = arrow.matches(texts, f"[{marks}]" + ("|^$" if alone else ""))
    doubled = arrow.swap(arrow.take(texts, special), '"', '""')
    return arrow.patched(texts, special, arrow.concatenated('"', doubled, '"'))
