"""Words, special codes and derived attributes give the answers of `predict`."""

import functools

import pytest

import srgtool
from srgtool.api.show import show
from srgtool.errors import InputError
from srgtool.rules.formats.json_form import rules_to_json
from srgtool.rules.model_files import parse_rules
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.plain_form import scheme_from_document
from tests.export import random_models as models

COLUMNS = {
    "debt": ["0.3", "1200", "", "5", "7", "-9", "2000000.1"],
    "income": ["0.1", "0", "4", "NA", "2", "3", "2000000"],
    "sent": ["2024-02-28", "2024-03-01 12:00", "", "2023-12-31", *["2024-01-01"] * 3],
    "due": ["01.03.2024", "01.03.2024", "02.03.2024", "01.01.2024", "", "31.12.2023", "01.01.2024"],
    "path": ["a/b/c", " b / B ", "a", "?", "//c", "", "b/b::x::y"],
    "code": ["01234", "75001", "75 02", "1", "", "13008", "01999"],
    "point": ["48.55, 5.75", "-1.5,103", "", "48.5, x", "50, -0.25", "1, 2", "3, 4"],
    "hurt": ["Fatal", "slight", "Serious", "", "Slight", "Fatal", "Slight"],
}
STORED = {
    "debt": {"type": "ratio", "special": [-9]},
    "income": {"type": "ratio"},
    "sent": {"type": "interval", "date": True},
    "due": {"type": "interval", "date": True},
    "hurt": {"type": "nominal"},
}
# Each derivation, with tests of it as x.
DERIVED = {
    "debt / income": ["x > 2.9", "x <= 3.5", "x is missing", "debt = -9", "debt != -9", "debt < 1"],
    "debt - income": ["x >= 0.2", "x <= 0.2", "debt is missing"],
    "(debt + 1 - income) * 2 / (income - 0.1) - -1": ["x > 7", "x is missing"],
    "due - sent": ["x >= 2", "x <= -0.5", "x >= 1", "x is missing", "sent > 2024-01-01"],
    "left(code, 2)": ['x = "01"', "x != 75", "x = 1", "x is missing"],
    'part(path, "/", 2)': ["x = b", "x is missing"],
    'part(part(path, "/", 2), "::", 3)': ["x = y", "x is missing"],
    'part(point, ",", 1)': ["x > 48.5", "x < 0", "x is missing"],
    'same(left(path, 1), part(path, "/", 2))': ["x = yes", "x = no", "x is missing"],
    "same(debt, income)": ["x = no", "x is missing"],
    "hurt in {Serious, Fatal} OR NOT (debt > 6)": ["x = yes", "x != yes", "x is missing"],
    "hurt is missing": ["x = yes", "x = no"],
}


def card_of(tests, attributes, columns):
    """Learnt on these columns, and read back from its file."""
    scheme = scheme_from_document({"version": 3, "attributes": attributes}, "the scheme")
    cases = apply_scheme(models.table(columns), scheme, need_target=False)
    text = "\n".join(f"IF {test} THEN p" for test in tests)
    conditions = [rule.when for rule in parse_rules(text, scheme=cases.scheme).rules]
    return parse_rules(rules_to_json(models.telltale_card(conditions, cases.scheme)))


@functools.cache
def derived_card(expression):
    card = card_of(DERIVED[expression], STORED | {"x": {"derive": expression}}, COLUMNS)
    return card, models.expected_predictions(card, COLUMNS)


@pytest.mark.parametrize("expression", DERIVED)
def test_a_derived_attribute(consumer, expression):
    card, answers = derived_card(expression)
    assert len(set(map(str, answers))) > 1
    assert consumer.predictions(card, COLUMNS) == answers


def test_whole_numbers_are_divided_as_decimals(database):
    card = card_of(["x > 3"], {"x": {"derive": "a / b"}}, {"a": ["7.5", "6"], "b": ["2.5", "4"]})
    columns = {"a": [7, 6, 1], "b": [2, 2, 0]}
    assert database.predictions(card, columns, typed_columns=True) == [1, 0, 0]


def test_a_derivation_from_a_derivation(consumer):
    attributes = STORED | {"x": {"derive": "debt / income"}, "z": {"derive": "x > 3 AND debt > 1"}}
    card = card_of(["z = yes", "z = no"], attributes, COLUMNS)
    assert consumer.predictions(card, COLUMNS) == models.expected_predictions(card, COLUMNS)


def test_a_code_with_a_first_nought_must_stay_text(said):
    show(derived_card("left(code, 2)")[0], "sql")
    assert any('needs "code" as text' in text for text in said)


TEXTS = [
    "Refund, please!", "no-refund😡", "refunds", "pré-refundé", "x_REFUND\n", "café", "cafés",
    "CAFÉ au lait", "ΟΔΟΣ 5", "οδος", "İSTANBUL’da", "要求退款了", "退 款", "想要refund吗",
    "Привет, мир", "?", "",
]  # fmt: skip
WORDS = ["refund", "café", "οδοσ", "istanbul", "退款", "привет"]


def test_the_words_of_a_text(consumer):
    columns = {"x": TEXTS}
    tests = [*(f"x has {word}" for word in WORDS), "x lacks refund", "x is missing"]
    card = card_of(tests, {"x": {"type": "text"}}, columns)
    if consumer.options == {"dialect": None}:
        with pytest.raises(InputError, match="no way to find a word"):
            consumer.predictions(card, columns)
    else:
        assert consumer.predictions(card, columns) == models.expected_predictions(card, columns)


def test_answers_between_spaces(consumer):
    attributes = {"x": {"type": "nominal", "separator": " "}}
    card = card_of(["x has free", "x lacks b"], attributes, {"x": ["free a", "b"]})
    new = {"x": ["b FREE c", "c  free", "carefree b", "fr ee", ""]}
    assert consumer.predictions(card, new) == models.expected_predictions(card, new)


def test_pypmml_reads_empty_text_and_patterns_with_brackets(pypmml):
    columns = {"x": TEXTS}
    card = card_of([f"x has {word}" for word in WORDS], {"x": {"type": "text"}}, columns)
    assert pypmml.predictions(card, columns) == models.expected_predictions(card, columns)
    card, answers = derived_card("hurt is missing")
    assert pypmml.predictions(card, COLUMNS) == answers


def test_a_derived_gap_is_not_the_piece_na(sqlite):
    columns = {"code": ["NA1", "NB2"] * 30, "y": ["p", "q"] * 30}
    model = srgtool.fit(models.table(columns), derive=["x = left(code, 2)"], only=["x"])
    new = {"code": ["NA7", "NB7", ""]}
    assert sqlite.predictions(model, new) == models.expected_predictions(model, new)
