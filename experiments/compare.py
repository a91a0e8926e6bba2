"""Prints the paper's figures beside ours: python experiments/compare.py FOLDER

The folder holds what `make experiments` got from `srg fit`, `srg eval` and `srg cv`.
"""

import csv
import json
import sys
from pathlib import Path

from srgtool.rules.conditions import In, clauses_of, size
from srgtool.rules.model_files import read_rules

FIGURES = {
    "rules": "Rules",
    "clauses": "Clauses",
    "found": "Poisonous found",
    "wrong": "Edible matched",
    "held_out_errors": "Held-out errors",
}


def clauses_as_published(path: Path) -> int:
    """The paper has no `not in`, so such a list counts as the values that it leaves."""
    rule_set = read_rules(path)
    assert rule_set.scheme is not None
    levels = {attribute.name: len(attribute.levels) for attribute in rule_set.scheme.attributes}
    total = 0
    for rule in rule_set.rules:
        for clause in clauses_of(rule.when):
            spelt_out = isinstance(clause, In) and clause.negated and len(clause.values) > 1
            total += levels[clause.attribute] - size(clause) if spelt_out else size(clause)
    return total


def our_figures(folder: Path, experiment: str) -> dict[str, int | None]:
    scores = json.loads((folder / f"{experiment}.eval.json").read_text())
    poisonous, folds = scores["classes"]["poisonous"], folder / f"{experiment}.cv.json"
    return {
        "rules": len(scores["rules"]),
        "clauses": clauses_as_published(folder / f"{experiment}.rules.json"),
        "found": poisonous["correct"],
        "wrong": poisonous["covered"] - poisonous["correct"],
        "held_out_errors": json.loads(folds.read_text())["errors"] if folds.exists() else None,
    }


def pair(theirs: str, ours: int | None) -> str:
    return "" if ours is None else f"{f'{int(theirs):,}' if theirs else '-'} / {ours:,}"


def table(folder: Path) -> str:
    rows = [["Experiment", "Algorithm", "Groups", *FIGURES.values()]]
    with Path(__file__).with_name("paper.csv").open(newline="") as stream:
        for paper in csv.DictReader(stream):
            ours = our_figures(folder, paper["experiment"])
            pairs = [pair(paper[figure], ours[figure]) for figure in FIGURES]
            rows.append([paper["experiment"], paper["algorithm"], paper["groups"], *pairs])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = ("| " + " | ".join(map(str.ljust, row, widths)) + " |\n" for row in rows)
    return "Each cell has the paper's figure, then ours.\n\n" + "".join(lines)


if __name__ == "__main__":
    sys.stdout.write(table(Path(sys.argv[1])))
