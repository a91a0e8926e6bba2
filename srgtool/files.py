"""The one place that opens inputs and outputs. `-` is stdin or stdout."""

import codecs
import json
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from srgtool.errors import InputError

FilePath = str | os.PathLike[str]
STANDARD = "-"
_CONTENTS = "_srg_contents"  # in an output folder, the list of the files that were written
# Control characters, and the marks that reverse the direction of text.
_UNSAFE = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


def harmless(text: str) -> str:
    """`text` on one line, with anything that a terminal would act on spelt out."""
    return re.sub(_UNSAFE, lambda found: found[0].encode("unicode_escape").decode(), text)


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
        if sys.stdout is None:
            raise InputError("Cannot write to stdout: it is closed.")
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        # A device or a named pipe, such as /dev/null, is written to, never replaced.
        special = os.path.exists(path) and not os.path.isfile(path)
        special = special or os.fspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/"))
        with open(path, "ab") if special else _replacement(os.path.realpath(path)) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(path)}: {error.strerror or error}.") from None


@contextmanager
def open_output_folder(path: FilePath) -> Iterator[str]:
    """A hidden folder to write parts in, which becomes `path` only once all is written.

    It replaces an empty folder, or one that it wrote before, and never any other.
    """
    import shutil

    name, final = os.fspath(path), os.path.realpath(path)
    draft, old = _draft_name(final), _draft_name(final)
    try:
        _check_replaceable(final, name)
        os.mkdir(draft)
        yield draft
        with open(os.path.join(draft, _CONTENTS), "x") as contents:
            json.dump(sorted(_files_in(draft)), contents)
        with open(os.path.join(draft, "_SUCCESS"), "w"):
            pass
        _check_replaceable(final, name)
        with suppress(FileNotFoundError):
            shutil.copymode(final, draft)
            os.rename(final, old)
        os.rename(draft, final)
    except OSError as error:
        raise InputError(f"Cannot write {name}: {error.strerror or error}.") from None
    finally:
        if os.path.exists(old) and not os.path.exists(final):
            os.rename(old, final)
        for spare in (draft, old):
            shutil.rmtree(spare, ignore_errors=True)


def _check_replaceable(path: str, name: str) -> None:
    if os.path.isfile(path):
        raise InputError(f"Cannot write the folder {name}: it is a file.")
    ours = {"_SUCCESS"}
    with suppress(FileNotFoundError, ValueError), open(os.path.join(path, _CONTENTS)) as contents:
        ours.update(json.load(contents))
    if not ours.issuperset(_files_in(path)):
        raise InputError(
            f"Cannot write {name}: the folder holds files that srg did not write.",
            "Name a new folder, or remove this one.",
        )


def _files_in(folder: str) -> Iterator[str]:
    for parent, _, names in os.walk(folder):
        yield from (os.path.relpath(os.path.join(parent, name), folder) for name in names)


def _draft_name(path: str) -> str:
    folder, name = os.path.split(path)
    return os.path.join(folder, f".{name[:100]}.{os.urandom(6).hex()}.part")


def write_text(path: FilePath | None, text: str) -> None:
    with open_output(path) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))


@contextmanager
def _replacement(path: str) -> Iterator[BinaryIO]:
    draft = _draft_name(path)
    nameless = _nameless_file(os.path.dirname(path))
    try:
        with nameless or open(draft, "xb") as stream:
            with suppress(FileNotFoundError):
                mode = stat.S_IMODE(os.stat(path).st_mode)
                os.chmod(stream.fileno() if nameless else draft, mode)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            if nameless:
                _give_name(nameless, draft)
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


def _nameless_file(folder: str) -> BinaryIO | None:
    """Where the system has them, a file that vanishes with the process, even on `kill -9`."""
    try:
        return open(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "w+b")
    except (AttributeError, OSError):
        return None


def _give_name(stream: BinaryIO, path: str) -> None:
    number = stream.fileno()
    try:
        # Python follows the link only when given a folder, which an absolute path then ignores.
        os.link(f"/proc/self/fd/{number}", path, src_dir_fd=number)
    except OSError:
        import shutil

        stream.seek(0)
        with open(path, "xb") as copy:
            os.chmod(path, stat.S_IMODE(os.fstat(number).st_mode))
            shutil.copyfileobj(stream, copy)
            copy.flush()
            os.fsync(copy.fileno())
