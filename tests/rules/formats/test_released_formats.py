"""Files of version 1 must always open, and mean what they meant."""

import json
from importlib.resources import files

import jsonschema
import pytest

from srgtool.rules.conditions import All, AnyOf, Arc, Bound, Compare, In, Missing, Not, OfReference
from srgtool.rules.formats.json_form import rules_to_document
from srgtool.rules.model_files import read_rules
from srgtool.rules.ruleset import Counts, Rule
from tests.rules import clinic

SCHEMA = json.loads(files("srgtool.rules.formats").joinpath("rules.schema.json").read_text())
DOSE = "dose (mg)"


def both(*parts):
    return All(parts)


RULES = [
    ("R1", "ill", both(In("odor", ("almond", "anise"), True), In("hue", ("warm",)))),
    (
        "R2",
        "ill",
        both(
            In("job", ("health", "arts, crafts")),
            Not(AnyOf((In("zip", ("007",), True), Bound(DOSE, "<=", 4.5)))),
        ),
    ),
    (
        "old-hands",
        "well",
        AnyOf(
            (
                Bound("age", ">=", "60 or more"),
                both(Bound("grade", "<", "C"), Bound("grade", ">", "F")),
            )
        ),
    ),
    (
        "R4",
        "not sure",
        both(Arc("wind", 350, 10), Arc("month", 11, 2), Bound("seen", ">", "2024-02-29T08:30:00")),
    ),
    ("R5", "not sure", both(Missing(DOSE), Missing("seen", True))),
    ("R6", "ill", both(In("odor", ("none",)), Not(In("job", ("health",), True)))),
    (
        "R7",
        "ill",
        both(
            Compare("odor", "="),
            Compare("job", "!="),
            Compare(DOSE, ">="),
            OfReference(In("zip", ("7",))),
        ),
    ),
    ("R8", "ill", AnyOf(())),
]


@pytest.mark.parametrize("name", ["rules-v1.json", "rules-v1.txt"])
def test_the_samples_open_whole(root, name):
    rule_set = read_rules(root / "tests/formats" / name)
    assert [(rule.id, rule.label, rule.when) for rule in rule_set.rules] == RULES
    assert (rule_set.target, rule_set.default) == ("outcome", "well")
    scheme = rule_set.scheme
    assert scheme.missing == ("", "?", "unknown")
    assert scheme.find("job").resolve("nurse") == "health"
    assert scheme.find("hue").similar == {"warm": ("red", "orange")}
    assert scheme.find("age").bins.edges == (20, 60)
    assert scheme.find(DOSE).missing == ("-999",)
    assert (scheme.find("wind").period, scheme.find("month").period) == (360, 12)
    assert scheme.find("seen").is_date


def test_the_json_sample_keeps_its_counts(root):
    rule_set = read_rules(root / "tests/formats/rules-v1.json")
    assert rule_set.rules[0] == Rule(RULES[0][2], "ill", "R1", Counts(12, 11), Counts(12, 11))
    assert rule_set.default_counts == Counts(40, 31)
    assert rule_set.provenance == {"algorithm": "typed"}


def test_the_schema_accepts_what_is_written(root):
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    validator = jsonschema.Draft202012Validator(SCHEMA)
    assert validator.is_valid(json.loads((root / "tests/formats/rules-v1.json").read_text()))
    assert all(validator.is_valid(rules_to_document(clinic.rule_set(n))) for n in range(10))


@pytest.mark.parametrize(
    "when",
    [
        {"attribute": "a", "op": "in"},
        {"attribute": "a", "op": "in", "values": []},
        {"attribute": "a", "op": "=", "value": 1},
        {"attribute": "a", "op": "missing", "value": 1},
        {"attribute": "a", "op": "arc", "from": 1},
        {"all": [], "any": []},
        {"not": []},
    ],
)
def test_the_schema_refuses_a_broken_condition(when):
    document = {"format": "srg-rules", "version": 1, "rules": [{"class": "p", "when": when}]}
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid(document)
