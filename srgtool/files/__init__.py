"""The one place that opens inputs and outputs. `-` is stdin or stdout.

It keeps three promises for every command, which runs inside `one_run`:

- No output replaces an input (`_Run.check_apart`).
- A command that succeeds wrote every output whole, from inputs that did not change (`unchanged`),
  and one that fails replaces no file (`one_run`).
- A failure reaches the next srg in a pipe (`_Run.mark_failure` and `_Piped`).
"""

import codecs
import io
import os
import re
import stat
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, BinaryIO, cast

from srgtool.errors import InputError, SrgError, UsageError
from srgtool.files.drafts import (
    Draft,
    close_quietly,
    files_in,
    folder_draft,
    publish,
    replacement,
    write_faults,
)

FilePath = str | os.PathLike[str]
Stamp = tuple[int, int, int]  # a file's number, size and time of change
STANDARD = "-"
# Ends the output of a command that failed. The open quote stops other readers of CSV too.
_FAILED = b'\n"srg failed here, so this output is not whole.\n'
# A killed command can write nothing more. But both ends of a pipe see its mode, so the writer sets
# this bit, which means nothing for a pipe, and clears it once it has succeeded.
_UNFINISHED = stat.S_IXUSR
_BLOCK = 1 << 20
_MOST_LINKS = 40
# Control characters, and the marks that reverse the direction of text.
_UNSAFE = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


def harmless(text: str) -> str:
    """`text` on one line, with anything that a terminal would act on spelt out."""
    if text.isprintable():
        return text
    return re.sub(_UNSAFE, lambda found: found[0].encode("unicode_escape").decode(), text)


def source_name(path: FilePath) -> str:
    """What messages call this input."""
    return "stdin" if path == STANDARD else os.fspath(path)


def empty_input(path: FilePath) -> InputError:
    if path == STANDARD:
        return InputError("stdin is empty.", "The step before this one probably failed.")
    return InputError(f"{source_name(path)} is empty.")


class _Run:
    """What one command reads and writes. Files go by device and number, whatever their names."""

    def __init__(self) -> None:
        self.inputs: dict[tuple[int, int], str] = {}
        self.replaced: set[tuple[int, int]] = set()
        self.rewritten: set[tuple[int, int]] = set()
        self.stamps: dict[str, Stamp | None] = {}
        self.has_files = False  # to write
        self.drafts: list[Draft] = []
        self.folders: tuple[str, ...] = ()  # drafts too, in which files appear at once
        self.stdin: _Piped | None = None
        self.closing = ExitStack()  # pipes stay open to the end, since the command may yet fail
        # The streams that it has begun to write, with the old mode of each pipe that it marked.
        self.streams: dict[BinaryIO, int | None] = {}

    def check_apart(self) -> None:
        for file in self.replaced - self.rewritten:
            if file in self.inputs:
                raise UsageError(
                    f"That would write over {self.inputs[file]}, which the command reads.",
                    "Give the output another name.",
                )

    def draft(self, name: str) -> BinaryIO:
        if any(other.path == os.path.realpath(name) for other in self.drafts):
            raise UsageError(f"Two outputs are the same file, {name}.")
        self.drafts.append(draft := Draft(name))
        self.closing.callback(draft.discard)
        return draft.stream

    def begin(self, stream: BinaryIO) -> None:
        self.streams[stream] = None
        if (mode := _pipe_mode(stream)) is not None and not mode & _UNFINISHED:
            with suppress(OSError):
                os.fchmod(stream.fileno(), mode | _UNFINISHED)
                self.streams[stream] = mode

    def mark_failure(self) -> None:
        """With nothing written there is no need: the next step refuses an empty input."""
        for stream in self.streams:
            # Ctrl-C must not wait for a reader that has stopped reading. Its pipe has the mark.
            with suppress(OSError, ValueError):
                if not stream.isatty() and _has_room(stream):
                    stream.write(_FAILED)
                    stream.flush()


_run: _Run | None = None


