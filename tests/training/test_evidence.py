import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from srgtool.training.evidence import (
    design_effect,
    discoveries,
    enrichment,
    independence,
    row_worth,
)

COUNTS = st.integers(0, 300)


@given(COUNTS, COUNTS, COUNTS, COUNTS)
def test_evidence_is_close_to_fishers_mid_p_and_never_above(a, b, c, d):
    assume(a * d > b * c)
    draws = stats.hypergeom(a + b + c + d, a + c, a + b)
    exact = -math.log(draws.sf(a) + draws.pmf(a) / 2)
    found = enrichment((a, b), (c, d))
    assert found <= exact + 1e-6
    assert exact < 3 or found > exact - 0.25


def test_a_class_that_is_rarer_inside_is_no_evidence():
    assert enrichment((1, 50), (40, 40)) == 0


@pytest.mark.parametrize(
    "table", [[[30, 10], [18, 22]], [[20, 9, 11], [8, 19, 13], [0, 0, 0], [12, 12, 16]]]
)
def test_independence_is_the_more_cautious_of_two_tests(table):
    filled = [row for row in table if any(row)]
    expected = max(
        stats.chi2_contingency(filled, correction=False, lambda_=kind).pvalue for kind in (0, 1)
    )
    assert independence(np.array(table)) == pytest.approx(expected, rel=0.05)


def test_discoveries_are_benjamini_and_hochbergs_among_noise():
    p_values = [0.001, 0.012, 0.014, 0.04, 0.3, 0.55, 0.6, 0.7, 0.8, 0.9]
    expected = np.flatnonzero(stats.false_discovery_control(p_values) <= 0.05)
    assert discoveries(dict(enumerate(p_values)), 0.05) == {0, 1, 2} == set(expected)


@pytest.mark.parametrize("sizes", [[5] * 12, [1, 2, 30, 4] * 3])
def test_copies_count_once(sizes):
    units, sizes = np.arange(12), np.array(sizes)
    x, y = units % 2 == 0, units % 3 == 0
    assert row_worth(x, y, units, sizes) * sizes == pytest.approx(1)
    rows = np.repeat(units, sizes)
    assert row_worth(x[rows], y[rows], rows, np.ones(len(rows))).sum() == pytest.approx(12)


def test_rows_count_in_full_where_every_unit_has_both_sides_alike():
    units, x = np.divmod(np.arange(40), 2)
    assert design_effect(x, units % 2, units, np.full(40, 7)) == 1


def test_the_design_effect_of_a_persons_attribute_is_kishs():
    draw, units = np.random.default_rng(0), np.repeat(np.arange(4000), 6)
    y = draw.normal(size=4000)[units] + draw.normal(size=len(units))
    effect = design_effect(units % 2 == 0, y, units, np.ones(len(units)))
    assert effect == pytest.approx(1 + (6 - 1) * 0.5, rel=0.04)


@pytest.mark.parametrize(("shared_x", "slopes"), [(9, 0), (1, 0), (0, 0), (0, 1)])
def test_noise_passes_a_five_percent_test_about_one_time_in_twenty(shared_x, slopes):
    draw, units, passed = np.random.default_rng(1), np.repeat(np.arange(30), 20), 0
    for _ in range(400):
        level, own, slope = draw.normal(size=(3, 30))[:, units]
        x = shared_x * level + draw.normal(size=600)
        y = own + slopes * slope * x + draw.normal(size=600)
        passed += (
            600 * np.corrcoef(x, y)[0, 1] ** 2 / design_effect(x, y, units, np.ones(600)) > 3.84
        )
    assert passed <= 36  # 20 expected, with a standard deviation of 4.4
