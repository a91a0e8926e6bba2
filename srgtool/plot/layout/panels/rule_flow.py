"""How the cases pass through one rule's attributes, in counts. Twin of rule_flow.js."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from srgtool.plot.axis_bins import Integers
from srgtool.plot.layout.labels import class_words
from srgtool.plot.layout.panels.rule_roles import Role, may_hold, roles_of
from srgtool.plot.layout.panels.rule_words import condition_words
from srgtool.rules.conditions import All, In, Missing, attributes_of
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Counts, Rule, RuleSet
from srgtool.scheme.cases import Cases, Mask

# What a case is to a rule.
CORRECT, ERROR, MISSED, SPARED = range(4)


@dataclass(frozen=True)
class Stage:
    """One attribute of a rule."""

    attribute: str
    named: str
    struck: str
    counts: list[list[int]]  # by Role and outcome
    left: int  # the cases that this attribute and those before it have not ruled out
    left_correct: int


@dataclass(frozen=True)
class Flow:
    words: str  # the condition
    label: str  # the class, in words
    stages: tuple[Stage, ...]
    passes: tuple[list[list[list[int]]], ...]  # between two stages: by Role, Role and outcome
    outcomes: list[int]


def _with_class(cases: Cases) -> Mask:
    return matches(Missing(cases.scheme.target or "", negated=True), cases)


def _in_class(cases: Cases, label: str | None) -> Mask:
    return matches(In(cases.scheme.target or "", () if label is None else (label,)), cases)


def decisions(rule_set: RuleSet, cases: Cases) -> list[Counts]:
    """What each rule decides after those before it, and last what is left to the default."""
    undecided, counts = _with_class(cases), []
    steps = [(rule.when, rule.label) for rule in rule_set.rules]
    for when, label in [*steps, (All(()), rule_set.default)]:
        decided = undecided & matches(when, cases)
        counts.append(Counts(int(decided.sum()), int((decided & _in_class(cases, label)).sum())))
        undecided = undecided & ~decided
    return counts


def flow_of(rule: Rule, cases: Cases) -> Flow:
    """Counts the rule on its own, over the cases that have a class, as `srg eval` does."""
    known, in_class = _with_class(cases), _in_class(cases, rule.label)
    outcomes = 2 * ~matches(rule.when, cases) + ~in_class

    def tally(*keys: Integers) -> list:
        shape = (*[len(Role)] * len(keys), 4)
        cells = np.ravel_multi_index((*keys, outcomes), shape)[known]
        counts: list = np.bincount(cells, minlength=np.prod(shape)).reshape(shape).tolist()
        return counts

    names = attributes_of(rule.when)
    roles = [roles_of(rule.when, name, cases) for name in names]
    stages = []
    for number, role in enumerate(roles):
        left = may_hold(rule.when, names[: number + 1], cases) & known
        sizes = int(left.sum()), int((left & in_class).sum())
        stages.append(Stage(role.attribute, role.named, role.struck, tally(role.codes), *sizes))
    passes = tuple(tally(a.codes, b.codes) for a, b in pairwise(roles))
    label = class_words(cases.scheme.target, rule.label)
    return Flow(condition_words(rule.when, cases), label, tuple(stages), passes, tally())
