"""The JSON form of scorecards, which points.schema.json describes, and the checks of any card."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, get_args

from srgtool.errors import InputError, quoted, suggestion
from srgtool.rules.binding.checked_clauses import place_of
from srgtool.rules.conditions import All, is_two_case
from srgtool.rules.formats.condition_json import condition_from_document, condition_to_document
from srgtool.rules.formats.json_checks import (
    check_format,
    check_keys,
    needed,
    number_at,
    text_at,
    whole_number,
)
from srgtool.rules.formats.model_json import (
    MODEL_KEYS,
    needs_new_version,
    shared_fields,
    shared_keys,
)
from srgtool.rules.scorecard import (
    BandCounts,
    CreditScale,
    Link,
    PerUnit,
    PointRule,
    Scorecard,
    rest_name,
)
from srgtool.scheme.numerals import tidy

FORMAT = "srg-points"
VERSION = 2

_CARD_KEYS = (*MODEL_KEYS, "link", "intercept", "unit")
_LINK_KEYS = {
    "logit": ("class", "other", "rest", "costs", "credit"),
    "softmax": ("classes", "costs"),
    "ordinal": ("classes", "costs", "cutoffs"),
    "identity": ("least", "most"),
    "log": ("least", "most"),
}
_CREDIT_KEYS = ("pdo", "score", "odds")
_RULE_KEYS = ("id", "points", "covered", "when", "comment")
_PER_KEYS = ("per", "range", "missing", "centre")
_LARGEST = 1e120  # so that the squares of points can be summed


def card_to_document(card: Scorecard) -> dict[str, Any]:
    shared = shared_keys(card)
    version = VERSION if _has_new_fields(card) or needs_new_version(shared) else 1
    document: dict[str, Any] = {"format": FORMAT, "version": version, "target": card.target}
    if card.link == "logit":
        document["class"] = card.classes[1]
        document["rest" if card.against_rest else "other"] = card.classes[0]
    elif card.classes:
        document["classes"] = list(card.classes)
    document["link"] = card.link
    document["intercept"] = _points_document(card.intercept, card)
    document["unit"] = tidy(card.unit)
    if card.costs:
        document["costs"] = dict(zip(card.classes, map(tidy, card.costs), strict=True))
    if card.cutoffs:
        document["cutoffs"] = list(map(tidy, card.cutoffs))
    if card.credit:
        document["credit"] = {key: tidy(getattr(card.credit, key)) for key in _CREDIT_KEYS}
    ends = zip(("least", "most"), card.bounds or (), strict=False)
    document |= {key: tidy(end) for key, end in ends if math.isfinite(end)}
    document["rules"] = [_rule_document(rule, card) for rule in card.rules]
    document |= shared
    if card.training and (counts := card.band_counts):
        document["training"]["bands"] = {when: list(pair) for when, pair in counts.bands.items()}
        document["training"]["whole_numbers"] = list(counts.whole)
    return document


def _has_new_fields(card: Scorecard) -> bool:
    """A card without them is written as version 1, which an older srg reads too."""
    centred = any(rule.per and rule.per.centre for rule in card.rules)
    return bool(centred or card.bounds or card.cutoffs or card.credit)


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
        if per.centre:
            document["centre"] = tidy(per.centre)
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
    check_keys(document, (*_CARD_KEYS, *_LINK_KEYS[link]), source)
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
        bounds=_bounds(document, source),
        cutoffs=_cutoffs(needed(document, "cutoffs", source), source) if link == "ordinal" else (),
        credit=_credit(document["credit"], source) if "credit" in document else None,
        band_counts=_band_counts(document.get("training") or {}, source),
        **shared,
    )
    return checked_card(card, source)


def _bounds(document: dict[str, Any], source: str) -> tuple[float, float] | None:
    ends = {k: number_at(document[k], k, source) for k in ("least", "most") if k in document}
    return (ends.get("least", -math.inf), ends.get("most", math.inf)) if ends else None


def _cutoffs(value: Any, source: str) -> tuple[float, ...]:
    if not isinstance(value, list):
        raise InputError(f'{source}: "cutoffs" must be a list of numbers.')
    return tuple(number_at(each, "cutoffs", source) for each in value)


def _credit(value: Any, source: str) -> CreditScale:
    place = f'{source}, "credit"'
    if not isinstance(value, dict):
        raise InputError(f'{place} must be an object with "pdo", "score" and "odds".')
    check_keys(value, _CREDIT_KEYS, place)
    return CreditScale(*(number_at(needed(value, key, place), key, place) for key in _CREDIT_KEYS))


def _band_counts(training: Any, source: str) -> BandCounts | None:
    if "bands" not in training:
        return None
    try:
        bands = {
            when: (int(rows), None if rate is None else number_at(rate, "bands", source))
            for when, (rows, rate) in training["bands"].items()
        }
        return BandCounts(bands, tuple(map(str, training.get("whole_numbers", ()))))
    except (AttributeError, OverflowError, TypeError, ValueError):
        raise InputError(
            f'{source}: "bands" is damaged.', "Remove that key: no prediction depends on it."
        ) from None


def _classes(document: dict[str, Any], link: Link, source: str) -> tuple[str, ...]:
    if link in ("softmax", "ordinal"):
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
    centre = number_at(document.get("centre", 0), "centre", place)
    gap = number_at(document.get("missing", centre), "missing", place)
    return PerUnit(text_at(document["per"], "per", place), low, high, gap, centre)


def in_class_order(
    numbers: Mapping[str, float], classes: Sequence[str], others: float, place: str
) -> tuple[float, ...]:
    for name in numbers:
        if name not in classes:
            raise InputError(
                f"{place}: {quoted(name)} is not a class of this scorecard.",
                suggestion(name, classes) if classes else "A quantity has no classes.",
            )
    return tuple(numbers.get(name, others) for name in classes)


def checked_card(card: Scorecard, source: str) -> Scorecard:
    if card.unit <= 0:
        raise InputError(f"{source}: a point must be worth more than 0 on the scale.")
    if max(map(abs, card.intercept)) > _LARGEST:
        raise InputError(f"{source}: the start of the scale is too large to add to.")
    if card.classes and len(set(card.classes)) < max(len(card.classes), 2):
        raise InputError(f"{source}: a scorecard needs two or more classes, each named once.")
    if card.costs and min(card.costs) <= 0:
        raise InputError(f"{source}: each cost must be above 0.")
    if card.bounds and card.bounds[0] > card.bounds[1]:
        raise InputError(f"{source}: the least amount is above the greatest.")
    if card.link == "ordinal" and len(card.cutoffs) != len(card.classes) - 1:
        raise InputError(f"{source}: there must be one cut-off between each pair of classes.")
    if any(low > high for low, high in pairwise(card.cutoffs)):
        raise InputError(f"{source}: the cut-offs must rise, from the lowest class to the highest.")
    if card.credit and min(card.credit.pdo, card.credit.odds) <= 0:
        raise InputError(f"{source}: a credit scale's odds, and its points to double, are above 0.")
    for rule in card.rules:
        place = place_of(rule)
        if max(map(abs, rule.points)) * max(1, card.unit) > _LARGEST:
            raise InputError(f"{place}: these points are too large to add up.")
        if is_two_case(rule.when):
            raise InputError(f"{place}: a scorecard cannot compare a case with a reference case.")
        if rule.per and card.classes:
            raise InputError(
                f"{place}: points for each unit are only for a target that is a quantity.",
                f"Give points for ranges of {quoted(rule.per.attribute)} instead.",
            )
        if rule.per and rule.per.low > rule.per.high:
            raise InputError(f"{place}: the range of {quoted(rule.per.attribute)} runs backwards.")
    return card
