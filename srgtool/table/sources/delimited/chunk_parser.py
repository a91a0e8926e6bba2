"""Cuts delimited text into chunks of whole rows, and parses each: by Arrow if it is tidy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from srgtool.errors import InputError, counted
from srgtool.table import arrow
from srgtool.table.layout.table_start import TableLayout
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import LARGEST_CELL, LARGEST_ROW, check_columns, long_cell, long_row
from srgtool.table.sources.delimited.rows import Row, scan_rows
from srgtool.table.sources.text.charsets import DecodedText
from srgtool.table.tables import Column, column_of

_QUOTE, _LINE_FEED = b'"\n'
_CODED_TEXT = pa.dictionary(pa.int32(), pa.string())
_MOST_FOOTER_ROWS = 20
_LONG_ROWS_CHECKED = 1000


@dataclass(frozen=True)
class Chunk:
    data: bytes
    line: int
    next_line: int
    regular: bool  # quoted as RFC 4180 says, so that Arrow reads it as we would
    last: bool


def chunks_of(text: DecodedText, delimiter: str, size: int) -> Iterator[Chunk]:
    """At least one chunk. The last is never a sliver, so it has any footer and rows above it."""
    reach = size
    while True:
        text.fill(reach + size // 2)
        last = text.ended
        end = len(text.data) if last else text.data.rfind(b"\n", 0, reach) + 1
        regular = delimiter != " " and text.data.find(b"\0", 0, end) < 0
        if text.data.find(b'"', 0, end) >= 0:
            octets = np.frombuffer(text.data, np.uint8, end)
            quotes = np.flatnonzero(octets == _QUOTE)
            regular = regular and _is_regular(octets, quotes, ord(delimiter))
            if last:
                regular = regular and len(quotes) % 2 == 0
            elif not regular:
                end = _end_of_untidy_rows(text.data[:end], delimiter)
            elif len(quotes) % 2:
                end = int(row_ends(octets)[0].max(initial=-1)) + 1
        if end or last:
            line, data = text.line, text.take(end)
            yield Chunk(data, line, text.line, regular, last)
            if last:
                return
            reach = size
        elif reach >= LARGEST_ROW:
            raise long_row(text.place)
        else:
            reach = min(2 * reach, LARGEST_ROW)


def row_ends(octets: NDArray[np.uint8]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The line feeds outside quotes in regular text: where each is, and which line it ends."""
    feeds = np.flatnonzero(octets == _LINE_FEED)
    outside = np.searchsorted(np.flatnonzero(octets == _QUOTE), feeds) % 2 == 0
    return feeds[outside], np.flatnonzero(outside)


def _is_regular(octets: NDArray[np.uint8], quotes: NDArray[np.intp], delimiter: int) -> bool:
    # A doubled quote counts as one that closes and one that opens. Before the first byte comes
    # the last, which is a line feed.
    borders = np.zeros(256, dtype=np.bool_)
    borders[[delimiter, _QUOTE, _LINE_FEED]] = True
    return bool(borders[octets[quotes[0::2] - 1]].all() and borders[octets[quotes[1::2] + 1]].all())


def _end_of_untidy_rows(data: bytes, delimiter: str) -> int:
    text, end = data.decode(), 0
    for row in scan_rows(text, delimiter):
        if row.runs_on:
            break
        end = row.end
    return len(text[:end].encode())


@dataclass(frozen=True)
class ParsedRows:
    """Rows as they stand in the input, in columns that have no names yet."""

    columns: Sequence[Column]
    lines: NDArray[np.int64]
    last: bool = True
    warnings: dict[str, int] = field(default_factory=dict)  # each with its first line
    skipped: Sequence[int] = ()  # the lines of the bad rows that were left out
    unfinished: bool = False  # the input ends here, without a line end


