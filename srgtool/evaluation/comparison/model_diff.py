"""How two models differ beside their rules: in their settings, and in their answers to cases."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, quoted
from srgtool.evaluation.comparison.rule_changes import RuleChanges
from srgtool.rules.formats.words import word
from srgtool.rules.kinds import AnyModel
from srgtool.rules.models import Answers
from srgtool.rules.scorecard import rest_name
from srgtool.rules.training_counts import answers_of
from srgtool.scheme.cases import Cases
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text

_NONE = "none"
# The old class, the new class and the true one. None is no class, or an unknown one.
Outcome = tuple[str | None, str | None, str | None]

_SAME_AMOUNT = 1e-9


@dataclass(frozen=True)
class SettingChange:
    name: str
    old: str
    new: str


@dataclass(frozen=True)
class Transition:
    """The cases that move from one class to another."""

    old: str | None
    new: str | None
    cases: int
    old_right: int
    new_right: int


@dataclass(frozen=True)
class CaseChanges:
    """For a quantity, the model that comes nearer counts as right."""

    rows: int = 0
    changed: int = 0
    labelled: int = 0  # the rows whose target is known
    old_right: int = 0  # among those that changed
    new_right: int = 0
    outcomes: Counter[Outcome] = field(default_factory=Counter)  # of those that changed
    # Sums for a quantity: the changes, their sizes, and the sizes of each model's errors.
    change: float = 0.0
    distance: float = 0.0
    old_error: float = 0.0
    new_error: float = 0.0
    # Sums over the rows whose class both models give a probability.
    rated: int = 0
    old_loss: float = 0.0
    new_loss: float = 0.0
    squared_gap: float = 0.0  # between the two losses

    def __add__(self, other: "CaseChanges") -> "CaseChanges":
        return CaseChanges(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    @property
    def transitions(self) -> list[Transition]:
        """The commonest first."""
        moves: Counter[tuple[str | None, str | None]] = Counter()
        for (old, new, _), cases in self.outcomes.items():
            moves[old, new] += cases
        return [
            Transition(*move, cases, *(self._right(move, label) for label in move))
            for move, cases in sorted(moves.items(), key=lambda item: (-item[1], str(item[0])))
        ]

    def _right(self, move: tuple[str | None, str | None], label: str | None) -> int:
        return 0 if label is None else self.outcomes[(*move, label)]

    @property
    def p_value(self) -> float:
        """McNemar's exact test: how often tosses of a coin would split the wins as unevenly."""
        tosses, fewer = self.old_right + self.new_right, min(self.old_right, self.new_right)
        wins = np.arange(1, fewer + 1)
        logs = np.append(0, np.cumsum(np.log((tosses - wins + 1) / wins))) - tosses * math.log(2)
        return min(1.0, 2 * float(np.exp(logs).sum()))

    @property
    def loss_p_value(self) -> float:
        """How often the rows' losses would differ as much, if each favoured either by a toss."""
        lead = abs(self.new_loss - self.old_loss)
        return math.erfc(lead / math.sqrt(2 * self.squared_gap)) if self.squared_gap else 1.0


