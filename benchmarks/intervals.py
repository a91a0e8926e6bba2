"""How often the 95% intervals of `eval` and `cv` hold the truth.

    python benchmarks/intervals.py [eval | cv]

The truth is a model's score on 100,000 rows of new people. For `cv` the model is the one that `fit`
learns from the whole of the small table.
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
CROSS_VALIDATED: tuple[tuple[str, dict[str, Any]], ...] = (
    ("300 independent rows", {"people": 300, "rows_each": 1}),
    SETTINGS[3],
)
TABLES, CV_TABLES = 200, 100
MEASURES = ("accuracy", "auc", "r2")


def _table(seed: int, setting: dict[str, Any], quantity: bool) -> Any:
    amounts = {"quantity": True, "spread": setting.get("spread", 2)} if quantity else {}
    return srgtool.read_table(visits(seed, **{"effect": "age", **setting, **amounts}))


def _holds(ends: Any, truth: float) -> bool:
    """An interval that cannot be given holds nothing."""
    return ends is not None and None not in ends and bool(ends[0] <= truth <= ends[1])


def _population(setting: dict[str, Any], quantity: bool) -> Any:
    return _table(0, setting | {"people": POPULATION_ROWS // setting.get("rows_each", 8)}, quantity)


def _scored(setting: dict[str, Any], quantity: bool) -> Iterator[str]:
    """The name of each interval that holds the truth, table after table."""
    past = _table(1, setting | {"people": 300}, quantity)
    card = {"target": "y", "model": "points", "jobs": 1}
    # A low price lets the second model fit some noise, so that the two differ.
    models = [srgtool.fit(past, **card), srgtool.fit(past, **card, price=1, budget=8)]
    truth = srgtool.evaluate(models, _population(setting, quantity), independent=True)
    keys, unit = MEASURES[2:] if quantity else MEASURES[:2], setting.get("rows_each", 8) > 1
    for seed in range(1000, 1000 + TABLES):
        table = _table(seed, setting, quantity)
        found = srgtool.evaluate(models, table, group_by="patient_id" if unit else None)
        plain = srgtool.evaluate(models[1], table, independent=True)
        for key in keys:
            true = getattr(truth.evaluations[1], key)
            yield from [key] * _holds(found.evaluations[1].interval(key), true)
            yield from [f"plain {key}"] * _holds(plain.interval(key), true)
        gap = found.differences[1]
        yield from [f"gap {keys[-1]}"] * _holds((gap.low, gap.high), truth.differences[1].value)


def eval_report(settings: Any = SETTINGS) -> Iterator[str]:
    """In percent. In brackets, with every row taken as independent."""
    yield "| Table | Accuracy | AUC | R² | Difference in AUC | Difference in R² |"
    yield "| --- | --- | --- | --- | --- | --- |"
    for name, setting in settings:
        held = Counter([*_scored(setting, False), *_scored(setting, True)])
        shares = {key: f"{100 * count / TABLES:.0f}" for key, count in held.items()}
        cells = [f"{shares[key]} ({shares[f'plain {key}']})" for key in MEASURES]
        yield f"| {' | '.join([name, *cells, shares['gap auc'], shares['gap r2']])} |"


def _validated(setting: dict[str, Any], model: str, quantity: bool) -> Iterator[str]:
    population, held = _population(setting, quantity), Counter[str]()
    keys = MEASURES[2:] if quantity else MEASURES[:2]
    options = {"target": "y", "model": model, "jobs": 1}
    # The widening of these intervals was chosen on the seeds from 1,000 and 2,000.
    for seed in range(3000, 3000 + CV_TABLES):
        table = _table(seed, setting, quantity)
        truth = srgtool.evaluate(srgtool.fit(table, **options), population, independent=True)
        folds = srgtool.cross_validate(table, **options)
        held.update(key for key in keys if _holds(folds.interval(key), getattr(truth, key)))
    return (f"{100 * held[key] / CV_TABLES:.0f}" for key in keys)


def cv_report() -> Iterator[str]:
    yield "| Table | A list's accuracy | Its AUC | A card's accuracy | Its AUC | R² |"
    yield "| --- | --- | --- | --- | --- | --- |"
    for name, setting in CROSS_VALIDATED:
        kinds = ("list", False), ("points", False), ("points", True)
        cells = [cell for kind in kinds for cell in _validated(setting, *kind)]
        yield f"| {' | '.join([name, *cells])} |"


if __name__ == "__main__":
    for command in sys.argv[1:] or ("eval", "cv"):
        with muted():
            for line in {"eval": eval_report, "cv": cv_report}[command]():
                print(line, flush=True)
        print()
