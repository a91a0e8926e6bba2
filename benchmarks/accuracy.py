"""Sets the reports of `srg cv` beside the peers' scores, as a Markdown table."""

import csv
import json
import sys
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, mean

HEADINGS = {"srg": "srg", "jrip": "JRip", "part": "PART", "cart": "Tree", "boosting": "Boosting"}

Score = tuple[float, float | None]  # accuracy in per cent, and clauses


def read_scores(suite: Path, reports: Path) -> dict[str, dict[str, Score]]:
    scores: dict[str, dict[str, Score]] = defaultdict(dict)
    with open(suite / "peers.csv", newline="") as stream:
        for row in csv.DictReader(stream):
            clauses = float(row["clauses"]) if row["clauses"] else None
            scores[row["dataset"]][row["peer"]] = float(row["accuracy"]), clauses
    for name, by_learner in scores.items():
        report = json.loads((reports / f"{name}.json").read_text())
        by_learner["srg"] = 100 * report["accuracy"], report["clauses"]
    return scores


def summary(scores: list[Score]) -> Score:
    sizes = [max(clauses, 1) for _, clauses in scores if clauses is not None]
    return mean(accuracy for accuracy, _ in scores), geometric_mean(sizes) if sizes else None


def table(scores: dict[str, dict[str, Score]]) -> str:
    learners = [name for name in HEADINGS if all(name in row for row in scores.values())]
    means = {learner: summary([row[learner] for row in scores.values()]) for learner in learners}
    lines = [
        ["Data set", *map(HEADINGS.__getitem__, learners), "srg − JRip"],
        ["---", *["---:"] * (len(learners) + 1)],
    ]
    for name, row in (*sorted(scores.items()), ("**Mean**", means)):
        cells = [
            f"{accuracy:.1f}" + ("" if clauses is None else f" ({clauses:.1f})")
            for accuracy, clauses in map(row.__getitem__, learners)
        ]
        lines.append([name, *cells, f"{row['srg'][0] - row['jrip'][0]:+z.1f}"])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


if __name__ == "__main__":
    suite, reports = map(Path, sys.argv[1:])
    if not (suite / "peers.csv").is_file():
        sys.exit(f"{suite} has no peers.csv. Name the suite's folder: make accuracy SUITE=FOLDER")
    print(table(read_scores(suite, reports)))
