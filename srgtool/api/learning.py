"""`mine`, `select`, `fit`, `cv` and `chains` as functions."""

import os
from collections.abc import Iterator, Mapping, Sequence
from numbers import Number
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from srgtool import learners
from srgtool.advice import advised
from srgtool.api.inputs import Data, read_table
from srgtool.api.keywords import (
    FitKeywords,
    MineKeywords,
    SelectKeywords,
    checked,
    mining_options,
    selection_options,
    typing_of,
    workers_for,
)
from srgtool.errors import UsageError
from srgtool.evaluation import cross_validation
from srgtool.evaluation.cross_validation import CrossValidation
from srgtool.evaluation.folds.assignment import DEFAULT_FOLDS, read_folds, stratified_folds
from srgtool.evaluation.frontier import Frontier, trace_frontier
from srgtool.files import FilePath
from srgtool.option_checks import whole
from srgtool.rules.kinds import AnyModel
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.search.lattice import hansel
from srgtool.search.pool import Pool
from srgtool.search.pool_format import read_pool
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions

Folds = int | Sequence[int] | NDArray[np.integer] | FilePath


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
    return advised.mine(cases, mining_options(given, cases.scheme), workers)


def select(pool: Pool | FilePath, **options: Unpack[SelectKeywords]) -> AnyModel:
    """A small rule set from a pool of candidates."""
    given = checked(options, SelectKeywords)
    if isinstance(pool, str | os.PathLike):
        pool = read_pool(pool)
    elif not isinstance(pool, Pool):
        raise TypeError(f"Expected a Pool or a path, not {type(pool).__name__}.")
    selection = selection_options(given, pool.training.cases.scheme)
    return advised.select(pool, selection, workers_for(given))


def fit(data: Data, **options: Unpack[FitKeywords]) -> AnyModel:
    """Learn a rule list or a scorecard: `mine` and `select` in one step."""
    given = checked(options, FitKeywords)
    workers, cases = workers_for(given), _cases(data, given)
    selection = selection_options(given)
    pool = learners.pool_for(cases, mining_options(given, cases.scheme), selection, workers)
    return advised.select(pool, selection, workers, fit=True)


def cross_validate(
    data: Data, *, folds: Folds = DEFAULT_FOLDS, **options: Unpack[FitKeywords]
) -> CrossValidation:
    """Score `fit` on held-out rows.

    `folds` is a number of stratified folds, a fold number for each row, or a fold file.
    """
    return cross_validation.cross_validate(*_validation(data, folds, options))


def frontier(
    data: Data, *, folds: Folds = DEFAULT_FOLDS, **options: Unpack[FitKeywords]
) -> Frontier:
    """Cross-validate `fit` at several sizes of rule set. `draw_frontier` draws the result."""
    return trace_frontier(*_validation(data, folds, options))


def _cases(data: Data, given: Mapping[str, Any]) -> Cases:
    return typing_of(given)(read_table(data))


def _validation(
    data: Data, folds: Any, options: Mapping[str, Any]
) -> tuple[Cases, NDArray[np.integer], MiningOptions, SelectionOptions, Workers]:
    given = checked(options, FitKeywords)
    workers, cases = workers_for(given), _cases(data, given)
    searching = mining_options(given, cases.scheme)
    if isinstance(folds, str | os.PathLike):
        numbers = read_folds(folds, cases)
    elif isinstance(folds, Number):
        numbers = stratified_folds(cases, whole("folds", folds, 2), searching.seed)
    else:
        numbers = np.asarray(folds)
        if numbers.ndim != 1 or numbers.dtype.kind not in "iu":
            raise UsageError(
                "folds is not a list of whole numbers.",
                "Give how many folds to make, or each row's fold.",
            )
    return cases, numbers, searching, selection_options(given), workers
