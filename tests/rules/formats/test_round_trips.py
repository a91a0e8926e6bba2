"""What is written reads back, and what is damaged gives a short error."""

import json
import random
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgtool.api.show import FORMS, show
from srgtool.errors import SrgError
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Arc,
    Bound,
    Compare,
    Has,
    In,
    Missing,
    Not,
    OfReference,
    bounds_together,
    clauses_of,
)
from srgtool.rules.formats.json_form import rules_to_json
from srgtool.rules.formats.text_form import rules_to_text
from srgtool.rules.formats.words import KEYWORDS
from srgtool.rules.model_files import parse_rules
from srgtool.rules.ruleset import Counts, Rule, RuleSet, with_ids
from srgtool.scheme.apply.typed_cases import apply_scheme
from tests.rules import clinic
from tests.rules.predicting import predictions
from tests.text_tables import table_of

AWKWARD = [
    *sorted(KEYWORDS), "TRUE", "false", "TARGET", "attribute", "class", "ref.a", "ref.", "x",
    "has", "lacks", "add", "a has b", "per", "RISK", "SCALE",
    "007", "1.0", "1e5", "-", "a-", "a:b", "1:2", "#", "a #b", "a, b", "(", "}", '"', "'a'", "\\",
    "", " a", "a\nb", "\x1b[31m", "\u202e", "<=50K", "2024-01-01", "2024-01-01 10:00", "−1",
]  # fmt: skip
texts = st.sampled_from(AWKWARD) | st.text(max_size=5)
names = texts.filter(lambda text: text != "the target")
numbers = st.floats(allow_nan=False, allow_infinity=False)
orders = st.sampled_from(["<", "<=", ">", ">="])
case_clauses = st.one_of(
    st.builds(In, names, st.lists(texts, min_size=1, max_size=3).map(tuple), *[st.booleans()] * 2),
    st.builds(Has, names, texts, st.booleans(), st.booleans()),
    st.builds(Bound, names, orders, numbers | texts),
    st.builds(lambda *fields: Arc(*fields), names, numbers, numbers),
    st.builds(Missing, names, st.booleans()),
)
clauses = case_clauses | st.builds(OfReference, case_clauses)
clauses |= st.builds(Compare, names, orders | st.sampled_from(["=", "!="]))
conditions = st.recursive(
    clauses,
    lambda inner: (
        st.builds(Not, inner)
        | st.builds(All, st.lists(inner, max_size=3).map(tuple))
        | st.builds(AnyOf, st.lists(inner, max_size=3).map(tuple))
    ),
    max_leaves=5,
)
counts = st.none() | st.just(Counts(7, 5))
rules = st.builds(
    lambda when, label, own: Rule(when, label, "", own, own),
    conditions.map(bounds_together),
    texts,
    counts,
)
rule_sets = st.builds(
    lambda listed, default: RuleSet("the target", with_ids(listed), default),
    st.lists(rules, max_size=3),
    st.none() | texts,
)


@settings(max_examples=100)
@given(rule_sets)
def test_json_reads_back_equal(rule_set):
    text = rules_to_json(rule_set)
    assert parse_rules(text) == rule_set
    assert text.replace("\n", "").isprintable()


@settings(max_examples=200)
@given(rule_sets, st.sampled_from(["words", "paper"]))
def test_text_reads_back_with_the_same_clauses(rule_set, notation):
    text = rules_to_text(rule_set, notation)
    read = parse_rules(text)
    assert [(r.id, r.label, *clauses_of(r.when)) for r in read.rules] == [
        (r.id, r.label, *clauses_of(r.when)) for r in rule_set.rules
    ]
    assert (read.target, read.default) == (rule_set.target, rule_set.default)
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize("notation", ["words", "paper"])
@pytest.mark.parametrize("text", AWKWARD)
def test_an_awkward_word_in_every_place(text, notation):
    when = All(
        (In(text, (text,)), In(text, (text, "b")), Bound(text, "<", text), Compare(text, "="))
    )
    when = All((*when.parts, *map(OfReference, when.parts[:3])))
    rule = Rule(when, text, text if text.split() == [text] else "R1")
    for rule_set in (RuleSet("t", (rule,), text), RuleSet(text, (replace(rule, when=All(())),))):
        assert parse_rules(rules_to_text(rule_set, notation)) == rule_set


