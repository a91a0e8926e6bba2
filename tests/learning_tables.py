"""Small tables for the tests of the default algorithm, and a plain oracle for their errors."""

import random

import numpy as np
from hypothesis import strategies as st

from srgtool.learners import fit
from srgtool.rules.masks import matches
from srgtool.runtime.workers import Workers
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.plain_form import scheme_from_document
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions
from tests.text_tables import table_of

ATTRIBUTES = {
    "colour": {"type": "nominal"},
    "grade": {"type": "ordinal", "values": ["low", "middle", "high", "top"]},
    "length": {"type": "ratio"},
    "hour": {"type": "cyclical", "period": 24},
    "class": {"type": "nominal"},
}
CELLS = {
    "colour": ["red", "green", "blue", "grey", "pink"],
    "grade": ATTRIBUTES["grade"]["values"],
    "length": [str(n / 4) for n in range(80)],
    "hour": [str(n) for n in range(24)],
}


def cases_of(rows, attributes=None, **options):
    """Cases from a list of dicts, whose class is under `class`."""
    table = table_of({name: [str(row[name]) for row in rows] for name in rows[0]})
    scheme = attributes and scheme_from_document({"version": 3, "attributes": attributes}, "s")
    return apply_scheme(table, scheme, target="class", **options)


def mixed_rows(seed, count, classes=2, noise=0.1, gaps=0.05):
    """Every type of attribute bears on the class."""
    draw, rows = random.Random(seed), []
    for number in range(count):
        row = {name: draw.choice(cells) for name, cells in CELLS.items()}
        score = (row["colour"] in ("red", "blue") and float(row["length"]) > 7) + 2 * (
            row["grade"] in ("high", "top") and not 4 < int(row["hour"]) < 20
        )
        label = draw.randrange(classes) if draw.random() < noise else min(score, classes - 1)
        row = {name: "" if draw.random() < gaps else cell for name, cell in row.items()}
        rows.append({**row, "class": f"c{number if number < classes else label}"})
    return rows


@st.composite
def mixed_cases(draw):
    rows = mixed_rows(
        draw(st.integers(0, 10**6)),
        draw(st.integers(4, 150)),
        draw(st.integers(2, 4)),
        draw(st.sampled_from([0, 0.1, 0.5])),
        draw(st.sampled_from([0, 0.1])),
    )
    return cases_of(rows, ATTRIBUTES)


def learn(cases, *, budget=None, price=None, otherwise=None, jobs=1, **mining):
    selection = SelectionOptions(budget=budget, price=price, otherwise=otherwise)
    return fit(cases, MiningOptions(**mining), selection, Workers(jobs))


def true_classes(cases):
    return np.array(cases.target.levels)[cases.target.codes]


def predictions(rules, default, cases):
    masks = [matches(rule.when, cases) for rule in rules]
    return np.array([
        next((rule.label for rule, mask in zip(rules, masks, strict=True) if mask[row]), default)
        for row in range(cases.rows)
    ])  # fmt: skip


def errors(rules, default, cases):
    return int((predictions(rules, default, cases) != true_classes(cases)).sum())
