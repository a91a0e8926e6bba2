"""What a rule may be: floors, sizes, directions and negation. Every learner and edit asks here."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, counted, listed, quoted, suggestion
from srgtool.notes import note
from srgtool.rules.binding.checked_clauses import resolve_rules
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Bound,
    Condition,
    In,
    Missing,
    Not,
    attributes_of,
    size,
)
from srgtool.rules.masks import clause_matches, matches
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.scheme.cases import Cases, Categories, Mask
from srgtool.scheme.measurement import LINEAR, ORDERED
from srgtool.scheme.model import Attribute
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import true_weights

Groups = tuple[frozenset[str], ...]
Weight = NDArray[Any] | float

# A floor typed as 95% must admit 19 of 20, whichever way the division rounds.
SLACK = 1e-12


def reaches(part: Weight, whole: Weight, floor: float) -> NDArray[np.bool_]:
    """Whether `part` is at least the share `floor` of `whole`."""
    return np.greater_equal(part, (floor - SLACK) * whole)


def precise(right: Weight, wrong: Weight, floor: float) -> NDArray[np.bool_]:
    """Whether something is right, and precision reaches the floor."""
    return np.greater(right, 0) & reaches(right, right + wrong, floor)


def least_weight(coverage: float, class_weight: int) -> int:
    """The coverage floor as a whole weight."""
    return max(1, int(np.ceil(coverage * class_weight * (1 - SLACK))))


@dataclass(frozen=True)
class Limits:
    """The user's limits. Rules to keep count towards `rules`, and must follow `directions`."""

    clauses: int | None = None  # in one rule
    precision: float = 0
    coverage: float = 0  # a rule's weight over that of its class
    groups: Groups = ()  # one of them must hold all of a rule's attributes, if there are any
    rules: int | None = None  # in the whole model
    cases: int = 0  # the training rows, whatever their weights, that each rule must decide
    negation: bool = True  # if not, only `=`, `in`, bounds and arcs
    directions: Mapping[str, int] = field(default_factory=dict)  # 1 up, -1 down, 0 not to be used
    ordered: Mapping[str, Attribute] = field(default_factory=dict)  # those with a direction

    def admits(self, condition: Condition, towards: bool = True) -> bool:
        """Whether a rule may have this condition, whatever cases it matches.

        `towards`: the rule predicts `--class`, or adds points. Otherwise it does the opposite.
        """
        if self.clauses is not None and size(condition) > self.clauses:
            return False
        if self.groups and not any(g.issuperset(attributes_of(condition)) for g in self.groups):
            return False
        return self.admits_form(condition, towards)

    def admits_form(self, condition: Condition, towards: bool = True) -> bool:
        """Negation and directions alone. A conjunction passes if each of its clauses does."""
        if not self.negation and _negates(condition):
            return False
        return not self.directions or next(self.against(condition, towards), None) is None

    def against(self, condition: Condition, towards: bool = True) -> Iterator[str]:
        """The attributes on which the condition goes against `--monotone`.

        If no rule does, the whole model is monotone, in a list of any order as in a sum of points.
        A gap has no rank, so a test for one goes against nothing.
        """
        if isinstance(condition, All | AnyOf):
            for part in condition.parts:
                yield from self.against(part, towards)
        elif isinstance(condition, Not):
            yield from self.against(condition.part, not towards)
        elif condition.attribute in self.directions and not isinstance(condition, Missing):
            name = condition.attribute
            way, attribute = self.directions[name], self.ordered[name]
            if not (way and _holds_onwards(condition, attribute, (way > 0) == towards)):
                yield name

    def note_unusable(self) -> None:
        if names := [name for name, way in self.directions.items() if not way]:
            note(f"No rule tests {listed(names)}, which could undo --monotone on the source.")

    def within_floors(
        self, rules: Iterable[Rule], kept: Sequence[Rule], training: TrainingCases
    ) -> list[Rule]:
        """Those of `rules` that meet the floors on each rule, when they stand after `kept`."""
        weights, left = true_weights(training), undecided(kept, training.cases)
        reaching, sound = left.copy(), []
        for rule in rules:
            mask = matches(rule.when, training.cases) & left
            own = training.labels == training.classes.index(rule.label)
            right, wrong, total = (weights[m].sum() for m in (mask & own, mask & ~own, own))
            decided = training.counts @ (mask & reaching)
            if self.meets_floors(right, wrong, total) and decided >= self.cases:
                sound.append(rule)
                reaching &= ~mask
        return sound

    def meets_floors(self, right: Weight, wrong: Weight, class_total: Weight) -> NDArray[np.bool_]:
        """Given true weights: those of the rows, without those of the classes."""
        covered = right + wrong
        return reaches(right, covered, self.precision) & reaches(
            covered, class_total, self.coverage
        )


def floor_on_set(options: MiningOptions) -> bool:
    """The default algorithm puts the precision floor of `--class` on the set as a whole."""
    for_class = options.algorithm == "auto" and options.target_class is not None
    return for_class and bool(options.min_precision)


def limits_of(options: MiningOptions, cases: Cases, groups: Groups = ()) -> Limits:
    directions: dict[str, int] = {}
    for name, way in options.monotone:
        sign = 1 if way == "up" else -1
        if directions.setdefault(_ordered(name, cases).name, sign) != sign:
            raise UsageError(f"--monotone has {quoted(name)} both up and down.", "Give one.")
    if directions and cases.scheme.stored != cases.scheme.attributes:
        from srgtool.training.derived_directions import derived_directions

        directions |= derived_directions(directions, cases)
    return Limits(
        options.max_clauses and min(options.max_clauses, 2**31),  # so that numpy can hold it
        0 if floor_on_set(options) else min(options.min_precision, default=0),
        options.min_coverage or 0,
        groups,
        options.max_rules,
        options.min_cases or 0,
        options.negation,
        directions,
        {name: cases.columns[name].attribute for name in directions},
    )


