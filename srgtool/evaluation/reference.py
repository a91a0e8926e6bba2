"""The labelled cases that two-case rules compare each case with."""

import numpy as np

from srgtool.notes import muted, note, warn
from srgtool.rules.binding import bind
from srgtool.rules.conditions import is_two_case
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.cases import Cases
from srgtool.table.model import Column, Table


def reference_cases(
    rules: RuleSet, table: Table, cases: Cases, reference: Table | None
) -> Cases | None:
    """`reference`, typed like `cases`, which come from `table`.

    If the two tables are the same, it is `cases` itself, so that no row is its own reference.
    """
    if reference is None:
        return None
    if not any(is_two_case(rule.when) for rule in rules.rules):
        warn("No rule compares a case with a reference case, so --reference has no effect.")
        return None
    if cases.target is not None and _same_table(table, reference):
        note("The table is its own reference, so each row is compared with the others.")
        return cases
    with muted():
        return bind(rules, reference, cases.scheme)[1]


def _same_table(one: Table, other: Table) -> bool:
    """By content, since the same rows may come as a file, a copy or a pipe."""
    others = {column.name: column for column in other.columns}
    return (
        one.rows == other.rows
        and others.keys() == {column.name for column in one.columns}
        and all(_same_cells(column, others[column.name]) for column in one.columns)
    )


def _same_cells(one: Column, other: Column) -> bool:
    positions = {cell: position for position, cell in enumerate(other.cells)}
    translated = np.array([positions.get(cell, -1) for cell in one.cells], dtype=np.intp)
    return np.array_equal(translated[one.codes], other.codes)
