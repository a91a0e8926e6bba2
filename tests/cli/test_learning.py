"""`mine`, `select` and `fit` as a user runs them."""

import csv
import json
from pathlib import Path

import pytest

from srgtool.cli.options.learn_options import class_weight_of
from tests.learning_tables import mixed_rows


@pytest.fixture
def table(srg):
    rows = mixed_rows(5, 400, noise=0.3)
    with open("cases.csv", "w", newline="") as stream:
        csv.writer(stream).writerows([rows[0], *(row.values() for row in rows)])
    Path("pinned.txt").write_text("TARGET class\nIF colour = pink THEN c0\n")
    return "cases.csv"


@pytest.mark.parametrize(
    ("mining", "selecting"),
    [
        ("", ""),
        ("--seed 3 --max-clauses 2", "--budget 3"),
        ("--class c1 --min-precision 80%", "--else c0"),
        ("--class-weight balanced --keep pinned.txt", "--price 2"),
        ("", "--class-weight c1=3 --keep pinned.txt"),
        ("--groups 1,3;2,4", ""),
        ("--algorithm srg1 --min-precision 0.8", ""),
        ("--algorithm srg1 --min-precision 0.8", "--strategy auto --class-weight balanced"),
        ("--algorithm srg3 --group-count 3 --min-precision 0.8", "--strategy srg2"),
        ("--around 9", ""),
    ],
)
def test_fit_is_mine_then_select_at_any_jobs(srg, table, mining, selecting):
    pool = srg("mine", table, *mining.split(), "--jobs", 2).out
    piped = srg("select", *selecting.split(), stdin=pool).out
    assert json.loads(piped)["rules"]
    for jobs in (1, 3):
        assert srg("fit", table, *mining.split(), *selecting.split(), "--jobs", jobs).out == piped


@pytest.mark.parametrize(
    ("arguments", "status", "named"),
    [
        ("fit empty.csv", 1, "empty.csv is empty"),
        ("fit cases.csv --target clas", 1, '"clas"'),
        ("fit single.csv", 1, "single class"),
        ("fit ragged.csv", 1, "line 3"),
        ("fit cases.csv --scheme broken.yaml", 1, "broken.yaml"),
        ("fit pool.json", 1, "pool"),
        ("select cases.csv", 1, "not a pool"),
        ("select rules.json", 1, "rule set"),
        ("select", 1, "step before"),
        ("eval rules.json single.csv", 1, "column"),
        ("fit cases.csv --class c9", 1, '"c9"'),
        ("fit cases.csv --else c9", 1, '"c9"'),
        ("fit cases.csv --class-weight c9=2", 1, '"c9"'),
        ("fit cases.csv --class-weight c1=-2", 2, "--class-weight"),
        ("fit cases.csv --min-precision 95", 2, "out of range"),
        ("fit cases.csv --min-precision 0,9", 2, "decimal point"),
        ("fit cases.csv --price nan", 2, "price"),
        ("fit cases.csv --prune subsets", 2, "--algorithm"),
        ("fit cases.csv --keep rules.json --budget 1", 2, "budget"),
    ],
)
def test_bad_input_gets_a_short_error_and_leaves_the_output(srg, table, arguments, status, named):
    files = {
        "empty.csv": "",
        "single.csv": "a,class\nx,c0\ny,c0\n",
        "ragged.csv": "a,b,class\nx,y,c0\nx,y,z,c1\ny,y,c1\n",
        "broken.yaml": "attributes: [unclosed\n",
        "out.json": "as it was",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    if ".json" in arguments:
        srg("mine", table, "-o", "pool.json")
        srg("select", "pool.json", "-o", "rules.json")
    outcome = srg(*arguments.split(), "-q", "-o", "out.json", status=status)
    assert named in outcome.err and len(outcome.err.splitlines()) <= 2
    assert Path("out.json").read_text() == "as it was"


def test_class_weights_take_awkward_names():
    assert class_weight_of(("<=50K=1,>50K=2.5", "a, b=3")) == {"<=50K": 1, ">50K": 2.5, "a, b": 3}
