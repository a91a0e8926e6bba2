"""Finds a place in an ordinal attribute for a step of its scale that it does not list."""

from collections.abc import Collection
from dataclasses import replace

from srgtool.errors import listed, quoted
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.infer.guess import cell_counts
from srgtool.scheme.infer.ordered_values import known_order
from srgtool.scheme.infer.scales import LONGEST_SCALE
from srgtool.scheme.model import Attribute, Value
from srgtool.scheme.numerals import number_text, plain_number
from srgtool.table.tables import Column, Table


def with_further_steps(
    table: Table, column: Column, attribute: Attribute, markers: Collection[str]
) -> Attribute:
    """`Strongly agree` lies above `Agree`, even if no training row had it."""
    if not attribute.open_scale or len(attribute.levels) < 2:
        return attribute
    if len(column.cells) > LONGEST_SCALE:
        return attribute
    placed = []
    for cell, count in sorted(zip(column.cells, cell_counts(column).tolist(), strict=True)):
        is_new = count and cell not in markers and attribute.resolve(cell) is None
        if is_new and (position := _position(attribute, cell)) is not None:
            attribute = _with_step(attribute, cell, position)
            placed.append(cell)
    if placed:
        text = f"Gave {listed(placed)} a place in the order of {quoted(attribute.name)}."
        say_once(table, attribute.name, "steps", text)
    return attribute


def _position(attribute: Attribute, cell: str) -> int | None:
    """Only if the attribute's own order is that of the scale, one way or the other."""
    order = known_order([*attribute.levels, cell], attribute.name) or []
    for steps in (order, order[::-1]):
        if tuple(step for step in steps if step != cell) == attribute.levels:
            # 2.0 beside 2 is another spelling, and no step.
            same = plain_number(cell) is not None and plain_number(cell) in map(
                plain_number, attribute.levels
            )
            return None if same else steps.index(cell)
    return None


def _with_step(attribute: Attribute, cell: str, position: int) -> Attribute:
    """Its code lies between those of its neighbours, which keep theirs."""
    codes = [plain_number(code) or 0.0 for code in attribute.code_positions]
    codes = [codes[0] - 1, *codes, codes[-1] + 1]
    step = Value(cell, cell, number_text((codes[position] + codes[position + 1]) / 2))
    ranks: dict[str, float] = {**attribute.level_positions, cell: position - 0.5}
    values = sorted((*attribute.values, step), key=lambda value: ranks[value.name])
    return replace(attribute, values=tuple(values))
