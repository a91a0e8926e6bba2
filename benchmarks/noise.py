"""How often a learner reports what is not there, on tables whose truth is known."""

import random
import sys
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

import srgtool
from srgtool.errors import FloorError
from srgtool.notes import muted

ROWS = (250, 1200, 5000)
PATTERN = {"x0", "x1"}
_BALANCED, _CARD = {"class_weight": "balanced"}, {"model": "points"}
# What is counted, the share of `yes` if the table is noise, and the options of `fit`.
SETTINGS: tuple[tuple[str, float | None, dict[str, Any]], ...] = (
    ("Noise gave a rule: even classes", 0.5, {}),
    ("… 15% `yes`, `--class-weight balanced`", 0.15, _BALANCED),
    (
        "… 15% `yes`, `--class yes --min-precision 30%`",
        0.15,
        {"target_class": "yes", "min_precision": 0.3},
    ),
    ("… even classes, `--model points`", 0.5, _CARD),
    ("… 15% `yes`, `--model points`", 0.15, _CARD),
    ("The pattern came back, and nothing else", None, {}),
    ("… `--class-weight balanced`", None, _BALANCED),
    ("… `--class yes --min-precision 60%`", None, {"target_class": "yes", "min_precision": 0.6}),
    ("… `--model points`", None, _CARD),
)
_KINDS: tuple[Callable[[random.Random], object], ...] = (
    lambda draw: draw.randrange(100),
    lambda draw: draw.choice("pqrs"),
    lambda draw: round(draw.gauss(0, 1), 3),
    lambda draw: draw.choice("uv"),
    lambda draw: draw.randrange(6),
    lambda draw: draw.choice("abcdefghijkl"),
)


def noise_table(rows: int, share: float, seed: int, planted: bool = False) -> pd.DataFrame:
    """Sixteen random attributes and a class that is `yes` with the chance `share`.

    If `planted`, the chance is 75% where x0 >= 50 and x1 = p, and 10% elsewhere.
    """
    draw = random.Random(f"{rows} {share} {seed}")
    table = pd.DataFrame(
        {f"x{n}": [_KINDS[n % len(_KINDS)](draw) for _ in range(rows)] for n in range(16)}
    )
    inside = (table["x0"] >= 50) & (table["x1"] == "p")
    chances = [(0.75 if hit else 0.1) if planted else share for hit in inside]
    return table.assign(y=["yes" if draw.random() < chance else "no" for chance in chances])


def _attributes(rows: int, share: float | None, seed: int, options: dict[str, Any]) -> set[str]:
    table = noise_table(rows, share or 0.5, seed, planted=share is None)
    try:
        with muted():
            return set(srgtool.fit(table, target="y", **options).attributes)
    except FloorError:
        return set()


def _recovered(found: list[set[str]]) -> str:
    """How many have exactly the pattern's attributes, and how many have a stray one."""
    return f"{found.count(PATTERN)} ({sum(bool(names - PATTERN) for names in found)})"


def report(tables: int) -> Iterator[str]:
    yield f"| Of {tables} tables | " + " | ".join(f"{rows:,} rows" for rows in ROWS) + " |"
    yield "| --- |" + " ---: |" * len(ROWS)
    for name, share, options in SETTINGS:
        # The tests use the first seeds, and the defaults were chosen on them.
        seeds = range(1000, 1000 + tables)
        found = [[_attributes(rows, share, seed, options) for seed in seeds] for rows in ROWS]
        cells = [str(sum(map(bool, sets))) if share else _recovered(sets) for sets in found]
        yield f"| {name} | " + " | ".join(cells) + " |"


if __name__ == "__main__":
    for line in report(int(sys.argv[1])):
        print(line, flush=True)
