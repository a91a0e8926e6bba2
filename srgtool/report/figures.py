"""Figures as a report writes them, and the axes of its charts."""

import math

from srgtool.evaluation.scores.subgroups import FEWEST_TO_SHOW
from srgtool.report.document import Bar, Cell, ChartAxis

NOTHING = "–"
FEW = f"under {FEWEST_TO_SHOW}"


def too_few(rows: float) -> bool:
    """Whether figures about so few rows could be traced to people."""
    return 0 < rows < FEWEST_TO_SHOW


def count(cases: float) -> str:
    """Weights may add up to a fraction."""
    return f"{cases:,.0f}" if cases >= 100 else f"{cases:.3g}"


def percent(share: float | None, fine: bool = False) -> str:
    """Whole, but for a tenth near the ends. Never 0% or 100% unless it is exactly that."""
    if share is None:
        return NOTHING
    if share <= 0 or share >= 1:
        return f"{share:.0%}"
    if share > 0.9995:
        return "over 99.9%"
    if share < 0.00095:
        return f"{share:.2%}" if share >= 0.00005 else "under 0.01%"
    return f"{share:.1%}" if fine or not 0.0995 <= share < 0.99 else f"{share:.0%}"


def times(lift: float | None) -> str:
    if lift is None:
        return NOTHING
    return f"{lift:,.{2 if 0 < lift < 0.095 else 0 if lift >= 9.95 else 1}f}×"


def amount(number: float | None, spread: float, signed: bool = False) -> str:
    """With as many decimals as give `spread` three digits."""
    if number is None:
        return NOTHING
    decimals = min(max(2 - math.floor(math.log10(spread or 1)), 0), 15)
    if abs(number) >= 1e15:
        digits = f"{abs(number):.3g}"
    else:
        # Four digits that vary little may be a year.
        grouped = abs(number) >= 10_000 or spread >= 100
        digits = f"{abs(number):{',' * grouped}.{decimals}f}"
    return ("−" if number < 0 else "+" * signed) * bool(round(number, decimals)) + digits


def rate_cell(
    rate: float | None, low: float | None, high: float | None, bar: Bar | None = None
) -> Cell:
    known = low is not None and high is not None
    return Cell(percent(rate), f"{percent(low)} to {percent(high)}" if known else "", bar)


def round_ticks(low: float, high: float) -> list[float]:
    """Up to six round numbers, of which the first and the last enclose these two."""
    if not high - low > 1e-9 * max(abs(low), abs(high)):
        low, high = low - (abs(low) or 1) / 2, high + (abs(high) or 1) / 2
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    for step in (power * each for each in (1, 2, 5, 10, 20)):
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        if last - first <= 5:
            break
    return [step * number for number in range(first, last + 1)]


def share_axis(title: str, high: float = 1.0) -> ChartAxis:
    return ChartAxis(title, [(tick, f"{100 * tick:.3g}%") for tick in round_ticks(0, high or 1)])


def amount_axis(title: str, low: float, high: float) -> ChartAxis:
    ticks = round_ticks(low, high)
    step = ticks[1] - ticks[0]
    size, suffix = next((s for s in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if step >= s[0]), (1, ""))
    labels = (f"{tick / size:.7g}{suffix * bool(tick)}".replace("-", "−") for tick in ticks)
    return ChartAxis(title, list(zip(ticks, labels, strict=True)))
