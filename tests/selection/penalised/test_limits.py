from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.errors import FloorError
from srgtool.rules.conditions import Arc, Bound, In, clauses_of
from srgtool.rules.masks import matches
from srgtool.training.rows import samples
from tests.learning_tables import (
    ATTRIBUTES,
    cases_of,
    learn,
    mixed_cases,
    mixed_rows,
    predictions,
    true_classes,
)

GOALS = st.sampled_from(
    [{}, {"class_weight": "balanced"}, {"target_class": "c1", "min_precision": (0.5,)}]
)


def decided_rows(rules, cases):
    left = np.ones(cases.rows, dtype=bool)
    for rule in rules:
        taken = matches(rule.when, cases) & left
        left &= ~taken
        yield taken.sum()


@given(mixed_cases(), GOALS, st.integers(1, 3), st.integers(1, 25))
def test_the_count_and_size_of_rules_and_their_forms_are_held(cases, goal, most, least):
    try:
        found = learn(cases, price=0.3, max_rules=most, min_cases=least, negation=False, **goal)
    except FloorError:
        return
    assert len(found.rules) <= most
    assert all(rows >= least for rows in decided_rows(found.rules, cases))
    for clause in (clause for rule in found.rules for clause in clauses_of(rule.when)):
        assert isinstance(clause, Bound | Arc) or (isinstance(clause, In) and not clause.negated)


@pytest.mark.parametrize(
    ("limit", "values"), [({"max_rules": 2}, "ab"), ({"min_cases": 30}, "abc")]
)
def test_the_largest_rules_are_the_ones_that_stay(limit, values):
    sizes = {"z": 200, "a": 50, "b": 40, "c": 30, "d": 29}
    rows = [{"x": value, "class": value.upper()} for value, n in sizes.items() for _ in range(n)]
    assert {rule.label for rule in learn(cases_of(rows), **limit).rules} == set(values.upper())


@given(mixed_cases(), st.sampled_from(["up", "down"]), st.sampled_from([(), (0.5,)]))
def test_raising_a_cell_moves_the_answer_only_one_way(cases, way, floor):
    directions = (("length", way), ("grade", way))
    try:
        found = learn(cases, price=0.3, target_class="c1", min_precision=floor, monotone=directions)
    except FloorError:
        return
    length, grade = cases.columns["length"], cases.columns["grade"]
    higher = np.where(grade.missing, grade.codes, np.minimum(grade.codes + 1, 3))
    before = predictions(found.rules, found.default, cases) == "c1"
    for moved in (replace(length, values=length.values + 3), replace(grade, codes=higher)):
        raised = replace(cases, columns={**cases.columns, moved.attribute.name: moved})
        after = predictions(found.rules, found.default, raised) == "c1"
        assert (after >= before).all() if way == "up" else (after <= before).all()


@pytest.mark.parametrize("seed", range(3))
def test_floors_hold_on_the_rows_that_a_sample_left_out(monkeypatch, seed):
    monkeypatch.setattr(samples, "MOST_CASES", 400)
    cases = cases_of(mixed_rows(seed, 3000, noise=0.4), ATTRIBUTES)
    found = learn(cases, target_class="c1", min_precision=(0.6,), min_cases=100)
    said = predictions(found.rules, found.default, cases) == "c1"
    assert (true_classes(cases)[said] == "c1").mean() >= 0.6
    assert min(decided_rows(found.rules, cases)) >= 100
