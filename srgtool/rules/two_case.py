"""Two-case rules: a case matches if some other, labelled case makes the condition true.

The condition is multiplied out into terms, each a conjunction. A term's partners are counted by
sorting, so that the work grows with the rows and not with the pairs of rows.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from operator import add

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, quoted
from srgtool.rules.conditions import (
    COMPARISONS,
    All,
    AnyOf,
    Compare,
    Condition,
    Not,
    OfReference,
    attributes_of,
    clauses_of,
    is_two_case,
    map_clauses,
)
from srgtool.rules.level_masks import positions_of
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Rule
from srgtool.scheme.cases import MISSING, Cases, Categories, Mask, Numbers

Keys = NDArray[np.int64]
Test = tuple[str, str]  # an attribute and a comparison

_OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_MOST_TERMS = 256
_MOST_UNEQUAL = 6  # each doubles the number of sorts
_PAIRS_AT_ONCE = 1 << 18
_RUN = 512


@dataclass(frozen=True)
class _Term:
    case: tuple[Condition, ...] = ()
    reference: tuple[Condition, ...] = ()
    between: tuple[Test, ...] = ()
    # A comparison is also false where either side has no value to compare.
    case_lacks: tuple[Test, ...] = ()
    reference_lacks: tuple[Test, ...] = ()

    def __and__(self, other: "_Term") -> "_Term":
        return _Term(*map(add, vars(self).values(), vars(other).values()))


class _TooManyTerms(Exception):
    pass


@dataclass(frozen=True, eq=False)
class _Pairs:
    cases: Cases
    reference: Cases
    # For each comparison, the two sides' values as ranks on one scale, or MISSING.
    ranks: dict[tuple[str, bool], tuple[Keys, Keys]]

    def sides(self, attribute: str, op: str) -> tuple[Keys, Keys]:
        key = attribute, op not in ("=", "!=")
        if key not in self.ranks:
            self.ranks[key] = _ranks(self.cases, self.reference, *key)
        return self.ranks[key]


def two_case_matches(rule: Rule, cases: Cases, reference: Cases) -> Mask:
    """The reference case has the rule's class, unless the rule tests that class itself."""
    target = reference.target
    if target is None:
        raise InputError(f"{reference.source} has no class column, which a reference needs.")
    if target.attribute.name in attributes_of(rule.when):
        eligible = target.codes != MISSING
    else:
        eligible = target.codes == positions_of(target.levels).get(rule.label, MISSING - 1)
    pairs = _Pairs(cases, reference, {})
    found = np.zeros(cases.rows, dtype=bool)
    try:
        terms = _terms(rule.when, negated=False)
    except _TooManyTerms:
        found[_by_pairs(rule.when, pairs, np.arange(cases.rows), np.flatnonzero(eligible))] = True
        return found
    for term in terms:
        own = matches(All(term.case), cases) & ~found
        other = matches(All(term.reference), reference) & eligible
        for test in term.case_lacks:
            own &= pairs.sides(*test)[0] == MISSING
        for test in term.reference_lacks:
            other &= pairs.sides(*test)[1] == MISSING
        found |= _partnered(term.between, pairs, own, other)
    return found


def _terms(condition: Condition, negated: bool) -> list[_Term]:
    if not is_two_case(condition):
        return [_Term(case=(Not(condition) if negated else condition,))]
    if all(isinstance(clause, OfReference) for clause in clauses_of(condition)):
        plain = map_clauses(condition, lambda c: c.clause if isinstance(c, OfReference) else c)
        return [_Term(reference=(Not(plain) if negated else plain,))]
    if isinstance(condition, Not):
        return _terms(condition.part, not negated)
    if isinstance(condition, Compare):
        test = (condition.attribute, condition.op)
        if not negated:
            return [_Term(between=(test,))]
        opposite = (condition.attribute, _OPPOSITE[condition.op])
        return [
            _Term(between=(opposite,)),
            _Term(case_lacks=(test,)),
            _Term(reference_lacks=(test,)),
        ]
    assert isinstance(condition, All | AnyOf)
    parts = [_terms(part, negated) for part in condition.parts]
    if isinstance(condition, AnyOf) != negated:
        return [term for terms in parts for term in terms]
    product = [_Term()]
    for terms in parts:
        if len(product) * len(terms) > _MOST_TERMS:
            raise _TooManyTerms
        product = [a & b for a in product for b in terms]
    return product


def _ranks(cases: Cases, reference: Cases, name: str, ordered: bool) -> tuple[Keys, Keys]:
    own, other = cases.columns[name], reference.columns[name]
    if isinstance(own, Numbers) and isinstance(other, Numbers):
        values = np.concatenate([c.values if ordered else c.written for c in (own, other)])
        if own.attribute.period:
            values %= own.attribute.period
        ranks = np.where(np.isnan(values), MISSING, np.unique(values, return_inverse=True)[1])
        return ranks[: cases.rows], ranks[cases.rows :]
    if not (isinstance(own, Categories) and isinstance(other, Categories)):
        raise InputError(
            f"{quoted(name)} is {own.attribute.measured} in {cases.source}, but "
            f"{other.attribute.measured} in {reference.source}.",
            "Give it one type with --scheme.",
        )
    scale = own.attribute.levels if ordered else dict.fromkeys(own.levels + other.levels)
    positions = {level: position for position, level in enumerate(scale)}

    def on_scale(column: Categories) -> Keys:
        moved = [positions.get(level, MISSING) for level in column.levels]
        return np.array([*moved, MISSING], dtype=np.int64)[column.codes]

    return on_scale(own), on_scale(other)


