"""Writes a scorecard as text that can be filled in by hand, and that reads back."""

import math
from collections.abc import Mapping, Sequence

from srgtool.errors import counted
from srgtool.rules.conditions import All
from srgtool.rules.formats.cards.totals_table import amount_text, totals_lines
from srgtool.rules.formats.condition_text import in_notation
from srgtool.rules.formats.words import word
from srgtool.rules.ruleset import with_ids
from srgtool.rules.scorecard import PerUnit, PointRule, Scorecard, by_attribute
from srgtool.scheme.numerals import number_text


def card_lines(card: Scorecard, paper_names: Mapping[str, str] | None) -> list[tuple[str, str]]:
    """Each line that is read back, with its remark."""
    lines = []
    if card.link == "logit":
        other, risk = map(word, card.classes)
        lines += [(f"RISK {risk}", ""), (f"{'REST' if card.against_rest else 'OTHER'} {other}", "")]
    for rule in by_attribute(with_ids(card.rules), card.scheme):
        test = ""
        if not (rule.per and rule.when == All(())):
            test = f"IF {in_notation(rule.when, card, paper_names)} "
        lines.append((f"{word(rule.id)}: {test}ADD {points_text(rule, card)}", _remark(rule, card)))
    if card.costs:
        lines.append((f"COSTS {_by_class(card.classes, card.costs)}", ""))
    return [*lines, *((f"{key} {text}", "") for key, text in reading_lines(card).items())]


def reading_lines(card: Scorecard) -> dict[str, str]:
    """The lines that turn a total into an answer, by their headings."""
    lines = {"SCALE": scale_text(card)}
    if card.cutoffs:
        steps = (
            f"{word(c)} < {number_text(n)} < "
            for c, n in zip(card.classes, card.cutoffs, strict=False)
        )
        lines["STEPS"] = "".join(steps) + word(card.classes[-1])
    if credit := card.credit:
        score, odds, pdo = map(number_text, (credit.score, credit.odds, credit.pdo))
        lines["CREDIT"] = f"{score} at {odds} to 1, {pdo} to double"
    ends = zip(("LEAST", "MOST"), card.bounds or (), strict=False)
    return lines | {key: number_text(end) for key, end in ends if math.isfinite(end)}


def points_text(rule: PointRule, card: Scorecard) -> str:
    """`6`, `{gold: 2, silver: -1}` or `240 PER age (counted from 39, held from 18 to 64)`."""
    if card.link == "softmax":
        return _by_class(card.classes, rule.points, zeros=False)
    return number_text(rule.points[0]) + (_per_text(rule.per) if rule.per else "")


def effect_step(rule: PointRule, card: Scorecard) -> int:
    """The units that an effect is given for. No one can compound 0.0002% a unit by hand."""
    if rule.per is None or card.link != "log":
        return 1
    steps = (10**power for power in range(16))
    return next((step for step in steps if abs(rule.points[0] * card.unit) * step > 0.0099), 1)


def step_text(rule: PointRule, card: Scorecard, unit: str) -> str:
    """`unit`, or `1,000 units`."""
    step = effect_step(rule, card)
    return unit if step == 1 else counted(step, unit)


def effect_text(rule: PointRule, card: Scorecard) -> str:
    """What a rule does to a quantity: `+1,200 $`, or with the log link `+12.7%`."""
    change = rule.points[0] * card.unit * effect_step(rule, card)
    if card.link == "log":
        percent = 100 * math.expm1(min(change, 700))
        text = f"{percent:+,.0f}%" if abs(percent) >= 100 else f"{percent:+.3g}%"
    else:
        text = "+" * (change > 0) + amount_text(change, card)
    if rule.per is None:
        return text
    attribute = card.scheme.find(rule.per.attribute) if card.scheme else None
    dated = attribute is not None and attribute.is_date
    each = step_text(rule, card, "day" if dated else "unit")
    if not rule.per.centre:
        return f"{text} for each {each}{' since 1970' * dated}"
    centre = (attribute.spell if attribute else number_text)(rule.per.centre)
    return f"{text} for each {each} {'after' if dated else 'above'} {centre}"


def scale_text(card: Scorecard) -> str:
    by_class = card.link == "softmax"
    start = _by_class(card.classes, card.intercept) if by_class else number_text(card.intercept[0])
    text = f"{start} + {number_text(card.unit)} a point"
    return f"exp({text})" if card.link == "log" else text


def card_comments(card: Scorecard) -> list[str]:
    size = f"{counted(len(card.rules), 'rule')}, {counted(card.clauses, 'clause')}."
    lines = [*totals_lines(card), f"{size} Every rule that matches a case adds its points."]
    return [f"# {line}".rstrip() for line in lines]


def _per_text(per: PerUnit) -> str:
    parts = [f"counted from {number_text(per.centre)}"] if per.centre else []
    if per.is_held:
        parts.append(f"held from {number_text(per.low)} to {number_text(per.high)}")
    if not per.centre or per.gap != per.centre:
        parts.append(f"missing as {number_text(per.gap)}")
    return f" PER {word(per.attribute)} ({', '.join(parts)})"


def _by_class(classes: Sequence[str], numbers: Sequence[float], zeros: bool = True) -> str:
    pairs = zip(classes, numbers, strict=True)
    return "{" + ", ".join(f"{word(c)}: {number_text(n)}" for c, n in pairs if n or zeros) + "}"


def _remark(rule: PointRule, card: Scorecard) -> str:
    parts = [] if card.classes else [effect_text(rule, card)]
    if rule.covered is not None:
        parts.append(counted(rule.covered, "case"))
    return ", ".join(parts)
