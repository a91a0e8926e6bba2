"""Writes tables and reports as UTF-8 CSV, or as the name of their file asks."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from srgtool.files import FilePath, harmless, open_output
from srgtool.table import arrow
from srgtool.table.tables import Column, Table

# These patterns suit both Python and RE2. Spreadsheets skip spaces before a formula, and East
# Asian ones take full-width signs.
_FORMULA = "^(?:[\t\r]|[ \t\r\n\xa0\u3000\ufeff\\x00]*[-=+@＝＋－＠])"
_SIGNED_NUMBER = "^ *[-+][.,]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?%? *$"
_STRUCTURE = '"\n\r'
# A reader that guesses the delimiter, or a spreadsheet in another locale, might split at these.
_DELIMITERS = ",;\t|"
_PAGE_SIZE = 1 << 20


def write_table_file(
    tables: Iterable[Table], path: FilePath | None, *, spreadsheet_safe: bool = False
) -> None:
    """The batches of one table, to stdout or to a file that appears only once it is whole."""
    with open_table_output(path, spreadsheet_safe=spreadsheet_safe) as write:
        for table in tables:
            write(table)


@contextmanager
def open_table_output(
    path: FilePath | None, *, spreadsheet_safe: bool = False, own_delimiter: bool = False
) -> Iterator[Callable[[Table], None]]:
    """A function to call with each batch, at least once. A batch may have no rows.

    A name that ends in .parquet or .pq gives Parquet, .gz gives packed CSV, and any other CSV.
    With `own_delimiter`, cells are parted as in the input, since that hints at the decimal mark.
    """
    suffix = os.path.splitext(path or "")[1].lower()
    with ExitStack() as stack:
        stream: Any = stack.enter_context(open_output(path))
        if suffix in (".parquet", ".pq"):
            from srgtool.table.parquet_writer import parquet_writer

            yield stack.enter_context(parquet_writer(stream))
            return
        if suffix == ".gz":
            from gzip import GzipFile

            # Without a name and a time in it, the same table gives the same bytes.
            stream = stack.enter_context(GzipFile("", "wb", 6, stream, mtime=0))
        yield csv_writer(stream, spreadsheet_safe, own_delimiter)


def keeps_format(path: FilePath) -> bool:
    """Whether a table of this name is in a format that `open_table_output` writes for it."""
    name = os.path.basename(path).lower().removesuffix(".gz")
    return os.path.splitext(name)[1] in ("", ".csv", ".tsv", ".txt", ".data", ".parquet", ".pq")


def csv_writer(
    stream: BinaryIO, safe: bool = False, own_delimiter: bool = False
) -> Callable[[Table], None]:
    """Writes batches under one header. Cells that were trimmed are written untrimmed."""
    begun = False

    def write(table: Table) -> None:
        nonlocal begun
        own = table.delimiter or ","
        mark = own if own_delimiter and own in _DELIMITERS else ","
        if not begun:
            begun = True
            _write_line([column.heading for column in table.columns], stream, safe, mark)
        if table.rows:
            _write_rows([table.originals.get(c, c) for c in table.columns], stream, safe, mark)

    return write


def write_report_rows(rows: Iterable[Sequence[str | int | float | None]], stream: BinaryIO) -> None:
    """Rows of a report. No cell starts a formula."""
    for row in rows:
        _write_line(["" if cell is None else str(cell) for cell in row], stream, safe=True)


def _write_line(texts: Sequence[str], stream: BinaryIO, safe: bool, delimiter: str = ",") -> None:
    cells = []
    for text in map(harmless, texts) if stream.isatty() else texts:
        if safe and re.match(_FORMULA, text) and not re.fullmatch(_SIGNED_NUMBER, text):
            text = "'" + text
        special = any(mark in text for mark in _STRUCTURE + _DELIMITERS)
        cells.append('"' + text.replace('"', '""') + '"' if special else text)
    stream.write(((delimiter.join(cells) or '""') + "\n").encode("utf-8", "backslashreplace"))


def _write_rows(columns: list[Column], stream: BinaryIO, safe: bool, delimiter: str) -> None:
    """Each distinct cell is spelt once, with what follows it. One gather then lays out a page."""
    texts = pa.concat_arrays([arrow.text_array(column.cells) for column in columns])
    if stream.isatty():
        texts = arrow.text_array(map(harmless, texts.to_pylist()))
    texts = _spelt(texts, safe, delimiter, alone=len(columns) == 1)
    starts = np.cumsum([0] + [len(column.cells) for column in columns])
    texts = pa.concat_arrays(
        [
            arrow.concatenated(texts[: starts[-2]], delimiter),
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


def _spelt(texts: arrow.Array, safe: bool, delimiter: str, alone: bool) -> arrow.Array:
    if safe:
        risky = arrow.matches(texts, _FORMULA)
        risky[risky] = ~arrow.matches(arrow.take(texts, risky), _SIGNED_NUMBER)
        texts = arrow.patched(texts, risky, arrow.concatenated("'", arrow.take(texts, risky)))
    marks = _STRUCTURE + (_DELIMITERS if safe or alone else delimiter)
    everything = bytes(arrow.bytes_of(texts))
    if not alone and not any(mark in everything for mark in marks.encode()):
        return texts
    # An empty cell that is alone in its row would be a blank line.
    special = arrow.matches(texts, f"[{marks}]" + ("|^$" if alone else ""))
    doubled = arrow.swap(arrow.take(texts, special), '"', '""')
    return arrow.patched(texts, special, arrow.concatenated('"', doubled, '"'))
