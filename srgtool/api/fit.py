"""The jobs of `srg mine`, `srg select` and `srg fit`."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from srgtool import learners
from srgtool.advice.model_advice import advised_model
from srgtool.api.inputs import Data
from srgtool.api.learning_task import FitKeywords, LearningTask, MineKeywords, SelectKeywords
from srgtool.files import FilePath
from srgtool.notes import shown
from srgtool.rules.kinds import AnyModel
from srgtool.runtime.workers import Workers
from srgtool.search.pool import Pool
from srgtool.selection.selection_options import SelectionOptions
from srgtool.table.passes.batches import Batches
from srgtool.training.leaks import warn_of_leaks

if TYPE_CHECKING:
    from srgtool.advice.floor_comparison import FloorComparison

ShowFloors = Callable[["FloorComparison"], None] | None


def mine(data: Data, **options: Unpack[MineKeywords]) -> Pool:
    """Candidate rules for `select`. The pool also holds the table's distinct cases."""
    return pool_from_table(data, LearningTask(options, MineKeywords))


def select(pool: Pool | FilePath, **options: Unpack[SelectKeywords]) -> AnyModel:
    """A small rule set from a pool of candidates."""
    return model_from_pool(pool, LearningTask(options, SelectKeywords))


def fit(data: Data, **options: Unpack[FitKeywords]) -> AnyModel:
    """Learn a rule list or a scorecard: `mine` and `select` in one step."""
    return model_from_table(data, LearningTask(options))


def pool_from_table(data: "Data | Batches", task: LearningTask) -> Pool:
    cases = task.cases(data)[1]
    pool = learners.mine(cases, task.options(cases.scheme), task.workers)
    warn_of_leaks(pool.training.cases, pool.options.target_class, pool.training.drawn)
    return pool


def model_from_pool(pool: Pool | FilePath, task: LearningTask, show: ShowFloors = None) -> AnyModel:
    workers = task.workers
    if isinstance(pool, str | os.PathLike):
        from srgtool.search.pool_format import read_pool

        # The clock stands still while the step before this one writes the pool.
        seconds = None if workers.deadline is None else workers.seconds_left
        pool = read_pool(pool, workers)
        workers = workers.within(seconds)
    elif not isinstance(pool, Pool):
        raise TypeError(f"Expected a Pool or a path, not {type(pool).__name__}.")
    selection = task.selection(pool.training.cases.scheme)
    if selection.choices:
        from srgtool.training.rows.chosen_attributes import narrowed

        pool = replace(pool, training=narrowed(pool.training, selection.choices), workspace=None)
    _compare_floors(pool, selection, workers, show)
    return advised_model(pool, selection, workers)


def model_from_table(
    data: "Data | Batches", task: LearningTask, show: ShowFloors = None
) -> AnyModel:
    cases, selection = task.cases(data)[1], task.selection()
    pool = learners.pool_for(cases, task.options(cases.scheme), selection, task.workers)
    del cases, data  # the pool has its own copy, and a large table should not be held twice
    _compare_floors(pool, selection, task.workers, show)
    return advised_model(pool, selection, task.workers, fit=True)


def _compare_floors(
    pool: Pool, selection: SelectionOptions, workers: Workers, show: ShowFloors
) -> None:
    if show is not None and len(pool.options.min_precision) > 1 and shown():
        from srgtool.advice.floor_comparison import floor_comparison

        show(floor_comparison(pool, selection, workers))
