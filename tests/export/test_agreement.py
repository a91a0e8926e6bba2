"""Whole lists and scorecards give the results of `predict`, on unseen values and gaps too."""

import functools
import math
import random
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from srgtool.errors import InputError
from srgtool.rules.conditions import MAX_DEPTH, All, AnyOf, Bound, In, Not
from srgtool.rules.model_files import parse_rules, read_rules
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.rules.scorecard import CreditScale, PointRule, Scorecard
from srgtool.rules.training_counts import with_counts
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.plain_form import scheme_from_document
from tests.export import random_models as models
from tests.export.column_kinds import KINDS
from tests.rules import clinic

LISTS = 'ATTRIBUTE a {type: nominal, separator: ";"}'
CLINIC = clinic.columns(120)
MIXED = ("words", "yes and no", "codes", "answers", "floats", "money", "angles", "grades")


@functools.cache
def mixed_table():
    dice = random.Random(0)
    columns = {name: dice.choices(list(KINDS[name].cells), k=60) for name in MIXED}
    columns["y"] = dice.choices(["a", "it's b", "007"], k=60)
    scheme = scheme_from_document({"attributes": {n: KINDS[n].scheme for n in MIXED}}, "mixed")
    return columns, apply_scheme(models.table(columns), scheme, target="y")


def random_model(dice, link):
    """Whole points and equal intercepts, so that classes often tie."""
    cases = mixed_table()[1]
    columns, classes = list(cases.attributes.values()), cases.target.levels
    conditions = [models.condition(dice, columns, 2) for _ in range(3)]
    if link == "list":
        rules = tuple(Rule(when, dice.choice(classes)) for when in conditions)
        default = dice.choice([None, classes[0]])
        return with_counts(RuleSet("y", rules, default, cases.scheme), cases)
    classes = {"logit": classes[:2], "softmax": classes, "ordinal": classes}.get(link, ())
    width = len(classes) if link == "softmax" else 1
    rules = [
        PointRule(when, tuple(float(dice.randint(-1, 2)) for _ in range(width)), f"R{n}")
        for n, when in enumerate(conditions)
    ]
    if dice.random() < 0.5:
        per = models.per_unit(dice, cases.columns["money"])
        rules[0] = replace(rules[0], points=tuple(p / 500 for p in rules[0].points), per=per)
    return Scorecard(
        "y" if classes else "amount",
        tuple(rules),
        link,
        (dice.choice([0.0, -0.3]),) * width,
        unit=dice.choice([0.1, 0.3, 1.0 if link == "ordinal" else -1.0]),
        classes=classes,
        costs=dice.choice([None, tuple(dice.choices([1.0, 1.5], k=len(classes))) or None]),
        scheme=cases.scheme if classes else replace(cases.scheme, target=None),
        training=models.LEARNT,
        bounds=None if classes else dice.choice([None, (0.9, math.inf), (0.0, 1.2)]),
        cutoffs=(0.0, 1.5) if link == "ordinal" else (),
        credit=dice.choice([None, CreditScale(20)]) if link == "logit" else None,
    )


@pytest.mark.parametrize("link", ["list", "logit", "softmax", "ordinal", "identity", "log"])
def test_random_models_give_every_result(consumer, link):
    columns = mixed_table()[0]

    @settings(max_examples=3, phases=[Phase.generate])
    @given(st.integers(0, 10**6).map(random.Random))
    def agrees(dice):
        model = random_model(dice, link)
        asked = dice.choice([None, *model.classes])
        if consumer.form == "pmml" and link == "list" and model.default is None:
            asked = None
        results = consumer.results(model, columns, details=True, probability=asked)
        assert results == models.expected(model, columns, asked)

    agrees()


@pytest.mark.parametrize("seed", range(4))
def test_a_scheme_of_names_groups_and_bins_on_unseen_values(consumer, seed):
    dice = random.Random(seed)
    card = models.telltale_card([clinic.condition(dice, 1) for _ in range(8)], clinic.SCHEME)
    card = replace(card, scheme=replace(card.scheme, target=None), training=None)
    assert consumer.predictions(card, CLINIC) == models.expected_predictions(card, CLINIC)


