from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.stats import chisquare

import srgtool
from srgtool.api.split import split_tables
from srgtool.evaluation.folds.train_test_split import SplitOptions, shuffled
from tests.text_tables import table_of

SHARES = st.sampled_from([0.1, 0.25, 0.5, 0.8])


def sides(columns, step=1000, **options):
    rows = len(next(iter(columns.values())))
    batches = (
        table_of({name: cells[start : start + step] for name, cells in columns.items()})
        for start in range(0, rows, step)
    )
    return np.concatenate([mask for _, mask in split_tables(batches, SplitOptions(**options))])


@given(st.lists(st.sampled_from(["p", "q", "r", ""]), min_size=10), SHARES, st.integers(0, 9))
def test_each_class_gives_its_share_wherever_the_batches_end(labels, share, seed):
    test = sides({"c": labels}, share=share, seed=seed)
    assert np.array_equal(test, sides({"c": labels}, 7, share=share, seed=seed))
    assert abs(test.sum() - share * len(labels)) <= 0.5 + 1e-9
    for label, size in Counter(labels).items():
        assert abs(test[np.array(labels) == label].sum() - share * size) <= 1


@given(st.integers(1, 300), st.integers(0, 1 << 62))
def test_the_shuffle_moves_each_place_to_another(size, key):
    moved = shuffled(np.arange(size), np.full(size, size), np.full(size, key, dtype=np.uint64))
    assert sorted(moved) == list(range(size))


@pytest.mark.parametrize("size", [3, 7, 40])
def test_every_pair_of_places_is_as_likely(size):
    keys = np.random.default_rng(0).integers(1 << 63, size=20_000, dtype=np.uint64)
    first, second = (shuffled(np.full(20_000, at), np.full(20_000, size), keys) for at in (0, 1))
    counts = np.bincount(first * size + second, minlength=size * size).reshape(size, size)
    assert chisquare(counts[~np.eye(size, dtype=bool)]).pvalue > 0.001


def test_a_quantity_gives_its_share_of_each_tenth():
    test = sides({"y": [f"{number}.5" for number in range(200)]})
    assert test.reshape(10, 20).sum(axis=1).tolist() == [5] * 10


@given(st.lists(st.sampled_from(["a", "A", "b", "c", "d", "e", ""]), min_size=2), SHARES)
def test_a_group_stays_on_one_side_and_neither_is_empty(groups, share):
    folded = [group.lower() or f"gap {row}" for row, group in enumerate(groups)]
    assume(len(set(folded)) > 1 and any(groups))
    test = sides({"g": groups, "c": ["p"] * len(groups)}, 5, share=share, group_by="g")
    assert len(set(zip(folded, test, strict=True))) == len(set(folded))
    assert 0 < test.sum() < len(groups)


def test_many_groups_keep_the_share_of_a_rare_class():
    groups = np.random.default_rng(0).integers(0, 400, 2000)
    rare = groups % 20 == 0
    columns = {"g": list(map(str, groups)), "c": list(map(str, rare))}
    test = sides(columns, group_by="g")
    assert (test.mean(), test[rare].mean()) == pytest.approx((0.25, 0.25), abs=0.03)
    assert not np.array_equal(test, sides(columns, group_by="g", seed=1))


@given(st.lists(st.integers(-20, 20), min_size=2), SHARES)
def test_the_test_follows_the_training_rows_at_the_nearest_time(times, share):
    assume(len(set(times)) > 1)
    test, times = sides({"t": list(map(str, times))}, 6, share=share, time="t"), np.array(times)
    assert times[~test].max() < times[test].min()
    nearest = min(abs((times >= cut).mean() - share) for cut in np.unique(times)[1:])
    assert abs(test.mean() - share) == pytest.approx(nearest)


def test_a_frame_keeps_its_index_and_a_row_with_no_date_is_learnt_from(said):
    days = pd.to_datetime(["2024-03-01", None, "2023-12-31", "2024-01-15", "2024-01-02"])
    frame = pd.DataFrame({"day": days, "c": pd.Categorical(list("pqpqp"))}, index=[5, 5, 3, 2, 1])
    train, test = srgtool.split(frame, time="day", share=0.5)
    pd.testing.assert_frame_equal(test, frame.iloc[[0, 3]])
    pd.testing.assert_frame_equal(train, frame.iloc[[1, 2, 4]])
    assert 'With no "day", 1 row will only be learnt from.' in said
