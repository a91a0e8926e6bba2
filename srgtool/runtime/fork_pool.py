"""Runs tasks in forked processes, for work that threads would only slow down.

Small searches spend their time in the interpreter, whose lock threads must share. Forking is safe
only in a process whose threads are all known, so the `srg` program allows it and the library not.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from srgtool.errors import InputError

_allowed = False


def allow_forking() -> None:
    global _allowed
    _allowed = sys.platform == "linux"


def may_fork() -> bool:
    return _allowed


def forked_map(
    processes: int, task: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
) -> Iterator[Any]:
    """`task(shared, item)` for each item, in order. The children take the items in rotation.

    Each has a pipe of its own. The standard pools share one, and wait for ever if a child is
    killed while it sends a result.
    """
    import warnings
    from multiprocessing import get_context

    context, count = get_context("fork"), min(processes, len(items))
    children, pipes = [], []
    try:
        for first in range(count):
            reading, writing = context.Pipe(duplex=False)
            child = context.Process(target=_work, args=(task, shared, items[first::count], writing))
            with writing, warnings.catch_warnings():
                # The other threads are those of Arrow, which are idle and prepared for a fork.
                warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
                child.start()
            children.append(child)
            pipes.append(reading)
        for position in range(len(items)):
            yield _received(pipes[position % count])
    finally:
        for child in children:
            child.kill()
            child.join()


def _received(pipe: Any) -> Any:
    try:
        result, error = pipe.recv()
    except (EOFError, OSError):
        raise InputError(
            "A worker process was killed, probably for want of memory.", "Try --jobs 1."
        ) from None
    if error is not None:
        raise error
    return result


def _work(task: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any], pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        for item in items:
            pipe.send((task(shared, item), None))
    except Exception as error:
        pipe.send((None, error))


def _end_with_parent() -> None:
    from multiprocessing import parent_process

    parent = parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
