"""What the totals of a scorecard mean, for someone with a pencil and no calculator."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import All, Arc, Bound, Has, In, clauses_of
from srgtool.rules.formats.words import word
from srgtool.rules.masks import matches
from srgtool.rules.scorecard import PerUnit, PointRule, Scorecard
from srgtool.scheme.cases import MISSING, Cases, Categories, Numbers
from srgtool.scheme.measurement import CATEGORICAL
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text

_TOTALS_IN_A_LINE = 12
_MOST_TOTALS = 72
# Beyond this many log odds a risk rounds to 0% or 100%, so the table can stop.
_SURE = math.log(199)
COMPOUNDING = "Per cents compound, like interest: +10% for each unit makes +21% for two."


def totals_lines(card: Scorecard) -> list[str]:
    if card.link == "softmax":
        return _leads(card)
    if card.link == "logit":
        return _risks(card)
    tabled = card.link == "log" and card.rules and not any(rule.per for rule in card.rules)
    return [*_start(card), *(_amounts(card) if tabled else ())]


def _always_added(card: Scorecard) -> list[tuple[float, PerUnit]]:
    return [(r.points[0], r.per) for r in card.rules if r.per and r.when == All(())]


def starting_amount(card: Scorecard) -> float:
    """The amount at 0 of every attribute may be absurd, so start where a gap would."""
    total = sum(points * per.gap for points, per in _always_added(card))
    amounts = card.read(np.array([[total]])).amounts
    assert amounts is not None
    return float(amounts[0])


def _start(card: Scorecard) -> list[str]:
    always, start = _always_added(card), starting_amount(card)
    what = "add the amount" if card.link == "identity" else "apply the per cent"
    lines = [f"Start from {amount_text(start, card)}, and {what} of each rule that matches."]
    if always:
        origins = dict.fromkeys(
            f"{word(per.attribute)} = {number_text(per.gap)}" for _, per in always
        )
        lines.append(f"In a rule with no IF, count the units above or below {', '.join(origins)}.")
        if any(rule.per and rule.when != All(()) for rule in card.rules):
            lines.append("In a rule with an IF, count them from 0.")
    if card.link == "log" and any(rule.per for rule in card.rules):
        lines.append(COMPOUNDING)
    return lines


def amount_text(amount: float, card: Scorecard) -> str:
    """In the target's unit."""
    target = card.scheme.find(card.target or "") if card.scheme else None
    unit = f" {word(target.unit)}" if target and target.unit else ""
    return (f"{amount:,.0f}" if abs(amount) >= 1e5 else f"{amount:,.6g}") + unit


def total_range(card: Scorecard) -> tuple[float, float]:
    """No total lies outside these. Only rules on one attribute are known to exclude each other."""
    groups: dict[str, list[PointRule]] = {}
    options: list[Sequence[float]] = []
    for rule in card.rules:
        plain = not rule.per and not any(isinstance(c, Has) for c in clauses_of(rule.when))
        if plain and len(rule.attributes) == 1:
            groups.setdefault(rule.attributes[0], []).append(rule)
        else:
            options.append(_additions(rule))
    for name, rules in groups.items():
        if (attribute := card.scheme.find(name) if card.scheme else None) is None:
            options += map(_additions, rules)
            continue
        cases = _every_kind_of_cell(name, attribute, rules)
        added = [matches(rule.when, cases) * rule.points[0] for rule in rules]
        options.append(np.sum(added, axis=0).tolist())
    return sum(map(min, options), 0.0), sum(map(max, options), 0.0)


def _additions(rule: PointRule) -> list[float]:
    times = (rule.per.low, rule.per.high, rule.per.gap) if rule.per else (1.0,)
    added = [rule.points[0] * each for each in times if math.isfinite(each)]
    return added if rule.when == All(()) else [0.0, *added]


def _every_kind_of_cell(name: str, attribute: Attribute, rules: list[PointRule]) -> Cases:
    clauses = [clause for rule in rules for clause in clauses_of(rule.when)]
    if attribute.measured in CATEGORICAL:
        named = (value for c in clauses if isinstance(c, In) for value in c.values)
        levels = tuple(dict.fromkeys((*attribute.levels, *named, "\0")))
        codes = np.arange(MISSING, len(levels))
        return Cases(Scheme(), {name: Categories(attribute, levels, codes)}, len(codes))
    ends = [attribute.to_number(c.value) for c in clauses if isinstance(c, Bound)]
    ends += [end for c in clauses if isinstance(c, Arc) for end in (c.start, c.end)]
    # Each end, and the nearest number on either side that a cycle does not round back to it.
    points = np.array([*ends, 0.0, np.nan])[:, None]
    values = points + np.spacing(np.abs(points) + (attribute.period or 0)) * [-1, 0, 1]
    return Cases(Scheme(), {name: Numbers(attribute, values.ravel())}, values.size)


