import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import srgtool
from srgtool.rules.conditions import Arc, In, Missing, clauses_of


def clinic(rows=1500, seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "age": rng.integers(18, 90, rows),
            "dose": np.where(rng.random(rows) < 0.1, np.nan, rng.integers(1, 20, rows)),
            "ward": rng.choice(list("abcde"), rows),
            "smoker": rng.choice(["no", "yes"], rows),
            "shoe": rng.integers(36, 46, rows),
        }
    )
    score = (
        2.0 * (frame.age > 60)
        + 1.5 * (frame.age < 30)
        + 1.5 * (frame.ward == "c")
        + 1.5 * ((frame.smoker == "yes") & (frame.dose > 10))
    )
    return frame, score.to_numpy(), rng


def with_class(rows=1500, seed=0):
    frame, score, rng = clinic(rows, seed)
    return frame.assign(y=np.where(rng.random(rows) < 1 / (1 + np.exp(2.8 - score)), "ill", "well"))


def with_quantity(rows=1500, seed=0):
    frame, score, rng = clinic(rows, seed)
    return frame.assign(y=(10 * score - frame.age / 4 + rng.normal(0, 2, rows)).round(2))


def answer(card, frame):
    scored = srgtool.predict(card, frame)
    return scored["probability" if card.classes else "prediction"].to_numpy(float)


def test_a_card_recovers_the_true_risks_in_small_whole_points():
    card = srgtool.fit(with_class(6000), model="points")
    assert (card.link, card.classes) == ("logit", ("well", "ill"))
    assert set(card.attributes) == {"age", "dose", "ward", "smoker"}
    assert all(abs(rule.points[0]) in range(1, 11) for rule in card.rules)
    frame, score, _ = clinic(2000, seed=1)
    assert np.abs(answer(card, frame) - 1 / (1 + np.exp(2.8 - score))).mean() < 0.025


def test_noise_gets_points_in_at_most_one_table_in_ten():
    found = 0
    for seed, kind in enumerate(["even", "rare", "weighted", "classes", "skewed"] * 10):
        rng = np.random.default_rng(seed)
        frame = pd.DataFrame({f"n{n}": rng.normal(size=400).round(2) for n in range(4)})
        frame = frame.assign(**{f"c{n}": rng.choice(list("abcd"), 400) for n in range(4)})
        frame["w"] = rng.lognormal(0, 1.2, 400) if kind == "weighted" else 1
        frame["y"] = rng.choice(["p", "q"], 400, p=[0.1, 0.9] if kind == "rare" else None)
        if kind in ("classes", "skewed"):
            frame["y"] = (
                rng.choice(list("pqrs"), 400) if kind == "classes" else rng.lognormal(size=400)
            )
        card = srgtool.fit(frame, model="points", weight="w")
        assert bool(card.rules) != bool(card.provenance.get("no_finding"))
        found += bool(card.rules)
    assert found <= 5


@pytest.mark.parametrize("seed", range(5))
def test_a_sharp_bound_is_placed_exactly(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"fee": rng.uniform(10, 2500, 200).round(2), "n": rng.integers(0, 9, 200)})
    frame["y"] = np.where(frame.fee > 1400, "left", "stayed")
    card = srgtool.fit(frame, model="points")
    assert card.clauses == 1 and srgtool.evaluate(card, frame).accuracy == 1


def test_bounds_whose_points_cancel_are_one_range():
    frame = pd.DataFrame({"age": np.arange(1200) % 60})
    frame["y"] = -5.5 + 40 * frame.age.between(20, 29)
    card = srgtool.fit(frame, types={"y": "interval"})
    assert [(rule.covered, rule.points) for rule in card.rules] == [(200, (40,))]


def test_a_few_large_claims_among_zeros_are_not_a_pattern():
    found = 0
    for seed in range(10):
        frame, _, rng = clinic(1500, seed)
        frame["y"] = np.where(rng.random(1500) < 0.9, 0, rng.lognormal(7, 1.5, 1500).round())
        found += bool(srgtool.fit(frame).rules)
    assert found <= 1


