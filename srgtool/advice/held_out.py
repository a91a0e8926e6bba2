"""A quick cross-validation of a small table, for the last note of `fit`."""

from dataclasses import replace

import numpy as np

from srgtool import learners
from srgtool.advice.headlines import Headline, measures, outcomes
from srgtool.errors import SrgError
from srgtool.notes import muted
from srgtool.rules.kinds import AnyModel
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.search.pool import Pool
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.rows.samples import lots
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import Floats

FOLDS = 3
LEAST_ROWS, MOST_ROWS, MOST_CELLS = 30, 2_000, 40_000


def held_out(
    model: AnyModel, pool: Pool, selection: SelectionOptions, workers: Workers
) -> list[Headline] | None:
    """None where it would be slow or would mislead, or where a fold cannot be learnt from."""
    if not _affordable(pool, workers):
        return None
    rows = _rows_of(pool.training)
    key = rows.labels if rows.cases.quantity is None else rows.cases.quantity.values
    order = np.lexsort((lots(rows.cases.rows, pool.options.seed, 0), key))
    tests = [np.isin(np.arange(len(order)), order[fold::FOLDS]) for fold in range(FOLDS)]
    shared = pool, rows.cases, selection
    results = list(workers.map_apart(_fold, shared, tests))
    parts = [part for part in results if part is not None]
    if len(parts) < FOLDS or len({part.shape[1] for part in parts}) > 1:
        return None
    # Each fold is scored alone, since the risks of different models do not rank together.
    scored = [
        measures(model, part, rows.take(test), pool.options)
        for part, test in zip(parts, tests, strict=True)
    ]
    return [
        replace(same[0], value=float(np.mean([measure.value for measure in same])))
        for same in zip(*scored, strict=True)
    ]


def _affordable(pool: Pool, workers: Workers) -> bool:
    options, training = pool.options, pool.training
    rows = int(training.counts.sum())
    cells = rows * len(training.cases.attributes) * max(1, len(training.classes) - 1)
    quick = options.algorithm == "auto" and options.strategy in (None, "auto")
    # Rules to keep may have been learnt from the rows that a fold holds out.
    fair = options.keep is None and options.around is None
    return (
        quick
        and fair
        and training.cases.sampling is None
        and workers.deadline is None
        and workers.scheduler is None
        and LEAST_ROWS <= rows <= MOST_ROWS
        and cells <= MOST_CELLS
        and (not training.classes or bool(training.class_sizes.min() >= FOLDS))
    )


def _rows_of(training: TrainingCases) -> TrainingCases:
    """One case for each row, so that identical rows are dealt out like any others."""
    rows = training.take(np.repeat(np.arange(training.cases.rows), training.counts))
    weights = None if rows.cases.weights is None else rows.cases.weights / rows.counts
    cases = replace(rows.cases, weights=weights)
    return replace(rows, cases=cases, counts=np.ones_like(rows.counts))


def _fold(shared: tuple[Pool, Cases, SelectionOptions], test: np.ndarray) -> Floats | None:
    pool, cases, selection = shared
    with muted():
        try:
            model = learners.fit(cases.take(~test), pool.options, selection, Workers(1))
        except SrgError:
            return None
        return outcomes(model, cases.take(test), pool.training.classes)
