"""The rows of a column that have one of some values, or lie beyond one."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.scheme.cases import MISSING, Categories, Mask, Numbers, TypedColumn

# Up to this many values, comparing the codes with each is quicker than looking every row up.
_FEW_VALUES = 4
_INDEXES_KEPT = 256
# Keyed by identity, since hashing 100,000 levels costs as much as searching them.
# An entry holds its tuple, so that the identity cannot pass to another.
_indexes: dict[int, tuple[tuple[str, ...], dict[str, int]]] = {}


def positions_of(levels: tuple[str, ...]) -> dict[str, int]:
    """Each level's position."""
    entry = _indexes.get(id(levels))
    if entry is None:
        if len(_indexes) >= _INDEXES_KEPT:
            _indexes.clear()
        entry = _indexes[id(levels)] = levels, dict(zip(levels, range(len(levels)), strict=True))
    return entry[1]


def among(column: TypedColumn, values: Iterable[str], negated: bool) -> Mask | None:
    """Of a column of numbers, only the special codes can be listed."""
    if isinstance(column, Numbers):
        if not column.attribute.special:
            return None
        mask = np.logical_or.reduce([column.is_code(value) for value in values])
        return ~(mask | column.missing) if negated else mask
    positions, similar = positions_of(column.levels), column.attribute.similar
    names = (name for value in values for name in similar.get(value, (value,)))
    wanted = [positions[name] for name in names if name in positions]
    if negated:
        wanted.append(MISSING)
    if 0 < len(wanted) <= _FEW_VALUES:
        mask = column.codes == wanted[0]
        for code in wanted[1:]:
            mask |= column.codes == code
    else:
        listed = np.zeros(len(column.levels) + 1, dtype=bool)  # MISSING picks the last place
        listed[wanted] = True
        mask = listed[column.codes]
    return ~mask if negated else mask


def ranked(column: Categories, compare: Callable[[Any, Any], Any], level: str, above: bool) -> Mask:
    """A value that the attribute does not know has no rank, so it meets no bound."""
    attribute, codes = column.attribute, column.codes
    rank = positions_of(attribute.levels).get(level)
    if rank is None:
        raise InputError(f"{quoted(attribute.name)} has no value {quoted(level)}.")
    known = codes < len(attribute.levels) if above else codes != MISSING
    return compare(codes, rank) & known
