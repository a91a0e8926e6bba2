"""Rules and rule sets. The first rule that matches decides; otherwise the default does."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from srgtool.rules.conditions import Condition, attributes_of, size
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
