"""Where work runs, and for how long. Neither changes a result that finishes in time."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from dataclasses import dataclass, replace
from typing import TypeVar

from srgtool.option_checks import real, whole
from srgtool.runtime.fork_pool import forked_map, may_fork

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")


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
