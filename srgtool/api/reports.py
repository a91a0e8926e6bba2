"""`report` as a function."""

from collections.abc import Hashable

from srgtool.api.eval import scoring_inputs
from srgtool.api.inputs import (
    Data,
    RulesLike,
    SchemeLike,
    as_name,
)
from srgtool.report.model_report import Report, make_report


def report(
    rules: RulesLike,
    data: Data,
    *,
    by: Hashable | None = None,
    target_class: Hashable | None = None,
    title: str | None = None,
    scheme: SchemeLike = None,
    target: Hashable | None = None,
    weight: Hashable | None = None,
    reference: "Data | None" = None,
) -> Report:
    """A document about a model, to `.save(path)` or to take as `.html()` or `.markdown()`.

    The options are the flags of `srg report`, with `target_class` for `--class`.
    """
    task, batches = scoring_inputs(rules, data, scheme, target, weight, by, reference)
    return make_report(task, batches, as_name(target_class), title)
