import json
from typing import get_args

import jsonschema
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.errors import InputError
from srgtool.rules.binding.bind import bind
from srgtool.rules.conditions import All, Arc, Bound, CaseClause, Has, In, Missing
from srgtool.rules.formats.condition_json import condition_from_document, condition_to_document
from srgtool.rules.formats.condition_text import condition_text
from srgtool.rules.formats.json_form import rules_to_json
from srgtool.rules.formats.parsing.condition_parser import parse_condition
from srgtool.rules.formats.text_form import rules_to_text
from srgtool.rules.model_files import parse_rules, read_rules
from srgtool.rules.row_filter import RowFilter
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.rules.training_counts import answers_of, rule_masks, with_counts
from srgtool.scheme.apply.typed_cases import apply_scheme
from tests.scheme.tables import read, table

EXAMPLES = {
    In: In("a", ("x", "y"), True),
    Has: Has("a", "x"),
    Bound: Bound("a", "<=", 2.5),
    Arc: Arc("a", 350, 10),
    Missing: Missing("a"),
}
ROWS = table(
    note=["A refund, please", "no REFUNDS", "", "要退款"],
    months="-7,3,,-9",
    day="Mon,Tue,Sun,",
    y="a,b,a,b",
)
TYPES = """
ATTRIBUTE note {type: text}
ATTRIBUTE months {type: ratio, special: [-7, -9]}
ATTRIBUTE day {type: cyclical, values: [Mon, Tue, Wed, Thu, Fri, Sat, Sun]}
"""


def model_of(*conditions):
    return parse_rules("TARGET y\n" + "".join(f"IF {c} THEN a\n" for c in conditions) + TYPES)


@pytest.mark.parametrize("kind", get_args(CaseClause))
def test_every_kind_reads_back_and_is_in_the_json_schema(kind, root):
    clause = EXAMPLES[kind]
    assert condition_from_document(condition_to_document(clause), "") == clause
    assert parse_condition(condition_text(clause)) == All((clause,))
    schema = (root / "srgtool/rules/formats/rules.schema.json").read_text()
    assert all(f'"{op}"' in schema for op in kind.ops)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("note has Refund", [0]),
        ("note lacks refund", [1, 3]),
        ("note has 退款", [3]),
        ("months = -7.0", [0]),
        ("months in {-7, -9}", [0, 3]),
        ("months != -7", [1, 3]),
        ("months <= 5", [1]),
        ("months is missing", [2]),
        ("day = Mon", [0]),
        ("day not in {Mon, Sun}", [1]),
    ],
)
def test_words_codes_and_points_match_and_read_back(text, rows):
    model = model_of(text)
    for form in (model, parse_rules(rules_to_text(model)), parse_rules(rules_to_json(model))):
        assert np.flatnonzero(rule_masks(*bind(form, ROWS))[0]).tolist() == rows


def test_an_arc_of_one_point_reads_as_equality():
    model = model_of("day from Mon to Mon")
    assert "IF day = Mon THEN" in rules_to_text(model)
    assert parse_rules(rules_to_text(model)).rules == model.rules


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("note = refund", "free text"),
        ('note has "a refund"', "not one word"),
        ("months = 3", "not a special code"),
        ("day = Mnday", "not a point"),
    ],
)
def test_a_test_that_the_type_forbids_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        model_of(text)


def test_a_summary_counts_codes_and_words_and_keeps_no_text():
    counted = with_counts(*bind(model_of("note has refund", "months = -7"), ROWS))
    text = rules_to_json(counted)
    note, months = json.loads(text)["training"]["attributes"]
    assert (note["gaps"], note["values"], note["counts"]) == (1, ["refund"], [1])
    assert (months["gaps"], months["special"], months["counts"]) == (1, [[-7, 1], [-9, 1]], [1])
    assert "please" not in text
    assert parse_rules(text).training == counted.training


