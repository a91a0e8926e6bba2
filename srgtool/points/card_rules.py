"""Terms with their points, written as the rules that a person reads."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srgtool.points.card_problem import CardProblem
from srgtool.points.terms import Term, in_order
from srgtool.rules.conditions import All, Bound, Condition, In, attributes_of
from srgtool.rules.scorecard import PointRule
from srgtool.training.cuts import Floats


def upright(problem: CardProblem, term: Term, weight: float) -> Term | None:
    """For a single clause that takes points away, the opposite one, which adds them instead."""
    if weight >= 0 or len(term.parts) != 1 or term.per is not None or term in problem.kept:
        return None
    (clause,), clauses = term.parts, problem.binned.clauses
    opposite = clauses[clauses.index(clause) ^ 1] if clause in clauses else None
    if opposite is None or (getattr(opposite, "negated", False)):
        return None
    turned = term._replace(parts=frozenset({opposite}))
    # A gap meets neither, so with gaps the two are different rules.
    covers = (problem.values.mask(term) ^ problem.values.mask(turned)).all()
    return turned if covers and problem.admits(turned) else None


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
    rules: dict[object, PointRule] = {}
    for term, amounts in by_condition.items():
        rule = PointRule(
            All(_written(problem, term)), tuple((amounts + 0.0).tolist()), per=term.per
        )
        key: object = term
        match in_order(term):
            case [In(name, values, False)] if term.per is None and term not in kept:
                key = name, rule.points
                if key in rules:
                    (earlier,) = rules[key].when.parts  # type: ignore[union-attr]
                    assert isinstance(earlier, In)
                    both = Term(frozenset({In(name, (*earlier.values, *values))}))
                    masks = (
                        problem.values.mask(Term(frozenset({earlier}))),
                        problem.values.mask(term),
                    )
                    if (
                        both.clauses > (problem.limits.clauses or np.inf)
                        or (masks[0] & masks[1]).any()
                    ):
                        key = term
                    else:
                        rule = replace(rule, when=All(_written(problem, both)))
        rules[key] = rule
    return tuple(rules.values())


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
