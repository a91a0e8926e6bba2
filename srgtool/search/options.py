"""What to search for. A pool records these options."""

from collections.abc import Mapping
from dataclasses import dataclass

from srgtool.rules.ruleset import RuleSet

ClassWeight = str | Mapping[str, float] | None  # "balanced", or a weight by class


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
