import json
import logging
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgtool.errors import InputError, SrgError, UsageError
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.plain_form import scheme_from_document, scheme_to_document
from tests.scheme.tables import read, scheme, table

ROWS = table(
    debt="10,30,,5",
    income="20,0,4,2.5",
    promised="2024-02-27,2024-03-01,2024-03-01,",
    delivered="2024-03-01,2024-02-29,2024-03-01 12:00,2024-01-01",
    injury="Fatal,Slight,?,Serious",
    path="a/b/c,a / d,a,?",
    guess="fatal,Fatal,Slight,",
    y="p,q,p,q",
)


def derived(*texts, rows=ROWS, known=None, target=None, **choices):
    return apply_scheme(rows, known, target=target, choices=ColumnChoices(derive=texts, **choices))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("debt / income", [0.5, None, None, 2]),
        ("debt - income * 2 - 1", [-31, 29, None, -1]),
        ("(debt - income) / -2", [5, -15, None, -1.25]),
        ("delivered - promised", [3, -1, 0.5, None]),
        ("injury in {Serious, Fatal}", ["yes", "no", None, "yes"]),
        ("debt > 7 AND NOT injury = Slight", ["yes", "no", None, "no"]),
        ("debt is missing OR debt = 30", ["no", "yes", "yes", "no"]),
        ("debt / income > 1", ["no", None, None, "yes"]),
        ('"weekday of promised" = Fri', ["no", "yes", "yes", None]),
        ("left(injury, 2)", ["Fa", "Sl", None, "Se"]),
        ('part(path, "/", 2)', ["b", "d", None, None]),
        ("same(guess, injury)", ["yes", "no", None, None]),
        ("same(left(injury, 1), left(guess, 1))", ["yes", "no", None, None]),
        ("same(promised, delivered)", ["no", "no", "no", None]),
    ],
)
@pytest.mark.parametrize("only", [(), ("x",)])
def test_values_are_those_worked_by_hand_and_a_learnt_scheme_gives_them_again(text, values, only):
    cases = derived(f"x = {text}", only=only)
    assert cases.scheme.target == "y"
    assert read(cases, "x") == values
    stored = scheme_from_document(json.loads(json.dumps(scheme_to_document(cases.scheme))), "s")
    for row, value in enumerate(values):
        new = apply_scheme(ROWS.take(slice(row, row + 1)), stored, need_target=False, only=["x"])
        assert read(new, "x") == [value]


_TREES = st.recursive(
    st.sampled_from(["a", "b", "3"]),
    lambda inner: st.builds("({} {} {})".format, inner, st.sampled_from("+-*"), inner),
    max_leaves=5,
)


@given(_TREES, st.integers(1, 50), st.integers(1, 50))
def test_arithmetic_is_that_of_fractions(tree, a, b):
    rows = table(a=[a / 10], b=[b / 10], y="p")
    cases = derived(f"x = a / b + {tree}", rows=rows, known=scheme("a: ratio", "b: ratio"))
    exact = eval(f"a / b + {tree}", {"a": Fraction(a, 10), "b": Fraction(b, 10)})
    assert read(cases, "x") == [pytest.approx(float(exact), abs=1e-6)]


def test_a_difference_has_no_noise_in_its_last_digits():
    rows = table(a="0.3,1000.3", b="0.1,1000.1", y="p,q")
    assert read(derived("x = a - b", rows=rows), "x") == [0.2, 0.2]


TYPED = table(t="10,20", u="5,6", kg="1,2", m="3,4", g="1,2", d="2024-01-01,2024-02-01", y="p,q")
TYPES = scheme(
    "t: {type: interval, unit: °C}",
    "u: {type: interval, unit: °C}",
    "kg: {type: ratio, unit: kg}",
    "m: {type: ratio, unit: m}",
    "g: {type: ordinal, values: [1, 2]}",
)


@pytest.mark.parametrize(
    ("text", "kind", "unit"),
    [
        ("t - u", "ratio", "°C"),
        ("kg / (100 - t)", "ratio", "kg/°C"),
        ("(t + u) / 2", "interval", None),
        ("t * 9 / 5 + 32", "interval", None),
        ("(t - u) / m", "ratio", "°C/m"),
        ("kg + m / 1000", "ratio", "kg"),
    ],
)
def test_the_type_and_unit_follow_from_the_sources(text, kind, unit):
    attribute = derived(f"x = {text}", rows=TYPED, known=TYPES).scheme.find("x")
    assert (attribute.type, attribute.unit) == (kind, unit)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("t / u", "zero of .* is a convention"),
        ("kg * t", 'zero of "t" is a convention'),
        ("kg + m", 'adds or subtracts "kg" and "m"'),
        ("g + 1", '"g" is ordinal'),
        ("y * 2", '"y" is nominal'),
        ("d + d", "no span of time"),
        ("d / kg", "dates have no products"),
        ("same(kg, m)", '"kg" and "m"'),
        ("y > p", '"y" is nominal'),
        ("kg > 2024-01-01", '"kg" holds numbers'),
        ("kg/m", "put spaces round /"),
        ("x + 1", "derived from itself"),
        ("__import__ + 1", 'no column "__import__"'),
    ],
)
def test_what_the_types_forbid_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        derived(f"x = {text}", rows=TYPED, known=TYPES, target="u", only=["x"])


