import numpy as np
import pytest

from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.training.limits import limits_of
from srgtool.training.mining_options import MiningOptions
from tests.learning_tables import cases_of

ROWS = [
    {"a": 1.5 + n % 7, "b": 2.5 + n % 5, "signed": n % 9 - 4.5, "class": "xy"[n % 2]}
    for n in range(60)
]


@pytest.mark.parametrize(
    ("expression", "way"),
    [
        ("a + b", 1), ("b - a", -1), ("a / b", 1), ("b / a", -1), ("a * -2", -1),
        ("b / (a + 1)", -1), ("b - (3 - a)", 1), ("a * signed", 0), ("b / (a - 3)", 0),
        ("a - a * b", 0), ("a > 3", 0), ("b * 2", None),
    ],
)  # fmt: skip
def test_a_derived_attribute_follows_its_source(expression, way):
    cases = cases_of(ROWS, choices=ColumnChoices(derive=(f"d = {expression}",)))
    assert limits_of(MiningOptions(monotone={"a": "up"}), cases).directions.get("d") == way


@pytest.mark.parametrize("model", ["list", "points"])
def test_a_weekday_cannot_undo_the_direction_of_its_date(srg, tmp_path, model):
    days = np.datetime64("2023-01-02") + np.arange(420)
    rows = (f"{day},{'yes' if n % 7 == 6 or n > 300 else 'no'}\n" for n, day in enumerate(days))
    (tmp_path / "t.csv").write_text("day,y\n" + "".join(rows))
    srg("fit", "t.csv", "--class", "yes", "--monotone", "day=up", "--model", model, "-o", "m.json")
    lines = srg("predict", "m.json", "t.csv").out.splitlines()
    answers = [line.split(",")[lines[0].split(",").index("prediction")] for line in lines[1:]]
    assert answers == sorted(answers) and set(answers) == {"no", "yes"}
