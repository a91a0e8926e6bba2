"""The job of `srg cv`: the scores of `fit` on rows that it was not learnt from."""

import os
from collections.abc import Hashable, Sequence
from numbers import Number
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from srgtool import learners
from srgtool.api.inputs import Data, as_name
from srgtool.api.learning_task import FitKeywords, LearningTask
from srgtool.errors import UsageError
from srgtool.evaluation import cross_validation
from srgtool.evaluation.cross_validation import CrossValidation
from srgtool.evaluation.folds.assignment import (
    DEFAULT_FOLDS,
    Folds,
    check_one_kind,
    folds_for,
    read_folds,
)
from srgtool.evaluation.folds.holdout import FoldPlan, Learners, RawRows, plan_for
from srgtool.evaluation.frontier import Frontier, trace_frontier
from srgtool.files import FilePath
from srgtool.option_checks import whole
from srgtool.scheme.cases import Cases
from srgtool.table.passes.batches import Batches

FoldsLike = int | Sequence[int] | NDArray[np.integer] | FilePath


def fold_plan(
    data: "Data | Batches", task: LearningTask, folds: Any, time: str | None, repeats: int
) -> FoldPlan:
    """Reads the table, or a sample of a large one, and cuts it into folds."""
    given, seed, group_by = (
        not isinstance(folds, Number),
        task.settings.seed,
        task.settings.group_by,
    )
    if whole("repeats", repeats, 1) > 1 and (given or time is not None):
        raise UsageError(
            f"--repeats needs random folds, and these are set {'by you' if given else 'by time'}."
        )
    if given and (group_by is not None or time is not None):
        raise UsageError(
            f"{'--time' if time else '--group-by'} and --fold-file do not go together.",
            "In Python, with group_by or time, folds is how many to make.",
        )
    check_one_kind(group_by, time)
    table, cases = task.cases(data, hold=given, by_lot=time is None and group_by is None)
    mining = task.options(cases.scheme)
    if given:
        cuts = [_given_folds(folds, cases)]
    else:
        count = whole("folds", folds, 2)
        cuts = [folds_for(table, cases, count, seed + n, time) for n in range(repeats)]
    learner = Learners(learners.fit, learners.pool_for, learners.select)
    raw = RawRows(table, task.typing)
    return plan_for(learner, cases, cuts, mining, task.selection(), task.workers, raw)


def _given_folds(folds: Any, cases: Cases) -> Folds:
    if isinstance(folds, str | os.PathLike):
        return Folds(read_folds(folds, cases))
    numbers = np.asarray(folds)
    if numbers.ndim != 1 or numbers.dtype.kind not in "iu":
        raise UsageError(
            "folds is not a list of whole numbers.",
            "Give how many folds to make, or each row's fold.",
        )
    if len(numbers) != cases.rows:
        raise UsageError(f"There are {len(numbers):,} fold numbers for {cases.rows:,} rows.")
    return Folds(numbers)


def cross_validate(
    data: Data,
    *,
    folds: FoldsLike = DEFAULT_FOLDS,
    time: Hashable | None = None,
    repeats: int = 1,
    **options: Unpack[FitKeywords],
) -> CrossValidation:
    """Score `fit` on held-out rows.

    `folds` is a number of stratified folds, a fold number for each row, or a fold file.
    """
    task = LearningTask(options)
    plan = fold_plan(data, task, folds, as_name(time), repeats)
    return cross_validation.cross_validate(plan, task.workers)


def frontier(
    data: Data,
    *,
    folds: FoldsLike = DEFAULT_FOLDS,
    time: Hashable | None = None,
    repeats: int = 1,
    measure: str | None = None,
    **options: Unpack[FitKeywords],
) -> Frontier:
    """Cross-validate `fit` at several sizes, by a score such as "auc". `draw_frontier` draws it."""
    task = LearningTask(options)
    plan = fold_plan(data, task, folds, as_name(time), repeats)
    return trace_frontier(plan, task.workers, measure)
