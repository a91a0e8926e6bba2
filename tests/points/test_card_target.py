"""Ordered targets, credit scales, floors on recall, refitting and wild amounts."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import expit

import srgtool
from srgtool.points.glm import OrdinalResponse
from srgtool.rules.cards.bands import blocks_of
from tests.large_tables import lower_the_limits

STEPS = ["low", "medium", "high", "very high"]


@pytest.fixture
def cases(shared):
    return shared / "cases"


def test_ordinal_weights_are_those_of_a_general_optimiser():
    rng = np.random.default_rng(0)
    X, weights = rng.random((3, 400)) < 0.4, rng.random(400) + 0.5
    steps = np.searchsorted([-0.5, 0.7, 2], [1, 2, -1] @ X + rng.logistic(size=400))

    def loss(found):
        above = expit(found[3:] @ X + np.append(found[0], found[0] + found[1:3])[:, None])
        chances = -np.diff(above, axis=0, prepend=1, append=0)[steps, np.arange(400)]
        return -weights @ np.log(chances.clip(1e-300)) + found[3:] @ found[3:]

    response = OrdinalResponse("ordinal", (steps > np.arange(3)[:, None]) * 1.0, weights)
    start = np.append(response.intercepts(), [0, 0, 0])
    values, columns = np.vstack([np.ones((3, 400)), X]), np.array([0, 1, 2, 0, 0, 0])
    found, least = response.fitted(values, columns, np.repeat([1e-9, 2], 3), start)
    peer = minimize(loss, start)
    assert found == pytest.approx(peer.x, abs=5e-3)
    assert least == pytest.approx(peer.fun, abs=1e-3)


def test_an_ordered_target_gets_one_total_and_cut_offs(cases):
    card = srgtool.fit(cases / "ordered-target/in.csv", model="points")
    assert card.classes == ("Very poor", "Poor", "Fair", "Good", "Very good")
    assert (card.link, card.clauses, len(card.cutoffs)) == ("ordinal", 6, 4)
    points = [rule.points[0] for rule in card.rules]
    assert 0 < max(points) <= 1.3 * min(points)


def test_monotone_holds_for_an_ordered_target():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 10, 900).round(1)
    rise = x / 2 - 4 * (x > 8) + rng.logistic(size=900)
    frame = pd.DataFrame({"x": x, "y": np.array(STEPS)[np.searchsorted([1, 2, 3], rise)]})

    def ranks(**options):
        card = srgtool.fit(frame, model="points", **options)
        said = srgtool.predict(card, pd.DataFrame({"x": np.arange(11)}))["prediction"]
        return [STEPS.index(name) for name in said]

    free, held = ranks(), ranks(monotone={"x": "up"})
    assert free != sorted(free)
    assert held == sorted(held) and held[0] < held[-1]


@pytest.mark.parametrize(("pdo", "base"), [(20, None), (40, (500, 19))])
def test_the_bands_add_up_to_the_score_and_the_score_gives_the_odds(cases, pdo, base):
    path, (score, odds) = cases / "screening/in.csv", base or (600, 50)
    card = srgtool.fit(path, pdo=pdo, base=base)
    said, frame = srgtool.predict(card, path), pd.read_csv(path)
    against = (1 - said["probability"]) / said["probability"]
    assert said["score"].tolist() == pytest.approx((score + pdo * np.log2(against / odds)).tolist())
    added = sum(frame[block.name] * block.additions().max() for block in blocks_of(card))
    assert (said["score"] == card.score_line[0] - added).all()
    assert (said["score"] % 1 == 0).all()
    assert said["probability"].mean() == pytest.approx((frame.injury == "yes").mean(), rel=0.03)


@pytest.mark.parametrize("floor", [0.1, 0.5, 0.88, 0.9])
def test_the_cut_off_is_the_highest_that_meets_the_floor_on_recall(cases, floor):
    path = cases / "screening/in.csv"
    card = srgtool.fit(path, model="points", target_class="yes", min_recall=floor)
    said, hurt = srgtool.predict(card, path), pd.read_csv(path).injury == "yes"
    enough = [n for n in set(said["total"]) if (said["total"][hurt] >= n).mean() >= floor]
    assert ((said["prediction"] == "yes") == (said["total"] >= max(enough))).all()
    assert max(enough) > 0


def test_refit_keeps_the_conditions_and_keep_tells_of_one_at_0(srg, cases):
    path, mine = cases / "refit/in.csv", cases / "refit/mine.txt"
    assert "1 kept rule ended at 0 points: IF score <= 66" in srg("fit", path, "--keep", mine).err
    card, frame = json.loads(srg("fit", path, "--refit", mine).out), pd.read_csv(path)
    (rule,), rates = card["rules"], (frame.bad == "yes").groupby(frame.score <= 66).mean()
    assert rule["when"] == {"all": [{"attribute": "score", "op": "<=", "value": 66}]}
    risks = [expit(card["intercept"] + card["unit"] * n) for n in (0, rule["points"])]
    assert risks == pytest.approx(rates.tolist(), abs=0.03)


def test_refit_keeps_the_class_the_costs_and_the_credit_scale(srg, cases):
    path = cases / "refit/in.csv"
    srg("fit", path, "--class", "no", "--pdo", "30", "--class-weight", "no=2", "-o", "old.json")
    Path("old.txt").write_text(srg("show", "old.json").out)
    old, new = (
        json.loads(Path("old.json").read_text()),
        json.loads(srg("fit", path, "--refit", "old.txt").out),
    )
    assert [new[key] for key in ("class", "costs", "credit")] == ["no", old["costs"], old["credit"]]


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("ordered-target/in.csv", "--pdo 20", "Name it with --class"),
        ("ordered-target/in.csv", "--model points --min-recall 90%", "--class"),
        ("outlier/clean.csv", "--pdo 20", "--class"),
        ("refit/in.csv", "--model points --base 600@50", "--pdo"),
        ("outlier/huge.csv", "", "too large"),
    ],
)
def test_an_option_that_does_not_suit_the_target_is_refused(srg, cases, table, options, words):
    outcome = srg("fit", cases / table, *options.split(), status=None)
    assert outcome.status and words in outcome.err


def test_a_card_for_0_says_so(srg, cases):
    path = cases / "card-lines/zero-one.csv"
    assert "--class 1 turns it round" in srg("fit", path, "--model", "points").err
    assert "turns it round" not in srg("fit", path, "--model", "points", "--class", "0").err


def test_one_wild_amount_leaves_the_card_as_it_was(cases):
    wild, clean = (srgtool.fit(cases / f"outlier/{name}.csv") for name in ("in", "clean"))
    assert [(r.when, r.points) for r in wild.rules] == [(r.when, r.points) for r in clean.rules]
    assert 1500 < wild.provenance["plausible"][1] < 999_999
    assert "plausible" not in clean.provenance


@pytest.mark.parametrize("share_of_zeros", [0, 0.8, 0.97])
def test_a_long_tail_is_not_wild(share_of_zeros):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        claims = rng.lognormal(7, 1.2, 600).round() * (rng.random(600) >= share_of_zeros)
        frame = pd.DataFrame({"x": rng.integers(0, 3, 600), "claim:ratio": claims})
        assert "plausible" not in srgtool.fit(frame).provenance


def test_a_limit_that_empties_the_card_is_named(srg, cases):
    said = srg("fit", cases / "outlier/clean.csv", "--min-cases", "9999").err
    assert "--min-cases" in said and "chance" not in said


def test_a_limit_on_a_date_binds_its_weekday(cases):
    card = srgtool.fit(cases / "monotone-date/in.csv", monotone={"day": "up"})
    days = pd.DataFrame({"day": pd.date_range("2022-01-01", periods=900).astype(str)})
    amounts = srgtool.predict(card, days)["prediction"]
    assert amounts.is_monotonic_increasing and amounts.nunique() > 1


@pytest.mark.parametrize("name", ["noise", "quantity", "duplicates"])
def test_repeated_people_are_not_evidence(cases, name):
    path = cases / f"repeated-units/{name}.csv"
    assert not srgtool.fit(path, model="points").rules
    assert srgtool.fit(path, model="points", independent=True).rules


@pytest.mark.parametrize("target", ["flag", "step", "amount"])
def test_a_table_past_memory_is_counted_in_full(monkeypatch, tmp_path, target):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": rng.normal(size=5000).round(3), "z": rng.choice(list("abc"), 5000)})
    rise = frame.x + (frame.z == "a") + rng.logistic(size=5000)
    frame[target] = {
        "flag": np.where(rise > 2, "yes", "no"),
        "step": np.array(STEPS)[np.searchsorted([-1, 0, 2], rise)],
        "amount": rise.round(2).mask(frame.index % 100 == 0, 999_999),
    }[target]
    frame.to_csv(path := tmp_path / "large.csv", index=False)
    lower_the_limits(monkeypatch)
    card = srgtool.fit(path, model="points", **({"min_recall": 0.8} if target == "flag" else {}))
    (z,) = (block for block in blocks_of(card) if block.name == "z")
    assert {band.label: band.cases for band in z.bands} == frame.z.value_counts().to_dict()
    assert (z.bands[0].points[0] - z.bands[-1].points[0]) * card.unit == pytest.approx(1, abs=0.25)
    if target == "flag":
        totals = srgtool.predict(card, frame)[["total", "prediction"]][frame.flag == "yes"]
        least = totals.total[totals.prediction == "yes"].min()
        assert (totals.total > least).mean() < 0.8 <= (totals.total >= least).mean()
