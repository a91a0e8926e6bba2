"""Terms with their points, written as the rules that a person reads."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from srgtool.points.card_problem import CardProblem
from srgtool.points.terms import Term, in_order
from srgtool.rules.conditions import All, Bound, Condition, In, attributes_of
from srgtool.rules.scorecard import PointRule
from srgtool.training.cuts import Floats


def upright(
    problem: CardProblem, terms: Sequence[Term], weights: Floats
) -> tuple[list[Term], Floats]:
    """The same model, with single clauses turned round where that makes their points add.

    All the bounds on an attribute face the same way: that in which their points add up. But a step
    that goes with a change of slope takes that slope's condition, as neither means much alone.
    A change of slope is put on the smaller side, so that the plain slope is that of most cases.
    """
    turned, weights = list(terms), weights.copy()
    singles = {
        number: next(iter(term.parts))
        for number, term in enumerate(terms)
        if len(term.parts) == 1 and term not in problem.kept
    }
    rises: dict[tuple[str, int], float] = defaultdict(float)
    for number, clause in singles.items():
        if isinstance(clause, Bound) and terms[number].per is None:
            rises[clause.attribute, terms[number].column] += weights[number] * _way(clause)
    clauses = problem.binned.clauses
    opposites: dict[Condition | None, Condition | None]
    opposites = {clause: clauses[number ^ 1] for number, clause in enumerate(clauses)}
    for number, clause in sorted(singles.items(), key=lambda pair: terms[pair[0]].per is None):
        term, opposite, gain = terms[number], opposites.get(clause), weights[number]
        if isinstance(clause, Bound):
            if clause not in opposites:  # it lies within a bin
                opposite = replace(clause, op="<=" if clause.is_lower else ">")
            gain = (rises[clause.attribute, term.column] or 1) * _way(clause)
        whole, mask = term.without(clause), problem.values.mask(term)
        if opposite is None or getattr(opposite, "negated", False) or whole not in terms:
            continue
        other = term._replace(parts=frozenset({opposite}))
        sloped = {each.parts for each in turned if each.per is not None}
        if term.per is not None:
            better = float(np.average(mask, weights=problem.training.counts)) > 0.5
        else:
            better = term.parts not in sloped and (gain < 0 or other.parts in sloped)
        # A gap meets neither, so with gaps the two are different rules.
        if better and (mask ^ problem.values.mask(other)).all() and problem.admits(other):
            turned[number] = other
            weights[terms.index(whole)] += weights[number]
            weights[number] *= -1
    return turned, weights


def _way(bound: Bound) -> int:
    return 1 if bound.is_lower else -1


def rules_of_terms(
    problem: CardProblem, terms: Sequence[Term], points: Floats, columns: int
) -> tuple[PointRule, ...]:
    """One rule for each condition, and one for the values of an attribute that score alike."""
    by_condition: dict[Term, Floats] = {}
    for term, amount in zip(terms, points, strict=True):
        if amount or term in problem.kept:
            by_condition.setdefault(term._replace(column=0), np.zeros(columns))[term.column] += (
                amount
            )
    kept = {term._replace(column=0) for term in problem.kept}
    if not problem.limits.cases and problem.longest > 1:
        _join_ranges(by_condition, kept)
    merged: dict[object, tuple[Term, tuple[float, ...]]] = {}
    for term, amounts in by_condition.items():
        row = tuple((amounts + 0.0).tolist())
        key: object = term if term in kept or not _listing(term) else (*term.attributes, row)
        if key in merged and (both := _joined(problem, merged[key][0], term)):
            merged[key] = both, row
        else:
            merged[term if key in merged else key] = term, row
    return tuple(PointRule(All(_written(problem, t)), row, per=t.per) for t, row in merged.values())


def _join_ranges(by_condition: dict[Term, Floats], kept: set[Term]) -> None:
    """Two bounds on a number whose points cancel are one range, and easier to read as one."""
    bounds = {
        term: part
        for term in by_condition
        for part in term.parts
        if term.clauses == 1 and term not in kept and isinstance(part, Bound)
        if not isinstance(part.value, str)
    }
    for (one, low), (other, high) in permutations(bounds.items(), 2):
        alike = (low.attribute, low.op) == (high.attribute, high.op)
        if not (alike and low.rank(None) < high.rank(None) and {one, other} <= by_condition.keys()):
            continue
        between = Term(frozenset({replace(low, op=">"), replace(high, op="<=")}))
        if between not in by_condition and not (by_condition[one] + by_condition[other]).any():
            lower, upper = by_condition.pop(one), by_condition.pop(other)
            by_condition[between] = lower if low.is_lower else upper


def _listing(term: Term) -> In | None:
    """The term's clause, if it is just a list of values."""
    match in_order(term):
        case [In(negated=False) as clause] if term.per is None:
            return clause
    return None


def _joined(problem: CardProblem, first: Term, second: Term) -> Term | None:
    one, other = _listing(first), _listing(second)
    assert one is not None and other is not None
    both = Term(frozenset({replace(one, values=(*one.values, *other.values))}))
    overlap = (problem.values.mask(first) & problem.values.mask(second)).any()
    return None if overlap or both.clauses > (problem.limits.clauses or np.inf) else both


def _written(problem: CardProblem, term: Term) -> tuple[Condition, ...]:
    """Clauses in the table's order, a lower bound first, and values in the scheme's order."""
    columns = problem.training.cases.columns
    names, parts = list(columns), []
    for part in in_order(term):
        if isinstance(part, In):
            places = columns[part.attribute].attribute.level_positions
            part = replace(part, values=tuple(sorted(part.values, key=lambda v: places.get(v, -1))))
        parts.append(part)

    def place(part: Condition) -> tuple[int, bool]:
        return names.index(attributes_of(part)[0]), isinstance(part, Bound) and part.op[0] == "<"

    return tuple(sorted(parts, key=place))
