"""Intervals against plain arithmetic on the rows, and against how often they hold the truth."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import binomtest
from sklearn.linear_model import LogisticRegression

import srgtool
from srgtool.evaluation.documents import to_json
from srgtool.evaluation.scores.ratios import wilson_interval
from srgtool.evaluation.table_scores import ScoringTask, evaluate_tables
from tests.evaluation import made_up_models as models

WARD = models.ward(400)
FLAG = srgtool.parse_rules("TARGET y\nIF x = a THEN yes\nELSE no")


def repeated(frame, times):
    """Each row as several visits of one patient."""
    return frame.assign(patient_id=range(len(frame))).loc[frame.index.repeat(times)]


def width(ends):
    return ends[1] - ends[0]


def test_the_interval_of_accuracy_is_wilsons():
    report = srgtool.evaluate(models.TYPED_LIST, WARD)
    expected = binomtest(report.confusion.correct, 400).proportion_ci(method="wilson")
    assert report.interval("accuracy") == approx(tuple(expected))
    assert report.interval("auc") is None and report.interval("r2") is None


def test_the_interval_of_auc_has_delongs_variance():
    risk, ill = models.risk(WARD), (WARD.outcome == "ill").to_numpy()
    wins = (np.sign(risk[ill][:, None] - risk[~ill]) + 1) / 2
    variance = wins.mean(1).var() / ill.sum() + wins.mean(0).var() / (~ill).sum()
    expected = wilson_interval(wins.mean(), wins.mean() * (1 - wins.mean()) / variance)
    assert srgtool.evaluate(models.RISK, WARD).interval("auc") == approx(expected, abs=1e-3)


def test_the_interval_of_r2_is_about_the_bootstraps():
    errors, actual = (models.cost(WARD) - WARD.cost).to_numpy(), WARD.cost.to_numpy()
    draws = np.random.default_rng(0).integers(0, 400, (2000, 400))
    expected = np.quantile(1 - (errors[draws] ** 2).mean(1) / actual[draws].var(1), [0.025, 0.975])
    assert srgtool.evaluate(models.COST, WARD).interval("r2") == approx(expected, abs=0.006)


@pytest.mark.parametrize(
    ("model", "key"),
    [(models.RISK, "accuracy"), (models.RISK, "auc"), (models.CLASSES, "auc"), (models.COST, "r2")],
)
def test_visits_that_tell_nothing_new_narrow_no_interval(model, key, said):
    people = WARD[:120]
    once, visits = srgtool.evaluate(model, people), srgtool.evaluate(model, repeated(people, 9))
    assert '"patient_id" repeats' in "".join(said)
    assert getattr(visits, key) == approx(getattr(once, key))
    assert width(visits.interval(key)) == approx(width(once.interval(key)), rel=0.25)
    plain = srgtool.evaluate(model, repeated(people, 9), independent=True)
    assert width(plain.interval(key)) == approx(width(once.interval(key)) / 3, rel=0.1)


def test_a_rules_interval_counts_its_people():
    frame = pd.DataFrame(
        {"x": ["a"] * 3 + ["b"] * 37, "y": ["yes"] * 3 + ["no", "yes"] * 18 + ["no"]}
    )
    (rule,) = srgtool.evaluate(FLAG, repeated(frame, 20), group_by="patient_id").rules
    assert (rule.covered, rule.precision_low) == (60, approx(wilson_interval(1, 3)[0]))


def test_intervals_hold_the_truth_for_people_with_one_outcome_each():
    dice, held = np.random.default_rng(0), 0
    for _ in range(60):
        people = pd.DataFrame({"x": "a", "y": dice.choice(["yes", "no"], 40, p=[0.7, 0.3])})
        visits = repeated(people, dice.integers(1, 12, 40))
        low, high = srgtool.evaluate(FLAG, visits, group_by="patient_id").interval("accuracy")
        held += low <= 0.7 <= high
    assert held >= 54


@pytest.mark.parametrize("model", [models.CLASSES, models.COST, models.counted_list(WARD)])
def test_a_unit_may_be_spread_over_batches(model, monkeypatch):
    monkeypatch.setattr("srgtool.table.passes.batches._START_ROWS", 40)
    table = srgtool.read_table(repeated(WARD[:50], 4).sample(frac=1, random_state=0))
    task = ScoringTask(model, weight="w", group_by="patient_id")
    streamed = evaluate_tables(task, (table.take(slice(n, n + 25)) for n in range(0, 200, 25)))
    assert streamed.to_dict() == evaluate_tables(task, [table]).to_dict()


def test_a_model_carries_its_unit_to_a_table_too_small_to_guess_from(said):
    visits = repeated(WARD[:200], 3).rename(columns={"patient_id": "bed"})
    model = srgtool.fit(visits, target="outcome", group_by="bed", only="age,smoker")
    assert srgtool.evaluate(model, visits[:15]).tally.unit == "bed"
    assert 'rows that share "bed"' in said[-1]
    assert srgtool.evaluate(model, visits[:15], independent=True).tally.unit is None
    assert srgtool.evaluate(model, visits[:15].drop(columns="bed")).tally.unit is None


def test_the_calibration_slope_is_that_of_a_regression():
    odds = np.log(models.risk(WARD) / (1 - models.risk(WARD)))[:, None]
    line = LogisticRegression(C=1e12, tol=1e-10).fit(odds, WARD.outcome == "ill")
    assert srgtool.evaluate(models.RISK, WARD).calibration_slope == approx(line.coef_[0, 0], 1e-4)
    slope = np.polyfit(models.cost(WARD), WARD.cost, 1)[0]
    assert srgtool.evaluate(models.COST, WARD).calibration_slope == approx(slope)


@pytest.mark.parametrize(
    ("right", "verdict"), [(80, "better"), (52, "unclear"), (48, "unclear"), (25, "worse")]
)
def test_a_list_is_judged_against_guessing(right, verdict):
    outcomes = ["yes"] * right + ["no"] * 100 + ["yes"] * (100 - right)
    frame = pd.DataFrame({"x": ["a"] * 100 + ["b"] * 100, "y": outcomes})
    assert srgtool.evaluate(FLAG, frame, independent=True).against_guessing == verdict


def test_larger_errors_than_the_means_are_called_worse(srg):
    actual = models.cost(WARD)[::-1]
    WARD.assign(cost=actual).to_csv("t.csv", index=False)
    srgtool.save(models.COST, "m.json")
    larger = np.sqrt(((models.cost(WARD) - actual) ** 2).mean()) / actual.std() - 1
    assert (
        f"Worse than guessing: its errors are {larger:.0%} larger"
        in srg("eval", "m.json", "t.csv").out
    )


@settings(max_examples=15)
@given(
    rows=st.lists(
        st.tuples(st.integers(0, 399), st.integers(0, 2), st.sampled_from([0, 1, 1e6])),
        min_size=2,
        max_size=8,
    ),
    pair=st.sampled_from(
        [(models.RISK, models.TYPED_LIST), (models.CLASSES, models.RISK), (models.COST,) * 2]
    ),
    grouped=st.booleans(),
)
def test_the_smallest_tables_give_finite_intervals_round_their_scores_or_none(rows, pair, grouped):
    places, beds, weights = map(list, zip(*rows, strict=True))
    assume(any(weights) and len(set(beds)) > 1)
    frame = WARD.iloc[places].assign(bed=beds, w=weights)
    found = srgtool.evaluate(pair, frame, weight="w", group_by="bed" if grouped else None)
    to_json([found.rows, *(report.to_dict() for report in found.evaluations)])
    for row, key in product(found.rows, ("accuracy", "auc", "r2", "recall", "difference")):
        if row.get(f"{key}_low") is not None:
            assert row[f"{key}_low"] - 1e-9 <= row[key] <= row[f"{key}_high"] + 1e-9
