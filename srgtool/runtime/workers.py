"""Where work runs, and for how long. Neither changes a result that finishes in time."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from srgtool.errors import InputError
from srgtool.option_checks import real, whole

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
_allowed = False


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None  # threads; None: one a core
    scheduler: str | None = None  # the address of a Dask scheduler
    deadline: float | None = None  # seconds since the epoch, so that other machines can read it

    def __post_init__(self) -> None:
        if self.jobs is not None:
            object.__setattr__(self, "jobs", whole("jobs", self.jobs, 1))

    @property
    def threads(self) -> int:
        return self.jobs or available_cores()

    @property
    def seconds_left(self) -> float:
        return float("inf") if self.deadline is None else max(0.0, self.deadline - time.time())

    @property
    def expired(self) -> bool:
        return self.seconds_left == 0

    def within(self, seconds: float | None) -> "Workers":
        """The same workers with a time limit that starts now."""
        if seconds is None:
            return self
        return replace(self, deadline=time.time() + real("time_limit", seconds))

    def alone(self) -> "Workers":
        """For the work inside one task: a single thread, and the same deadline."""
        return Workers(1, None, self.deadline)

    def connected(self) -> "Workers":
        """These workers, once their scheduler answers, so a wrong address fails before any work."""
        if self.scheduler is not None:
            from srgtool.runtime.cluster import connect

            connect(self.scheduler)
        return self

    @property
    def processes(self) -> int:
        """How many tasks of `map_apart` run at once, as far as this machine knows."""
        return self.threads if self.scheduler is not None or may_fork() else 1

    def map_apart(
        self, task: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> Iterator[Result]:
        """Like `map`, for long tasks that hold the interpreter's lock: never on threads."""
        if self.scheduler is None and self.processes > 1:
            return forked_map(self.processes, task, shared, items)
        return replace(self, jobs=1).map(task, shared, items)

    def map(
        self,
        task: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Sequence[Item],
        reading: bool = False,
    ) -> Iterator[Result]:
        """`task(shared, item)` for each item, in order.

        `task` is a module-level function without side effects, and `shared` can be pickled: a
        cluster sends it to each worker once, and repeats the tasks of a worker that dies. `reading`
        tasks go there even alone, and here they do not run far ahead of their large results.
        """
        if self.scheduler is not None and (reading or len(items) > 1):
            from srgtool.runtime.cluster import cluster_map

            yield from cluster_map(self.scheduler, task, shared, items)
            return
        if self.threads == 1 or len(items) < 2:
            yield from (task(shared, item) for item in items)
            return
        from concurrent.futures import Future, ThreadPoolExecutor

        # A thread starts with an empty context, and would say the notes that its caller muted.
        context = copy_context()
        pool = ThreadPoolExecutor(self.threads)
        pending: deque[Future[Result]] = deque()
        try:
            for item in items:
                pending.append(pool.submit(context.copy().run, task, shared, item))
                if reading and len(pending) > 2 * self.threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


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
