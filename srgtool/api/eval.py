"""The job of `srg eval`: the scores of models on a table whose target is known."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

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
from srgtool.errors import UsageError
from srgtool.evaluation.model_evaluation import Evaluation
from srgtool.evaluation.table_scores import ScoringTask, evaluate_tables
from srgtool.notes import Remark, collected, muted, say_all
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Table

if TYPE_CHECKING:
    from srgtool.evaluation.comparison.model_table import Comparison


def evaluate(
    rules: RulesLike | Sequence[RulesLike] | Mapping[str, RulesLike],
    data: Data,
    *,
    scheme: SchemeLike = None,
    target: Hashable | None = None,
    weight: Hashable | None = None,
    reference: "Data | None" = None,
    by: Hashable | None = None,
    target_class: Hashable | None = None,
    group_by: Hashable | None = None,
    independent: bool = False,
    overlap: bool = False,
) -> "Evaluation | Comparison":
    """Score a rule list or a scorecard on a table whose target is known.

    `by` adds `.groups`, the scores for each value of that column. `target_class` is the class that
    AUC, gains and the groups' rates are about. `overlap` counts every pair of a very long list's
    rules. A list of models, or a dict of them by name, gives a `Comparison`.
    """
    named = _by_name(rules)
    first: Any = rules if named is None else named[0][1]
    task, batches = scoring_inputs(first, data, scheme, target, weight, by, reference)
    task = replace(task, group_by=as_name(group_by), independent=independent, pairs=overlap)
    if named is None:
        return evaluate_tables(task, batches, positive=as_name(target_class), last=True)
    return score_models(
        [(named[0][0], task.model), *named[1:]], task, batches, as_name(target_class)
    )


def _by_name(rules: Any) -> list[tuple[str, RulesLike]] | None:
    """None for a single model."""
    if not isinstance(rules, list | tuple | Mapping):
        return None
    if not rules:
        raise UsageError("There is no model to score.")
    if isinstance(rules, Mapping):
        return [(str(name), model) for name, model in rules.items()]
    return [
        (os.fspath(model) if isinstance(model, str | os.PathLike) else f"model {number}", model)
        for number, model in enumerate(rules, 1)
    ]


def scoring_inputs(
    rules: RulesLike,
    data: Data,
    scheme: SchemeLike,
    target: Hashable | None,
    weight: Hashable | None,
    by: Hashable | None,
    reference: "Data | None",
) -> tuple[ScoringTask, Batches]:
    known = as_scheme(scheme)
    # Only the whole table shows whether it is its own reference.
    batches = as_batches(data if reference is None else read_table(data))
    others = None if reference is None else read_table(reference)
    task = ScoringTask(
        as_rules(rules, known), known, as_name(target), as_name(weight), as_name(by), others
    )
    return task, batches


def score_models(
    models: Sequence[tuple[str, RulesLike]],
    task: ScoringTask,
    batches: Batches,
    positive: str | None,
) -> "Comparison":
    """Each of the named models in the place of the task's own, in one pass."""
    from srgtool.evaluation.comparison.model_table import compare_on_table

    if task.by is not None:
        raise UsageError("--by is for one model at a time.")
    tasks = [replace(task, model=as_rules(model, task.scheme)) for _, model in models]
    remarks: list[Remark] = []
    try:
        with collected(remarks):
            return compare_on_table([name for name, _ in models], tasks, batches, positive)
    finally:
        # Most of what is said of the table is said for every model.
        say_all(remarks, set())


def listed_cases(
    task: ScoringTask, table: Table, rule: str | None, positive: str | None
) -> tuple[Table, Evaluation]:
    """The rows that `rule` matches, or all, with their outcomes; and the scores of all."""
    from srgtool.evaluation.prediction.rule_rows import list_cases, names_default

    report = evaluate_tables(
        task, [table], None if names_default(task.model, rule) else rule, positive
    )
    with muted():
        model, cases, reference = task.bound(table)
    return list_cases(model, table, cases, reference, rule), report
