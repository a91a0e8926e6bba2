"""Recognises values that have an order: numbers, ranges and common scales of words."""

import re
from collections.abc import Collection, Mapping
from itertools import pairwise
from math import inf
from typing import NamedTuple

from srgtool.scheme.infer.scales import LONGEST_SCALE, by_scale
from srgtool.scheme.numerals import plain_number
from srgtool.scheme.spellings import natural_key
from srgtool.table.cells.units import size_in
from srgtool.table.names import fold

_NUMBER = re.compile(
    r"(?<![\d.])((?:(?<![\w%+])(?<![\dk%] )-)?(?:(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?|inf\b))"
    r"(?: ?(k|million|billion)\b)?"
)
_TIMES = {"": 1, "k": 1e3, "million": 1e6, "billion": 1e9}
_MONTH = 2_629_800
_WORDED = {"once": 1, "twice": 2, "one": 1, "two": 2, "three": 3, "four": 4, "five": 5}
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
_QUARTER = re.compile(r"(?i)(\d{4})[-/ ]?[QT]([1-4])|[QT]([1-4])[-/ ]?(\d{4})")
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


def _time(unit: str) -> float | None:
    """Its length in seconds. A year of 360 days makes 4 weeks, 1 month and 31 days adjoin."""
    size = size_in("time", unit) if len(unit) > 1 else None
    return size and (size if size < _MONTH else size / _MONTH * 30 * 86_400)


def _is_nothing(text: str) -> bool:
    """`none`, or the `non-stop` that comes before `1 stop`."""
    return (
        text in _NOTHING
        or re.fullmatch(r"(?:non|no|zero)[- ](?!answer|data)[a-z]+", text) is not None
    )


def _span(cell: str) -> _Span | None:
    text = re.sub(r"^\d\. (?=\D|\d+\D)|[$€£]", "", fold(cell)).replace("_", " ")
    if not text.strip() or "#" in text:
        return None
    if _is_nothing(text):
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
    days = tuple(size for unit in units if (size := _time(unit)))
    if {"a", "per"}.intersection(units):
        days = ()  # 3 a week is a rate, and a longer time makes it less
    others = frozenset(unit for unit in units if not days or not _time(unit))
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
        return _by_span(grouped) or _by_span(texts) or _by_numbers_alone(grouped)
    return _by_span(texts) or _by_numbers_alone(texts)


def _by_span(cells: Mapping[str, str]) -> list[str] | None:
    spans = {}
    for cell, text in cells.items():
        if (span := _span(text)) is None:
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
    elif all(-inf < span.low == span.high for span in spans.values()):
        return None
    if all(re.match(r"[a-z]+\d", text) for text in cells.values()):
        return None  # keys such as GT1001
    # 10+, 50+ and 100+ each end where the next begins.
    if all(span.high == inf or span.high <= 0 for span in spans.values()):
        spans = {cell: _Span(span.low, span.low) for cell, span in spans.items()}
    elif all(span.low == -inf for span in spans.values()):
        spans = {cell: _Span(span.high, span.high) for cell, span in spans.items()}
    ordered = sorted(cells, key=lambda cell: spans[cell][:2])
    ends = [end for cell in ordered for end in spans[cell][:2]]
    distinct = len({span[:2] for span in spans.values()}) == len(spans)
    return ordered if distinct and ends == sorted(ends) else None


def _by_numbers_alone(cells: Mapping[str, str]) -> list[str] | None:
    """Bands that adjoin, in any words. One with a single number can only be the first or last."""
    ends = {cell: _ends(text) for cell, text in cells.items()}
    bands = sorted((c for c in cells if len(ends[c]) == 2), key=ends.__getitem__)
    if not bands or any(ends[band][0] >= ends[band][1] for band in bands):
        return None
    units = {word for band in bands for word in re.findall(r"\d ?([a-z]+)\D*$", cells[band])}
    if len({unit for unit in units if not (_time(unit) or size_in("magnitude", unit))}) > 1:
        return None
    low, high = ends[bands[0]][0], ends[bands[-1]][1]
    first = [cell for cell in cells if len(ends[cell]) == 1 and ends[cell][0] <= low]
    last = [cell for cell in cells if len(ends[cell]) == 1 and ends[cell][0] >= high]
    ordered = [*first, *bands, *last]
    nothing = [cell for cell in cells if _is_nothing(cells[cell])][:1]
    if len(nothing) + len(ordered) != len(cells) or first[1:] or last[1:]:
        return None
    steps = [ends[after][0] - ends[before][-1] for before, after in pairwise(ordered)]
    # A small table may lack a band, but most follow on from the one before.
    near = max(1, *(ends[band][1] - ends[band][0] for band in bands))
    adjoin = 2 * sum(step <= near for step in steps) > len(steps)
    return [*nothing, *ordered] if adjoin and min(steps) >= 0 else None


def _ends(text: str) -> tuple[float, ...]:
    """The numbers in a band. A unit of time or a word such as `mil` holds for those before it."""
    text = re.sub(r"^\d[.)] (?=\D*\d)|(?<=\d)[ ,](?=\d{3}\b)", "", text)
    ends: list[float] = []
    size = 1.0
    for figure, word in reversed(re.findall(r"(\d+(?:[.,]\d+)?) ?([^\W\d]*)", text)):
        # Chinese runs its words together, as in 30岁以上.
        heads = (word,) if word.isascii() else (word, word[:2], word[:1])
        sizes = (size_in(kind, head) for head in heads for kind in ("time", "magnitude") if head)
        number, own = float(figure.replace(",", ".")), next(filter(None, sizes), None)
        size = own or (size if not ends or number * size <= ends[-1] else 1.0)
        ends.append(number * size)
    return tuple(reversed(ends))


def by_quarter(cells: Collection[str]) -> list[str] | None:
    """`2021Q1`, `Q2 2021` and their like."""
    found = {cell: _QUARTER.fullmatch(cell) for cell in cells}
    keys = {c: (m[1] or m[4], m[2] or m[3]) for c, m in found.items() if m}
    return sorted(keys, key=keys.__getitem__) if len(set(keys.values())) == len(cells) else None


def known_order(cells: Collection[str], name: str) -> list[str] | None:
    """The cells from the lowest, if they show an order."""
    if len(marks := set("".join(cells))) == 1 and marks <= set("$€£¥*★+"):
        return sorted(cells, key=len)  # $, $$ and $$$
    return by_number(cells) or by_scale(cells, name) or by_range(cells) or by_quarter(cells)


def by_alphabet(cells: Collection[str]) -> list[str]:
    return sorted(cells, key=natural_key)
