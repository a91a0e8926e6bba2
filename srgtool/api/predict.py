"""The job of `srg predict`."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from srgtool.api.inputs import Data, RulesLike, SchemeLike, as_name, as_rules, as_scheme, read_table
from srgtool.evaluation.prediction.predicted_table import PredictionTask, free_names
from srgtool.evaluation.prediction.top_rows import likeliest_first, note_ties, parse_top
from srgtool.option_checks import whole

if TYPE_CHECKING:
    from pandas import DataFrame


def prediction_task(
    rules: RulesLike,
    scheme: SchemeLike = None,
    reference: "Data | None" = None,
    probability: Hashable | None = None,
    top: int | float | str | None = None,
    reasons: int | None = None,
) -> PredictionTask:
    """`predict_tables` and `predict_into_folder` run it on a table in batches."""
    wanted, known = None if top is None else parse_top(top), as_scheme(scheme)
    count = 0 if reasons is None else whole("reasons", reasons, 1)
    others = None if reference is None else read_table(reference)
    return PredictionTask(
        as_rules(rules, known), known, others, as_name(probability), wanted, count
    )


def predict(
    rules: RulesLike,
    data: Data,
    *,
    scheme: SchemeLike = None,
    reference: "Data | None" = None,
    probability: Hashable | None = None,
    top: int | float | str | None = None,
    reasons: int | None = None,
    where: str | None = None,
) -> "DataFrame":
    """The table with the columns of `srg predict`. A predicted class is its name, as text.

    A DataFrame keeps its index and its dtypes. `probability` names a class. `top` keeps only the
    likeliest rows, likeliest first: 200, 0.05 or "5%". `reasons` adds that many reason columns.
    """
    from pandas import DataFrame

    from srgtool.rules.row_filter import RowFilter
    from srgtool.table.sources.data_frames import as_pandas, frame_from_table

    task, given = (
        prediction_task(rules, scheme, reference, probability, top, reasons),
        as_pandas(data),
    )
    whole_table = read_table(given)
    table = (
        whole_table
        if where is None
        else read_table(whole_table, where=RowFilter(where, task.scheme))
    )
    found = task.predictions(table)
    found.doubts.report()

    frame = given if isinstance(given, DataFrame) else frame_from_table(found.table)
    if where is not None and frame is given:
        frame = frame.iloc[np.searchsorted(whole_table.row_lines(), table.row_lines())]
    names = free_names(list(found.values), (column.name for column in found.table.columns))
    pairs = zip(names, found.values.values(), strict=True)
    frame = frame.assign(**{name: values[found.patterns] for name, values in pairs})
    if task.top is None:
        return frame
    scores = found.likelihoods
    rows = likeliest_first(scores, task.top.of(found.table.rows))
    last = scores[rows[-1:]]
    note_ties(int(np.isin(scores, last).sum() - np.isin(scores[rows], last).sum()))
    return frame.iloc[rows]
