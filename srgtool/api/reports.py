"""`report` as a function."""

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
from srgtool.evaluation.table_scoring import ScoringTask
from srgtool.report.reporting import Report, make_report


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
    known = as_scheme(scheme)
    # Only the whole table shows whether it is its own reference.
    batches = as_batches(data if reference is None else read_table(data))
    others = None if reference is None else read_table(reference)
    task = ScoringTask(
        as_rules(rules, known), known, as_name(target), as_name(weight), as_name(by), others
    )
    return make_report(task, batches, as_name(target_class), title)
