import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.plot.axis_bins import cut_column
from srgtool.rules.conditions import Bound
from srgtool.rules.masks import clause_matches
from srgtool.scheme.cases import Numbers
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute

NUMBERS = st.floats() | st.integers(0, 9).map(float)


def numbers(values, **fields):
    return Numbers(Attribute("x", Measurement.RATIO, **fields), np.array(values, dtype=float))


@pytest.mark.parametrize(
    ("values", "bins", "labels"),
    [
        (range(1, 13), 3, ["1–4", "5–8", "9–12"]),
        ([10, 9, 100, 9], 6, ["9", "10", "100"]),
        ([0] * 90 + list(range(1, 11)), 3, ["0", "1–5", "6–10"]),
        ([-4, -3, 1, 2, 3, -2], 2, ["-4 to -2", "1–3"]),
        ([1999, 2000], 6, ["1999", "2000"]),
        ([5000, 1234567.5], 6, ["5,000", "1,234,600"]),
        ([1 / 3, 2 / 3], 6, ["0.33333", "0.66667"]),
        ([0.1234561, 0.1234562], 6, ["0.1234561", "0.1234562"]),
        ([np.nan], 6, []),
        ([-np.inf, *range(1, 9), np.inf], 2, ["-∞", "1–4", "5–8", "∞"]),
    ],
)
def test_ranges_are_in_numeric_order_and_named_by_their_ends(values, bins, labels):
    assert cut_column(numbers(list(values)), bins).values == (*labels, "(missing)")


def test_dates_are_named_as_dates():
    cut = cut_column(numbers([0, 1, 2, 31, 32, 33], is_date=True), 2)
    assert cut.values[:2] == ("1970-01-01 to 1970-01-03", "1970-02-01 to 1970-02-03")


def test_special_codes_stand_apart_from_the_ranges():
    attribute = Attribute("x", Measurement.RATIO, special=(-9.0, -7.0))
    cut = cut_column(Numbers.of(attribute, np.array([-7, 3, np.nan, -9, 5])), 6)
    assert [cut.values[code] for code in cut.codes] == ["code -7", "3", "(missing)", "code -9", "5"]


def test_ticks_are_the_ends_and_round_numbers():
    ticks = cut_column(numbers([17, 30, 90]), 6).scale.ticks
    assert [text for _, text in ticks] == ["17", "40", "60", "80", "90"]


@given(st.lists(NUMBERS, min_size=1, max_size=60), st.integers(2, 8), st.data())
def test_ranges_keep_order_and_never_lie_across_a_bound(values, bins, data):
    column = numbers(values)
    at = data.draw(st.sampled_from([v for v in values if np.isfinite(v)] or [0.0]))
    bound = Bound("x", data.draw(st.sampled_from(["<", "<=", ">", ">="])), at)
    cut = cut_column(column, bins, [bound])
    assert np.array_equal(cut.codes == len(cut.values) - 1, column.missing)
    assert (np.diff(cut.codes[np.argsort(column.values)]) >= 0).all()
    assert len(set(cut.values)) == len(cut.values)
    matched = clause_matches(bound, column)
    assert set(cut.codes[matched]).isdisjoint(cut.codes[~matched])