def test_a_list_gives_the_deciding_attributes_or_those_that_failed_the_nearest_rule():
    rules = "IF p > 0 AND q > 0 AND r > 0 THEN a\nIF q < -5 AND r > 5 THEN a\nELSE b"
    model, cases = bind(
        parse_rules(rules), table(p="1,0,0", q="1,1,-9", r="1,1,0"), need_target=False
    )
    reasons = model.reasons(rule_masks(model, cases), cases)
    assert reasons.tolist() == [[3, 2, 1], [3, 0, 0], [0, 0, 1]]


@pytest.mark.parametrize(
    ("name", "status", "said"),
    [
        ("range", 0, "line 2: [30, 45] is a list of two values, not a range"),
        ("reversed", 0, "line 2: the rule never matches"),
        ("after-then", 1, 'line 2: "job = nurse" is a test'),
    ],
)
def test_slips_in_typed_rules_are_placed(srg, shared, name, status, said):
    folder = shared / "cases/typed-rules"
    assert (
        said in srg("predict", "-q", folder / f"{name}.txt", folder / "in.csv", status=status).err
    )


@pytest.mark.parametrize("label", ["fish and chips", ">=30 and <40", "Married and living in US"])
def test_a_class_may_have_and_in_it(label):
    assert parse_rules(f"IF a in [1, 2] THEN {label}").rules[0].label == label


AMOUNTS = table(
    engine=[f"{n} CC" for n in range(900, 2100, 100)],
    trip=[f"{n % 5}h {n * 5}m" for n in range(12)],
    price=[f"${n + 1}.5{'KM'[n % 2]}" for n in range(12)],
    height=[f"5'{n}\"" for n in range(12)],
    y=["a", "b"] * 6,
)


@given(st.sampled_from(["engine", "trip", "price", "height"]), st.floats(-1e7, 1e7))
def test_a_bound_in_the_tables_unit_reads_back_exactly(name, number):
    rules = (Rule(All((Bound(name, ">", number),)), "a", "R1"),)
    model = RuleSet("y", rules, scheme=apply_scheme(AMOUNTS).scheme)
    assert parse_rules(rules_to_text(model)).rules == rules


@pytest.mark.parametrize(
    ("text", "rows"),
    [("engine > 1800 CC", [10, 11]), ("engine > 1800", [10, 11]), ("trip >= 3h 40m", [4, 8, 9])],
)
def test_a_bound_may_be_typed_with_its_unit_and_no_scheme(text, rows):
    model, cases = bind(parse_rules(f"IF {text} THEN a"), AMOUNTS)
    assert np.flatnonzero(rule_masks(model, cases)[0]).tolist() == rows


@pytest.mark.parametrize("name", ["rules-v3.json", "rules-v3.txt"])
def test_the_samples_of_version_3_keep_their_meaning(root, name):
    rows = table(
        note="Refund!,refund,fine,fine",
        engine="1500 CC,998 CC,998 CC,998 CC",
        months="1,-7,-9,2",
        debt="1,1,3,1",
        income="9,9,4,0",
        delay="1,0,2,-1",
    )
    model, cases = bind(read_rules(root / "tests/formats" / name), rows)
    assert answers_of(model, cases).labels == ["yes", "yes", "yes", "no"]
    assert read(cases, "late") == ["yes", "no", "yes", "no"]
    schema = json.loads((root / "srgtool/rules/formats/rules.schema.json").read_text())
    jsonschema.validate(json.loads(rules_to_json(with_counts(model, cases))), schema)


def test_an_arc_of_times_of_day_needs_no_scheme():
    rows = table(at=[f"{hour:02}:30" for hour in range(24)])
    model, cases = bind(parse_rules("IF at from 22:00 to 01:45 THEN a"), rows, need_target=False)
    assert np.flatnonzero(rule_masks(model, cases)[0]).tolist() == [0, 1, 22, 23]
    assert (RowFilter("at from 22:00 to 01:45").kept(rows) == rule_masks(model, cases)).all()