@contextmanager
def one_run() -> Iterator[None]:
    """A command. Its files take their places together at the end, if nothing has failed."""
    global _run
    _run = run = _Run()
    try:
        if status := _status_of(sys.stdout):
            run.replaced.add((status.st_dev, status.st_ino))
        yield
        while run.stdin is not None and run.stdin.read(_BLOCK):
            pass  # the step before may yet fail
        publish(run.drafts)
        for stream, mode in run.streams.items():
            if mode is not None:
                os.fchmod(stream.fileno(), mode)
    except BaseException:
        run.mark_failure()
        raise
    finally:
        _run = None
        run.closing.close()


def expect_output(path: FilePath) -> None:
    """Name an output early, so that a clash with an input is refused before the work."""
    if _run is None or _is_stdout(path):
        return
    _run.has_files = True
    inside = (os.path.join(path, name) for name in files_in(os.fspath(path)))
    _run.replaced.update(filter(None, map(_identity, [path, *inside])))
    _run.check_apart()


def may_rewrite(output: FilePath | None, source: FilePath | None) -> None:
    """Allow `output` to be the input `source`, of which it is a new version of the same kind."""
    if _run is not None and output and source and (file := _identity(output)):
        _run.rewritten |= {file} & {_identity(source)}


def _identity(path: FilePath) -> tuple[int, int] | None:
    status = _status_of(sys.stdin if path == STANDARD else path)
    return status and (status.st_dev, status.st_ino)


def _status_of(file: Any) -> os.stat_result | None:
    """Of a path or a stream, if it is a regular file."""
    try:
        status = os.stat(file if isinstance(file, str | os.PathLike) else file.fileno())
    except (OSError, ValueError, AttributeError):
        return None
    return status if stat.S_ISREG(status.st_mode) else None


def stamp_of(file: Any, name: str) -> Stamp | None:
    """What tells whether an input has changed. The command counts it among its inputs."""
    if (status := _status_of(file)) is None:
        return None
    if _run is not None and (status.st_dev, status.st_ino) not in _run.inputs:
        _run.inputs[status.st_dev, status.st_ino] = name
        _run.check_apart()
    return status.st_ino, status.st_size, status.st_mtime_ns


@contextmanager
def unchanged(stamps: Mapping[str, Stamp | None], stream: BinaryIO | None = None) -> Iterator[None]:
    """Stop if one of these files changes while it is read, by its name or from `stream`."""

    def check() -> None:
        for name, stamp in stamps.items():
            if stamp is not None and stamp_of(stream or name, name) != stamp:
                raise InputError(
                    f"{name} changed while it was being read.",
                    "Run the command again once the file is whole, or on a copy.",
                ) from None

    try:
        yield
    except SrgError:
        check()  # the change explains the fault better
        raise
    check()


@contextmanager
def open_input(path: FilePath) -> Iterator[BinaryIO]:
    name = source_name(path)
    stream: BinaryIO
    with ExitStack() as stack:
        if path != STANDARD:
            try:
                stream = stack.enter_context(open(path, "rb"))
            except OSError as error:
                raise InputError(f"Cannot read {name}: {error.strerror}.") from None
        elif sys.stdin is None or sys.stdin.isatty():
            raise InputError("There is no input.", "Name a file, or pipe one in.")
        else:
            stream = sys.stdin.buffer
        stamp = stamp_of(stream, name)
        stack.enter_context(
            unchanged({name: _run.stamps.setdefault(name, stamp) if _run else stamp}, stream)
        )
        if stream.seekable():
            start = stream.tell()
            stream.seek(max(0, (stamp[1] if stamp else stream.seek(0, os.SEEK_END)) - len(_FAILED)))
            if stream.read(len(_FAILED)) == _FAILED:
                raise _failed_upstream(name)
            stream.seek(start)
            yield stream
        else:
            piped = _Piped(stream, name)
            if _run is not None and path == STANDARD:
                _run.stdin = piped
            yield cast(BinaryIO, piped)


class _Piped(io.BufferedIOBase):
    """A pipe, whose end is an error if the srg that wrote to it failed."""

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self._stream, self._name, self._tail = stream, name, b""

    def read(self, size: int | None = -1, /) -> bytes:
        data = self._stream.read(-1 if size is None else size)
        self._tail = (self._tail + data[-len(_FAILED) :])[-len(_FAILED) :]
        is_cut = len(data) != size and (_pipe_mode(self._stream) or 0) & _UNFINISHED
        if is_cut or self._tail == _FAILED:
            raise _failed_upstream(self._name)
        return data


