"""Text for pictures: its width, its line breaks and its numbers. Twin of labels.js."""

import math
import re

import numpy as np

from srgtool.plot.layout import metrics
from srgtool.plot.static.image_files import printable

_LONGEST = 400  # characters; no label has room for more
_NUMERAL = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_PIECES = re.compile(r"[^ _=-]*[ _=-]|[^ _=-]+")


def _advance(character: str) -> int:
    code = ord(character)
    if 32 <= code < 127:
        return metrics.ADVANCES[code - 32]
    return metrics.WIDE_ADVANCE if code >= metrics.FIRST_WIDE else metrics.OTHER_ADVANCE


def text_width(text: str, size: float = metrics.TEXT, bold: bool = False) -> int:
    return math.ceil(sum(map(_advance, text)) * size * (metrics.BOLD if bold else 1) / 100)


def shortened(text: str, width: float, size: float = metrics.TEXT, bold: bool = False) -> str:
    """One line that fits. It loses its middle, since similar values often differ at the end."""
    text = printable(text)
    if len(text) <= _LONGEST and text_width(text, size, bold) <= width:
        return text
    kept = min(len(text), _LONGEST)
    while kept > 2:
        kept -= 1
        tail = kept // 3
        short = text[: kept - tail] + "…" + text[len(text) - tail :]
        if text_width(short, size, bold) <= width:
            return short
    return "…"


def wrapped(text: str, width: float, most: int, bold: bool = False) -> list[str]:
    """At most `most` lines, broken after spaces and joining signs. A word is kept whole."""
    lines = [""]
    for piece in _PIECES.findall(printable(text)):
        full = len(lines) < most and lines[-1] != ""
        if full and text_width((lines[-1] + piece).rstrip(" "), bold=bold) > width:
            lines.append("")
        lines[-1] += piece
    widest = max(width, metrics.LABEL_WIDTH)
    return [shortened(line.rstrip(" "), widest, bold=bold) for line in lines]


def percent(part: int, whole: int) -> str:
    """To a tenth, and never 100% or 0% unless it is exactly that."""
    if whole == 0:
        return "–"
    tenths = (2000 * part + whole) // (2 * whole)
    if 0 < part < whole:
        tenths = min(max(tenths, 1), 999)
    return f"{tenths // 10}%" if tenths % 10 == 0 else f"{tenths // 10}.{tenths % 10}%"


def rough_percent(part: int, whole: int) -> str:
    """Without the tenth, where two digits are left."""
    if whole <= 10 * part < 9.9 * whole:
        return f"{(200 * part + whole) // (2 * whole)}%"
    return percent(part, whole)


def risk_text(risk: float) -> str:
    return rough_percent(min(max(round(risk * 10**6), 1), 10**6 - 1), 10**6)


def lift_text(hits: int, cases: int, all_hits: int, all_cases: int) -> str:
    """How many times as common a class is among some cases as among all."""
    if not cases or not all_hits:
        return "–"
    return f"{math.floor(10 * (hits / cases) / (all_hits / all_cases) + 0.5) / 10:.1f}"


def amount_text(amount: float, spread: float) -> str:
    """With as many decimals as give `spread` three digits."""
    decimals = min(max(2 - math.floor(math.log10(spread or 1)), 0), 15)
    rounded = math.floor(amount * 10**decimals + 0.5) / 10**decimals
    if abs(rounded) >= 1e15:
        return number_text(rounded)
    grouped = abs(rounded) >= 10_000 or spread >= 100  # four digits that vary little may be years
    return f"{rounded:{',' if grouped else ''}.{decimals}f}"


def class_words(target: str | None, label: str) -> str:
    """A class called 0 or 1 says nothing on its own, and would run into the counts beside it."""
    return f"{target} = {label}" if target and _NUMERAL.fullmatch(label) else label


def share_text(share: float) -> str:
    return percent(math.floor(share * 1000 + 0.5), 1000)


def number_text(number: float | str) -> str:
    """The shortest digits that read back as `number`, as JavaScript writes them."""
    if isinstance(number, str):
        return number
    if math.isinf(number):
        return "∞" if number > 0 else "-∞"
    if number == 0 or 1e-6 <= abs(number) < 1e21:
        return np.format_float_positional(float(number) + 0.0, trim="-")
    return np.format_float_scientific(float(number), trim="-", exp_digits=1)
