"""The exact selection against every ordered list of a small pool's rules."""

import math
import time
from dataclasses import replace
from itertools import groupby, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgtool.rules.conditions import All, In
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases, Categories
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme, Value
from srgtool.search.pool import Pool
from srgtool.selection.choice import Choice
from srgtool.selection.optimal import exact_selection as choosing
from srgtool.selection.optimal import (
    formulation,
    objective,
)
from srgtool.selection.optimal import orders as class_orders
from srgtool.selection.optimal.exact_selection import select_optimal
from srgtool.selection.optimal.solver import Solution
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import prepare

SEEDS = st.integers(0, 2**32)


def training_from(columns, weights=None):
    typed = {}
    for name, cells in columns.items():
        levels, codes = np.unique(list(map(str, cells)), return_inverse=True)
        levels = tuple(levels.tolist())
        attribute = Attribute(name, Measurement.NOMINAL, tuple(Value(v, v, v) for v in levels))
        typed[name] = Categories(attribute, levels, codes)
    scheme = Scheme(tuple(column.attribute for column in typed.values()), "class")
    return prepare(Cases(scheme, typed, len(codes), weights=weights))


def random_pool(random, classes, rules=5, rows=24, attributes=3, weighted=False):
    columns = {f"x{n}": random.integers(0, 3, rows) for n in range(attributes)}
    noise = random.integers(0, classes, rows) * (random.random(rows) < 0.5)
    columns["class"] = (columns["x0"] + noise) % classes
    columns["class"][:classes] = range(classes)
    training = training_from(columns, random.uniform(0.1, 3, rows) if weighted else None)
    candidates = tuple(random_rule(random, training) for _ in range(rules))
    return Pool(candidates, training, MiningOptions(algorithm="srg1"))


def random_rule(random, training):
    names = random.choice(list(training.cases.attributes), random.integers(1, 3), replace=False)
    when = All(tuple(In(n, (str(random.integers(3)),), random.random() < 0.4) for n in names))
    inside = training.labels[matches(when, training.cases)]
    label = random.choice(inside) if len(inside) else 0
    return Rule(when, training.classes[label])


def verdicts(training, rules, default):
    said = np.full(training.cases.rows, default, dtype=object)
    for rule in reversed(rules):
        said[matches(rule.when, training.cases)] = rule.label
    return said


def measure(pool, options, rules, default):
    """Errors in rows, and clauses."""
    training, target = pool.training, pool.options.target_class
    said, truth = verdicts(training, rules, default), np.array(training.classes)[training.labels]
    wrong = said != truth if target is None else (said == target) != (truth == target)
    weights = training.counts if training.cases.weights is None else training.cases.weights
    if options.class_weight == "balanced":
        weights = weights / np.bincount(training.labels, weights)[training.labels]
    elif options.class_weight:
        weights = weights * [options.class_weight.get(name, 1) for name in truth]
    errors = weights[wrong].sum() * training.counts.sum() / weights.sum()
    return errors, sum(rule.clauses for rule in rules)


def lists_of(rules, options, orders="any"):
    pinned = options.keep.rules if options.keep else ()
    for length in range(len(rules) + 1):
        for chosen in permutations(rules, length):
            runs = [label for label, _ in groupby(rule.label for rule in chosen)]
            fits = orders == "any" or any(is_subsequence(runs, order) for order in orders)
            clauses = sum(rule.clauses for rule in (*pinned, *chosen))
            fits &= len(pinned) + length <= (options.max_rules or math.inf)
            if fits and (options.budget is None or clauses <= options.budget):
                yield (*pinned, *chosen)


def is_subsequence(short, long):
    rest = iter(long)
    return all(label in rest for label in short)


def random_options(random, pool):
    def sometimes(value):
        return value if random.random() < 0.35 else None

    keep = sometimes(RuleSet("class", (random_rule(random, pool.training),)))
    return SelectionOptions(
        budget=sometimes(int(random.integers(0, 5)) + (keep.clauses if keep else 0)),
        price=sometimes(float(random.choice([0.3, 1, 2.5]))),
        otherwise=sometimes(str(random.choice(pool.training.classes))),
        class_weight=sometimes("balanced" if random.random() < 0.5 else {"1": 2.5}),
        keep=keep,
        max_rules=sometimes(int(random.integers(1, 3))),
    )


