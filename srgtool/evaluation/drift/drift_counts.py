"""Counts over new rows. Those of two batches add up to those of the two together."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.evaluation.drift.baseline import Baseline
from srgtool.rules.kinds import AnyModel
from srgtool.rules.summary import ColumnSummary, NumberSummary, ValueSummary
from srgtool.rules.summary_counts import cell_counts, column_tally
from srgtool.rules.training_counts import rule_masks
from srgtool.scheme.cases import Cases, Categories, Numbers

_EXAMPLES = 3
_MANY_UNITS = 10
_NEAR_THE_RANGE = 0.01  # of its width


@dataclass(frozen=True)
class ColumnCounts:
    gaps: int = 0
    strange: int = 0  # the rows with an unseen value, or outside the training range
    bins: Counter[str | int] = field(default_factory=Counter)  # by value, word, code or bin
    examples: tuple[str, ...] = ()  # of unseen values
    low: float = math.inf
    high: float = -math.inf

    def __add__(self, other: "ColumnCounts") -> "ColumnCounts":
        return ColumnCounts(
            self.gaps + other.gaps,
            self.strange + other.strange,
            self.bins + other.bins,
            tuple(sorted({*self.examples, *other.examples})[:_EXAMPLES]),
            min(self.low, other.low),
            max(self.high, other.high),
        )


@dataclass(frozen=True)
class DriftCounts:
    rows: int
    columns: Mapping[str, ColumnCounts]
    taken: tuple[int, ...]

    def __add__(self, other: "DriftCounts") -> "DriftCounts":
        return DriftCounts(
            self.rows + other.rows,
            {name: counts + other.columns[name] for name, counts in self.columns.items()},
            tuple(own + more for own, more in zip(self.taken, other.taken, strict=True)),
        )


def count_drift(model: AnyModel, cases: Cases, baseline: Baseline) -> DriftCounts:
    """`model` is bound to `cases`."""
    summaries = baseline.summary.columns
    columns = {name: _column(name, cases, summary) for name, summary in summaries.items()}
    taken = () if baseline.taken is None else model.rows_taken(rule_masks(model, cases))
    return DriftCounts(cases.rows, columns, taken)


def _column(name: str, cases: Cases, summary: ColumnSummary) -> ColumnCounts:
    attribute = cases.scheme.find(name)
    column = cases.columns.get(attribute.name) if attribute else None
    if isinstance(column, Categories) and isinstance(summary, ValueSummary):
        return _values(column, summary)
    if isinstance(column, Numbers) and isinstance(summary, NumberSummary):
        return _numbers(column, summary)
    if column is not None and column.missing.all():
        return ColumnCounts(gaps=cases.rows)
    raise InputError(
        f"{cases.source}: {quoted(name)} is not of the type that it had in training.",
        "Give the training table with --train, and a --scheme that suits both.",
    )


def _values(column: Categories, summary: ValueSummary) -> ColumnCounts:
    attribute, known = column.attribute, set(summary.values)
    gaps = int(column.missing.sum())
    if attribute.is_free_text:
        return ColumnCounts(gaps, bins=column_tally(column, summary).rows)
    if not summary.whole:
        known.update(attribute.answers if attribute.separator else attribute.levels)
    bins, unseen, strange = Counter[str | int](), set(), 0
    for values, rows in cell_counts(column):
        bins.update({value: rows for value in values if value in known})
        if not values <= known:
            unseen |= values - known
            strange += rows
    return ColumnCounts(gaps, strange, bins, tuple(sorted(unseen)[:_EXAMPLES]))


def _numbers(column: Numbers, summary: NumberSummary) -> ColumnCounts:
    tally, values = column_tally(column, summary), column.values[~np.isnan(column.values)]
    low, high = summary.range or (-math.inf, math.inf)
    # Another export's rounding moves every row that stood at an end just past it.
    slack = max(_NEAR_THE_RANGE * (high - low), 1e-5 * max(abs(low), abs(high)))
    outside = int(np.count_nonzero((values < low - slack) | (values > high + slack)))
    ends = float(values.min(initial=math.inf)), float(values.max(initial=-math.inf))
    return ColumnCounts(tally.gaps, outside, tally.rows, (), *ends)


def design_effects(cases: Cases, names: Iterable[str]) -> dict[str, float]:
    """For each attribute, how many times its rows vary more by unit than one by one.

    A few sites are the same in training and tonight, and so no sample of anything.
    """
    units = np.unique(cases.units.keys if cases.units else [], return_inverse=True)[1]
    effects = {}
    for name in names if units.max(initial=0) >= _MANY_UNITS else ():
        ranks = cases.columns[name].ranks()
        apart = ranks - ranks.mean()
        effects[name] = max(1.0, (np.bincount(units, apart) ** 2).sum() / (apart @ apart or 1))
    return effects
