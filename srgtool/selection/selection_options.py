"""How to choose among a pool's candidates."""

import math
from dataclasses import dataclass

from srgtool.errors import UsageError
from srgtool.rules.ruleset import RuleSet
from srgtool.training.mining_options import STRATEGIES, ClassWeight, check_choice


@dataclass(frozen=True)
class SelectionOptions:
    strategy: str | None = None  # None: the one that goes with the pool's algorithm
    budget: int | None = None  # most clauses in the whole set
    price: float | None = None  # errors that a clause must save; None: chosen from the data
    otherwise: str | None = None  # the default class
    class_weight: ClassWeight = None
    keep: RuleSet | None = None

    def __post_init__(self) -> None:
        check_choice("strategy", self.strategy, STRATEGIES)
        if self.budget is not None and self.budget < 0:
            raise UsageError(f"The budget is {self.budget} clauses.", "Give 0 or more.")
        if self.price is not None and not 0 <= self.price < math.inf:
            raise UsageError(f"The price of a clause is {self.price}.", "Give 0 or more.")
