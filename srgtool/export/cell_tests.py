"""Rules as plain tests on raw cells, which every export format can state.

Names, groups, orders, bins and arcs become lists of cells and bounds. Each NOT moves into the
tests under it, which then say for themselves what a gap gives. Without a NOT above it, the
"unknown" of SQL and PMML acts as false, so their three-valued logic agrees with ours.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby
from typing import Protocol, assert_never

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.export.raw_columns.fields import (
    AnyField,
    DateField,
    NumberField,
    TextField,
    lower_forms,
)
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
from srgtool.rules.masks import clause_matches
from srgtool.scheme.cases import Categories
from srgtool.scheme.model import Attribute
from srgtool.scheme.numerals import date_text
from srgtool.table.cells.words import word_key

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "<>", "<>": "="}


@dataclass(frozen=True)
class Among:
    """The text is one of `texts`, or is none of them. An absent cell counts as empty text."""

    field: TextField
    texts: tuple[str, ...]
    negated: bool = False

    @property
    def holds_when_absent(self) -> bool:
        return ("" in self.texts) != self.negated


@dataclass(frozen=True)
class Contains:
    """`text` is in the cell as `enclosed` gives it or, without a separator, is one of its words.

    It is in no absent cell.
    """

    field: TextField
    text: str
    negated: bool = False


@dataclass(frozen=True)
class Limit:
    """A bound on a number, or on a date as days since 1970."""

    field: NumberField | DateField
    op: str
    number: float
    or_gap: bool = False


@dataclass(frozen=True)
class Gap:
    """A number or a date is missing, or is present when negated."""

    field: NumberField | DateField
    negated: bool = False


@dataclass(frozen=True)
class Joined:
    """All of the parts, or any. With no parts, "and" is true and "or" is false."""

    word: str
    parts: tuple["Test", ...]


Leaf = Among | Contains | Limit | Gap
Test = Leaf | Joined


def _joined(word: str, parts: Iterable[Test]) -> Test:
    flat = [
        inner
        for part in parts
        for inner in (part.parts if isinstance(part, Joined) and part.word == word else [part])
    ]
    return flat[0] if len(flat) == 1 else Joined(word, tuple(flat))


def leaves(test: Test) -> Iterator[Leaf]:
    if isinstance(test, Joined):
        for part in test.parts:
            yield from leaves(part)
    else:
        yield test


def negation(test: Test) -> Test:
    if isinstance(test, Joined):
        return _joined("or" if test.word == "and" else "and", map(negation, test.parts))
    if isinstance(test, Limit):
        return replace(test, op=_OPPOSITE[test.op], or_gap=not test.or_gap)
    return replace(test, negated=not test.negated)


class Columns(Protocol):
    def attribute(self, name: str) -> Attribute: ...

    def field(self, name: str, *, with_codes: bool = False) -> AnyField:
        """`with_codes` leaves the special codes among the numbers."""


def lowered(condition: Condition, columns: Columns) -> Test:
    if isinstance(condition, All | AnyOf):
        word = "and" if isinstance(condition, All) else "or"
        return _joined(word, (lowered(part, columns) for part in condition.parts))
    if isinstance(condition, Not):
        return negation(lowered(condition.part, columns))
    name = condition.attribute
    field = columns.field(name, with_codes=isinstance(condition, In | Missing))
    return _clause_test(condition, columns.attribute(name), field)


def _clause_test(clause: Clause, attribute: Attribute, field: AnyField) -> Test:
    """The clause has been checked against its attribute's type."""
    match clause:
        case Missing():
            if isinstance(field, TextField):
                return Among(field, field.gaps, clause.negated)
            return Gap(field, clause.negated)
        case Has():
            assert isinstance(field, TextField)
            test = _has(clause, attribute, field)
            present = Among(field, field.gaps, negated=True)
            return _joined("and", [negation(test), present]) if clause.negated else test
        case In() | Bound():
            if isinstance(field, TextField):
                return _among(clause, attribute, field)
            if attribute.bins is not None:
                return _in_bins(clause, attribute, field)
            if isinstance(clause, Bound):
                return Limit(field, clause.op, attribute.to_number(clause.value))
            word, op = ("and", "<>") if clause.negated else ("or", "=")
            return _joined(word, (Limit(field, op, float(code)) for code in clause.values))
        case Arc():
            assert not isinstance(field, TextField)
            start, end = (point % (field.period or np.inf) for point in (clause.start, clause.end))
            ends = (Limit(field, ">=", start), Limit(field, "<=", end))
            return Joined("and" if start <= end else "or", ends)
        case Compare() | OfReference():
            raise AssertionError("two-case rules are refused first")
        case _:
            assert_never(clause)


def _verdicts(clause: Clause, attribute: Attribute) -> list[bool]:
    """What the clause says of each level, and last of a value that was never seen."""
    levels = (*attribute.levels, "\0unseen")
    verdicts: list[bool] = clause_matches(
        clause, Categories(attribute, levels, np.arange(len(levels)))
    ).tolist()
    return verdicts


def _among(clause: Clause, attribute: Attribute, field: TextField) -> Test:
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


def enclosed(text: str, field: TextField) -> str:
    """`app; sms` as `;app;sms;`, in which every answer stands between two separators."""
    return (
        field.separator
        + (text if field.separator == " " else text.replace(" ", ""))
        + field.separator
    )


def _has(clause: Has, attribute: Attribute, field: TextField) -> Test:
    if not field.separator:
        found = Contains(field, word_key(clause.value))
        gaps = tuple(gap for gap in field.gaps if attribute.has_answer(gap, clause.value))
        return _joined("and", [found, Among(field, gaps, negated=True)]) if gaps else found
    items = {item for text in attribute.cell_positions for item in text.split(field.separator)}
    spellings = [clause.value, *sorted(i for i in items if attribute.has_answer(i, clause.value))]
    if field.folds_answers:
        spellings = [form for text in spellings for form in lower_forms(text)]
    needles = list(dict.fromkeys(enclosed(text, field) for text in spellings))

    # Gaps, renamed cells and answers that differ only in a space are tested as whole cells.
    held = {text: attribute.has_answer(n, clause.value) for text, n in field.levels.items()}
    held |= dict.fromkeys(field.gaps, False)
    seen = {text: enclosed(text.lower() if field.folds_answers else text, field) for text in held}
    misread = [text for text in held if held[text] != any(n in seen[text] for n in needles)]
    test = _joined("or", (Contains(field, needle) for needle in needles))
    if more := tuple(text for text in misread if held[text]):
        test = _joined("or", [test, Among(field, more)])
    if fewer := tuple(text for text in misread if not held[text]):
        test = _joined("and", [test, Among(field, fewer, negated=True)])
    return test


def _in_bins(clause: Clause, attribute: Attribute, field: NumberField | DateField) -> Test:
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


def comparable_seconds(limit: Limit) -> float:
    """A bound as seconds since 1970. A fraction moves half a microsecond clear of rounding."""
    seconds = (moment_of(limit) - datetime(1970, 1, 1)).total_seconds()
    if seconds.is_integer():
        return seconds
    return seconds + (5e-7 if limit.op in (">", "<=") else -5e-7)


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
