from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from srgtool.errors import InputError
from srgtool.evaluation.folds.assignment import folds_for, read_folds
from srgtool.evaluation.held_out import fold_numbers
from srgtool.scheme.apply.learning_sample import Typing
from srgtool.scheme.apply.typed_cases import apply_scheme
from tests.text_tables import table_of


def cases_of(labels):
    return apply_scheme(table_of({"a": ["x"] * len(labels), "c": labels}), target="c")


@given(
    st.lists(st.sampled_from("pqr"), min_size=6, max_size=60), st.integers(2, 6), st.integers(0, 9)
)
def test_folds_differ_by_at_most_one_row_in_all_and_in_each_class(labels, count, seed):
    *folds, unlabelled = fold_numbers(cases_of([*labels, ""]), count, seed).tolist()
    assert unlabelled == 0
    for classes in ("p", "q", "r", "pqr"):
        sizes = Counter(fold for fold, label in zip(folds, labels, strict=True) if label in classes)
        counts = [sizes[fold] for fold in range(1, count + 1)]
        assert max(counts) - min(counts) <= 1


def test_the_split_follows_the_seed_and_not_the_names_of_the_classes():
    def split(classes, seed):
        return fold_numbers(cases_of(list(classes * 7)), 4, seed).tolist()

    assert split("ppq", 1) == split("zza", 1)
    assert split("ppq", 1) != split("ppq", 2)


@pytest.mark.parametrize(
    "data",
    [
        b"0120",
        b"0\n1\n2\n0\n",
        b"0\r\n1\r\n2\r\n0\r\n\r\n",
        b"0, 1, 2, 0",
        "01\n20".encode("utf-16"),
    ],
)
def test_a_fold_file_is_its_digits(tmp_path, data):
    (tmp_path / "f").write_bytes(data)
    assert read_folds(tmp_path / "f", cases_of(list("pqpq"))).tolist() == [0, 1, 2, 0]


def test_a_fold_file_may_have_more_than_ten_folds(tmp_path):
    (tmp_path / "f").write_text("10\r\n2\r\n11\r\n0\r\n")
    assert read_folds(tmp_path / "f", cases_of(list("pqpq"))).tolist() == [10, 2, 11, 0]


@given(
    st.lists(st.tuples(st.integers(0, 11), st.sampled_from("pq")), min_size=8), st.integers(0, 9)
)
def test_a_group_is_in_one_fold_and_no_fold_is_empty(rows, seed):
    groups, labels = [f"g{group}" for group, _ in rows], [label for _, label in rows]
    assume(len(set(groups)) >= 3)
    table = table_of({"g": groups, "c": labels})
    folds = folds_for(table, Typing(group_by="g")(table), 3, seed, None).numbers.tolist()
    assert len(set(zip(groups, folds, strict=True))) == len(set(groups))
    assert set(folds) == {1, 2, 3}


@given(st.lists(st.integers(1, 28), min_size=30, max_size=60))
def test_each_fold_by_time_learns_only_from_earlier_days(days):
    assume(max(Counter(days).values()) <= len(days) / 4)
    table = table_of({"d": [f"2024-02-{day:02}" for day in days], "c": ["p"] * len(days)})
    folds, days = folds_for(table, apply_scheme(table), 3, 0, "d"), np.array(days)
    assert len(folds.names) >= 2
    for fold in folds.names:
        learnt, held = folds.training(fold), days[folds.numbers == fold]
        assert learnt.any()
        assert np.array_equal(learnt, days < held.min())


def test_each_fold_gets_low_and_high_values_of_a_quantity():
    table = table_of({"a": ["x"] * 100, "y": [str(n + 0.5) for n in range(100)]})
    folds = fold_numbers(apply_scheme(table, quantity=True), 4, 0)
    assert all(Counter(fifth).most_common(1)[0][1] == 5 for fifth in folds.reshape(5, 20).tolist())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("10\n11\n12\n", "3 numbers.*4 rows"),
        ("012", "3 digits.*4 rows"),
        ("0\n1\n-1\n0", 'line 3: "-"'),
        ("fold\n0101", "line 1"),
        ("", "empty"),
    ],
)
def test_a_bad_fold_file_is_refused(tmp_path, text, message):
    (tmp_path / "f").write_text(text)
    with pytest.raises(InputError, match=message):
        read_folds(tmp_path / "f", cases_of(list("pqpq")))
