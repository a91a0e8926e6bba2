"""Each benchmark: a function from the bench to its lines of the table."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from benchmarks.speed.bench import CENSUS, HERE, MUSHROOM, ROOT, Bench, caches, peer
from benchmarks.speed.large import parts, workers
from benchmarks.speed.loopback import loopback_cluster
from benchmarks.speed.report import AGAINST_RELEASE, Line, at_least, at_most
from benchmarks.speed.timing import BenchmarkError, Command, compare, run

FIRST_RELEASE, SUITE = "22d34a5", ROOT.parent / "shared/suite"
EVERY_ATTRIBUTE = (
    MUSHROOM, "--scheme", ROOT / "schemes/mushroom.yaml", "--class", "p", "--algorithm", "srg1",
    "--groups", "all", "--max-clauses", 4, "--min-precision", 1, "--min-coverage", 0,
)  # fmt: skip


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
    return _default_fit(bench, "Default `fit`, census", CENSUS, "class", ">50K", 20)


def mushroom(bench: Bench) -> Iterator[Line]:
    return _default_fit(bench, "Default `fit`, mushroom", MUSHROOM, "class", "p", 1)


def small(bench: Bench) -> Iterator[Line]:
    """Whole processes, whose start-up is most of their work."""
    sources = (ROOT, _first_release(bench))
    for source in sources:
        run(Command((sys.executable, "-m", "compileall", "-q", source / "srgtool")))
    for name in ("tae", "credit-g", "soybean"):
        if not (table := SUITE / f"{name}.csv").exists():
            raise BenchmarkError(f"There is no {table}.")
        fit = (sys.executable, "-P", "-m", "srgtool", "fit", table)
        commands = (Command(fit, caches(bench.folder) | {"PYTHONPATH": str(s)}) for s in sources)
        ours, theirs = (timing.processor_seconds for timing in bench.compare(*commands))
        work, beside = f"A small `fit`, {name}", f"{AGAINST_RELEASE}: {theirs:.3f} s"
        yield at_most(work, f"{ours:.3f} s", beside, ours / theirs, 1, of="CPU time")


def segments(bench: Bench) -> Iterator[Line]:
    flags = ("--target", "class", "--class", ">50K", "--max-clauses", 3, "--format", "json")
    own = bench.warm(bench.srg("segments", CENSUS, *flags, keep="segments.json"))
    theirs = bench.folder / "pysubgroup.json"
    # Its beam search is the same kind as ours, and Apriori is its quickest here.
    searches = ("BeamSearch", "Apriori")
    others = (peer("pysubgroup", "pysubgroup", CENSUS, "class", ">50K", 3, s) for s in searches)
    ours, *timings = bench.compare(own, *(replace(other, output=theirs) for other in others))
    for search, timing in zip(searches, timings, strict=True):
        work, beside = "`segments`, census, up to 3 tests", f"pysubgroup's {search}: {timing}"
        yield at_least(work, ours, beside, timing.seconds / ours.seconds, 5)
    last = theirs.read_text().splitlines()[-1]  # Apriori prints its progress too
    best = json.loads(own.output.read_text())["segments"][0], json.loads(last)
    yield Line(
        "The best of each", *(f"`{b['text']}`: {b['value']:.0%} of {b['rows']:,}" for b in best)
    )


def _first_release(bench: Bench) -> Path:
    folder = bench.folder / FIRST_RELEASE
    command = ("git", "-C", str(ROOT), "archive", FIRST_RELEASE, "srgtool")
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise BenchmarkError(f"This needs git, and a clone with commit {FIRST_RELEASE}.") from None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def scorecard(bench: Bench) -> Iterator[Line]:
    def card(table: Path) -> Command:
        return bench.srg("fit", table, "--model", "points")

    boosting = peer("lightgbm", "lightgbm", CENSUS, "class", ">50K")
    ours, theirs = bench.compare(bench.warm(card(CENSUS)), boosting)
    beside = f"pandas and 100 rounds of LightGBM: {theirs}"
    yield at_least("A scorecard, census", ours, beside, theirs.seconds / ours.seconds, 1)

    # The search sees every row of these, since a sample would flatter the larger.
    many, few, rows = bench.rows(250_000), bench.rows(25_000), bench.rows(20_000)
    large, tenth = (bench.table("census", f"census-{n}.csv", n, CENSUS) for n in (many, few))
    for work, beside, tables in (
        (f"{many:,} census-like rows", f"{few:,} rows", (large, tenth)),
        (
            f"1,000 attributes, {rows:,} rows",
            "100 attributes",
            (bench.shaped(rows, 1_000), bench.shaped(rows, 100)),
        ),
    ):
        ours, less = bench.compare(*map(card, tables))
        ratio = ours.seconds / less.seconds
        yield at_most(f"A scorecard, {work}", ours, f"{beside}: {less}", ratio, 10)
    yield Line("Its memory", "", "", f"{ours.peak:,.0f} MiB", "≤ 730 MiB", ours.peak <= 730)


def words(bench: Bench) -> Iterator[Line]:
    if not (table := SUITE.with_name("raw") / "app-reviews.csv").exists():
        raise BenchmarkError(f"There is no {table}.")
    card = bench.warm(bench.srg("fit", table, "--model", "points"))
    ours, theirs = bench.compare(card, peer("lightgbm", "words", table, "Positive", "reviewText"))
    beside = f"CountVectorizer and 100 rounds of LightGBM: {theirs}"
    yield at_least("A scorecard, 5,000 reviews", ours, beside, theirs.seconds / ours.seconds, 1)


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
    yield at_least("Counting kernel, one thread", one, f"bare numba loop: {bare}", ratio, 0.95)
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
    (many, large), (few, lesser) = bench.census_like()
    ours, tenth = bench.compare(bench.srg("fit", large), bench.warm(bench.srg("fit", lesser)))
    work = f"`fit`, {many:,} census-like rows"
    yield at_most(work, ours, f"{few:,} rows: {tenth}", ours.seconds / tenth.seconds, 12)
    yield Line("Its memory", "", "", f"{ours.peak / 1024:.2f} GiB", "≤ 2 GiB", ours.peak <= 2048)


def streaming(bench: Bench) -> Iterator[Line]:
    (many, large), (few, lesser) = bench.census_like()
    scheme = ("--scheme", ROOT / "schemes/census.yaml")
    rules = bench.warm(bench.srg("fit", CENSUS, keep="rules.json")).output
    commands = [bench.srg("encode", table, *scheme) for table in (large, lesser)]
    commands += [bench.srg("predict", rules, table) for table in (large, lesser)]
    arrow, *timings = bench.compare(peer("pyarrow", "pyarrow", large), *commands)
    for name, ours, tenth in (("encode", *timings[:2]), ("predict", *timings[2:])):
        work, beside = f"`{name}`, {many:,} rows", f"pyarrow's read and write: {arrow}"
        yield at_least(work, ours, beside, arrow.seconds / ours.seconds, 0.5)
        beside = f"{few:,} rows: {tenth}"
        yield at_most("Its memory", "", beside, ours.peak / tenth.peak, 1.2, of="memory")


def shapes(bench: Bench) -> Iterator[Line]:
    def fit(rows: int, **shape: int) -> Command:
        return bench.srg("fit", bench.shaped(rows, **shape))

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
        census, mushroom, small, scorecard, words, segments, optimal, search, kernel, startup,
        scale, parts, streaming, shapes, compiling, workers, cluster,
    )
}  # fmt: skip
