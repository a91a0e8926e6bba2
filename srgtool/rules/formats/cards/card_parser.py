"""Reads the text form of a scorecard."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from srgtool.errors import InputError, quoted
from srgtool.rules.conditions import All, Condition
from srgtool.rules.formats.cards.card_json import checked_card, in_class_order
from srgtool.rules.formats.parsing.condition_parser import read_condition
from srgtool.rules.formats.parsing.statements import (
    Declared,
    read_entry,
    read_heading,
    read_rule_id,
    rest_of_line,
)
from srgtool.rules.formats.parsing.tokens import Scanner
from srgtool.rules.formats.words import NUMBER
from srgtool.rules.scorecard import CreditScale, Link, PerUnit, PointRule, Scorecard, rest_name

_CARD_LINE = re.compile(
    r"^[ \t]*scale[ \t:]+(exp|[-+−.\d{])|^[^#\n]*\badd[ \t]+[-+−.\d{]", re.IGNORECASE | re.MULTILINE
)
_SCALE_CURE = "Write it like SCALE -2.9 + 0.25 a point."
_PER_CURE = "Write it like ADD 240 PER age (counted from 39, held from 18 to 64)."
_STEPS_CURE = "Write it like STEPS low < 2.5 < medium < 6.5 < high."
_CREDIT_CURE = "Write it like CREDIT 600 at 50 to 1, 20 to double."

_Numbers = float | dict[str, float]  # one, or one for each class


@dataclass(frozen=True)
class _Scale:
    intercept: _Numbers
    unit: float
    exponential: bool


def looks_like_card(text: str) -> bool:
    return bool(_CARD_LINE.search(text))


def card_from_text(text: str, source: str) -> Scorecard:
    scanner, declared = Scanner(text, source, then="add"), Declared()
    drafts: list[tuple[PointRule, _Numbers]] = []
    while scanner.next.kind != "end":
        heading = read_heading(scanner, declared, _HEADINGS)
        if not heading:
            drafts.append(_rule(scanner))
        elif heading in _HEADINGS:
            declared.once[heading] = _HEADINGS[heading](scanner)
        if scanner.on_same_line:
            raise scanner.unexpected("the end of the line")
    card = _empty_card(declared.once, source)
    columns = card.classes if card.link == "softmax" else ()
    rules = tuple(replace(r, points=_in_order(n, columns, 0, r.place)) for r, n in drafts)
    return declared.applied_to(checked_card(replace(card, rules=rules), source), source)


def _empty_card(once: dict[str, Any], source: str) -> Scorecard:
    if "SCALE" not in once:
        raise InputError(f"{source}: the scorecard has no SCALE line.", _SCALE_CURE)
    scale: _Scale = once["SCALE"]
    by_class = tuple(scale.intercept) if isinstance(scale.intercept, dict) else ()
    if ("RISK" in once) + bool(by_class) + ("STEPS" in once) + scale.exponential > 1:
        raise InputError(f"{source}: the SCALE does not suit this kind of card.", _SCALE_CURE)
    if ("OTHER" in once) + ("REST" in once) > ("RISK" in once):
        raise InputError(f"{source}: one OTHER or one REST goes with a RISK line.")
    link: Link = "softmax" if by_class else "log" if scale.exponential else "identity"
    classes = by_class
    if "RISK" in once:
        other = once.get("OTHER", once.get("REST", rest_name(once["RISK"])))
        link, classes = "logit", (other, once["RISK"])
    cutoffs = ()
    if "STEPS" in once:
        link, (classes, cutoffs) = "ordinal", once["STEPS"]
    if "COSTS" in once and not classes:
        raise InputError(f"{source}: COSTS are for classes, and this card has none.")
    if "CREDIT" in once and link != "logit":
        raise InputError(f"{source}: a CREDIT line goes with a RISK line.")
    bounded = "LEAST" in once or "MOST" in once
    if bounded and classes:
        raise InputError(f"{source}: LEAST and MOST are for a quantity, and this card has classes.")
    return Scorecard(
        target=once.get("TARGET"),
        rules=(),
        link=link,
        intercept=_in_order(scale.intercept, by_class, 0, source),
        unit=scale.unit,
        classes=classes,
        against_rest=link == "logit" and "OTHER" not in once,
        costs=_in_order(once["COSTS"], classes, 1, source) if "COSTS" in once else None,
        bounds=(once.get("LEAST", -math.inf), once.get("MOST", math.inf)) if bounded else None,
        cutoffs=cutoffs,
        credit=once.get("CREDIT"),
    )


def _in_order(
    numbers: _Numbers, classes: tuple[str, ...], others: float, place: str
) -> tuple[float, ...]:
    if isinstance(numbers, dict) and classes:
        return in_class_order(numbers, classes, others, place)
    if isinstance(numbers, dict) or classes:
        wanted = "a number for each class, like {a: 2, b: 1}" if classes else "a single number"
        raise InputError(f"{place}: this card needs {wanted} here.")
    return (numbers,)


def _rule(scanner: Scanner) -> tuple[PointRule, _Numbers]:
    place, name = scanner.place(scanner.next), read_rule_id(scanner)
    when: Condition = All(())
    if scanner.next.key != "then":
        scanner.accept("if")
        when = read_condition(scanner)
    if scanner.next.text.lower() != "add":
        raise scanner.unexpected("AND, OR or ADD", "Write it like IF age > 60 ADD 3.")
    scanner.take()
    points = _numbers(scanner, "the points")
    per = _per(scanner) if scanner.on_same_line and _accept(scanner, "per") else None
    return PointRule(when, (), name, per, place=place), points


def _per(scanner: Scanner) -> PerUnit:
    per = PerUnit(scanner.phrase("an attribute", frozenset()), -math.inf, math.inf, 0.0)
    if not (scanner.on_same_line and scanner.accept("(")):
        return per
    if _accept(scanner, "counted"):
        _expect(scanner, "from", _PER_CURE)
        centre = _number(scanner, "the value that adds nothing")
        per = replace(per, centre=centre, gap=centre)
        scanner.accept(",")
    if _accept(scanner, "held"):
        _expect(scanner, "from", _PER_CURE)
        low = _number(scanner, "the lowest value")
        _expect(scanner, "to", _PER_CURE)
        per = replace(per, low=low, high=_number(scanner, "the highest value"))
        scanner.accept(",")
    if _accept(scanner, "missing"):
        _expect(scanner, "as", _PER_CURE)
        per = replace(per, gap=_number(scanner, "the value of a gap"))
    _expect(scanner, ")", _PER_CURE)
    return per


def _scale(scanner: Scanner) -> _Scale:
    if exponential := _accept(scanner, "exp"):
        _expect(scanner, "(", _SCALE_CURE)
    intercept = _numbers(scanner, "the score of no points")
    _expect(scanner, "+", _SCALE_CURE)
    unit = _number(scanner, "the worth of a point")
    _expect(scanner, "a point )" if exponential else "a point", _SCALE_CURE)
    return _Scale(intercept, unit, exponential)


def _steps(scanner: Scanner) -> tuple[tuple[str, ...], tuple[float, ...]]:
    """The classes, and the cut-offs between them."""
    classes, cutoffs = [scanner.phrase("the lowest class", frozenset())], []
    while scanner.on_same_line:
        _expect(scanner, "<", _STEPS_CURE)
        cutoffs.append(_number(scanner, "a cut-off"))
        _expect(scanner, "<", _STEPS_CURE)
        classes.append(scanner.phrase("a class", frozenset()))
    return tuple(classes), tuple(cutoffs)


def _credit(scanner: Scanner) -> CreditScale:
    score = _number(scanner, "a score")
    _expect(scanner, "at", _CREDIT_CURE)
    odds = _number(scanner, "the odds against the class")
    _expect(scanner, "to 1 ,", _CREDIT_CURE)
    pdo = _number(scanner, "the points that double the odds")
    _expect(scanner, "to double", _CREDIT_CURE)
    return CreditScale(pdo, score, odds)


def _accept(scanner: Scanner, word: str) -> bool:
    found = scanner.next.kind != "quoted" and scanner.next.text.lower() == word
    if found:
        scanner.take()
    return found


def _expect(scanner: Scanner, words: str, cure: str) -> None:
    for word in words.split():
        if not _accept(scanner, word):
            raise scanner.unexpected(quoted(word), cure)


def _numbers(scanner: Scanner, wanted: str) -> _Numbers:
    if scanner.next.key != "{":
        return _number(scanner, wanted)
    place = scanner.place(scanner.next)
    return {name: _parsed(text, place) for name, text in read_entry(scanner).items()}


def _number(scanner: Scanner, wanted: str) -> float:
    if not scanner.on_same_line:
        raise scanner.unexpected(wanted)
    return _parsed(scanner.take().text, scanner.place(scanner.last))


def _parsed(text: Any, place: str) -> float:
    digits = str(text).replace("−", "-")
    if not NUMBER.fullmatch(digits) or not math.isfinite(float(digits)):
        raise InputError(f"{place}: {quoted(digits)} is not a number.", "Write it like -12.5.")
    return float(digits)


# What reads the rest of the line after each heading.
_HEADINGS: dict[str, Callable[[Scanner], Any]] = {
    **dict.fromkeys(("RISK", "OTHER", "REST"), partial(rest_of_line, wanted="a class")),
    **dict.fromkeys(("LEAST", "MOST"), partial(_number, wanted="an amount")),
    "COSTS": partial(_numbers, wanted="a cost for each class, in { },"),
    "SCALE": _scale,
    "STEPS": _steps,
    "CREDIT": _credit,
}
