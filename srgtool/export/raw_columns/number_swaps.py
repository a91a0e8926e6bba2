"""Replacements that turn cells such as `$4,750` and `60 months` into plain numbers."""

import re
from collections.abc import Sequence

import numpy as np

from srgtool.scheme.numerals import plain_number
from srgtool.table.arrow import text_array
from srgtool.table.cells.amounts import amounts_in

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
