"""`eval`, `predict` and `cv` with probabilities and quantities."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn import metrics

import srgtool
from srgtool.evaluation.prediction.top_rows import likeliest_rows
from tests.evaluation import made_up_models as models
from tests.text_tables import table_of

WARD = models.ward(200)
MODELS = {
    "risk": models.RISK,
    "classes": models.CLASSES,
    "cost": models.COST,
    "list": models.counted_list(WARD),
    "typed": models.TYPED_LIST,
}


@pytest.fixture
def run(srg):
    WARD.to_csv("t.csv", index=False)

    def call(command, model, *options, **checks):
        srgtool.save(MODELS[model], "m.json")
        return srg(command, "m.json", "t.csv", *options, **checks)

    return call


def frame_of(outcome):
    return pd.read_csv(io.StringIO(outcome.out)).fillna({"rules": ""})


@pytest.mark.parametrize("model", MODELS)
def test_every_form_of_the_report(run, model):
    lines = run("eval", model, "--by", "smoker").out.splitlines()
    assert len(lines) <= 50
    assert max(map(len, lines)) <= 80
    assert "Coverage" not in "".join(lines)
    assert "Feature importance" in run("eval", model, "--full").out
    report = json.loads(run("eval", model, "--by", "smoker", "--format", "json").out)
    keys = "auc log_loss brier average_precision gains calibration"
    for key in ("r2 mae rmse" if model == "cost" else keys).split():
        assert (report[key] is None) == (model == "typed")
    groups = frame_of(run("eval", model, "--by", "smoker", "--format", "csv"))
    assert groups.rows.tolist() == [group["rows"] for group in report["groups"]]
    assert frame_of(run("eval", model, "--format", "csv")).id.tolist()[:2] == ["R1", "R2"]
    assert "R2" in run("eval", model, "--rule", "R2").out


def test_the_papers_measures_are_for_the_papers_method(srg, run):
    options = ["--target", "outcome", "--only", "ward,smoker", "--min-precision", 0.5]
    rules = srg("fit", "t.csv", "--algorithm", "srg1", *options).out
    assert "Coverage" in srg("eval", "-", "t.csv", stdin=rules).out


def test_a_class_called_1_has_its_targets_name(srg):
    Path("t.csv").write_text("a,churn\nx,1\ny,0\n")
    out = srg("eval", "-", "t.csv", stdin="TARGET churn\nIF a = x THEN 1\nELSE 0").out
    assert "churn = 1" in out


def test_listed_cases_of_cards(run):
    listed = frame_of(run("eval", "risk", "--cases"))
    right = (models.risk(WARD) > 0.5) == (WARD.outcome == "ill")
    assert (listed.outcome_2 == "correct").tolist() == right.tolist()
    errors = frame_of(run("eval", "cost", "--cases")).outcome_2
    assert errors.tolist() == approx((models.cost(WARD) - WARD.cost).tolist(), rel=1e-5)


@pytest.mark.parametrize(
    ("model", "limit", "status", "message"),
    [
        ("risk", "auc=0.6", 0, ""),
        ("risk", "AUC=99%", 3, "under 0.99."),
        ("risk", "log-loss=2", 0, ""),
        ("risk", "brier=0.01", 3, "over 0.01."),
        ("cost", "rmse=100", 0, ""),
        ("cost", "mae=1", 3, "MAE is 2"),
        ("cost", "r2=-1", 0, ""),
        ("typed", "auc=0.5", 3, "no counts"),
        ("cost", "accuracy=0.5", 2, "r2, mae, rmse"),
        ("cost", "recall:ill=0.5", 2, "a quantity"),
        ("risk", "rmse=5", 2, "predicts classes"),
        ("cost", "rmse=5%", 2, "a number"),
        ("cost", "rmse=-5", 2, "out of range"),
    ],
)
def test_fail_under_is_a_floor_or_a_ceiling(run, model, limit, status, message):
    assert message in run("eval", model, "--fail-under", limit, status=status).err


@pytest.mark.parametrize(
    ("command", "model", "options", "message"),
    [
        ("eval", "risk", ["--section", "overlap"], "scorecard"),
        ("eval", "risk", ["--section", "votes", "--format", "csv"], "scorecard"),
        ("eval", "cost", ["--section", "classes"], "quantity"),
        ("eval", "typed", ["--section", "gains"], "probability"),
        ("eval", "risk", ["--section", "groups"], "--by"),
        ("eval", "risk", ["--by", "wrd"], 'Did you mean "ward"?'),
        ("eval", "risk", ["--class", "well"], 'only the probability of "ill"'),
        ("eval", "cost", ["--class", "ill"], "quantity"),
        ("predict", "typed", ["--probability", "ill"], "no counts"),
        ("predict", "classes", ["--probability", "il"], 'Did you mean "ill"?'),
        ("predict", "classes", ["--top", 5], "--probability CLASS"),
        ("predict", "cost", ["--probability", "ill"], "quantity"),
        *(("predict", "risk", ["--top", top], "--top") for top in (0, -1, "150%", 2.5, "all")),
    ],
)
def test_refusals(run, command, model, options, message):
    outcome = run(command, model, *options, status=None)
    assert (outcome.status in (1, 2), outcome.out) == (True, "")
    assert message in outcome.err


def test_a_card_gives_its_probability_total_and_reasons(run):
    found = frame_of(run("predict", "risk"))
    assert list(found)[6:] == ["prediction", "probability", "total", "rules"]
    assert found.probability.tolist() == approx(models.risk(WARD), abs=1e-6)
    every_rule = found.query("ward == 'b' and age > 60 and smoker == 'no'")
    assert set(zip(every_rule.total, every_rule.rules, strict=True)) == {(2, "R3 R2 R1")}
    pd.testing.assert_frame_equal(
        srgtool.predict(models.RISK, WARD), found, check_dtype=False, atol=1e-6
    )


def test_a_quantity_has_reasons_that_depend_on_the_row(run):
    run("predict", "cost", "-o", "p.parquet")
    found = pd.read_parquet("p.parquet")
    assert list(found)[6:] == ["prediction", "total", "rules"]
    assert found.prediction.tolist() == models.cost(WARD).tolist()
    smokers = np.where(WARD.age >= 50, "R1 R2", "R2 R1")
    assert found.rules.tolist() == np.where(WARD.smoker == "yes", smokers, "R1").tolist()


def test_the_probability_of_a_class(run):
    shares = models.class_shares(WARD)
    assert frame_of(run("predict", "classes")).probability.tolist() == approx(
        shares.max(axis=1), abs=1e-6
    )
    found = frame_of(run("predict", "classes", "--probability", "well"))
    assert found.probability.tolist() == approx(shares[:, 2], abs=1e-6)
    assert found.total.tolist() == (2 * (WARD.smoker == "no")).tolist()
    found = frame_of(run("predict", "list", "--probability", "well"))
    assert list(found)[6:] == ["prediction", "confidence", "rules", "probability"]
    assert found.probability.tolist() == approx(models.list_shares(WARD)[:, 2], abs=1e-6)


@pytest.mark.parametrize(("top", "rows"), [(7, 7), ("7%", 14), (0.001, 1), (999, 200)])
@pytest.mark.parametrize("model", ["risk", "cost"])
def test_top_gives_the_likeliest_first(run, model, top, rows):
    expected = np.argsort(-getattr(models, model)(WARD), kind="stable")[:rows]
    assert frame_of(run("predict", model, "--top", top)).w.tolist() == approx(
        WARD.w[expected].tolist()
    )
    assert srgtool.predict(MODELS[model], WARD, top=top).index.tolist() == expected.tolist()


def test_top_over_batches_keeps_the_earlier_of_rows_that_tie(said):
    scores = np.array([1, 2, np.nan, 2, 0, 3, 2, 1, 2, 0, 2, 5])
    batches = [(table_of({"n": [str(n), str(n + 1)]}), scores[n : n + 2]) for n in range(0, 12, 2)]
    (column,) = likeliest_rows(batches, 3).columns
    assert [column.cells[code] for code in column.codes] == ["11", "5", "1"]
    assert said == ["Left out 4 later rows with the same score as the last one kept."]


@pytest.mark.parametrize(
    "options", [{"model": "list"}, {"model": "points"}, {"model": "points", "target_class": "ill"}]
)
def test_cv_pools_the_held_out_probabilities(options):
    frame, folds = WARD.drop(columns="cost"), np.arange(200) % 2
    report = srgtool.cross_validate(frame, folds=folds, weight="w", jobs=1, **options)
    names = ["ill"] if "target_class" in options else ["ill", "unsure", "well"]
    true, shares = pd.get_dummies(frame.outcome)[names].to_numpy(), np.zeros((200, len(names)))
    for fold, model in enumerate(report.rule_sets):
        held = folds == fold
        for number, name in enumerate(names):
            shares[held, number] = srgtool.predict(model, frame[held], probability=name).probability
        own = metrics.log_loss(true[held], shares[held], sample_weight=frame.w[held])
        assert report.folds[fold].log_loss == approx(own)
    assert report.log_loss == approx(metrics.log_loss(true, shares, sample_weight=frame.w))
    assert report.auc == approx(metrics.roc_auc_score(true, shares, sample_weight=frame.w))


def test_cv_of_a_quantity_and_its_frontier(srg, run):
    folds, given = np.arange(200) % 2, np.zeros(200)
    for fold in (0, 1):
        card = srgtool.fit(WARD[folds != fold], price=20)
        given[folds == fold] = srgtool.predict(card, WARD[folds == fold]).prediction
    Path("f").write_text("01" * 100)
    options = ["t.csv", "--fold-file", "f", "--price", 20, "-j", 1]
    report = json.loads(srg("cv", *options, "--frontier", "rmse", "--format", "json").out)
    assert report["r2"] == approx(metrics.r2_score(WARD.cost, given))
    assert "accuracy" not in {*report, *report["folds"][0], *report["frontier"][0]}
    best = min(report["frontier"], key=lambda point: point["rmse"])
    near = [p for p in report["frontier"] if p["rmse"] <= best["rmse"] + best["standard_error"]]
    assert [point for point in report["frontier"] if point["suggested"]] == near[:1]
    outcome = srg("cv", *options, "--fail-under", "r2=0.999", status=3)
    assert outcome.out.startswith("Held-out R²")
