"""What the totals of a scorecard mean, for someone with a pencil and no calculator."""

import math

import numpy as np

from srgtool.rules.formats.words import word
from srgtool.rules.scorecard import Floats, Scorecard

_TOTALS_IN_A_LINE = 12
_MOST_TOTALS = 48
# Beyond this many log odds a risk rounds to 0% or 100%, so the table can stop.
_SURE = math.log(199)


def totals_lines(card: Scorecard) -> list[str]:
    if card.link == "softmax":
        return _leads(card)
    start = card.read(np.zeros((1, 1)))
    if start.amounts is not None:
        verb = "add the amount of each" if card.link == "identity" else "apply the per cent of each"
        first = f"Start from {amount_text(start.amounts[0], card)}, and {verb} rule that matches."
        return [first, *(_amounts(card) if card.link == "log" else ())]
    return _risks(card)


def amount_text(amount: float, card: Scorecard) -> str:
    """In the target's unit."""
    target = card.scheme.find(card.target or "") if card.scheme else None
    unit = f" {word(target.unit)}" if target and target.unit else ""
    return (f"{amount:,.0f}" if abs(amount) >= 1e5 else f"{amount:,.6g}") + unit


def total_range(card: Scorecard) -> tuple[float, float]:
    """No total lies outside these, though rules that exclude each other may keep well within."""
    low = high = 0.0
    for rule in card.rules:
        times = (rule.per.low, rule.per.high, rule.per.gap) if rule.per else (1.0,)
        added = [0.0, *(rule.points[0] * each for each in times if math.isfinite(each))]
        low, high = low + min(added), high + max(added)
    return low, high


def _round_totals(low: float, high: float, most: int, whole: bool) -> Floats:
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
    costs = card.costs or (1.0, 1.0)
    even = total_at(math.log(costs[0]) - math.log(costs[1]))
    verdict = f"Above {even:.4g} points"
    if whole and math.isfinite(even):
        below = float(math.floor(even + 0.5))
        verdict = f"From {below + 1 - card.read(np.array([[below]])).predicted[0]:g} points"
    other, risk = map(word, card.classes)
    verdict = f"{verdict} the prediction is {risk}, and otherwise {other}."
    if not card.read(np.array([[high]])).predicted[0]:
        verdict = f"No total is high enough to predict {risk}: use the risk to rank cases."
    return [*_table(("Points", heads), ("Risk", [_percent(p) for p in risks])), verdict]


def _amounts(card: Scorecard) -> list[str]:
    if not card.rules:
        return []
    totals = _round_totals(*total_range(card), _TOTALS_IN_A_LINE - 2, whole=False)
    amounts = card.read(totals[:, None]).amounts
    assert amounts is not None
    cells = [f"{float(f'{amount:.3g}'):,.12g}" for amount in amounts]
    return _table(("Points", [f"{total:g}" for total in totals]), ("Amount", cells))


def _leads(card: Scorecard) -> list[str]:
    costs = card.costs or (1.0,) * len(card.classes)
    starts = (np.array(card.intercept) + np.log(costs)) / card.unit
    pairs = zip(card.classes, starts - starts.min(), strict=True)
    return [
        "Keep a total for each class. The highest is the prediction.",
        "The totals start from: " + ", ".join(f"{word(c)} {round(n, 2):g}" for c, n in pairs) + ".",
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
