import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from srgtool.training.cuts import choose_cuts, digits, tidy_bound

NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize(
    ("low", "high", "bound"),
    [(5013, 5178, 5100), (0.0649, 0.0651, 0.065), (-3, 8, 0), (29, 30, 29), (-47.2, -46.1, -47)],
)
def test_a_bound_has_the_fewest_digits(low, high, bound):
    assert tidy_bound(low, high) == bound


@given(NUMBERS, NUMBERS)
def test_a_bound_parts_any_two_numbers(low, high):
    assume(low < high)
    assert low <= tidy_bound(low, high) < high


@given(st.integers(-5000, 5000), st.integers(1, 700))
def test_no_number_in_the_gap_is_shorter(start, length):
    shortest = min(digits(n / 100) for n in range(start, start + length))
    assert digits(tidy_bound(start / 100, (start + length) / 100)) <= shortest


def test_a_rare_class_in_a_narrow_range_gets_cuts_at_its_edges():
    ranks = np.arange(10_000)
    labels = ((ranks >= 7003) & (ranks < 7023)).astype(int)
    cuts = choose_cuts(ranks, labels, np.ones(len(ranks)))
    assert np.abs(cuts - 7002).min() <= 1 and np.abs(cuts - 7022).min() <= 1
