"""Compares two models: their rules, and with a table their answers, a batch at a time."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

from srgtool.errors import InputError, UsageError, quoted
from srgtool.evaluation.comparison.case_changes import CaseChanges, case_changes
from srgtool.evaluation.comparison.rule_changes import MovedRule, RuleLine, rule_changes
from srgtool.evaluation.comparison.setting_changes import SettingChange, setting_changes
from srgtool.notes import progress
from srgtool.rules.binding.bind import bind
from srgtool.rules.binding.implied_types import predicts_quantity
from srgtool.rules.kinds import AnyModel, changed
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.model import Scheme
from srgtool.table.names import fold
from srgtool.table.tables import Table


@dataclass(frozen=True)
class ModelDiff:
    """What `srg diff` found."""

    added: tuple[RuleLine, ...]
    dropped: tuple[RuleLine, ...]
    moved: tuple[MovedRule, ...]
    kept: int
    settings: tuple[SettingChange, ...]
    cases: CaseChanges | None = None  # with a table
    quantity: bool = False
    old_point: float | None = None  # in points of the new card, where the two differ in that

    @property
    def changed(self) -> int | None:
        """How many cases get another answer."""
        return None if self.cases is None else self.cases.changed

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` writes."""
        document: dict[str, Any] = {
            "added": list(map(asdict, self.added)),
            "dropped": list(map(asdict, self.dropped)),
            "moved": [asdict(rule) | {"what": list(rule.what)} for rule in self.moved],
            "kept": self.kept,
            "settings": list(map(asdict, self.settings)),
        }
        if (cases := self.cases) is None:
            return document
        known = cases.labelled > 0
        document |= {"rows": cases.rows, "changed": cases.changed, "labelled": cases.labelled}
        scores = ("old_right", "new_right", "p_value")
        document |= {key: getattr(cases, key) if known else None for key in scores}
        if not self.quantity:
            unknown = {} if known else {"old_right": None, "new_right": None}
            return document | {
                "transitions": [asdict(t) | unknown for t in cases.transitions],
                "old_log_loss": cases.old_loss / cases.rated if cases.rated else None,
                "new_log_loss": cases.new_loss / cases.rated if cases.rated else None,
            }
        return document | {
            "mean_change": cases.change / cases.rows,
            "mean_absolute_change": cases.distance / cases.rows,
            "old_mae": cases.old_error / cases.labelled if known else None,
            "new_mae": cases.new_error / cases.labelled if known else None,
        }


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
    rules = rule_changes(old, new)
    changes = rules.added, rules.dropped, rules.moved, rules.kept
    return ModelDiff(*changes, settings, cases, predicts_quantity(new), _old_point(old, new))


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
