"""Notes and progress from the library, which never writes to the terminal itself.

Notes go to the `srgtool` logger. The commands print them on stderr.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Remark = tuple[int, str]  # a level of logging, and the text
Advance = Callable[[int], None]
Meter = Callable[[str, int | None], AbstractContextManager[Advance]]

logger = logging.getLogger("srgtool")
_meter: ContextVar[Meter | None] = ContextVar("meter", default=None)
_muted: ContextVar[bool] = ContextVar("muted", default=False)
_kept: ContextVar[list[Remark] | None] = ContextVar("kept", default=None)


def note(text: str) -> None:
    """Say what was decided or done on the user's behalf. `--quiet` hides it."""
    _say(logging.INFO, text)


def warn(text: str) -> None:
    """Say that the result may not be what the user expects. `--quiet` keeps it."""
    _say(logging.WARNING, text)


def _say(level: int, text: str) -> None:
    if _muted.get():
        return
    if (kept := _kept.get()) is None:
        logger.log(level, "%s", text)
    else:
        kept.append((level, text))


def say_all(remarks: Iterable[Remark], said: set[Remark]) -> None:
    """Those that are not among `said`, which they join."""
    for remark in remarks:
        if remark not in said:
            said.add(remark)
            _say(*remark)


def shown() -> bool:
    """Whether anyone sees notes, so that one that takes work is worth it."""
    return not _muted.get() and logger.isEnabledFor(logging.INFO)


def progress(label: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """A context for long work. It yields a function to call with each number of steps done."""
    meter = _meter.get()
    if meter is None or _muted.get():
        return nullcontext(lambda steps: None)
    return meter(label, total)


def set_meter(meter: Meter | None) -> None:
    _meter.set(meter)


@contextmanager
def muted() -> Iterator[None]:
    """Silence work that repeats, such as the folds of a cross-validation."""
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)


@contextmanager
def collected(remarks: list[Remark]) -> Iterator[None]:
    """Keep notes for `say_all`, so that those of work done elsewhere come in a fixed order."""
    kept, silent = _kept.set(remarks), _muted.set(False)
    try:
        yield
    finally:
        _muted.reset(silent)
        _kept.reset(kept)
