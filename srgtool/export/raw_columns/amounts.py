"""Cells such as `$4,750`, `2h 50m` and `1:15 PM` as numbers, by replacements, slices and sums."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from srgtool.export.raw_columns.formulas import CELL, DIGITS, Formula, Term, call, named
from srgtool.scheme.numerals import plain_number
from srgtool.table.arrow import text_array
from srgtool.table.cells.amounts import amounts_in
from srgtool.table.cells.units import HOURS, LIMITS, MINUTES, Sizes

FEET = "'"
_ONE_FIGURE = re.compile(r"(?:(?<![^\W\d])\.)?9(?:\.9)?")
_POWERS = str.maketrans("23", "²³")
_ISO_UNITS = {"Y": "years", "W": "weeks", "D": "days", "H": "h", "M": "min", "S": "s"}
Swaps = tuple[tuple[str, str], ...]

INFINITIES = {
    f"{sign}{word}": -1 if sign == "-" else 1
    for word in ("inf", "infinity", "∞")
    for sign in ("", "+", "-")
}
LARGEST = 1e308  # stands for infinity, which some engines lack
_MINUSES = {"(": "-", "−": "-", "–": "-"}
# From the first digit to the last, with a decimal mark before them unless it ends a word, as in Rs.
_FIGURE = re.compile(r"(?:(?<![^\W\d])[.,])?9(?:.*9)?")
_UNIT = re.compile(r"[^-+()−–\s]+")


def swaps_of(shapes: Sequence[str], decimal: str, unit: str | None) -> tuple[Swaps, str | None]:
    """What to replace, in order, and a shape that is no plain number even then.

    The decimal mark is left to the caller, since a column that holds real numbers needs no change.
    """
    finite = [shape for shape in shapes if shape.lower() not in INFINITIES]
    if not finite and unit and _is_written(unit):
        finite = [f"9 {unit}", f"9 {unit.removesuffix('s') or unit}"]
    units: set[str] = set()
    marks: set[str] = set()
    for shape in finite:
        # The 2 of m2 is a digit like any other in a shape.
        shape = shape.replace("m9", "m2")
        units.update(_UNIT.findall(_FIGURE.sub(" ", shape)))
        marks.update(mark for mark in shape if mark in "()−–'’" or mark.isspace())
    if finite and decimal == ".":
        marks.add(",")
    swaps = (
        *((text, "") for text in sorted(units, key=lambda text: (-len(text), text))),
        *((mark, _MINUSES.get(mark, "")) for mark in sorted(marks)),
    )
    odd = (shape for shape in finite if not _becomes_plain(shape, swaps, decimal))
    # Python reads a minus that comes last, so any other fault is the one to report.
    return swaps, min(odd, key=lambda shape: shape.endswith("-"), default=None)


def _is_written(unit: str) -> bool:
    """Whether cells can carry the unit. A scheme may also give one such as `miles per gallon`."""
    return amounts_in(text_array([f"1 {unit}"]), np.arange(1)) is not None


def _becomes_plain(shape: str, swaps: Swaps, decimal: str) -> bool:
    text = shape.replace("m9", "m2")
    for old, new in (*swaps, *decimal_swaps(decimal)):
        text = text.replace(old, new)
    # Digits of other scripts would have been taken for a unit.
    return plain_number(text) is not None and not any(c.isdecimal() for c in shape if c != "9")


def decimal_swaps(decimal: str) -> Swaps:
    return ((".", ""), (",", ".")) if decimal == "," else ()


@dataclass(frozen=True)
class Amount:
    """After the swaps, a cell is a sign and then terms: each a figure, and the text after it."""

    swaps: Swaps
    signs: dict[str, float]  # the texts before the first figure, such as `-$` or `<`
    sizes: dict[str, float]  # the texts after a figure
    terms: int  # at most
    short_clock: float | None  # the size of the first figure of 59:30, where that is not hours

    @property
    def is_converted(self) -> bool:
        return self.terms > 1 or set(self.sizes.values()) != {1}


def needs_terms(shapes: Sequence[str], units: Sizes) -> bool:
    """Whether it takes more than dropping a unit."""
    has_limit = any(re.search(r"[<>≤≥]|9\+", shape) for shape in shapes)
    return has_limit or HOURS in units or any(size != 1 for size in units.values())


def amount_of(shapes: Sequence[str], units: Sizes, decimal: str) -> tuple[Amount, str | None]:
    """How to read cells of these shapes, and a shape that cannot be read so."""
    powers = [(unit, unit.translate(_POWERS)) for unit in units if unit[-1] in "23"]
    spaces = {" ", *(mark for shape in shapes for mark in shape if mark.isspace())}
    marks = decimal_swaps(decimal) or ((",", ""),)
    swaps = (*powers, *((space, "") for space in sorted(spaces)), *marks)

    def swapped(text: str) -> str:
        return reduce(lambda text, swap: text.replace(*swap), swaps, text)

    known = {swapped(unit): size for unit, size in units.items() if unit != MINUTES}
    signs, sizes, terms, odd = {"": 1.0, "-": -1.0}, {"": 1.0} | known, 1, None
    for shape in shapes:
        text = reduce(lambda text, p: text.replace(f"{p[0][:-1]}9", p[1]), powers, shape)
        before, *afters = _ONE_FIGURE.split(re.sub("9+", "9", swapped(text)))
        found = [_size(after, known, is_iso=before.startswith("P")) for after in afters]
        if not afters or None in found or afters[-1].endswith("-") or (afters[1:] and not units):
            odd = odd or shape
            continue
        signs[before] = _sign(before)
        sizes |= {after: size for after, size in zip(afters, found, strict=True) if size}
        terms = max(terms, len(afters))
    # A new row may have one term more, or the plural of a unit.
    words = {text: size for text, size in sizes.items() if text[2:].isalpha() and text.islower()}
    twins = {t[:-1] if t.endswith("s") else f"{t}s": size for t, size in words.items()}
    terms += terms > 1 and HOURS not in units
    return Amount(swaps, signs, twins | sizes, terms, units.get(MINUTES)), odd


def _sign(before: str) -> float:
    if re.search("[-−–(]", before):
        return -1.0
    return 1.0 if "=" in before else LIMITS.get(before[:1], 1.0)


def _size(after: str, units: Sizes, *, is_iso: bool) -> float | None:
    if is_iso:
        # There M is months before the T, and minutes after it.
        return None if "months" in units else units.get(_ISO_UNITS.get(after.rstrip("T"), ""))
    if after.startswith(("e", "E")) and not after[1:].strip("+-"):
        return None
    starts = [unit for unit in units if after.lstrip(")+").startswith(unit)]
    # With none of the units, it is a currency, a bracket or a unit that converts into nothing.
    return units[max(starts, key=len)] if starts else 1.0


def _lookup(key: Term, values: Mapping[str, Term], *otherwise: Term) -> Formula:
    return call("lookup", key, *(each for pair in values.items() for each in pair), *otherwise)


def _split(text: Term, texts: Sequence[str], name: str) -> tuple[Formula, Formula]:
    """The run of these texts' characters with which `text` starts, and the rest."""
    characters = "".join(sorted({*"".join(texts)}))
    rest = named(f"after {name}", call("after", text, characters))
    return named(name, call("leading", text, characters)), rest


