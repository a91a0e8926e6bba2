import numpy as np
import pytest

from srgtool.training.cuts import ranks_of


@pytest.mark.parametrize("rows", [0, 10, 20_000])
@pytest.mark.parametrize(
    "choices",
    [
        np.array([0.0, -0.0, np.nan, -np.nan, 1e300, -2.5]),
        np.array([-1, 5, 3], dtype=np.int8),
        np.array([1 << 61, (1 << 61) + 1, 0]),
        np.arange(1_000_000) / 7,
    ],
    ids=["odd floats", "small codes", "large keys", "nearly all distinct"],
)
def test_ranks_are_those_of_numpy(rows, choices):
    values = np.random.default_rng(0).choice(choices, rows)
    for ours, theirs in zip(ranks_of(values), np.unique(values, return_inverse=True), strict=True):
        np.testing.assert_array_equal(ours, theirs)
