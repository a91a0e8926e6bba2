"""What the learners claim on tables with several rows for each person, whose truth is known."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import srgtool
from srgtool.notes import muted

Effect = str | None  # the attribute that the outcome depends on: "age", "dose" or none

# What is counted, and the arguments of `visits`.
SETTINGS: tuple[tuple[str, dict[str, Any]], ...] = (
    ("Noise gave a rule: 80 people, 8 visits, one outcome each", {"people": 80}),
    ("… the outcome varies round each person's own risk", {"people": 80, "spread": 2}),
    ("… the sick come four times as often", {"people": 80, "sick_return": 4}),
    ("… 12 people, 60 visits", {"people": 12, "rows_each": 60, "spread": 2}),
    ("… each has their own trend", {"people": 40, "rows_each": 30, "spread": 1, "trends": 2}),
    ("… a quantity", {"people": 80, "spread": 2, "quantity": True}),
    ("The effect came back alone: age, among 150 people", {"effect": "age"}),
    ("… a dose, within 8 people", {"people": 8, "rows_each": 60, "spread": 1, "effect": "dose"}),
    ("… a dose, in 5 hospitals", {"people": 5, "rows_each": 200, "spread": 0, "effect": "dose"}),
)  # fmt: skip


def visits(
    seed: int,
    people: int = 150,
    rows_each: int = 8,
    effect: Effect = None,
    spread: float | None = None,
    sick_return: int = 1,
    trends: float = 0,
    quantity: bool = False,
) -> pd.DataFrame:
    """Visits of `patient_id`, about `rows_each` a person, with the outcome `y`.

    Five attributes belong to the person, `pulse` and `dose` vary round a person's own level, and
    the rest are drawn for each visit. Without `spread`, a person has one outcome; with it, each
    visit's log-odds are the person's, which have that standard deviation. `trends` is the same
    for their change over the visits. The effect is 80% against 20%, at an age or a dose of 50.
    """
    draw = np.random.default_rng([seed, people, rows_each])
    age, lot = draw.integers(20, 81, people), draw.logistic(size=people)
    sick = lot + np.log(4) * np.where(age > 50, 1, -1) * (effect == "age") > 0
    sizes = (1 + draw.poisson(rows_each - 1, people)) * np.where(sick, sick_return, 1)
    person, rows = np.repeat(np.arange(people), sizes), int(sizes.sum())
    # A visit's number would give away who comes often, and so who is sick.
    time = (np.arange(rows) - (np.cumsum(sizes) - sizes)[person] + draw.random(rows)) / sizes[
        person
    ]
    table = pd.DataFrame({
        "patient_id": 1001 + person,
        "age": age[person],
        "height": draw.normal(170, 10, people).round()[person],
        "weight": draw.normal(75, 14, people).round(1)[person],
        "sex": draw.choice(["F", "M"], people)[person],
        "region": draw.choice(list("ABCDEF"), people)[person],
        "day": (365 * time).astype(int),
        "pulse": (draw.normal(72, 8, people)[person] + draw.normal(0, 6, rows)).round(),
        "dose": (draw.normal(50, 10, people)[person] + draw.normal(0, 20, rows)).round(),
        "room": draw.choice(list("pqrs"), rows),
    })  # fmt: skip
    if spread is None:
        return table.assign(y=np.where(sick[person], "yes", "no"))
    odds = draw.normal(0, spread, people)[person] + draw.logistic(size=rows)
    odds += draw.normal(0, trends, people)[person] * (2 * time - 1)
    if effect is not None:
        odds += np.log(4) * np.where(table[effect] > 50, 1, -1)
    return table.assign(y=(50 + odds).round(2) if quantity else np.where(odds > 0, "yes", "no"))


def _count(tables: int, model: str, setting: dict[str, Any]) -> str:
    if setting.get("quantity") and model == "list":
        return ""
    found = []
    # The tests use the first seeds, and the method was tried on those from 1,000.
    for seed in range(2000, 2000 + tables):
        with muted():
            fitted = srgtool.fit(
                visits(seed, **setting), target="y", model=model, group_by="patient_id"
            )
        found.append(set(fitted.attributes))
    effect = setting.get("effect")
    return str(found.count({effect}) if effect else sum(map(bool, found)))


def report(tables: int, models: list[str]) -> Iterator[str]:
    yield f"| Of {tables} tables | " + " | ".join(f"`--model {model}`" for model in models) + " |"
    yield "| --- |" + " ---: |" * len(models)
    for name, setting in SETTINGS:
        cells = [_count(tables, model, setting) for model in models]
        yield f"| {name} | " + " | ".join(cells) + " |"


if __name__ == "__main__":
    for line in report(int(sys.argv[1]), sys.argv[2:] or ["list", "points"]):
        print(line, flush=True)