@dataclass(frozen=True)
class Parser:
    source: str
    delimiter: str
    layout: TableLayout
    options: ReadOptions

    def parse(self, chunk: Chunk) -> ParsedRows:
        if chunk.data and chunk.regular and not (chunk.last and self.options.skip_footer):
            try:
                return self._tidy(chunk)
            except pa.ArrowInvalid:
                pass  # some row has another width, which may or may not be a fault
        return self._untidy(chunk)

    def _tidy(self, chunk: Chunk) -> ParsedRows:
        names = [str(number) for number in range(self.layout.width)]
        # Arrow may free its input on a thread of its own, which for Python's bytes takes the GIL,
        # and aborts the process if Python is already exiting.
        copy = pa.allocate_buffer(len(chunk.data))
        memoryview(copy).cast("B")[:] = chunk.data
        parsed = pyarrow.csv.read_csv(
            pa.BufferReader(copy),
            pyarrow.csv.ReadOptions(
                column_names=names, use_threads=False, block_size=len(chunk.data) + 1
            ),
            pyarrow.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, _CODED_TEXT), null_values=[], check_utf8=False
            ),
        )
        lines = np.arange(chunk.line, chunk.next_line)
        warnings: dict[str, int] = {}
        if parsed.num_rows != len(lines):
            lines, warnings = self._lines(chunk)
        if not len(lines):
            return ParsedRows([column_of("", []) for _ in names], lines, chunk.last)
        if parsed.num_rows != len(lines) or parsed[0].num_chunks != 1:
            return self._untidy(chunk)
        coded = (column.chunk(0) for column in parsed.columns)
        columns = [
            Column("", arrow.cells_of(array.dictionary), arrow.to_numpy(array.indices, np.int32))
            for array in coded
        ]
        return ParsedRows(columns, lines, chunk.last, warnings)

    def _lines(self, chunk: Chunk) -> tuple[NDArray[np.int64], dict[str, int]]:
        """Where each row starts, among blank lines and cells of several lines."""
        ends, last_lines = row_ends(np.frombuffer(chunk.data, np.uint8))
        starts, lines = np.append(0, ends[:-1] + 1), np.append(0, last_lines[:-1] + 1)
        warnings: dict[str, int] = {}
        for row in np.flatnonzero(last_lines > lines)[:_LONG_ROWS_CHECKED]:
            text = chunk.data[starts[row] : ends[row]].decode()
            self._check_line_breaks(text, chunk.line + int(lines[row]), warnings)
        return chunk.line + lines[ends > starts], warnings

    def _check_line_breaks(self, text: str, line: int, warnings: dict[str, int]) -> None:
        """Two stray quotes in one column, such as ditto marks, make one row of several."""
        counts = {part.count(self.delimiter) + 1 for part in text.split("\n")}
        if counts == {self.layout.width} and self.layout.width > 2:
            warning = (
                "a cell in quotes runs over lines that each look like a row. If they are rows, "
                "remove the stray quotes."
            )
            warnings.setdefault(warning, line)

    def _untidy(self, chunk: Chunk) -> ParsedRows:
        text, width = chunk.data.decode(), self.layout.width
        if chunk.last and self.options.skip_footer:
            text = self._without_footer(text, chunk)
        cells: list[str] = []
        lines: list[int] = []
        warnings: dict[str, int] = {}
        skipped: list[int] = []
        start = 0
        for row in scan_rows(text, self.delimiter, chunk.line):
            whole, start = text[start : row.end - 1], row.end
            if len(row.cells) == width and not row.unclosed and whole:
                if "\n" in whole:
                    self._check_line_breaks(whole, row.line, warnings)
                cells += row.cells
            elif row.is_blank:
                continue
            elif len(row.cells) == 1 and row.texts[0].startswith(("# ", "```")):
                warnings.setdefault("left out a comment among the rows.", row.line)
                continue
            elif self.options.skip_bad_rows and not self._can_mend(row):
                skipped.append(row.line)
                continue
            else:
                cells += self._mended(row, text if chunk.last else None, warnings)
            lines.append(row.line)
        columns = [column_of("", cells[number::width]) for number in range(width)]
        return ParsedRows(columns, np.array(lines, dtype=np.int64), chunk.last, warnings, skipped)

    def _without_footer(self, text: str, chunk: Chunk) -> str:
        ends = [0] + [row.end for row in scan_rows(text, self.delimiter) if not row.is_blank]
        return text[: ends[self.options.rows_to_read(len(ends) - 1, self.source)]]

    @cached_property
    def _named_width(self) -> int:
        headings = self.layout.headings
        return max((n + 1 for n, text in enumerate(headings) if text), default=len(headings))

    def _can_mend(self, row: Row) -> bool:
        is_wide = any(row.texts[self.layout.width :])
        return len(row.cells) >= self._named_width and not (is_wide or row.unclosed)

    def _mended(self, row: Row, last_text: str | None, warnings: dict[str, int]) -> list[str]:
        """A row that differs from the rest only by delimiters at its end, at their width."""
        place, layout = f"{self.source}, line {row.line}", self.layout
        check_columns(len(row.cells), place)
        if max(map(len, row.cells)) > LARGEST_CELL:
            raise long_cell(place)
        if row.unclosed:
            raise unclosed_quote(place)
        if self._can_mend(row):
            if len(row.cells) > max(layout.width, layout.header_width):
                warning = (
                    "the row ends in more delimiters than the others. Check that its cells are "
                    "in the right columns."
                )
                warnings.setdefault(warning, row.line)
            return [*row.cells, *[""] * layout.width][: layout.width]
        error = ragged_row(place, len(row.cells), layout)
        if last_text is not None and len(row.cells) < self._named_width:
            after = scan_rows(last_text[row.end :], self.delimiter)
            widths = [len(other.cells) for other in after if not other.is_blank]
            if len(widths) < _MOST_FOOTER_ROWS and layout.width not in widths:
                count = len(widths) + 1 + (self.options.skip_footer or 0)
                cure = (
                    "The file may be cut short. Complete the row, or leave it out with "
                    f"--skip-footer {count}."
                )
                raise InputError(error.cause, cure)
        raise InputError(error.cause, f"{error.cure} --skip-bad-rows leaves such rows out.")


def ragged_row(place: str, cells: int, layout: TableLayout) -> InputError:
    model = "the header has" if layout.has_header else "the other rows have"
    cause = f"{place}: the row has {counted(cells, 'cell')}, but {model} {layout.header_width:,}."
    if cells < layout.header_width:
        return InputError(cause, "Add the missing cells; they may be empty.")
    if cells == layout.width and layout.has_header:
        cure = f"Name every column in line {layout.header_line}, or pass over it with --skip-rows."
        return InputError(cause, cure)
    return InputError(
        cause, "Put quotes around any cell that holds the delimiter, or check --delimiter."
    )


def unclosed_quote(place: str) -> InputError:
    return InputError(
        f"{place}: a cell opens a quote and does not close it.",
        'Close it, and write each quote inside a quoted cell twice: "a 5"" disk".',
    )
