"""Rules and rule sets. The first rule that matches decides; otherwise the default does."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar

from srgtool.rules.conditions import Condition, attributes_of, conjunction, is_two_case, size
from srgtool.rules.formats.words import word
from srgtool.rules.models import Answers, first_match
from srgtool.rules.scorecard import PointRule
from srgtool.rules.summary import TrainingSummary
from srgtool.scheme.model import Attribute, Scheme

# `srg show` starts in half the time without numpy.
if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from srgtool.rules.models import Floats
    from srgtool.scheme.cases import Cases, Mask


@dataclass(frozen=True)
class Counts:
    covered: int
    correct: int
    # The classes of those cases. Where rows are weighted, weights that add up to about `covered`.
    by_class: tuple[tuple[str, float], ...] | None = None


@dataclass(frozen=True)
class Rule:
    when: Condition
    label: str  # the class that it predicts
    id: str = ""
    counts: Counts | None = None  # on its own, over all training rows
    decided: Counts | None = None  # over the training rows that no earlier rule matches
    place: str = field(default="", compare=False, repr=False)  # `rules.txt, line 3`, for messages

    per: ClassVar[None] = None  # only a scorecard's rule gives points for each unit

    @property
    def clauses(self) -> int:
        return size(self.when)

    @property
    def attributes(self) -> tuple[str, ...]:
        return attributes_of(self.when)


@dataclass(frozen=True)
class RuleSet:
    target: str | None
    rules: tuple[Rule, ...]
    default: str | None = None
    scheme: Scheme | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict)
    default_counts: Counts | None = None  # over the training rows that no rule matches
    training: TrainingSummary | None = field(default=None, repr=False)

    kind: ClassVar[Literal["list"]] = "list"
    noun: ClassVar[str] = "rule list"
    is_quantity: ClassVar[bool] = False
    sought: ClassVar[None] = None
    against_rest: ClassVar[bool] = False
    reads_cases: ClassVar[bool] = False
    credit: ClassVar[None] = None

    @property
    def clauses(self) -> int:
        return sum(rule.clauses for rule in self.rules)

    @property
    def attributes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for rule in self.rules for name in rule.attributes))

    @property
    def labels(self) -> tuple[str, ...]:
        """The classes that it can predict."""
        default = () if self.default is None else (self.default,)
        return tuple(dict.fromkeys((*(rule.label for rule in self.rules), *default)))

    @property
    def predictable(self) -> tuple[str, ...]:
        return self.labels

    def relabelled(self, label: Callable[[str, str], str]) -> RuleSet:
        """With each class as `label(name, place)` spells it."""
        rules = tuple(
            replace(rule, label=label(rule.label, rule.place or f"Rule {rule.id}"))
            for rule in self.rules
        )
        default = None if self.default is None else label(self.default, "The default class")
        return replace(self, rules=rules, default=default)

    def for_target(self, target: Attribute, whole: bool) -> RuleSet:
        return self

    @property
    def needs_reference(self) -> bool:
        return any(is_two_case(rule.when) for rule in self.rules)

    @property
    def classes(self) -> tuple[str, ...]:
        """The target's classes as far as they are known, whether it predicts them or not."""
        target = self.scheme and self.scheme.find(self.target or "")
        counted = (name for c in self._deciding_counts if c for name, _ in c.by_class or ())
        return tuple(dict.fromkeys((*(target.levels if target else ()), *counted, *self.labels)))

    @property
    def _deciding_counts(self) -> list[Counts | None]:
        return [*(rule.decided or rule.counts for rule in self.rules), self.default_counts]

    @property
    def verdicts(self) -> Answers:
        """The answer of each rule, and last that of the default."""
        import numpy as np

        classes, labels = self.classes, [*(rule.label for rule in self.rules), self.default]
        outcomes = np.array([-1 if name is None else classes.index(name) for name in labels])
        pairs = zip(self._deciding_counts, labels, strict=True)
        shares = np.array([_shares(counts, label, classes) for counts, label in pairs])
        return Answers(classes, outcomes, shares)

    def answer(self, masks: Mask, cases: Cases | None = None) -> Answers:
        verdicts, first = self.verdicts, first_match(masks)
        return Answers(verdicts.classes, verdicts.predicted[first], verdicts.probabilities[first])

    @property
    def has_probabilities(self) -> bool:
        import numpy as np

        return not np.isnan(self.verdicts.probabilities).all()

    @property
    def settings(self) -> dict[str, str]:
        default = "none" if self.default is None else word(self.default)
        return {"model": self.kind, "default": default}

    def outcome_text(self, rule: Any) -> str:
        return f"THEN {word(rule.label)}"

    def rows_taken(self, masks: Mask) -> tuple[int, ...]:
        import numpy as np

        outcomes = len(masks) + 1
        return tuple(np.bincount(first_match(masks) % outcomes, minlength=outcomes).tolist())

    @property
    def training_taken(self) -> tuple[int, ...] | None:
        taken = [rule.decided.covered for rule in self.rules if rule.decided]
        if self.training is None or len(taken) < len(self.rules):
            return None
        return *taken, self.training.rows - sum(taken)

    def columns(self, asked: bool) -> tuple[str, ...]:
        return "prediction", "confidence", "rules", *["probability"] * asked

    def strengths(self, masks: Mask, cases: Cases, shown: NDArray[np.intp]) -> Floats:
        import numpy as np

        return (len(masks) - np.nonzero(masks)[0]).astype(np.float64)

    def reasons(self, masks: Mask, cases: Cases) -> Floats:
        """How much each attribute counts for each case's answer, as [case, attribute].

        They are the deciding rule's, in its own order. For the default, they are those that keep
        the nearest rule of another class from matching.
        """
        import numpy as np

        first, names = first_match(masks), self.attributes
        weights, fewest = np.zeros((cases.rows, len(names))), np.full(cases.rows, np.inf)
        for position, rule in enumerate(self.rules):
            places = [names.index(name) for name in rule.attributes]
            ranks = np.arange(len(places), 0, -1)
            weights[np.ix_(first == position, places)] = ranks
            if rule.label != self.default:
                failed = _failures(rule, cases)
                nearer = (first < 0) & (failed.sum(axis=1) < fewest)
                weights[nearer], fewest[nearer] = 0, failed[nearer].sum(axis=1)
                weights[np.ix_(nearer, places)] = failed[nearer] * ranks
        return weights


