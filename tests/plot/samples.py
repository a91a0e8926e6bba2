"""Small tables with every kind of attribute, and a way to plot them in memory."""

import csv
import io
import random
from datetime import date, timedelta

from srgtool.api.plots import plot_table
from srgtool.plot.plot_options import PlotOptions
from srgtool.rules.model_files import parse_rules
from srgtool.scheme.document.yaml_form import read_scheme
from tests.text_tables import table_of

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


CARDS = {
    "logit": """
TARGET ill
RISK 1
R1: IF age > 60 ADD 6
R2: IF age <= 30 ADD -2
R3: IF channels has sms AND ward = acute ADD 3
SCALE -3 + 0.5 a point
""",
    "softmax": """
TARGET ward
R1: IF age > 60 ADD {acute: 4, day: -1}
R2: IF channels has web ADD {home: 2}
SCALE {acute: 0, day: 0.5, home: 0} + 0.5 a point
""",
    "identity": """
TARGET cost
R1: IF ward = acute ADD 900
R2: ADD 10 PER age (held from 20 to 80, missing as 50)
SCALE 100 + 1 a point
""",
    "log": """
TARGET cost
R1: IF ward = acute ADD 70
R2: IF channels has web ADD -10
R3: IF ward = home ADD 1 PER age
SCALE exp(6 + 0.01 a point)
""",
}


def patients(rows=400):
    """Few are ill, mostly the old and those who get an sms. The acute ward costs most."""
    chance = random.Random(3)
    columns = {name: [] for name in ("site", "age", "dose", "ward", "channels", "cost", "ill")}
    for row in range(rows):
        age, ward = chance.randint(20, 80), chance.choice(["acute", "day", "home"])
        channels = ";".join(sorted(chance.sample(["app", "sms", "web"], chance.randint(1, 3))))
        dose = chance.choices([round(chance.uniform(1, 9), 1), "inf", "-inf"], [20, 1, 1])[0]
        cost = round(10 * age + 900 * (ward == "acute") + chance.uniform(0, 200), 2)
        ill = int(chance.random() < 0.01 + 0.4 * (age > 60) + 0.25 * ("sms" in channels))
        cells = ("north", age, dose, ward, channels if row % 19 else "", cost, ill)
        for name, cell in zip(columns, cells, strict=True):
            columns[name].append(str(cell))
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
    return plot_table(table_of(columns), sets, PlotOptions(**options), scheme)
