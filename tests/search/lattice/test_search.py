import time
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.errors import InputError, UsageError
from srgtool.rules.conditions import All, Arc, Bound, In, Missing
from srgtool.runtime.workers import Workers
from srgtool.search.lattice import grid, hansel, levelwise
from srgtool.search.lattice import group_search as candidates
from srgtool.search.lattice.levelwise import next_attributes
from srgtool.search.published.algorithms import mine_published, shortfall
from srgtool.search.published.subset_labels import label_groups
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import prepare
from tests.search.lattice.brute_force import (
    attribute_tests,
    cases_of,
    every_rule,
    matched_rows,
    subsets,
    tables,
    undominated,
)

PRECISIONS = st.sampled_from([0.6, 0.75, 0.95, 1])
COVERAGES = st.sampled_from([0, 0.1, 0.3])
ONE_THREAD = Workers(1)


def mined(cases, precision=1, coverage=0, workers=ONE_THREAD, groups="all", **options):
    options = MiningOptions(
        "srg1", min_precision=(precision,), min_coverage=coverage, groups=groups, **options
    )
    return mine_published(prepare(cases), options, workers)


def found(cases, label, *arguments, **options):
    try:
        rules = mined(cases, *arguments, **options).rules
    except InputError:
        return []
    return [(matched_rows(r, cases), r.clauses) for r in rules if r.label == str(label)]


def noise(attributes, count, values=3, kind="nominal"):
    cells = np.random.default_rng(0).integers(0, values, (count, attributes + 1))
    cells[:, -1] = (cells[:, 0] == cells[:, 1]) | (cells[:, -1] == 0) & (cells[:, 2] > 0)
    return cases_of([kind] * attributes, cells.tolist())


@given(tables(), PRECISIONS, COVERAGES, st.sampled_from([None, 2, 3]))
def test_pruned_search_finds_what_brute_force_finds(table, precision, coverage, max_clauses):
    kinds, rows = table
    floors = (1, precision, coverage, max_clauses)
    every = set().union(*(every_rule(kinds, rows, s, *floors) for s in subsets(range(len(kinds)))))
    pool = found(cases_of(kinds, rows), 1, precision, coverage, max_clauses=max_clauses)
    assert set(pool) == undominated(every, rows, 1)
    assert len(pool) == len(set(pool))


@given(tables(), PRECISIONS)
def test_a_rule_stays_within_a_group_and_groups_are_sifted_together(table, precision):
    kinds, rows = table
    last = len(kinds) - 1
    within = {*subsets([0, 1]), *subsets(sorted({1, last}))}
    every = set().union(*(every_rule(kinds, rows, s, 0, precision, 0) for s in within))
    pool = found(cases_of(kinds, rows), 0, precision, groups=f"1,2;2,{last + 1}")
    assert set(pool) == undominated(every, rows, 0)


@given(tables(), PRECISIONS, COVERAGES)
def test_pruning_subsets_skips_just_the_supersets_of_one_that_gave_a_rule(
    table, precision, coverage
):
    kinds, rows = table
    fruitful = {}
    for subset in subsets(range(len(kinds))):
        if not any(set(smaller) < set(subset) for smaller in fruitful) and (
            rules := every_rule(kinds, rows, subset, 1, precision, coverage)
        ):
            fruitful[subset] = rules
    pool = found(cases_of(kinds, rows), 1, precision, coverage, prune="subsets")
    assert set(pool) == undominated(set().union(*fruitful.values()), rows, 1)


@given(tables(3), PRECISIONS, COVERAGES)
def test_all_six_walks_give_the_labels_of_brute_force(table, precision, coverage):
    kinds, rows = table
    n, training = len(kinds), prepare(cases_of(kinds, rows))
    fruitful = [s for s in subsets(range(n)) if every_rule(kinds, rows, s, 1, precision, coverage)]
    expected = tuple(
        any(set(s) <= set(hansel.members(subset, n)) for s in fruitful) for subset in range(2**n)
    )
    options = MiningOptions("srg1", "1", (precision,), coverage, groups="all")
    for walk in hansel.WALKS:
        [group] = label_groups(training, options, *walk, ONE_THREAD)
        assert group.labelling.labels == expected
        assert group.tests_by_walk()[walk] == len(group.labelling.tested)


