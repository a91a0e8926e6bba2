"""What a rule makes of each case's value on one axis. Twin of rule_roles.js."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, cast

import numpy as np

from srgtool.plot.axis_bins import Integers
from srgtool.plot.clause_words import axis_tested, value_words
from srgtool.rules.conditions import All, AnyOf, Bound, CaseClause, Condition, Not
from srgtool.rules.masks import matches
from srgtool.scheme.cases import Cases, Mask


class Role(IntEnum):
    """In the order in which a rule's panel stacks them."""

    NAMED = 0  # the rule asks for this value
    FREE = 1  # the rule lets it through without naming it
    EXCEPTED = 2  # excluded together with values of other attributes
    STRUCK = 3  # excluded
    OTHER = 4  # fails, because the rule asks for another


@dataclass(frozen=True, eq=False)
class Roles:
    axis: str
    codes: Integers  # for each case, its Role
    named: str  # the values that the rule asks for, in words
    struck: str  # and those that it excludes


def _tests(condition: Condition, negative: bool) -> Iterator[tuple[str, Condition, bool]]:
    """Each test's axis, its affirmative form, and whether the rule negates it."""
    if isinstance(condition, Not):
        yield from _tests(condition.part, not negative)
    elif isinstance(condition, All | AnyOf):
        # Two bounds on one attribute are one range.
        ranges: dict[str, list[Condition]] = {}
        for part in condition.parts:
            if isinstance(condition, All) and isinstance(part, Bound):
                ranges.setdefault(part.attribute, []).append(part)
            else:
                yield from _tests(part, negative)
        for name, bounds in ranges.items():
            yield name, All(tuple(bounds)), negative
    elif isinstance(condition, CaseClause) and condition.negated:
        yield from _tests(replace(cast(Any, condition), negated=False), not negative)
    else:
        yield axis_tested(condition), condition, negative


def may_hold(
    condition: Condition, known: Collection[str], cases: Cases, truth: bool = True
) -> Mask:
    """The cases for which the `known` axes alone leave `truth` open."""
    if isinstance(condition, Not):
        return may_hold(condition.part, known, cases, not truth)
    if isinstance(condition, All | AnyOf):
        needs_all = isinstance(condition, All) == truth
        mask = np.full(cases.rows, needs_all)
        for part in condition.parts:
            open_cases = may_hold(part, known, cases, truth)
            mask = mask & open_cases if needs_all else mask | open_cases
        return mask
    if axis_tested(condition) in known:
        return matches(condition, cases) == truth
    return np.ones(cases.rows, dtype=bool)


def roles_of(condition: Condition, axis: str, cases: Cases) -> Roles:
    hits = np.zeros((2, cases.rows), dtype=bool)
    words: tuple[list[str], list[str]] = ([], [])
    for name, test, negative in _tests(condition, False):
        if name == axis:
            hits[int(negative)] |= matches(test, cases)
            words[negative].extend(value_words(test, cases))
    possible = may_hold(condition, [axis], cases)
    codes = np.select(
        [possible & hits[0], possible & hits[1], possible, hits[1]],
        [Role.NAMED, Role.EXCEPTED, Role.FREE, Role.STRUCK],
        Role.OTHER,
    )
    named, struck = (", ".join(dict.fromkeys(texts)) for texts in words)
    return Roles(axis, codes, named, struck)
