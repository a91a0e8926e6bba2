"""How two models differ."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from srgtool.evaluation.comparison.case_changes import CaseChanges
from srgtool.evaluation.comparison.rule_changes import RuleChanges
from srgtool.rules.formats.words import word
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text

_NONE = "none"


@dataclass(frozen=True)
class SettingChange:
    name: str
    old: str
    new: str


@dataclass(frozen=True)
class ModelDiff(RuleChanges):
    """What `srg diff` found."""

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


def setting_changes(old: AnyModel, new: AnyModel) -> list[SettingChange]:
    """What differs beside the rules, and can change a prediction."""
    changes = list(_differences(_settings(old), _settings(new)))
    if not (old.scheme and new.scheme):
        return changes
    for name in (name for name in old.attributes if name in new.attributes):
        before, after = old.scheme.find(name), new.scheme.find(name)
        if before and after:
            readings = _reading(before, after, old.scheme), _reading(after, before, new.scheme)
            changes += _differences(*readings, f" of {word(name)}")
    return changes


def _differences(old: dict[str, str], new: dict[str, str], of: str = "") -> Iterator[SettingChange]:
    for name, before in old.items():
        if new.get(name, before) != before:
            yield SettingChange(name + of, before, new[name])


def _settings(model: AnyModel) -> dict[str, str]:
    return ({} if model.target is None else {"target": word(model.target)}) | model.settings


def _reading(own: Attribute, other: Attribute, scheme: Scheme) -> dict[str, str]:
    """A value that only one of the two attributes has seen changes no one's reading."""
    shared = [level for level in own.levels if level in other.level_positions]
    regrouped = sorted(
        f"{word(value.cell)} as {word(value.name)}"
        for value in own.values
        if other.resolve(value.cell) not in (None, value.name)
    )
    similar = (f"{word(name)} {{{_words(sorted(group))}}}" for name, group in own.similar.items())
    reading = {
        "type": "a date" if own.is_date else "a number" if own.measured in LINEAR else own.measured,
        "missing values": _words(sorted(scheme.missing_for(own))),
        "values": ", ".join(regrouped) or _NONE,
        "similar values": ", ".join(sorted(similar)) or _NONE,
        "separator": word(own.separator or _NONE),
        "unit": word(own.unit or _NONE),
        "special codes": _words([number_text(code) for code in own.special]) or _NONE,
        "derivation": own.derive or _NONE,
        "period": number_text(own.period) if own.period else _NONE,
    }
    if own.measured is Measurement.ORDINAL:
        reading["order"] = _words(list(own.levels) if own.bins else shared)
    known = {"decimal mark": own.reading.decimal, "date order": own.reading.date_order}
    return reading | {name: word(value) for name, value in known.items() if value}


def _words(texts: list[str]) -> str:
    return ", ".join(map(word, texts))