def case_changes(old: AnyModel, old_cases: Cases, new: AnyModel, new_cases: Cases) -> CaseChanges:
    """Each model is bound to its own reading of the same rows."""
    before, after = answers_of(old, old_cases), answers_of(new, new_cases)
    if before.amounts is not None and after.amounts is not None:
        truth = new_cases.quantity
        known = np.full(new_cases.rows, np.nan) if truth is None else truth.values
        return _amount_changes(before.amounts, after.amounts, known)
    if before.amounts is not None or after.amounts is not None:
        raise InputError(
            "One model predicts a quantity and the other a class, so no case can be compared.",
            "Leave the table out to compare their rules.",
        )
    target = new_cases.target
    renamed = [_as_new_calls_it(name, old, new) for name in before.classes]
    names = _common_names(old, new, [renamed, after.classes, target.levels if target else ()])
    true = np.full(new_cases.rows, -1) if target is None else target.codes
    shape = tuple(map(len, names))
    keys = np.ravel_multi_index((before.predicted, after.predicted, true), shape, mode="wrap")
    outcomes: Counter[Outcome] = Counter()
    for key, cases in zip(*np.unique(keys, return_counts=True), strict=True):
        first, second, third = (
            n[p] for n, p in zip(names, np.unravel_index(key, shape), strict=True)
        )
        if first != second:
            outcomes[first, second, third] += int(cases)
    known_outcomes = [(outcome, n) for outcome, n in outcomes.items() if outcome[2] is not None]
    old_right, new_right = (sum(n for o, n in known_outcomes if o[side] == o[2]) for side in (0, 1))
    labelled = int((true >= 0).sum())
    pairs = zip((before, after), names, strict=False)
    chances = np.array([_chance_of_truth(*pair, names[2], true) for pair in pairs])
    losses = -np.log(chances[:, (chances > 0).all(axis=0)])
    return CaseChanges(
        *(new_cases.rows, outcomes.total(), labelled, old_right, new_right, outcomes),
        rated=losses.shape[1],
        old_loss=float(losses[0].sum()),
        new_loss=float(losses[1].sum()),
        squared_gap=float(((losses[0] - losses[1]) ** 2).sum()),
    )


def _chance_of_truth(
    answers: Answers, own: list[str | None], truths: list[str | None], true: NDArray[Any]
) -> NDArray[np.float64]:
    """The probability that a model gives each row's class: 0 or NaN where there is none."""
    truth = np.array(truths, dtype=object)
    chances = np.zeros(len(true))
    for name, column in zip(own, answers.probabilities.T, strict=False):
        chances += np.where((truth == name)[true], column, 0)
    return chances


def _as_new_calls_it(name: str, old: AnyModel, new: AnyModel) -> str:
    """One scheme may name a class that the other knows only by its cell."""
    before, after = (m.scheme.find(m.target or "") if m.scheme else None for m in (old, new))
    cells = [value.cell for value in before.values if value.name == name] if before else []
    for text in (name, *cells):
        if found := after.resolve(text) if after else text if text in new.classes else None:
            return found
    return name


def _common_names(old: AnyModel, new: AnyModel, sides: list[Any]) -> list[list[str | None]]:
    """A card for one class against the rest tells no others apart, so neither may the counts."""
    pairs = zip((old, new), sides, strict=False)
    risks = {names[1] for model, names in pairs if model.against_rest}
    if len(risks) > 1:
        first, second = map(quoted, sorted(risks))
        raise InputError(
            f"One card is for {first} and the other for {second}, so no case can be compared.",
            "Leave the table out to compare their rules.",
        )
    for risk in risks:
        sides = [[name if name == risk else rest_name(risk) for name in names] for names in sides]
    return [[*names, None] for names in sides]


def _amount_changes(
    old: NDArray[np.float64], new: NDArray[np.float64], truth: NDArray[np.float64]
) -> CaseChanges:
    if not (np.isfinite(old).all() and np.isfinite(new).all()):
        raise InputError("A scorecard gives an infinite amount.", "Give each PER rule a range.")
    changed, known = ~np.isclose(old, new, rtol=_SAME_AMOUNT, atol=0), ~np.isnan(truth)
    old_errors, new_errors = np.abs(old - truth), np.abs(new - truth)
    return CaseChanges(
        rows=len(old),
        changed=int(changed.sum()),
        labelled=int(known.sum()),
        old_right=int((changed & (old_errors < new_errors)).sum()),
        new_right=int((changed & (new_errors < old_errors)).sum()),
        change=float((new - old).sum()),
        distance=float(np.abs(new - old).sum()),
        old_error=float(old_errors[known].sum()),
        new_error=float(new_errors[known].sum()),
    )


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
