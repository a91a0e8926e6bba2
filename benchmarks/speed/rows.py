"""Each benchmark: a function from the bench to its lines of the table."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

from benchmarks.speed.loopback import loopback_cluster
from benchmarks.speed.report import Line, at_least, at_most
from benchmarks.speed.timing import BenchmarkError, Command, Timing, compare, run

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
CENSUS, MUSHROOM = ROOT / "data/census.csv", ROOT / "data/mushroom.csv"
WEKA = Path(os.environ.get("WEKA_JAR", "/usr/share/java/weka.jar"))
EVERY_ATTRIBUTE = (
    MUSHROOM, "--scheme", ROOT / "schemes/mushroom.yaml", "--class", "p", "--algorithm", "srg1",
    "--groups", "all", "--max-clauses", 4, "--min-precision", 1, "--min-coverage", 0,
)  # fmt: skip


@dataclass(frozen=True)
class Bench:
    folder: Path
    scale: float
    most_runs: int

    def srg(self, *arguments: object, keep: str | None = None) -> Command:
        command = Command((Path(sys.executable).with_name("srg"), *arguments), caches(self.folder))
        return replace(command, output=self.folder / keep) if keep else command

    def compare(self, *commands: Command) -> list[Timing]:
        return compare(*commands, most_runs=self.most_runs)

    def warm(self, command: Command) -> Command:
        """Run it once untimed, to compile whatever it needs."""
        run(command)
        return command

    def table(self, kind: str, name: str, *arguments: object) -> Path:
        path, generator = self.folder / name, HERE / "tables.py"
        if not path.exists() or path.stat().st_mtime < generator.stat().st_mtime:
            run(Command((sys.executable, generator, kind, path, *arguments)))
        return path

    def rows(self, full: int) -> int:
        return max(100, round(full * self.scale))

    def census_like(self) -> list[tuple[int, Path]]:
        sizes = self.rows(5_000_000), self.rows(500_000)
        return [(rows, self.table("census", f"census-{rows}.csv", rows, CENSUS)) for rows in sizes]

    def jrip(self, table: Path, target: str) -> Command:
        if not (shutil.which("java") and WEKA.exists()):
            raise BenchmarkError("JRip is missing. Install Debian's weka, or set WEKA_JAR.")
        arff = self.table("arff", f"{table.stem}.arff", table, target)
        # -v spares JRip the scoring of its training data.
        learner = ("weka.classifiers.rules.JRip", "-t", arff, "-no-cv", "-v")
        return Command(("java", "-cp", WEKA, *learner), output=self.folder / "jrip.txt")


def caches(folder: Path) -> dict[str, str]:
    return {name: str(folder / "cache") for name in ("SRG_CACHE_DIR", "NUMBA_CACHE_DIR")}


def peer(module: str, *arguments: object) -> Command:
    if find_spec(module) is None:
        raise BenchmarkError(f"The peer {module} is missing. Install the extra `bench`.")
    return Command((sys.executable, "-P", HERE / "peers.py", *arguments))


def _default_fit(
    bench: Bench, work: str, table: Path, target: str, positive: str, least: float
) -> Iterator[Line]:
    ours, jrip, other = bench.compare(
        bench.warm(bench.srg("fit", table, "--target", target)),
        bench.jrip(table, target),
        peer("wittgenstein", "wittgenstein", table, target, positive),
    )
    # Weka exits with 0 whatever goes wrong.
    if "Number of Rules" not in (bench.folder / "jrip.txt").read_text():
        raise BenchmarkError(f"JRip learnt no rules from {table.name}.")
    yield at_least(work, ours, f"JRip: {jrip}", jrip.seconds / ours.seconds, least)
    yield at_least("The same", "", f"wittgenstein: {other}", other.seconds / ours.seconds, None)


def census(bench: Bench) -> Iterator[Line]:
    return _default_fit(bench, "Default `fit`, census", CENSUS, "class", ">50K", 15)


def mushroom(bench: Bench) -> Iterator[Line]:
    return _default_fit(bench, "Default `fit`, mushroom", MUSHROOM, "class", "p", 1)


def optimal(bench: Bench) -> Iterator[Line]:
    fit = bench.warm(bench.srg("fit", *EVERY_ATTRIBUTE, "--strategy", "optimal", keep="rules.json"))
    ours, jrip = bench.compare(fit, bench.jrip(MUSHROOM, "class"))
    proof = json.loads(fit.output.read_text())["provenance"]
    if proof["status"] != "optimal":
        raise BenchmarkError(f"The selection ended with the status {proof['status']}.")
    work = f"All 22 mushroom attributes, up to 4 clauses a rule; {proof['clauses']} clauses, proven"
    yield at_most(work, ours, f"JRip: {jrip}", ours.seconds / jrip.seconds, 6)


def search(bench: Bench) -> Iterator[Line]:
    mine = bench.warm(bench.srg("mine", *EVERY_ATTRIBUTE, keep="pool.json"))
    eclat = replace(peer("fim", "eclat", MUSHROOM, "class", "p", 4), output=bench.folder / "eclat")
    ours, theirs = bench.compare(mine, eclat)
    summary = "import json, sys; print(json.dumps(json.load(open(sys.argv[1]))['search']))"
    run(Command((sys.executable, "-c", summary, mine.output), output=bench.folder / "search.json"))
    done = json.loads((bench.folder / "search.json").read_text())
    occurring, pure = map(int, eclat.output.read_text().split())
    yield at_most(
        "That search alone",
        f"{ours}; `=` and `≠`: tests {done['tested']:,} of {done['brute_force']:,} conjunctions",
        f"eclat: {theirs}; `=` only: lists {occurring:,}, {pure:,} of them pure",
        ours.seconds / theirs.seconds,
        None,
    )


def kernel(bench: Bench) -> Iterator[Line]:
    output = bench.folder / "kernel.json"
    arguments = (sys.executable, HERE / "kernel.py", 10 * bench.most_runs)
    run(Command(arguments, caches(bench.folder), output))
    rates = json.loads(output.read_text())
    bare, one, two = (f"{rates[name] / 1e9:,.0f} billion rows/s" for name in ("bare", "one", "two"))
    ratio = rates["one"] / rates["bare"]
    yield at_least("Counting kernel, one thread", one, f"bare numba loop: {bare}", ratio, 0.5)
    ratio = rates["two"] / rates["one"]
    beside = f"one thread; the bare loop gains {rates['bare speed-up']:.2f}×"
    yield at_least("Counting kernel, two threads", two, beside, ratio, 1.7)


def startup(bench: Bench) -> Iterator[Line]:
    rules = bench.warm(bench.srg("fit", MUSHROOM, "--target", "class", keep="rules.json")).output
    commands = {
        "`srg --help`": bench.srg("--help"),
        "`srg show`": bench.srg("show", rules),
        "`srg chains 6`": bench.srg("chains", 6),
    }
    bare, *timings = bench.compare(
        Command((sys.executable, "-c", "import click, numpy")), *map(bench.warm, commands.values())
    )
    for work, ours in zip(commands, timings, strict=True):
        yield at_most(work, ours, f"`import click, numpy`: {bare}", ours.seconds / bare.seconds, 2)


def scale(bench: Bench) -> Iterator[Line]:
    (many, large), (few, small) = bench.census_like()
    ours, tenth = bench.compare(bench.srg("fit", large), bench.warm(bench.srg("fit", small)))
    work = f"`fit`, {many:,} census-like rows"
    yield at_most(work, ours, f"{few:,} rows: {tenth}", ours.seconds / tenth.seconds, 12)
    yield Line("Its memory", "", "", f"{ours.peak / 1024:.2f} GiB", "≤ 2 GiB", ours.peak <= 2048)


def streaming(bench: Bench) -> Iterator[Line]:
    (many, large), (few, small) = bench.census_like()
    scheme = ("--scheme", ROOT / "schemes/census.yaml")
    rules = bench.warm(bench.srg("fit", CENSUS, keep="rules.json")).output
    commands = [bench.srg("encode", table, *scheme) for table in (large, small)]
    commands += [bench.srg("predict", rules, table) for table in (large, small)]
    arrow, *timings = bench.compare(peer("pyarrow", "pyarrow", large), *commands)
    for name, ours, tenth in (("encode", *timings[:2]), ("predict", *timings[2:])):
        work, beside = f"`{name}`, {many:,} rows", f"pyarrow's read and write: {arrow}"
        yield at_least(work, ours, beside, arrow.seconds / ours.seconds, 0.5)
        beside = f"{few:,} rows: {tenth}"
        yield at_most("Its memory", "", beside, ours.peak / tenth.peak, 1.2, of="memory")


def shapes(bench: Bench) -> Iterator[Line]:
    def fit(rows: int, attributes: int = 10, values: int = 10, classes: int = 2) -> Command:
        shape = (rows, attributes, values, classes)
        return bench.srg("fit", bench.table("shaped", f"{'x'.join(map(str, shape))}.csv", *shape))

    for name, full_rows, count in (
        ("attributes", 20_000, 1_000),
        ("values", 500_000, bench.rows(100_000)),
        ("classes", 50_000, 100),
    ):
        rows = bench.rows(full_rows)
        ours, tenth = bench.compare(
            fit(rows, **{name: count}), bench.warm(fit(rows, **{name: count // 10}))
        )
        work, beside = f"`fit`, {count:,} {name}, {rows:,} rows", f"{count // 10:,} {name}: {tenth}"
        yield at_most(work, ours, beside, ours.seconds / tenth.seconds, 10)


def compiling(bench: Bench) -> Iterator[Line]:
    for work, arguments in (
        ("First `fit` on census, which compiles", ("fit", CENSUS)),
        ("First search of all 22 attributes", ("mine", *EVERY_ATTRIBUTE)),
    ):
        with tempfile.TemporaryDirectory(dir=bench.folder) as empty:
            command = replace(bench.srg(*arguments), environment=caches(Path(empty)))
            first, second = run(command), run(command)
        yield Line(work, first, "the next run", f"{first.seconds - second.seconds:+.1f} s")


def cluster(bench: Bench) -> Iterator[Line]:
    if find_spec("distributed") is None:
        raise BenchmarkError("Dask is missing. Install the extra `cluster`.")
    works = {
        "`fit`, census": ("fit", CENSUS),
        "`cv --folds 10`, census": ("cv", CENSUS, "--folds", 10, "--format", "json"),
    }
    with (
        tempfile.TemporaryDirectory(dir=bench.folder) as folder,
        loopback_cluster(Path(folder), 2, caches(bench.folder)) as dask,
    ):
        for work, arguments in works.items():
            remote = bench.warm(bench.srg(*arguments, "--scheduler", dask.address, keep="remote"))
            local = bench.srg(*arguments, "--jobs", 2, keep="local")
            ours, threads = compare(remote, local, most_runs=min(3, bench.most_runs))
            if remote.output.read_bytes() != local.output.read_bytes():
                raise BenchmarkError(f"{work}: the cluster's output is not the local one.")
            result = f"{ours.seconds - threads.seconds:+.1f} s"
            yield Line(f"{work}, on two loopback workers", ours, f"`--jobs 2`: {threads}", result)


ROWS: dict[str, Callable[[Bench], Iterator[Line]]] = {
    row.__name__: row
    for row in (
        census, mushroom, optimal, search, kernel, startup, scale, streaming, shapes, compiling,
        cluster,
    )
}  # fmt: skip
