"""Time srg beside its peers, and write the results as a Markdown table."""

import argparse
import sys
from pathlib import Path

from benchmarks.speed.bench import ROOT, Bench
from benchmarks.speed.report import Line, markdown
from benchmarks.speed.rows import ROWS
from benchmarks.speed.timing import MOST_RUNS, BenchmarkError


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; default all")
    parser.add_argument("--scale", type=float, default=1, help="share of a generated table's rows")
    parser.add_argument("--runs", type=int, default=MOST_RUNS, help="most runs of one command")
    parser.add_argument("--folder", type=Path, default=ROOT / "build", help="default: build")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; choose from {', '.join(ROWS)}")
    if arguments.runs < 1 or not arguments.scale > 0:
        parser.error("--runs and --scale must be above 0")

    bench = Bench(arguments.folder.resolve() / "bench", arguments.scale, arguments.runs)
    bench.folder.mkdir(parents=True, exist_ok=True)
    lines, failed = [], False
    for name in arguments.rows or ROWS:
        print(f"{name}…", file=sys.stderr)
        try:
            lines += ROWS[name](bench)
        except BenchmarkError as error:
            print(error, file=sys.stderr)
            lines.append(Line(name, "failed", met=False))
            failed = True
    table = markdown(lines, arguments.scale)
    # A part of the table must not pass for the whole.
    whole = not arguments.rows and arguments.scale == 1
    (arguments.folder / ("bench.md" if whole else "bench-part.md")).write_text(table, "utf-8")
    print(table, end="")
    return int(failed)


sys.exit(main())