@given(tables(3), st.sampled_from([0.2, 0.6]))
def test_without_a_rule_the_error_gives_the_best_precision(table, coverage):
    kinds, rows = table
    # A twin of another class for each case leaves no rule pure.
    rows = rows + [[*row[:-1], 0] for row in rows if row[-1] == 1]
    shares = [
        sum(rows[n][-1] == 1 for n in matched) / len(matched)
        for subset in subsets(range(len(kinds)))
        for matched, _ in every_rule(kinds, rows, subset, 1, 0, coverage, lists=False)
    ]
    with pytest.raises(InputError, match="No rule meets the floors") as error:
        mined(cases_of(kinds, rows), 1, coverage, target_class="1")
    ending = f"best precision found is {shortfall(max(shares))}." if shares else "that many cases."
    assert error.value.cause.endswith(ending)


@given(tables())
def test_counts_of_rules_and_of_their_cases(table):
    kinds, rows = table
    cases = cases_of(kinds, rows)
    try:
        pool = mined(cases, 0.5, target_class="1")
    except InputError:
        return
    for rule in pool.rules:
        matched = matched_rows(rule, cases)
        assert rule.counts.covered == len(matched)
        assert rule.counts.correct == sum(rows[n][-1] == 1 for n in matched)
    tests = [len(attribute_tests(kind, [row[a] for row in rows])) for a, kind in enumerate(kinds)]
    lists = pool.search["brute_force"] - (np.prod(np.add(tests, 1)) - 1)
    assert 0 <= lists <= 2 * sum(kind in ("nominal", "ordinal") for kind in kinds)
    assert sum(tests) <= pool.search["tested"] <= pool.search["brute_force"]


@pytest.mark.parametrize("n", range(1, 9))
def test_the_search_reaches_each_subset_once_by_way_of_the_chains(n):
    chains = [[hansel.members(subset, n) for subset in chain] for chain in hansel.chains(n)]
    expected = {above: below for chain in chains for below, above in pairwise(chain)}
    expected |= {chain[0]: chain[0][1:] for chain in chains if chain[0]}
    steps = []
    for size in range(n + 1):
        parents = list(combinations(range(n), size))
        rows = np.array(parents, dtype=np.int64).reshape(len(parents), size)
        for parent, step, below in zip(parents, *next_attributes(rows, n), strict=True):
            added = [*range(below), *([step] if step >= 0 else [])]
            steps += [(tuple(sorted((*parent, int(a)))), parent) for a in added]
    assert sorted(steps) == sorted(expected.items())


@pytest.mark.parametrize("precision", [0.8, 1])
@pytest.mark.parametrize("prune", ["rules", "subsets"])
def test_compiled_loops_and_threads_give_the_pool_of_numpy(monkeypatch, precision, prune):
    cases = noise(7, 1500)
    monkeypatch.setattr(levelwise, "_BRANCH_WORK", 1 << 15)
    monkeypatch.setattr(levelwise, "_MOST_UNSIFTED", 300)
    monkeypatch.setattr(grid, "_BLOCK", 32)
    pools = []
    for threshold, jobs in ((np.inf, 1), (0, 1), (0, 3)):
        monkeypatch.setattr(candidates, "COMPILED_FROM", threshold)
        monkeypatch.setattr(candidates, "BRANCHED_FROM", threshold)
        monkeypatch.setattr(grid, "_COMPILED_FROM_RULES", threshold)
        pool = mined(cases, precision, 0.01, Workers(jobs), max_clauses=4, prune=prune)
        pools.append((pool.rules, pool.search))
    assert pools[0][0]
    assert pools[0] == pools[1] == pools[2]


