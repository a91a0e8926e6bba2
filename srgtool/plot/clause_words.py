"""A condition in few words, for labels: the one place in a plot that knows each kind of clause.

Twin of web/cases/clause_kinds.js.
"""

from typing import assert_never

from srgtool.plot.layout.labels import number_text
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Arc,
    Bound,
    CaseClause,
    Clause,
    Condition,
    Has,
    In,
    Missing,
    Not,
)
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Attribute

MISSING_LABEL = "(missing)"
_SIGNS = {"<": "<", "<=": "≤", ">": ">", ">=": "≥"}


def word_of(clause: Clause) -> str | None:
    """The word or answer that it tests for. Each has an axis of its own."""
    return clause.value if isinstance(clause, Has) else None


def axis_name(attribute: str, word: str | None) -> str:
    return attribute if word is None else f"{attribute}: {word}"


def axis_tested(clause: Clause) -> str:
    return axis_name(clause.attribute, word_of(clause))


def number_words(attribute: Attribute, number: float | str) -> str:
    """In the attribute's own unit, or by the name of a point on its cycle."""
    if isinstance(number, str):
        return number
    name = attribute.point_name(number) if attribute.period else None
    return name or (attribute.spell(number) if attribute.reading.units else number_text(number))


def _words(clause: Condition, cases: Cases) -> tuple[list[str], str]:
    """The values that it names, whether it admits or excludes them, and the whole test."""
    assert isinstance(clause, CaseClause), "two-case rules are not drawn"
    attribute = cases.columns[clause.attribute].attribute
    match clause:
        case In(values=[value]):
            return [value], f"{'≠' if clause.negated else '='} {value}"
        case In():
            listed = ", ".join(clause.values)
            return list(clause.values), f"{'not in' if clause.negated else 'in'} {{{listed}}}"
        case Has():
            return [f"has {clause.value}"], f"{'lacks' if clause.negated else 'has'} {clause.value}"
        case Bound():
            bound = f"{_SIGNS[clause.op]} {number_words(attribute, clause.value)}"
            return [bound], bound
        case Arc():
            ends = " to ".join(number_words(attribute, end) for end in (clause.start, clause.end))
            return [ends], f"from {ends}"
        case Missing():
            return [MISSING_LABEL], "is present" if clause.negated else "is missing"
        case _:
            assert_never(clause)


def value_words(test: Condition, cases: Cases) -> list[str]:
    """The values that a test on one attribute names. Two bounds are one range."""
    if isinstance(test, All):
        return [" and ".join(word for part in test.parts for word in value_words(part, cases))]
    return _words(test, cases)[0]


def condition_words(condition: Condition, cases: Cases, nested: bool = False) -> str:
    if isinstance(condition, Not):
        return f"NOT ({condition_words(condition.part, cases)})"
    if isinstance(condition, All | AnyOf):
        word, empty = (" AND ", "always") if isinstance(condition, All) else (" OR ", "never")
        several = len(condition.parts) > 1
        text = word.join(
            condition_words(part, cases, several or nested) for part in condition.parts
        )
        return f"({text})" if nested and several else text or empty
    # A reader would count the gaps among "any other value", but they match no such clause.
    excludes = isinstance(condition, CaseClause) and condition.can_hide_gaps
    gapped = excludes and cases.columns[condition.attribute].missing.any()
    return (
        f"{condition.attribute} {_words(condition, cases)[1]}{' (and is present)' * bool(gapped)}"
    )
