"""The estimate on held-out rows that `fit`, `--model auto` and `cv` share: how rows are dealt into
folds, and how the folds' scores are pooled."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, SrgError, UsageError, counted, quoted
from srgtool.evaluation.model_scores import Scores
from srgtool.evaluation.scores.model_tally import labelled_rows, tally_of
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.notes import muted
from srgtool.rules.kinds import AnyModel
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.training.rows.training_cases import TrainingCases

Learner = Callable[[Cases], AnyModel]
Positions = NDArray[np.intp]

# Units are dealt in at most this many bundles, and by this many classes, however many there are.
MOST_BUNDLES, MOST_STRATA = 1 << 14, 64
_BANDS = 5
_ONE_CORE = Workers(1)


def held_out_scores(
    training: TrainingCases,
    learner: Learner,
    positive: str | None = None,
    seed: int = 0,
    workers: Workers = _ONE_CORE,
    folds: int = 3,
    tested: int | None = None,
) -> Scores | None:
    """The pooled scores of what `learner`, which can be pickled, learns without each fold.

    One seed gives every learner the same folds. Only the first `tested` are held out, if that is
    given. None where there are too few rows or units, or a fold cannot be learnt from.
    """
    cases = _rows_of(training)
    try:
        numbers = fold_numbers(cases, folds, seed)
    except InputError:
        return None
    names = range(1, (tested or folds) + 1)
    results = list(workers.map_apart(_trial, (cases, numbers, learner), names))
    if len(trials := [trial for trial in results if trial]) < len(names):
        return None
    models, tallies = zip(*trials, strict=True)
    by_fold = fold_scores(models, tallies, positive)
    return Scores(pooled(by_fold), by_fold[0].positive_class)


def _rows_of(training: TrainingCases) -> Cases:
    """A case for each row that was seen, so that identical rows are dealt out like any others."""
    distinct, drawn = training.cases, training.drawn
    if distinct.weights is not None:
        distinct = replace(distinct, weights=distinct.weights / np.maximum(drawn, 1))
    if (sampling := distinct.sampling) is not None:
        each = np.maximum(1, np.rint(training.counts / np.maximum(drawn, 1))).astype(np.int64)
        sampling = replace(sampling, stands_for=each, drawn=np.ones_like(drawn), whole=None)
    return replace(distinct, sampling=sampling).take(np.repeat(np.arange(distinct.rows), drawn))


def _trial(
    shared: tuple[Cases, Positions, Learner], fold: int
) -> tuple[AnyModel, CaseTally] | None:
    cases, numbers, learner = shared
    held = cases.take(numbers == fold)
    if held.sampling is not None and held.weights is None:
        held = replace(held, weights=held.stands_for.astype(np.float64))
    with muted():
        try:
            model = learner(cases.take(numbers != fold))
            return model, tally_of(model, held, each_rule=False, centre=centre_of(cases))
        except SrgError:
            return None


def centre_of(cases: Cases) -> float:
    """What the folds' tallies of a quantity must share to be added up."""
    return 0.0 if cases.quantity is None else float(cases.quantity.values.mean())


def fold_scores(
    models: Sequence[AnyModel], tallies: Sequence[CaseTally], positive: str | None
) -> list[Scores]:
    """If one fold's model tells only its class from the rest, so do the scores of all."""
    if card := next((m for m in models if m.against_rest), None):
        rest, positive = card.classes
        tallies = [tally.against_rest(positive, rest) for tally in tallies]
    return [Scores(tally, positive) for tally in tallies]


def pooled(by_fold: Sequence[Scores]) -> CaseTally:
    """Every row counts once, as its own fold's model predicted it."""
    return reduce(operator.add, (scores.tally for scores in by_fold))


def fold_numbers(cases: Cases, count: int, seed: int) -> Positions:
    """A fold from 1 to `count` for each row, and 0 for a row with no target.

    The rows of a unit stay together. Without units, folds differ by at most one row, in all and in
    each class. Each gets its part of a quantity's low and high values.
    """
    if count < 2:
        raise UsageError("Cross-validation needs at least 2 folds.")
    rows = np.flatnonzero(labelled_rows(cases))
    folds = np.zeros(cases.rows, dtype=np.intp)
    if cases.units is not None:
        distinct, groups = np.unique(cases.units.keys[rows], return_inverse=True)
        require_groups(len(distinct), count, cases.units.column)
        groups %= max(count, MOST_BUNDLES)
        sizes = group_sizes(groups, groups.max() + 1, cases, rows)
        folds[rows] = deal_groups(sizes, np.ones(count), seed)[groups] + 1
        return folds
    if count > len(rows):
        raise InputError(
            f"{cases.source} has {counted(len(rows), 'row')} with a target, "
            f"too few for {count:,} folds.",
            "Give more rows, or a smaller --folds.",
        )
    rows = np.random.default_rng(seed).permutation(rows)
    folds[rows[np.argsort(_strata(cases, rows), kind="stable")]] = np.arange(len(rows)) % count + 1
    return folds


def _strata(cases: Cases, rows: Positions) -> Positions:
    if cases.quantity is not None:
        values = cases.quantity.values[rows]
        return np.searchsorted(np.quantile(values, np.arange(1, _BANDS) / _BANDS), values)
    assert cases.target is not None
    # Classes go by where they first appear, so a raw table and its coded twin split alike.
    _, first, classes = np.unique(cases.target.codes[rows], return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[classes]


def require_groups(groups: int, count: int, column: str | None) -> None:
    if groups < count:
        found = f"{quoted(column)} has" if column else "The rows and their copies make"
        raise InputError(
            f"{found} {counted(groups, 'group')}, too few for {count:,} folds.",
            "Give a smaller --folds, or another column." if groups > 1 else "Name another column.",
        )


def group_sizes(groups: Positions, count: int, cases: Cases, rows: Positions) -> NDArray[np.int64]:
    sizes = np.zeros((count, MOST_STRATA), dtype=np.int64)
    np.add.at(sizes, (groups, _strata(cases, rows) % MOST_STRATA), cases.stands_for[rows])
    return sizes


def deal_groups(
    sizes: NDArray[np.integer], shares: NDArray[np.float64], seed: int
) -> NDArray[np.intp]:
    """A side for each group of `sizes[group, class]`, so that each has its share of each class.

    Larger groups go first, give or take the seed, each to the side that lacks its classes most.
    No side stays empty while there are groups to fill it.
    """
    counts = np.column_stack([sizes[:, sizes.any(axis=0)], sizes.sum(axis=1)])
    parts = counts / counts.sum(axis=0)
    keys = parts[:, -1] * np.random.default_rng(seed).uniform(0.5, 1.5, len(parts))
    order = np.argsort(-keys, kind="stable")[: np.count_nonzero(keys)].tolist()
    filled, sides = np.zeros((len(shares), parts.shape[1])), np.zeros(len(parts), dtype=np.intp)
    for done, group in enumerate(order):
        crowding = (filled + parts[group] / 2) @ parts[group] / shares
        if len(order) - done <= len(shares) and len(order) - done <= (filled[:, -1] == 0).sum():
            crowding[filled[:, -1] > 0] = np.inf
        sides[group] = side = int(crowding.argmin())
        filled[side] += parts[group]
    return sides
