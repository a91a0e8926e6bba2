"""From one table or two to their segments, with figures counted on every row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.evaluation.scores.ratios import mean_interval, wilson_interval
from srgtool.notes import muted
from srgtool.rules.conditions import All, Condition, attributes_of, with_gaps_shown
from srgtool.rules.formats.condition_json import condition_to_document
from srgtool.rules.formats.condition_text import condition_text
from srgtool.rules.kinds import AnyModel
from srgtool.rules.masks import matches
from srgtool.scheme.apply.learning_sample import Typing, columns_for
from srgtool.scheme.cases import Cases, Mask
from srgtool.scheme.model import Scheme
from srgtool.segments.contrasts import ROWS, WEIGHT, effective_rows, mean, row_terms, variance
from srgtool.segments.outcomes import Outcome, joined_periods, outcome_of, typed_periods
from srgtool.segments.segment_search import (
    Found,
    SegmentOptions,
    SegmentSearch,
    ValuedCases,
    stands_out,
)
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Table
from srgtool.training.cuts import Floats
from srgtool.training.rows.training_cases import warn_of_unlabelled

# One wild value would drown every test. So tests hold a quantity within this many times the range
# of its middle rows, beyond them. The figures that are shown take it as it is.
_MIDDLE, _FENCE = (0.01, 0.99), 3
_MOST_RESIZED = 4


@dataclass(frozen=True)
class Segment:
    """A group of rows and its rate or mean. The last four are for two tables."""

    when: Condition
    text: str
    higher: bool  # than the whole, or than before. Of a change in size: it grew
    rows: int
    share: float  # of the table's weight
    value: float | None
    value_low: float | None
    value_high: float | None
    rows_before: int | None = None
    share_before: float | None = None
    value_before: float | None = None
    share_of_change: float | None = None  # of the whole's, that comes of its value or of its size


@dataclass(frozen=True)
class Findings:
    outcome: Outcome
    scheme: Scheme
    sources: tuple[str, ...]  # the older first
    whole: Segment
    segments: tuple[Segment, ...]  # strongest first
    resized: tuple[Segment, ...]  # of two tables: the groups that grew or shrank

    @property
    def compares(self) -> bool:
        return len(self.sources) == 2

    def record(self, segment: Segment) -> dict[str, Any]:
        fields = vars(segment) | {"when": condition_to_document(segment.when)}
        return fields if self.compares else dict(list(fields.items())[:-4])

    def to_dict(self) -> dict[str, Any]:
        outcome, whole = self.outcome, self.whole
        document: dict[str, Any] = {"target": outcome.target, "class": outcome.label}
        document |= {"measure": outcome.kind, "rows": whole.rows, "overall": whole.value}
        document["segments"] = list(map(self.record, self.segments))
        if self.compares:
            document |= {"rows_before": whole.rows_before, "overall_before": whole.value_before}
            document["resized"] = list(map(self.record, self.resized))
        return document


def find_segments(
    newer: Batches,
    older: Batches | None,
    typing: Typing,
    options: SegmentOptions,
    label: str | None = None,
    model: AnyModel | None = None,
) -> Findings:
    tables = [newer] if older is None else [older, newer]
    typed = typed_periods(newer, older, typing, options.seed)
    outcome = outcome_of(typed[-1][1], label, model, typing.scheme)
    periods = [_valued(outcome, *pair) for pair in typed]
    valued, scale = _together(periods, outcome)
    resized = [] if older is None else _resized(valued, options)
    # Where a model is good is no news, and would hide where it is bad.
    signs = (1,) if model is not None and older is None else (1, -1)
    search = SegmentSearch(_with_equal_mix(valued, resized), signs, options)
    found = search.segments(options.top)

    count = _Count(outcome, scale, (All(()), *(each.when for each in (*found, *resized))))
    counted = [count.of_period(b, *period) for b, period in zip(tables, periods, strict=True)]
    own, fresh, left = np.moveaxis(np.stack(counted, axis=2), -1, 1)
    describe = partial(_segment, valued, scale, own[0])
    whole = describe(All(()), 1, own[0])
    is_sampled = any(cases.sampling for cases, _ in periods)
    segments = tuple(
        _with_part(describe(each.when, each.sign, own[n]), whole, by_size=False)
        for n, each in enumerate(found, 1)
        # Chance in the drawing of a sample can make a pattern that the table does not have.
        if not is_sampled or stands_out(valued.contrast, each, fresh[n], left[n])
    )
    sizes = tuple(
        _with_part(describe(each.when, each.sign, own[n]), whole, by_size=True)
        for n, each in enumerate(resized[: options.top], 1 + len(found))
    )
    sources = tuple(batches.first.source for batches in tables)
    return Findings(outcome, valued.cases.scheme, sources, whole, segments, sizes)


def _resized(valued: ValuedCases, options: SegmentOptions) -> list[Found]:
    """A group that grew is one in which an unusual share of the rows are from the newer table."""
    is_newer = valued.periods.astype(np.float64)
    sizes = replace(valued, values=is_newer, periods=valued.periods * 0, is_rate=True)
    return SegmentSearch(sizes, (1, -1), options).segments(_MOST_RESIZED)


def _valued(outcome: Outcome, table: Table, cases: Cases) -> tuple[Cases, Floats]:
    warn_of_unlabelled(cases, cases.columns[outcome.target].missing)
    values = outcome.values(table, cases)
    if not (counts := ~np.isnan(values)).any():
        wanted = quoted(outcome.label if outcome.model and outcome.label else outcome.target)
        raise InputError(f"{cases.source} has no row with {wanted}.")
    return (cases, values) if counts.all() else (cases.take(counts), values[counts])


def _weights(cases: Cases) -> Floats:
    return cases.stands_for.astype(np.float64) if cases.weights is None else cases.weights


@dataclass(frozen=True)
class _Scale:
    """Sums of squares keep their digits near 0."""

    centre: float = 0
    spread: float = 1
    fences: tuple[float, float] = (0, 1)

    def plain(self, values: Floats) -> Floats:
        return (values - self.centre) / self.spread

    def tested(self, values: Floats) -> Floats:
        return self.plain(np.clip(values, *self.fences))


def _together(
    periods: Sequence[tuple[Cases, Floats]], outcome: Outcome
) -> tuple[ValuedCases, _Scale]:
    each = [cases for cases, _ in periods]
    cases = joined_periods(*each) if each[1:] else each[0]
    values, scale = np.concatenate([values for _, values in periods]), _Scale()
    if outcome.model is None and not np.ptp(values):
        found = "is never that class" if outcome.is_rate and not values[0] else "has one value"
        raise InputError(
            f"{cases.source}: the target {quoted(outcome.target)} {found}, so no group can differ.",
            "Name another column with --target.",
        )
    if not cases.attributes:
        raise InputError(f"{cases.source} has no attribute to make groups of, beside the target.")
    if not outcome.is_rate:
        low, high = np.quantile(values, _MIDDLE, method="nearest").tolist()
        reach = _FENCE * (high - low) or np.inf
        held = np.clip(values, low - reach, high + reach)
        scale = _Scale(float(held.mean()), float(held.std()) or 1, (low - reach, high + reach))
    numbers = np.repeat(np.arange(len(each)), [c.rows for c in each])
    weights = np.concatenate(list(map(_weights, each)))
    weights /= weights.mean()
    return ValuedCases(cases, scale.tested(values), weights, numbers, outcome.is_rate), scale


def _with_equal_mix(valued: ValuedCases, resized: Sequence[Found]) -> ValuedCases:
    """Weighted so that these groups are as large in one table as in the other. A value that moves
    then does so for a reason other than their sizes."""
    if not resized:
        return valued
    cells = sum(found.rows * (1 << number) for number, found in enumerate(resized))
    sums = np.bincount(cells * 2 + valued.periods, valued.weights, 2 << len(resized))
    sizes = sums.reshape(-1, 2) / np.bincount(valued.periods, valued.weights)
    weights = valued.weights * sizes[cells, 1 - valued.periods] / sizes.sum(axis=1)[cells]
    if not (both := weights > 0).any():
        return valued
    columns = valued.values[both], weights[both], valued.periods[both]
    return ValuedCases(valued.cases.take(both), *columns, valued.is_rate)


@dataclass(frozen=True, eq=False)
class _Count:
    """Sums as [kind, sum, condition]. The kinds are the values of the rows inside; the tested
    values of those of them that are in no earlier segment; and the same of all such rows."""

    outcome: Outcome
    scale: _Scale
    conditions: tuple[Condition, ...]  # all rows, the segments, and then any others

    def of_period(self, batches: Batches, cases: Cases, values: Floats) -> Floats:
        if cases.sampling is None or cases.sampling.whole is None:
            return self._of_cases(cases, values)
        typing = replace(cases.sampling.whole.typing, scheme=cases.scheme)
        names = attributes_of(All(self.conditions))
        wanted = (*names, self.outcome.target, typing.weight)
        columns = None if self.outcome.model else columns_for(batches.first, cases.scheme, wanted)
        return batches.total(partial(self._of_batch, typing, names), columns, last=True)

    def _of_batch(self, typing: Typing, names: Sequence[str], table: Table) -> Floats:
        with muted():
            cases = typing(table, names)
            values = self.outcome.values(table, cases)
        return self._of_cases(cases.take(~np.isnan(values)), values[~np.isnan(values)])

    def _of_cases(self, cases: Cases, values: Floats) -> Floats:
        masks = np.array([matches(condition, cases) for condition in self.conditions])
        left = np.ones_like(masks)
        left[2:] = ~np.logical_or.accumulate(masks[1:-1])
        plain, tested = (
            row_terms(f(values), _weights(cases)) for f in (self.scale.plain, self.scale.tested)
        )
        return np.array([plain @ masks.T, *(tested @ m.T for m in (masks & left, left))])


def _segment(
    valued: ValuedCases, scale: _Scale, whole: Floats, when: All, sign: int, sums: Floats
) -> Segment:
    cases = valued.cases
    rows = [round(count) for count in sums[ROWS].tolist()]
    shares = (sums[WEIGHT] / whole[WEIGHT]).tolist()
    values = [
        scale.centre + scale.spread * v if n else None
        for v, n in zip(mean(sums).tolist(), rows, strict=True)
    ]
    newest = matches(when, cases) & (valued.periods == len(rows) - 1)
    trials = float(effective_rows(sums)[-1]) / _clustering(valued, newest, rows[-1])
    if valued.is_rate:
        ends = wilson_interval(values[-1], trials)
    else:
        ends = mean_interval(values[-1] or 0, float(variance(sums)[-1]) * scale.spread**2, trials)
    gapped = [name for name in attributes_of(when) if cases.columns[name].missing.any()]
    shown, (low, high) = with_gaps_shown(when, gapped), ends or (None, None)
    before = (rows[0], shares[0], values[0]) if rows[1:] else ()
    text = condition_text(shown, cases.scheme) if when.parts else ""
    return Segment(shown, text, sign > 0, rows[-1], shares[-1], values[-1], low, high, *before)


def _clustering(valued: ValuedCases, rows: Mask, of_table: int) -> float:
    """How many rows tell as much of their mean as one independent row: Kish's design effect."""
    if (every := valued.training.units_for(())) is None or not rows.any():
        return 1
    units, drawn, values = every[rows], valued.drawn[rows], valued.values[rows]
    sizes, gaps = np.bincount(units, drawn), values - np.average(values, weights=drawn)
    count, squares = np.count_nonzero(sizes), drawn @ gaps**2
    if count < 2 or not squares:
        effect = sizes @ sizes / sizes.sum()
    else:
        effect = (np.bincount(units, drawn * gaps) ** 2).sum() / squares * count / (count - 1)
    # A sample holds only a few of each unit's rows.
    return float(1 + max(effect - 1, 0) * of_table / drawn.sum())


def _with_part(segment: Segment, whole: Segment, by_size: bool) -> Segment:
    """A group adds to the whole's change by its move times its mean share, and by its growth times
    how far it lies from the other rows."""
    if whole.value_before is None or whole.value is None or whole.value == whole.value_before:
        return segment
    now, then = segment.value, segment.value_before
    known = [value for value in (now, then) if value is not None]
    share = (segment.share + (segment.share_before or 0)) / 2
    if by_size:
        above = sum(known) / len(known) - (whole.value + whole.value_before) / 2
        part = (segment.share - (segment.share_before or 0)) * above / (1 - share)
    else:
        part = share * (known[0] - known[-1])
    return replace(segment, share_of_change=part / (whole.value - whole.value_before))
