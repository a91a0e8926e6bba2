"""What people may type, and what they are told when it cannot be read."""

import pytest

from srgtool.errors import InputError
from srgtool.rules.binding.bind import bind
from srgtool.rules.conditions import MAX_DEPTH
from srgtool.rules.formats.condition_text import condition_text
from srgtool.rules.formats.json_form import rules_to_json
from srgtool.rules.formats.parsing.condition_parser import parse_condition
from srgtool.rules.formats.text_form import counts_text, rules_to_text
from srgtool.rules.model_files import parse_rules
from srgtool.rules.ruleset import Counts
from srgtool.rules.training_counts import with_counts
from tests.rules import clinic
from tests.text_tables import table_of


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("a = x or b = y and not c = z", "a = x OR (b = y AND NOT (c = z))"),
        ("(a = x OR b = y) AND c == z", "(a = x OR b = y) AND c = z"),
        ("x8=2 & x12=3 | x8≠2", "(x8 = 2 AND x12 = 3) OR x8 != 2"),
        ("[a=x ∨ b<>y] ∧ ¬c∈{u,v}", "(a = x OR b != y) AND NOT (c in {u, v})"),
        ("a ∉ {u, v,} && !(n ≥ 3 || n⩽-1)", "a not in {u, v} AND NOT (n <= -1 OR n >= 3)"),
        ("a NOT IN ('u v', “w”)", 'a not in {"u v", w}'),
        ("cap size <= 4.50", '"cap size" <= 4.5'),
        ("city in {New York, Trinidad and Tobago}", 'city in {"New York", "Trinidad and Tobago"}'),
        ("name = O'Neil and lang = C#", 'name = "O\'Neil" AND lang = "C#"'),
        ("a is not x and b is y", "a != x AND b = y"),
        ("a missing or b is not missing", "a is missing OR b is present"),
        ("30 < age <= 45", "age > 30 AND age <= 45"),
        ("age between 30 and 45 and a = x", "age >= 30 AND age <= 45 AND a = x"),
        ("wind arc 350 to 10", "wind from 350 to 10"),
        ("n > −1e3", "n > -1000"),
        ("zip = 007 or zip = 1.0", "zip = 007 OR zip = 1.0"),
        ("ref.n < n", "n > ref.n"),
        ("ref.cap size = cap size", '"cap size" = ref."cap size"'),
        ('a = "ref.a"', 'a = "ref.a"'),
        ("at >= 2024-01-01T08:30", "at >= 2024-01-01T08:30"),
        ("a = x  # why\n  AND b = y", "a = x AND b = y"),
    ],
)
def test_spellings(typed, printed):
    assert condition_text(parse_condition(typed)) == printed


@pytest.mark.parametrize(
    "text",
    [
        'TARGET income\nR1: IF age > 30 THEN ">50K"\nELSE "<=50K"',
        "target: income\nif age > 30 then >50K else <=50K",
        "IF age > 30\nTHEN income = >50K  # rich\n\nElse <=50K\n",
        "TARGET income\nage>30 => x ∈ >50K\nELSE class = <=50K",
    ],
)
def test_layouts_of_a_file(text):
    expected = 'TARGET income\nR1: IF age > 30 THEN ">50K"\nELSE "<=50K"\n'
    assert rules_to_text(parse_rules(text), bare=True) == expected


def test_a_rule_counts_the_cases_that_it_decides():
    table = table_of({"n": ["1", "2", "3", "4"], "y": ["p", "p", "e", "p"]})

    def remarks(text):
        lines = rules_to_text(with_counts(*bind(parse_rules(text), table))).splitlines()
        return [line.partition("# ")[2] for line in lines if line.startswith("R")]

    assert remarks("IF n < 3 THEN p\nIF n < 4 THEN e")[1] == "1 case, all correct (matches 3)"
    assert remarks("IF n < 3 THEN p\nIF n < 4 THEN p")[1] == "1 case, none correct (matches 3)"


