"""Patterns that a search by one small step at a time would miss, and the rarer kinds of clause."""

import itertools
import logging
import random

import pytest

from srgtool.rules.conditions import All, Bound, Has
from tests.learning_tables import cases_of, errors, learn

NOMINAL = {name: {"type": "nominal"} for name in ("part", "shift", "class")}


def test_parity_of_two_attributes_is_found():
    cells = itertools.product("xy", repeat=5)
    rows = [{**dict(zip("abcde", c, strict=True)), "class": c[1] != c[3]} for c in cells] * 4
    found = learn(cases := cases_of(rows))
    assert (errors(found.rules, found.default, cases), set(found.attributes)) == (0, {"b", "d"})
    assert found.clauses <= 4


def test_parity_of_two_numbers_is_found_among_noise():
    draw = random.Random(0)
    rows = [{f"x{n}": round(draw.random(), 3) for n in range(20)} for _ in range(800)]
    rows = [{**r, "class": (r["x4"] > 0.5) ^ (r["x9"] > 0.5) ^ (draw.random() < 0.1)} for r in rows]
    found = learn(cases := cases_of(rows))
    assert set(found.attributes) == {"x4", "x9"}
    assert errors(found.rules, found.default, cases) < 0.13 * len(rows)


@pytest.mark.parametrize(("values", "classes", "each"), [(400, 2, 3), (300, 5, 4), (110, 110, 6)])
def test_hundreds_of_values_may_each_decide_the_class(values, classes, each):
    rows = [
        {"part": f"p{n % values}", "shift": "ab"[n % 7 > 3], "class": f"c{n % values % classes}"}
        for n in range(values * each)
    ]
    found = learn(cases := cases_of(rows, NOMINAL))
    assert errors(found.rules, found.default, cases) == 0


def test_a_note_says_when_values_go_untried(caplog):
    rows = [
        {"part": f"p{n // 4}", "shift": "ab"[n % 2], "class": "yn"[n % 2]} for n in range(4 * 150)
    ]
    with caplog.at_level(logging.INFO, "srgtool"):
        learn(cases_of(rows, NOMINAL))
    assert '"part" has 150 values' in caplog.text


def test_one_answer_of_several_in_a_cell_is_a_clause():
    cells = [c for n in (1, 2, 3) for c in itertools.combinations(["app", "mail", "sms", "web"], n)]
    rows = [{"by": ";".join(cell), "class": "yes" if "sms" in cell else "no"} for cell in cells] * 5
    types = {"by": {"type": "nominal", "separator": ";"}, "class": {"type": "nominal"}}
    found = learn(cases_of(rows, types), target_class="yes")
    assert [rule.when for rule in found.rules] == [All((Has("by", "sms"),))]


def test_infinite_values_get_a_finite_bound():
    rows = [{"x": x, "class": "far" if x == "inf" else "near"} for x in ("-inf", 1, 2.5, "inf")] * 9
    (rule,) = learn(cases_of(rows), target_class="far").rules
    (bound,) = rule.when.parts
    assert isinstance(bound, Bound) and bound.op == ">" and 2.5 < bound.value < 10