def test_hundreds_of_values_that_each_decide_the_class_get_their_points():
    rng = np.random.default_rng(0)
    parts, faulty = rng.integers(0, 200, 2400), rng.random(200) < 0.5
    frame = pd.DataFrame({"part": [f"p{n}" for n in parts], "y": np.where(faulty[parts], "a", "b")})
    assert srgtool.evaluate(srgtool.fit(frame, model="points"), frame).accuracy > 0.99


def test_one_odd_row_does_not_set_a_slope():
    frame = with_quantity(600).assign(pool=0)
    frame.loc[:3, "pool"] = [500, 480, 520, 5]
    frame.loc[:2, "y"] -= 60
    assert "pool" not in srgtool.fit(frame).attributes


def test_two_attributes_that_matter_only_together_are_found():
    frame, _, _ = clinic(600)
    frame["y"] = (frame.age > 53) ^ (frame.smoker == "yes")
    card = srgtool.fit(frame, model="points")
    assert set(card.attributes) == {"age", "smoker"}
    assert srgtool.evaluate(card, frame).accuracy > 0.97


def test_a_cycle_gets_an_arc_and_a_list_of_answers_gets_has():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"hour": rng.integers(0, 24, 900)})
    frame["via"] = [
        ";".join(rng.permutation(["app", "sms", "web", "post"])[:n])
        for n in rng.integers(1, 4, 900)
    ]
    frame["y"] = (
        30 * ((frame.hour >= 22) | (frame.hour <= 4))
        - 7 * frame.via.str.contains("sms")
        + rng.normal(0, 0.01, 900)
    )
    card = srgtool.fit(frame, scheme={"attributes": {"hour": {"type": "cyclical", "period": 24}}})
    assert card.clauses == 3 and any(
        isinstance(c, Arc) for r in card.rules for c in clauses_of(r.when)
    )
    assert answer(card, frame) == pytest.approx(frame.y, abs=0.1)


@pytest.mark.parametrize(("kind", "link"), [("ratio", "log"), ("interval", "identity")])
def test_only_a_true_zero_allows_per_cents(kind, link):
    frame, score, rng = clinic(800)
    frame["y"] = (100 * np.exp(score / 2 + rng.normal(0, 0.05, 800))).round(1)
    assert srgtool.fit(frame, types={"y": kind}).link == link


def test_an_ordinal_attribute_never_earns_points_for_each_unit():
    frame, _, rng = clinic(500)
    frame["y"] = 3 * frame.shoe + rng.normal(0, 0.3, 500)
    assert [rule.per.attribute for rule in srgtool.fit(frame).rules] == ["shoe"]
    assert not any(rule.per for rule in srgtool.fit(frame, types={"shoe": "ordinal"}).rules)


@settings(max_examples=14)
@given(
    st.sampled_from([with_class, with_quantity]),
    st.fixed_dictionaries(
        {},
        optional={
            "budget": st.integers(0, 5),
            "max_rules": st.integers(1, 3),
            "max_clauses": st.integers(1, 2),
            "min_cases": st.sampled_from([50, 400]),
            "negation": st.just(False),
            "monotone": st.sampled_from([{"age": "up"}, {"age": "down", "dose": "down"}]),
            "price": st.just(1.0),
        },
    ),
)
def test_every_limit_holds(table, options):
    frame = table(800)
    card = srgtool.fit(frame, model="points", **options)
    assert card.clauses <= options.get("budget", np.inf)
    assert len(card.rules) <= options.get("max_rules", np.inf)
    matched = srgtool.predict(card, frame)["rules"].str.split()
    for rule in card.rules:
        assert rule.clauses <= options.get("max_clauses", np.inf)
        assert sum(rule.id in ids for ids in matched) >= options.get("min_cases", 1)
        barred = [
            c
            for c in clauses_of(rule.when)
            if isinstance(c, Missing) or (isinstance(c, In) and c.negated)
        ]
        assert options.get("negation", True) or not barred
    for name, way in options.get("monotone", {}).items():
        change = answer(card, frame.assign(**{name: frame[name] + 7})) - answer(card, frame)
        assert (change >= -1e-9).all() if way == "up" else (change <= 1e-9).all()


