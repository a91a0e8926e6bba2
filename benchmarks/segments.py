"""How often `srg segments` finds groups in noise, and how often it finds those that were planted.

python benchmarks/segments.py [TABLES]
"""

import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from srgtool.api.segments import Segments, segments
from srgtool.notes import muted
from srgtool.rules.conditions import attributes_of

# The attributes of each planted group, its rows, and by how much it multiplies the odds.
PLANTED: tuple[tuple[set[str], Callable[[pd.DataFrame], Any], float], ...] = (
    ({"plan", "age"}, lambda t: (t.plan == "a") & (t.age > 55), 5),
    ({"region", "online"}, lambda t: (t.region == "c") & (t.online == "yes"), 3.5),
    ({"spend"}, lambda t: t.spend < 10, 0.2),
)


def customers(
    seed: int,
    rows: int,
    planted: int = 0,
    quantity: bool = False,
    rate: float = 0.2,
    visits: int = 1,
) -> pd.DataFrame:
    """Ten attributes and `y`. With `visits`, each customer has so many rows and one own risk."""
    random, people = np.random.default_rng(seed), rows // visits
    table = pd.DataFrame({
        "plan": random.choice(list("abcd"), people),
        "region": random.choice(list("abcdef"), people),
        "online": random.choice(["yes", "no"], people),
        "channel": random.choice(list("abc"), people, p=[0.7, 0.25, 0.05]),
        "branch": random.choice([f"b{n}" for n in range(25)], people),
        "age": random.integers(18, 80, people),
        "spend": random.lognormal(3.2, 1, people).round(2),
        "months": random.integers(0, 72, people),
        "score": np.where(random.random(people) < 0.1, np.nan, random.normal(size=people).round(3)),
        "calls": random.poisson(2, people),
    })  # fmt: skip
    odds = np.full(people, rate / (1 - rate))
    for _, meets, factor in PLANTED[:planted]:
        odds[meets(table)] *= factor
    risk = odds / (1 + odds)
    if visits > 1:
        risk = random.beta(risk, 1 - risk).repeat(visits)
        table = table.loc[table.index.repeat(visits)].reset_index(names="customer_id")
    if quantity:
        return table.assign(y=(100 * risk * random.lognormal(0, 1, len(table))).round(2))
    return table.assign(y=np.where(random.random(len(table)) < risk, "yes", "no"))


def with_new_mix(table: pd.DataFrame) -> pd.DataFrame:
    """Most customers of the riskiest plan have gone, and nobody's risk has changed."""
    return table[(table.plan != "a") | (table.index % 4 == 0)]


def is_found(result: Segments, rows: int, planted: int, seed: int) -> bool:
    """Each comes back once, by its own attributes and at about its size, with at most two more."""
    table = customers(seed, rows)
    return len(result.segments) <= planted + 2 and all(
        sum(
            set(attributes_of(s.when)) == names and 0.7 < s.rows / meets(table).sum() < 1.4
            for s in result.segments
        )
        == 1
        for names, meets, _ in PLANTED[:planted]
    )


def trials(seed: int) -> Iterator[tuple[str, bool]]:
    def run(table: pd.DataFrame, **options: Any) -> Segments:
        return segments(table, target="y", jobs=1, **options)

    other = seed + 10_000
    for name, table in {
        "200 rows": customers(seed, 200),
        "5,000 rows": customers(seed, 5000),
        "a class of 2%": customers(seed, 5000, rate=0.02),
        "a skewed quantity": customers(seed, 2000, quantity=True),
        "300 people with 10 rows each": customers(seed, 3000, visits=10),
    }.items():
        yield f"A segment from noise: {name}", bool(run(table).segments)
    weighted = customers(seed, 2000).assign(w=np.random.default_rng(other).lognormal(size=2000))
    yield "A segment from noise: uneven weights", bool(run(weighted, weight="w").segments)
    before, after = (customers(each, 5000, 3) for each in (other, seed))
    yield "A change from noise", bool(run(after, versus=before).segments)
    yield "A change from a new mix alone", bool(run(with_new_mix(after), versus=before).segments)
    yield "Three planted are found: a class, 5,000 rows", is_found(run(after), 5000, 3, seed)
    found = run(customers(seed, 10_000, 3, quantity=True))
    yield (
        "Three planted are found: a skewed quantity, 10,000 rows",
        is_found(found, 10_000, 3, seed),
    )
    found = run(customers(seed, 5000, 1), versus=customers(other, 5000))
    yield "A planted change is found: 5,000 rows each", is_found(found, 5000, 1, seed)


def main(tables: int) -> None:
    counts: dict[str, int] = {}
    with muted():
        for seed in range(tables):
            for name, happened in trials(seed):
                counts[name] = counts.get(name, 0) + happened
    print(f"| Outcome | Of {tables} tables |\n| --- | --- |")
    print(*(f"| {name} | {count} |" for name, count in counts.items()), sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
