"""The learners as a person runs them, with warnings and a closing note. Folds go without."""

from dataclasses import replace

from srgtool import learners
from srgtool.rules.kinds import AnyModel
from srgtool.runtime.workers import Workers
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.cases import Cases
from srgtool.search.pool import Pool
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions
from srgtool.training.narrowing import narrowed


def mine(cases: Cases, options: MiningOptions, workers: Workers) -> Pool:
    return learners.mine(cases, options, workers)


def pool_for(
    cases: Cases, options: MiningOptions, selection: SelectionOptions, workers: Workers
) -> Pool:
    return learners.pool_for(cases, options, selection, workers)


def select(pool: Pool, options: SelectionOptions, workers: Workers) -> AnyModel:
    if choices := ColumnChoices(options.ignore or (), options.only or ()):
        pool = replace(pool, training=narrowed(pool.training, choices), workspace=None)
    return learners.select(pool, options, workers)
