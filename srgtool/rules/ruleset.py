"""Rules and rule sets. The first rule that matches decides; otherwise the default does."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from srgtool.rules.conditions import Condition, attributes_of, is_two_case, size
from srgtool.scheme.model import Scheme


@dataclass(frozen=True)
class Counts:
    covered: int
    correct: int


@dataclass(frozen=True)
class Rule:
    when: Condition
    label: str  # the class that it predicts
    id: str = ""
    counts: Counts | None = None  # on its own, over all training rows
    decided: Counts | None = None  # over the training rows that no earlier rule matches
    place: str = field(default="", compare=False, repr=False)  # `rules.txt, line 3`, for messages

    @property
    def clauses(self) -> int:
        return size(self.when)


@dataclass(frozen=True)
class RuleSet:
    target: str | None
    rules: tuple[Rule, ...]
    default: str | None = None
    scheme: Scheme | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict)
    default_counts: Counts | None = None  # over the training rows that no rule matches

    @property
    def clauses(self) -> int:
        return sum(rule.clauses for rule in self.rules)

    @property
    def attributes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for r in self.rules for name in attributes_of(r.when)))

    @property
    def labels(self) -> tuple[str, ...]:
        """The classes that it can predict."""
        default = () if self.default is None else (self.default,)
        return tuple(dict.fromkeys((*(rule.label for rule in self.rules), *default)))

    @property
    def needs_reference(self) -> bool:
        return any(is_two_case(rule.when) for rule in self.rules)


def with_ids(rules: Iterable[Rule]) -> tuple[Rule, ...]:
    """A rule without an id is called after its position, or the next number that is free."""
    named = list(rules)
    taken = {rule.id for rule in named}
    spare = (f"R{number}" for number in count(len(named) + 1) if f"R{number}" not in taken)
    for position, rule in enumerate(named):
        if not rule.id:
            usual = f"R{position + 1}"
            named[position] = replace(rule, id=next(spare) if usual in taken else usual)
    return tuple(named)
