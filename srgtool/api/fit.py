"""`mine`, `select`, `fit` and `chains` as functions."""

import os
from collections.abc import Iterator, Mapping
from typing import Any, Literal, Unpack

from srgtool import learners
from srgtool.advice import advised_learners
from srgtool.api.inputs import Data, as_batches
from srgtool.api.keywords import (
    FitKeywords,
    MineKeywords,
    SelectKeywords,
    checked,
    early_options,
    mining_options,
    selection_options,
    typing_of,
    workers_for,
)
from srgtool.errors import UsageError
from srgtool.files import FilePath
from srgtool.option_checks import whole
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.apply.learning_sample import cases_to_learn
from srgtool.scheme.cases import Cases
from srgtool.search.lattice import hansel
from srgtool.search.pool import Pool
from srgtool.search.pool_format import read_pool


def chains(n: int, order: Literal["shortest", "longest"] = "shortest") -> Iterator[list[str]]:
    """The Hansel chains of `n` attributes, each as subsets such as "010" from its bottom up."""
    n = whole("n", n, 1)
    if order not in ("shortest", "longest"):
        raise UsageError(f"order is {order!r}.", 'Give "shortest" or "longest".')
    return ([hansel.digits(subset, n) for subset in chain] for chain in hansel.chains(n, order))


def mine(data: Data, **options: Unpack[MineKeywords]) -> Pool:
    """Candidate rules for `select`. The pool also holds the table's distinct cases."""
    given = checked(options, MineKeywords)
    workers, cases = workers_for(given), _cases(data, given)
    return advised_learners.mine(cases, mining_options(given, cases.scheme), workers)


def select(pool: Pool | FilePath, **options: Unpack[SelectKeywords]) -> AnyModel:
    """A small rule set from a pool of candidates."""
    given = checked(options, SelectKeywords)
    if isinstance(pool, str | os.PathLike):
        pool = read_pool(pool, workers_for(given))
    elif not isinstance(pool, Pool):
        raise TypeError(f"Expected a Pool or a path, not {type(pool).__name__}.")
    selection = selection_options(given, pool.training.cases.scheme)
    return advised_learners.select(pool, selection, workers_for(given))


def fit(data: Data, **options: Unpack[FitKeywords]) -> AnyModel:
    """Learn a rule list or a scorecard: `mine` and `select` in one step."""
    given = checked(options, FitKeywords)
    workers, cases = workers_for(given), _cases(data, given)
    selection = selection_options(given)
    pool = learners.pool_for(cases, mining_options(given, cases.scheme), selection, workers)
    return advised_learners.select(pool, selection, workers, fit=True)


def _cases(data: Data, given: Mapping[str, Any]) -> Cases:
    options, batches = early_options(given), as_batches(data, workers_for(given))
    return cases_to_learn(batches, typing_of(given), options.seed, options.holds_rows)[1]