def test_a_date_is_no_bound_for_numbers_whose_type_was_guessed():
    with pytest.raises(InputError, match='"income" holds numbers'):
        derived("x = income <= 2024-03-01")


def test_a_type_that_was_only_guessed_gives_a_warning(caplog):
    rows = table(temp="-5,20,8", flag="0,1,1", y="p,q,p")
    with caplog.at_level(logging.WARNING, "srgtool"):
        cases = derived("x = 40 / temp", "z = flag + 1", rows=rows)
    assert read(cases, "x") == [-8, 2, 5]
    assert read(apply_scheme(rows, cases.scheme, only=["z"]), "z") == [1, 2, 2]
    assert "--type temp=ratio" in caplog.text
    assert "--type flag=ratio" in caplog.text


@pytest.mark.parametrize(
    "text",
    ["x", "debt >= 3", "x = 1 + 2", "x = debt +", "x = (debt", "x = left(path)", "x = debt >",
     "x = open('f')", "debt = income * 2", "x = " + "(" * 500 + "debt" + ")" * 500],
)  # fmt: skip
def test_a_text_that_is_no_derivation_is_a_usage_error(text):
    with pytest.raises(UsageError, match="--derive"):
        derived(text)


_WORDS = """debt income promised injury path y x z 2 0 -1 1e308 + - * / ( ) , left part same
left( part( same( "/" " = > in { } has is missing AND NOT ref.debt from to 2024-01-01 TRUE"""


@settings(max_examples=150)
@given(st.lists(st.sampled_from(_WORDS.split()), min_size=1, max_size=7).map(" ".join))
def test_any_text_gives_an_attribute_or_a_short_error(text):
    with suppress(SrgError):
        assert len(read(derived(f"x = {text}", "z = debt * 2", only="x"), "x")) == ROWS.rows


def test_the_sources_of_a_derived_target_are_not_learnt_from():
    texts = "late = delay > 0", "delay = delivered - promised", "due = left(promised, 7)"
    cases = derived(*texts, target="late", ignore="path,guess")
    assert read(cases, "late") == ["yes", "no", "yes", None]
    assert list(cases.attributes) == ["debt", "income", "injury", "y"]
    unlabelled = table(debt="1")
    assert apply_scheme(unlabelled, cases.scheme, need_target=False, only=["debt"]).target is None


def test_a_model_reads_raw_tables_as_json_as_text_and_through_a_pool(srg, shared, tmp_path):
    data, flag = shared / "cases/derived/ratio.csv", ["--derive", "burden = debt / income"]
    srg("fit", data, *flag, "--only", "burden", "-o", "m.json")
    srg("show", "m.json", "-o", "m.txt")
    srg("select", "-o", "p.json", stdin=srg("mine", data, *flag).out)
    assert json.loads((tmp_path / "m.json").read_text())["version"] == 3
    for model in ("m.json", "m.txt", "p.json"):
        scores = json.loads(srg("eval", model, data, "--format", "json").out)
        assert (scores["accuracy"], scores["clauses"]) == (1, 1)


def test_a_special_code_gives_a_gap_and_a_result_is_never_a_code():
    rows = table(a="-7,1,9", b="1,8,2", y="p,q,p")
    cases = derived("x = a - b", rows=rows, special="*=-7")
    assert read(cases, "x") == [None, -7, 7]
    assert read(apply_scheme(rows, cases.scheme, only=["x"]), "x") == [None, -7, 7]


def test_a_scheme_and_a_target_that_are_given_later_have_the_last_word(srg, tmp_path):
    rows = [f"{n},{n % 7 + 1},{'yes' if n > 30 else 'no'},no" for n in range(60)]
    (tmp_path / "t.csv").write_text("\n".join(["a,b,c,never", *rows]) + "\n")
    texts = ["--derive", "y = c = yes", "--derive", "x = a * 2", "--only", "x", "--target", "y"]
    srg("fit", "t.csv", *texts, "-o", "m.json")

    def accuracy(*options):
        scores = srg("eval", "m.json", "t.csv", "--format", "json", *options).out
        return json.loads(scores)["accuracy"]

    assert accuracy() == 1
    assert accuracy("--target", "never") == pytest.approx(31 / 60, abs=1e-3)
    for text, right in (("a * 2", 60), ("b * 2", 31)):
        (tmp_path / "s.yaml").write_text(f"attributes:\n  x: {{derive: {text}}}\n")
        assert accuracy("--scheme", "s.yaml") == pytest.approx(right / 60, abs=1e-3)
