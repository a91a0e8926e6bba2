"""A conjunctive rule as a hyperblock: one side for each attribute that it tests."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress

import numpy as np

from srgtool.rules.binding.implied_types import with_types
from srgtool.rules.conditions import (
    All,
    AnyOf,
    CaseClause,
    Condition,
    Has,
    Not,
    attributes_of,
    clauses_of,
    is_two_case,
)
from srgtool.rules.formats.condition_text import condition_text
from srgtool.rules.formats.text_form import rule_remark, width
from srgtool.rules.formats.words import bound_text, point_word, word
from srgtool.rules.kinds import AnyModel, AnyRule, rules_of
from srgtool.rules.masks import matches
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.cases import MISSING, Cases, Categories, Mask, Numbers, TypedColumn
from srgtool.scheme.measurement import WORDED, Measurement
from srgtool.scheme.model import CLOCK, Attribute, Scheme
from srgtool.scheme.numerals import number_text

_EMPTY = "no value"
_ANY = "any value"


@dataclass(frozen=True)
class Side:
    attribute: Attribute
    extent: str  # `(30, 45]`, `C to A` or `{doctor, teacher}`
    remark: str = ""


def box_of(condition: Condition, scheme: Scheme) -> list[Side] | None:
    """None if the condition is not one hyperblock."""
    parts: dict[str, list[Condition]] = defaultdict(list)
    for part in _factors(condition):
        names = attributes_of(part)
        if len(names) != 1 or is_two_case(part):
            return None
        parts[names[0]].append(part)
    sides = []
    for name, tests in parts.items():
        attribute = scheme.find(name)
        side = _side(All(tuple(tests)), attribute) if attribute else None
        if side is None:
            return None
        sides.append(side)
    return sides


def _factors(condition: Condition) -> Iterator[Condition]:
    """The conditions of which this is the conjunction."""
    match condition:
        case All(parts) | AnyOf((_,) as parts):
            for part in parts:
                yield from _factors(part)
        case Not(AnyOf(parts) | All((_,) as parts)):
            for part in parts:
                yield from _factors(Not(part))
        case Not(Not(part)):
            yield from _factors(part)
        case _:
            yield condition


def _probe(condition: Condition, column: TypedColumn, rows: int) -> Mask:
    """A side is found by trying sample values, so that it means just what the rule does."""
    return matches(condition, Cases(Scheme(), {column.attribute.name: column}, rows))


def _side(condition: Condition, attribute: Attribute) -> Side | None:
    if any(isinstance(clause, Has) for clause in clauses_of(condition)):
        return _answers_side(condition, attribute)
    if attribute.measured in WORDED:
        count = len(attribute.levels)
        codes = np.append(np.arange(count + 1), MISSING)
        held = _probe(condition, Categories(attribute, (*attribute.levels, "\0"), codes), count + 2)
        side: Side | None = Side(attribute, _levels_text(attribute, held[:count], held[count]))
        gap = held[-1]
    else:
        side = _numeric_side(condition, attribute)
        written = np.array([*attribute.special, np.nan])
        *coded, gap = _probe(condition, Numbers.of(attribute, written), len(written))
        if side and (listed := ", ".join(map(number_text, compress(attribute.special, coded)))):
            amounts = "" if side.extent == _EMPTY else f"{side.extent}, or "
            side = Side(attribute, f"{amounts}the codes {{{listed}}}", side.remark)
    if side and gap:
        extent = "missing" if side.extent == _EMPTY else f"{side.extent}, or missing"
        return Side(attribute, extent, side.remark)
    if side and any(isinstance(c, CaseClause) and c.over_gaps for c in clauses_of(condition)):
        return Side(attribute, side.extent, "not missing")
    return side


def _answers_side(condition: Condition, attribute: Attribute) -> Side | None:
    """Each answer is a dimension of its own, with two values."""
    tests = [part for part in _factors(condition) if isinstance(part, Has)]
    if len(tests) < len(list(_factors(condition))):
        return None
    extent = ", ".join(" ".join(test.words(attribute)) for test in tests)
    return Side(attribute, extent, "not missing" if all(t.over_gaps for t in tests) else "")


def _levels_text(attribute: Attribute, held: Mask, unseen: bool) -> str:
    names = np.array([word(level) for level in attribute.levels], dtype=object)
    inside = np.flatnonzero(held)
    if unseen and held.all():
        return _ANY
    if attribute.measured is Measurement.ORDINAL and 1 < len(inside) == np.ptp(inside) + 1:
        return f"{names[inside[0]]} to {names[inside[-1]]}"
    if unseen:
        return f"{_ANY} but {{{', '.join(names[~held])}}}"
    return f"{{{', '.join(names[held])}}}" if len(inside) else _EMPTY


def _numeric_side(condition: Condition, attribute: Attribute) -> Side | None:
    tests = (clause for clause in clauses_of(condition) if isinstance(clause, CaseClause))
    cuts = (cut for clause in tests for cut, _ in clause.cuts(attribute))
    period = attribute.period
    ends = {cut % period if period else cut: attribute.to_bound(cut) for cut in cuts}
    points = np.array(sorted(ends))
    # Odd samples are the ends themselves, and even ones stand for the stretches between them.
    samples = np.zeros(2 * len(points) + 1)
    samples[1::2], samples[2::2] = points, np.nextafter(points, np.inf)
    samples[0] = -np.inf if len(points) and not attribute.period else samples[-1]
    held = _probe(condition, Numbers(attribute, samples), len(samples))
    if held.all() or not held.any():
        return Side(attribute, _ANY if held.all() else _EMPTY)
    if attribute.period:
        held[0] = held[-1]
        firsts = np.flatnonzero(held[1:] & ~held[:-1]) + 1
        lasts = np.flatnonzero(held[1:] & ~np.roll(held[1:], -1)) + 1
    else:
        firsts = np.flatnonzero(held & ~np.append(False, held[:-1]))
        lasts = np.flatnonzero(held & ~np.append(held[1:], False))
    if len(firsts) > 1:
        return None
    first, last = int(firsts[0]), int(lasts[0])
    low = ends[points[(first - 1) // 2]] if first else None
    beyond = last // 2 == len(points)
    high = None if beyond and not attribute.period else ends[points[last // 2 % len(points)]]
    extent = (
        f"{'[' if first % 2 else '('}{'-inf' if low is None else _end_text(low, attribute)}, "
        f"{'inf' if high is None else _end_text(high, attribute)}{']' if last % 2 else ')'}"
    )
    unit = f" {word(attribute.unit)}" if attribute.unit and attribute.unit != CLOCK else ""
    return Side(attribute, extent + unit, _measures(low, high, attribute))


def _end_text(end: float | str, attribute: Attribute) -> str:
    name = attribute.period and not isinstance(end, str) and attribute.point_name(end)
    return point_word(name) if name else bound_text(end)


def _measures(low: float | str | None, high: float | str | None, attribute: Attribute) -> str:
    """The paper gives a numeric side by its centre and length."""
    if low is None or high is None or isinstance(low, str) or isinstance(high, str):
        return ""
    if attribute.period:
        return f"round a circle of {number_text(attribute.period)}"
    # In decimals, so that 0.1 to 0.3 has the length 0.2.
    start, end = Decimal(number_text(low)), Decimal(number_text(high))
    centre, length = float((start + end) / 2), float(end - start)
    return f"centre {number_text(centre)}, length {number_text(length)}"


def boxes_text(rule_set: AnyModel) -> str:
    model = with_types(rule_set)
    if isinstance(model, Scorecard):
        titles = ["add" + model.outcome_text(rule).removeprefix("ADD") for rule in model.rules]
        lines = model.reading_lines.items()
        last = ["\n".join(f"{key.capitalize()}: {text}" for key, text in lines)]
    else:
        titles = [
            word(rule.label) + (f" ({rule_remark(rule)})" if rule.counts else "")
            for rule in model.rules
        ]
        last = [] if model.default is None else [f"Outside them all: {word(model.default)}"]
    blocks = [
        "\n".join(_lines(rule, f"{word(rule.id)}: {title}", model.scheme or Scheme()))
        for rule, title in zip(rules_of(model), titles, strict=True)
    ]
    return "\n\n".join([*blocks, *last] or ["No rules."]) + "\n"


def _lines(rule: AnyRule, title: str, scheme: Scheme) -> list[str]:
    sides = box_of(rule.when, scheme)
    if sides is None:
        return [title, f"  Not one box: {condition_text(rule.when, scheme)}"]
    if not sides:
        return [title, "  The whole space"]
    rows = [
        (word(s.attribute.name), "date" if s.attribute.is_date else s.attribute.measured, s.extent)
        for s in sides
    ]
    names, kinds = (max(width(row[column]) for row in rows) for column in (0, 1))
    return [title] + [
        f"  {name}{' ' * (names - width(name))}  {kind:<{kinds}}  {extent}  {side.remark}".rstrip()
        for (name, kind, extent), side in zip(rows, sides, strict=True)
    ]
