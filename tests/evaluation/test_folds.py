from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.errors import InputError
from srgtool.evaluation.folds.assignment import read_folds, stratified_folds
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.table.tables import table_of


def cases_of(labels):
    return apply_scheme(table_of({"a": ["x"] * len(labels), "c": labels}), target="c")


@given(
    st.lists(st.sampled_from("pqr"), min_size=6, max_size=60), st.integers(2, 6), st.integers(0, 9)
)
def test_folds_differ_by_at_most_one_row_in_all_and_in_each_class(labels, count, seed):
    *folds, unlabelled = stratified_folds(cases_of([*labels, ""]), count, seed).tolist()
    assert unlabelled == 0
    for classes in ("p", "q", "r", "pqr"):
        sizes = Counter(fold for fold, label in zip(folds, labels, strict=True) if label in classes)
        counts = [sizes[fold] for fold in range(1, count + 1)]
        assert max(counts) - min(counts) <= 1


def test_the_split_follows_the_seed_and_not_the_names_of_the_classes():
    def split(classes, seed):
        return stratified_folds(cases_of(list(classes * 7)), 4, seed).tolist()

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


@pytest.mark.parametrize(
    ("text", "message"),
    [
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
