"""Times whole processes.

Linux counts a parent's memory into its child's peak, so the process that imports this stays small:
tables are generated, and kernels timed, in processes of their own.
"""

import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

MOST_RUNS = 11
SECONDS_A_COMMAND = 8.0


class BenchmarkError(Exception):
    pass


@dataclass(frozen=True)
class Command:
    arguments: Sequence[object]
    environment: Mapping[str, str] = field(default_factory=dict)
    output: Path = Path(os.devnull)


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak: float  # MiB
    processor_seconds: float

    def __str__(self) -> str:
        seconds = f"{self.seconds:.{3 if self.seconds < 1 else 2 if self.seconds < 10 else 1}f}"
        return f"{seconds} s, {self.peak:,.0f} MiB"


def run(command: Command) -> Timing:
    arguments = [str(argument) for argument in command.arguments]
    environment = {**os.environ, **command.environment}
    with open(command.output, "wb") as output, tempfile.TemporaryFile() as messages:
        started = time.perf_counter()
        process = subprocess.Popen(
            arguments, stdin=subprocess.DEVNULL, stdout=output, stderr=messages, env=environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            messages.seek(0)
            said = messages.read().decode(errors="replace")[-2000:]
            raise BenchmarkError(f"{shlex.join(arguments)} failed:\n{said}")
    peak = usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))
    return Timing(seconds, peak, usage.ru_utime + usage.ru_stime)


def compare(*commands: Command, most_runs: int = MOST_RUNS) -> list[Timing]:
    """Each command's median time and highest peak. They take turns, so a slow spell hits all."""
    runs: list[list[Timing]] = [[] for _ in commands]
    for _ in range(most_runs):
        for command, timings in zip(commands, runs, strict=True):
            if sum(timing.seconds for timing in timings) < SECONDS_A_COMMAND:
                timings.append(run(command))
    return [
        Timing(
            statistics.median(t.seconds for t in timings),
            max(t.peak for t in timings),
            statistics.median(t.processor_seconds for t in timings),
        )
        for timings in runs
    ]
