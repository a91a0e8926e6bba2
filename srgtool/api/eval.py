"""The job of `srg eval`: the scores of models on a table whose target is known."""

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
from srgtool.evaluation.model_evaluation import Evaluation
from srgtool.evaluation.table_scores import ScoringTask, evaluate_tables
from srgtool.table.passes.batches import Batches


def evaluate(
    rules: RulesLike,
    data: Data,
    *,
    scheme: SchemeLike = None,
    target: Hashable | None = None,
    weight: Hashable | None = None,
    reference: "Data | None" = None,
    by: Hashable | None = None,
    target_class: Hashable | None = None,
) -> Evaluation:
    """Score a rule list or a scorecard on a table whose target is known.

    `by` adds `.groups`, the scores for each value of that column. `target_class` is the class that
    AUC, gains and the groups' rates are about.
    """
    task, batches = scoring_inputs(rules, data, scheme, target, weight, by, reference)
    return evaluate_tables(task, batches, positive=as_name(target_class), last=True)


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
