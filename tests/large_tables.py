"""A table in parts, and limits so low that it counts as larger than memory."""

import numpy as np
import pandas as pd

from srgtool.scheme.apply import learning_sample
from srgtool.table.passes import batches

ROWS, SAMPLE_ROWS, RARE = 6_000, 800, 25


def lower_the_limits(monkeypatch):
    monkeypatch.setattr(learning_sample, "MOST_ROWS_HELD", 2 * SAMPLE_ROWS)
    monkeypatch.setattr(learning_sample, "SAMPLE_ROWS", SAMPLE_ROWS)
    monkeypatch.setattr(learning_sample, "RARE_ROWS", 300)
    monkeypatch.setattr(batches, "_START_ROWS", 500)


def claims(rows=ROWS):
    """Large claims in the north are mostly checked, and the first `RARE` are fraud."""
    random = np.random.default_rng(0)
    region = random.choice(["north", "south", "east", "west"], rows)
    amount, age = random.integers(0, 1000, rows), random.integers(18, 90, rows)
    risk = np.where((region == "north") & (amount > 500), 0.9, np.where(age > 80, 0.75, 0.05))
    outcome = np.where(random.random(rows) < risk, "checked", "paid")
    region[:RARE], outcome[:RARE] = "isle", "fraud"
    return pd.DataFrame({"region": region, "amount": amount, "age": age, "outcome": outcome})


def write_parts(frame, folder, count=5, suffix=".parquet"):
    folder.mkdir()
    for number, rows in enumerate(np.array_split(np.arange(len(frame)), count)):
        part, path = frame.iloc[rows], folder / f"part-{number}{suffix}"
        (part.to_parquet if suffix == ".parquet" else part.to_csv)(path, index=False)
    return folder
