"""How to choose among a pool's candidates."""

from dataclasses import dataclass, fields, replace

from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.training.mining_options import (
    ClassWeight,
    MiningOptions,
    Monotone,
    check_ranges,
    for_lists,
)


@dataclass(frozen=True)
class SelectionOptions:
    strategy: str | None = None  # None: the one that goes with the pool's algorithm
    budget: int | None = None  # most clauses in the whole set
    price: float | None = None  # errors that a clause must save; None: chosen from the data
    otherwise: str | None = None  # the default class
    # These, like the strategy, take the place of the pool's own where they are given.
    class_weight: ClassWeight = None
    keep: RuleSet | Scorecard | None = None
    model: str | None = None
    max_rules: int | None = None
    min_cases: int | None = None
    negation: bool | None = None
    monotone: Monotone | None = None
    min_recall: float | None = None
    allow_empty: bool | None = None
    refit: bool | None = None
    keep_outliers: bool | None = None
    pdo: float | None = None
    base: tuple[float, float] | None = None
    only: tuple[str, ...] | None = None
    ignore: tuple[str, ...] | None = None  # beside the pool's own

    def __post_init__(self) -> None:
        check_ranges(self)

    def over(self, mined: MiningOptions) -> MiningOptions:
        """The pool's options, with those given here in their place."""
        given = {name: getattr(self, name) for name in SHARED if getattr(self, name) is not None}
        given["ignore"] = tuple(dict.fromkeys((*mined.ignore, *(self.ignore or ()))))
        options = replace(mined, **given)
        if options.model == "points" and self.otherwise is not None:
            raise for_lists("otherwise")
        return options

    @property
    def choices(self) -> ColumnChoices:
        return ColumnChoices(self.ignore or (), self.only or ())

    @property
    def kept(self) -> tuple[Rule, ...]:
        """The rules that a list starts with."""
        return self.keep.rules if isinstance(self.keep, RuleSet) else ()


# What both `mine` and `select` take.
SHARED = tuple(f.name for f in fields(SelectionOptions) if hasattr(MiningOptions, f.name))
