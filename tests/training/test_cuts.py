import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from srgtool.training.cuts import choose_cuts, digits, tidy_bound

NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize(
    ("low", "high", "bound"),
    [
        (5013, 5178, 5100),
        (0.0649, 0.0651, 0.065),
        (-3, 8, 0),
        (29, 30, 29),
        (-47.2, -46.1, -47),
        (42.4, 42.5, 42.45),
    ],
)
def test_a_bound_has_the_fewest_digits(low, high, bound):
    assert tidy_bound(low, high) == bound


@given(NUMBERS, NUMBERS)
def test_a_bound_parts_any_two_numbers(low, high):
    assume(low < high)
    assert low <= tidy_bound(low, high) < high


@given(st.integers(-5000, 5000), st.integers(1, 700))
def test_no_number_in_the_gap_is_shorter(start, length):
    first = start + (start % 100 != 0)
    shortest = min((digits(n / 100) for n in range(first, start + length)), default=5)
    assert digits(tidy_bound(start / 100, (start + length) / 100)) <= shortest


@given(st.integers(-(10**5), 10**5), st.integers(1, 30), st.sampled_from([10, 1000, 10**7]))
def test_no_case_moves_when_its_value_passes_through_32_bits(start, length, scale):
    written = np.array([start / scale, (start + length) / scale])
    widened = written.astype(np.float32).astype(float)
    for learnt in (written, widened):
        bound = tidy_bound(*learnt.tolist())
        for low, high in (written, widened):
            assert low <= bound < high


@pytest.mark.parametrize(("low", "high"), [(-np.inf, np.inf), (-np.inf, -7.5), (7.5, np.inf)])
def test_a_bound_beside_infinity_is_finite(low, high):
    assert low < tidy_bound(low, high) < high


def test_a_rare_class_in_a_narrow_range_gets_cuts_at_its_edges():
    ranks = np.arange(10_000)
    labels = ((ranks >= 7003) & (ranks < 7023)).astype(int)
    cuts = choose_cuts(ranks, labels, np.ones(len(ranks)))
    assert np.abs(cuts - 7002).min() <= 1 and np.abs(cuts - 7022).min() <= 1
