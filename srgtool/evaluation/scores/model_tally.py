"""From a model and the cases that it is bound to, to their tally."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from srgtool.evaluation.scores.patterns import Decisions, decide
from srgtool.evaluation.scores.probabilities import probability_keys
from srgtool.evaluation.scores.quantity_scores import moments
from srgtool.evaluation.scores.ratios import UNIT_BUNDLES
from srgtool.evaluation.scores.sums import Floats, Sums, digits_of, sizes_of, summed
from srgtool.evaluation.scores.tally import (
    MOST_CLASSES,
    CaseTally,
    bounded,
    class_order,
    too_many_classes,
)
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.cases import Cases, Mask, Rows

if TYPE_CHECKING:
    from srgtool.evaluation.scores.card_scores import CardScoring
    from srgtool.evaluation.scores.rule_scores import ListScoring

_MASK_CELLS = 1 << 24  # rules times rows, at one time
_GRID_BITS = 40  # of the largest value, that the finest grid of errors tells apart


@dataclass(frozen=True, eq=False)
class Grouping:
    """The group of each row, for scores by group."""

    name: str | None
    values: tuple[str, ...]  # sorted; a gap is ""
    codes: NDArray[np.integer]
    is_quantity: bool = False

    def take(self, rows: Rows) -> "Grouping":
        return replace(self, codes=self.codes[rows])


def labelled_rows(cases: Cases) -> Mask:
    """The rows that have a class, or a finite quantity."""
    if cases.quantity is not None:
        return np.isfinite(cases.quantity.values)
    assert cases.target is not None, "a model is bound with a target before it is scored"
    return ~cases.target.missing


def scoring_of(model: AnyModel) -> "ListScoring | CardScoring":
    """What scores the single rules of this kind of model. A fold's tally loads neither."""
    from srgtool.evaluation.scores.card_scores import CardScoring
    from srgtool.evaluation.scores.rule_scores import ListScoring

    return ListScoring(model) if isinstance(model, RuleSet) else CardScoring(model)


