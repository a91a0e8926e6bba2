"""What a condition means: the cases that it matches."""

import operator

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.rules.conditions import All, AnyOf, Arc, Bound, Clause, Condition, In, Missing, Not
from srgtool.scheme.cases import Cases, Categories, Mask, Numbers, TypedColumn
from srgtool.scheme.measurement import ORDERED, Measurement

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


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
    return clause_matches(condition, cases.columns[condition.attribute])


def clause_matches(clause: Clause, column: TypedColumn) -> Mask:
    """On a missing cell only `missing` is true."""
    attribute = column.attribute
    if isinstance(clause, Missing):
        return column.missing ^ clause.negated
    if isinstance(column, Categories):
        if isinstance(clause, In):
            wanted = {n for value in clause.values for n in attribute.similar.get(value, (value,))}
            verdicts = [(level in wanted) != clause.negated for level in column.levels]
            return np.array([*verdicts, False])[column.codes]
        if isinstance(clause, Bound) and attribute.measured in ORDERED:
            ranks = np.arange(len(column.levels) + 1)
            rank = attribute.levels.index(str(clause.value))
            known = ranks < len(attribute.levels)
            return (COMPARISONS[clause.op](ranks, rank) & known)[column.codes]
    if isinstance(column, Numbers):
        if isinstance(clause, Bound) and attribute.measured in ORDERED:
            return COMPARISONS[clause.op](column.values, attribute.to_number(clause.value))
        if isinstance(clause, Arc) and attribute.measured is Measurement.CYCLICAL:
            period = attribute.period or np.inf
            values, start, end = column.values % period, clause.start % period, clause.end % period
            after, before = values >= start, values <= end
            return after & before if start <= end else after | before
    raise InputError(f"{quoted(attribute.name)} is {attribute.measured}, which forbids this test.")
