"""Conditions against a plain evaluator that looks at one row at a time."""

import random
from datetime import datetime
from operator import ge, gt, le, lt

import numpy as np
import pytest

from srgtool.errors import InputError
from srgtool.rules.binding.bind import bind
from srgtool.rules.conditions import All, AnyOf, Arc, Bound, In, Missing, Not, size
from srgtool.rules.formats.parsing.condition_parser import parse_condition
from srgtool.rules.masks import matches
from srgtool.rules.model_files import parse_rules
from srgtool.rules.models import first_match
from srgtool.rules.ruleset import Counts, Rule, RuleSet
from srgtool.rules.training_counts import with_counts
from srgtool.scheme.apply.typed_cases import apply_scheme
from tests.rules import clinic
from tests.text_tables import table_of

ORDER = {"<": lt, "<=": le, ">": gt, ">=": ge}
NAMES = {
    "a": "almond", "l": "anise", "n": "none", "nurse": "health", "NURSE": "health",
    "doctor": "health", "teacher": "school", "poet": "art", "Red": "red", "TÜRKIS": "Türkis",
}  # fmt: skip
AGES = clinic.SCHEME.find("age").levels


def read(name, cell):
    if cell in ("", "?", "NA") or cell.startswith("-999"):
        return None
    if name == "age":
        return AGES[sum(float(cell) >= edge for edge in (20, 40.5, 60))]
    if name == "month" and cell.title() in clinic.MONTHS:
        return clinic.MONTHS.index(cell.title()) + 1
    if name == "seen":
        return datetime.fromisoformat(cell)
    return float(cell) if name in ("dose", "wind", "month") else NAMES.get(cell, cell)


def holds(condition, row):
    if isinstance(condition, All | AnyOf):
        join = all if isinstance(condition, All) else any
        return join(holds(part, row) for part in condition.parts)
    if isinstance(condition, Not):
        return not holds(condition.part, row)
    name = condition.attribute
    value = read(name, row[name])
    if isinstance(condition, Missing):
        return (value is None) != condition.negated
    if value is None:
        return False
    if isinstance(condition, In):
        warm = "warm" in condition.values and value in ("red", "orange")
        return (warm or value in condition.values) != condition.negated
    if isinstance(condition, Arc):
        period = 360 if name == "wind" else 12
        return (value - condition.start) % period <= (condition.end - condition.start) % period
    if name in ("grade", "age"):
        order = list("FDCBA" if name == "grade" else AGES)
        rank = order.index(condition.value)
        return value in order and ORDER[condition.op](order.index(value), rank)
    bound = datetime.fromisoformat(condition.value) if name == "seen" else condition.value
    return ORDER[condition.op](value, bound)


def test_random_conditions_match_what_a_row_by_row_reading_gives():
    columns = clinic.columns(80)
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    cases = apply_scheme(table_of(columns), clinic.SCHEME, only=list(columns))
    dice = random.Random(0)
    for _ in range(400):
        condition = clinic.condition(dice)
        assert matches(condition, cases).tolist() == [holds(condition, row) for row in rows]


@pytest.mark.parametrize("count", [1, 3, 4, 5, 900])
def test_short_and_long_lists_on_a_column_with_many_values(count):
    table = table_of({"key": [*(f"k{n}" for n in range(1000)), ""], "class": ["p"] * 1001})
    cases = apply_scheme(table, target="class", only=["key"])
    values = tuple(f"k{n}" for n in range(count))
    assert np.flatnonzero(matches(In("key", values), cases)).tolist() == list(range(count))
    assert np.flatnonzero(matches(In("key", values, True), cases)).tolist() == [*range(count, 1000)]


@pytest.mark.parametrize(
    "clause",
    [Bound("odor", "<", "none"), In("dose", ("2",)), Arc("dose", 1, 2), Bound("wind", "<", 1)],
)
def test_a_clause_that_its_type_forbids_matches_nothing_but_fails(clause):
    cases = apply_scheme(clinic.table(5), clinic.SCHEME, only=[clause.attribute])
    with pytest.raises(InputError, match="forbids"):
        matches(clause, cases)


@pytest.mark.parametrize(
    ("text", "clauses"),
    [
        ("a not in {x, y, z}", 3),
        ("1 < n <= 2 AND NOT (b is missing OR b = x)", 4),
        ("w from 350 to 10", 2),
        ("a = ref.a AND ref.b in {x, y}", 3),
        ("TRUE", 0),
    ],
)
def test_size_counts_base_clauses(text, clauses):
    assert size(parse_condition(text)) == clauses


def test_the_first_rule_that_matches_decides():
    masks = np.array([[0, 1, 0, 1], [1, 1, 0, 0]], dtype=bool)
    assert first_match(masks).tolist() == [1, 0, -1, 0]
    assert first_match(masks[:0]).tolist() == [-1] * 4


def test_counts_are_on_its_own_and_after_earlier_rules():
    table = table_of({"n": ["1", "2", "3", "4", "1"], "class": ["p", "e", "e", "p", ""]})
    rules = parse_rules("TARGET class\nA: IF n < 2 THEN p\nB: IF n < 4 THEN e\nELSE p")
    counted = with_counts(*bind(rules, table), np.array([1, 10, 100, 1000, 5]))
    assert [(rule.id, rule.counts, rule.decided) for rule in counted.rules] == [
        ("R1", Counts(1, 1, (("p", 1),)), Counts(1, 1, (("p", 1),))),
        ("R2", Counts(111, 110, (("e", 110), ("p", 1))), Counts(110, 110, (("e", 110),))),
    ]
    assert counted.default_counts == Counts(1000, 1000, (("p", 1000),))


def test_confidence_is_laplaces_estimate():
    def confidence(counts):
        return RuleSet("y", (Rule(All(()), "a", counts=counts),), "b").verdicts.confidence[0]

    assert confidence(Counts(8, 8)) == 9 / 10
    assert confidence(Counts(0, 0, (("c", 0), ("d", 0)))) == 1 / 4
    assert np.isnan(confidence(None))
