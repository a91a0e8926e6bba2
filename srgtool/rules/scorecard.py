"""Scorecards: every rule that matches a case adds its points, and a link reads the total."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from srgtool.errors import InputError, quoted
from srgtool.rules.conditions import Bound, Condition, attributes_of, clauses_of, size
from srgtool.rules.formats.words import NUMBER, in_quotes, word
from srgtool.rules.models import Answers
from srgtool.rules.summary import TrainingSummary
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text

# `srg show` starts in half the time without numpy.
if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from srgtool.scheme.cases import Cases, Mask

    Floats = NDArray[np.float64]

Link = Literal["logit", "softmax", "ordinal", "identity", "log"]

# Scores this close are a tie, so that the order of adding cannot decide a class.
TIE = 1e-9


@dataclass(frozen=True)
class PerUnit:
    """Points for each unit of an attribute, which is held within the range seen in training."""

    attribute: str
    low: float
    high: float
    gap: float  # the value that a gap counts as
    centre: float = 0.0  # the value that adds nothing. Below it the points are taken away

    @property
    def is_held(self) -> bool:
        """A typed rule may give no range, and then `low` and `high` are infinite."""
        return math.isfinite(self.low)

    def units(self, values: Floats) -> Floats:
        import numpy as np

        held = np.where(np.isnan(values), self.gap, np.clip(values, self.low, self.high))
        return held - self.centre

    @property
    def text(self) -> str:
        """`PER age (counted from 39, held from 18 to 64)`"""
        parts = [f"counted from {number_text(self.centre)}"] if self.centre else []
        if self.is_held:
            parts.append(f"held from {number_text(self.low)} to {number_text(self.high)}")
        if not self.centre or self.gap != self.centre:
            parts.append(f"missing as {number_text(self.gap)}")
        return f"PER {word(self.attribute)} ({', '.join(parts)})"


@dataclass(frozen=True)
class PointRule:
    when: Condition  # `All(())` holds for every case
    points: tuple[float, ...]  # one number, or with softmax one for each class
    id: str = ""
    per: PerUnit | None = None
    covered: int | None = None  # the training rows that it matches
    place: str = field(default="", compare=False, repr=False)  # `card.txt, line 3`, for messages

    @property
    def clauses(self) -> int:
        return size(self.when) + (self.per is not None)

    @property
    def attributes(self) -> tuple[str, ...]:
        scaled = () if self.per is None else (self.per.attribute,)
        return tuple(dict.fromkeys((*attributes_of(self.when), *scaled)))


@dataclass(frozen=True)
class CreditScale:
    """A case has `score` at odds of `odds` to 1 against the class, and `pdo` more at twice that."""

    pdo: float
    score: float = 600.0
    odds: float = 50.0


@dataclass(frozen=True)
class BandCounts:
    """The rows in each band of a card. They change no prediction."""

    # By the text of a band's condition: its rows, and their rate or mean.
    bands: Mapping[str, tuple[int, float | None]]
    whole: tuple[str, ...] = ()  # the attributes that had only whole numbers


@dataclass(frozen=True)
class Scorecard:
    """The score is `intercept + unit × total`.

    With `logit` it is the log odds of the second of two classes. With `softmax` each class has a
    score. With `identity` it is the quantity, and with `log` the quantity's logarithm.
    With `ordinal`, less `unit × cutoffs[k]`, it is the log odds of a class above the kth.
    """

    kind: ClassVar[Literal["points"]] = "points"
    noun: ClassVar[str] = "scorecard"

    target: str | None
    rules: tuple[PointRule, ...]
    link: Link
    intercept: tuple[float, ...]  # as many as a rule has points
    unit: float = 1.0
    classes: tuple[str, ...] = ()
    # With logit: the first class stands for every class but the second, as `not gold` does.
    against_rest: bool = False
    # What an error on each class costs. It moves the cut-off, and leaves the probabilities alone.
    costs: tuple[float, ...] | None = None
    scheme: Scheme | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict)
    training: TrainingSummary | None = field(default=None, repr=False)
    bounds: tuple[float, float] | None = None  # that a quantity is held within; one may be infinite
    cutoffs: tuple[float, ...] = ()  # with ordinal: the totals that part the classes, lowest first
    credit: CreditScale | None = None
    band_counts: BandCounts | None = field(default=None, repr=False, compare=False)

    @property
    def clauses(self) -> int:
        return sum(rule.clauses for rule in self.rules)

    @property
    def attributes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for rule in self.rules for name in rule.attributes))

    @property
    def labels(self) -> tuple[str, ...]:
        """The classes of the target that it names."""
        return self.classes[1:] if self.against_rest else self.classes

    def relabelled(self, label: Callable[[str, str], str]) -> Scorecard:
        """With each class as `label(name, place)` spells it."""
        classes = tuple(label(name, "The scorecard") for name in self.labels)
        if self.against_rest:
            usual = self.classes[0] == rest_name(self.classes[1])
            classes = (rest_name(classes[0]) if usual else self.classes[0], *classes)
        return replace(self, classes=classes)

    def for_target(self, target: Attribute, whole: bool) -> Scorecard:
        """Where a `whole` scheme has just two classes, the rest is the other one."""
        if self.link == "log" and target.type is Measurement.INTERVAL:
            raise InputError(
                f"{quoted(target.name)} is interval: its zero is a convention, so it cannot change "
                "by a per cent.",
                "Use a card that adds amounts, or make it ratio in a scheme.",
            )
        if not (whole and self.against_rest) or self.classes[0] != rest_name(self.classes[1]):
            return self
        others = [level for level in target.levels if level != self.classes[1]]
        if target.partial or (len(target.levels), len(others)) != (2, 1):
            return self
        return replace(self, classes=(others[0], self.classes[1]), against_rest=False)

    @property
    def needs_reference(self) -> bool:
        return False

    @property
    def is_quantity(self) -> bool:
        return not self.classes

    @property
    def has_probabilities(self) -> bool:
        return bool(self.classes)

    @property
    def predictable(self) -> tuple[str, ...]:
        return self.classes

    @property
    def sought(self) -> str | None:
        return self.classes[1] if self.link == "logit" else None

    @property
    def reads_cases(self) -> bool:
        return any(rule.per for rule in self.rules)

    def rows_taken(self, masks: Mask) -> tuple[int, ...]:
        return tuple(masks.sum(axis=1).tolist())

    @property
    def training_taken(self) -> tuple[int, ...] | None:
        taken = tuple(rule.covered for rule in self.rules if rule.covered is not None)
        return taken if self.training and len(taken) == len(self.rules) else None

    def columns(self, asked: bool) -> tuple[str, ...]:
        probability, score = ["probability"] * bool(self.classes), ["score"] * bool(self.credit)
        return "prediction", *probability, "total", "rules", *score

    def outcome_text(self, rule: Any) -> str:
        """`ADD 6`, `ADD {gold: 2, silver: -1}` or `ADD 240 PER age (…)`."""
        if self.link == "softmax":
            return f"ADD {by_class_text(self.classes, rule.points, zeros=False)}"
        return f"ADD {number_text(rule.points[0])}" + (f" {rule.per.text}" if rule.per else "")

    @property
    def reading_lines(self) -> dict[str, str]:
        """The lines of its text that turn a total into an answer, by their headings."""
        start = number_text(self.intercept[0])
        if self.link == "softmax":
            start = by_class_text(self.classes, self.intercept)
        scale = f"{start} + {number_text(self.unit)} a point"
        lines = {"COSTS": by_class_text(self.classes, self.costs)} if self.costs else {}
        lines["SCALE"] = f"exp({scale})" if self.link == "log" else scale
        if self.cutoffs:
            # In quotes, a class that is a number does not look like a cut-off.
            *lower, top = (in_quotes(c) if NUMBER.fullmatch(c) else word(c) for c in self.classes)
            pairs = zip(lower, map(number_text, self.cutoffs), strict=True)
            lines["STEPS"] = "".join(f"{name} < {cutoff} < " for name, cutoff in pairs) + top
        if credit := self.credit:
            score, odds, pdo = map(number_text, (credit.score, credit.odds, credit.pdo))
            lines["CREDIT"] = f"{score} at {odds} to 1, {pdo} to double"
        ends = zip(("LEAST", "MOST"), self.bounds or (), strict=False)
        return lines | {key: number_text(end) for key, end in ends if math.isfinite(end)}

    @property
    def settings(self) -> dict[str, str]:
        lines, costs = self.reading_lines, zip(self.classes, self.costs or (), strict=False)
        return {
            "model": self.kind,
            "class": word(self.sought or "none"),
            "scale": lines["SCALE"],
            "costs": ", ".join(f"{word(c)} {number_text(n)}" for c, n in costs if n != 1) or "none",
            **{key.lower(): lines.get(key, "none") for key in ("STEPS", "CREDIT", "LEAST", "MOST")},
        }

    def strengths(self, masks: Mask, cases: Cases, shown: NDArray[np.intp]) -> Floats:
        import numpy as np

        columns, sizes = np.clip(shown, 0, len(self.intercept) - 1), [np.zeros(0)]
        for position, mask in enumerate(masks):
            sizes.append(np.abs(self.contributions(position, mask, cases)[mask, columns[mask]]))
        return np.concatenate(sizes)

    def contributions(self, position: int, mask: Mask, cases: Cases | None = None) -> Floats:
        """The points that one rule adds to each case, as [case, column of points]."""
        import numpy as np

        from srgtool.scheme.cases import Numbers

        rule, times = self.rules[position], mask.astype(np.float64)
        if rule.per is not None:
            assert cases is not None, "points for each unit need the cases"
            column = cases.columns[rule.per.attribute]
            assert isinstance(column, Numbers)
            times = np.where(mask, rule.per.units(column.values), 0.0)
        return np.outer(times, rule.points)

    def answer(self, masks: Mask, cases: Cases | None = None) -> Answers:
        import numpy as np

        totals = np.zeros((masks.shape[1], len(self.intercept)))
        for position, mask in enumerate(masks):
            totals += self.contributions(position, mask, cases)
        return self.read(totals)

    def read(self, totals: Floats) -> Answers:
        """What these totals mean. Of classes that tie, the first is predicted."""
        import numpy as np

        scores = np.array(self.intercept) + self.unit * totals
        if not self.classes:
            with np.errstate(over="ignore"):
                amounts = np.exp(scores[:, 0]) if self.link == "log" else scores[:, 0]
            amounts = amounts if self.bounds is None else np.clip(amounts, *self.bounds)
            return Answers((), np.full(len(totals), -1), scores[:, :0], amounts, totals)
        if self.link == "ordinal":
            steps = np.searchsorted(self.thresholds, totals[:, 0])
            return Answers(self.classes, steps, self._step_probabilities(totals), None, totals)
        if self.link == "logit":
            scores = np.hstack([np.zeros_like(scores), scores])
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        costed = scores + np.log(self.costs or 1.0)
        predicted = (costed >= costed.max(axis=1, keepdims=True) - TIE).argmax(axis=1)
        return Answers(
            self.classes, predicted, odds / odds.sum(axis=1, keepdims=True), None, totals
        )

    def _step_probabilities(self, totals: Floats) -> Floats:
        import numpy as np

        scores = self.intercept[0] + self.unit * (totals - np.array(self.cutoffs))
        return np.diff(np.exp(-np.logaddexp(0, scores)), prepend=0, append=1)

    @cached_property
    def thresholds(self) -> tuple[float, ...]:
        """With ordinal: a total above the kth of these is predicted to be above the kth class.

        So the prediction is the median class, which needs only their order. Costs weigh them first.
        """
        import numpy as np

        even = np.array(self.cutoffs) - self.intercept[0] / self.unit
        if self.costs:
            reach = (math.log(max(self.costs)) - math.log(min(self.costs))) / self.unit
            sides = np.where(np.tri(len(even), len(self.costs)), -1, 1) * self.costs
            for halvings in range(1, 50):
                leaning = (self._step_probabilities(even[:, None]) * sides).sum(axis=1)
                even -= np.sign(leaning) * reach / 2**halvings
        return tuple((even + TIE).tolist())

    @property
    def score_line(self) -> tuple[float, float]:
        """On the credit scale: the score of a total of 0, and what each point adds to it."""
        assert self.credit is not None
        factor = self.credit.pdo / math.log(2)
        start = self.credit.score - factor * (self.intercept[0] + math.log(self.credit.odds))
        # A card that was learnt on this scale has whole numbers here, but for rounding errors.
        return round(start, 5), round(-factor * self.unit, 7)

    def credit_scores(self, totals: Floats) -> Floats:
        """From totals as [case, 1]."""
        start, step = self.score_line
        return start + step * totals[:, 0]


def by_class_text(classes: Sequence[str], numbers: Sequence[float], zeros: bool = True) -> str:
    pairs = zip(classes, numbers, strict=True)
    return "{" + ", ".join(f"{word(c)}: {number_text(n)}" for c, n in pairs if n or zeros) + "}"


def rest_name(risk: str) -> str:
    """What to call every class but one."""
    return f"not {risk}"


def by_attribute(rules: Iterable[PointRule], scheme: Scheme | None) -> tuple[PointRule, ...]:
    """Rules on the same attributes together, from low values to high. Combinations come last."""
    groups: dict[frozenset[str], list[PointRule]] = {}
    for rule in rules:
        groups.setdefault(frozenset(rule.attributes), []).append(rule)

    def place(rule: PointRule) -> tuple[float, bool]:
        bound = next((c for c in clauses_of(rule.when) if isinstance(c, Bound)), None)
        if bound is None or len(rule.attributes) > 1:
            return (-math.inf if rule.per else math.inf), False
        attribute = scheme.find(bound.attribute) if scheme else None
        return bound.rank(attribute), bound.is_lower

    ordered = sorted(groups, key=lambda names: len(names) > 1)
    return tuple(rule for names in ordered for rule in sorted(groups[names], key=place))
