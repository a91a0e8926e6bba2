"""Tells a table of codes from a table of plain values.

`encode` writes codes under a typed header, but people also type headers over plain values.
"""

from collections.abc import Mapping

from srgtool.errors import listed
from srgtool.notes import warn
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.measurement import CATEGORICAL
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import plain_number
from srgtool.table.tables import Column, Table

_SETTLED = ("", "holds codes")


def _hits(column: Column, attribute: Attribute) -> tuple[int, int]:
    """How many of the column's cells are codes, and how many are values."""
    return (
        sum(map(attribute.code_positions.__contains__, column.cells)),
        sum(map(attribute.cell_positions.__contains__, column.cells)),
    )


def coded_columns(table: Table, columns: Mapping[str, Column], scheme: Scheme) -> set[str]:
    """The names of the columns whose cells are the scheme's codes."""
    coded = set()
    typed: dict[str, tuple[Column, Attribute]] = {}
    bare: dict[str, tuple[Column, Attribute]] = {}
    for attribute in scheme.attributes:
        column = columns.get(attribute.name)
        if column is None or attribute.measured not in CATEGORICAL:
            continue
        if attribute.bins is not None:
            if column.declared == "ordinal":
                coded.add(attribute.name)
        elif attribute.values and column.declared in (None, *CATEGORICAL):
            (typed if column.declared else bare)[attribute.name] = (column, attribute)
    leads = {name: codes - values for name in typed for codes, values in [_hits(*typed[name])]}
    # Where cells and codes are both 1, 2, 3, the rest of the table decides.
    if lead := sum((lead > 0) - (lead < 0) for lead in leads.values()):
        table.settled.setdefault(_SETTLED, "yes" if lead > 0 else "no")
    by_default = table.settled.get(_SETTLED) != "no"
    coded.update(name for name, lead in leads.items() if lead > 0 or (lead == 0 and by_default))
    if not typed and _only_codes(list(bare.values())):
        text = f"{table.source} holds the scheme's codes, not its values, and is read as coded."
        say_once(table, "", "bare codes", text, warn)
        coded.update(bare)
    return coded


def _only_codes(pairs: list[tuple[Column, Attribute]]) -> bool:
    """Whether a table without types in its header can only be a coded one."""
    foreign = 0
    for column, attribute in pairs:
        if not all(not cell or cell in attribute.code_positions for cell in column.cells):
            return False
        codes, values = _hits(column, attribute)
        # In a flag, 1 is true, whichever level has that code.
        as_flag = attribute.flag_levels and set(column.cells) <= {"", "1"}
        foreign += codes > 0 and values == 0 and not as_flag
    return foreign >= 2


def note_nameless_codes(
    table: Table, columns: Mapping[str, Column], scheme: Scheme, learnt: Mapping[str, Attribute]
) -> None:
    """A scheme that leaves values unlisted cannot say which of them `encode` gave which code."""
    names = []
    for given in scheme.attributes:
        column = columns.get(given.name)
        if column and column.declared in CATEGORICAL and (given.partial or not given.values):
            added = learnt[given.name].values[len(given.values) :]
            if added and all(value.cell.isdecimal() for value in added):
                names.append(given.name)
    if names:
        text = (
            f"The scheme does not name the codes of {listed(names, 3)}, so rules on them apply "
            "only to tables coded alike. `encode --save-scheme` writes a scheme that does."
        )
        say_once(table, "", "nameless", text, warn)


def holds_quantities(column: Column, attribute: Attribute) -> bool:
    """Whether a method such as `mean` has put numbers in place of the attribute's values."""
    if not column.declared or not attribute.values or attribute.measured not in CATEGORICAL:
        return False
    if attribute.bins is not None or not any("." in cell for cell in column.cells):
        return False
    if column.declared == attribute.type and attribute.fitted is None:
        return False
    if any(cell in attribute.cell_positions for cell in column.cells):
        return False
    return all(not cell or plain_number(cell) is not None for cell in column.cells) and not all(
        not cell or cell in attribute.code_positions for cell in column.cells
    )