def test_a_rule_without_an_id_gets_one_that_is_free():
    rules = parse_rules("IF a = x THEN p\nR1: IF a = y THEN p\nIF a = z THEN p").rules
    assert [rule.id for rule in rules] == ["R4", "R1", "R3"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "IF a = x THEN p\nIF (a = x THEN p",
            'line 2: expected AND, OR or "\\)", but found "THEN"',
        ),
        ("IF a = x\n", "line 1: the line ends where AND, OR or THEN should follow"),
        ("IF a = x THEN\nELSE e", "line 1: the line ends where a class"),
        ("IF a x THEN p", "expected a test"),
        ('IF a = "x THEN p', "a quote is not closed"),
        ('IF a = "C:\\x" THEN p', "backslash"),
        ("IF a in {} THEN p", "expected a value"),
        ("IF n < 4,5 THEN p", "with no comma"),
        ("IF n < 1e999 THEN p", "too large"),
        ("IF a = ref.b THEN p", "only with the same attribute"),
        ("IF a = ref.a THEN ref.class", "one rule for each class"),
        ("ELSE e\nIF a = x THEN p", "line 2: this rule comes after ELSE"),
        ("TARGET a\nTARGET b", "line 2: this is the second TARGET"),
        ("A: IF a = x THEN p\nA: IF a = y THEN p", 'line 2: an earlier rule has the id "A"'),
        ("my rule: IF a = x THEN p", "has a space"),
        ("IF a = x THEN p IF a = y THEN e", "new line"),
        ("TARGET a\nIF a = x THEN p", "the class that it predicts"),
        ("TARGET y\nIF a = x THEN z = p", 'predicts "z", but the target is "y"'),
        ("IF m from Nov to Feb THEN p", "nothing says where"),
        ("IF a = x THEN p\n\nATTRIBUTE a {type: nominl}", "line 3"),
        ("# nothing", "holds no rules"),
        ("age,class\n30,p\n", "looks like a table"),
        ("version: 1\nattributes:\n  a: nominal\n", "is a scheme"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_rules(text, "r.txt")


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("odor <= none", '"odor" is nominal: its values have no order'),
        ("odor > ref.odor", '"odor" is nominal'),
        ("ref.odor > 1", '"odor" is nominal'),
        ("dose = 2", '"dose" is ratio'),
        ("wind > 180", '"wind" is cyclical'),
        ("grade from 1 to 2", '"grade" is ordinal'),
        ("odor = almnd", 'no value "almnd".\nDid you mean "almond"'),
        ("grade > G", 'they are "F", "D", "C", "B", "A"'),
        ("age <= 3", '"age" is ordinal, and "3" is not one'),
        ("dose > high", "holds numbers"),
        ("seen > 5", "holds dates"),
        ("seen > 2024-13-45", "holds dates"),
        ("month from Nov to Fbe", 'Did you mean "Feb"'),
    ],
)
def test_a_clause_that_the_scheme_forbids_is_refused_with_its_line(condition, message):
    with pytest.raises(InputError, match=f"^r.txt, line 2: .*(\n.*)?{message}"):
        parse_rules(f"IF odor = a THEN well\nIF {condition} THEN well", "r.txt", clinic.SCHEME)


def test_cells_codes_and_other_letter_case_resolve_to_names():
    text = "IF ODOR in {a, Anise, 3} AND job = nurse AND month from nov to 2 THEN w"
    assert rules_to_text(parse_rules(text, scheme=clinic.SCHEME), bare=True).endswith(
        "IF odor in {almond, anise, none} AND job = health AND month from Nov to Feb THEN well\n"
    )


@pytest.mark.parametrize("opener", ["(", "NOT ", "NOT (", "(a = x OR b = y AND "])
def test_nesting_has_a_limit(opener):
    with pytest.raises(InputError, match=f"nested more than {MAX_DEPTH} deep"):
        parse_rules(f"IF {opener * 100_000}a = x THEN p")


def test_the_deepest_rule_survives_both_forms():
    rule_set = parse_rules(f"IF {'NOT ' * (MAX_DEPTH - 1)}a = x THEN p")
    assert parse_rules(rules_to_text(rule_set)) == parse_rules(rules_to_json(rule_set)) == rule_set


@pytest.mark.parametrize(
    ("covered", "correct", "text"),
    [
        (1, 1, "1 case, all correct"),
        (40, 39, "40 cases, 97.5% correct"),
        (100_000, 99_999, "100,000 cases, 99.9% correct"),
        (3, 0, "3 cases, none correct"),
        (0, 0, "0 cases"),
    ],
)
def test_counts_never_round_to_perfect(covered, correct, text):
    assert counts_text(Counts(covered, correct)) == text
