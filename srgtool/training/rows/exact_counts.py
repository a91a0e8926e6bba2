"""Exact counts for a model that was learnt from a sample, from one pass over the whole table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError
from srgtool.rules.conditions import All, Condition, attributes_of, conjunction
from srgtool.rules.kinds import SameModel, changed, showing_gaps
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Counts, Rule, RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.rules.summary import ColumnSummary
from srgtool.rules.summary_counts import ColumnTally, column_summaries, column_tally, recounted
from srgtool.rules.training_counts import with_card_counts, with_counts
from srgtool.scheme.cases import Cases, Mask
from srgtool.training.cuts import ranks_of
from srgtool.training.rows.training_cases import TrainingCases, with_classes

Ints = NDArray[np.int64]
_LAST_PASS = "exact counts"


@dataclass(frozen=True, eq=False)
class _Patterns:
    """One case for all the rows that have the same class and meet the same conditions."""

    cases: Cases
    counts: Ints
    conditions: tuple[Condition, ...]

    def __add__(self, other: "_Patterns") -> "_Patterns":
        one, two = self.cases, other.cases
        columns = {name: column.joined(two.columns[name]) for name, column in one.columns.items()}
        weights = None if one.weights is None else np.r_[one.weights, two.weights]
        cases = replace(one, columns=columns, rows=one.rows + two.rows, weights=weights)
        counts, masks = np.r_[self.counts, other.counts], _masks(self.conditions, cases)
        return _patterns(cases, counts, self.conditions, masks)


@dataclass(frozen=True, eq=False)
class _RowTally:
    rows: int
    covered: Ints  # by condition
    correct: Ints
    rough: Mapping[str, ColumnSummary]  # of the sample, whose bins and values `columns` counts
    columns: Mapping[str, ColumnTally]
    patterns: _Patterns | None

    def __add__(self, other: "_RowTally") -> "_RowTally":
        return _RowTally(
            self.rows + other.rows,
            self.covered + other.covered,
            self.correct + other.correct,
            self.rough,
            {name: tally + other.columns[name] for name, tally in self.columns.items()},
            self.patterns and other.patterns and self.patterns + other.patterns,
        )


def exact_for(rules: Sequence[Rule], training: TrainingCases) -> TrainingCases:
    """Cases on which these rules, in any order, count as they do on every row of the table."""
    if training.whole is None:
        return training
    patterns = _list_tally(rules, training).patterns
    assert patterns is not None
    return with_classes(patterns.cases, patterns.counts)


def last_counted(training: TrainingCases) -> TrainingCases:
    """What `exact_for` last gave, which holds for the list that came of it."""
    known = training.whole is not None and _LAST_PASS in training.whole.remembered
    return exact_for((), training) if known else training


def counted_list(rules: RuleSet, training: TrainingCases) -> RuleSet:
    """The list with its ids, its counts and the summary of its training rows."""
    exact = exact_for(rules.rules, training)
    counted = with_counts(rules, exact.cases, exact.counts)
    if training.whole is None:
        return counted
    return _summarised(counted, training, _list_tally(rules.rules, training))


def counted_card(card: Scorecard, training: TrainingCases) -> Scorecard:
    card = with_card_counts(card, training.cases, training.counts)
    if training.whole is None:
        return card
    assert card.training is not None
    tally = _tally(training, [rule.when for rule in card.rules], card.training.columns)
    pairs = zip(card.rules, tally.covered.tolist(), strict=True)
    card = replace(card, rules=tuple(replace(rule, covered=n) for rule, n in pairs))
    return _summarised(card, training, tally)


def _summarised(model: SameModel, training: TrainingCases, tally: _RowTally) -> SameModel:
    assert model.training is not None
    columns = {
        name: recounted(
            tally.rough[name], tally.columns[name], training.cases.columns[name].attribute
        )
        for name in model.training.columns
    }
    summary = replace(model.training, rows=tally.rows, columns=columns)
    provenance = {**model.provenance, "rows": tally.rows}
    return showing_gaps(changed(model, training=summary, provenance=provenance))


def candidate_counts(rules: Sequence[Rule], training: TrainingCases) -> list[Counts]:
    tally = _tally(training, [rule.when for rule in rules], {}, [rule.label for rule in rules])
    return list(map(Counts, tally.covered.tolist(), tally.correct.tolist()))


def _list_tally(rules: Sequence[Rule], training: TrainingCases) -> _RowTally:
    """The pass that checked the floors also serves for the counts of the rules that met them."""
    assert training.whole is not None
    conditions = [rule.when for rule in rules]
    last: _RowTally | None = training.whole.remembered.get(_LAST_PASS)
    if last is None or last.patterns is None or set(conditions) - set(last.patterns.conditions):
        names = attributes_of(All(tuple(conditions)))
        rough = column_summaries(names, training.cases, training.counts, conditions=conditions)
        last = _tally(training, conditions, rough, by_pattern=True)
        training.whole.remembered[_LAST_PASS] = last
    return last


def _tally(
    training: TrainingCases,
    conditions: Sequence[Condition],
    rough: Mapping[str, ColumnSummary],
    labels: Sequence[str] = (),
    by_pattern: bool = False,
) -> _RowTally:
    assert training.whole is not None
    task = partial(_tally_batch, tuple(conditions), tuple(labels), rough, by_pattern)
    tally = training.whole.total(task, sorted({*rough, *attributes_of(All(tuple(conditions)))}))
    if not 0 < tally.rows <= training.whole.rows:
        raise InputError(f"{training.cases.source} has changed since its sample was drawn.")
    return tally


def _tally_batch(
    conditions: tuple[Condition, ...],
    labels: Sequence[str],
    rough: Mapping[str, ColumnSummary],
    by_pattern: bool,
    cases: Cases,
) -> _RowTally:
    masks, target = _masks(conditions, cases), cases.target
    own = {}
    if target is not None:
        own = {label: target.codes == target.levels.index(label) for label in set(labels)}
    correct = [np.count_nonzero(m & own[label]) for m, label in zip(masks, labels, strict=False)]
    return _RowTally(
        cases.rows,
        np.array([np.count_nonzero(mask) for mask in masks], dtype=np.int64),
        np.array(correct, dtype=np.int64),
        rough,
        {name: column_tally(cases.columns[name], summary) for name, summary in rough.items()},
        _patterns(cases, None, conditions, masks) if by_pattern else None,
    )


def _masks(conditions: Sequence[Condition], cases: Cases) -> list[Mask]:
    """Rules share most of their clauses."""
    known: dict[Condition, Mask] = {}
    masks = []
    for condition in conditions:
        masks.append(np.ones(cases.rows, dtype=bool))
        for part in conjunction([condition]).parts:
            if part not in known:
                known[part] = matches(part, cases)
            masks[-1] &= known[part]
    return masks


def _patterns(
    cases: Cases, counts: Ints | None, conditions: tuple[Condition, ...], masks: Sequence[Mask]
) -> _Patterns:
    assert cases.target is not None
    keys, span = cases.target.codes.astype(np.int64), len(cases.target.levels)
    for start in range(0, len(masks), 8):
        octet = np.zeros(cases.rows, dtype=np.uint8)
        for mask in masks[start : start + 8]:
            octet += octet + mask
        if span >= 1 << 54:
            used, keys = ranks_of(keys)
            span = len(used)
        keys, span = keys * 256 + octet, span * 256
    distinct, positions = ranks_of(keys)
    examples = np.empty(len(distinct), dtype=np.intp)
    examples[positions] = np.arange(cases.rows)
    merged = replace(cases, units=None).take(examples)
    if cases.weights is not None:
        merged = replace(merged, weights=np.bincount(positions, cases.weights).astype(np.float64))
    return _Patterns(merged, np.bincount(positions, counts).astype(np.int64), conditions)
