"""The sums that a report needs beyond an evaluation's. Those of batches add up."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgtool.errors import InputError
from srgtool.evaluation.drift.baseline import Baseline
from srgtool.evaluation.drift.drift_counts import DriftCounts, count_drift
from srgtool.evaluation.scores.model_tally import labelled_rows, row_sums
from srgtool.evaluation.scores.sums import Floats, Sums, digits_of, sizes_of, summed
from srgtool.evaluation.table_scores import ScoringTask
from srgtool.notes import muted
from srgtool.report.sentences import steps_of
from srgtool.rules.conditions import Condition, In, is_two_case
from srgtool.rules.kinds import AnyModel
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.summary import TrainingSummary
from srgtool.rules.training_counts import answers_of
from srgtool.scheme.cases import Cases
from srgtool.table.tables import Table

_MOST_NUMBERS = 20_000


@dataclass(frozen=True, eq=False)
class BatchCounts:
    """`tables` holds those of these that apply. Each has the amounts of `sums.sizes_of`.

    steps      the cases left after each `step` of a list's `rule`, and whether they are a `hit`
    bands      the cases in each `band` of a card, whether they are a `hit`, and their `actual` sum
    predicted  by predicted `number`: the sums of that, of the `actual` one, and of their `distance`
    actual     by actual `number`: its sum
    """

    tables: Mapping[str, Sums]
    columns: DriftCounts | None  # in the bins of the training summary, if they can be compared
    gaps: Counter[str]
    rows: int

    def __add__(self, other: "BatchCounts") -> "BatchCounts":
        tables = {
            key: _bounded(summed([own, other.tables[key]])) for key, own in self.tables.items()
        }
        columns = self.columns + other.columns if self.columns and other.columns else None
        return BatchCounts(tables, columns, self.gaps + other.gaps, self.rows + other.rows)


def count_batch(
    task: ScoringTask, positive: str | None, bands: Sequence[Condition], table: Table
) -> BatchCounts:
    """A hit is a case of the class `positive`, or without one, of its rule's class."""
    with muted():  # the evaluation has said it all
        model, cases, _ = replace(task, reference=None).bound(table)
    # As in training, a row of no weight is not counted.
    cases = cases.take(
        labelled_rows(cases) & (True if cases.weights is None else cases.weights > 0)
    )
    tables = {}
    if cases.quantity is not None:
        tables = _by_number(model, cases)
    elif isinstance(model, RuleSet) and (steps := list(_steps(model, cases, positive))):
        tables = {"steps": summed(steps)}
    if bands:
        tables["bands"] = summed(list(_in_bands(bands, cases, positive)))
    gaps = Counter({name: int(cases.columns[name].missing.sum()) for name in model.attributes})
    return BatchCounts(tables, _in_training_bins(model, cases), gaps, cases.rows)


def shared_summary(model: AnyModel) -> TrainingSummary | None:
    """Of the attributes that the rules still test, since they may have been edited."""
    if model.training is None:
        return None
    columns = {
        name: own for name, own in model.training.columns.items() if name in model.attributes
    }
    return replace(model.training, columns=columns)


def _in_training_bins(model: AnyModel, cases: Cases) -> DriftCounts | None:
    if (summary := shared_summary(model)) is None:
        return None
    try:
        return count_drift(model, cases, Baseline(summary, None))
    except InputError:  # a scheme gives a column another type than it had in training
        return None


def _steps(rules: RuleSet, cases: Cases, positive: str | None) -> Iterator[Sums]:
    for number, rule in enumerate(rules.rules):
        if is_two_case(rule.when):
            continue
        hit = matches(In(cases.scheme.target or "", (positive or rule.label,)), cases)
        rows, left = row_sums(cases, hit=hit.astype(np.intp)), np.ones(cases.rows, dtype=bool)
        for step, test in enumerate(steps_of(rule.when, rules.scheme)):
            left &= matches(test, cases)
            part = rows.take(left)
            same = np.ones(len(part), dtype=np.intp)
            yield part.by(rule=same * number, step=same * step, **part.keys)


def _in_bands(bands: Sequence[Condition], cases: Cases, positive: str | None) -> Iterator[Sums]:
    hit = np.zeros(cases.rows, np.intp)
    if positive is not None:
        hit += matches(In(cases.scheme.target or "", (positive,)), cases)
    rows = row_sums(cases, hit=hit)
    if cases.quantity is not None:
        actual = cases.quantity.values * (1 if cases.weights is None else cases.weights)
        rows = replace(rows, amounts={**rows.amounts, "actual": digits_of(actual)})
    for number, when in enumerate(bands):
        part = rows.take(matches(when, cases))
        yield part.by(band=np.full(len(part), number), **part.keys)


def _by_number(model: AnyModel, cases: Cases) -> dict[str, Sums]:
    predicted = answers_of(model, cases).amounts
    assert cases.quantity is not None and predicted is not None
    actual, weights = cases.quantity.values, 1 if cases.weights is None else cases.weights

    def table(numbers: Floats, **amounts: Floats) -> Sums:
        sums = {name: digits_of(values * weights) for name, values in amounts.items()}
        # The bits of a float are in its order, once the negative ones are turned round.
        bits = np.ascontiguousarray(numbers + 0.0).view(np.int64)
        keys = {"number": np.where(bits < 0, ~(bits & np.iinfo(np.int64).max), bits)}
        return _bounded(
            Sums(keys, sizes_of(cases.rows, cases.weights) | sums, {"number": 0}).by(**keys)
        )

    distance = np.abs(predicted - actual)
    return {
        "predicted": table(predicted, predicted=predicted, actual=actual, distance=distance),
        "actual": table(actual, actual=actual),
    }


def _bounded(table: Sums) -> Sums:
    return table.at_most(_MOST_NUMBERS) if "number" in table.keys else table
