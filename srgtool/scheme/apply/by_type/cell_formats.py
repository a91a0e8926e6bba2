"""Takes note of how a column is written, and recalls it for a table that leaves it open."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from srgtool.scheme.cell_reading import MORE_SHAPES, MOST_SHAPES
from srgtool.scheme.model import Attribute
from srgtool.table import arrow
from srgtool.table.cells.dates import ISO_DATE, USUAL_ORDER
from srgtool.table.cells.numbers import PLAIN_NUMBER, USUAL_MARKS
from srgtool.table.cells.parsed import Parsed
from srgtool.table.names import PADDING, trim
from srgtool.table.tables import Column, Table

_NUMBER_SHAPE = ((r"[0-9]+", "9"),)
_DATE_SHAPE = (
    (r"[0-9]", "9"),
    (r"(:99[.,])9+", r"\19"),
    # Split in three, so that they outlast the next step.
    (r"(?i)(u)(t)(c)\b|(g)(m)(t)\b", "\\1\\4\x01\\2\\5\x01\\3\\6"),
    (r"\pL{3,}", "a"),
    ("\x01", ""),
)


def recall(table: Table, attributes: Iterable[Attribute]) -> None:
    for attribute in attributes:
        reading, name = attribute.reading, attribute.source or attribute.name
        if reading.decimal:
            table.settled[name, USUAL_MARKS] = reading.decimal + (reading.thousands or "")
        if reading.date_order:
            table.settled[name, USUAL_ORDER] = reading.date_order


def remembered(
    table: Table, column: Column, attribute: Attribute, parsed: Parsed | None
) -> Attribute:
    """The attribute with the way in which `column` is written. `parsed` is None for categories."""
    reading = replace(attribute.reading, padding=_padding(table, column))
    if parsed is not None:
        reading = replace(reading, shapes=_shapes(column, parsed, attribute.is_date))
        if parsed.marks:
            reading = replace(reading, decimal=parsed.marks[0], thousands=parsed.marks[1:] or None)
        reading = replace(reading, date_order=parsed.date_order or reading.date_order)
    return attribute if reading == attribute.reading else replace(attribute, reading=reading)


def _shapes(column: Column, parsed: Parsed, dates: bool) -> tuple[str, ...]:
    texts = arrow.text_array(column.cells)
    odd = ~np.isnan(parsed.values)
    if not dates:
        odd &= ~arrow.to_mask(arrow.call("ascii_is_decimal", texts))
    if not odd.any():
        return ()
    plain = ISO_DATE if dates else r"^[-+]?\d+$" if parsed.marks[:1] == "," else PLAIN_NUMBER
    texts = arrow.take(texts, odd & ~arrow.matches(texts, plain))
    for pattern, replacement in _DATE_SHAPE if dates else _NUMBER_SHAPE:
        texts = arrow.distinct(arrow.substitute(texts, pattern, replacement))[0]
    shapes = sorted(texts.to_pylist())
    return (*shapes[:MOST_SHAPES], MORE_SHAPES) if shapes[MOST_SHAPES:] else tuple(shapes)


def _padding(table: Table, column: Column) -> str:
    # A column that was given the scheme's name is a copy with the same codes.
    raw = next((raw for own, raw in table.originals.items() if own.codes is column.codes), None)
    if raw is None:
        return ""
    texts = arrow.text_array(raw.cells)
    spaced, bare = (arrow.lengths_of(arrow.strip(texts, ends)) for ends in (" ", PADDING))
    found: set[str] = set()
    for cell in arrow.take(texts, spaced != bare).to_pylist():
        found.update(cell.replace(trim(cell), "", 1))
    return "".join(sorted(found - {" "}))
