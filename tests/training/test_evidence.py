import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from srgtool.training.evidence import discoveries, enrichment, independence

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
