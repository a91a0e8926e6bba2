from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from srgtool.errors import InputError
from srgtool.rules.conditions import All, AnyOf, In, Not
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.runtime.workers import Workers
from srgtool.search.pool import Pool
from srgtool.search.published.algorithms import mine_published
from srgtool.selection.published import compare_floors, default_strategy, select_published
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import prepare
from tests.search.lattice.brute_force import cases_of, every_rule, matched_rows, subsets, tables


def listing(*rows, label="1"):
    """The rule that matches just these rows of a table whose one attribute numbers them."""
    return Rule(All((In("a", tuple(map(str, rows))),)), label)


def chosen(labels, rules, strategy="srg1", **options):
    cases = cases_of(["nominal"], [[row, int(label)] for row, label in enumerate(labels)])
    pool = Pool(tuple(rules), prepare(cases), MiningOptions("srg1"))
    choice = select_published(pool, strategy, SelectionOptions(**options), Workers(1))
    return [rules.index(rule) if rule in rules else rule for rule in choice.rules]


def mined(cases, *floors, groups="all", target_class="1"):
    options = MiningOptions("srg1", target_class, floors, 0, groups=groups)
    try:
        return mine_published(prepare(cases), options, Workers(1))
    except InputError:
        assume(False)


def select(pool, strategy, **options):
    return select_published(pool, strategy, SelectionOptions(**options), Workers(1))


def test_srg0_takes_pure_rules_largest_first_while_they_add_a_case():
    rules = [listing(4), listing(0, 1), listing(1, 2, 3), listing(0, 1, 2, 3, 4, 5), listing(2, 3)]
    assert chosen("111110", rules, "srg0") == [2, 1, 0]


def test_srg0_without_a_pure_rule_gives_the_best_precision():
    with pytest.raises(InputError, match=r"best precision found is 66\.66%"):
        chosen("110", [listing(0, 1, 2)], "srg0")


def test_srg1_subtracts_the_other_cases_and_stops_at_no_gain():
    rules = [listing(0, 1, 2, 3, 4, 5), listing(0, 1, 2), listing(3, 4)]
    assert chosen("111100", rules) == [1]


def test_srg1_breaks_ties_by_precision_then_by_size():
    assert chosen("11110", [listing(0, 1, 2, 3, 4), listing(0, 1, 2)]) == [1]
    rules = [listing(0, 1, 2), listing(3), listing(2, 3)]
    assert chosen("11110", rules) == [0, 2]


def test_srg1_drops_a_rule_that_later_ones_made_redundant():
    rules = [listing(1, 2, 3, 4), listing(0, 1, 2), listing(3, 4, 5)]
    assert chosen("1111110", rules) == [1, 2]


def test_the_budget_takes_the_best_rule_that_fits():
    rules = [listing(0, 1, 2), listing(3, 4), listing(5), listing(6, 7, label="0")]
    assert chosen("11111100", rules, budget=4) == [0, 2]
    assert chosen("11111100", rules, budget=0) == []


def test_kept_rules_come_first_and_their_cases_count_for_nothing():
    kept = listing(0, 1)
    rules = [listing(0, 1, 2), listing(2, 3)]
    assert chosen("11110", rules, keep=RuleSet("class", (kept,))) == [kept, 1]
    assert chosen("11110", rules, keep=RuleSet("class", (kept,)), budget=3) == [kept]


def test_class_weights_change_what_a_rule_gains():
    rules = [listing(0, 1, 2)]
    assert chosen("1000", rules) == []
    assert chosen("1000", rules, class_weight={"1": 3}) == [0]


def test_the_more_precise_class_decides_an_overlap():
    assert chosen("11100", [listing(0, 1, 2, 3), listing(3, 4, label="0")]) == [1, 0]


