"""What a condition means: the cases that it matches."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from srgtool.errors import InputError, UsageError, quoted
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Arc,
    Bound,
    Clause,
    Compare,
    Condition,
    Has,
    In,
    Missing,
    Not,
    OfReference,
)
from srgtool.scheme.cases import MISSING, Cases, Categories, Mask, Numbers, TypedColumn
from srgtool.scheme.measurement import ORDERED, Measurement

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "=": operator.eq, "!=": operator.ne,
}  # fmt: skip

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


def matches(condition: Condition, cases: Cases) -> Mask:
    if isinstance(condition, All):
        mask = np.ones(cases.rows, dtype=bool)
        for part in condition.parts:
            mask &= matches(part, cases)
        return mask
    if isinstance(condition, AnyOf):
        mask = np.zeros(cases.rows, dtype=bool)
        for part in condition.parts:
            mask |= matches(part, cases)
        return mask
    if isinstance(condition, Not):
        return ~matches(condition.part, cases)
    if condition.attribute not in cases.columns:
        raise InputError(f"{cases.source} has no attribute {quoted(condition.attribute)}.")
    return clause_matches(condition, cases.columns[condition.attribute])


def clause_matches(clause: Clause, column: TypedColumn) -> Mask:
    """On a missing cell only `missing` is true."""
    attribute = column.attribute
    if isinstance(clause, Missing):
        return column.missing ^ clause.negated
    if isinstance(clause, Compare | OfReference):
        raise UsageError(
            f"A rule compares {quoted(attribute.name)} with a reference case.",
            "Only eval and predict apply two-case rules, with --reference TABLE.",
        )
    if isinstance(column, Categories):
        if isinstance(clause, In):
            return _among(clause, column)
        if isinstance(clause, Has) and attribute.separator:
            held = column.has(clause.value)
            return ~(held | column.missing) if clause.negated else held
        if isinstance(clause, Bound) and attribute.measured in ORDERED:
            return _ranked(clause, column)
    if isinstance(column, Numbers):
        if isinstance(clause, Bound) and attribute.measured in ORDERED:
            return COMPARISONS[clause.op](column.values, attribute.to_number(clause.value))
        if isinstance(clause, Arc) and attribute.measured is Measurement.CYCLICAL:
            period = attribute.period or np.inf
            values, start, end = column.values % period, clause.start % period, clause.end % period
            after, before = values >= start, values <= end
            return after & before if start <= end else after | before
    raise InputError(f"{quoted(attribute.name)} is {attribute.measured}, which forbids this test.")


def _among(clause: In, column: Categories) -> Mask:
    positions, similar = positions_of(column.levels), column.attribute.similar
    names = (name for value in clause.values for name in similar.get(value, (value,)))
    wanted = [positions[name] for name in names if name in positions]
    if clause.negated:
        wanted.append(MISSING)
    if 0 < len(wanted) <= _FEW_VALUES:
        mask = column.codes == wanted[0]
        for code in wanted[1:]:
            mask |= column.codes == code
    else:
        listed = np.zeros(len(column.levels) + 1, dtype=bool)  # MISSING picks the last place
        listed[wanted] = True
        mask = listed[column.codes]
    return ~mask if clause.negated else mask


def _ranked(clause: Bound, column: Categories) -> Mask:
    """A value that the attribute does not know has no rank, so it meets no bound."""
    attribute, codes = column.attribute, column.codes
    rank = positions_of(attribute.levels).get(str(clause.value))
    if rank is None:
        raise InputError(f"{quoted(attribute.name)} has no value {quoted(str(clause.value))}.")
    known = codes != MISSING if clause.op in ("<", "<=") else codes < len(attribute.levels)
    return COMPARISONS[clause.op](codes, rank) & known