def test_every_form_gives_the_same_predictions_without_a_scheme_at_hand():
    table = clinic.table(100)
    for seed in range(40):
        rule_set = clinic.rule_set(seed)
        expected = predictions(rule_set, table)
        for text in (rules_to_json(rule_set), show(rule_set), show(rule_set, notation="paper")):
            assert predictions(parse_rules(text), table) == expected, text


@pytest.mark.parametrize("notation", ["words", "paper"])
@pytest.mark.parametrize(
    ("trained", "clause", "new", "expected"),
    [
        (["AA", "Aa", "aa"], In("a", ("AA",)), ["Aa", "aa"], [None, None]),
        (["low", "medium", "high"], Bound("a", ">=", "medium"), ["high", "low"], ["p", None]),
        (["007", "7", "x"], In("a", ("007",)), ["7", "007"], [None, "p"]),
        (["1.5", "2", "NA"], Missing("a"), ["NA", "NA"], ["p", "p"]),
    ],
)
def test_text_keeps_what_a_new_table_alone_would_not_show(trained, clause, new, expected, notation):
    scheme = apply_scheme(table_of({"a": trained * 3, "class": ["p", "e", "e"] * 3})).scheme
    text = rules_to_text(RuleSet("class", (Rule(clause, "p"),), None, scheme), notation)
    assert predictions(parse_rules(text), table_of({"a": new})) == expected


def test_the_papers_notation_yields_to_columns_that_are_called_x1():
    cells = {"x2": ["a", "b"] * 3, "x1": ["2", "x"] * 3, "c": ["u", "v"] * 3, "y": ["p", "e"] * 3}
    scheme = apply_scheme(table_of(cells)).scheme
    when = All((In("x2", ("a",)), In("x1", ("2",)), In("c", ("u",))))
    text = rules_to_text(RuleSet("y", (Rule(when, "p"),), None, scheme), "paper")
    assert "IF x2=a & x1=2 & x3=1 THEN p" in text
    assert predictions(parse_rules(text), table_of(cells)) == ["p", None] * 3


def use(text, table):
    """Does all that can be done with a file. Returns whether it loaded."""
    try:
        rule_set = parse_rules(text)
    except SrgError as error:
        assert str(error).count("\n") <= 1
        return False
    for form in (form for form in FORMS if form != "bands"):
        with suppress(SrgError):
            show(rule_set, form)
    with suppress(SrgError):
        show(rule_set, notation="paper")
    with suppress(SrgError):
        predictions(rule_set, table)
    return True


def test_damaged_text_never_gives_a_traceback():
    dice, table, loaded = random.Random(0), clinic.table(5), 0
    for seed in range(300):
        words = show(clinic.rule_set(seed), notation=dice.choice(["words", "paper"])).split(" ")
        at = dice.randrange(len(words))
        words[at : at + dice.randint(0, 2)] = [dice.choice([*AWKWARD, *words, "1e999", "\n"])]
        text = " ".join(words)
        loaded += use(text[: dice.choice([len(text), dice.randrange(len(text))])], table)
    assert 10 < loaded < 290


def test_damaged_json_never_gives_a_traceback():
    dice, table, loaded = random.Random(0), clinic.table(5), 0
    junk = [
        None,
        True,
        -1,
        0.5,
        1e308,
        10**400,
        "",
        "odor",
        "dose",
        "<",
        "arc",
        [],
        [[]],
        {},
        ["x"],
    ]
    for seed in range(300):
        document = json.loads(rules_to_json(clinic.rule_set(seed)))
        places, nodes = [], [document]
        for node in nodes:
            for key in node if isinstance(node, dict) else range(len(node)):
                places.append((node, key))
                if isinstance(node[key], dict | list) and (key != "scheme" or seed % 3 == 0):
                    nodes.append(node[key])
        node, key = dice.choice(places)
        node[key] = dice.choice(junk)
        loaded += use(json.dumps(document), table)
    assert 10 < loaded < 290
