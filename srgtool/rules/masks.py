"""What a condition means: the cases that it matches."""

import numpy as np

from srgtool.errors import InputError, UsageError, quoted
from srgtool.rules.conditions import All, AnyOf, CaseClause, Clause, Condition, Not
from srgtool.scheme.cases import Cases, Mask, TypedColumn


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
    attribute = column.attribute
    if not isinstance(clause, CaseClause):
        raise UsageError(
            f"A rule compares {quoted(attribute.name)} with a reference case.",
            "Only eval and predict apply two-case rules, with --reference TABLE.",
        )
    if (mask := clause.mask(column)) is None:
        raise InputError(
            f"{quoted(attribute.name)} is {attribute.measured}, which forbids this test."
        )
    return mask
