"""How often the 95% intervals of `eval` and `cv` hold the truth.

    python benchmarks/intervals.py [TABLES [CROSS-VALIDATED TABLES]]

The truth is a model's score on 100,000 rows of new people. For `cv`
the model is the one that `fit` learns from the whole of the small table.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

from repeated import visits

import srgtool
from srgtool.notes import muted

SETTINGS: tuple[tuple[str, dict[str, Any]], ...] = (
    ("60 independent rows", {"people": 60, "rows_each": 1}),
    ("1,000 independent rows", {"people": 1000, "rows_each": 1}),
    ("80 people, 8 visits, one outcome each", {"people": 80}),
    ("80 people, each with their own risk", {"people": 80, "spread": 2}),
    ("80 people, of whom the sick come four times as often", {"people": 80, "sick_return": 4}),
    ("20 people, 40 visits", {"people": 20, "rows_each": 40, "spread": 2}),
    ("1,500 people, summed in bundles", {"people": 1500, "rows_each": 4, "spread": 2}),
)
POPULATION_ROWS = 100_000
# Each takes six fits a table.
CROSS_VALIDATED = (SETTINGS[1][0], SETTINGS[3][0])
MEASURES = ("accuracy", "auc", "r2")


def _table(seed: int, setting: dict[str, Any], quantity: bool) -> Any:
    amounts = {"quantity": True, "spread": setting.get("spread", 2)} if quantity else {}
    return srgtool.read_table(visits(seed, **{"effect": "age", **setting, **amounts}))


def _holds(ends: Any, truth: float) -> bool:
    """An interval that cannot be given holds nothing."""
    return ends is not None and None not in ends and bool(ends[0] <= truth <= ends[1])


def _count(setting: dict[str, Any], quantity: bool, tables: int, validated: int) -> Counter[str]:
    people = POPULATION_ROWS // setting.get("rows_each", 8)
    population = _table(0, setting | {"people": people}, quantity)
    past = _table(1, setting | {"people": 300}, quantity)
    card = {"target": "y", "model": "points", "jobs": 1}
    # A low price lets the second model fit some noise, so that the two differ.
    models = [srgtool.fit(past, **card), srgtool.fit(past, **card, price=1, budget=8)]
    truth = srgtool.evaluate(models, population, independent=True)
    keys, held = MEASURES[2:] if quantity else MEASURES[:2], Counter[str]()
    for seed in range(1000, 1000 + tables):
        table = _table(seed, setting, quantity)
        found = srgtool.evaluate(
            models, table, group_by="patient_id" if _repeats(setting) else None
        )
        plain = srgtool.evaluate(models[1], table, independent=True)
        for key in keys:
            true = getattr(truth.evaluations[1], key)
            held[key] += _holds(found.evaluations[1].interval(key), true)
            held[f"plain {key}"] += _holds(plain.interval(key), true)
        gap = found.differences[1]
        held[f"gap {keys[-1]}"] += _holds((gap.low, gap.high), truth.differences[1].value)
        if seed - 1000 < validated:
            own = srgtool.evaluate(srgtool.fit(table, **card), population, independent=True)
            folds = srgtool.cross_validate(table, **card)
            held.update(f"cv {k}" for k in keys if _holds(folds.interval(k), getattr(own, k)))
    return held


def _repeats(setting: dict[str, Any]) -> bool:
    return bool(setting.get("rows_each", 8) > 1)


def report(tables: int, most_validated: int) -> Iterator[str]:
    """In percent. In brackets, with every row taken as independent."""
    yield "| Table | Accuracy | AUC | R² | Difference in AUC, R² | `cv`: accuracy, AUC, R² |"
    yield "| --- | --- | --- | --- | --- | --- |"
    for name, setting in SETTINGS:
        validated = most_validated * (name in CROSS_VALIDATED)
        with muted():
            held = sum((_count(setting, q, tables, validated) for q in (False, True)), Counter())

        def share(key: str, whole: int = tables, held: Counter[str] = held) -> str:
            return f"{100 * held[key] / whole:.0f}" if whole else "–"

        cells = [f"{share(key)} ({share(f'plain {key}')})" for key in MEASURES]
        cells.append(", ".join(share(f"gap {key}") for key in MEASURES[1:]))
        cells.append(", ".join(share(f"cv {key}", validated) for key in MEASURES))
        yield f"| {' | '.join([name, *cells])} |"


if __name__ == "__main__":
    total = int(sys.argv[1]) if sys.argv[1:] else 200
    for line in report(total, int(sys.argv[2]) if sys.argv[2:] else total // 2):
        print(line, flush=True)
