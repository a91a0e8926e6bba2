"""What a rule makes of each case's value on one attribute. Twin of rule_roles.js."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from srgtool.plot.axis_bins import Integers
from srgtool.plot.layout.panels.rule_words import value_words
from srgtool.rules.conditions import All, AnyOf, Bound, Condition, Has, In, Missing, Not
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
    attribute: str
    codes: Integers  # for each case, its Role
    named: str  # the values that the rule asks for, in words
    struck: str  # and those that it excludes


def _tests(condition: Condition, negative: bool) -> Iterator[tuple[str, Condition, bool]]:
    """Each test's attribute, its affirmative form, and whether the rule negates it."""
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
    elif isinstance(condition, In | Has | Missing):
        yield condition.attribute, replace(condition, negated=False), negative != condition.negated
    else:
        yield condition.attribute, condition, negative


def may_hold(
    condition: Condition, known: Collection[str], cases: Cases, truth: bool = True
) -> Mask:
    """The cases for which the `known` attributes alone leave `truth` open."""
    if isinstance(condition, Not):
        return may_hold(condition.part, known, cases, not truth)
    if isinstance(condition, All | AnyOf):
        needs_all = isinstance(condition, All) == truth
        mask = np.full(cases.rows, needs_all)
        for part in condition.parts:
            open_cases = may_hold(part, known, cases, truth)
            mask = mask & open_cases if needs_all else mask | open_cases
        return mask
    if condition.attribute in known:
        return matches(condition, cases) == truth
    return np.ones(cases.rows, dtype=bool)


def roles_of(
    condition: Condition, attribute: str, cases: Cases, answer: str | None = None
) -> Roles:
    """With `answer`, the tests for the attribute's other answers name no case."""
    hits = np.zeros((2, cases.rows), dtype=bool)
    words: tuple[list[str], list[str]] = ([], [])
    for name, test, negative in _tests(condition, False):
        if name == attribute and not (isinstance(test, Has) and answer not in (None, test.value)):
            hits[int(negative)] |= matches(test, cases)
            words[negative].extend(value_words(test, cases.scheme))
    possible = may_hold(condition, [attribute], cases)
    codes = np.select(
        [possible & hits[0], possible & hits[1], possible, hits[1]],
        [Role.NAMED, Role.EXCEPTED, Role.FREE, Role.STRUCK],
        Role.OTHER,
    )
    named, struck = (", ".join(dict.fromkeys(texts)) for texts in words)
    return Roles(attribute, codes, named, struck)
