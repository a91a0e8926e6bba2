"""How often `srg check` raises an alarm on fresh rows, and how often it catches a changed unit.

    python benchmarks/false_alarms.py [TABLE ...]

Each table, whose last column is its class, stands for a population, as does a made-up one with
long tails. Lists and scorecards are learnt from a sample of it, and checked on fresh samples.
"""

import sys
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np

import srgtool
from srgtool.evaluation.drift.baseline import stored_baseline
from srgtool.evaluation.drift.drift_counts import count_drift
from srgtool.evaluation.drift.findings import judge
from srgtool.notes import muted
from srgtool.rules.binding.bind import bind
from srgtool.scheme.cases import Numbers
from srgtool.table.tables import Table, column_of

TRAINING_ROWS = (300, 3_000)
NEW_ROWS = (50, 1_000, 50_000)
UNITS = {"pounds for kilograms": 2.2, "cents for dollars": 100}
MODELS, SAMPLES = 10, 10


def made_up(dice, rows=200_000):
    amount, shop = dice.lognormal(3, 1.5, rows), dice.zipf(1.5, rows)
    refund = (dice.random(rows) < 0.1) * dice.exponential(50, rows)
    risk = 0.05 + 0.6 * (amount > 80) + 0.6 * (shop == 2) + 0.6 * (refund > 20)
    gaps = dice.random(rows) < 0.05
    cells = {
        "amount": np.where(gaps, "", np.char.mod("%.2f", amount)),
        "shop": np.char.mod("s%d", shop),
        "refund": np.char.mod("%.2f", refund),
        "fraud": np.where(dice.random(rows) < risk, "yes", "no"),
    }
    return Table(tuple(column_of(name, own.tolist()) for name, own in cells.items()), "made up")


def faults(cases, names):
    """The cases as they are, and then with each fault in each tested column."""
    yield "none", cases
    for name in names:
        column = cases.columns[name]
        if isinstance(column, Numbers):
            changes = {"empty": {"values": column.values * np.nan}}
            changes |= {unit: {"values": column.values * n} for unit, n in UNITS.items()}
        else:
            changes = {"empty": {"codes": np.full(cases.rows, -1)}}
        for fault, fields in changes.items():
            yield fault, replace(cases, columns={**cases.columns, name: replace(column, **fields)})


def measure(table, training_rows, kind, dice):
    tried, alarms = Counter(), Counter()
    for _ in range(MODELS):
        model = srgtool.fit(table.take(dice.integers(table.rows, size=training_rows)), model=kind)
        baseline = stored_baseline(model)
        bound, population = bind(model, table, need_target=False)
        for rows, sample in product(NEW_ROWS, range(SAMPLES if model.rules else 0)):
            fresh = population.take(dice.integers(table.rows, size=rows))
            for fault, cases in faults(fresh, () if sample else bound.attributes):
                counts = count_drift(bound, cases, baseline)
                tried[fault, rows] += 1
                alarms[fault, rows] += not judge(bound, baseline, counts, cases.scheme).passed
    return tried, alarms


def report(paths, kind):
    dice = np.random.default_rng(0)
    tried, alarms = Counter(), Counter()
    with muted():
        for table, rows in product([made_up(dice), *map(srgtool.read_table, paths)], TRAINING_ROWS):
            more_tried, more_alarms = measure(table, rows, kind, dice)
            tried, alarms = tried + more_tried, alarms + more_alarms
            rates = (f"{more_alarms['none', n]}/{more_tried['none', n]}" for n in NEW_ROWS)
            print(f"{table.source}, {rows:,} training rows: false alarms", *rates, flush=True)
    for fault, rows in product(("none", "empty", *UNITS), NEW_ROWS):
        print(f"Fault {fault}, {rows:,} rows: {alarms[fault, rows]}/{tried[fault, rows]} alarms")


if __name__ == "__main__":
    for kind in ("list", "points"):
        print(f"--model {kind}")
        report(sys.argv[1:], kind)
