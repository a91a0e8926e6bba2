"""Conditions in plain words: `age is over 30 and at most 50`."""

from collections.abc import Sequence
from typing import assert_never

from srgtool.report.document import Text, name, series, text, value
from srgtool.rules.conditions import (
    COMPARISONS,
    All,
    AnyOf,
    Arc,
    Bound,
    CaseClause,
    Clause,
    Compare,
    Condition,
    Has,
    In,
    Missing,
    Not,
    OfReference,
    bounds_together,
    conjunction,
)
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import CLOCK, Attribute, Scheme
from srgtool.scheme.numerals import number_text, tidy

_MOST_LISTED = 4
_SIZES = {"<": "under", "<=": "at most", ">": "over", ">=": "at least"}
_DATES = {"<": "before", "<=": "on or before", ">": "after", ">=": "on or after"}
_RANKS = {"<": "below", "<=": "at most", ">": "above", ">=": "at least"}
_BESIDE_REFERENCE = _RANKS | {"=": "the same as", "!=": "not the same as"}


def steps_of(condition: Condition, scheme: Scheme | None) -> list[Condition]:
    """The tests that a case must all pass. The bounds on one attribute are one test."""
    steps: list[list[Condition]] = []
    for part in conjunction([bounds_together(condition, scheme)]).parts:
        last = steps[-1][0] if steps else None
        if isinstance(part, Bound) and isinstance(last, Bound) and last.attribute == part.attribute:
            steps[-1].append(part)
        else:
            steps.append([part])
    return [step[0] if len(step) == 1 else All(tuple(step)) for step in steps]


def sentence(condition: Condition, scheme: Scheme | None, nested: bool = False) -> Text:
    if isinstance(condition, Not):
        return text("not (", sentence(condition.part, scheme), ")")
    if not isinstance(condition, All | AnyOf):
        return text(name(condition.attribute), " ", _test(condition, scheme))
    both = isinstance(condition, All)
    parts = steps_of(condition, scheme) if both else list(condition.parts)
    if not parts:
        return text("always" if both else "never")
    if len(parts) > 1:
        # With commas alone, a list of values would run into the next test.
        joint = " and " if both else " or "
        words = text(*(piece for p in parts for piece in (joint, sentence(p, scheme, True))))[1:]
        return text("(", words, ")") if nested else words
    (only,) = parts
    if not (isinstance(only, All) and only.parts and all(isinstance(p, Bound) for p in only.parts)):
        return sentence(only, scheme, nested)
    bounds = [part for part in only.parts if isinstance(part, Bound)]
    return text(name(bounds[0].attribute), " is ", _bounds(bounds, scheme))


def place(number: float | str, attribute: Attribute | None) -> Text:
    """A value of an ordered attribute, to its last digit, with its unit."""
    if isinstance(number, str):
        return value(number)
    digits = f"{tidy(number):,}" if abs(number) >= 10_000 else number_text(number)
    unit = attribute.unit if attribute and attribute.unit != CLOCK else None
    return value(f"{digits}{' ' * (unit != '%')}{unit}" if unit else digits)


def _bounds(bounds: Sequence[Bound], scheme: Scheme | None) -> Text:
    """On ordered names, by the names that pass: a reader may not know that grade G is below F."""
    attribute = scheme.find(bounds[0].attribute) if scheme else None
    ranks = (
        attribute.level_positions if attribute and attribute.measured is Measurement.ORDINAL else {}
    )
    passing = list(ranks)
    for bound in bounds:
        limit = ranks.get(bound.value) if isinstance(bound.value, str) else None
        passing = [
            n for n in passing if limit is not None and COMPARISONS[bound.op](ranks[n], limit)
        ]
    if len(passing) > _MOST_LISTED:
        return text("any from ", value(passing[0]), " to ", value(passing[-1]))
    return series(map(value, passing), " or ") or series(_bound(b, attribute) for b in bounds)


def _bound(bound: Bound, attribute: Attribute | None) -> Text:
    words = _RANKS if isinstance(bound.value, str) else _SIZES
    if attribute and attribute.is_date and not attribute.bins:
        words = _DATES
    return text(words[bound.op], " ", place(bound.value, attribute))


def _test(clause: Clause, scheme: Scheme | None) -> Text:
    attribute = scheme.find(clause.attribute) if scheme else None
    filled = "is filled in and " * (isinstance(clause, CaseClause) and clause.over_gaps)
    match clause:
        case In(_, values, negated):
            if not negated:
                return text("is ", series(map(value, values), " or "))
            start = "is neither " if len(values) > 1 else "is not "
            return text(filled, start, series(map(value, values), " nor "))
        case Has(_, answer, negated):
            verb = "does not include " if negated else "includes "
            worded = attribute is not None and attribute.is_free_text
            return text(filled, verb, "the word " * worded, value(answer))
        case Bound():
            return text("is ", _bounds([clause], scheme))
        case Arc(_, start, end, names):
            first, last = names or [
                (attribute and attribute.point_name(n)) or n for n in (start, end)
            ]
            if start == end:
                return text("is ", place(first, attribute))
            through = " round to " if start > end else " to "
            return text("is from ", place(first, attribute), through, place(last, attribute))
        case Missing(_, negated):
            return text("is filled in" if negated else "is missing")
        case Compare(_, op):
            return text(f"is {_BESIDE_REFERENCE[op]} that of a reference case")
        case OfReference(own):
            return text("of the reference case ", _test(own, scheme))
        case _:
            assert_never(clause)
