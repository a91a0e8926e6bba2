"""Takes the wrappings off a file: compression and archives, also one inside another."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import IO, Any

from srgtool.errors import InputError
from srgtool.table.size_limits import BLOCK, LARGEST_EXPANSION, check_expansion
from srgtool.table.sources.signatures import Kind, damaged, kind_of

_MOST_WRAPPINGS = 3
_COMPRESSIONS = ("gzip", "bzip2", "xz", "zstd", "lz4")
_SIGNATURE = 512


@dataclass(frozen=True)
class Content:
    kind: Kind  # "zip" only for a workbook
    blocks: Iterator[bytes]  # unpacked
    file: IO[bytes] | None  # a file that holds just these bytes and can seek, if there is one


@contextmanager
def unpacked(stream: IO[bytes], source: str) -> Iterator[Content]:
    file = stream if stream.seekable() and stream.tell() == 0 else None
    # However many wrappings there are, the limit is on what comes of the input's own bytes.
    packed = _Counted(iter(lambda: stream.read(BLOCK), b""))
    content = _content(iter(packed.read, b""), file, source)
    with ExitStack() as stack:
        for depth in range(_MOST_WRAPPINGS + 1):
            if content.kind in _COMPRESSIONS:
                inner = _Counted(content.blocks)
                packed = packed if depth else inner
                blocks = _decompressed(content.kind, inner, source)
            elif content.kind in ("zip", "tar"):
                from srgtool.table.sources.archives import table_in

                archive = stack.enter_context(as_file(content))
                if archive is file:
                    packed.used = file.seek(0, os.SEEK_END)
                member = table_in(archive, content.kind, source)
                if member is None:
                    content = Content("zip", iter(()), archive)
                    break
                blocks = member
            else:
                break
            content = _content(_within_limit(blocks, packed, source), None, source)
        else:
            raise InputError(f"{source} is packed too many times over.", "Unpack it first.")
        yield content


def _content(blocks: Iterator[bytes], file: IO[bytes] | None, source: str) -> Content:
    head = b""
    while len(head) < _SIGNATURE and (block := next(blocks, b"")):
        head += block
    return Content(kind_of(head, source), chain([head], blocks), file)


@contextmanager
def as_file(content: Content) -> Iterator[IO[bytes]]:
    """The content as a file that can seek, for the formats that keep their index at the end."""
    if content.file is not None:
        content.file.seek(0)
        yield content.file
        return
    from tempfile import TemporaryFile

    with TemporaryFile() as copy:
        copy.writelines(content.blocks)
        copy.seek(0)
        yield copy


class _Counted(io.RawIOBase):
    """Blocks as a stream, which counts the bytes that it has given."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks
        self._rest = b""
        self._start = 0
        self.used = 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = 2 * BLOCK, /) -> bytes:
        if self._start == len(self._rest):
            self._rest, self._start = next(self._blocks, b""), 0
        piece = self._rest[self._start : self._start + size]
        self._start += len(piece)
        self.used += len(piece)
        return piece


def _decompressed(kind: Kind, packed: _Counted, source: str) -> Iterator[bytes]:
    import bz2
    import gzip
    import lzma
    import zlib

    import pyarrow as pa

    library: Any = {"gzip": gzip, "bzip2": bz2, "xz": lzma}.get(kind)
    try:
        with library.open(packed) if library else pa.CompressedInputStream(packed, kind) as stream:
            yield from iter(lambda: stream.read(BLOCK), b"")
    except (OSError, EOFError, zlib.error, lzma.LZMAError, pa.ArrowInvalid):
        article = "an" if kind in ("xz", "lz4") else "a"
        raise damaged(source, f"{article} {kind} file") from None


def _within_limit(blocks: Iterator[bytes], packed: _Counted, source: str) -> Iterator[bytes]:
    size = 0
    held: list[bytes] = []
    for block in blocks:
        held.append(block)
        size += len(block)
        check_expansion(size, packed.used, source, "If you trust it, unpack it first.")
        # What expands suspiciously is held back, to refuse a bomb before parsing any.
        if size <= LARGEST_EXPANSION * packed.used:
            yield from held
            held = []
    yield from held