def _failed_upstream(name: str) -> InputError:
    return InputError(f"{name} is not whole: the srg command that wrote it failed.")


def _pipe_mode(stream: Any) -> int | None:
    """Only of a pipe without a name, since the mode of any other outlives the command."""
    with suppress(OSError, ValueError):
        if os.readlink(f"/proc/self/fd/{stream.fileno()}").startswith("pipe:"):
            return stat.S_IMODE(os.fstat(stream.fileno()).st_mode)
    return None


def _has_room(stream: Any) -> bool:
    from select import select

    return _pipe_mode(stream) is None or bool(select([], [stream], [], 1)[1])


def read_text(path: FilePath, what: str, limit: int) -> str:
    """The text of a scheme, rule or group file: UTF-8, or UTF-16 or UTF-32 with its mark."""
    name = source_name(path)
    data = bytearray()
    with open_input(path) as stream:
        while block := stream.read(_BLOCK):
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
    if path is None or _is_stdout(path):
        if sys.stdout is None:
            raise InputError("Cannot write to stdout: it is closed.")
        with _Output(sys.stdout.buffer, None, direct=True) as output:
            yield cast(BinaryIO, output)
        return
    name = os.fspath(path)
    expect_output(path)
    # A device or a named pipe, such as /dev/null, is written to, never replaced.
    direct = bool(_descriptor(name)) or (os.path.exists(path) and not os.path.isfile(path))
    stream: BinaryIO
    with ExitStack() as stack:
        with write_faults(name):
            if direct:
                stream = open(path, "ab")  # noqa: SIM115
                (_run.closing if _run else stack).callback(close_quietly, stream)
            elif _run is None or name.startswith(_run.folders):
                stream = stack.enter_context(replacement(name))
            else:
                stream = _run.draft(name)
        yield cast(BinaryIO, stack.enter_context(_Output(stream, name, direct)))


class _Output(io.BufferedIOBase):
    """Names the output in any fault. Without a name it is stdout, whose reader may leave early."""

    def __init__(self, stream: BinaryIO, name: str | None, direct: bool) -> None:
        self._stream, self._name, self._direct, self._written = stream, name, direct, 0

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._stream.isatty()

    def tell(self) -> int:
        return self._written

    def write(self, data: Any, /) -> int:
        if self._direct and _run is not None and self._stream not in _run.streams:
            _run.begin(self._stream)
        size = memoryview(data).nbytes
        self._written += size
        try:
            self._stream.write(data)
        except OSError as error:
            self._fail(error)
        return size

    def __exit__(self, kind: Any, *_: Any) -> None:
        try:
            if kind is None:
                self._stream.flush()
        except OSError as error:
            self._fail(error)

    def _fail(self, error: OSError) -> None:
        if self._name is None and isinstance(error, BrokenPipeError):
            if _run is not None and _run.has_files:
                return  # they must still be written
            raise error
        with write_faults(self._name or "to stdout"):
            raise error


def _is_stdout(path: FilePath) -> bool:
    return path == STANDARD or _descriptor(os.fspath(path)) in (
        "/dev/fd/1",
        f"/proc/{os.getpid()}/fd/1",
    )


def _descriptor(path: str) -> str | None:
    """The open file that a path such as /dev/stderr or /proc/self/fd/1 stands for."""
    for _ in range(_MOST_LINKS):
        folder = os.path.realpath(os.path.dirname(path))
        path = os.path.join(re.sub(r"^(/proc/\d+)/task/\d+", r"\1", folder), os.path.basename(path))
        if re.fullmatch(r"/(dev|proc/\d+)/fd/\d+", path):
            return path
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


@contextmanager
def open_output_folder(path: FilePath) -> Iterator[str]:
    """A hidden folder to write parts in, which becomes `path` only once all is written."""
    expect_output(path)
    with folder_draft(os.fspath(path)) as draft:
        if _run is not None:
            _run.folders += (draft,)
        yield draft


def write_text(path: FilePath | None, text: str) -> None:
    with open_output(path) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))
