"""How the cases pass through one rule's attributes, in counts. Twin of web/rule_flow.js."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from srgtool.plot.cutting import Integers
from srgtool.plot.rule_roles import Role, may_hold, roles_of
from srgtool.plot.subject import Subject
from srgtool.rules.conditions import attributes_of
from srgtool.rules.matching import matches
from srgtool.rules.ruleset import Rule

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
    stages: tuple[Stage, ...]
    passes: tuple[list[list[list[int]]], ...]  # between two stages: by Role, Role and outcome
    outcomes: list[int]


def flow_of(rule: Rule, subject: Subject) -> Flow:
    """Counts the rule on its own, over the cases that have a class, as `srg eval` does."""
    cases = subject.cases
    target = subject.cuts[cases.scheme.target or ""]
    known = target.codes < len(target.values) - 1
    in_class = np.array([value == rule.label for value in target.values])[target.codes] & known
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
    return Flow(tuple(stages), passes, tally())
