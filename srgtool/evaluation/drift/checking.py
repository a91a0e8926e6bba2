"""Compares a table with a model's training rows, a batch at a time."""

from collections.abc import Iterable

from srgtool.errors import InputError
from srgtool.evaluation.drift.baseline import stored_baseline, table_baseline
from srgtool.evaluation.drift.drift_counts import count_drift
from srgtool.evaluation.drift.findings import Drift, judge
from srgtool.notes import progress
from srgtool.rules.binding.bind import bind
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table


def check_tables(
    model: AnyModel,
    tables: Iterable[Table],
    scheme: Scheme | None = None,
    train: Table | None = None,
) -> Drift:
    """`train` takes the place of the model's own summary."""
    baseline = stored_baseline(model) if train is None else table_baseline(model, train, scheme)
    total = None
    with progress("Checking") as advance:
        for table in tables:
            bound, cases = bind(model, table, scheme, need_target=False)
            counts = count_drift(bound, cases, baseline)
            total = counts if total is None else total + counts
            advance(table.rows)
    assert total is not None, "even a table with no rows has one batch"
    if not total.rows:
        raise InputError(f"{cases.source} has a header but no cases.")
    return judge(bound, baseline, total, cases.scheme)
