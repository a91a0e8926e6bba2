"""What differs between two models beside their rules, and can change a prediction."""

from collections.abc import Iterator
from dataclasses import dataclass

from srgtool.rules.formats.cards.card_text import scale_text
from srgtool.rules.formats.words import word
from srgtool.rules.kinds import AnyModel
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text

_NONE = "none"


@dataclass(frozen=True)
class SettingChange:
    name: str
    old: str
    new: str


def setting_changes(old: AnyModel, new: AnyModel) -> list[SettingChange]:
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
    settings = {} if model.target is None else {"target": word(model.target)}
    if not isinstance(model, Scorecard):
        default = _NONE if model.default is None else word(model.default)
        return settings | {"model": "list", "default": default}
    costs = zip(model.classes, model.costs or (), strict=False)
    return settings | {
        "model": "points",
        "class": word(model.classes[1]) if model.link == "logit" else _NONE,
        "scale": scale_text(model),
        "costs": ", ".join(f"{word(c)} {number_text(n)}" for c, n in costs if n != 1) or _NONE,
    }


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
        "period": number_text(own.period) if own.period else _NONE,
    }
    if own.measured is Measurement.ORDINAL:
        reading["order"] = _words(list(own.levels) if own.bins else shared)
    known = {"decimal mark": own.reading.decimal, "date order": own.reading.date_order}
    return reading | {name: word(value) for name, value in known.items() if value}


def _words(texts: list[str]) -> str:
    return ", ".join(map(word, texts))
