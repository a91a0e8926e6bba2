"""`split` and `cv` as functions."""

import os
from collections.abc import Hashable, Mapping, Sequence
from numbers import Number
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import NDArray

from srgtool import learners
from srgtool.api.inputs import Data, SchemeLike, as_batches, as_name, as_scheme, read_table
from srgtool.api.keywords import (
    FitKeywords,
    checked,
    early_options,
    mining_options,
    selection_options,
    typing_of,
    workers_for,
)
from srgtool.errors import UsageError
from srgtool.evaluation import cross_validation
from srgtool.evaluation.cross_validation import CrossValidation
from srgtool.evaluation.folds.assignment import DEFAULT_FOLDS, Folds, folds_for, read_folds
from srgtool.evaluation.folds.fold_types import RawRows
from srgtool.evaluation.folds.holdout import Learners
from srgtool.evaluation.folds.train_test_split import SplitOptions, split_tables
from srgtool.evaluation.frontier import Frontier, trace_frontier
from srgtool.files import FilePath
from srgtool.option_checks import whole
from srgtool.runtime.workers import Workers
from srgtool.scheme.apply.learning_sample import cases_to_learn
from srgtool.scheme.cases import Cases
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions

if TYPE_CHECKING:
    from pandas import DataFrame

LEARNERS = Learners(learners.fit, learners.pool_for, learners.select)
FoldsLike = int | Sequence[int] | NDArray[np.integer] | FilePath


def split(
    data: Data,
    *,
    share: float = SplitOptions.share,
    target: Hashable | None = None,
    group_by: Hashable | None = None,
    time: Hashable | None = None,
    seed: int = 0,
    scheme: SchemeLike = None,
) -> tuple["DataFrame", "DataFrame"]:
    """The rows to learn from and the rows to test on. A DataFrame keeps its index and dtypes."""
    from pandas import DataFrame

    from srgtool.table.sources.data_frames import as_pandas, frame_from_table

    options = SplitOptions(share, as_name(target), as_name(group_by), as_name(time), seed)
    given = as_pandas(data)
    ((table, tested),) = split_tables([read_table(given)], options, as_scheme(scheme))
    frame = given if isinstance(given, DataFrame) else frame_from_table(table)
    return frame.take(np.flatnonzero(~tested)), frame.take(np.flatnonzero(tested))


def cross_validate(
    data: Data,
    *,
    folds: FoldsLike = DEFAULT_FOLDS,
    group_by: Hashable | None = None,
    time: Hashable | None = None,
    **options: Unpack[FitKeywords],
) -> CrossValidation:
    """Score `fit` on held-out rows.

    `folds` is a number of stratified folds, a fold number for each row, or a fold file.
    """
    return cross_validation.cross_validate(
        LEARNERS, *_validation(data, folds, group_by, time, options)
    )


def frontier(
    data: Data,
    *,
    folds: FoldsLike = DEFAULT_FOLDS,
    group_by: Hashable | None = None,
    time: Hashable | None = None,
    measure: str | None = None,
    **options: Unpack[FitKeywords],
) -> Frontier:
    """Cross-validate `fit` at several sizes, by a score such as "auc". `draw_frontier` draws it."""
    return trace_frontier(LEARNERS, *_validation(data, folds, group_by, time, options), measure)


def _validation(
    data: Data, folds: Any, group_by: object, time: object, options: Mapping[str, Any]
) -> tuple[Cases, Folds, MiningOptions, SelectionOptions, Workers, RawRows]:
    given = checked(options, FitKeywords)
    workers, typing, early = workers_for(given), typing_of(given), early_options(given)
    hold = early.holds_rows or not isinstance(folds, Number)
    by_lot = group_by is None and time is None
    table, cases = cases_to_learn(as_batches(data, workers), typing, early.seed, hold, by_lot)
    mining = mining_options(given, cases.scheme)
    if isinstance(folds, Number):
        count = whole("folds", folds, 2)
        held = folds_for(table, cases, count, mining.seed, as_name(group_by), as_name(time))
    elif group_by is not None or time is not None:
        raise UsageError("With group_by or time, folds is how many to make.")
    elif isinstance(folds, str | os.PathLike):
        held = Folds(read_folds(folds, cases))
    else:
        held = Folds(np.asarray(folds))
        if held.numbers.ndim != 1 or held.numbers.dtype.kind not in "iu":
            raise UsageError(
                "folds is not a list of whole numbers.",
                "Give how many folds to make, or each row's fold.",
            )
    return cases, held, mining, selection_options(given), workers, RawRows(table, typing)
