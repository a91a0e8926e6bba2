"""What a card makes of each case: a step for each attribute, a total and an answer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srgtool.plot.axis_bins import Floats, Integers, numbered
from srgtool.plot.layout.labels import amount_text, class_words, number_text, risk_text
from srgtool.plot.layout.scene import Texts
from srgtool.rules.cards.bands import blocks_of
from srgtool.rules.conditions import All, In
from srgtool.rules.formats.cards.card_text import change_text, units_text
from srgtool.rules.formats.cards.totals_table import class_starts, cut_off
from srgtool.rules.formats.condition_json import condition_to_document
from srgtool.rules.masks import matches
from srgtool.rules.models import Answers
from srgtool.rules.scorecard import PointRule, Scorecard
from srgtool.rules.training_counts import answers_of
from srgtool.scheme.cases import Cases, Mask


@dataclass(frozen=True, eq=False)
class Step:
    name: str
    bands: list[PointRule]  # each has its label for an id
    lengths: Floats  # for each case


@dataclass(frozen=True, eq=False)
class CardSteps:
    """On one line, in what a reader adds up: points, a credit score, an amount or its logarithm.

    Where each class has a total, that is the lead of one class over each case's strongest other.
    """

    card: Scorecard
    cases: Cases
    chosen: str | None = None  # that one class. Default: the one most often predicted

    @cached_property
    def answers(self) -> Answers:
        return answers_of(self.card, self.cases)

    @cached_property
    def leader(self) -> int:
        if self.chosen in self.card.classes:
            return self.card.classes.index(self.chosen)
        return int(np.bincount(self.answers.predicted).argmax())

    @property
    def line(self) -> tuple[float, float]:
        """Where every path starts, and the length of a point."""
        if self.card.credit:
            return self.card.score_line
        return (0, 1) if self.card.classes else (self.card.intercept[0], self.card.unit)

    @cached_property
    def steps(self) -> list[Step]:
        """Those that part the cases most come first."""
        card, rows, totals = self.card, np.arange(self.cases.rows), self.answers.totals
        rivals, first = None, []
        if card.link == "softmax" and totals is not None:
            starts = class_starts(card)
            others = np.where(np.arange(len(starts)) == self.leader, -np.inf, totals + starts)
            rivals = others.argmax(axis=1)
            start = PointRule(All(()), tuple(starts.tolist()), "all cases")
            first = [Step("Start", [start], starts[self.leader] - starts[rivals])]
        by_names: dict[frozenset[str], list[PointRule]] = {}
        for block in blocks_of(card):
            bands = by_names.setdefault(frozenset(block.attributes), [])
            bands += [PointRule(b.when, b.points, b.label, b.per) for b in block.bands]
        steps = []
        for names, bands in by_names.items():
            rules = tuple(rule for rule in card.rules if set(rule.attributes) == names)
            added = answers_of(replace(card, rules=rules), self.cases).totals
            name = " & ".join(rules[0].attributes) or "Always"
            assert added is not None
            own = added[:, 0] if rivals is None else added[:, self.leader] - added[rows, rivals]
            steps.append(Step(name, bands, np.nan_to_num(own * self.line[1], posinf=0, neginf=0)))
        return first + sorted(steps, key=lambda step: -step.lengths.std())

    @cached_property
    def running(self) -> Floats:
        """The total before the first step and after each, as [station, case]."""
        start = np.full(self.cases.rows, float(self.line[0]))
        return np.cumsum([start, *(step.lengths for step in self.steps)], axis=0)

    @property
    def cutoffs(self) -> list[float]:
        """The totals between one predicted class and the next."""
        points = list(self.card.thresholds) if self.card.link == "ordinal" else []
        if self.card.link == "logit" and (least := cut_off(self.card)):
            points = [least[0] - 0.5 * least[1]]
        elif self.card.link == "softmax":
            points = [0]
        return [self.line[0] + self.line[1] * total for total in points]

    @property
    def judged(self) -> Mask:
        """The cases that have a class or an amount."""
        return ~self.cases.columns[self.cases.scheme.target or ""].missing

    @cached_property
    def right(self) -> Mask:
        """The cases whose class it predicts."""
        card, target = self.card, self.cases.scheme.target or ""
        right = np.zeros(self.cases.rows, np.bool_)
        for at, name in enumerate(card.classes):
            is_rest = card.against_rest and at == 0
            test = In(target, card.classes[1:], True) if is_rest else In(target, (name,))
            right |= (self.answers.predicted == at) & matches(test, self.cases)
        return right

    @property
    def total_name(self) -> str:
        if self.card.link == "softmax":
            return f"Lead of {self.class_name(self.leader)}"
        return "Score" if self.card.credit else "Total" if self.card.classes else "Prediction"

    def class_name(self, number: int) -> str:
        return class_words(self.card.target, self.card.classes[number])

    def total_text(self, total: float) -> str:
        if self.card.classes:
            return number_text(float(f"{total:.5g}"))
        amounts = self._read(total).amounts
        assert amounts is not None
        return self._amount_text(amounts[0])

    def _read(self, total: float) -> Answers:
        return self.card.read(np.array([[(total - self.line[0]) / self.line[1]]]))

    def _amount_text(self, amount: float) -> str:
        return amount_text(amount, self._spread) if abs(amount) < 1e140 else number_text(amount)

    @cached_property
    def _spread(self) -> float:
        amounts = np.nan_to_num(self.answers.amounts if self.answers.amounts is not None else 0)
        return float(np.std(np.clip(amounts, -1e140, 1e140)))

    def risk(self, total: float) -> float:
        return float(self._read(total).probabilities[0, 1])

    def step_text(self, length: float) -> str:
        if self.card.classes or not length:
            return "+" * bool(length > 0) + number_text(float(f"{length:.4g}"))
        return change_text(PointRule(All(()), (float(f"{length:.4g}") / self.line[1],)), self.card)

    def points_texts(self, rule: PointRule) -> list[str]:
        """What one rule or band adds: to the total, or to that of each class that it names."""
        texts = [self.step_text(points * self.line[1]) for points in rule.points]
        if not self.card.classes and any(rule.points):
            texts = [change_text(rule, self.card)]
        texts = [text + " each" * (rule.per is not None) for text in texts]
        if len(texts) == 1:
            return texts
        return [f"{t} {self.class_name(at)}" for at, t in enumerate(texts) if rule.points[at]]

    def button(self, rule: PointRule, name: str = "") -> dict[str, object]:
        """What the page needs to show a rule's cases. Its class is the one that it speaks for."""
        classes, points = self.card.classes, rule.points
        place = int(np.argmax(points)) if len(points) > 1 else -1 if points[0] > 0 else 0
        label = classes[place] if classes else None
        if self.card.against_rest and place == 0 and self.cases.target:
            others = [name for name in self.cases.target.levels if name != self.card.sought]
            label = others[0] if len(others) == 1 else None
        text = ", ".join(self.points_texts(rule)) or "0"
        if rule.per:
            text += units_text(rule, self.card).removeprefix("each") + f" in {rule.per.attribute}"
        when = condition_to_document(rule.when)
        return {"id": name or rule.id, "class": label, "when": when, "points": text}

    def notes(self, step: Step) -> Texts:
        return _texts_by(lambda row: self.step_text(step.lengths[row]), step.lengths)

    def verdicts(self) -> Texts:
        """For each case, its total and what is predicted."""
        totals, answers = self.running[-1], self.answers

        def verdict(row: int) -> str:
            if answers.amounts is not None:
                return f"It predicts {self._amount_text(answers.amounts[row])}."
            text = f"{self.total_name}: {self.total_text(totals[row])}."
            about = 1 if self.card.sought else answers.predicted[row]
            chance = f"{risk_text(answers.probabilities[row, about])} for {self.class_name(about)}"
            return f"{text} It predicts {self.class_name(answers.predicted[row])} ({chance})."

        chances: list[Floats | Integers] = (
            [answers.predicted, answers.confidence.round(3)] if answers.classes else []
        )
        return _texts_by(verdict, totals, *chances)


def _texts_by(text_of: Callable[[int], str], *keys: Floats | Integers) -> Texts:
    """Cases with the same keys share the text of one of them."""
    numbers = numbered(*keys)
    rows = np.unique(numbers, return_index=True)[1].tolist()
    texts: dict[str, int] = {}
    positions = np.array([texts.setdefault(text_of(row), len(texts)) for row in rows])
    return list(texts), positions[numbers]
