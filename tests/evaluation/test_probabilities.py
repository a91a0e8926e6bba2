"""The scores of probabilities and quantities, against scikit-learn, SciPy and plain counts."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from scipy.stats import ks_2samp
from sklearn import metrics

import srgtool
from tests.evaluation import made_up_models as models
from tests.evaluation.made_up_models import CLASSES, COST, RISK, TYPED_LIST

WARD = models.ward()
ILL = (WARD.outcome == "ill").to_numpy()
NAMES = ["ill", "unsure", "well"]
WEIGHTS = pytest.mark.parametrize("weight", [None, "w"])


def assert_binary(report, true, chances, weights):
    for key, score in [
        ("auc", metrics.roc_auc_score),
        ("average_precision", metrics.average_precision_score),
        ("log_loss", metrics.log_loss),
        ("brier", metrics.brier_score_loss),
    ]:
        assert getattr(report, key) == approx(score(true, chances, sample_weight=weights), 1e-10)
    flat = np.full(len(true), np.average(true, weights=weights))
    assert report.baseline("log_loss") == approx(
        metrics.log_loss(true, flat, sample_weight=weights)
    )


@WEIGHTS
def test_one_class_against_the_rest(weight):
    report, weights = srgtool.evaluate(RISK, WARD, weight=weight), WARD.get(weight)
    assert (report.positive_class, list(report.classes)) == ("ill", ["ill", "not ill"])
    assert_binary(report, ILL, models.risk(WARD), weights)
    assert report.accuracy == approx(np.average((models.risk(WARD) > 0.5) == ILL, weights=weights))


@WEIGHTS
@pytest.mark.parametrize("kind", ["card", "list"])
def test_several_classes(kind, weight):
    model = CLASSES if kind == "card" else models.counted_list(WARD)
    shares = models.class_shares(WARD) if kind == "card" else models.list_shares(WARD)
    report, weights = srgtool.evaluate(model, WARD, weight=weight), WARD.get(weight)
    true = pd.get_dummies(WARD.outcome).to_numpy()
    assert report.positive_class is None
    assert report.auc == approx(metrics.roc_auc_score(true, shares, sample_weight=weights))
    assert report.average_precision == approx(
        metrics.average_precision_score(true, shares, sample_weight=weights)
    )
    assert report.log_loss == approx(metrics.log_loss(WARD.outcome, shares, sample_weight=weights))
    assert report.brier == approx(np.average(((true - shares) ** 2).sum(axis=1), weights=weights))
    assert {gain.label for gain in report.gains} == set(NAMES)
    one = srgtool.evaluate(model, WARD, weight=weight, target_class="unsure")
    assert_binary(one, true[:, 1], shares[:, 1], weights)


def test_a_class_that_the_model_never_met_has_no_probability():
    frame = WARD.assign(outcome=["zombie", *WARD.outcome[1:]])
    shares = np.pad(models.class_shares(WARD), ((0, 0), (0, 1)))
    assert srgtool.evaluate(CLASSES, frame).log_loss == approx(
        metrics.log_loss(frame.outcome, shares)
    )


def test_typed_rules_and_rows_of_one_class_leave_scores_undefined():
    typed = srgtool.evaluate(TYPED_LIST, WARD)
    assert (typed.auc, typed.log_loss, typed.gains, typed.calibration) == (None, None, (), ())
    well = srgtool.evaluate(RISK, WARD[~ILL])
    assert (well.auc, well.average_precision, well.gains) == (None, None, ())
    assert well.brier == approx((models.risk(WARD[~ILL]) ** 2).mean())


def test_a_list_is_about_the_class_that_was_rarer_in_training():
    two = WARD.assign(outcome=np.where(ILL, "ill", "well"))
    typed = srgtool.parse_rules("TARGET outcome\nIF smoker = no THEN well\nELSE ill")
    rules = models.with_counts(*models.bind(typed, srgtool.read_table(two)))
    mostly_ill = pd.concat([two[ILL], two[~ILL][:5]])
    assert ILL.mean() < 0.5
    assert srgtool.evaluate(rules, mostly_ill).positive_class == "ill"


def test_gains_flag_the_likeliest_and_share_out_ties():
    chances = models.risk(WARD)
    expected = pd.Series(ILL).groupby(chances).transform("mean").to_numpy()[np.argsort(-chances)]
    gains = srgtool.evaluate(RISK, WARD).gains
    assert len(gains) == 13
    for gain in gains:
        rows = round(gain.flagged * len(WARD))
        assert gain.caught == approx(expected[:rows].sum() / ILL.sum())
        assert gain.precision == approx(expected[:rows].mean())
        assert gain.lift == approx(expected[:rows].mean() / ILL.mean())
        assert gain.threshold == approx(np.sort(chances)[-rows])


@WEIGHTS
def test_calibration_bands_hold_every_case_once(weight):
    bands, chances = srgtool.evaluate(RISK, WARD, weight=weight).calibration, models.risk(WARD)
    weights = WARD.w.to_numpy() if weight else np.ones(len(WARD))
    assert sum(band.cases for band in bands) == approx(weights.sum())
    for band in bands:
        rows = (chances > band.low - 1e-9) & (chances < band.high + 1e-9)
        assert band.cases == approx(weights[rows].sum())
        assert band.predicted == approx(np.average(chances[rows], weights=weights[rows]))
        assert band.observed == approx(np.average(ILL[rows], weights=weights[rows]))


@WEIGHTS
@pytest.mark.parametrize("offset", [0, 1e9])
def test_a_quantity(weight, offset):
    card = srgtool.parse_rules(srgtool.show(COST).replace("500 +", f"{500 + offset:.0f} +"))
    frame, weights = WARD.assign(cost=WARD.cost + offset), WARD.get(weight)
    report, given = srgtool.evaluate(card, frame, weight=weight), models.cost(WARD) + offset
    assert report.r2 == approx(metrics.r2_score(frame.cost, given, sample_weight=weights))
    assert report.mae == approx(
        metrics.mean_absolute_error(frame.cost, given, sample_weight=weights)
    )
    assert report.rmse**2 == approx(
        metrics.mean_squared_error(frame.cost, given, sample_weight=weights)
    )
    grid = report.error_grid
    edges = grid.prediction_edges, grid.error_edges
    assert grid.cases == approx(
        np.histogram2d(given, given - frame.cost, edges, weights=weights)[0]
    )
    assert grid.cases.sum() == approx(report.cases)
    assert all(32 <= size <= 64 for size in grid.cases.shape)


def test_a_constant_quantity_has_no_r2():
    assert srgtool.evaluate(COST, WARD.assign(cost=612.3)).r2 is None


def test_a_cards_rules():
    rows = (WARD.age > 60).to_numpy()
    score = srgtool.evaluate(RISK, WARD).rules[1]
    wilson = stats.binomtest(ILL[rows].sum(), rows.sum()).proportion_ci(method="wilson")
    assert (score.points, score.covered, score.label) == (4, rows.sum(), "ill")
    assert (score.rate, score.lift) == approx((ILL[rows].mean(), ILL[rows].mean() / ILL.mean()))
    assert (score.rate_low, score.rate_high) == approx(tuple(wilson))

    few = WARD[:20]
    score, own = srgtool.evaluate(COST, few).rules[1], few.cost[few.smoker == "yes"]
    assert (score.mean, score.difference) == approx((own.mean(), own.mean() - few.cost.mean()))
    student = stats.ttest_1samp(own, 0).confidence_interval()
    assert (score.mean_low, score.mean_high) == approx(tuple(student), rel=1e-4)


@pytest.mark.parametrize(("kind", "has_lift"), [("ratio", True), ("interval", False)])
def test_only_a_quantity_with_a_true_zero_has_a_lift(kind, has_lift):
    report = srgtool.evaluate(COST, WARD, scheme={"attributes": {"cost": {"type": kind}}})
    assert (report.rules[1].lift is not None) == has_lift


def test_importance_in_a_card_is_the_spread_of_the_points():
    spreads = np.array([(2 * WARD.age.clip(18, 80)).std(), (100 * (WARD.smoker == "yes")).std()])
    expected = dict(zip(["age", "smoker"], spreads / spreads.sum(), strict=True))
    assert srgtool.evaluate(COST, WARD).importance == approx(expected)


def test_importance_in_a_list_is_that_of_the_same_tree():
    from sklearn.tree import DecisionTreeClassifier

    cells = [(1, 0, "p")] * 30 + [(1, 1, "p")] * 20 + [(0, 1, "q")] * 12 + [(0, 1, "p")] * 2
    frame = pd.DataFrame(cells + [(0, 0, "r")] * 20, columns=["u", "v", "c"])
    tree = DecisionTreeClassifier().fit(frame[["u", "v"]], frame.c)
    rules = srgtool.parse_rules("TARGET c\nIF u = 1 THEN p\nIF v = 1 THEN q\nELSE r")
    expected = dict(zip("uv", tree.feature_importances_, strict=True))
    assert srgtool.evaluate(rules, frame).importance == approx(expected)


def test_a_cutoff_counts_the_rows_at_its_risk_or_above():
    report, ill = srgtool.evaluate(models.RISK, WARD), (WARD.outcome == "ill").to_numpy()
    risks, totals = models.risk(WARD), srgtool.predict(models.RISK, WARD).total.to_numpy()
    assert len(report.cutoffs) == len(set(risks))
    for cutoff in report.cutoffs:
        flagged, odds = risks >= cutoff.threshold - 1e-12, cutoff.threshold / (1 - cutoff.threshold)
        assert (flagged == (totals >= cutoff.points)).all()
        found = cutoff.flagged, cutoff.recall, cutoff.specificity, cutoff.precision
        assert found == approx(
            (flagged.mean(), flagged[ill].mean(), 1 - flagged[~ill].mean(), ill[flagged].mean())
        )
        assert cutoff.npv == (None if flagged.all() else approx(1 - ill[~flagged].mean()))
        assert cutoff.net_benefit == approx((flagged & ill).mean() - (flagged & ~ill).mean() * odds)
    assert report.ks == approx(ks_2samp(risks[ill], risks[~ill]).statistic)
    assert report.gini == approx(2 * report.auc - 1)


def test_many_risks_give_between_ten_and_twenty_cutoffs():
    lines = "".join(f"IF age > {age} ADD 1\n" for age in range(18, 90))
    card = srgtool.parse_rules(f"TARGET outcome\nRISK ill\n{lines}SCALE -2 + 0.03 a point")
    assert 10 <= len(srgtool.evaluate(card, WARD).cutoffs) <= 20
