"""What to learn. A pool records these options, and each is checked here, once."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, get_args

from srgtool.errors import OptionError
from srgtool.option_checks import one_of, real, whole
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.model import Scheme

if TYPE_CHECKING:
    from srgtool.scheme.apply.learning_sample import Typing

Algorithm = Literal["auto", "srg0", "srg1", "srg2", "srg3", "srg4", "srg5"]
Strategy = Literal["auto", "srg0", "srg1", "srg2", "optimal"]
Prune = Literal["rules", "subsets"]
ModelKind = Literal["list", "points", "auto"]
Direction = Literal["up", "down"]
ClassWeight = str | Mapping[str, float] | None  # "balanced", or a weight by class
Monotone = tuple[tuple[str, str], ...]  # attributes, each with up or down

GROUP_SIZE, GROUP_COUNT = 3, 30

_PUBLISHED_ONLY = ("group_size", "from_rules", "prune")
_LIST_ONLY = (
    "from_rules", "algorithm", "strategy", "groups", "around", "min_precision", "min_coverage",
)  # fmt: skip


@dataclass(frozen=True)
class MiningOptions:
    algorithm: str = ""  # becomes auto, or srg5 with `from_rules`
    target_class: str | None = None  # rules predict only this class
    min_precision: tuple[float, ...] = ()  # several floors are compared; none: the default
    min_coverage: float | None = None
    max_clauses: int | None = None  # in one rule
    groups: str | None = None  # "1,2,3;odor,habitat", "all" or a YAML file
    group_size: int | None = None
    group_count: int | None = None
    from_rules: RuleSet | None = None
    prune: str | None = None
    around: int | None = None  # a row, counted from 1
    strategy: str | None = None  # the one that a bare `select` applies
    class_weight: ClassWeight = None
    keep: RuleSet | Scorecard | None = None
    seed: int = 0
    model: str | None = None  # a ModelKind; None: a list for classes, points for a quantity
    max_rules: int | None = None
    min_cases: int | None = None  # the training rows that each rule must decide
    negation: bool = True
    monotone: Monotone = ()
    min_recall: float | None = None  # of `target_class`, in training
    allow_empty: bool = False  # a floor that no rule meets gives a model with no rules
    refit: bool = False  # `keep` is a card that gets its points again, and no further rule
    keep_outliers: bool = False  # a card learns from wild values of its quantity too
    pdo: float | None = None  # points that double the odds, on a credit scale
    base: tuple[float, float] | None = None  # a score on that scale, and its odds against the class
    # How the table became cases.
    weight: str | None = None
    ignore: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    types: tuple[tuple[str, str], ...] = ()
    derive: tuple[str, ...] = ()
    special: tuple[str, ...] = ()
    where: str | None = None  # the condition that the rows were chosen by
    group_by: str | None = None  # the column whose values are the units of evidence
    independent: bool = False  # no units are guessed

    def __post_init__(self) -> None:
        if self.algorithm == "":
            object.__setattr__(self, "algorithm", "auto" if self.from_rules is None else "srg5")
        check_ranges(self)
        choices = self.choices
        object.__setattr__(self, "types", tuple(choices.types.items()))
        for name in ("derive", "special"):
            object.__setattr__(self, name, tuple(getattr(choices, name)))
        for name in _PUBLISHED_ONLY:
            if getattr(self, name) is not None and self.algorithm == "auto":
                raise OptionError(name, "is for srg0 to srg5.", "Name one with --algorithm.")
        if self.group_count is not None and self.algorithm != "srg3":
            cure = "Give --algorithm srg3, or leave it out."
            raise OptionError("group_count", "is for srg3.", cure)
        if self.model == "points" and self.list_only is not None:
            raise for_lists(self.list_only)
        if self.model == "list" and self.kept_card:
            raise OptionError("keep", "is a scorecard.", "Give --model points, or keep a list.")
        if self.from_rules is not None and not isinstance(self.from_rules, RuleSet):
            raise OptionError("from_rules", "is a scorecard, but a rule list is needed here.")
        if self.refit and self.list_only == "keep":
            raise OptionError("refit", "is a rule list, which has no points.", "Give --keep.")
        if (self.pdo or self.base) and (self.model == "list" or self.list_only):
            option = "pdo" if self.pdo else "base"
            raise OptionError(option, "is for scorecards.", "Give --model points, or leave it out.")
        if self.group_by is not None and self.independent:
            raise OptionError("independent", "and --group-by do not go together.")

    @property
    def list_only(self) -> str | None:
        """The first option given that a scorecard cannot take."""
        given = [name for name in _LIST_ONLY if getattr(self, name) not in (None, (), "auto")]
        return next(iter(given), "keep" if self.keep and not self.kept_card else None)

    @property
    def card_only(self) -> bool:
        """Whether an option is given that only a scorecard can take."""
        return any(option is not None for option in (self.kept_card, self.pdo, self.base))

    @property
    def choices(self) -> ColumnChoices:
        types = dict(self.types) if isinstance(self.types, tuple) else self.types
        return ColumnChoices(
            self.ignore, self.only, types, derive=self.derive, special=self.special
        )

    @property
    def needs_classes(self) -> bool:
        """Whether the options say that the target has classes, even if it looks like a quantity."""
        named = any(x is not None for x in (self.target_class, self.class_weight, self.pdo))
        return named or self.model == "list" or (self.model != "points" and bool(self.list_only))

    def typing(self, scheme: Scheme | None, target: str | None, classes: bool = False) -> "Typing":
        from srgtool.scheme.apply.learning_sample import Typing

        return Typing(
            scheme=scheme,
            target=target,
            weight=self.weight,
            choices=self.choices,
            quantity=False if classes or self.needs_classes else None,
            group_by=self.group_by,
            independent=self.independent,
        )

    @property
    def holds_rows(self) -> bool:
        """Whether the learner promises what only a search of every row can give."""
        exact = self.algorithm != "auto" or self.strategy not in (None, "auto")
        return exact or self.around is not None

    @property
    def kept_card(self) -> Scorecard | None:
        return self.keep if isinstance(self.keep, Scorecard) else None

    @property
    def kept(self) -> RuleSet:
        """The rules that a list starts with, which may be none."""
        return self.keep if isinstance(self.keep, RuleSet) else RuleSet(None, ())


def for_lists(option: str) -> OptionError:
    fault = "is a rule list" if option == "keep" else "is for rule lists"
    return OptionError(
        option, f"{fault}, and the model is a scorecard.", "Leave it out, or give --model list."
    )


def check_ranges(options: Any) -> None:
    """Check each field of a dataclass of options, and put Python's own numbers in it."""
    for field in fields(options):
        value = getattr(options, field.name)
        if value is not None and field.name in _RANGES:
            object.__setattr__(options, field.name, _RANGES[field.name](field.name, value))


