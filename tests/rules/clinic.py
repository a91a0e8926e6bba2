"""A made-up table with every kind of attribute, and random rules over it."""

import csv
import io
import random

from srgtool.rules.conditions import All, AnyOf, Arc, Bound, In, Missing, Not
from srgtool.rules.ruleset import Rule, RuleSet, with_ids
from srgtool.scheme.document.plain_form import scheme_from_document
from tests.text_tables import table_of

ODD_NAME = 'it\'s "odd", (and) <b>'
ODD_VALUES = [
    "O'Neil",
    'say "hi"',
    "a, b",
    "{x}",
    "AND",
    "back\\",
    "two\nlines",
    "é ü",
    "<&>",
    "#1",
]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
SCHEME = scheme_from_document(
    {
        "target": "outcome",
        "attributes": {
            "odor": {"type": "nominal", "values": {"a": "almond", "l": "anise", "n": "none"}},
            "job": {
                "type": "nominal",
                "groups": {"health": ["nurse", "doctor"], "school": ["teacher"], "art": ["poet"]},
            },
            "hue": {
                "type": "nominal",
                "values": ["red", "orange", "blue", "Türkis"],
                "similar": {"warm": ["red", "orange"]},
            },
            "zip": {"type": "nominal", "values": ["007", "7", "1.0", "1"]},
            ODD_NAME: {"type": "nominal", "values": ODD_VALUES},
            "grade": {"type": "ordinal", "values": ["F", "D", "C", "B", "A"]},
            "age": {"type": "ratio", "bins": {"edges": [20, 40.5, 60]}},
            "dose": {"type": "ratio", "missing": ["-999"]},
            "seen": {"type": "interval", "date": True},
            "wind": {"type": "cyclical", "period": 360},
            "month": {"type": "cyclical", "values": MONTHS},
            "outcome": {"type": "nominal", "values": {"w": "well", "i": 'it\'s "ill"', "u": "007"}},
        },
    },
    "the clinic",
)
DOSES = [-1.5, 0.1, 0.1 + 0.2, 0.3, 1e-7, 123456.78901234567, 2.0, 1e22]
MOMENTS = ["2024-01-01", "2024-02-29", "2024-02-29T08:30:00", "2024-02-29T08:30:10", "1969-12-31"]
CELLS = {
    "odor": ["a", "l", "n", "z", "?", ""],
    "job": ["nurse", "doctor", "teacher", "poet", "NURSE", "pilot", ""],
    "hue": ["red", "Red", "orange", "blue", "Türkis", "TÜRKIS", "green", "?"],
    "zip": ["007", "7", "1.0", "1", "07", ""],
    ODD_NAME: [*ODD_VALUES, "other", ""],
    "grade": ["F", "D", "C", "B", "A", "E", ""],
    "age": ["-3", "19.99", "20", "40.5", "41", "60", "130", "", "NA"],
    "dose": [*map(repr, DOSES), "-999", "-999.0", "", "?"],
    "seen": [*MOMENTS, "2024-02-29T00:00:00", "2024-02-29 08:30:00", "2030-05-05", ""],
    "wind": ["0", "10", "10.5", "180", "350", "359", "360", "370", "-5", ""],
    "month": ["Jan", "feb", "Jun", "Nov", "Dec", "3", "12", ""],
    "outcome": ["w", "i", "u"],
}


def columns(rows, seed=0):
    dice = random.Random(seed)
    return {name: dice.choices(cells, k=rows) for name, cells in CELLS.items()}


def table(rows, seed=0):
    return table_of(columns(rows, seed), "clinic.csv")


def as_csv(named_cells):
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(
        [named_cells, *zip(*named_cells.values(), strict=True)]
    )
    return stream.getvalue()


def clause(dice):
    attribute = dice.choice(SCHEME.numbered)
    name, op = attribute.name, dice.choice(["<", "<=", ">", ">="])
    if dice.random() < 0.15:
        return Missing(name, dice.random() < 0.5)
    if attribute.period:
        points = [0, 10, 180, 350, 360] if name == "wind" else [1, 2, 6, 11, 12]
        return Arc(name, float(dice.choice(points)), float(dice.choice(points)))
    if not attribute.levels:
        return Bound(name, op, dice.choice(MOMENTS if attribute.is_date else DOSES))
    if attribute.measured == "ordinal" and dice.random() < 0.5:
        return Bound(name, op, dice.choice(attribute.levels))
    values = dice.sample([*attribute.levels, *attribute.similar], dice.randint(1, 3))
    return In(name, tuple(values), dice.random() < 0.5)


def condition(dice, depth=2, leaf=clause):
    kind = dice.choice([None, All, All, AnyOf, Not]) if depth else None
    if kind is None:
        return leaf(dice)
    if kind is Not:
        return Not(condition(dice, depth - 1, leaf))
    return kind(tuple(condition(dice, depth - 1, leaf) for _ in range(dice.randint(1, 3))))


def rule_set(seed):
    dice = random.Random(seed)
    classes = SCHEME.find("outcome").levels
    rules = [Rule(condition(dice, 3), label) for label in dice.sample(classes, 2)]
    default = dice.choice([None, *classes])
    return RuleSet("outcome", with_ids(rules), default, SCHEME)
