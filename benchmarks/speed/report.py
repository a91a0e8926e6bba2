"""The table of results. As a script, it copies that table into a page of the docs."""

import os
import platform
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

_PACKAGES = (
    "numpy",
    "numba",
    "pyarrow",
    "highspy",
    "distributed",
    "lightgbm",
    "wittgenstein",
    "pyfim",
    "pysubgroup",
)
AGAINST_RELEASE = "srg 0.1.0"
_MARKED = re.compile(r"(?<=<!-- bench -->\n).*?(?=<!-- /bench -->)", re.DOTALL)
_LAST_TWO_CELLS = re.compile(r"(?<=\|)(?:[^|\n]*\|){2}$", re.MULTILINE)


@dataclass(frozen=True)
class Line:
    work: str
    ours: object
    beside: object = ""
    result: str = ""
    target: str = ""
    met: bool | None = None


def at_least(work: str, ours: object, beside: object, ratio: float, least: float | None) -> Line:
    """A line whose ratio is their time over ours."""
    result = f"{ratio:.2f}× as fast" if ratio < 10 else f"{ratio:.1f}× as fast"
    if least is None:
        return Line(work, ours, beside, result)
    return Line(work, ours, beside, result, f"≥ {least:g}×", ratio >= least)


def at_most(
    work: str, ours: object, beside: object, ratio: float, most: float | None, of: str = "time"
) -> Line:
    """A line whose ratio is our cost over theirs."""
    result = f"{ratio:.2f}× the {of}"
    if most is None:
        return Line(work, ours, beside, result)
    return Line(work, ours, beside, result, f"≤ {most:g}×", ratio <= most)


def markdown(lines: Iterable[Line], scale: float) -> str:
    rows = ["| Work | srg | Beside | Result | Target | Met |", "| --- " * 6 + "|"]
    for line in lines:
        met = "" if line.met is None else "yes" if line.met else "**no**"
        cells = (line.work, line.ours, line.beside, line.result, line.target, met)
        rows.append("| " + " | ".join(map(str, cells)) + " |")
    scaled = "" if scale == 1 else f"\nGenerated tables have {scale:g} of their full rows.\n"
    return "\n".join(rows) + f"\n\nMeasured on {machine()}.\n{scaled}"


def machine() -> str:
    processor, cpuinfo = platform.machine(), Path("/proc/cpuinfo")
    if cpuinfo.exists() and (name := re.search(r"model name\s*: (.*)", cpuinfo.read_text())):
        processor = name[1]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / (1 << 30)
    versions = [f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    return f"{os.cpu_count()} cores of {processor} with {memory:.0f} GiB; {', '.join(versions)}"


def paste(table: str, page: str) -> str:
    """Without the targets or the rows against a release, which only guide work on the code."""
    table = "".join(row for row in table.splitlines(keepends=True) if AGAINST_RELEASE not in row)
    pasted, count = _MARKED.subn(lambda _: _LAST_TWO_CELLS.sub("", table), page)
    if count != 1:
        raise SystemExit("The page needs one pair of the lines <!-- bench --> and <!-- /bench -->.")
    return pasted


if __name__ == "__main__":
    source, page = map(Path, sys.argv[1:])
    if not source.exists():
        raise SystemExit(f"There is no {source}. Run `make bench` first.")
    page.write_text(paste(source.read_text("utf-8"), page.read_text("utf-8")), "utf-8")