def _floors(option: str, floors: Any) -> tuple[float, ...]:
    several = isinstance(floors, Iterable) and not isinstance(floors, str)
    return tuple(dict.fromkeys(real(option, f, 1) for f in (floors if several else [floors])))


def _class_weight(option: str, weights: Any) -> ClassWeight:
    if isinstance(weights, str) and weights == "balanced":
        return weights
    if isinstance(weights, Mapping) and all(
        isinstance(weight, Real) and 0 < float(weight) < math.inf for weight in weights.values()
    ):
        return {label: float(weight) for label, weight in weights.items()}
    cure = 'Give "balanced", or a weight above 0 for each class to change.'
    raise OptionError(option, f"is {weights!r}.", cure)


def _switch(option: str, value: Any) -> bool:
    if value not in (True, False):
        raise OptionError(option, f"is {value!r}.", "Give True or False.")
    return bool(value)


def _above_zero(option: str, value: Any) -> float:
    if not real(option, value):
        raise OptionError(option, "is 0.", "Give a number above 0.")
    return float(value)


def _base(option: str, value: Any) -> tuple[float, float]:
    try:
        score, odds = map(float, value.split("@") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        score = odds = math.nan
    if not (math.isfinite(score) and 0 < odds < math.inf):
        cure = "Give a score and its odds against the class, as 600@50."
        raise OptionError(option, f"is {value!r}.", cure)
    return score, odds


def _directions(option: str, given: Any) -> Monotone:
    pairs = given.items() if isinstance(given, Mapping) else given
    try:
        named = [(name, way) for name, way in pairs]
    except (TypeError, ValueError):
        raise OptionError(option, f"is {given!r}.", 'Give a dict: {"age": "up"}.') from None
    ways = get_args(Direction)
    return tuple(dict.fromkeys((str(name), one_of(option, way, ways)) for name, way in named))


_POSITIVE = ("max_clauses", "group_size", "group_count", "around", "max_rules", "min_cases")
_RANGES: dict[str, Callable[[str, Any], Any]] = {
    "algorithm": partial(one_of, choices=get_args(Algorithm)),
    "strategy": partial(one_of, choices=get_args(Strategy)),
    "prune": partial(one_of, choices=get_args(Prune)),
    "model": partial(one_of, choices=get_args(ModelKind)),
    "min_precision": _floors,
    "min_coverage": partial(real, most=1),
    "price": real,
    "class_weight": _class_weight,
    "min_recall": partial(real, most=1),
    "pdo": _above_zero,
    "base": _base,
    **dict.fromkeys(("negation", "allow_empty", "refit", "keep_outliers", "independent"), _switch),
    "monotone": _directions,
    **dict.fromkeys(("ignore", "only"), lambda _, names: tuple(ColumnChoices(names).ignore)),
    **dict.fromkeys(("seed", "budget"), partial(whole, least=0)),
    **dict.fromkeys(_POSITIVE, partial(whole, least=1)),
}
