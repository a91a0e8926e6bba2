"""How often the default learner reports what is not there, on tables whose truth is known."""

import random
import sys
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

import srgtool
from srgtool.errors import InputError
from srgtool.rules.ruleset import RuleSet

ROWS = (250, 1200, 5000)
PATTERN = {"x0", "x1"}
# The share of `yes` in a table of noise, and the options of `fit`.
SETTINGS: dict[str, tuple[float, dict[str, Any]]] = {
    "Even classes": (0.5, {}),
    "15%, `--class-weight balanced`": (0.15, {"class_weight": "balanced"}),
    "15%, `--class yes --min-precision 30%`": (0.15, {"target_class": "yes", "min_precision": 0.3}),
}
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


def _fitted(
    rows: int, share: float, tables: int, planted: bool, **options: Any
) -> Iterator[RuleSet]:
    for seed in range(tables):
        try:
            yield srgtool.fit(noise_table(rows, share, seed, planted), target="y", **options)
        except InputError:  # no rule meets the floor
            yield RuleSet("y", ())


def report(tables: int) -> Iterator[str]:
    yield f"| Of {tables} tables | Options | " + " | ".join(f"{n:,} rows" for n in ROWS) + " |"
    yield "| --- | --- |" + " ---: |" * len(ROWS)
    for planted, what in ((False, "Noise that gave a rule"), (True, "Pattern found, and no more")):
        for name, (share, options) in SETTINGS.items():
            counts = [
                sum(
                    set(rules.attributes) == PATTERN if planted else bool(rules.rules)
                    for rules in _fitted(rows, share, tables, planted, **options)
                )
                for rows in ROWS
            ]
            yield f"| {what} | {name} | " + " | ".join(map(str, counts)) + " |"


if __name__ == "__main__":
    for line in report(int(sys.argv[1])):
        print(line, flush=True)
