"""The benchmarks on a folder of Parquet parts that srg does not hold in memory."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from benchmarks.speed.bench import CENSUS, Bench, caches, peer
from benchmarks.speed.loopback import loopback_cluster
from benchmarks.speed.report import Line, at_most
from benchmarks.speed.timing import BenchmarkError, Command, Timing, run

ROWS, PARTS, SAMPLE_ROWS = 20_000_000, 40, 250_000
WORKER_MIB = 640


def parts(bench: Bench) -> Iterator[Line]:
    many, few = bench.rows(ROWS), bench.rows(ROWS // 10)
    large, tenth = _folder(bench, many, PARTS), _folder(bench, few, PARTS // 10)
    sample = bench.warm(bench.srg("fit", _folder(bench, min(many, SAMPLE_ROWS), 1)))
    fits = _fit(bench, large, "large.json"), _fit(bench, tenth, "tenth.json")
    scan, alone, *fitted = bench.compare(peer("pyarrow", "scan", large), sample, *fits)
    scored = bench.compare(*(_eval(bench, fits[0].output, f, "scores") for f in (large, tenth)))
    for name, (ours, less) in (("fit", fitted), ("eval", scored)):
        work = f"`{name}`, {many:,} census-like rows in {PARTS} Parquet parts"
        beside = f"{few:,} rows in {PARTS // 10}: {less}"
        yield at_most(work, ours, beside, ours.seconds / less.seconds, 10)
        ratio = ours.peak / less.peak
        met = ratio <= 1.3 and ours.peak < 1024
        yield Line("Its memory", "", "", f"{ratio:.2f}× the memory", "≤ 1.3×, < 1 GiB", met)
        if name == "fit":
            beside = f"pyarrow's scan: {scan}; a `fit` of {SAMPLE_ROWS:,} rows: {alone}"
            scans = (ours.seconds - alone.seconds) / scan.seconds
            result = f"that `fit` and {scans:.2f} scans"
            yield Line("The same", "", beside, result, "≤ 3 scans", scans <= 3)


def workers(bench: Bench) -> Iterator[Line]:
    if find_spec("distributed") is None:
        raise BenchmarkError("Dask is missing. Install the extra `cluster`.")
    rows = bench.rows(ROWS)
    large = _folder(bench, rows, PARTS)
    model = bench.warm(_fit(bench, large, "local.json")).output
    scores = bench.warm(_eval(bench, model, large, "local-scores")).output
    timings: list[list[Timing]] = []
    with (
        tempfile.TemporaryDirectory(dir=bench.folder) as folder,
        loopback_cluster(Path(folder), 0, caches(bench.folder)) as dask,
    ):
        remote = ("--scheduler", dask.address)
        commands = {
            model: _fit(bench, large, "remote.json", *remote),
            scores: _eval(bench, model, large, "remote-scores", *remote),
        }
        for _ in range(2):
            dask.start_workers(1, WORKER_MIB)
            # Each worker imports srg in its first task.
            run(bench.srg("eval", model, _folder(bench, rows // 10, PARTS // 10), *remote))
            timings.append([run(command) for command in commands.values()])
            if any(local.read_bytes() != c.output.read_bytes() for local, c in commands.items()):
                raise BenchmarkError("The cluster's output is not the local one.")
        if any(process.poll() is not None for process in dask.processes):
            raise BenchmarkError("A worker died.")
        peak = max(_peak(process.pid) for process in dask.processes[1:])
    for name, one, two in zip(("fit", "eval"), *timings, strict=True):
        work = f"`{name}`, {rows:,} rows, on two loopback workers"
        ours = f"{two}; {two.processor_seconds:.1f} s of it is the client's work"
        result = f"{one.seconds / two.seconds:.2f}× as fast"
        yield Line(work, ours, f"one worker: {one}", result, "client < 500 MiB", two.peak < 500)
    table = replace(peer("pyarrow", "scan", large), output=bench.folder / "size")
    run(table)
    size = int(table.output.read_text()) >> 20
    ours, beside = f"{peak:,} MiB, capped at {WORKER_MIB}", f"the table in Arrow: {size:,} MiB"
    result = f"{peak / size:.2f}× the memory"
    yield Line("A worker's memory", ours, beside, result, "cap < table", size > WORKER_MIB)


def _folder(bench: Bench, rows: int, count: int) -> Path:
    return bench.table("parts", f"parts-{rows}-{count}", rows, CENSUS, count)


def _fit(bench: Bench, folder: Path, keep: str, *options: str) -> Command:
    return bench.srg("fit", folder, *options, keep=keep)


def _eval(bench: Bench, model: Path, folder: Path, keep: str, *options: str) -> Command:
    return bench.srg("eval", model, folder, "--format", "json", *options, keep=keep)


def _peak(pid: int) -> int:
    """In MiB, of a process that is still running."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    assert found is not None
    return int(found[1]) >> 10
