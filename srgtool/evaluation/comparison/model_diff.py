"""How two models differ."""

from dataclasses import asdict, dataclass
from typing import Any

from srgtool.evaluation.comparison.case_changes import CaseChanges
from srgtool.evaluation.comparison.rule_changes import MovedRule, RuleLine
from srgtool.evaluation.comparison.setting_changes import SettingChange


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
