"""A conjunction as its hyperblock."""

import pytest

from srgtool.rules.boxes import box_of, boxes_text
from srgtool.rules.model_files import parse_rules
from tests.rules import clinic


def box(condition):
    when = parse_rules(f"IF {condition} THEN well", scheme=clinic.SCHEME).rules[0].when
    sides = box_of(when, clinic.SCHEME)
    return sides and [side.extent for side in sides]


@pytest.mark.parametrize(
    ("condition", "extents"),
    [
        ("dose > 1 AND dose <= 9 AND dose <= 5", ["(1, 5]"]),
        ("dose >= 2 AND dose <= 2", ["[2, 2]"]),
        ("dose < 0.1", ["(-inf, 0.1)"]),
        ("NOT dose < 3", ["[3, inf), or missing"]),
        ("dose > 5 AND dose < 5", ["no value"]),
        ("dose is missing AND seen is present", ["missing", "any value"]),
        ("seen >= 2024-01-01 AND seen < 2025-01-01", ["[2024-01-01, 2025-01-01)"]),
        ("grade > D AND grade <= A", ["C to A"]),
        ("grade in {F, A}", ["{F, A}"]),
        ("hue = warm AND hue != red", ["{orange}"]),
        ("(odor = a OR odor = n) AND job != art", ["{almond, none}", "any value but {art}"]),
        ("NOT (odor is missing OR dose is missing)", ["any value", "any value"]),
        ("wind from 350 to 10", ["[350, 10]"]),
        ("wind from 0 to 90 AND wind from 45 to 180", ["[45, 90]"]),
        ("wind is present AND NOT wind from 10 to 20", ["(20, 10)"]),
        ("wind is present AND NOT wind from 350 to 20", ["(20, 350)"]),
    ],
)
def test_sides(condition, extents):
    assert box(condition) == extents


@pytest.mark.parametrize(
    "condition",
    [
        "odor = a OR dose > 1",
        "NOT (odor = a AND dose > 1)",
        "dose < 1 OR dose > 2",
        "wind from 0 to 200 AND wind from 180 to 20",
        "odor = ref.odor",
    ],
)
def test_what_is_not_one_box(condition):
    assert box(condition) is None


def test_the_printed_form():
    text = "IF 0.1 <= dose <= 0.3 AND job in {a, b} THEN p\nIF n > 1 OR m > 1 THEN q\nELSE e"
    assert boxes_text(parse_rules(text)).splitlines() == [
        "R1: p",
        "  dose  ratio    [0.1, 0.3]  centre 0.2, length 0.2",
        "  job   nominal  {a, b}",
        "",
        "R2: q",
        "  Not one box: n > 1 OR m > 1",
        "",
        "Outside them all: e",
    ]
