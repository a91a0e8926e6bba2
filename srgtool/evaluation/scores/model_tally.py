"""From a model and the cases that it is bound to, to their tally."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, quoted
from srgtool.evaluation.scores.patterns import Decisions, decide
from srgtool.evaluation.scores.probabilities import probability_keys
from srgtool.evaluation.scores.sums import Digits, Floats, Sums, digits_of, sizes_of, summed
from srgtool.evaluation.scores.tally import (
    MOST_CLASSES,
    CaseTally,
    bounded,
    class_order,
    too_many_classes,
)
from srgtool.rules.models import Model, first_match
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.cases import Cases, Mask

_CELLS_A_STEP = 1 << 21
_LARGEST_LOG = 700
_GRID_BITS = 40  # of the largest value, that the finest grid of errors tells apart


@dataclass(frozen=True, eq=False)
class Grouping:
    """The group of each row, for scores by group."""

    name: str | None
    values: tuple[str, ...]  # sorted; a gap is ""
    codes: NDArray[np.integer]
    is_quantity: bool = False


def labelled_rows(cases: Cases) -> Mask:
    """The rows that have a class, or a finite quantity."""
    if cases.quantity is not None:
        return np.isfinite(cases.quantity.values)
    assert cases.target is not None, "a model is bound with a target before it is scored"
    return ~cases.target.missing


def tally_of(
    model: Model,
    cases: Cases,
    reference: Cases | None = None,
    *,
    by: Grouping | None = None,
    each_rule: bool = True,
    centre: float | None = None,
) -> CaseTally:
    """The tallies of different models add up too, without `each_rule` and with one `centre`."""
    known = labelled_rows(cases)
    decisions = decide(model, cases, reference).take(known)
    by = by or Grouping(None, ("",), np.zeros(cases.rows, dtype=np.intp))
    weights = None if cases.weights is None else cases.weights[known]
    keys = {"pattern": decisions.patterns, "group": by.codes[known]}
    rows = Sums(keys, sizes_of(len(decisions.patterns), weights))
    target = cases.quantity or cases.target
    assert target is not None
    tally = CaseTally(
        target.attribute,
        cases.source,
        {},
        by=by.name,
        groups=by.values,
        by_quantity=by.is_quantity,
        weighted=weights is not None,
        unlabelled=cases.rows - len(rows),
    )
    if cases.quantity is None:
        tally, kinds = _with_classes(tally, model, decisions, rows, cases.take(known))
    else:
        assert isinstance(model, Scorecard), "only a scorecard gives a quantity"
        if centre is None:
            (start,) = model.intercept
            centre = math.exp(min(start, _LARGEST_LOG)) if model.link == "log" else start
        tally, kinds = _with_quantity(replace(tally, centre=centre), decisions, rows, cases, known)
    if not each_rule:
        return tally
    tables = {**tally.tables, "matched": summed(_matched(kinds, decisions.masks))}
    if isinstance(model, RuleSet):
        tables |= _in_order(model, tally.classes, kinds, decisions.masks)
    elif isinstance(model, Scorecard) and any(rule.per for rule in model.rules):
        tables["scaled"] = summed(_scaled(model, decisions, rows, cases.take(known)))
    return replace(tally, tables=tables)


def _with_classes(
    tally: CaseTally, model: Model, decisions: Decisions, rows: Sums, cases: Cases
) -> tuple[CaseTally, Sums]:
    """Also the rows summed by their class and the rules that match them."""
    assert cases.target is not None
    answers, levels = decisions.answers, cases.target.levels
    if isinstance(model, Scorecard) and model.against_rest:
        levels = tuple(model.classes[level == model.classes[1]] for level in levels)
    occurring = {levels[code] for code in np.flatnonzero(np.bincount(cases.target.codes))}
    if len(occurring) > MOST_CLASSES:
        raise too_many_classes(tally.source, tally.target, len(occurring))
    classes = class_order(tally.target, {*occurring, *answers.classes})
    position = {label: number for number, label in enumerate(classes)}
    true = np.array([position.get(level, -1) for level in levels], dtype=np.intp)
    places = np.array([*(position[label] for label in answers.classes), -1])

    kinds = rows.by(**rows.keys, true=true[cases.target.codes])
    given = places[answers.predicted][kinds.keys["pattern"]]
    outcomes = kinds.by(group=kinds.keys["group"], true=kinds.keys["true"], given=given)
    kinds = kinds.by(pattern=kinds.keys["pattern"], true=kinds.keys["true"])
    rated = ~np.isnan(answers.probabilities.sum(axis=1))[kinds.keys["pattern"]]
    ranking = summed(_ranking(kinds.take(rated), answers.probabilities, places[:-1]))
    return replace(
        tally,
        tables={"outcomes": outcomes, "ranking": bounded(ranking)},
        classes=classes,
        predictable=frozenset(model.labels if isinstance(model, RuleSet) else model.classes),
        unrated=int(kinds.take(~rated).total("rows")),
    ), kinds


def _steps(kinds: Sums, width: int) -> Iterator[Sums]:
    """One or more runs of entries, each small enough to repeat `width` times."""
    step = max(1, _CELLS_A_STEP // max(1, width))
    return (kinds.take(slice(start, start + step)) for start in range(0, len(kinds) or 1, step))


def _ranking(kinds: Sums, probabilities: Floats, places: NDArray[np.intp]) -> Iterator[Sums]:
    for part in _steps(kinds, len(places)):
        keys = probability_keys(probabilities[part.keys["pattern"]].ravel())
        about = np.tile(places, len(part))
        part = part.take(np.arange(len(part)).repeat(len(places)))
        table = part.by(about=about, hit=about == part.keys["true"], probability=keys)
        yield bounded(replace(table, dropped={"probability": 0}))


def _matched(kinds: Sums, masks: Mask) -> Iterator[Sums]:
    for part in _steps(kinds, len(masks)):
        rules, entries = np.nonzero(masks[:, part.keys["pattern"]])
        part = part.take(entries)
        yield part.by(rule=rules, **{k: v for k, v in part.keys.items() if k != "pattern"})


def _in_order(
    rules: RuleSet, classes: tuple[str, ...], kinds: Sums, masks: Mask
) -> dict[str, Sums]:
    position: dict[str | None, int] = {label: number for number, label in enumerate(classes)}
    labels = [*(rule.label for rule in rules.rules), rules.default]
    outcomes = np.array([position.get(label, -1) for label in labels])
    masks, true = masks[:, kinds.keys["pattern"]], kinds.keys["true"]
    first = first_match(masks)
    dissent = (masks & (outcomes[:-1, None] != outcomes[first])).any(axis=0)
    shared = masks.sum(axis=0) > 1
    return {
        "decided": kinds.by(rule=first, true=true),
        "votes": kinds.by(votes=masks.sum(axis=0), right=outcomes[first] == true, conflict=dissent),
        "pairs": summed(_pairs(kinds.take(shared), masks[:, shared], outcomes[:-1])),
    }


def _pairs(kinds: Sums, masks: Mask, outcomes: NDArray[np.intp]) -> Iterator[Sums]:
    """Products of whole numbers this small are exact as floats, which multiply far faster."""
    for part in _steps(
        replace(kinds, keys={**kinds.keys, "at": np.arange(len(kinds))}), len(masks)
    ):
        own = masks[:, part.keys["at"]]
        for right in (0, 1):
            others = (own & ((part.keys["true"] == outcomes[:, None]) == right)).T.astype(float)
            sums = {p: (own * d.astype(float)) @ others for p, d in part.amounts["weight"].items()}
            filled = sum(sums.values(), np.zeros((len(own), len(own))))
            np.fill_diagonal(filled, 0)
            first, second = np.nonzero(filled)
            keys = {"first": first, "second": second, "right": np.full(len(first), right)}
            weight = {
                place: values[first, second].astype(np.int64) for place, values in sums.items()
            }
            yield Sums(keys, {"weight": weight})


def _moments(name: str, values: Floats, cases: Cases) -> dict[str, Digits]:
    """The weighted sums of `values`, and of their squares."""
    with np.errstate(over="ignore", invalid="ignore"):
        first = values if cases.weights is None else values * cases.weights
        second = first * values
    if not np.isfinite(second).all():
        raise InputError(
            f"{cases.source}: {quoted(cases.scheme.target or '')} or its predictions are too "
            "large to score.",
            "Give it, and any weights, in a larger unit.",
        )
    return {name: digits_of(first), f"{name} squared": digits_of(second)}


def _with_quantity(
    tally: CaseTally, decisions: Decisions, rows: Sums, cases: Cases, known: Mask
) -> tuple[CaseTally, Sums]:
    """Also the rows summed by the rules that match them."""
    cases = cases.take(known)
    assert cases.quantity is not None and decisions.answers.amounts is not None
    actual, predicted = cases.quantity.values, decisions.answers.amounts[decisions.patterns]
    error = predicted - actual
    values = {**rows.amounts, **_moments("value", actual - tally.centre, cases)}
    errors = _moments("error", error, cases)
    errors["distance"] = digits_of(np.abs(error) * (1 if cases.weights is None else cases.weights))
    outcomes = replace(rows, amounts=values | errors).by(group=rows.keys["group"])

    keys, dropped = {}, {}
    for name, numbers in (("predicted", predicted), ("error", error)):
        largest = np.abs(numbers).max(initial=np.finfo(float).tiny)
        dropped[name] = int(np.frexp(largest)[1]) - _GRID_BITS
        keys[name] = np.floor(np.ldexp(numbers, -dropped[name])).astype(np.int64)
    grid = bounded(Sums(keys, rows.amounts, dropped))
    kinds = replace(rows, amounts=values).by(pattern=rows.keys["pattern"])
    return replace(tally, tables={"outcomes": outcomes, "errors": grid}), kinds


def _scaled(card: Scorecard, decisions: Decisions, rows: Sums, cases: Cases) -> Iterator[Sums]:
    for position, rule in enumerate(card.rules):
        if rule.per is not None:
            mask = decisions.masks[position][decisions.patterns]
            points = card.contributions(position, mask, cases)[:, 0]
            moments = replace(rows, amounts=_moments("points", points, cases))
            yield moments.by(rule=np.full(len(rows), position))