def check_against_brute_force(seed):
    random = np.random.default_rng(seed)
    pool = random_pool(random, int(random.integers(2, 5)), weighted=random.random() < 0.3)
    if random.random() < 0.3:
        rules = tuple(replace(rule, label="1") for rule in pool.rules)
        pool = Pool(rules, pool.training, replace(pool.options, target_class="1"))
    options = random_options(random, pool)
    pool = replace(pool, options=replace(pool.options, max_rules=options.max_rules))

    choice = select_optimal(pool, options, Workers())

    def cost(rules):
        errors, clauses = measure(pool, options, rules, options.otherwise)
        return round(errors + (options.price or 0) * clauses, 6), 0 if options.price else clauses

    proof = choice.provenance
    best = min(map(cost, lists_of(pool.rules, options, proof["class_orders"])))
    assert cost(choice.rules) == best or (
        class_orders.MOST_WRONG_MATCHES < 0 and cost(choice.rules) < best
    )
    best = cost(choice.rules)
    assert (proof["status"], proof["gap"]) == ("optimal", 0)
    objective = best[0] if options.price else best[1]
    assert proof["objective"] == proof["bound"] == pytest.approx(objective)
    assert proof["clauses"] <= (math.inf if options.budget is None else options.budget)
    assert not options.keep or choice.rules[0] == options.keep.rules[0]
    assert choice.default == options.otherwise


@settings(max_examples=100)
@given(SEEDS)
def test_no_list_within_the_claim_is_better(seed):
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", range(25))
def test_the_formulation_for_large_problems_keeps_its_claim(seed, monkeypatch):
    monkeypatch.setattr(formulation, "_MOST_SEPARATE_ROWS", 0)
    monkeypatch.setattr(class_orders, "MOST_WRONG_MATCHES", -1 if seed % 2 else 10**6)
    check_against_brute_force(seed)


@settings(max_examples=15)
@given(SEEDS)
def test_it_is_never_worse_than_a_start_that_mixes_classes_and_leaves_the_pool(seed):
    random = np.random.default_rng(seed)
    pool = random_pool(random, int(random.integers(2, 5)), rules=5, rows=60)
    options, default = SelectionOptions(), str(random.choice(pool.training.classes))

    def cost(rules, default):
        errors, clauses = measure(pool, options, rules, default)
        return round(errors + 0.1 * clauses, 6)

    best = min(lists_of(pool.rules, options), key=lambda rules: cost(rules, default))
    smaller = replace(pool, rules=pool.rules[:3], options=MiningOptions())
    choice = select_optimal(smaller, options, Workers(), Choice(best, default, {"price": 0.1}))

    assert cost(choice.rules, choice.default) <= cost(best, default)
    for other in pool.training.classes:
        assert cost(choice.rules, choice.default) <= cost((), other)
    assert choice.provenance["objective"] == pytest.approx(cost(choice.rules, choice.default))
    assert choice.provenance["status"] == "optimal"


@given(SEEDS, st.sampled_from([0.5, 0.7, 1.0]), st.sampled_from([None, "balanced"]))
def test_a_precision_floor_gives_the_most_recall_above_it(seed, floor, class_weight):
    pool = random_pool(np.random.default_rng(seed), 2, rows=40)
    rules = tuple(replace(rule, label="1") for rule in pool.rules)
    pool = Pool(rules, pool.training, MiningOptions(target_class="1", min_precision=(floor,)))
    training, options = pool.training, SelectionOptions(class_weight=class_weight)

    def recall(rules):
        said = verdicts(training, rules, "0") == "1"
        hits = training.counts[said & (training.labels == 1)].sum()
        return hits if hits >= floor * training.counts[said].sum() - 1e-9 else -1

    choice = select_optimal(pool, options, Workers(), Choice((), "0", {"price": 0.001}))
    assert recall(choice.rules) == max(map(recall, lists_of(rules, options)))
    assert choice.provenance["minimised"] == "missed cases + price * clauses"


def greedy_trap():
    """Greedy takes `bait` first, and then needs both halves' leftovers: 3 clauses, not 2."""
    columns = {
        "left": "1110000",
        "right": "0001110",
        "bait": "0110110",
        "a": "1100100",
        "class": "1111110",
    }
    rules = [Rule(All((In(name, ("1",)),)), "1") for name in ("bait", "a", "left", "right")]
    return Pool(tuple(rules), training_from(columns), MiningOptions("srg1", target_class="1"))


