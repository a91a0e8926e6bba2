"""Each line of a learnt card reads true by itself. The tables' true effects are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import srgtool
from srgtool.points.card_problem import CardProblem
from srgtool.points.terms import Term
from srgtool.points.true_lines import true_lines
from srgtool.rules.conditions import Bound
from srgtool.rules.formats.condition_text import condition_text
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.table.sources.data_frames import table_from_frame
from srgtool.training.limits import Limits
from srgtool.training.rows.training_cases import prepare
from tests.points.test_fitting import mixed_cases


def lines(card):
    return {condition_text(r.when, card.scheme): r.points[0] for r in card.rules if not r.per}


def amounts(card, **columns):
    return srgtool.predict(card, pd.DataFrame(columns))["prediction"].tolist()


def problem_of(cases):
    training = prepare(cases)
    return CardProblem(training, training.counts.astype(float), Limits())


@given(st.integers(0, 10_000))
@settings(max_examples=40)
def test_rewriting_changes_no_score_and_hands_out_no_more_points(seed):
    rng, cases = np.random.default_rng(seed), mixed_cases(seed % 3)
    # Every gap stands for several rows, as fewer than three are not worth a line.
    problem = problem_of(cases.take(np.tile(np.arange(90), 3)))
    offered = [
        c for c in problem.binned.clauses if c.attribute in ("amount", "job", "size", "coded")
    ]
    terms = [Term()]
    for _ in range(7):
        term = terms[rng.integers(len(terms))].narrowed(offered[rng.integers(len(offered))])
        terms += [term] * (term not in terms and problem.admits(term))
    weights = rng.normal(size=len(terms))
    new_terms, new_weights = true_lines(problem, terms, weights, may_grow=True)
    before, after = problem.values.matrix(terms), problem.values.matrix(new_terms)
    assert new_weights @ after == pytest.approx(weights @ before)
    handed_out = np.abs(new_weights[1:]) @ after[1:].mean(axis=1)
    assert handed_out <= 1.05 * np.abs(weights[1:]) @ before[1:].mean(axis=1)


def test_bounds_that_cancel_become_one_range():
    seats = [0] * 4 + [2] * 6 + [5] * 90
    frame = pd.DataFrame({"seats": seats, "y": ["p", "q"] * 50})
    steps = [Term(frozenset({Bound("seats", ">", at)})) for at in (0.0, 3.0)]
    problem = problem_of(apply_scheme(table_from_frame(frame)))
    terms, weights = true_lines(problem, [Term(), *steps], np.array([1, 26, -26.0]), True)
    between = frozenset({Bound("seats", ">", 0.0), Bound("seats", "<=", 3.0)})
    assert dict(zip(terms, weights, strict=True)) == {Term(): 1, Term(between): 26}


def test_a_step_beside_a_slope_is_the_effect_at_a_typical_value(shared):
    path = shared / "cases/card-lines/slope.csv"
    card, frame = srgtool.fit(path), pd.read_csv(path)
    typical = frame[frame.cocoa.between(76, 80)]
    early, late = (typical.rating[(typical.year > 2010) == side].mean() for side in (False, True))
    assert lines(card)["year <= 2010"] == pytest.approx(100 * np.log(early / late), abs=2)
    assert [rule.per.centre for rule in card.rules if rule.per] == [frame.cocoa.median()]


def test_a_card_starts_from_a_usual_value_and_the_rare_one_adds(shared):
    path = shared / "cases/card-lines/rare-base.csv"
    card = srgtool.fit(path)
    assert np.exp(card.intercept[0]) == pytest.approx(pd.read_csv(path).price.median(), rel=0.15)
    assert lines(card)["airline = Luxe"] > 150
    assert min(lines(card).values()) > -40


def test_a_rule_that_takes_nearly_all_is_told_by_its_exceptions():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({name: rng.choice(list("pqrstuvw"), 600) for name in "ab"})
    frame["y"] = 5 + 10 * ((frame.a == "p") | (frame.b == "q")) + rng.normal(0, 0.1, 600)
    card = srgtool.fit(frame, types={"y": "interval"})
    assert card.intercept[0] == pytest.approx(5, abs=0.1)
    assert min(lines(card).values()) > 0


def test_a_slope_is_followed_as_far_as_its_tail_keeps_to_the_line(shared):
    frame = pd.read_csv(shared / "cases/capped-slope/in.csv")
    found = amounts(srgtool.fit(frame), kind=["A"] * 2, sales=[4000, 6738])
    assert found == pytest.approx([1600, 2697], rel=0.02)
    # The same rows, but the last has a slip of the finger in its sales.
    frame.loc[frame.sales.idxmax(), "profit"] = 25
    assert amounts(srgtool.fit(frame), kind=["A"], sales=[6738])[0] < 1700


def test_a_line_far_from_zero_is_one_slope(shared):
    card = srgtool.fit(shared / "cases/measures/offset.csv")
    assert [rule.points[0] for rule in card.rules] == pytest.approx([0.002, 1], rel=0.05)


def test_a_quantity_stays_within_what_it_can_be(shared):
    path = shared / "cases/card-lines/negative.csv"
    assert srgtool.predict(srgtool.fit(path), path)["prediction"].min() == 0
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({name: rng.normal(size=800).round(2) for name in "abc"})
    frame["score:interval"] = np.clip(70 + 15 * frame.sum(axis=1), 0, 100).round()
    assert amounts(srgtool.fit(frame), a=[2], b=[2], c=[2]) == [100]


def test_special_codes_have_points_of_their_own(shared):
    path, codes = shared / "cases/special-codes/in.csv", {"months": [-7, -8, -9]}
    found = lines(srgtool.fit(path, model="points", special=codes))
    assert found["months = -7"] > 0 > found["months = -8"]
    assert not any("> -" in text or "<= -" in text for text in found)


def test_a_text_gives_points_for_the_words_that_it_has(shared):
    card = srgtool.fit(shared / "cases/words/comments.csv", model="points")
    assert list(lines(card)) == ["comment has refund"]


def test_the_order_of_the_columns_changes_nothing(shared):
    options = {"monotone": {"cnt": "down", "tmp": "down"}, "types": {"cnt": "ordinal"}}
    one, other = (
        srgtool.fit(
            shared / f"cases/column-order/{name}.csv",
            target="y", model="points", target_class="ka", min_cases=150, **options,
        )
        for name in "ab"
    )  # fmt: skip
    assert (one.rules, one.intercept, one.unit) == (other.rules, other.intercept, other.unit)
