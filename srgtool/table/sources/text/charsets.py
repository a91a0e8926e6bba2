"""Turns bytes in any encoding, with any line ends, into UTF-8 with line feeds."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.notes import warn

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 4096
# Not NUL, which pads cells, nor the tab, line ends, escape and the ASCII separators.
_CONTROLS = bytes([*range(2, 9), *range(14, 26)])


class _Undecodable(InputError):
    """Raised once the text before the fault has been given, so that its line can be counted."""


class DecodedText:
    """A window on the decoded input: `data` begins on line `line`."""

    def __init__(self, blocks: Iterator[bytes], encoding: str | None, source: str) -> None:
        self._blocks = self._with_line_feeds(_decoded(blocks, encoding, source))
        self.source = source
        self.data = b""
        self.line = 1
        self.ended = False
        self.unfinished = False  # its last line had no end

    @property
    def place(self) -> str:
        return f"{self.source}, line {self.line}"

    def fill(self, size: int) -> None:
        """Read on until `data` has more than `size` bytes, or the input ends."""
        parts, held = [self.data], len(self.data)
        try:
            while held <= size and not self.ended:
                block = next(self._blocks, None)
                self.ended = block is None
                parts.append(block or b"")
                held += len(parts[-1])
        except _Undecodable as error:
            line = self.line + sum(part.count(b"\n") for part in parts)
            raise InputError(f"{self.source}, line {line}: {error.cause}", error.cure) from None
        self.data = b"".join(parts)

    def take(self, size: int) -> bytes:
        taken, self.data = self.data[:size], self.data[size:]
        self.line += int(np.count_nonzero(np.frombuffer(taken, np.uint8) == ord("\n")))
        return taken

    def _with_line_feeds(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        last = b"\n"
        for block in filter(None, blocks):
            split_pair = last == b"\r" and block.startswith(b"\n")
            last = block[-1:]
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            yield block[1:] if split_pair else block
        if last not in b"\r\n":
            self.unfinished = True
            yield b"\n"


def _decoded(blocks: Iterator[bytes], encoding: str | None, source: str) -> Iterator[bytes]:
    head = next(blocks, b"")
    for mark, name in _MARKS:
        if head.startswith(mark):
            # A mark is surer than an option, which may have been meant for another of the inputs.
            return _transcoded(chain([head[len(mark) :]], blocks), name)
    wide = _unmarked_utf16(head[:_SAMPLE])
    if encoding is None or codecs.lookup(encoding).name == "utf-16":
        encoding = wide or (encoding and "utf-16-le")
    if encoding is not None:
        return _transcoded(chain([head], blocks), encoding)
    sample = head[:_SAMPLE]
    controls = len(sample) - len(sample.translate(None, _CONTROLS))
    if controls > 2 + len(sample) // 50 or sample.startswith(b"\0\0"):
        raise InputError(
            f"{source} is not text, nor a binary file of any known kind.",
            "If it is text in an unusual encoding, name that with --encoding.",
        )
    return _detected(chain([head], blocks), source)


def _unmarked_utf16(sample: bytes) -> str | None:
    """In UTF-16 every other byte of a Latin letter, digit or delimiter is zero."""
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(1, len(sample) // 8) and min(even, odd) * 8 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _detected(blocks: Iterator[bytes], source: str) -> Iterator[bytes]:
    """ASCII suits every code page, so the choice waits for the first byte beyond it."""
    for block in blocks:
        if block.isascii():
            yield block
            continue
        block += next(blocks, b"")
        encoding = "utf-8"
        if not _is_mostly_utf8(block):
            from srgtool.table.sources.text.code_pages import guess_code_page

            encoding = guess_code_page(block)
            word = re.search(r"\w{0,12}[^\0-\x7f]\w{0,12}", block.decode(encoding, "replace"))
            warn(
                f"{source} is not UTF-8, and was read as {encoding}: it has "
                f"{quoted(word[0] if word else '')}. If that is wrong, give --encoding."
            )
        yield from _transcoded(chain([block], blocks), encoding)


def _is_mostly_utf8(block: bytes) -> bool:
    text = codecs.utf_8_decode(block, "replace", len(block) < _SAMPLE)[0]
    faults = text.count("\ufffd") - block.count("\ufffd".encode())
    # Pairs of bytes in East Asian code pages are often valid UTF-8 by chance, but not half of them.
    return not faults or len(text) - len(text.encode("ascii", "ignore")) >= 2 * faults


def _transcoded(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    cure = "Name the file's encoding with --encoding, such as cp1252, or save it as UTF-8."
    is_utf8 = codecs.lookup(encoding).name == "utf-8"
    for block in chain(filter(None, blocks), [b""]):
        if is_utf8 and block.isascii() and not decoder.getstate()[0]:
            yield block
            continue
        try:
            yield decoder.decode(block, final=not block).encode()
        except UnicodeDecodeError as error:
            yield error.object[: error.start].decode(encoding, "replace").encode(errors="replace")
            byte = error.object[error.start : error.start + 1].hex().upper()
            raise _Undecodable(f"the byte 0x{byte} is not valid {encoding}.", cure) from None
        except UnicodeError:
            raise _Undecodable(f"this is not valid {encoding}.", cure) from None
