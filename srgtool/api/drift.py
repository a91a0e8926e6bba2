"""`check` and `diff` as functions."""

from collections.abc import Hashable

from srgtool.api.inputs import (
    Data,
    RulesLike,
    SchemeLike,
    as_batches,
    as_name,
    as_rules,
    as_scheme,
    read_table,
)
from srgtool.evaluation.comparison.model_diff import ModelDiff, compare_models
from srgtool.evaluation.drift.drift_check import check_tables
from srgtool.evaluation.drift.findings import Drift


def check(
    rules: RulesLike, data: Data, *, scheme: SchemeLike = None, train: "Data | None" = None
) -> Drift:
    """Whether new rows look like the training rows. See the result's `passed` and `findings`.

    `train` is the training table, for rules that hold no summary of it.
    """
    known = as_scheme(scheme)
    training = None if train is None else read_table(train)
    return check_tables(as_rules(rules, known), as_batches(data), known, training, last=True)


def diff(
    old: RulesLike,
    new: RulesLike,
    data: "Data | None" = None,
    *,
    scheme: SchemeLike = None,
    target: Hashable | None = None,
) -> ModelDiff:
    """The rules added, dropped and moved. With `data`, also the cases whose answer changes."""
    known, tables = as_scheme(scheme), None if data is None else as_batches(data)
    return compare_models(
        as_rules(old, known), as_rules(new, known), tables, known, as_name(target)
    )
