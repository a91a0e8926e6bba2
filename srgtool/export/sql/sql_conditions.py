"""Tests as SQL conditions, in a shape that parsers with small stacks accept."""

import re

from srgtool.export.cell_tests import (
    Among,
    Contains,
    Gap,
    Joined,
    Limit,
    Test,
    comparable_date,
    comparable_seconds,
    moment_of,
    negation,
)
from srgtool.export.program import Derivation, Question
from srgtool.export.raw_columns.fields import DateField, NumberField
from srgtool.export.sql.sql_cells import SqlCells
from srgtool.export.sql.sql_dialects import number_literal
from srgtool.scheme.derived.expressions import NO, YES
from srgtool.scheme.numerals import date_text

# SQLite allows 1,000 operators in a chain, and its parser holds about 30 open brackets.
_LONGEST_CHAIN = 50
_DEEPEST = 4
_PLAIN_ID = re.compile(r"[\w.-]+")


def remark(rule_id: str) -> str:
    return f" /* {rule_id} */" if _PLAIN_ID.fullmatch(rule_id) else ""


def chained(parts: list[str], joint: str) -> str:
    """`parts` joined, in bracketed groups if they are many."""
    while len(parts) > _LONGEST_CHAIN:
        starts = range(0, len(parts), _LONGEST_CHAIN)
        parts = [f"({joint.join(parts[start : start + _LONGEST_CHAIN])})" for start in starts]
    return joint.join(parts)


def condition(test: Test, cells: SqlCells, indent: str | None = None) -> str:
    """With `indent`, each part of the outermost AND or OR gets a line."""
    if isinstance(test, Joined):
        if not test.parts:
            return "1 = 1" if test.word == "and" else "1 = 0"
        if _depth(test) > _DEEPEST:
            return _flattened(test, cells)
        parts, word = [condition(part, cells) for part in test.parts], test.word.upper()
        if indent is None:
            return f"({chained(parts, f' {word} ')})"
        return chained(parts, f"\n{indent}{word:>4} ")
    if isinstance(test, Among):
        return _among(test, cells)
    if isinstance(test, Contains):
        if not test.field.separator:
            text = cells.has_word(test.field, test.text)
        else:
            answers, part = cells.answers(test.field), cells.dialect.constant(test.text)
            text = cells.dialect.contains.format(text=answers, part=part)
        return f"NOT ({text})" if test.negated else text
    if isinstance(test, Gap):
        return f"{_value(test.field, cells)} IS {'NOT ' if test.negated else ''}NULL"
    if test.or_gap:
        # T-SQL has no boolean values, so COALESCE cannot take a condition.
        return f"CASE WHEN {condition(negation(test), cells)} THEN 0 ELSE 1 END = 1"
    return _limit(test, cells)


def derived(column: str, derivation: Derivation, cells: SqlCells) -> str:
    if isinstance(derivation, Question):
        unknown, holds = (
            condition(t, cells) for t in (negation(derivation.is_known), derivation.holds)
        )
        sql = f"CASE WHEN {unknown} THEN NULL WHEN {holds} THEN '{YES}' ELSE '{NO}' END"
    else:
        sql = cells.formula(derivation, column)
    return cells.named(column, sql) if cells.steps else f"({sql})"


def _depth(test: Test) -> int:
    return 1 + max(map(_depth, test.parts), default=0) if isinstance(test, Joined) else 0


def _size(test: Test) -> int:
    return sum(map(_size, test.parts)) if isinstance(test, Joined) else 1


def _flattened(test: Test, cells: SqlCells) -> str:
    """`a AND (b OR (c AND d))` as one CASE, which settles the smaller parts of each level first."""
    branches = []
    while isinstance(test, Joined) and test.parts:
        *smaller, largest = sorted(test.parts, key=_size)
        if test.word == "or":
            branches += [f"WHEN {condition(part, cells)} THEN 1" for part in smaller]
        else:
            branches += [f"WHEN {condition(negation(part), cells)} THEN 0" for part in smaller]
        test = largest
    return f"CASE {' '.join(branches)} WHEN {condition(test, cells)} THEN 1 ELSE 0 END = 1"


def _among(test: Among, cells: SqlCells) -> str:
    if_null = (cells.nulls.get(test.field.name, "") in test.texts) != test.negated
    value = cells.text(test.field, test.texts, if_null=if_null)
    texts = [cells.dialect.constant(text) for text in test.texts]
    if len(texts) == 1:
        return f"{value} {'<>' if test.negated else '='} {texts[0]}"
    return f"{value} {'NOT IN' if test.negated else 'IN'} ({', '.join(texts)})"


def _value(field: NumberField | DateField, cells: SqlCells) -> str:
    return cells.date(field) if isinstance(field, DateField) else cells.number(field)


def _limit(test: Limit, cells: SqlCells) -> str:
    field = test.field
    if isinstance(field, NumberField) or field.part:
        bound = number_literal(test.number)
    elif cells.is_text_moment(field):
        bound = (
            f"'{moment_of(test).isoformat(' ') if cells.dialect.utc else comparable_date(test)}'"
        )
    else:
        bound = f"{number_literal(comparable_seconds(test))} /* {date_text(test.number)} */"
    return f"{_value(field, cells)} {test.op} {bound}"