def test_a_pure_pool_gets_its_smallest_cover():
    choice = select_optimal(greedy_trap(), SelectionOptions(), Workers())
    assert {rule.when.parts[0].attribute for rule in choice.rules} == {"left", "right"}
    assert choice.provenance == {
        "status": "optimal", "minimised": "clauses", "objective": 2, "bound": 2, "gap": 0,
        "errors": 0, "clauses": 2, "class_orders": "any",
    }  # fmt: skip


def test_an_empty_pool_gives_an_empty_list():
    choice = select_optimal(replace(greedy_trap(), rules=()), SelectionOptions(), Workers())
    assert choice.rules == ()
    assert (choice.provenance["status"], choice.provenance["errors"]) == ("optimal", 6)


def test_objective_drops_dominated_rules_and_merges_cases():
    pool = greedy_trap()
    left = pool.rules[2]
    longer = Rule(All((*left.when.parts, In("right", ("0",)))), "1")
    narrower = Rule(All((*left.when.parts, In("a", ("1",)))), "1")
    goal = choosing.objective_of(pool, SelectionOptions(), 0)
    candidates = objective.candidates_of(goal, [narrower, longer, left], Workers())
    assert candidates.rules == (left,)
    incidence = objective.incidence_of(goal, candidates, Workers())
    assert sorted(incidence.weights) == [1, 3, 3]


def test_the_result_does_not_depend_on_the_threads():
    pool = random_pool(np.random.default_rng(5), 2, rules=30, rows=80, attributes=5)
    one, many = (select_optimal(pool, SelectionOptions(price=1), Workers(n)) for n in (1, 4))
    assert one == many


def test_a_passed_deadline_returns_the_start_and_claims_nothing(caplog):
    pool = greedy_trap()
    start = Choice((pool.rules[0],), None, {"price": 0.5})
    choice = select_optimal(pool, SelectionOptions(), Workers(deadline=time.time() - 1), start)
    assert choice.rules == start.rules
    proof = choice.provenance
    assert (proof["status"], proof["cut_short"]) == ("time limit", True)
    # Two cases missed and one clause; the optimum is 1.
    assert (proof["objective"], proof["bound"], proof["gap"]) == (2.5, 0, 1)
    assert "Not proven optimal" in caplog.text


def test_the_default_limit_stops_a_hard_problem_with_a_true_bound(monkeypatch, caplog):
    monkeypatch.setattr(choosing, "DEFAULT_SECONDS", 0.5)
    pool = random_pool(np.random.default_rng(1), 3, rules=400, rows=600, attributes=14)
    options = SelectionOptions(price=0.2)
    choice = select_optimal(pool, options, Workers())
    errors, clauses = measure(pool, options, choice.rules, None)
    proof = choice.provenance
    assert proof["status"] == "time limit"
    assert 0 <= proof["bound"] < proof["objective"] == pytest.approx(errors + 0.2 * clauses)
    assert "--time-limit" in caplog.text


def test_a_problem_too_large_for_the_solver_keeps_the_greedy_list(monkeypatch, caplog):
    monkeypatch.setattr(objective, "MOST_PAIRS", 3)
    choice = select_optimal(greedy_trap(), SelectionOptions(), Workers())
    assert (choice.provenance["status"], choice.provenance["errors"]) == ("too large", 0)
    assert "Raise the floors" in caplog.text


def test_a_solution_cut_short_holds_no_rule_that_decides_nothing(monkeypatch):
    pool = greedy_trap()

    def take_everything(program, *_, **__):
        return Solution(np.ones(program.width), 0, False)

    monkeypatch.setattr(choosing, "solve", take_everything)
    start = Choice((pool.rules[0],), None)
    choice = select_optimal(pool, SelectionOptions(), Workers(), start)
    assert choice.provenance["errors"] == 0 and len(choice.rules) < len(pool.rules)
    for n in range(len(choice.rules)):
        fewer = choice.rules[:n] + choice.rules[n + 1 :]
        assert measure(pool, SelectionOptions(), fewer, None)[0] > 0
