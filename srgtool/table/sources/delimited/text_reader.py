"""Reads delimited text: finds its dialect and layout, then parses it chunk by chunk."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from srgtool.errors import InputError
from srgtool.files import FilePath, empty_input
from srgtool.notes import warn
from srgtool.table.layout.table_start import find_layout
from srgtool.table.names import PADDING
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import LARGEST_CELL, LARGEST_ROW, long_cell, long_row
from srgtool.table.sources.delimited.chunk_parser import (
    Chunk,
    ParsedRows,
    Parser,
    chunks_of,
    unclosed_quote,
)
from srgtool.table.sources.delimited.rows import (
    MOST_LINES_ABOVE,
    Row,
    declared_delimiter,
    find_delimiter,
    is_comment,
    sample_of,
    scan_rows,
)
from srgtool.table.sources.text.charsets import DecodedText

CHUNK_SIZE = 4 << 20
# Each column of each chunk has a fixed cost, so wide tables take larger chunks.
_CHUNK_SIZE_A_COLUMN = 16 << 10
_HEAD_SIZE = 1 << 16
_HEAD_ROWS = 25
_PARSING_THREADS = 2


def open_delimited(text: DecodedText, path: FilePath, options: ReadOptions) -> Parser:
    """Read up to the first case."""
    text.fill(_HEAD_SIZE)
    declared, length = declared_delimiter(text.data)
    text.take(length)
    _skip_lines(text, options.skip_rows or 0)
    delimiter, head, sample = _sample(text, options.delimiter or declared)
    if all(row.is_blank for row in sample):
        if options.skip_rows:
            raise InputError(
                f"{text.source} has nothing after line {options.skip_rows}.", "Check --skip-rows."
            )
        raise empty_input(path)
    layout = find_layout(sample, options, text.source, "line")
    for row in sample[: layout.start]:
        if max(map(len, row.cells)) > LARGEST_CELL:
            raise long_cell(f"{text.source}, line {row.line}")
        if row.unclosed and row.line >= layout.header_line:
            raise unclosed_quote(f"{text.source}, line {row.line}")
    if layout.start:
        text.take(len(head[: sample[layout.start - 1].end].encode()))
    return Parser(text.source, delimiter, layout, options)


def delimited_blocks(text: DecodedText, parser: Parser) -> Iterator[ParsedRows]:
    size = min(max(CHUNK_SIZE, parser.layout.width * _CHUNK_SIZE_A_COLUMN), LARGEST_ROW)
    chunks = chunks_of(text, parser.delimiter, size)
    first = next(chunks)
    blocks = [parser.parse(first)] if first.last else _parsed_ahead(parser, chain([first], chunks))
    for block in blocks:
        is_cut = block.last and text.unfinished and text.line - 1 in block.lines[-1:]
        yield replace(block, unfinished=True) if is_cut else block


def _parsed_ahead(parser: Parser, chunks: Iterator[Chunk]) -> Iterator[ParsedRows]:
    """Arrow parses the next chunks on other threads while the caller works on this one."""
    from concurrent.futures import Future, ThreadPoolExecutor

    waiting: deque[Future[ParsedRows]] = deque()
    with ThreadPoolExecutor(_PARSING_THREADS) as threads:
        for chunk in chunks:
            waiting.append(threads.submit(parser.parse, chunk))
            if len(waiting) > _PARSING_THREADS:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _skip_lines(text: DecodedText, count: int) -> None:
    while text.line <= count and text.data:
        rest = text.data.split(b"\n", min(count - text.line + 1, len(text.data)))
        whole = len(rest) > count - text.line + 1
        text.take(len(text.data) - len(rest[-1]) if whole else len(text.data))
        text.fill(_HEAD_SIZE)


def _sample(text: DecodedText, given: str | None) -> tuple[str, str, list[Row]]:
    """The delimiter, the top of the text, and its rows. Long rows need more of the text."""
    _skip_empty_lines(text)
    size = _HEAD_SIZE
    while True:
        text.fill(size)
        whole = text.ended and len(text.data) <= size
        head = text.data[: text.data.rfind(b"\n", 0, size) + 1].decode()
        final = whole or size >= LARGEST_ROW
        if final or head.count("\n") >= _HEAD_ROWS:
            delimiter, doubt = (given, None) if given else find_delimiter(head)
            sample = sample_of(scan_rows(head, delimiter, text.line))
            if not whole:
                cut = next((n for n, row in enumerate(sample) if row.runs_on), len(sample))
                sample = sample[:cut]
            if final or sum(not is_comment(row) for row in sample) >= _HEAD_ROWS:
                break
            if len(sample) > MOST_LINES_ABOVE:
                break
        size *= 4
    if not sample and not whole:
        raise long_row(text.place)
    if doubt:
        warn(f"{text.source} {doubt}")
    return delimiter, head, sample


def _skip_empty_lines(text: DecodedText) -> None:
    padding = bytes(code for code in map(ord, PADDING) if code < 128)
    while True:
        text.fill(_HEAD_SIZE)
        blank = len(text.data) - len(text.data.lstrip(padding))
        if not text.take(text.data.rfind(b"\n", 0, blank) + 1):
            return