def tally_of(
    model: AnyModel,
    cases: Cases,
    reference: Cases | None = None,
    *,
    by: Grouping | None = None,
    each_rule: bool = True,
    pairs: bool = False,
    centre: float | None = None,
) -> CaseTally:
    """The tallies of different models add up too, without `each_rule` and with one `centre`.

    `pairs` counts the overlaps of a list's rules however many they are.
    """
    step = max(1, _MASK_CELLS // max(1, len(model.rules)))
    if cases.rows > step and reference is None:
        own = partial(tally_of, model, each_rule=each_rule, pairs=pairs, centre=centre)
        runs = (slice(start, start + step) for start in range(0, cases.rows, step))
        return reduce(add, (own(cases.take(run), by=by and by.take(run)) for run in runs))
    known = labelled_rows(cases)
    decisions, labelled = decide(model, cases, reference).take(known), cases.take(known)
    by = by or Grouping(None, ("",), np.zeros(cases.rows, dtype=np.intp))
    rows = row_sums(labelled, pattern=decisions.patterns, group=by.codes[known])
    target = cases.quantity or cases.target
    assert target is not None
    tally = CaseTally(
        target.attribute,
        cases.source,
        {},
        by=by.name,
        groups=by.values,
        by_quantity=by.is_quantity,
        weighted=cases.weights is not None,
        unlabelled=cases.rows - len(rows),
        unit=None if cases.units is None else cases.units.column or "",
    )
    if cases.quantity is None:
        tally, kinds = _with_classes(tally, model, decisions, rows, labelled)
    else:
        tally = replace(tally, centre=scoring_of(model).centre if centre is None else centre)
        tally, kinds = _with_quantity(tally, decisions, rows, labelled)
    if not each_rule:
        return tally
    tables = {**tally.tables, "matched": summed(_matched(kinds, decisions.masks))}
    tables |= scoring_of(model).tables(tally, kinds, decisions, labelled, pairs)
    return replace(tally, tables=tables)


def row_sums(cases: Cases, **keys: NDArray[np.integer]) -> Sums:
    """An entry for each case, with these keys and its bundle of units."""
    units = {} if cases.units is None else {"unit": cases.units.keys % UNIT_BUNDLES}
    return Sums(keys | units, sizes_of(cases.rows, cases.weights))


def _with_classes(
    tally: CaseTally, model: AnyModel, decisions: Decisions, rows: Sums, cases: Cases
) -> tuple[CaseTally, Sums]:
    """Also the rows summed by their class and the rules that match them."""
    assert cases.target is not None
    answers, levels = decisions.answers, cases.target.levels
    if model.against_rest:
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
    outcomes = kinds.by(
        group=kinds.keys["group"], true=kinds.keys["true"], given=given, **kinds.units
    )
    kinds = kinds.by(pattern=kinds.keys["pattern"], true=kinds.keys["true"], **kinds.units)
    rated = ~np.isnan(answers.probabilities.sum(axis=1))[kinds.keys["pattern"]]
    tables, ranked = {"outcomes": outcomes}, kinds.take(rated)
    if ranked.units:
        tables["by unit"] = bounded(summed(_ranking(ranked, answers.probabilities, places[:-1])))
        ranked = ranked.by(pattern=ranked.keys["pattern"], true=ranked.keys["true"])
    tables["ranking"] = bounded(summed(_ranking(ranked, answers.probabilities, places[:-1])))
    return replace(
        tally,
        tables=tables,
        classes=classes,
        predictable=frozenset(model.predictable),
        unrated=int(kinds.take(~rated).total("rows")),
    ), kinds


def _ranking(kinds: Sums, probabilities: Floats, places: NDArray[np.intp]) -> Iterator[Sums]:
    for part in kinds.runs(len(places)):
        keys = probability_keys(probabilities[part.keys["pattern"]].ravel())
        about = np.tile(places, len(part))
        part = part.take(np.arange(len(part)).repeat(len(places)))
        table = part.by(**part.units, about=about, hit=about == part.keys["true"], probability=keys)
        yield bounded(replace(table, dropped={"probability": 0}))


def _matched(kinds: Sums, masks: Mask) -> Iterator[Sums]:
    for part in kinds.runs(len(masks)):
        rules, entries = np.nonzero(masks[:, part.keys["pattern"]])
        part = part.take(entries)
        yield part.by(rule=rules, **{k: v for k, v in part.keys.items() if k != "pattern"})


def _with_quantity(
    tally: CaseTally, decisions: Decisions, rows: Sums, cases: Cases
) -> tuple[CaseTally, Sums]:
    """Also the rows summed by the rules that match them."""
    assert cases.quantity is not None and decisions.answers.amounts is not None
    actual, predicted = cases.quantity.values, decisions.answers.amounts[decisions.patterns]
    error = predicted - actual
    values = {**rows.amounts, **moments("value", actual - tally.centre, cases)}
    errors = moments("error", error, cases)
    weighted = error if cases.weights is None else error * cases.weights
    errors["distance"] = digits_of(np.abs(weighted))
    errors["product"] = digits_of(weighted * (actual - tally.centre))
    outcomes = replace(rows, amounts=values | errors).by(group=rows.keys["group"], **rows.units)

    keys, dropped = {}, {}
    for name, numbers in (("predicted", predicted), ("error", error)):
        largest = np.abs(numbers).max(initial=np.finfo(float).tiny)
        dropped[name] = int(np.frexp(largest)[1]) - _GRID_BITS
        keys[name] = np.floor(np.ldexp(numbers, -dropped[name])).astype(np.int64)
    grid = bounded(Sums(keys, rows.amounts, dropped))
    kinds = replace(rows, amounts=values).by(pattern=rows.keys["pattern"], **rows.units)
    return replace(tally, tables={"outcomes": outcomes, "errors": grid}), kinds
