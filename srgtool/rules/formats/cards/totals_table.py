"""What the totals of a scorecard mean, for someone with a pencil and no calculator."""

import math

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.cards.bands import span_label, total_range
from srgtool.rules.conditions import All
from srgtool.rules.formats.words import word
from srgtool.rules.scorecard import PerUnit, Scorecard
from srgtool.scheme.numerals import number_text

_TOTALS_IN_A_LINE = 12
_MOST_TOTALS = 72
# Beyond this many log odds a risk rounds to 0% or 100%, so the table can stop.
_SURE = math.log(199)
COMPOUNDING = "Per cents compound, like interest: +10% for each unit makes +21% for two."


def totals_lines(card: Scorecard) -> list[str]:
    if card.link == "softmax":
        return _leads(card)
    if card.credit:
        start, step = card.score_line
        return [f"The score is {start:g}, less {-step:g} for each point.", *score_lines(card)]
    if card.link == "logit":
        return _risks(card)
    if card.link == "ordinal":
        return _steps(card)
    tabled = card.link == "log" and card.rules and not any(rule.per for rule in card.rules)
    return [*start_lines(card), *(_amounts(card) if tabled else ())]


def _always_added(card: Scorecard) -> list[tuple[float, PerUnit]]:
    """The slopes of every case that are not counted from a typical value."""
    slopes = ((r.points[0], r.per) for r in card.rules if r.per and r.when == All(()))
    return [(points, per) for points, per in slopes if per.gap != per.centre]


def starting_amount(card: Scorecard) -> float:
    """The amount at 0 of every attribute may be absurd, so start where a gap would."""
    total = sum(points * (per.gap - per.centre) for points, per in _always_added(card))
    amounts = card.read(np.array([[total]])).amounts
    assert amounts is not None
    return float(amounts[0])


def start_lines(card: Scorecard) -> list[str]:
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
    if any(rule.per and rule.per.centre for rule in card.rules):
        lines.append("Below the value that it is counted from, a PER rule works the other way.")
        if any(rule.per and not rule.per.centre for rule in card.rules):
            lines.append("One that names no such value is counted from 0.")
    if card.link == "log" and any(rule.per for rule in card.rules):
        lines.append(COMPOUNDING)
    ends = zip(("under", "over"), card.bounds or (), strict=False)
    if sides := [f"{side} {amount_text(end, card)}" for side, end in ends if math.isfinite(end)]:
        lines.append(f"The amount is never {' or '.join(sides)}.")
    return lines


def amount_text(amount: float, card: Scorecard) -> str:
    """In the target's unit."""
    target = card.scheme.find(card.target or "") if card.scheme else None
    unit = f" {word(target.unit)}" if target and target.unit else ""
    return (f"{amount:,.0f}" if abs(amount) >= 1e5 else f"{amount:,.6g}") + unit


def _round_totals(low: float, high: float, most: int, whole: bool) -> NDArray[np.float64]:
    """At most about `most` round totals from `low` to `high`."""
    if not math.isfinite(high - low) or high <= low:
        return np.array([low])
    power = 10.0 ** math.floor(math.log10(max((high - low) / most, 1e-300)))
    step = next(power * n for n in (1, 2, 5, 10) if power * n * most >= high - low)
    step = max(step, 1.0) if whole else step
    first = math.floor(low / step)
    return (float(first) + np.arange(math.ceil(high / step) - first + 1)) * step


def _doubtful_totals(card: Scorecard) -> tuple[float, float]:
    """The totals between which a risk is in doubt."""
    sure = [(score - card.intercept[0]) / card.unit for score in (-_SURE, _SURE)]
    first, last = np.clip(sure, *total_range(card)).tolist()
    return first, last


def _has_whole_points(card: Scorecard) -> bool:
    return all(float(rule.points[0]).is_integer() for rule in card.rules)


def _risks(card: Scorecard) -> list[str]:
    low, high = total_range(card)
    totals = _round_totals(*_doubtful_totals(card), _MOST_TOTALS, _has_whole_points(card))
    risks = card.read(totals[:, None]).probabilities[:, 1]
    heads = [f"{total:g}" for total in totals]
    if len(totals) > 1:
        heads[0] = "<=" * bool(totals[0] > low) + heads[0]
        heads[-1] = ">=" * bool(totals[-1] < high) + heads[-1]
    verdict = _verdict(card, "From {:g} points", "Above {:.4g} points")
    return [*_table(("Points", heads), ("Risk", [_percent(p) for p in risks])), verdict]


def score_lines(card: Scorecard) -> list[str]:
    """The risks by score, on a credit scale."""
    start, step = card.score_line
    highest, lowest = card.credit_scores(np.array(_doubtful_totals(card))[:, None]).tolist()
    scores = _round_totals(lowest, highest, 2 * _TOTALS_IN_A_LINE - 2, whole=True)
    risks = card.read((scores[:, None] - start) / (step or -1)).probabilities[:, 1]
    table = _table(("Score", [f"{n:g}" for n in scores]), ("Risk", [_percent(p) for p in risks]))
    return [*table, _verdict(card, "Up to a score of {:g}", "Under a score of {:.6g}")]


def _verdict(card: Scorecard, inclusive: str, exclusive: str) -> str:
    other, risk = map(word, card.classes)
    if (least := cut_off(card)) is None:
        return f"No total is high enough to predict {risk}: use the risk to rank cases."
    edge = card.credit_scores(np.array([least[:1]]))[0] if card.credit else least[0]
    start = (inclusive if least[1] else exclusive).format(edge)
    return f"{start} the prediction is {risk}, and otherwise {other}."


def _steps(card: Scorecard) -> list[str]:
    """The totals that give each class of an ordered target."""
    whole = _has_whole_points(card)
    tops = [*(math.floor(n) if whole else round(n, 3) for n in card.thresholds), math.inf]
    spans = {
        name: span_label(low, high, (False, True), whole=whole)
        for name, low, high in zip(card.classes, [-math.inf, *tops], tops, strict=False)
        if low < high
    }
    wide = max(map(len, spans.values()))
    return [
        "Points".ljust(wide) + "  Prediction",
        *(f"{span:<{wide}}  {word(name)}" for name, span in spans.items()),
    ]


def cut_off(card: Scorecard) -> tuple[float, bool] | None:
    """The total from which the risk is predicted, and whether that total itself is enough."""
    if not card.read(np.array([[total_range(card)[1]]])).predicted[0]:
        return None
    costs = card.costs or (1.0, 1.0)
    even = (math.log(costs[0]) - math.log(costs[1]) - card.intercept[0]) / card.unit
    if not (math.isfinite(even) and _has_whole_points(card)):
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
