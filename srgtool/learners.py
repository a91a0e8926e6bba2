"""The way in to both learners: from cases to a pool, and from a pool to a model."""

from srgtool.rules.ruleset import RuleSet
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.search import mining
from srgtool.search.pool import Pool
from srgtool.selection import selecting
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions

_LOCAL = Workers()


def mine(cases: Cases, options: MiningOptions, workers: Workers = _LOCAL) -> Pool:
    """The pool that `srg mine` writes."""
    return mining.mine(cases, options, workers)


def pool_for(
    cases: Cases, options: MiningOptions, selection: SelectionOptions, workers: Workers = _LOCAL
) -> Pool:
    """The pool that `fit` selects from."""
    return selecting.pool_for(cases, options, selection, workers)


def select(pool: Pool, options: SelectionOptions, workers: Workers = _LOCAL) -> RuleSet:
    return selecting.select(pool, options, workers)


def fit(
    cases: Cases, options: MiningOptions, selection: SelectionOptions, workers: Workers = _LOCAL
) -> RuleSet:
    """What `select(mine(…))` gives."""
    return select(pool_for(cases, options, selection, workers), selection, workers)
