"""Counts the lines of the suites' cards that would mislead someone who read them one at a time."""

import csv
import logging
import sys
from itertools import combinations
from pathlib import Path

import numpy as np

import srgtool
from srgtool.rules.binding.bind import bind
from srgtool.rules.masks import matches
from srgtool.table.reader import read_table


def faults(path: Path) -> list[int]:
    """The card's lines, those that point the wrong way, those that overstate, and cancelling pairs.

    A line's real effect is what all the lines on its attributes give the rows that it matches, on
    average, less what they give the median row. It overstates if that is under a quarter of its
    points. Two lines on one attribute cancel if adding them removes half of what they hand out.
    """
    card, cases = bind(srgtool.fit(path, model="points"), read_table(str(path)))
    masks = [matches(rule.when, cases) for rule in card.rules]
    added = [card.contributions(n, mask, cases)[:, 0] for n, mask in enumerate(masks)]
    names = [set(rule.attributes) for rule in card.rules]
    shares = []
    for rule, mask, own in zip(card.rules, masks, names, strict=True):
        if rule.per is None:
            net = sum(points for points, used in zip(added, names, strict=True) if used <= own)
            shares.append((net[mask].mean() - np.median(net)) / rule.points[0])
    cancelling = sum(
        np.abs(added[a] + added[b]).sum() < (np.abs(added[a]) + np.abs(added[b])).sum() / 2
        for a, b in combinations(range(len(added)), 2)
        if names[a] & names[b]
    )
    wrong = sum(share < -0.1 for share in shares)
    return [len(added), wrong, sum(share < 0.25 for share in shares) - wrong, cancelling]


if __name__ == "__main__":
    logging.getLogger("srgtool").setLevel(logging.ERROR)
    print("| Table | Lines | Wrong way | Overstated | Cancelling pairs |\n| --- |" + " ---: |" * 4)
    totals = np.zeros(4, dtype=int)
    for folder in map(Path, sys.argv[1:]):
        with open(folder / "peers.csv", newline="") as stream:
            tables = dict.fromkeys(row["dataset"] for row in csv.DictReader(stream))
        for name in tables:
            totals += (found := faults(folder / f"{name}.csv"))
            print(f"| {name} | {' | '.join(map(str, found))} |", flush=True)
    print(f"| **All** | {' | '.join(map(str, totals))} |")
