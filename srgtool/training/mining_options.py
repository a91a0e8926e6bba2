"""What to search for. A pool records these options."""

from collections.abc import Mapping
from dataclasses import dataclass

from srgtool.errors import UsageError, quoted, suggestion
from srgtool.rules.ruleset import RuleSet

ClassWeight = str | Mapping[str, float] | None  # "balanced", or a weight by class

ALGORITHMS = ("auto", "srg0", "srg1", "srg2", "srg3", "srg4", "srg5")
STRATEGIES = ("auto", "srg0", "srg1", "srg2", "optimal")
PRUNING = ("rules", "subsets")


@dataclass(frozen=True)
class MiningOptions:
    algorithm: str = "auto"
    target_class: str | None = None  # rules predict only this class
    min_precision: tuple[float, ...] = ()  # several floors are compared; none: the default
    min_coverage: float | None = None
    max_clauses: int | None = None  # in one rule
    groups: str | None = None  # "1,2,3;odor,habitat", "all" or a YAML file
    group_size: int = 3
    group_count: int = 30
    from_rules: RuleSet | None = None
    prune: str = "rules"
    around: int | None = None  # a row, counted from 1
    strategy: str | None = None  # the one that a bare `select` applies
    class_weight: ClassWeight = None
    keep: RuleSet | None = None
    seed: int = 0
    model: str | None = None  # list or points; None: a list for classes, points for a quantity
    max_rules: int | None = None
    min_cases: int | None = None  # the training rows that each rule must decide
    negation: bool = True
    monotone: tuple[tuple[str, str], ...] = ()  # attributes, each with up or down

    def __post_init__(self) -> None:
        check_choice("algorithm", self.algorithm, ALGORITHMS)
        check_choice("strategy", self.strategy, STRATEGIES)
        check_choice("way to prune", self.prune, PRUNING)
        for floor in (*self.min_precision, self.min_coverage or 0):
            if not 0 <= floor <= 1:
                raise UsageError(f"The floor {floor} is out of range.", "Give 0 to 1.")
        for name in ("max_clauses", "group_size", "group_count", "around"):
            if (number := getattr(self, name)) is not None and number < 1:
                raise UsageError(f"{name} is {number}.", "Give 1 or more.")
        if self.seed < 0:
            raise UsageError(f"The seed is {self.seed}.", "Give 0 or more.")


def check_choice(what: str, chosen: str | None, choices: tuple[str, ...]) -> None:
    if chosen is not None and chosen not in choices:
        raise UsageError(f"There is no {what} {quoted(str(chosen))}.", suggestion("", choices))
