"""Files and folders that are written out of sight, and take their places once they are whole."""

import json
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from srgtool.errors import InputError

_CONTENTS = "_srg_contents"  # in an output folder, the list of the files that were written


class Draft:
    def __init__(self, name: str) -> None:
        self.name, self.path = name, os.path.realpath(name)
        self.hidden = _draft_name(self.path)
        self.nameless = _nameless_file(os.path.dirname(self.path))
        self.stream = self.nameless or open(self.hidden, "xb")  # noqa: SIM115
        _inherit(self.path, self.stream.fileno() if self.nameless else self.hidden)

    def discard(self) -> None:
        close_quietly(self.stream)
        with suppress(FileNotFoundError):
            os.unlink(self.hidden)


def publish(drafts: list[Draft]) -> None:
    """Whatever may fail is done for all of them before any takes its place."""
    for draft in drafts:
        with write_faults(draft.name), draft.stream:
            draft.stream.flush()
            os.fsync(draft.stream.fileno())
            if draft.nameless:
                _give_name(draft.nameless, draft.hidden)
    for draft in drafts:
        with write_faults(draft.name):
            os.replace(draft.hidden, draft.path)


@contextmanager
def replacement(name: str) -> Iterator[BinaryIO]:
    """A file that takes the place of `name` at the end of the block."""
    draft = Draft(name)
    try:
        yield draft.stream
        publish([draft])
    finally:
        draft.discard()


def _inherit(old: str | int, new: str | int) -> None:
    """The group, the owner and the mode, as far as this user may set them."""
    with suppress(FileNotFoundError):
        status = os.stat(old)
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError, AttributeError):
                os.chown(new, owner, group)
        os.chmod(new, stat.S_IMODE(status.st_mode))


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
            _inherit(number, path)
            shutil.copyfileobj(stream, copy)
            copy.flush()
            os.fsync(copy.fileno())


@contextmanager
def folder_draft(name: str) -> Iterator[str]:
    """A hidden folder to write parts in, which becomes `name` only once all is written.

    It replaces an empty folder, or one that it wrote before, and never any other.
    """
    import shutil

    final = os.path.realpath(name)
    draft, old = _draft_name(final), _draft_name(final)
    try:
        _check_replaceable(final, name)
        os.mkdir(draft)
        yield draft
        with open(os.path.join(draft, _CONTENTS), "x") as contents:
            json.dump(sorted(files_in(draft)), contents)
        with open(os.path.join(draft, "_SUCCESS"), "w"):
            pass
        _check_replaceable(final, name)
        with suppress(FileNotFoundError):
            _inherit(final, draft)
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
    if not ours.issuperset(files_in(path)):
        raise InputError(
            f"Cannot write {name}: the folder holds files that srg did not write.",
            "Name a new folder, or remove this one.",
        )


def files_in(folder: str) -> Iterator[str]:
    for parent, _, names in os.walk(folder):
        yield from (os.path.relpath(os.path.join(parent, name), folder) for name in names)


def _draft_name(path: str) -> str:
    folder, name = os.path.split(path)
    return os.path.join(folder, f".{name[:100]}.{os.urandom(6).hex()}.part")


@contextmanager
def write_faults(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {name}: {error.strerror or error}.") from None


def close_quietly(stream: BinaryIO) -> None:
    """What it could not flush has been reported."""
    with suppress(OSError):
        stream.close()