def test_learnt_rules_without_a_default(consumer):
    columns, cases = mixed_table()
    rules = with_counts(RuleSet("y", (Rule(In("grades", ("A",)), "a"),), None, cases.scheme), cases)
    asked = "007"
    if consumer.form == "pmml":
        with pytest.raises(InputError, match="--else"):
            consumer.results(rules, columns, probability=asked)
        asked = None
    results = consumer.results(rules, columns, details=True, probability=asked)
    assert {row["rule"] for row in results} == {"R1", None}
    assert results == models.expected(rules, columns, asked)


def test_a_card_from_its_file(consumer, root):
    """Totals of 6, 13 and -2 give scores of -1.4, 0.35 and -3.4. Costs move the cut to -0.69."""
    card = read_rules(str(root / "tests/formats/points-v1.txt"))
    columns = {
        "ward": ["intensive care", "intensive care", "other", "intensive care"],
        "age": [None, 71.0, 30.0, 51.0],
        "smoker": ["yes", "yes", None, "yes"],
    }
    results = consumer.results(card, columns, details=True)
    assert [row["total"] for row in results] == [6, 13, -2, 9]
    assert [row["prediction"] for row in results] == ["well", "ill", "well", "ill"]
    risks = [0.197816, 0.586618, 0.032295, 0.342990]
    assert [row["probability"] for row in results] == pytest.approx(risks, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "RISK p\nIF a = x ADD 5000\nIF a = y ADD -5000\nSCALE 0 + 1 a point",
        "RISK p\nIF a = x ADD 1\nIF a = y ADD 2\nSCALE -0.3 + 0.3 a point",
        "RISK p\nSCALE 0 + 1 a point",
        "TARGET t\nIF a = x ADD {p: 3}\nIF a = x ADD {q: 1}\nSCALE {q: 0.2, p: 0} + 0.1 a point",
        "TARGET t\nADD 2 PER n\nSCALE 1 + 1 a point",
        "TARGET t\nADD 10 PER n (counted from -2)\nSCALE 5 + 1 a point\nLEAST 0\nMOST 40",
        "TARGET t\nADD 1 PER n\nSCALE exp(0 + 1 a point)\nMOST 5",
        "RISK p\nIF a = x ADD 40\nSCALE -3 + 0.035 a point\nCREDIT 600 at 50 to 1, 20 to double",
        "IF a = x ADD 2\nIF n < 0 ADD -1\nSCALE 0 + 0.5 a point\nSTEPS low < 0 < fair < 1.5 < high",
        "IF a = x THEN p",
        "IF a = x THEN p\nELSE q",
    ],
    ids=[
        "huge",
        "at the cut-off",
        "empty",
        "tie",
        "unheld",
        "bounds",
        "most",
        "credit",
        "steps",
        "no default",
        "no counts",
    ],
)
def test_details_at_the_edges(consumer, text):
    model, columns = parse_rules(text), {"a": ["x", "y", "z", ""], "n": ["1", "-7.5", "", "3"]}
    assert consumer.results(model, columns, details=True) == models.expected(model, columns)


def test_an_exception_holds_over_gaps(consumer):
    rules = parse_rules("IF a = x AND NOT (b = y OR n > 3) THEN yes\nELSE no")
    columns = {
        "a": ["x", "x", "x", "x", None],
        "b": [None, "y", "new", None, "z"],
        "n": [None, None, 3.0, 4.0, 1.0],
    }
    assert consumer.predictions(rules, columns) == ["yes", "no", "yes", "no", "no"]


def test_spaces_round_a_cell_do_not_count(consumer):
    rules = parse_rules("IF job != clerk AND n >= 2 THEN yes")
    columns = {"job": [" clerk", " cook ", " ?", " cook"], "n": [" 2", " 2 ", "2", " "]}
    assert consumer.predictions(rules, columns) == [None, "yes", None, None]


