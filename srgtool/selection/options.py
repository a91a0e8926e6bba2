"""How to choose among a pool's candidates."""

from dataclasses import dataclass

from srgtool.rules.ruleset import RuleSet
from srgtool.search.options import ClassWeight


@dataclass(frozen=True)
class SelectionOptions:
    strategy: str | None = None  # None: the one that goes with the pool's algorithm
    budget: int | None = None  # most clauses in the whole set
    price: float | None = None  # errors that a clause must save; None: chosen from the data
    otherwise: str | None = None  # the default class
    class_weight: ClassWeight = None
    keep: RuleSet | None = None
