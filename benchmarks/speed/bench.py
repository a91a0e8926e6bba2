"""What the benchmarks share: their folder, their tables and their commands."""

import os
import shutil
import sys
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

from benchmarks.speed.timing import BenchmarkError, Command, Timing, compare, run

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
CENSUS, MUSHROOM = ROOT / "data/census.csv", ROOT / "data/mushroom.csv"
WEKA = Path(os.environ.get("WEKA_JAR", "/usr/share/java/weka.jar"))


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

    def shaped(self, rows: int, attributes: int = 10, values: int = 10, classes: int = 2) -> Path:
        shape = (rows, attributes, values, classes)
        return self.table("shaped", f"{'x'.join(map(str, shape))}.csv", *shape)

    def jrip(self, table: Path, target: str) -> Command:
        if not (shutil.which("java") and WEKA.exists()):
            raise BenchmarkError("JRip is missing. Install Debian's weka, or set WEKA_JAR.")
        arff = self.table("arff", f"{table.stem}.arff", table, target)
        # -v spares JRip the scoring of its training data.
        learner = ("weka.classifiers.rules.JRip", "-t", arff, "-no-cv", "-v")
        return Command(("java", "-cp", WEKA, *learner), output=self.folder / "jrip.txt")


def caches(folder: Path) -> dict[str, str]:
    return {"SRG_CACHE_DIR": str(folder / "cache")}


def peer(module: str, *arguments: object) -> Command:
    if find_spec(module) is None:
        raise BenchmarkError(f"The peer {module} is missing. Install the extra `bench`.")
    return Command((sys.executable, "-P", HERE / "peers.py", *arguments))
