import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.stats import ttest_1samp

import srgtool
from srgtool.evaluation.comparison import model_table
from tests.evaluation import made_up_models as models

WARD = models.ward(600)
AGE_ALONE = srgtool.parse_rules(
    "TARGET outcome\nRISK ill\nIF age > 60 ADD 4\nSCALE -1 + 0.3 a point"
)


def test_the_difference_in_accuracy_is_paired():
    found = srgtool.evaluate([models.TYPED_LIST, models.CLASSES, models.TYPED_LIST], WARD)
    first, second = (
        (srgtool.predict(model, WARD).prediction == WARD.outcome) * 1.0
        for model in (models.TYPED_LIST, models.CLASSES)
    )
    nothing, gap, same = found.differences
    assert (found.measure, nothing.value, same.value, same.could_be_chance) == (
        "accuracy",
        None,
        0,
        True,
    )
    assert gap.value == approx((second - first).mean())
    expected = ttest_1samp(second - first, 0).confidence_interval()
    assert (gap.low, gap.high) == approx(tuple(expected), abs=5e-4)


@pytest.mark.parametrize("most", [100_000, 14])
def test_the_difference_in_auc_has_delongs_variance(most, monkeypatch):
    monkeypatch.setattr(model_table, "_MOST_PAIRS", most)
    ill = (WARD.outcome == "ill").to_numpy()
    first, second = (
        np.sign(risk[ill][:, None] - risk[~ill]) / 2
        for risk in (models.risk(WARD), (WARD.age > 60).to_numpy() * 1.0)
    )
    wins = second - first
    reach = 1.96 * np.sqrt(wins.mean(1).var() / ill.sum() + wins.mean(0).var() / (~ill).sum())
    found = srgtool.evaluate({"all": models.RISK, "age": AGE_ALONE}, WARD)
    gap = found.differences[1]
    assert (found.measure, found.names, gap.value) == ("auc", ("all", "age"), approx(wins.mean()))
    assert gap.high - gap.value == approx(reach, rel=1e-3 if most > 14 else 0.3)


def test_models_of_a_quantity_differ_in_r2():
    flat = srgtool.parse_rules("TARGET cost\nIF smoker = yes ADD 100\nSCALE 610 + 1 a point")
    found = srgtool.evaluate([flat, models.COST], WARD)
    gap = found.differences[1]
    assert gap.value == approx(srgtool.evaluate(models.COST, WARD).r2 - found.evaluations[0].r2)
    assert (found.measure, gap.could_be_chance) == ("r2", False)


def test_a_sweep_is_one_table_from_one_reading_of_a_pipe(srg):
    WARD.to_csv("t.csv", index=False)
    for floor in ("0.5", "0.7"):
        line = "--target", "outcome", "--only", "age,smoker", "--class", "ill", "--min-precision"
        srg("fit", "t.csv", *line, floor, "--allow-empty", "-o", f"{floor}.json")
    found = srg(
        "eval", "0.5.json", "0.7.json", "-", "--format", "csv", stdin=Path("t.csv").read_text()
    )
    rows = list(csv.DictReader(io.StringIO(found.out)))
    assert [list(row.values())[:2] for row in rows] == [["0.5.json", "0.5"], ["0.7.json", "0.7"]]
    assert list(rows[0])[:4] == ["model", "min_precision", "rules", "clauses"]
    for row in rows:
        ill = json.loads(srg("eval", row["model"], "t.csv", "--format", "json").out)["classes"][
            "ill"
        ]
        assert float(row["recall"]) == ill["recall"]
    assert "Difference" in srg("eval", "0.5.json", "0.7.json", "t.csv").out
    failed = srg("eval", "0.5.json", "0.7.json", "t.csv", "--fail-under", "0.99", status=3)
    assert "0.7.json: Accuracy" in failed.err
    assert "one model" in srg("eval", "0.5.json", "0.7.json", "t.csv", "--cases", status=2).err


def test_models_of_two_targets_are_refused():
    with pytest.raises(srgtool.InputError, match=r'model 1 predicts "outcome", and model 2 "cost"'):
        srgtool.evaluate([models.RISK, models.COST], WARD)
