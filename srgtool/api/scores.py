"""`eval`, `predict` and `show` as functions."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from srgtool.api.eval import evaluate, scoring_inputs  # noqa: F401
from srgtool.api.inputs import (
    Data,
    RulesLike,
    SchemeLike,
    as_name,
    as_rules,
    as_scheme,
    read_table,
)
from srgtool.evaluation.prediction.predicted_table import PredictionTask, free_names
from srgtool.evaluation.prediction.top_rows import likeliest_first, note_ties, parse_top
from srgtool.export import model_forms
from srgtool.rules.binding.bind import resolve_rules

if TYPE_CHECKING:
    from pandas import DataFrame


def predict(
    rules: RulesLike,
    data: Data,
    *,
    scheme: SchemeLike = None,
    reference: "Data | None" = None,
    probability: Hashable | None = None,
    top: int | float | str | None = None,
) -> "DataFrame":
    """The table with the columns of `srg predict`. A predicted class is its name, as text.

    A DataFrame keeps its index and its dtypes. `probability` names a class. `top` keeps only the
    likeliest rows, likeliest first: 200, 0.05 or "5%".
    """
    from pandas import DataFrame

    from srgtool.table.sources.data_frames import as_pandas, frame_from_table

    wanted, given = None if top is None else parse_top(top), as_pandas(data)
    known, table = as_scheme(scheme), read_table(given)
    others = None if reference is None else read_table(reference)
    task = PredictionTask(as_rules(rules, known), known, others, as_name(probability), wanted)
    found = task.predictions(table)
    found.doubts.report()

    frame = given if isinstance(given, DataFrame) else frame_from_table(found.table)
    names = free_names(list(found.values), (column.name for column in found.table.columns))
    pairs = zip(names, found.values.values(), strict=True)
    frame = frame.assign(**{name: values[found.patterns] for name, values in pairs})
    if wanted is None:
        return frame
    scores = found.likelihoods
    rows = likeliest_first(scores, wanted.of(table.rows))
    last = scores[rows[-1:]]
    note_ties(int(np.isin(scores, last).sum() - np.isin(scores[rows], last).sum()))
    return frame.iloc[rows]


def show(
    rules: RulesLike,
    format: Literal["text", "json", "box", "sql", "python", "pmml"] = "text",
    *,
    scheme: SchemeLike = None,
    **options: Any,
) -> str:
    """The rules in one of their forms. The options are the flags of `srg show`."""
    known = as_scheme(scheme)
    rule_set = as_rules(rules, known)
    if known is not None and rule_set is rules:
        rule_set = resolve_rules(rule_set, known)
    return model_forms.show(rule_set, format, **options)
