"""Cuts delimited text into stretches of whole rows, which can be parsed apart."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgtool.table.size_limits import LARGEST_ROW, long_row
from srgtool.table.sources.delimited.rows import scan_rows
from srgtool.table.sources.text.charsets import DecodedText

_QUOTE, _LINE_FEED = b'"\n'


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
