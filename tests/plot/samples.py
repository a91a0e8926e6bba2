"""Small tables with every kind of attribute, and a way to plot them in memory."""

import csv
import io
import random
from datetime import date, timedelta

from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.plotting import plot
from srgtool.rules.reading import parse_rules
from srgtool.scheme.document.yaml_form import read_scheme
from srgtool.table.tables import table_of

MIXED_SCHEME = """
version: 1
target: outcome
attributes:
  colour: {type: nominal, values: {r: red, g: green, b: blue, k: black, w: white}}
  job:
    type: nominal
    values: [nurse, doctor, teacher, tutor, clerk]
    similar: {health: [nurse, doctor], school: [teacher, tutor]}
  contract: {type: nominal, groups: {staff: [full, part], hired: [agency, freelance]}}
  grade: {type: ordinal, values: {"3": low, "1": middle, "2": high}}
  age: {type: ratio, unit: years, bins: {start: 20, width: 10, count: 4}}
  weight: {type: ratio, unit: kg}
  wind: {type: cyclical, period: 360}
  day: {type: date}
  outcome: {type: nominal, values: [good, bad, odd]}
hierarchy:
  person:
    - age
    - weight
    - work: [job, contract, grade]
  weather: [wind, day]
"""

MIXED_RULES = """
TARGET outcome
R1: IF colour not in {red, green} AND weight > 61.5 AND weight <= 90 THEN bad
R2: IF job = health AND NOT (grade >= middle AND day < 2024-03-01) THEN good
R3: IF wind from 300 to 45 OR contract = hired THEN odd
R4: IF weight is missing AND colour is present THEN good
ELSE bad
"""

HOSTILE = [
    "<script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "$x^2$ and $\\frac{a}{b}$",
    "a &amp; b <!-- \"q\" 'r'",
    "__proto__",
    "$script ${style}",
]


def mixed_columns(rows=120):
    """With gaps in every column, the target's too, and a grade that the scheme does not list."""
    chance = random.Random(1)

    def cells(make):
        return ["" if chance.random() < 0.06 else str(make()) for _ in range(rows)]

    columns = {
        "colour": cells(lambda: chance.choices("rgbkw", [9, 6, 5, 1, 1])[0]),
        "job": cells(lambda: chance.choice(["nurse", "doctor", "teacher", "tutor", "clerk"])),
        "contract": cells(lambda: chance.choice(["full", "part", "agency", "freelance"])),
        "grade": cells(lambda: chance.choice("123")),
        "age": cells(lambda: chance.randint(15, 70)),
        "weight": cells(lambda: round(chance.uniform(45, 110), 1)),
        "wind": cells(lambda: chance.choice(range(0, 361, 15))),
        "day": cells(lambda: date(2024, 1, 1) + timedelta(chance.randrange(120))),
        "outcome": cells(lambda: chance.choice(["good", "bad", "odd"])),
    }
    for row, colour in enumerate(columns["colour"]):
        if colour == "r" and row % 9:
            columns["outcome"][row] = "good"
    return columns


def hostile_columns():
    columns = {name: HOSTILE[at:] + HOSTILE[:at] for at, name in enumerate(HOSTILE)}
    return {name: cells * 3 for name, cells in columns.items()}


def wide_columns(branches=20, each=10, rows=40):
    """And their scheme. In each branch, the fourth attribute gives the class away."""
    chance = random.Random(2)
    classes = [chance.choice("ab") for _ in range(rows)]
    columns = {
        f"q{branch}_{at}": [name if at == 3 else chance.choice("xyz") for name in classes]
        for branch in range(branches)
        for at in range(each)
    }
    lines = ["version: 1", "target: class", "attributes:"]
    lines += [f"  {name}: {{type: nominal}}" for name in [*columns, "class"]]
    lines += ["hierarchy:"]
    for branch in range(branches):
        lines.append(f"  part{branch}: [{', '.join(f'q{branch}_{at}' for at in range(each))}]")
    return columns | {"class": classes}, "\n".join(lines)


def csv_text(columns):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *zip(*columns.values(), strict=True)])
    return text.getvalue()


def scheme_of(text, folder):
    path = folder / "scheme.yaml"
    path.write_text(text)
    return read_scheme(path)


def plot_of(columns, scheme=None, rules=(), **options):
    sets = {f"set {n}": parse_rules(text, scheme=scheme) for n, text in enumerate(rules, 1)}
    return plot(table_of(columns), sets, scheme=scheme, options=PlotOptions(**options))
