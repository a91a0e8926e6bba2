"""`--model auto` beside the list and the card, on fixed folds: accuracy, and CPU time.

python benchmarks/model_choice.py FOLDER...
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import fmean

import srgtool

KINDS = ("list", "points", "auto")


def measured(table, kind):
    start = time.process_time()
    folds = table.with_suffix(".folds")
    accuracy = srgtool.cross_validate(table, folds=folds, model=kind, jobs=1).accuracy
    return 100 * accuracy, time.process_time() - start


def command_seconds(table, kind):
    before = sum(os.times()[2:4])
    fit = [sys.executable, "-m", "srgtool", "fit", table, "--model", kind, "-j", "1", "-q"]
    subprocess.run(fit, check=True, capture_output=True)
    return sum(os.times()[2:4]) - before


def main(folders):
    print("| Table | List | Card | Auto | Behind | Learning, over a card's | Whole command |")
    print("| --- | --: | --: | --: | --: | --: | --: |")
    for folder in map(Path, folders):
        lines = []
        for table in sorted(path.with_suffix(".csv") for path in folder.glob("*.folds")):
            scores, (_, card, auto) = zip(*(measured(table, kind) for kind in KINDS), strict=True)
            whole = command_seconds(table, "auto") / command_seconds(table, "points")
            lines.append((*scores, max(scores[:2]) - scores[2], auto / card, whole))
            print(f"| {table.stem} | {' | '.join(f'{n:.1f}' for n in lines[-1])} |", flush=True)
        means = (f"{fmean(column):.2f}" for column in zip(*lines, strict=True))
        print(f"| **Mean of {folder.name}** | {' | '.join(means)} |")


if __name__ == "__main__":
    main(sys.argv[1:])
