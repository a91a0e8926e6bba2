"""Answers in a cell, parts of dates, counts, and printed rules that mean what they seem to."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from srgtool.errors import InputError
from srgtool.rules.binding.bind import bind
from srgtool.rules.boxes import boxes_text
from srgtool.rules.conditions import All, Has, In
from srgtool.rules.formats.json_form import rules_to_document, rules_to_json
from srgtool.rules.formats.text_form import rules_to_text
from srgtool.rules.model_files import parse_rules, read_rules
from srgtool.rules.training_counts import with_counts
from srgtool.scheme.document.plain_form import scheme_from_document
from tests.rules import clinic
from tests.rules.formats.schemas import validator
from tests.rules.predicting import predictions
from tests.text_tables import table_of

CHANNELS = {"channels": ["sms", "web; SMS", "web", "smsx;web", ""]}
CUSTOMERS = {
    "channels": ["sms;web", "sms;paper post", "web", "web"],
    "cabin": ["A1", "A1", "", "D2"],
    "amount": ["3.500", "3.500", "3.500", "2"],
    "signup": ["01/06/2024", "03/06/2024", "02/06/2024", "04/06/2024"],  # 1 June was a Saturday
    "outcome": ["stays", "leaves", "stays", "stays"],
}


def counted(text, cells, **options):
    return with_counts(*bind(parse_rules(text), table_of(cells), **options))


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ("channels has sms", "pp---"),
        ("channels lacks sms", "--pp-"),
        ("!channels has sms", "--ppp"),
    ],
)
def test_an_answer_is_found_whole_and_a_gap_neither_has_nor_lacks_it(test, expected):
    rules = parse_rules(f"IF {test} THEN p\nELSE -")
    assert rules.clauses == 1
    assert "".join(predictions(rules, table_of(CHANNELS))) == expected


def test_has_is_a_verb_only_where_no_test_follows():
    rules = parse_rules("IF house has pool = yes AND pets at home has guinea pig THEN p")
    assert rules.rules[0].when == All(
        (In("house has pool", ("yes",)), Has("pets at home", "guinea pig"))
    )


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{type: ratio}", "`has` is not allowed"),
        ("{type: nominal}", "lists several answers"),
        ('{type: nominal, separator: ";", values: ["sms;web"]}', 'Did you mean "sms"'),
    ],
)
def test_a_test_for_an_answer_must_suit_its_attribute(entry, message):
    with pytest.raises(InputError, match=message):
        parse_rules(f"IF c has smss THEN p\nATTRIBUTE c {entry}")


def test_a_typed_part_of_a_date_needs_no_scheme():
    rules = parse_rules("IF weekday of signup from Sat to Sun THEN p")
    for text in (rules_to_text(rules), rules_to_json(rules)):
        table = table_of({"Signup": ["2024-06-01", "2024-06-03", ""]})
        assert predictions(parse_rules(text), table) == ["p", None, None]
    assert "from Sat to Sun" in rules_to_text(rules)
    with pytest.raises(InputError, match="no column"):
        predictions(rules, table_of({"joined": ["2024-06-01"]}))


@pytest.mark.parametrize("name", ["rules-v2.json", "rules-v2.txt"])
def test_the_samples_of_version_2_remember_how_cells_are_read(root, name):
    rules = read_rules(root / "tests/formats" / name)
    scheme = scheme_from_document({"attributes": {"amount": {"type": "ratio"}}}, "given")
    for read in (rules, parse_rules(rules_to_text(rules)), parse_rules(rules_to_json(rules))):
        for given in (None, scheme):
            said = predictions(read, table_of(CUSTOMERS), given)
            assert said == ["stays", "leaves", "leaves", "stays"]
    assert "cabin != D2 (and is present)" in rules_to_text(rules)
    assert 'has sms, lacks "paper post"' in boxes_text(rules)


def test_the_json_sample_of_version_2_keeps_its_counts(root):
    text = (root / "tests/formats/rules-v2.json").read_text()
    validator("rules").validate(json.loads(text))
    rules = parse_rules(text)
    assert rules.rules[1].counts.by_class == (("leaves", 1), ("stays", 1))
    assert (rules.training.rows, rules.training.columns["cabin"].gaps) == (4, 1)
    with pytest.raises(InputError, match='"training" is damaged'):
        parse_rules(text.replace('"gaps": 1', '"gaps": 5'))


@pytest.mark.parametrize(
    ("test", "gap", "shown"),
    [
        ("cabin != D2", "", True),
        ("cabin not in {D2, B1}", "", True),
        ("cabin != D2", "B1", False),
        ("cabin != D2 AND cabin is present", "", False),
        ("cabin = D2", "", False),
    ],
)
def test_a_negated_test_says_so_where_it_leaves_gaps_out(test, gap, shown):
    cells = {"cabin": ["D2", "A1", gap], "y": ["p", "q", "q"]}
    rules = counted(f"IF {test} THEN p", cells)
    for read in (rules, parse_rules(rules_to_json(rules)), parse_rules(rules_to_text(rules))):
        assert ("(and is present)" in rules_to_text(read)) == shown
        assert read.rules[0].when == rules.rules[0].when
    assert ("not missing" in boxes_text(rules)) == shown


def test_without_counts_a_comment_says_what_a_negated_test_leaves_out():
    assert "only where the cell is present" in rules_to_text(parse_rules("IF a != u THEN p"))


def test_the_printed_counts_add_up_to_the_rows():
    table = clinic.table(90)
    for seed in range(20):
        rules = clinic.rule_set(seed)
        if seed % 2:
            label = rules.rules[0].label
            rules = replace(rules, rules=tuple(replace(rule, label=label) for rule in rules.rules))
        rules = with_counts(*bind(rules, table))
        counts = re.findall(r"  # (\d+) case|unclassified: (\d+) of 90", rules_to_text(rules))
        assert sum(int("".join(pair)) for pair in counts) == 90
        assert parse_rules(rules_to_json(rules)) == rules


def test_bounds_on_one_attribute_stand_together_from_low_to_high():
    text = "IF a <= 9 AND g < high AND b = u AND a > 2 AND g >= low THEN p\n"
    rules = parse_rules(text + "ATTRIBUTE g {type: ordinal, values: [low, mid, high]}")
    assert "IF a > 2 AND a <= 9 AND g >= low AND g < high AND b = u THEN" in rules_to_text(rules)


def test_counts_by_class_follow_the_rows_weights():
    cells = {"a": ["u", "u", "u", "v"], "w": ["1", "1", "4", "2"], "y": ["p", "p", "q", "q"]}
    rules = counted("TARGET y\nIF a = u THEN p\nELSE q", cells, weight="w")
    counts = rules.rules[0].counts
    assert (counts.covered, counts.correct, counts.by_class) == (3, 2, (("p", 1), ("q", 2)))
    assert rules.default_counts.by_class == (("q", 1),)


def test_the_summary_holds_no_rows():
    pay = np.random.default_rng(0).lognormal(10, 1, 500).round(2).tolist()
    rules = counted("IF pay > 20000 THEN p", {"pay": list(map(str, pay)), "y": ["p", "q"] * 250})
    [column] = rules_to_document(rules)["training"]["attributes"]
    low, high = column["range"]
    assert low <= min(pay) < max(pay) <= high
    assert not {low, high, *column["edges"]} & set(pay)
    assert column["counts"] == np.histogram(pay, [low, *column["edges"], high])[0].tolist()


@pytest.mark.parametrize(
    ("gaps", "rows", "warned"), [(0, 1, True), (5, 2, False), (5, 50, True), (None, 50, True)]
)
def test_a_tested_column_that_arrives_empty_gets_one_warning(said, gaps, rows, warned):
    rules = parse_rules("TARGET y\nIF lead > 3 THEN p")
    if gaps is not None:
        cells = {"lead": [""] * gaps + ["7"] * (10 - gaps), "y": ["p", "q"] * 5}
        rules = with_counts(*bind(rules, table_of(cells)))
    table = table_of({"lead": [""] * rows, "note": [""] * rows})
    predictions(rules, table), predictions(rules, table)
    assert ['"lead", which the rules test, is empty' in text for text in said] == [True] * warned


def test_the_commands_warn_of_an_empty_column_even_when_quiet(srg, tmp_path):
    (tmp_path / "rules.txt").write_text("TARGET y\nIF lead > 3 THEN p\nELSE q")
    for command in ("predict", "eval"):
        assert "is empty" in srg(command, "rules.txt", "-q", stdin="lead,y\n" + ",p\n" * 9).err


@pytest.mark.parametrize(("order", "said"), [("C, B, A", True), ("A, B, C", False)])
def test_letters_out_of_the_alphabets_order_are_spelt_out(order, said):
    typed = f"R1: IF grade <= B THEN late\nATTRIBUTE grade {{type: ordinal, values: [{order}]}}\n"
    assert ("# The order of grade is C < B < A." in rules_to_text(parse_rules(typed))) == said
