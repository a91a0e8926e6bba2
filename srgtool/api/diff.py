"""The job of `srg diff`: compares two models' rules, and with a table their answers."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

from srgtool.api.inputs import Data, RulesLike, SchemeLike, as_batches, as_name, as_rules, as_scheme
from srgtool.errors import InputError, UsageError, quoted
from srgtool.evaluation.comparison.model_diff import (
    CaseChanges,
    ModelDiff,
    case_changes,
    setting_changes,
)
from srgtool.evaluation.comparison.rule_changes import rule_changes
from srgtool.notes import progress
from srgtool.rules.binding.bind import bind
from srgtool.rules.kinds import AnyModel, changed
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.model import Scheme
from srgtool.table.names import fold
from srgtool.table.tables import Table


def compare_models(
    old: AnyModel,
    new: AnyModel,
    tables: Iterable[Table] | None = None,
    scheme: Scheme | None = None,
    target: str | None = None,
) -> ModelDiff:
    cases, settings = None, tuple(setting_changes(old, new))
    if tables is None and target is not None:
        raise UsageError("--target names a column of DATA, and no table is given.")
    if tables is not None:
        old, new, cases = _on_tables(old, new, tables, scheme, target)
    rules, point = vars(rule_changes(old, new)), _old_point(old, new)
    return ModelDiff(
        **rules, settings=settings, cases=cases, quantity=new.is_quantity, old_point=point
    )


def _old_point(old: AnyModel, new: AnyModel) -> float | None:
    if isinstance(old, Scorecard) and isinstance(new, Scorecard) and old.link == new.link:
        return None if old.unit == new.unit else old.unit / new.unit
    return None


def _on_tables(
    old: AnyModel, new: AnyModel, tables: Iterable[Table], scheme: Scheme | None, target: str | None
) -> tuple[AnyModel, AnyModel, CaseChanges]:
    """With both models in the table's terms."""
    if target is None and old.target and new.target and fold(old.target) != fold(new.target):
        raise InputError(
            f"One model predicts {quoted(old.target)} and the other {quoted(new.target)}.",
            "If that is one column under two names, give its name in the table with --target.",
        )
    old, new = (changed(m, target=m.target or old.target or new.target) for m in (old, new))
    total, needed = CaseChanges(), target is not None
    # Each model remembers how its columns were written, and must not settle that for the other.
    settled: dict[Any, Any] = {}
    with progress("Comparing") as advance:
        for table in tables:
            settled = settled or dict(table.settled)
            own = replace(table, settled=settled)
            before = bind(old, own, scheme, target=target, need_target=needed)
            after = bind(new, table, scheme, target=target, need_target=needed)
            total += case_changes(*before, *after)
            advance(table.rows)
    if not total.rows:
        raise InputError(f"{table.source} has a header but no cases.")
    return before[0], after[0], total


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