def conditions(kind, labels, cells=None, **options):
    cells = range(len(labels)) if cells is None else cells
    cases = cases_of(
        [kind], [[cell, int(label)] for cell, label in zip(cells, labels, strict=True)]
    )
    return [rule.when for rule in mined(cases, target_class="1", **options).rules]


def test_each_type_gets_the_tests_that_it_allows():
    assert conditions("cyclical", "110001", [1, 3, 9, 12, 15, 22])[0] == All((Arc("a", 22, 3),))
    assert conditions("ordinal", "000111") == [All((Bound("a", ">=", "3"),))]
    assert conditions("ratio", "01100", [3, 18, 27, 44, 60]) == [
        All((Bound("a", ">", 10), Bound("a", "<=", 40)))
    ]
    assert conditions("ratio", "0011", [1, 2, None, None]) == [All((Missing("a"),))]


def test_pure_values_merge_and_the_shorter_list_is_written():
    assert conditions("nominal", "10100")[0] == All((In("a", ("0", "2")),))
    assert conditions("nominal", "10110")[0] == All((In("a", ("1", "4"), negated=True),))
    # No value alone reaches the coverage floor, which applies after merging.
    assert conditions("nominal", "10100", coverage=0.9) == [All((In("a", ("0", "2")),))]


def test_a_pure_bound_is_exact_among_many_values():
    assert conditions("ratio", "0" * 1237 + "1" * 763)[0] == All((Bound("a", ">", 1236),))


def test_rules_name_only_the_commonest_of_very_many_values():
    cells = [*range(300), *[7] * 50, None]
    rules = conditions("nominal", [cell == 7 or cell == 250 for cell in cells], cells)
    assert rules == [All((In("a", ("7",)),))]


def test_the_floors_see_the_weights_of_rows():
    rows = [[0, 1], [0, 0], [1, 0]]
    cases = cases_of(["nominal"], rows, np.array([30.0, 1, 1]))
    [rule] = mined(cases, 0.9, target_class="1").rules
    assert (rule.counts.covered, rule.counts.correct) == (2, 1)


def test_a_trimmed_pool_says_so_and_still_reaches_every_case(monkeypatch):
    cases = noise(5, 300)
    whole = mined(cases, 0.7, target_class="1")
    monkeypatch.setattr(grid, "MOST_RULES", 4)
    monkeypatch.setattr(grid, "_BLOCK", 4)
    trimmed = mined(cases, 0.7, target_class="1")
    own = set(np.flatnonzero(cases.target.codes == 1).tolist())
    reached = [
        own & set().union(*(matched_rows(r, cases) for r in p.rules)) for p in (whole, trimmed)
    ]
    assert trimmed.search["trimmed"] and "trimmed" not in whole.search
    assert len(trimmed.rules) < len(whole.rules)
    assert trimmed.rules[0] == whole.rules[0]
    assert reached[0] == reached[1]


def test_a_search_too_large_is_refused_with_its_size():
    # Six tests or none on each of 14 attributes.
    with pytest.raises(UsageError, match=f"{7**14 - 1:,} rules to test") as error:
        mined(noise(14, 200))
    assert "--max-clauses" in error.value.cure


def test_too_many_open_rules_end_the_search(monkeypatch):
    monkeypatch.setattr(levelwise, "MOST_OPEN_WORDS", 500)
    with pytest.raises(UsageError, match="too large"):
        mined(noise(6, 200))
    pool = mined(noise(6, 200), workers=Workers(1, deadline=time.time() + 3600))
    assert pool.search["cut_short"] and pool.rules


def test_past_the_deadline_the_single_tests_remain():
    pool = mined(noise(14, 200), 0.5, workers=Workers(1, deadline=0))
    assert pool.search["cut_short"]
    assert pool.search["tested"] < 200
    assert {len(rule.when.parts) for rule in pool.rules} == {1}
