"""Rules as plain tests on raw cells, which every export format can state.

Names, groups, orders, bins and arcs become lists of cells and bounds. Each NOT moves into the
tests under it, which then say for themselves what a gap gives. Without a NOT above it, the
"unknown" of SQL and PMML acts as false, so their three-valued logic agrees with ours.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby

import numpy as np

from srgtool.errors import InputError, listed, quoted
from srgtool.export.fields import Field, field_of
from srgtool.notes import note
from srgtool.rules.binding.implied_types import with_types
from srgtool.rules.binding.resolving import place_of
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Arc,
    Bound,
    Clause,
    Condition,
    Missing,
    Not,
    is_two_case,
)
from srgtool.rules.matching import clause_matches
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.scheme.cases import Categories
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import date_text

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


@dataclass(frozen=True)
class Among:
    """The text is one of `texts`, or is none of them. An absent cell counts as empty text."""

    field: Field
    texts: tuple[str, ...]
    negated: bool = False

    @property
    def holds_when_absent(self) -> bool:
        return ("" in self.texts) != self.negated


@dataclass(frozen=True)
class Limit:
    """A bound on a number, or on a date as days since 1970."""

    field: Field
    op: str
    number: float
    or_gap: bool = False


@dataclass(frozen=True)
class Gap:
    """A number or a date is missing, or is present when negated."""

    field: Field
    negated: bool = False


@dataclass(frozen=True)
class Joined:
    """All of the parts, or any. With no parts, "and" is true and "or" is false."""

    word: str
    parts: tuple["Test", ...]


Test = Among | Limit | Gap | Joined


@dataclass(frozen=True)
class ExportProgram:
    rule_set: RuleSet
    fields: tuple[Field, ...]
    steps: tuple[tuple[Rule, Test], ...]


def lowered(rule_set: RuleSet, form: str) -> ExportProgram:
    """`form` names the format in messages."""
    for rule in rule_set.rules:
        if is_two_case(rule.when):
            raise InputError(
                f"{place_of(rule)}: {form} cannot express a two-case rule, as it sees one case at "
                "a time.",
                "Apply it with `srg predict --reference TABLE`, or leave the rule out.",
            )
    rule_set = with_types(rule_set)
    scheme = rule_set.scheme or Scheme()
    used = set(rule_set.attributes)
    columns = {a.name: (a, field_of(a, scheme)) for a in scheme.attributes if a.name in used}
    fields = tuple(field for _, field in columns.values())
    if form != "Python" and (clocks := [field.name for field in fields if field.clock]):
        raise InputError(
            f"The {form} cannot read {listed(clocks)}, written as times of day.",
            "Use --format python, or learn from hours as numbers, which `srg encode` writes.",
        )
    if dates := [field.name for field in fields if field.kind == "date"]:
        note(f"The {form} reads {listed(dates)} as ISO dates, such as 2024-12-31.")
    signed = [a.name for a, f in columns.values() if f.kind == "number" and _is_sign(a.unit)]
    if signed:
        note(f"The {form} reads {listed(signed)} as plain numbers, with no sign for the unit.")
    steps = tuple((rule, _test(rule.when, columns)) for rule in rule_set.rules)
    return ExportProgram(rule_set, fields, steps)


def _is_sign(unit: str | None) -> bool:
    return bool(unit) and not any(character.isalpha() for character in unit or "")


def _joined(word: str, parts: Iterable[Test]) -> Test:
    flat = [
        inner
        for part in parts
        for inner in (part.parts if isinstance(part, Joined) and part.word == word else [part])
    ]
    return flat[0] if len(flat) == 1 else Joined(word, tuple(flat))


def _negation(test: Test) -> Test:
    if isinstance(test, Joined):
        return _joined("or" if test.word == "and" else "and", map(_negation, test.parts))
    if isinstance(test, Limit):
        return replace(test, op=_OPPOSITE[test.op], or_gap=not test.or_gap)
    return replace(test, negated=not test.negated)


def _test(condition: Condition, columns: Mapping[str, tuple[Attribute, Field]]) -> Test:
    if isinstance(condition, All | AnyOf):
        word = "and" if isinstance(condition, All) else "or"
        return _joined(word, (_test(part, columns) for part in condition.parts))
    if isinstance(condition, Not):
        return _negation(_test(condition.part, columns))
    attribute, field = columns[condition.attribute]
    if isinstance(condition, Missing):
        if field.kind == "text":
            return Among(field, field.gaps, condition.negated)
        return Gap(field, condition.negated)
    if field.kind == "text":
        return _among(condition, attribute, field)
    if attribute.bins is not None:
        return _in_bins(condition, attribute, field)
    if isinstance(condition, Arc):
        start, end = (
            point % (field.period or np.inf) for point in (condition.start, condition.end)
        )
        ends = (Limit(field, ">=", start), Limit(field, "<=", end))
        return Joined("and" if start <= end else "or", ends)
    assert isinstance(condition, Bound)
    return Limit(field, condition.op, attribute.to_number(condition.value))


def _verdicts(clause: Clause, attribute: Attribute) -> list[bool]:
    """What the clause says of each level, and last of a value that was never seen."""
    levels = (*attribute.levels, "\0unseen")
    verdicts: list[bool] = clause_matches(
        clause, Categories(attribute, levels, np.arange(len(levels)))
    ).tolist()
    return verdicts


def _among(clause: Clause, attribute: Attribute, field: Field) -> Test:
    *known, unseen = _verdicts(clause, attribute)
    odd = {level for level, held in zip(attribute.levels, known, strict=True) if held != unseen}
    texts = [text for text, level in field.levels.items() if level in odd]
    if attribute.partial:
        listed_too = getattr(clause, "values", ())
        others = [v for v in listed_too if v not in attribute.similar and not attribute.resolve(v)]
        texts += [text.lower() if field.lowered else text for text in others]
    if unseen:
        texts += field.gaps
    return Among(field, tuple(texts), unseen) if texts else Joined("or", ())


def _in_bins(clause: Clause, attribute: Attribute, field: Field) -> Test:
    assert attribute.bins is not None
    edges = attribute.bins.edges
    if not edges:
        raise InputError(
            f"The number of bins of {quoted(attribute.name)} is not known without a table.",
            "Give their `count` in the scheme.",
        )
    ranges = []
    verdicts = _verdicts(clause, attribute)
    for held, run in groupby(range(len(edges) + 1), verdicts.__getitem__):
        bins = list(run)
        ends = [Limit(field, ">=", edges[bins[0] - 1])] if bins[0] else []
        ends += [Limit(field, "<", edges[bins[-1]])] if bins[-1] < len(edges) else []
        if held:
            ranges.append(_joined("and", ends) if ends else Gap(field, negated=True))
    return _joined("or", ranges)


def moment_of(limit: Limit) -> datetime:
    return datetime.fromisoformat(date_text(limit.number))


def comparable_date(limit: Limit) -> str:
    """A bound that orders ISO text as it orders moments, however much of the time the text gives.

    A text sorts before any longer one that it begins. So the bound is as short as it can be where
    an equal moment must sort at or after it, and as long as it can be otherwise.
    """
    text = moment_of(limit).isoformat(" ", "microseconds")
    if limit.op in (">", "<="):
        return text
    if not text.endswith(".000000"):
        return text.rstrip("0")
    return text.removesuffix(".000000").removesuffix(":00").removesuffix(" 00:00")
