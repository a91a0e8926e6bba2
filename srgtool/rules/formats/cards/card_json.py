"""The JSON form of scorecards, which points.schema.json describes."""

import math
from collections.abc import Sequence
from typing import Any, get_args

from srgtool.errors import InputError, quoted, suggestion
from srgtool.rules.conditions import All
from srgtool.rules.formats.cards.card_checks import checked_card, in_class_order
from srgtool.rules.formats.condition_json import condition_from_document, condition_to_document
from srgtool.rules.formats.json_checks import (
    check_format,
    check_keys,
    needed,
    number_at,
    text_at,
    whole_number,
)
from srgtool.rules.formats.model_json import MODEL_KEYS, shared_fields, shared_keys
from srgtool.rules.scorecard import Link, PerUnit, PointRule, Scorecard, rest_name
from srgtool.scheme.numerals import tidy

FORMAT = "srg-points"
VERSION = 1

_CARD_KEYS = (*MODEL_KEYS, "link", "intercept", "unit")
_CLASS_KEYS = {"logit": ("class", "other", "rest", "costs"), "softmax": ("classes", "costs")}
_RULE_KEYS = ("id", "points", "covered", "when", "comment")
_PER_KEYS = ("per", "range", "missing")


def card_to_document(card: Scorecard) -> dict[str, Any]:
    document: dict[str, Any] = {"format": FORMAT, "version": VERSION, "target": card.target}
    if card.link == "logit":
        document["class"] = card.classes[1]
        document["rest" if card.against_rest else "other"] = card.classes[0]
    elif card.link == "softmax":
        document["classes"] = list(card.classes)
    document["link"] = card.link
    document["intercept"] = _points_document(card.intercept, card)
    document["unit"] = tidy(card.unit)
    if card.costs:
        document["costs"] = dict(zip(card.classes, map(tidy, card.costs), strict=True))
    document["rules"] = [_rule_document(rule, card) for rule in card.rules]
    return document | shared_keys(card)


def _points_document(points: Sequence[float], card: Scorecard) -> Any:
    if card.link != "softmax":
        return tidy(points[0])
    return dict(zip(card.classes, map(tidy, points), strict=True))


def _rule_document(rule: PointRule, card: Scorecard) -> dict[str, Any]:
    document: dict[str, Any] = {"id": rule.id} if rule.id else {}
    document["points"] = _points_document(rule.points, card)
    if per := rule.per:
        document["per"] = per.attribute
        if per.is_held:
            document["range"] = [tidy(per.low), tidy(per.high)]
        document["missing"] = tidy(per.gap)
    if rule.covered is not None:
        document["covered"] = int(rule.covered)
    if not (per and rule.when == All(())):
        document["when"] = condition_to_document(rule.when)
    return document


def card_from_document(document: Any, source: str) -> Scorecard:
    check_format(document, FORMAT, VERSION, source)
    link: Any = text_at(needed(document, "link", source), "link", source)
    if link not in get_args(Link):
        raise InputError(
            f"{source}: {quoted(link)} is not a link.", suggestion(link, get_args(Link))
        )
    check_keys(document, (*_CARD_KEYS, *_CLASS_KEYS.get(link, ())), source)
    shared = shared_fields(document, source)
    classes = _classes(document, link, source)
    columns = classes if link == "softmax" else ()
    costs = document.get("costs")
    card = Scorecard(
        rules=tuple(
            _rule(rule, columns, f"{source}, rule {number}")
            for number, rule in enumerate(document["rules"], 1)
        ),
        link=link,
        intercept=_numbers(needed(document, "intercept", source), "intercept", columns, source),
        unit=number_at(document.get("unit", 1), "unit", source),
        classes=classes,
        against_rest=link == "logit" and "other" not in document,
        costs=None if costs is None else _numbers(costs, "costs", classes, source, others=1.0),
        **shared,
    )
    return checked_card(card, source)


def _classes(document: dict[str, Any], link: Link, source: str) -> tuple[str, ...]:
    if link == "softmax":
        names = needed(document, "classes", source)
        if not isinstance(names, list) or len(names) < 2:
            raise InputError(f'{source}: "classes" must be a list of two or more names.')
        return tuple(text_at(name, "classes", source) for name in names)
    if link != "logit":
        return ()
    if "other" in document and "rest" in document:
        raise InputError(f'{source} has both "other" and "rest".', "Keep one.")
    risk = text_at(needed(document, "class", source), "class", source)
    key = "other" if "other" in document else "rest"
    return text_at(document.get(key, rest_name(risk)), key, source), risk


def _numbers(
    value: Any, key: str, classes: Sequence[str], place: str, others: float = 0.0
) -> tuple[float, ...]:
    """One number, or with `classes` one for each."""
    if not classes:
        return (number_at(value, key, place),)
    if not isinstance(value, dict):
        raise InputError(f'{place}: "{key}" must be an object with a number for each class.')
    numbers = {name: number_at(number, key, place) for name, number in value.items()}
    return in_class_order(numbers, classes, others, place)


def _rule(document: Any, columns: Sequence[str], place: str) -> PointRule:
    if not isinstance(document, dict):
        raise InputError(f'{place}: a rule must be an object with "when" and "points".')
    scaled = "per" in document
    check_keys(document, (*_RULE_KEYS, *(_PER_KEYS if scaled else ("per",))), place)
    when = document.get("when", {"all": []}) if scaled else needed(document, "when", place)
    covered = whole_number(document.get("covered"))
    if "covered" in document and (covered is None or not 0 <= covered < 2**63):
        raise InputError(f'{place}: "covered" must be a whole number.', "Or leave it out.")
    return PointRule(
        when=condition_from_document(when, place),
        points=_numbers(needed(document, "points", place), "points", columns, place),
        id=text_at(document.get("id", ""), "id", place),
        per=_per(document, place) if scaled else None,
        covered=covered,
        place=place,
    )


def _per(document: dict[str, Any], place: str) -> PerUnit:
    low, high = -math.inf, math.inf
    if "range" in document:
        if not isinstance(document["range"], list) or len(document["range"]) != 2:
            raise InputError(f'{place}: "range" must be a list of two numbers, low and high.')
        low, high = (number_at(end, "range", place) for end in document["range"])
    gap = number_at(document.get("missing", 0), "missing", place)
    return PerUnit(text_at(document["per"], "per", place), low, high, gap)
