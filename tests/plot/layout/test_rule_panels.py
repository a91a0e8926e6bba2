import json

import pytest

from srgtool.plot.layout.marks import Line, Text
from srgtool.plot.layout.panels.rule_panel import decisions, flow_of
from srgtool.plot.layout.panels.rule_roles import Role
from srgtool.plot.layout.positions import lay_out
from tests.plot.samples import MIXED_RULES, plot_of

TABLE = {"x": list("aabbccdd"), "y": list("uvuvuvuv"), "class": list("ppqqpqpp")}


def first_flow(rule):
    subject = plot_of(TABLE, rules=[rule]).subject
    return flow_of(subject.sets[0].rules.rules[0], subject.cases)


@pytest.mark.parametrize(
    ("condition", "sizes"),
    [
        ("x in {a, b}", {Role.NAMED: 4, Role.OTHER: 4}),
        ("x not in {a, b, c}", {Role.FREE: 2, Role.STRUCK: 6}),
        ("NOT (x = a OR x = b)", {Role.FREE: 4, Role.STRUCK: 4}),
        ("NOT (x = a AND y = u)", {Role.FREE: 6, Role.EXCEPTED: 2}),
        ("x = a OR y = u", {Role.NAMED: 2, Role.FREE: 6}),
        ("NOT (x != a)", {Role.NAMED: 2, Role.OTHER: 6}),
    ],
)
def test_a_rule_sorts_an_attribute_into_a_few_blocks(condition, sizes):
    counts = first_flow(f"IF {condition} THEN p").stages[0].counts
    assert {role: sum(counts[role]) for role in Role if any(counts[role])} == sizes


def test_each_attribute_says_what_it_leaves():
    flow = first_flow("IF x != b AND y = v THEN p")
    assert [(stage.left, stage.left_correct) for stage in flow.stages] == [(6, 5), (3, 2)]
    assert flow.outcomes == [2, 1, 3, 2]


def test_a_negation_is_one_struck_block():
    plot = plot_of(TABLE, rules=["IF x not in {a, b} THEN p"], view="rules")
    [panel] = [part for part in plot.picture().parts if part.name == "rule"]
    texts = {mark.text: mark for mark in panel.marks if isinstance(mark, Text)}
    assert {"a, b", "any other", "3 p", "1 error"} <= set(texts)
    *cross, strike = (mark for mark in panel.marks if isinstance(mark, Line))
    assert len(cross) == 2 and strike.x0 < texts["a, b"].x < strike.x1
    assert strike.y0 == strike.y1 == pytest.approx(texts["a, b"].y - 3.5)


def test_blocks_carry_the_ids_of_their_rules():
    plot = plot_of(TABLE, rules=["IF x = a THEN p\nIF x not in {a, b} AND y = u THEN p"])
    blocks = lay_out(plot.subject, plot.options).axes[0].blocks
    assert [[text for text, _ in placed.badges] for placed in blocks] == [
        ["R1", "not R2"], ["not R2"], [], [],
    ]  # fmt: skip


def test_two_sets_stand_side_by_side():
    plot = plot_of(TABLE, rules=["IF x = a THEN p\nIF x = d THEN p", "IF x = b THEN q"])
    first, second, other = (part for part in plot.picture().parts if part.name == "rule")
    assert first.x == second.x and first.y == other.y
    assert other.x > first.x + first.marks[0].width


@pytest.mark.parametrize(
    ("purity", "line"),
    [
        (False, "4 cases (50%), precision 25%, recall 33.3%, lift 0.7"),
        (True, "4 cases, precision 25%, recall 33.3%, coverage 133.3%"),
    ],
)
def test_only_the_view_of_the_paper_gives_its_coverage(purity, line):
    plot = plot_of(TABLE, rules=["IF y = u THEN q"], purity=purity)
    (panel,) = (part for part in plot.picture().parts if part.name == "rule")
    words = [mark.text for mark in panel.marks if isinstance(mark, Text)]
    assert line in words


def test_the_counts_are_those_of_eval(mixed, srg):
    arguments = ("-", "mixed.csv", "--scheme", "scheme.yaml", "--format", "json")
    report = json.loads(srg("eval", *arguments, stdin=MIXED_RULES).out)
    subject = plot_of(*mixed, rules=[MIXED_RULES]).subject
    rules = subject.sets[0].rules
    decided = decisions(rules, subject.cases)
    for rule, counts, expected in zip(rules.rules, decided, report["rules"], strict=False):
        correct, errors, _, _ = flow_of(rule, subject.cases).outcomes
        assert (correct + errors, correct) == (expected["covered"], expected["correct"])
        assert (counts.covered, counts.correct) == (
            expected["decided"],
            expected["decided_correct"],
        )
    assert sum(counts.correct for counts in decided) == report["correct"]
