"""Tells what a file is by its first bytes, whatever its name, and unpacks gzip."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import IO, BinaryIO, Literal

from srgtool.errors import InputError
from srgtool.table.size_limits import LARGEST_EXPANSION, check_expansion

Kind = Literal["text", "workbook", "parquet"]
BLOCK = 1 << 20
_GZIP = b"\x1f\x8b"
_OTHER_FILES = {
    (b"\xfd7zXZ\0",): ("is packed with xz", "Unpack it, or pipe it in through xzcat."),
    (b"\x28\xb5\x2f\xfd",): ("is packed with zstd", "Unpack it, or pipe it in through zstdcat."),
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): (
        "is packed with bzip2",
        "Unpack it, or pipe it in through bzcat.",
    ),
    (_GZIP,): ("is packed with gzip twice", "Pipe it in through zcat."),
    (b"\xd0\xcf\x11\xe0",): (
        "is an old Office file (.xls), or a workbook with a password",
        "Save it as xlsx without a password, or as CSV.",
    ),
    (b"%PDF-",): ("is a PDF file, not a table", "Give a CSV, xlsx or Parquet file."),
    (b"\x89PNG", b"\xff\xd8\xff"): (
        "is a picture, not a table",
        "Give a CSV, xlsx or Parquet file.",
    ),
    (b"SQLite format 3\0",): ("is an SQLite database", "Export one of its tables as CSV."),
    (b"ARROW1\0",): ("is an Arrow (Feather) file", "Save it as Parquet or CSV."),
}


@dataclass(frozen=True)
class Content:
    kind: Kind
    blocks: Iterator[bytes]  # unpacked
    file: BinaryIO | None  # the input itself, if it holds just these bytes and can seek


def unpack(stream: BinaryIO, source: str) -> Content:
    file = stream if stream.seekable() and stream.tell() == 0 else None
    blocks: Iterator[bytes] = iter(lambda: stream.read(BLOCK), b"")
    head = next(blocks, b"")
    if head.startswith(_GZIP):
        file, blocks = None, _inflated(chain([head], blocks), source)
        head = next(blocks, b"")
    for marks, (cause, cure) in _OTHER_FILES.items():
        if head.startswith(marks):
            raise InputError(f"{source} {cause}.", cure)
    kind: Kind = "text"
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        kind = "workbook"
    # A header may begin with a column called PAR1, but it goes on as text.
    elif head.startswith(b"PAR1") and (head[4:5] == b"\x15" or b"\0" in head):
        kind = "parquet"
    return Content(kind, chain([head], blocks), file)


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


class _Packed(io.RawIOBase):
    """Blocks as a stream, which counts the bytes that it has given."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks
        self._rest = memoryview(b"")
        self.used = 0

    def read(self, size: int = BLOCK, /) -> bytes:
        self._rest = self._rest or memoryview(next(self._blocks, b""))
        piece, self._rest = bytes(self._rest[:size]), self._rest[size:]
        self.used += len(piece)
        return piece


def _inflated(blocks: Iterator[bytes], source: str) -> Iterator[bytes]:
    import gzip
    import zlib

    packed, unpacked = _Packed(blocks), 0
    held: list[bytes] = []
    try:
        with gzip.GzipFile(fileobj=packed, mode="rb") as stream:
            while block := stream.read(BLOCK):
                held.append(block)
                unpacked += len(block)
                check_expansion(
                    unpacked, packed.used, source, "If you trust it, pipe it in through zcat."
                )
                # What expands suspiciously is held back, to refuse a bomb before parsing any.
                if unpacked <= LARGEST_EXPANSION * packed.used:
                    yield from held
                    held = []
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(
            f"{source} is a gzip file that is damaged or cut short.", "Copy or pack it again."
        ) from None
    yield from held