def test_kept_conditions_stay_and_get_their_points_from_the_data():
    keep = srgtool.parse_rules(
        "TARGET y\nRISK ill\nIF shoe > 40 ADD 9\nIF age > 58 ADD 1\nSCALE 0 + 1 a point"
    )
    card = srgtool.fit(with_class(), keep=keep)
    points = {rule.when: rule.points[0] for rule in card.rules}
    shoe, age = (points[rule.when] for rule in keep.rules)
    assert abs(shoe * card.unit) < 0.4 and age > 0


def test_class_weights_move_the_cut_off_and_nothing_else():
    frame = with_class()
    plain, costly = (srgtool.fit(frame, model="points", class_weight=w) for w in (None, {"ill": 4}))
    assert (plain.rules, plain.intercept) == (costly.rules, costly.intercept)
    scored = srgtool.predict(costly, frame)
    assert ((scored.prediction == "ill") == (scored.probability > 0.2)).all()
    assert scored.probability.mean() == pytest.approx((frame.y == "ill").mean(), abs=0.002)


def test_row_weights_set_the_risks():
    frame = with_class()
    card = srgtool.fit(
        frame.assign(w=np.where(frame.y == "ill", 0.5, 1)), target="y", weight="w", model="points"
    )
    ill = (frame.y == "ill").sum() / 2
    risk = np.average(answer(card, frame), weights=np.where(frame.y == "ill", 0.5, 1))
    assert risk == pytest.approx(ill / (ill + (frame.y == "well").sum()), abs=0.002)


@pytest.mark.parametrize("table", [with_class, with_quantity])
def test_the_pipe_equals_fit_in_any_process(srg, table):
    table(600).to_csv("t.csv", index=False)
    fitted = srg("fit", "t.csv", "--model", "points", "--budget", 6).out
    assert (
        srg("select", "--budget", 6, stdin=srg("mine", "t.csv", "--model", "points").out).out
        == fitted
    )
    command = [
        sys.executable,
        "-m",
        "srgtool",
        "fit",
        "t.csv",
        "--model",
        "points",
        "--budget",
        "6",
    ]
    environment = {**os.environ, "PYTHONHASHSEED": "7", "OPENBLAS_NUM_THREADS": "2"}
    assert subprocess.check_output([*command, "-q"], env=environment, text=True) == fitted


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        ("4.5 4.5 4.5", ["--type", "y=ratio"], "same in every row"),
        ("a b c", ["--monotone", "x=up"], "--class"),
        ("a b a", ["--algorithm", "srg1"], "for rule lists"),
    ],
)
def test_what_a_card_cannot_do_is_refused(srg, cells, options, words):
    rows = "".join(f"{n % 7},{cell}\n" for n, cell in enumerate(cells.split() * 9))
    outcome = srg("fit", "--model", "points", *options, stdin=f"x,y\n{rows}", status=None)
    assert outcome.status in (1, 2) and words in outcome.err


def test_no_rule_stands_twice_under_another_name():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({f"q{n}:ordinal": rng.integers(1, 4, 700) for n in range(12)})
    frame["y"] = rng.random(700) < 1 / (
        1 + np.exp(3 - 2 * (frame.iloc[:, 0] == 1) - 0.5 * (frame == 1).sum(axis=1))
    )
    card = srgtool.fit(frame, model="points")
    matched = srgtool.predict(card, frame)["rules"].str.get_dummies(" ")[[r.id for r in card.rules]]
    assert np.linalg.matrix_rank(matched.assign(always=1)) == len(card.rules) + 1 > 5