def _partnered(tests: tuple[Test, ...], pairs: _Pairs, own: Mask, other: Mask) -> Mask:
    """Which of the cases in `own` pass every test against some reference case in `other`."""
    tests = tuple(dict.fromkeys(tests))
    for test in tests:
        left, right = pairs.sides(*test)
        own, other = own & (left != MISSING), other & (right != MISSING)
    if not own.any() or not other.any():
        return np.zeros_like(own)
    equal = [test for test in tests if test[1] == "="]
    unequal = [test for test in tests if test[1] == "!="]
    ordered = [test for test in tests if test[1] not in ("=", "!=")]

    def stacked(test: Test) -> Keys:
        left, right = pairs.sides(*test)
        return np.concatenate([left[own], right[other]])

    rows = int(own.sum())
    base = _joined(np.zeros(rows + int(other.sum()), dtype=np.int64), map(stacked, equal))
    found = np.zeros_like(own)
    if len(ordered) > 1 or len(unequal) > _MOST_UNEQUAL:
        every = All(tuple(Compare(name, op) for name, op in tests))  # type: ignore[arg-type]
        for waiting, untried in _neighbours(base, np.flatnonzero(own), np.flatnonzero(other)):
            found[_by_pairs(every, pairs, waiting, untried)] = True
        return found
    order = (stacked(ordered[0]), ordered[0][1]) if ordered else None
    partners = np.zeros(rows, dtype=np.int64)
    # Inclusion and exclusion turns "differs in each" into counts of "agrees in these".
    for size in range(len(unequal) + 1):
        for agreeing in combinations(unequal, size):
            partners += (-1) ** size * _agreeing(_joined(base, map(stacked, agreeing)), rows, order)
    if pairs.reference is pairs.cases and all(op in ("=", "<=", ">=") for _, op in tests):
        partners -= other[own]
    found[own] = partners > 0
    return found


def _joined(keys: Keys, columns: Iterable[Keys]) -> Keys:
    """A number for each distinct combination."""
    for column in columns:
        keys = np.unique(keys * (column.max() + 2) + column + 1, return_inverse=True)[1]
    return keys


def _agreeing(keys: Keys, rows: int, order: tuple[Keys, str] | None) -> Keys:
    """For each of the first `rows`, how many of the rest share its key and meet the order."""
    if order is None:
        return np.bincount(keys[rows:], minlength=keys.max() + 1)[keys[:rows]]
    ranks, op = order
    span = ranks.max() + 1
    others, start = np.sort(keys[rows:] * span + ranks[rows:]), keys[:rows] * span
    cut = np.searchsorted(others, start + ranks[:rows], "right" if op in ("<", ">=") else "left")
    if op in ("<", "<="):
        return np.searchsorted(others, start + span) - cut
    return cut - np.searchsorted(others, start)


def _neighbours(keys: Keys, own: Keys, other: Keys) -> Iterator[tuple[Keys, Keys]]:
    """Runs of cases in the order of their keys, each with the references in that range of keys."""
    left, right = keys[: len(own)], keys[len(own) :]
    own, other = own[np.argsort(left)], other[np.argsort(right)]
    left, right = np.sort(left), np.sort(right)
    for start in range(0, len(own), _RUN):
        run = left[start : start + _RUN]
        low, high = np.searchsorted(right, (run[0], run[-1] + 1))
        yield own[start : start + _RUN], other[low:high]


def _by_pairs(condition: Condition, pairs: _Pairs, waiting: Keys, untried: Keys) -> Keys:
    """The waiting rows that have a partner. Each drops out as soon as a block gives it one."""
    tests: dict[Condition, tuple[Keys, Keys] | Mask] = {}
    for clause in clauses_of(condition):
        if isinstance(clause, Compare):
            tests[clause] = pairs.sides(clause.attribute, clause.op)
        elif isinstance(clause, OfReference):
            tests[clause] = matches(clause.clause, pairs.reference)
        else:
            tests[clause] = matches(clause, pairs.cases)

    def holds(part: Condition, rows: Keys, block: Keys) -> Mask:
        if isinstance(part, All | AnyOf):
            join = np.logical_and if isinstance(part, All) else np.logical_or
            inner = (holds(each, rows, block) for each in part.parts)
            return reduce(join, inner, np.array(isinstance(part, All)))
        if isinstance(part, Not):
            return ~holds(part.part, rows, block)
        test = tests[part]
        if isinstance(test, tuple):
            assert isinstance(part, Compare)
            left, right = test[0][rows], test[1][block]
            return COMPARISONS[part.op](left, right) & (left != MISSING) & (right != MISSING)
        return test[block if isinstance(part, OfReference) else rows]

    found = [waiting[:0]]
    while len(waiting) and len(untried):
        step = max(1, _PAIRS_AT_ONCE // len(waiting))
        rows, block, untried = waiting[:, None], untried[None, :step], untried[step:]
        true = np.broadcast_to(holds(condition, rows, block), (rows.size, block.size))
        partnered = (true & (rows != block) if pairs.reference is pairs.cases else true).any(axis=1)
        found.append(waiting[partnered])
        waiting = waiting[~partnered]
    return np.concatenate(found)