def test_srg2_excepts_the_errors_by_rules_from_any_group():
    rows = [[1, 0, 0, 1]] * 8 + [[1, 1, 0, 0], [1, 0, 1, 0]] + [[0, 0, 0, 0]] * 9
    pool = mined(cases_of(["nominal"] * 3, rows), 0.8, groups="1;2;3")
    a, b, c = (In(name, ("1",)) for name in "abc")
    assert [rule.when for rule in select(pool, "srg2").rules] == [All((a, Not(AnyOf((b, c)))))]
    assert [rule.when for rule in select(pool, "srg2", budget=2).rules] == [All((a, Not(b)))]


@given(tables(3), st.sampled_from([0.6, 0.8]))
def test_srg2_loses_no_class_case_and_clears_every_error_that_a_rule_can(table, floor):
    kinds, rows = table
    cases = cases_of(kinds, rows)
    pool, own = mined(cases, floor), {n for n, row in enumerate(rows) if row[-1] == 1}
    before, after = (
        set().union(*(matched_rows(rule, cases) for rule in select(pool, strategy).rules))
        for strategy in ("srg1", "srg2")
    )
    two_classes = [[*row[:-1], int(row[-1] == 1)] for row in rows]
    clearable = {
        row
        for subset in subsets(range(len(kinds)))
        for matched, _ in every_rule(kinds, two_classes, subset, 0, 1, 0)
        for row in matched
    }
    assert after & own == before & own
    assert after - own == before - own - clearable


@given(tables(3), st.sampled_from([0.6, 0.8, 1]))
def test_srg1_takes_a_best_rule_of_all_that_brute_force_offers(table, floor):
    kinds, rows = table
    cases, own = cases_of(kinds, rows), {n for n, row in enumerate(rows) if row[-1] == 1}
    pool = mined(cases, floor)
    every = [r for s in subsets(range(len(kinds))) for r in every_rule(kinds, rows, s, 1, floor, 0)]
    # Among equally good rules the pool's order settles the choice.
    order = {(matched_rows(rule, cases), rule.clauses): n for n, rule in enumerate(pool.rules)}
    taken, covered = [], set()

    def merit(rule):
        matched, clauses = rule
        gain = len(matched & own - covered) - len(matched - own - covered)
        precision = Fraction(len(matched & own), len(matched))
        return gain, precision, len(matched), -clauses, -order.get(rule, len(order))

    while merit(best := max(every, key=merit))[0] > 0:
        taken.append(best)
        covered |= best[0]
    for rule in sorted(taken, key=lambda rule: (len(rule[0]), -rule[1])):
        if rule[0] & own <= set().union(*(other[0] for other in taken if other != rule)):
            taken.remove(rule)
    assert [(matched_rows(r, cases), r.clauses) for r in select(pool, "srg1").rules] == taken


@given(tables(3), st.sampled_from(["srg1", "srg2"]), st.integers(0, 8))
def test_no_strategy_passes_the_budget(table, strategy, budget):
    pool = mined(cases_of(*table), 0.6, target_class=None)
    assert sum(rule.clauses for rule in select(pool, strategy, budget=budget).rules) <= budget


def test_of_several_floors_the_one_that_gains_most_is_chosen():
    rows = [[0, 1]] * 4 + [[1, 1]] * 4 + [[1, 0]] + [[2, 0]] * 5
    pool = mined(cases_of(["nominal"], rows), 1, 0.8, 0.7)
    trials = compare_floors(pool, "srg1", SelectionOptions(), Workers(1))
    assert [(trial.floor, trial.gain) for trial in trials] == [(0.7, 7), (0.8, 7), (1, 4)]
    assert select(pool, "srg1").provenance == {"min_precision": 0.8}


@pytest.mark.parametrize(
    ("algorithm", "asked", "strategy"),
    [
        ("srg0", None, "srg0"),
        ("srg2", None, "srg2"),
        ("srg3", None, "srg1"),
        ("srg3", "srg2", "srg2"),
    ],
)
def test_a_pool_knows_its_strategy(algorithm, asked, strategy):
    assert default_strategy(Pool((), None, MiningOptions(algorithm, strategy=asked))) == strategy
