import itertools
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.errors import InputError
from srgtool.learners import fit
from srgtool.rules.conditions import All, Arc, Bound, In, Missing, clauses_of
from srgtool.rules.formats.json_form import rules_to_json
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.runtime.workers import Workers
from srgtool.search.pool_search import mine
from srgtool.selection.penalised.rule_edits import tidied
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.bits import bit_counts
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows import samples
from tests.learning_tables import (
    ATTRIBUTES,
    cases_of,
    errors,
    learn,
    mixed_cases,
    mixed_rows,
    predictions,
    true_classes,
)

NOISY = cases_of(mixed_rows(1, 1200, noise=0.4), ATTRIBUTES)
ALLOWED = {
    "colour": In | Missing,
    "grade": In | Bound | Missing,
    "length": Bound | Missing,
    "hour": Arc | Missing,
}


def precision_and_recall(ruleset, cases, label):
    said, true = (
        predictions(ruleset.rules, ruleset.default, cases) == label,
        true_classes(cases) == label,
    )
    return (said & true).sum() / said.sum(), (said & true).sum() / true.sum()


@given(mixed_cases())
def test_rules_use_only_what_each_type_allows(cases):
    for rule in (*mine(cases, MiningOptions()).rules, *learn(cases).rules):
        assert all(isinstance(c, ALLOWED[c.attribute]) for c in clauses_of(rule.when))


@given(mixed_cases(), st.sampled_from([0.5, 1.5, 4]))
def test_no_rule_dropped_or_candidate_inserted_lowers_the_cost(cases, price):
    found = learn(cases, price=price)

    def cost(rules):
        return errors(rules, found.default, cases) + price * sum(rule.clauses for rule in rules)

    rules, least = found.rules, cost(found.rules)
    for position in range(len(rules)):
        assert cost(rules[:position] + rules[position + 1 :]) >= least
    for rule in mine(cases, MiningOptions()).rules[:6]:
        for position in range(len(rules) + 1):
            assert cost((*rules[:position], rule, *rules[position:])) >= least


def test_a_planted_rule_is_found_in_its_shortest_form():
    grid = itertools.product("abcdef", range(40), "xy")
    rows = [
        {"k": k, "n": n, "s": s, "class": "yes" if k in "bd" and n >= 30 else "no"}
        for k, n, s in grid
    ]
    (rule,) = (found := learn(cases_of(rows))).rules
    assert set(rule.when.parts) == {In("k", ("b", "d")), Bound("n", ">=", 30)}
    assert (rule.label, found.default) == ("yes", "no")


def test_a_bound_is_exact_among_thousands_of_values():
    values = random.Random(0).sample(range(10**6), 4000)
    rows = [{"x": value / 1000, "class": "high" if value > 613_370 else "low"} for value in values]
    cases = cases_of(rows)
    found = learn(cases)
    assert (found.clauses, errors(found.rules, found.default, cases)) == (1, 0)


@pytest.mark.parametrize(
    ("dial", "start", "end"),
    [(range(24), 22, 3), (range(24), 21, 4), (range(1, 13), 12, 2), (range(360), 337, 21)],
)
def test_an_arc_has_exact_ends_and_may_wrap(dial, start, end):
    rows = [{"at": at, "class": "in" if at >= start or at <= end else "out"} for at in [*dial] * 5]
    cases = cases_of(rows, {"at": {"type": "cyclical", "period": len(dial)}})
    found = learn(cases, target_class="in")
    assert [rule.when for rule in found.rules] == [All((Arc("at", start, end),))]


@given(mixed_cases())
def test_fewer_digits_never_change_what_a_rule_matches(cases):
    for rule in mine(cases, MiningOptions()).rules[:30]:
        tidy = Rule(All(tidied(rule.when.parts, cases)), rule.label)
        assert (matches(tidy.when, cases) == matches(rule.when, cases)).all()
        assert tidy.clauses <= rule.clauses


def test_a_rare_class_is_not_lost():
    rows = [
        {"a": n % 7, "mark": "-+"[n < 3], "class": "rare" if n < 3 else f"c{n % 7 > 3}"}
        for n in range(3000)
    ]
    assert "rare" in {rule.label for rule in learn(cases_of(rows)).rules}


def test_both_counting_paths_and_any_jobs_give_the_same_bytes(monkeypatch):
    plain = rules_to_json(learn(NOISY))
    monkeypatch.setattr(bit_counts, "COMPILED_FROM_WORDS", 0)
    monkeypatch.setattr(bit_counts, "THREADED_FROM", 0)
    assert [rules_to_json(learn(NOISY, jobs=jobs)) for jobs in (1, 3)] == [plain, plain]


def test_the_order_of_the_rows_does_not_matter():
    shuffled = NOISY.take(np.random.default_rng(0).permutation(NOISY.rows))
    assert learn(shuffled).rules == learn(NOISY).rules


