"""Cross-validates Weka's JRip on the tables of a folder, and prints the scores as a peers.csv."""

import csv
import re
import subprocess
import sys
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory


def as_arff(table: Path) -> tuple[list[str], list[str]]:
    """The header and the rows. Names and values become numbered tokens, which need no quoting."""
    with open(table, newline="") as stream:
        names, *rows = csv.reader(stream)
    header, columns = ["@relation table"], []
    for number, (name, cells) in enumerate(zip(names, zip(*rows, strict=True), strict=True)):
        nominal = name.endswith(":nominal")
        tokens = {cell: f"v{n}" for n, cell in enumerate(sorted({*cells} - {""})) if nominal}
        kind = f"{{{','.join(tokens.values())}}}" if nominal else "numeric"
        header.append(f"@attribute a{number} {kind}")
        columns.append([tokens.get(cell, cell) or "?" for cell in cells])
    return [*header, "@data"], [",".join(row) for row in zip(*columns, strict=True)]


def cross_validate(weka: str, table: Path) -> tuple[float, float]:
    """The pooled accuracy in per cent, and the mean number of clauses."""
    header, rows = as_arff(table)
    folds = table.with_suffix(".folds").read_text().strip()
    right, clauses = 0, []
    with TemporaryDirectory() as folder:
        train, test = Path(folder, "train.arff"), Path(folder, "test.arff")
        for fold in sorted(set(folds)):
            for path, held in ((train, False), (test, True)):
                chosen = [
                    row for row, own in zip(rows, folds, strict=True) if (own == fold) == held
                ]
                path.write_text("\n".join([*header, *chosen]))
            command = ["java", "-cp", weka, "weka.classifiers.rules.JRip", "-t", train, "-T", test]
            report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
            right += int(re.findall(r"Correctly Classified Instances +(\d+)", report)[-1])
            clauses.append(len(re.findall(r"\(a\d+ [<>]?= ", report)))
    return 100 * right / len(rows), mean(clauses)


if __name__ == "__main__":
    weka, folder = sys.argv[1:]
    tables = sorted(path.with_suffix(".csv") for path in Path(folder).glob("*.folds"))
    if not tables or not Path(weka).is_file():
        sys.exit("Name the tables' folder and Weka's jar: make noisy NOISY=FOLDER WEKA=JAR")
    print("dataset,peer,accuracy,clauses")
    for table in tables:
        accuracy, clauses = cross_validate(weka, table)
        print(f"{table.stem},jrip,{accuracy:.2f},{clauses:.1f}", flush=True)