@pytest.mark.parametrize(
    ("text", "cells", "wanted"),
    [
        ("ELSE no", ["x"], ["no"]),
        ("TARGET class", ["x"], [None]),
        ("IF TRUE THEN yes", ["x"], ["yes"]),
        ("IF FALSE THEN yes\nELSE no", ["x"], ["no"]),
        (
            "IF a <= 0.30000000000000004 AND a > 0.3 THEN p",
            [0.3, 0.1 + 0.2, 0.31],
            [None, "p", None],
        ),
        ("IF a = No THEN p", [False, True, None], ["p", None, None]),
        ("IF a = F THEN p", ["F", "N", "0"], ["p", None, None]),
        ("IF a in {3, 15} THEN p", [3.0, 4.0, 15.0, None], ["p", None, "p", None]),
        ("IF a > 3 THEN p\nIF a < 0 THEN q", ["inf", "-inf", "NaN"], ["p", "q", None]),
        (
            f"IF a has sms THEN p\nIF a lacks sms THEN q\n{LISTS}",
            ["a; SMS", "smsx", ""],
            ["p", "q", None],
        ),
        ("IF a < 2024-03-01 THEN p", ["2024-03-01 08:59+09:00", "2024-03-01"], ["p", None]),
        ("IF a < 2024-03-01 THEN p", [datetime(2024, 2, 29, 23, tzinfo=UTC)], ["p"]),
    ],
)
def test_typed_rules_that_never_saw_a_cell(consumer, text, cells, wanted):
    assert consumer.predictions(parse_rules(text), {"a": cells}) == wanted


def test_long_conditions_and_cards(consumer):
    either = AnyOf(tuple(In("a", (f"v{n}",)) for n in range(1100)))
    rules = RuleSet("y", (Rule(either, "p"),), "q", training=models.LEARNT)
    card = models.telltale_card([], None)
    card = replace(card, rules=tuple(PointRule(part, (1.0,)) for part in either.parts))
    columns = {"a": ["v1099", "v0", "w"]}
    assert consumer.predictions(rules, columns) == ["p", "p", "q"]
    if consumer.options.get("dialect") == "sqlite":
        assert consumer.predictions(card, columns) == [1, 1, 0]


def test_the_deepest_condition_that_a_file_may_hold(consumer):
    when = Bound("n", ">", 50.0)
    for level in range(MAX_DEPTH - 1):
        if level == 40:
            when = Not(when)
        elif level % 2:
            when = All((Bound("n", ">=", 50.0 - level), when))
        else:
            when = AnyOf((when, Bound("n", ">", 60.0 + level)))
    rules = RuleSet("y", (Rule(when, "p"),), "q", training=models.LEARNT)
    columns = {"n": ["", *map(str, range(-60, 170, 7))]}
    wanted = models.expected_predictions(rules, columns)
    assert set(wanted) == {"p", "q"}
    assert consumer.predictions(rules, columns) == wanted


@pytest.mark.parametrize(
    "text", ["x'; --", 'x" OR "1', "*/ y /*", "''' \"\"\"", "]]><a b='c'/>", "{row}", "a\\", "row"]
)
def test_text_that_looks_like_code_stays_text(consumer, text):
    rules = RuleSet(None, (Rule(In(text, (text, "v")), text, text.replace(" ", "")),))
    results = consumer.results(rules, {text: [text, "other"]}, details=True)
    assert [row["prediction"] for row in results] == [text, None]
    assert results[0]["rule"] == text.replace(" ", "")


def test_columns_whose_names_collide(consumer):
    text = 'IF a-b = 1 AND a_b = 2 AND class = 3 AND text = 4 AND "年" = 5 AND max = 6 THEN p'
    columns = {"a-b": ["1"], "a_b": ["2"], "class": ["3"], "text": ["4"], "年": ["5"], "max": ["6"]}
    assert consumer.predictions(parse_rules(text), columns) == ["p"]
