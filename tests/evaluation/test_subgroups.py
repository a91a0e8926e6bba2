import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import binomtest

import srgtool
from tests.evaluation import made_up_models as models

WARD = models.ward()


def groups_of(sizes):
    towns = [name for name, size in sizes.items() for _ in range(size)]
    report = srgtool.evaluate(models.RISK, WARD[: len(towns)].assign(town=towns), by="town")
    return {group.group: group.rows for group in report.groups}


def test_rates_by_a_column_that_no_rule_tests():
    frame = WARD.assign(town=["Ayr", "Bath", None] * 100)
    groups = srgtool.evaluate(models.RISK, frame, by="Town").groups
    assert [group.group for group in groups] == ["Ayr", "Bath", "(missing)"]
    for start, group in enumerate(groups):
        own = frame[start::3]
        ill, flagged = (own.outcome == "ill").to_numpy(), models.risk(own) > 0.5
        assert (group.rows, group.base_rate, group.flagged_rate) == (
            100,
            ill.mean(),
            flagged.mean(),
        )
        assert group.false_positive_rate == approx(flagged[~ill].mean())
        assert group.false_negative_rate == approx(1 - flagged[ill].mean())
        wilson = binomtest((ill & ~flagged).sum(), ill.sum()).proportion_ci(method="wilson")
        assert (group.false_negative_rate_low, group.false_negative_rate_high) == approx(
            tuple(wilson)
        )


def test_errors_of_a_quantity_by_group():
    errors = (models.cost(WARD) - WARD.cost).groupby(WARD.ward)
    groups = srgtool.evaluate(models.COST, WARD, by="ward").groups
    assert [group.bias for group in groups] == approx(errors.mean().tolist())
    assert [group.mae for group in groups] == approx([own.abs().mean() for _, own in errors])


@pytest.mark.parametrize(
    ("sizes", "shown"),
    [
        ({"a": 50, "b": 29, "c": 3}, {"a": 50, "(2 small groups)": 32}),
        ({"a": 50, "b": 40, "c": 3}, {"a": 50, "b (+ 1 small group)": 43}),
        ({"a": 4, "b": 3}, {"(2 small groups)": 7}),
    ],
)
def test_small_groups_are_pooled_and_never_named(sizes, shown):
    assert groups_of(sizes) == shown


@settings(max_examples=15)
@given(st.lists(st.integers(1, 40), min_size=1, max_size=7))
def test_no_line_and_no_remainder_is_under_ten_rows(sizes):
    shown = groups_of({f"t{number}": size for number, size in enumerate(sizes)})
    assert sum(shown.values()) == sum(sizes)
    assert min(shown.values()) >= min(10, sum(sizes))


def test_rare_numbers_join_their_neighbours_but_codes_do_not():
    groups = srgtool.evaluate(models.RISK, WARD, by="age").groups
    edges = [int(group.group.split()[-1]) for group in groups[:-1]]
    assert len(groups) > 3
    assert [g.rows for g in groups] == np.bincount(np.searchsorted(edges, WARD.age)).tolist()
    coded = WARD.assign(region=pd.Categorical(WARD.age))
    assert [g.rows for g in srgtool.evaluate(models.RISK, coded, by="region").groups] == [300]


def test_the_schemes_bins_are_the_groups():
    scheme = {"attributes": {"w": {"type": "ratio", "bins": {"edges": [1]}}}}
    groups = srgtool.evaluate(models.RISK, WARD, by="w", scheme=scheme).groups
    assert [group.rows for group in groups] == [(WARD.w < 1).sum(), (WARD.w >= 1).sum()]
