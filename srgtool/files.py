"""The one place that opens inputs and outputs. `-` is stdin or stdout."""

import codecs
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from srgtool.errors import InputError

FilePath = str | os.PathLike[str]
STANDARD = "-"


def source_name(path: FilePath) -> str:
    """What messages call this input."""
    return "stdin" if path == STANDARD else os.fspath(path)


def empty_input(path: FilePath) -> InputError:
    if path == STANDARD:
        return InputError("stdin is empty.", "The step before this one probably failed.")
    return InputError(f"{source_name(path)} is empty.")


@contextmanager
def open_input(path: FilePath) -> Iterator[BinaryIO]:
    if path == STANDARD:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("There is no input.", "Name a file, or pipe one in.")
        yield sys.stdin.buffer
        return
    try:
        stream = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"Cannot read {source_name(path)}: {error.strerror}.") from None
    with stream:
        yield stream


def read_text(path: FilePath, what: str, limit: int) -> str:
    """The text of a scheme, rule or group file: UTF-8, or UTF-16 or UTF-32 with its mark."""
    name = source_name(path)
    data = bytearray()
    with open_input(path) as stream:
        while block := stream.read(1 << 20):
            data += block
            if len(data) > limit:
                raise InputError(f"{name} is over {limit >> 20} MiB, the limit for {what}.")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}: this is not UTF-8 text.", f"Give {what} saved as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{name} is not UTF-8 text.", f"Give {what} saved as UTF-8.")
    if not text.strip():
        raise empty_input(path)
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def open_output(path: FilePath | None) -> Iterator[BinaryIO]:
    """Stdout, or a file that takes the place of `path` only once it is whole."""
    if path is None or path == STANDARD:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        # A device or a named pipe, such as /dev/null, is written to, never replaced.
        special = os.path.exists(path) and not os.path.isfile(path)
        with open(path, "wb") if special else _replacement(os.path.realpath(path)) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(path)}: {error.strerror or error}.") from None


def write_text(path: FilePath | None, text: str) -> None:
    with open_output(path) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))


@contextmanager
def _replacement(path: str) -> Iterator[BinaryIO]:
    folder, name = os.path.split(path)
    draft = os.path.join(folder, f".{name[:100]}.{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            with suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)
