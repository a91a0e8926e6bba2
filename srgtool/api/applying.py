"""`eval`, `predict` and `show` as functions."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from srgtool.api.inputs import Data, RulesLike, SchemeLike, as_name, as_rules, as_scheme, read_table
from srgtool.evaluation import scoring
from srgtool.evaluation.prediction.predicting import ADDED, decide, free_names, with_header
from srgtool.evaluation.prediction.reference import reference_cases
from srgtool.evaluation.prediction.unseen import warn_of_unseen
from srgtool.evaluation.scoring import Evaluation
from srgtool.export import showing
from srgtool.rules.binding.bind import bind, resolve_rules

if TYPE_CHECKING:
    from pandas import DataFrame


def evaluate(
    rules: RulesLike,
    data: Data,
    *,
    scheme: SchemeLike = None,
    target: Hashable | None = None,
    weight: Hashable | None = None,
    reference: "Data | None" = None,
) -> Evaluation:
    """Score a rule set on a table whose classes are known."""
    known, table = as_scheme(scheme), read_table(data)
    rule_set = as_rules(rules, known)
    bound, cases = bind(rule_set, table, known, target=as_name(target), weight=as_name(weight))
    warn_of_unseen(bound, cases, rule_set.scheme, known)
    others = None if reference is None else read_table(reference)
    return scoring.evaluate(bound, cases, reference_cases(bound, others, table, cases, known))


def predict(
    rules: RulesLike, data: Data, *, scheme: SchemeLike = None, reference: "Data | None" = None
) -> "DataFrame":
    """The table with the columns `prediction`, `confidence` and `rules`.

    A DataFrame keeps its index and its dtypes. A prediction is the name of a class, as text.
    """
    from pandas import DataFrame

    from srgtool.table.sources.frames import frame_from_table

    known, table = as_scheme(scheme), read_table(data)
    rule_set = as_rules(rules, known)
    bound, cases = bind(rule_set, table, known, need_target=False)
    others = None if reference is None else read_table(reference)
    decisions = decide(bound, cases, reference_cases(bound, others, table, cases, known))
    warn_of_unseen(bound, cases, rule_set.scheme, known)

    table = with_header(table, cases)
    frame = data if isinstance(data, DataFrame) else frame_from_table(table)
    columns = (
        np.array(decisions.labels, dtype=object),
        np.array(decisions.confidences, dtype=float),
        np.array([" ".join(ids) for ids in decisions.matching], dtype=object),
    )
    names = free_names(ADDED, (column.name for column in table.columns))
    added = {name: values[decisions.patterns] for name, values in zip(names, columns, strict=True)}
    return frame.assign(**added)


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
    return showing.show(rule_set, format, **options)