def _failures(rule: Rule, cases: Cases) -> Mask:
    """For each case and each of the rule's attributes, whether a part that tests it fails."""
    import numpy as np

    from srgtool.rules.masks import matches

    failed = np.zeros((cases.rows, len(rule.attributes)), dtype=bool)
    for part in conjunction([rule.when]).parts:
        fails = True if is_two_case(part) else ~matches(part, cases)
        for name in attributes_of(part):
            failed[:, rule.attributes.index(name)] |= fails
    return failed


def _shares(counts: Counts | None, label: str | None, classes: tuple[str, ...]) -> list[float]:
    """Laplace's estimate for each class, which keeps a rule with few cases away from 0 and 1.

    Counts that do not name the classes of their errors leave those shares open, unless there is
    only one other class.
    """
    import numpy as np

    if counts is None:
        return [np.nan] * len(classes)
    if counts.by_class is not None:
        known = dict(counts.by_class)
        rows, total = [known.get(name, 0) for name in classes], sum(known.values())
    else:
        other = counts.covered - counts.correct if len(classes) == 2 else np.nan
        rows = [counts.correct if name == label else other for name in classes]
        total = counts.covered
    return [(count + 1) / (total + max(len(classes), 2)) for count in rows]


SameRule = TypeVar("SameRule", bound=Rule | PointRule)


def with_ids(rules: Iterable[SameRule]) -> tuple[SameRule, ...]:
    """A rule without an id is called after its position, or the next number that is free."""
    named: list[Any] = list(rules)
    taken = {rule.id for rule in named}
    spare = (f"R{number}" for number in count(len(named) + 1) if f"R{number}" not in taken)
    for position, rule in enumerate(named):
        if not rule.id:
            usual = f"R{position + 1}"
            named[position] = replace(rule, id=next(spare) if usual in taken else usual)
    return tuple(named)
