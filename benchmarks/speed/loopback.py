"""A real Dask scheduler and workers on this machine's loopback, for benchmarks and tests."""

import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

# Dask opens a web port even with no dashboard, and on every interface unless told otherwise.
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_START_SECONDS = 90


@dataclass
class Cluster:
    folder: Path
    environment: Mapping[str, str]
    address: str = ""
    processes: list[subprocess.Popen[bytes]] = field(default_factory=list)  # the scheduler first

    def start_scheduler(self) -> None:
        file = self.folder / "scheduler.json"
        self._start("scheduler", "--port", "0", "--scheduler-file", str(file))
        self._wait(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start_workers(self, count: int, most_mib: int | None = None) -> None:
        """With no nanny a worker is one process, and stays dead if it is killed.

        Dask's own memory limit only pauses such a worker, so `most_mib` is Linux's limit.
        """
        options = ("--no-nanny", "--nthreads", "1", "--local-directory", str(self.folder))
        logs = [self._start("worker", self.address, *options) for _ in range(count)]
        for process in self.processes[-count:] if most_mib else ():
            resource.prlimit(process.pid, resource.RLIMIT_DATA, (most_mib << 20,) * 2)
        self._wait(lambda: all("Registered to" in log.read_text() for log in logs))

    def _start(self, *arguments: str) -> Path:
        log = self.folder / f"{len(self.processes)}.log"
        with open(log, "wb") as stream:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *_LOOPBACK],
                stdin=subprocess.DEVNULL,
                stdout=stream,
                stderr=stream,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1", **self.environment},
            )
        self.processes.append(process)
        return log

    def _wait(self, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not ready():
            if time.monotonic() > deadline or self.processes[-1].poll() is not None:
                log = self.folder / f"{len(self.processes) - 1}.log"
                raise RuntimeError(f"Dask did not start:\n{log.read_text()}")
            time.sleep(0.05)


@contextmanager
def loopback_cluster(
    folder: Path, workers: int, environment: Mapping[str, str] | None = None
) -> Iterator[Cluster]:
    cluster = Cluster(folder, environment or {})
    try:
        cluster.start_scheduler()
        cluster.start_workers(workers)
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()