def _round_totals(low: float, high: float, most: int, whole: bool) -> NDArray[np.float64]:
    """At most about `most` round totals from `low` to `high`."""
    if not math.isfinite(high - low) or high <= low:
        return np.array([low])
    power = 10.0 ** math.floor(math.log10(max((high - low) / most, 1e-300)))
    step = next(power * n for n in (1, 2, 5, 10) if power * n * most >= high - low)
    step = max(step, 1.0) if whole else step
    first = math.floor(low / step)
    return (float(first) + np.arange(math.ceil(high / step) - first + 1)) * step


def _risks(card: Scorecard) -> list[str]:
    def total_at(score: float) -> float:
        return (score - card.intercept[0]) / card.unit

    low, high = total_range(card)
    whole = all(float(rule.points[0]).is_integer() for rule in card.rules)
    first, last = np.clip([total_at(-_SURE), total_at(_SURE)], low, high).tolist()
    totals = _round_totals(first, last, _MOST_TOTALS, whole)
    risks = card.read(totals[:, None]).probabilities[:, 1]
    heads = [f"{total:g}" for total in totals]
    if len(totals) > 1:
        heads[0] = "<=" * bool(totals[0] > low) + heads[0]
        heads[-1] = ">=" * bool(totals[-1] < high) + heads[-1]
    other, risk = map(word, card.classes)
    verdict = f"No total is high enough to predict {risk}: use the risk to rank cases."
    if least := cut_off(card):
        start = f"From {least[0]:g}" if least[1] else f"Above {least[0]:.4g}"
        verdict = f"{start} points the prediction is {risk}, and otherwise {other}."
    return [*_table(("Points", heads), ("Risk", [_percent(p) for p in risks])), verdict]


def cut_off(card: Scorecard) -> tuple[float, bool] | None:
    """The total from which the risk is predicted, and whether that total itself is enough."""
    if not card.read(np.array([[total_range(card)[1]]])).predicted[0]:
        return None
    costs = card.costs or (1.0, 1.0)
    even = (math.log(costs[0]) - math.log(costs[1]) - card.intercept[0]) / card.unit
    if not (math.isfinite(even) and all(float(r.points[0]).is_integer() for r in card.rules)):
        return even, False
    below = float(math.floor(even + 0.5))
    return below + 1 - int(card.read(np.array([[below]])).predicted[0]), True


def _amounts(card: Scorecard) -> list[str]:
    totals = _round_totals(*total_range(card), _TOTALS_IN_A_LINE - 2, whole=False)
    amounts = card.read(totals[:, None]).amounts
    assert amounts is not None
    cells = [f"{float(f'{amount:.3g}'):,.12g}" for amount in amounts]
    return _table(("Points", [f"{total:g}" for total in totals]), ("Amount", cells))


def class_starts(card: Scorecard) -> NDArray[np.float64]:
    """The points that each class's total starts from."""
    costs = card.costs or (1.0,) * len(card.classes)
    starts = (np.array(card.intercept) + np.log(costs)) / card.unit
    return starts - starts.min()


def _leads(card: Scorecard) -> list[str]:
    doubling = math.log(2) / card.unit
    pairs = zip(card.classes, class_starts(card), strict=True)
    return [
        "Keep a total for each class. The highest is the prediction.",
        "The totals start from: " + ", ".join(f"{word(c)} {round(n, 2):g}" for c, n in pairs) + ".",
        f"The odds of one class against another double with each {doubling:.2g} points of lead.",
    ]


def _percent(share: float) -> str:
    return "<1%" if share < 0.005 else ">99%" if share >= 0.995 else f"{share:.0%}"


def _table(*rows: tuple[str, list[str]]) -> list[str]:
    wide = max(len(cell) for _, cells in rows for cell in cells) + 2
    lines = []
    for start in range(0, len(rows[0][1]), _TOTALS_IN_A_LINE):
        for name, cells in rows:
            shown = cells[start : start + _TOTALS_IN_A_LINE]
            lines.append(f"{name:<6}" + "".join(cell.rjust(wide) for cell in shown))
        lines.append("")
    return lines[:-1]
