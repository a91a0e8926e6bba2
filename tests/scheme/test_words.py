import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.yaml_form import scheme_to_yaml
from srgtool.table.cells.words import as_word, has_word, words_in
from tests.scheme.tables import scheme, table


def typed(cells, kind="text"):
    made = table(x=cells, y=["a"] * len(cells))
    return apply_scheme(made, scheme(f"x: {kind}"), target="y")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Can't re-use, CAN'T!", "can t re use"),
        ("Größe_2 café", "größe 2 café"),
        ("İzmir हिन्दी", "izmir हिन्दी"),
        ("要退款,iPhone好", "要退 退款 要 退 款 iphone 好"),
    ],
)
def test_a_word_is_a_run_of_letters_digits_and_marks(text, words):
    assert words_in(text) == tuple(words.split())


def test_any_run_is_a_word_where_there_are_no_spaces():
    assert has_word("我要退款了", "要退款") and not has_word("refunds", "refund")
    assert [as_word(t) for t in ("Refund", "要退款", "a b", "a好", "")] == [
        "refund", "要退款", None, None, None,
    ]  # fmt: skip


@given(st.lists(st.text("abAÉé退款ก ,_1’", max_size=8).map(str.strip), min_size=1, max_size=9))
def test_the_index_finds_what_reading_each_cell_finds(cells):
    column = typed(cells).columns["x"]
    listed = dict(column.words())
    for word in {word for cell in cells for word in words_in(cell)}:
        rows = [row for row, cell in enumerate(cells) if has_word(cell, word)]
        assert np.flatnonzero(column.has(word)).tolist() == rows
        assert word not in listed or sorted(listed[word]) == rows


def test_words_come_commonest_first_and_scraps_of_words_are_left_out():
    column = typed(["be an t", "", "An t", "an be", "退款", "退款"]).columns["x"]
    assert [(word, sorted(rows)) for word, rows in column.words(2)] == [
        ("an", [0, 2, 3]), ("be", [0, 3]), ("退款", [4, 5]),
    ]  # fmt: skip


@pytest.mark.parametrize("kind", ["text", '{type: nominal, separator: " "}'])
def test_no_cell_of_a_text_is_kept(kind):
    cases = typed(["my Secret", "other"], kind)
    assert cases.columns["x"].has("secret").tolist() == [True, False]
    assert "ecret" not in scheme_to_yaml(cases.scheme)


def test_a_special_code_is_neither_a_number_nor_a_gap():
    column = typed(["3", "-7", "", "-7.0"], "{type: ratio, special: [-7]}").columns["x"]
    assert np.isnan(column.values).tolist() == [False, True, True, True]
    assert column.missing.tolist() == [False, False, True, False]
    assert column.joined(column).take(slice(3, 6)).is_code("-7").tolist() == [True, False, True]
    assert column.named()[0] == ["", "-7", "3"]