def _ordered(name: str, cases: Cases) -> Attribute:
    found = cases.scheme.find(name)
    if found is None:
        raise InputError(
            f"--monotone names {quoted(name)}, which is not a column of {cases.source}.",
            suggestion(name, cases.attributes),
        )
    if found.name not in cases.attributes:
        role = "the target" if found.name == cases.scheme.target else "left out"
        raise UsageError(
            f"--monotone names {quoted(found.name)}, which is {role}.",
            "Name a column that rules may test.",
        )
    attribute = cases.columns[found.name].attribute
    if attribute.measured not in ORDERED:
        raise UsageError(
            f"--monotone names {quoted(found.name)}, which is {attribute.measured}: "
            "its values have no lowest and highest.",
            "If they have, say so with --type, or list them as ordinal in a scheme.",
        )
    return attribute


def _negates(condition: Condition) -> bool:
    if isinstance(condition, All | AnyOf):
        return any(map(_negates, condition.parts))
    return isinstance(condition, Not | Missing) or getattr(condition, "negated", False)


def _holds_onwards(clause: Condition, attribute: Attribute, rising: bool) -> bool:
    """Whether the clause, once it holds, goes on holding as the attribute rises, or falls."""
    if isinstance(clause, Bound):
        return clause.op.startswith(">") == rising
    if not isinstance(clause, In):
        return False
    if attribute.measured in LINEAR:  # a special code, which has no rank
        return True
    scale = Categories(attribute, attribute.levels, np.arange(len(attribute.levels)))
    steps = np.diff(clause_matches(clause, scale).astype(np.int8))
    return bool((steps >= 0).all() if rising else (steps <= 0).all())


def for_list(options: MiningOptions, training: TrainingCases) -> MiningOptions:
    """Refuses the limits that no list, or none by this strategy, can be held to."""
    replace(options, model="list")  # refuses a scorecard to keep
    if not training.classes:
        raise InputError(
            f"A rule list needs classes, and {quoted(training.cases.scheme.target or '')} was "
            "mined as a quantity.",
            "Give --model list to `srg mine`.",
        )
    label = options.target_class
    if label is not None:
        label = training.classes[training.class_number(label)]
    elif options.min_recall is not None:
        label = _rarer_class(training)
    limits, keep = limits_of(options, training.cases), pinned(options, training)
    if limits.directions and label is None:
        raise UsageError(
            "--monotone needs --class, to say which class a rise leads towards.",
            f"For example: --class {quoted(training.classes[-1])}.",
        )
    _check_strategy(options)
    for rule in keep.rules if keep else ():
        for name in limits.against(rule.when, towards=rule.label == label):
            raise UsageError(
                f"A rule to keep goes against --monotone on {quoted(name)}.",
                "Correct the rule, or leave that direction out.",
            )
    if keep and limits.rules is not None and len(keep.rules) > limits.rules:
        raise UsageError(
            f"There are {counted(len(keep.rules), 'rule')} to keep, "
            f"and --max-rules is {limits.rules}.",
            "Raise --max-rules, or keep fewer rules.",
        )
    return replace(options, target_class=label, keep=keep)


def _rarer_class(training: TrainingCases) -> str:
    label = training.classes[int(training.class_sizes.argmin())]
    if len(training.classes) > 2:
        raise UsageError(
            "--min-recall needs --class, to say which class to find.",
            f"For example: --class {quoted(label)}.",
        )
    note(f"--min-recall is for {quoted(label)}, the rarer class. --class names another.")
    return label


def _check_strategy(options: MiningOptions) -> None:
    if options.min_recall is not None and options.holds_rows:
        raise UsageError(
            "Only the default algorithm and strategy can obey --min-recall.",
            "Leave out --algorithm, --strategy and --around, or lower --min-precision instead.",
        )
    if (options.strategy or options.algorithm) == "srg2" and not options.negation:
        raise UsageError(
            "srg2 mends a rule with AND NOT, so it cannot obey --no-negation.",
            "Give --strategy srg1, or leave --no-negation out.",
        )
    if options.strategy == "optimal" and options.min_cases is not None:
        raise UsageError(
            "--strategy optimal cannot obey --min-cases.",
            "Give --min-coverage in its place, or another strategy.",
        )


def undecided(kept: Sequence[Rule], cases: Cases) -> Mask:
    """The cases that the rules to keep leave to the others."""
    return ~matches(AnyOf(tuple(rule.when for rule in kept)), cases)


def pinned(options: MiningOptions, training: TrainingCases) -> RuleSet | None:
    """The rules to keep, in the training scheme's names."""
    if options.keep is None:
        return None
    keep, scheme = options.kept, training.cases.scheme
    if keep.target is not None and (found := scheme.find(keep.target)) is not scheme.find(
        scheme.target or ""
    ):
        raise UsageError(
            f"The rules to keep predict {quoted(found.name if found else keep.target)}, "
            f"but the target is {quoted(scheme.target or '')}.",
            "Name the same column with --target.",
        )
    resolved = resolve_rules(keep, scheme)
    for name in resolved.attributes:
        if name not in training.cases.attributes:
            raise UsageError(
                f"The rules to keep test {quoted(name)}, which is not among the attributes.",
                "Give it a type with --type or in the scheme, and do not leave it out.",
            )
    rules = tuple(
        replace(
            rule,
            label=training.classes[training.class_number(rule.label)],
            counts=None,
            decided=None,
        )
        for rule in resolved.rules
    )
    return RuleSet(scheme.target, rules)
