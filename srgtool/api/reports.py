"""The job of `srg report`."""

from collections.abc import Hashable
from dataclasses import replace

from srgtool.api.eval import scoring_inputs
from srgtool.api.inputs import (
    Data,
    RulesLike,
    SchemeLike,
    as_name,
)
from srgtool.report.model_report import Report, make_report
from srgtool.table.passes.batches import Batches


def report(
    rules: RulesLike,
    data: "Data | Batches",
    *,
    by: Hashable | None = None,
    target_class: Hashable | None = None,
    title: str | None = None,
    scheme: SchemeLike = None,
    target: Hashable | None = None,
    weight: Hashable | None = None,
    reference: "Data | None" = None,
    group_by: Hashable | None = None,
    independent: bool = False,
) -> Report:
    """A document about a model, to `.save(path)` or to take as `.html()` or `.markdown()`.

    The options are the flags of `srg report`, with `target_class` for `--class`.
    """
    task, batches = scoring_inputs(rules, data, scheme, target, weight, by, reference)
    task = replace(task, group_by=as_name(group_by), independent=independent)
    return make_report(task, batches, as_name(target_class), title)
