"""Terms with their points, written as the rules that a person reads."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srgtool.points.card_problem import CardProblem
from srgtool.points.terms import Term, in_order
from srgtool.rules.conditions import All, Bound, Condition, In, attributes_of
from srgtool.rules.scorecard import PointRule
from srgtool.training.cuts import Floats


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
    merged: dict[object, tuple[Term, tuple[float, ...]]] = {}
    for term, amounts in by_condition.items():
        row = tuple((amounts + 0.0).tolist())
        key: object = term if term in kept or not _listing(term) else (*term.attributes, row)
        if key in merged and (both := _joined(problem, merged[key][0], term)):
            merged[key] = both, row
        else:
            merged[term if key in merged else key] = term, row
    alone_first = sorted(by_condition, key=lambda term: len(term.attributes))
    names = list(dict.fromkeys(name for term in alone_first for name in sorted(term.attributes)))
    return tuple(
        PointRule(All(_written(problem, term, names)), row, per=term.per)
        for term, row in merged.values()
    )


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


def _written(problem: CardProblem, term: Term, names: list[str]) -> tuple[Condition, ...]:
    """Clauses in the order of `names`, a lower bound first, and values in the scheme's order."""
    columns, parts = problem.training.cases.columns, []
    for part in in_order(term):
        if isinstance(part, In):
            places = columns[part.attribute].attribute.level_positions
            part = replace(part, values=tuple(sorted(part.values, key=lambda v: places.get(v, -1))))
        parts.append(part)

    def place(part: Condition) -> tuple[int, bool]:
        return names.index(attributes_of(part)[0]), isinstance(part, Bound) and part.op[0] == "<"

    return tuple(sorted(parts, key=place))
