"""Writes a scorecard as text that can be filled in by hand, and that reads back."""

import math
from collections.abc import Mapping

from srgtool.errors import counted
from srgtool.rules.formats.cards.totals_table import amount_text, totals_lines
from srgtool.rules.formats.condition_text import rule_text
from srgtool.rules.formats.words import word
from srgtool.rules.ruleset import with_ids
from srgtool.rules.scorecard import PointRule, Scorecard, by_attribute
from srgtool.scheme.numerals import number_text


def card_lines(card: Scorecard, paper_names: Mapping[str, str] | None) -> list[tuple[str, str]]:
    """Each line that is read back, with its remark."""
    lines = []
    if card.link == "logit":
        other, risk = map(word, card.classes)
        lines += [(f"RISK {risk}", ""), (f"{'REST' if card.against_rest else 'OTHER'} {other}", "")]
    for rule in by_attribute(with_ids(card.rules), card.scheme):
        lines.append(
            (f"{word(rule.id)}: {rule_text(rule, card, paper_names)}", _remark(rule, card))
        )
    return [*lines, *((f"{key} {text}", "") for key, text in card.reading_lines.items())]


def effect_step(rule: PointRule, card: Scorecard) -> float:
    """The units that an effect is given for. No one can compound 0.0002% a unit by hand, and
    −99% a unit says little of a number that stays under 1."""
    if rule.per is None or card.link != "log":
        return 1
    steps = (10**power for power in range(-15 * (rule.per.high - rule.per.low < 2), 16))
    return next((step for step in steps if abs(rule.points[0] * card.unit) * step > 0.0099), 1)


def step_text(rule: PointRule, card: Scorecard, unit: str) -> str:
    """`unit`, or `1,000 units`."""
    step = effect_step(rule, card)
    return unit if step == 1 else f"{step:,.15g} {unit}s"


def effect_text(rule: PointRule, card: Scorecard) -> str:
    """What a rule does to a quantity: `+1,200 $`, or with the log link `+12.7% for each unit`."""
    return change_text(rule, card) + (f" for {units_text(rule, card)}" if rule.per else "")


def change_text(rule: PointRule, card: Scorecard) -> str:
    change = rule.points[0] * card.unit * effect_step(rule, card)
    if card.link != "log":
        return "+" * (change > 0) + amount_text(change, card)
    percent = 100 * math.expm1(min(change, 700))
    return f"{percent:+,.0f}%" if abs(percent) >= 100 else f"{percent:+.3g}%"


def units_text(rule: PointRule, card: Scorecard) -> str:
    """`each unit above 39`, or `each day after 2024-03-01`."""
    assert rule.per is not None
    attribute = card.scheme.find(rule.per.attribute) if card.scheme else None
    dated = attribute is not None and attribute.is_date
    each = f"each {step_text(rule, card, 'day' if dated else 'unit')}"
    if attribute and attribute.reading.units:
        each = f"each {attribute.spell(effect_step(rule, card))}"
    if not rule.per.centre:
        return each + " since 1970" * dated
    centre = (attribute.spell if attribute else number_text)(rule.per.centre)
    return f"{each} {'after' if dated else 'above'} {centre}"


def card_comments(card: Scorecard) -> list[str]:
    size = f"{counted(len(card.rules), 'rule')}, {counted(card.clauses, 'clause')}."
    lines = [*totals_lines(card), f"{size} Every rule that matches a case adds its points."]
    return [f"# {line}".rstrip() for line in lines]


def _remark(rule: PointRule, card: Scorecard) -> str:
    parts = [] if card.classes else [effect_text(rule, card)]
    if rule.covered is not None:
        parts.append(counted(rule.covered, "case"))
    return ", ".join(parts)