def amount_formula(amount: Amount) -> Formula:
    """Of the cell after the swaps. Text that is left over, or an unknown unit, gives a gap."""
    sign, rest = _split(CELL, list(amount.signs), "sign")
    parts: list[Formula] = []
    unit: Term = None
    size: Term = None
    for n in range(1, amount.terms + 1):
        start, last_unit, last_size = rest, unit, size
        figure, rest = _split(rest, [f"{DIGITS}."], f"figure {n}")
        unit, rest = _split(rest, [*amount.sizes, " "], f"unit {n}")
        if last_size is None:
            size = _lookup(unit, amount.sizes)
            if amount.short_clock:
                is_short = call("and", call("=", unit, HOURS), call("only", rest, f"{DIGITS}."))
                size = call("case", is_short, amount.short_clock, size)
        else:
            # A clock's figures, and inches after feet, have no unit of their own.
            shares = {HOURS: 60.0, FEET: 12.0}
            after = {u: call("/", last_size, n) for u, n in shares.items() if u in amount.sizes}
            size = _lookup(unit, {text: n for text, n in amount.sizes.items() if text})
            size = _lookup(last_unit, after, size) if after else size
            size, figure = (
                call("case", call("=", start, ""), 0.0, size),
                call("concat", "0", figure),
            )
        size = named(f"size {n}", size)
        parts.append(call("*", named(f"number {n}", call("number", figure)), size))
    total = call("*", named("factor", _lookup(sign, amount.signs)), reduce(add, parts))
    total = call("rounded", total, None) if amount.is_converted else total
    return call("case", call("=", rest, ""), total)


def clock_formula() -> Formula:
    """Hours since midnight, of a cell in lower case such as `22:30:05` or `1:15 p.m.`"""
    hours, rest = _split(CELL, [DIGITS], "hours")

    def sixtieths(start: int) -> Formula:
        return call("number", call("slice", rest, start, 2))

    hour, minute = named("hour", call("number", hours)), named("minute", sixtieths(2))
    second = named("second", call("case", call("like", rest, ":__:__%"), sixtieths(5), 0.0))
    letters = call("without", rest, ".")
    is_am, is_pm = (call("like", letters, f"%{half}%") for half in ("am", "pm"))
    of_twelve = call("lookup", hour, 12, 0.0, hour)
    hour = named("of 24", call("case", is_am, of_twelve, is_pm, of_twelve + 12, hour))
    is_time = call(
        "and",
        call("like", rest, ":__%"),
        *(call("between", figure, 0, most) for figure, most in ((hour, 24), (minute, 59))),
    )
    return call("case", is_time, call("/", hour * 3600 + minute * 60 + second, 3600.0))
