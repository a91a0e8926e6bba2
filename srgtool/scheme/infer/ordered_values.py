"""Recognises values that have an order: numbers, ranges and common scales of words."""

import re
from collections.abc import Collection, Mapping
from math import inf
from typing import NamedTuple

from srgtool.scheme.infer.scales import LONGEST_SCALE, by_scale
from srgtool.scheme.numerals import plain_number
from srgtool.scheme.spellings import natural_key
from srgtool.table.names import fold

_NUMBER = re.compile(
    r"(?<![\d.])((?:(?<![\w%+])(?<![\dk%] )-)?(?:(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?|inf\b))"
    r"(?: ?(k|million|billion)\b)?"
)
_TIMES = {"": 1, "k": 1e3, "million": 1e6, "billion": 1e9}
_WORDED = {"once": 1, "twice": 2, "one": 1, "two": 2, "three": 3, "four": 4, "five": 5}
_DAYS_IN = {
    "second": 1 / 86_400, "sec": 1 / 86_400, "minute": 1 / 1440, "min": 1 / 1440, "hour": 1 / 24,
    "hr": 1 / 24, "day": 1, "week": 7, "wk": 7, "month": 30, "year": 360, "yr": 360,
}  # fmt: skip
# What is left of a range when its numbers are # and its unit is gone.
_BELOW = re.compile(
    r"(?:<=?|≤|lt|under|below|(?:less|fewer|younger) than|up to|at most|within|before) ?#"
    r"|# ?(?:or|and|&) (?:less|fewer|under|below|younger|lower|earlier)"
)
_ABOVE = re.compile(
    r"(?:>=?|≥|gt|over|above|(?:more|greater|older) than|at least|after) ?#"
    r"|# ?(?:\+|plus|more|(?:or|and|&) (?:more|over|above|older|up|higher|greater|later))"
)
_BETWEEN = re.compile(
    r"(?:from |[\[(])?# ?"
    r"(?:[-–—~]|to(?: <| under| less than)?|through|or|\.\.|,|<=? ?x ?<=?) ?#[\])]?"
    r"|between # and #"
)
_RANGE_WORDS = frozenset(re.findall("[a-z]+", _BELOW.pattern + _ABOVE.pattern + _BETWEEN.pattern))
_NOTHING = frozenset({"none", "never", "no", "zero", "nil"})


class _Span(NamedTuple):
    low: float
    high: float
    days: tuple[float, ...] = ()  # in the unit of time of each end
    unit: frozenset[str] = frozenset()  # its other words


def by_number(cells: Collection[str]) -> list[str] | None:
    numbers = {}
    for cell in cells:
        if (number := plain_number(cell)) is None:
            return None
        numbers[cell] = number
    return sorted(cells, key=lambda cell: (numbers[cell], cell))


def _span(cell: str) -> _Span | None:
    text = re.sub(r"^\d\. (?=\D|\d+\D)|[$€£]", "", fold(cell)).replace("_", " ")
    if text in _NOTHING:
        return _Span(-inf, -inf)
    text = re.sub(r"[a-z]+", lambda word: str(_WORDED.get(word[0], word[0])), text)
    text = re.sub(r"\b(than|under|over|within) an? ", r"\1 1 ", text)
    found = _NUMBER.findall(text)
    ends = [float(digits.replace(",", "")) * _TIMES[times] for digits, times in found]
    if len(found) == 2 and not found[0][1] and ends[0] * _TIMES[found[1][1]] <= ends[1]:
        ends[0] *= _TIMES[found[1][1]]  # 25-50k
    form = _NUMBER.sub("#", text)
    word = r"[^\W\d]+(?:/[^\W\d]+)?\.?|/[^\W\d]+|%"
    units = [w.rstrip("s.") for w in re.findall(word, form) if w not in _RANGE_WORDS]
    # A word before the first number makes a name of it, as in `Big 10`.
    if not re.match(r"(?:aged? )?\W", form) and form.split()[0].split("#")[0] not in _RANGE_WORDS:
        return None
    form = " ".join(re.sub(word, lambda w: w[0] if w[0] in _RANGE_WORDS else " ", form).split())
    if _BELOW.fullmatch(form):
        ends = [-inf, ends[0]]
    elif _ABOVE.fullmatch(form):
        ends = [ends[0], inf]
    elif not ends or not (form == "#" or _BETWEEN.fullmatch(form)):
        return None
    days = tuple(_DAYS_IN[unit] for unit in units if unit in _DAYS_IN)
    if {"a", "per"}.intersection(units):
        days = ()  # 3 a week is a rate, and a longer time makes it less
    others = frozenset(unit for unit in units if not days or unit not in _DAYS_IN)
    return _Span(ends[0], ends[-1], days, others - {"old", "age", "aged"})


def by_range(cells: Collection[str]) -> list[str] | None:
    """`<18`, `18-39`, `40+`: ranges that do not overlap, perhaps among single numbers."""
    if len(cells) > LONGEST_SCALE:
        return None
    texts = {cell: fold(cell) for cell in cells}
    # Elsewhere an m may be metres or months.
    if any(re.search(r"[$€£]|\dk\b", text) for text in texts.values()):
        for short, word in ((r"m[mn]?", "million"), ("bn?", "billion")):
            texts = {c: re.sub(rf"(?<=\d) ?{short}\b", word, t) for c, t in texts.items()}
    # 1.000-1.999 lies above 500-999.
    grouped = {c: re.sub(r"(?<!\b0)(?<=\d)\.(?=\d{3}\b)", ",", t) for c, t in texts.items()}
    if not any(re.search(r"\d\.\d", text) for text in grouped.values()) and grouped != texts:
        return _by_span(grouped) or _by_span(texts)
    return _by_span(texts)


def _by_span(cells: Mapping[str, str]) -> list[str] | None:
    spans = {}
    for cell, text in cells.items():
        if not text or (span := _span(text)) is None:
            return None
        spans[cell] = span
    times = {days for span in spans.values() for days in span.days}
    if len({span.unit for span in spans.values() if span.unit}) > 1:
        return None
    if len(times) > 1:
        if not all(span.days or span.high <= 0 for span in spans.values()):
            return None
        spans = {
            cell: _Span(span.low * span.days[0], span.high * span.days[-1]) if span.days else span
            for cell, span in spans.items()
        }
    elif all(span.low == span.high for span in spans.values()):
        return None
    ordered = sorted(cells, key=lambda cell: spans[cell][:2])
    ends = [end for cell in ordered for end in spans[cell][:2]]
    distinct = len({span[:2] for span in spans.values()}) == len(spans)
    return ordered if distinct and ends == sorted(ends) else None


def known_order(cells: Collection[str], name: str) -> list[str] | None:
    """The cells from the lowest, if they show an order."""
    return by_number(cells) or by_scale(cells, name) or by_range(cells)


def by_alphabet(cells: Collection[str]) -> list[str]:
    return sorted(cells, key=natural_key)