@given(mixed_cases(), st.integers(0, 6))
def test_the_budget_is_a_hard_cap(cases, budget):
    assert learn(cases, budget=budget, price=0.1).clauses <= budget


@given(mixed_cases(), st.integers(1, 3))
def test_every_rule_meets_the_limits(cases, most):
    try:
        found = learn(
            cases, max_clauses=most, min_precision=(0.8,), min_coverage=0.2, groups="1,3;2,4"
        )
    except InputError as error:
        assert "floors" in str(error)
        return
    for rule in found.rules:
        assert rule.clauses <= most
        assert rule.counts.correct >= 0.8 * rule.counts.covered - 1e-9
        assert rule.counts.covered >= 0.2 * (true_classes(cases) == rule.label).sum() - 1e-9
        used = {clause.attribute for clause in clauses_of(rule.when)}
        assert used <= {"colour", "length"} or used <= {"grade", "hour"}


def test_one_class_of_several_leaves_the_rest_unclassified():
    cases = cases_of(mixed_rows(3, 500, classes=3), ATTRIBUTES)
    found = learn(cases, target_class="c1")
    assert ({rule.label for rule in found.rules}, found.default) == ({"c1"}, None)
    assert learn(cases, target_class="c1", otherwise="c2").default == "c2"


def test_a_lower_precision_floor_buys_recall():
    floors = (0.8, 0.65, 0.5)
    scores = [
        precision_and_recall(learn(NOISY, target_class="c1", min_precision=(f,)), NOISY, "c1")
        for f in floors
    ]
    assert all(precision >= floor for (precision, _), floor in zip(scores, floors, strict=True))
    assert scores[0][1] < scores[1][1] < scores[2][1]


def test_an_unreachable_floor_names_the_best_precision():
    rows = [
        {"a": "pq"[n % 2], "class": "yes" if n % 8 in (0, 2, 4, 5) else "no"} for n in range(80)
    ]
    for target_class in (None, "yes"):
        with pytest.raises(InputError, match=r"best precision found is 75\.0%"):
            learn(cases_of(rows), target_class=target_class, min_precision=(0.9,))


def test_weights_move_the_decision():
    # Where a = p, 3 cases in 10 are yes: worth a rule only if a yes counts for over 7/3.
    rows = [{"a": "pq"[n >= 100], "class": "yes" if n < 30 else "no"} for n in range(400)]
    heavy = [{**row, "w": 4 if row["class"] == "yes" else 1} for row in rows]
    cases = cases_of(rows)
    assert learn(cases, class_weight={"yes": 2}).rules == ()
    for found in (
        learn(cases, class_weight={"yes": 4}),
        learn(cases, class_weight="balanced"),
        learn(cases_of(heavy, weight="w")),
    ):
        assert precision_and_recall(found, cases, "yes") == (0.3, 1)


def test_kept_rules_stay_first_and_count_towards_the_budget():
    pinned = Rule(All((In("colour", ("pink",)), Bound("length", ">", 3.25))), "c1")
    found = learn(NOISY, keep=RuleSet("class", (pinned,)), budget=6)
    assert (found.rules[0].when, found.rules[0].label) == (pinned.when, "c1")
    assert 2 < found.clauses <= 6
    rest = NOISY.take(~matches(pinned.when, NOISY))
    alone = learn(rest, budget=4)
    assert errors(found.rules[1:], found.default, rest) == errors(alone.rules, alone.default, rest)


def test_a_passed_deadline_still_gives_rules_and_says_so():
    found = fit(NOISY, MiningOptions(), SelectionOptions(), Workers(1, deadline=0))
    assert found.rules and found.provenance["cut_short"] is True


def test_a_large_table_is_sampled_but_counted_whole(monkeypatch):
    monkeypatch.setattr(samples, "MOST_CASES", 600)
    rows = mixed_rows(4, 5000, noise=0, gaps=0)
    rows += [{**row, "colour": "gold", "class": "rare"} for row in rows[:12]]
    cases = cases_of(rows, ATTRIBUTES)
    found = learn(cases)
    assert found.provenance["search"]["sampled"] < 800
    assert precision_and_recall(found, cases, "rare") == (1, 1)
    assert errors(found.rules, found.default, cases) < 0.03 * cases.rows
    assert [r.counts.covered for r in found.rules] == [
        matches(r.when, cases).sum() for r in found.rules
    ]


@pytest.mark.parametrize("classes", [2, 10])
def test_the_price_follows_the_errors_of_two_classes(classes):
    # Each class has 5,000 rows under its own value, and 1,000 under the next class's.
    rows = [
        {"x": f"v{(label + stray) % classes}", "class": f"c{label}"}
        for label in range(classes)
        for stray in [0] * 5000 + [1] * 1000
    ]
    found = learn(cases_of(rows))
    assert len(found.rules) == classes - 1
    assert found.provenance["price"] == pytest.approx(0.2 * 2000**0.5, rel=0.06)
