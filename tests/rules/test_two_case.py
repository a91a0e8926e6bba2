"""Two-case rules against a loop over every pair of rows."""

import random
from operator import eq, ge, gt, le, lt, ne

import pytest

from srgtool.errors import InputError, UsageError
from srgtool.rules import two_case
from srgtool.rules.binding.bind import bind, bind_reference
from srgtool.rules.conditions import All, AnyOf, Compare, In, Not, OfReference
from srgtool.rules.model_files import parse_rules
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.rules.training_counts import rule_masks
from srgtool.scheme.document.plain_form import scheme_from_document
from tests.rules import clinic
from tests.text_tables import table_of

OPS = {"=": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
CELLS = {
    "a": ["x", "y", "z", "new", ""],
    "b": ["u", "v", "w", ""],
    "n": ["1", "2", "3", "4", ""],
    "g": ["low", "high", "odd", ""],
    "class": ["p", "p", "e", ""],
}
TYPES = {
    "a": {"type": "nominal", "values": ["x", "y", "z"]},
    "b": {"type": "nominal"},
    "n": {"type": "ratio"},
    "g": {"type": "ordinal", "values": ["low", "high"]},
    "class": {"type": "nominal", "values": ["p", "e"]},
}
SCHEME = scheme_from_document({"target": "class", "attributes": TYPES}, "the scheme")


def leaf(dice):
    if dice.random() < 0.25:
        clause = In("a", (dice.choice("xyz"),), dice.random() < 0.5)
        return dice.choice([clause, OfReference(clause)])
    name = dice.choice("abng")
    return Compare(name, dice.choice(list(OPS) if name in "ng" else ["=", "!="]))


def holds(condition, case, reference):
    if isinstance(condition, All | AnyOf):
        join = all if isinstance(condition, All) else any
        return join(holds(part, case, reference) for part in condition.parts)
    if isinstance(condition, Not):
        return not holds(condition.part, case, reference)
    if isinstance(condition, OfReference):
        return holds(condition.clause, reference, None)
    if isinstance(condition, In):
        return case["a"] != "" and (case["a"] in condition.values) != condition.negated
    cells = [case[condition.attribute], reference[condition.attribute]]
    if condition.attribute == "g" and condition.op not in ("=", "!="):
        cells = [{"low": "1", "high": "2"}.get(cell, "") for cell in cells]
    return "" not in cells and OPS[condition.op](*cells)


def rows_and_table(dice):
    rows = [{n: dice.choice(c) for n, c in CELLS.items()} for _ in range(dice.randint(1, 9))]
    return rows, table_of({name: [row[name] for row in rows] for name in CELLS})


def masks(rule_set, table, reference):
    bound, cases = bind(rule_set, table, need_target=False)
    return rule_masks(bound, cases, bind_reference(bound, reference, table, cases)).tolist()


@pytest.mark.parametrize("most_terms", [256, 0], ids=["by sorting", "by pairs"])
@pytest.mark.parametrize("same", [True, False], ids=["same table", "other table"])
def test_random_rules_match_what_every_pair_gives(monkeypatch, same, most_terms):
    monkeypatch.setattr(two_case, "_MOST_TERMS", most_terms)
    monkeypatch.setattr(two_case, "_PAIRS_AT_ONCE", 4)
    monkeypatch.setattr(two_case, "_RUN", 2)
    dice = random.Random(0)
    for _ in range(250):
        when = All((Compare("a", dice.choice(["=", "!="])), clinic.condition(dice, 2, leaf)))
        when = dice.choice([when, Not(when), AnyOf(when.parts)])
        rows, table = rows_and_table(dice)
        others, reference = (rows, table) if same else rows_and_table(dice)
        expected = [
            any(o is not row and o["class"] == "p" and holds(when, row, o) for o in others)
            for row in rows
        ]
        rule_set = RuleSet("class", (Rule(when, "p"),), None, SCHEME)
        assert masks(rule_set, table, reference) == [expected], when


def test_two_orders_within_equal_keys(monkeypatch):
    monkeypatch.setattr(two_case, "_RUN", 2)
    dice = random.Random(1)
    when = All((Compare("b", "="), Compare("n", ">="), Compare("g", "<=")))
    for _ in range(60):
        rows, table = rows_and_table(dice)
        expected = [
            any(o is not row and o["class"] == "p" and holds(when, row, o) for o in rows)
            for row in rows
        ]
        assert masks(RuleSet("class", (Rule(when, "p"),), None, SCHEME), table, table) == [expected]


def test_a_case_is_not_its_own_reference_in_a_copy_of_the_table():
    cells = {"odor": ["a", "a", "b", "c", "c"], "class": ["p", "p", "p", "p", "e"]}
    rules = parse_rules("TARGET class\nIF odor = ref.odor THEN p")
    copy = table_of(dict(reversed(cells.items())))
    assert masks(rules, table_of(cells), copy) == [[True, True, False, False, True]]


def test_the_papers_formula_3():
    rules = parse_rules(
        "TARGET class\nIF [(ref.a=x & b=ref.b) | ref.c=k] & d!=ref.d & ¬ref.e!=m THEN p"
    )
    names = "abcde"
    reference = dict(zip(names, zip("xuj1m", "yvk2n", strict=True), strict=True))
    cases = dict(zip(names, zip("xuj2n", "xuj1n", "yuj2m", strict=True), strict=True))
    labelled = table_of({**reference, "class": ["p", "p"]})
    # The second reference fails ¬(e != m). Only the second case shares d with the first.
    assert masks(rules, table_of(cases), labelled) == [[True, False, True]]


def test_a_rule_may_name_the_class_of_its_reference():
    rules = parse_rules("TARGET class\nIF a != ref.a AND ref.class = e THEN p")
    reference = table_of({"a": ["x", "y"], "class": ["e", "p"]})
    assert masks(rules, table_of({"a": ["x", "y"]}), reference) == [[False, True]]


def test_large_tables_are_not_compared_pair_by_pair(monkeypatch):
    monkeypatch.delattr(two_case, "_by_pairs")
    count = 20_000
    table = table_of(
        {
            "key": [f"k{n // 2}" for n in range(count)],
            "side": ["left", "right"] * (count // 2),
            "n": [str(n) for n in range(count)],
            "class": ["p"] * count,
        }
    )
    rules = parse_rules("TARGET class\nIF key = ref.key & side != ref.side & n > ref.n THEN p")
    assert masks(rules, table, table) == [[False, True] * (count // 2)]


def test_a_reference_is_needed_and_must_have_classes():
    rules = parse_rules("TARGET class\nIF a = ref.a THEN p")
    table = table_of({"a": ["x"]})
    with pytest.raises(UsageError, match="--reference"):
        rule_masks(*bind(rules, table, need_target=False))
    with pytest.raises(InputError, match='no column "class"'):
        masks(rules, table, table)
