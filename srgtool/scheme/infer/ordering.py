"""Recognises values that have an order: numbers, ranges and common scales of words."""

import re
from collections.abc import Collection
from functools import cache
from math import inf

from srgtool.scheme.numerals import plain_number
from srgtool.scheme.spellings import natural_key
from srgtool.table.names import fold

# Each scale lists its steps from the lowest. A slash separates the words for one step.
_SCALES = (
    "none/no/zero, minimal/lowest, very low/vlow, low/lo, below average/medium low, "
    "medium/med/mid/middle/moderate/normal/average/avg, above average/medium high, high/hi, "
    "very high/vhigh, highest/extreme/critical/urgent",
    "tiny/very small/extra small, small/little, medium/med/mid/average/regular, large/big, "
    "very large/very big/extra large, huge",
    "xxs, xs, s, m, l, xl, xxl/2xl, xxxl/3xl",
    "very short, short, medium/average, tall/long, very tall/very long",
    "terrible/awful, very bad/very poor, bad/poor, below average, fair, "
    "average/ok/okay/neutral/acceptable/satisfactory/medium, above average, good, very good, "
    "great, excellent, outstanding",
    "never, almost never, rarely/seldom, occasionally, sometimes, often/frequently, "
    "very often, usually, almost always, always",
    "strongly disagree, disagree, somewhat disagree/slightly disagree, "
    "neutral/undecided/neither agree nor disagree, somewhat agree/slightly agree, agree, "
    "strongly agree",
    "very dissatisfied/very unsatisfied, dissatisfied/unsatisfied, somewhat dissatisfied, "
    "neutral, somewhat satisfied, satisfied, very satisfied",
    "very unlikely, unlikely, neutral/possible, likely, very likely, certain",
    "very negative, negative, neutral, positive, very positive",
    "none/absent, minimal/trivial, slight, mild/minor/light, moderate/medium, "
    "severe/major/heavy, very severe, critical/extreme",
    "very weak, weak, moderate/medium, strong, very strong",
    "very slow, slow, medium/moderate/normal, fast, very fast",
    "very easy, easy, medium/moderate/normal, hard/difficult, very hard/very difficult",
    "freezing, cold, cool, mild, warm, hot, very hot",
    "novice, beginner/basic, intermediate, advanced, expert",
    "infant/baby, child, teen/teenager/adolescent, young/youth/young adult, adult, "
    "middle aged/middle, senior/old/elderly",
    "primary/elementary, secondary/high school, college/some college, "
    "bachelor/bachelors/bachelor's, master/masters/master's, doctorate/phd",
    "first/1st, second/2nd, third/3rd, fourth/4th, fifth/5th, sixth/6th",
    "zero/none, one, two, three, four, five, six, seven, eight, nine, ten, eleven, twelve",
    "bronze, silver, gold, platinum, diamond",
    "hourly, daily, weekly, monthly, quarterly, yearly/annually",
)
_GRADES = "f, e, d-, d, d+, c-, c, c+, b-, b, b+, a-, a, a+"
_LONGEST_SCALE = 200

_N = r"[$€£]?(-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?|-?inf)(k\b)?%?"
_UNIT = r"(?: ?[a-z]{1,8}\.?)?"
_BETWEEN = re.compile(rf"[\[(]?{_N} ?(?:-|–|—|to <?|\.\.|, |<=? ?x ?<=?) ?{_N}[\])]?{_UNIT}")
_BRACKETED = re.compile(rf"[\[(]{_N}, ?{_N}[\])]")
_BELOW = re.compile(
    rf"(?:<=?|≤|under|below|less than|fewer than|up to) ?{_N}{_UNIT}"
    rf"|{_N}{_UNIT} (?:or|and) (?:less|fewer|under|below|younger)"
)
_ABOVE = re.compile(
    rf"(?:>=?|≥|over|above|more than|at least) ?{_N}{_UNIT}"
    rf"|{_N} ?(?:\+|more){_UNIT}|{_N}{_UNIT} (?:or|and) (?:more|over|above|older|up)"
)
_SINGLE = re.compile(rf"{_N}(?: [a-z]{{1,8}})?")


@cache
def _steps(scale: str) -> dict[str, int]:
    return {w: rank for rank, step in enumerate(scale.split(", ")) for w in step.split("/")}


def by_number(cells: Collection[str]) -> list[str] | None:
    numbers = {}
    for cell in cells:
        if (number := plain_number(cell)) is None:
            return None
        numbers[cell] = number
    return sorted(cells, key=lambda cell: (numbers[cell], cell))


def by_scale(cells: Collection[str], name: str) -> list[str] | None:
    if len(cells) > _LONGEST_SCALE:
        return None
    words = {cell: re.sub(r"(?<=\w)[_-](?=\w)", " ", fold(cell)) for cell in cells}
    # A, B and C are mostly plain labels, so letters count as grades only under that name.
    for scale in (*_SCALES, *([_GRADES] if "grade" in fold(name) else [])):
        steps = _steps(scale)
        if all(word in steps for word in words.values()):
            ranks = {cell: steps[word] for cell, word in words.items()}
            if len(set(ranks.values())) == len(ranks):
                return sorted(cells, key=ranks.__getitem__)
    return None


def _span(cell: str) -> tuple[float, float] | None:
    text = fold(cell)
    for pattern in (_BRACKETED, _BETWEEN, _BELOW, _ABOVE, _SINGLE):
        if found := pattern.fullmatch(text):
            parts = found.groups()
            ends = [
                float(digits.replace(",", "")) * (1000 if thousands else 1)
                for digits, thousands in zip(parts[::2], parts[1::2], strict=True)
                if digits
            ]
            if pattern is _BETWEEN and parts[3] and not parts[1] and ends[0] * 1000 <= ends[1]:
                ends[0] *= 1000  # 25-50k
            return -inf if pattern is _BELOW else ends[0], inf if pattern is _ABOVE else ends[-1]
    return None


def by_range(cells: Collection[str]) -> list[str] | None:
    """`<18`, `18-39`, `40+`: ranges that do not overlap, perhaps among single numbers."""
    if len(cells) > _LONGEST_SCALE:
        return None
    spans = {}
    for cell in cells:
        if (span := _span(cell)) is None or span[0] > span[1]:
            return None
        spans[cell] = span
    ordered = sorted(cells, key=spans.__getitem__)
    ends = [end for cell in ordered for end in spans[cell]]
    if ends != sorted(ends) or all(low == high for low, high in spans.values()):
        return None
    return ordered if len(set(spans.values())) == len(spans) else None


def known_order(cells: Collection[str], name: str) -> list[str] | None:
    """The cells from the lowest, if they show an order."""
    return by_number(cells) or by_scale(cells, name) or by_range(cells)


def by_alphabet(cells: Collection[str]) -> list[str]:
    return sorted(cells, key=natural_key)
