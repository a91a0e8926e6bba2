"""The search puts bounds on the edges of bins. This moves them to where the cases really part."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srgtool.points import tuning
from srgtool.points.card_problem import CardProblem
from srgtool.points.glm import Response
from srgtool.points.terms import Term, TermValues, columns_of, in_order
from srgtool.rules.conditions import Bound, Condition
from srgtool.scheme.cases import Numbers
from srgtool.training.cuts import Floats, bound_between

BoundPlace = tuple[str, float | str]  # an attribute and the value of a bound on it


def exact_bounds(
    problem: CardProblem, response: Response, terms: Sequence[Term], weights: Floats
) -> list[Term]:
    """A bound that several terms share moves in all of them. One that the user wrote stays."""
    terms = list(terms)
    for cut in [cut for cut in _cuts(terms) if cut not in _cuts(problem.kept)]:
        value = _best_value(problem, response, terms, weights, cut)
        if value is not None and (cut[0], value) not in _cuts(terms):
            moved = [_moved(term, cut, value) for term in terms]
            if all(problem.admits(term) for term in moved if term not in terms):
                terms = moved
    return terms


def _best_value(
    problem: CardProblem,
    response: Response,
    terms: Sequence[Term],
    weights: Floats,
    cut: BoundPlace,
) -> float | str | None:
    """Within the bins on either side of the cut, or None if no value is clearly better."""
    cases, binned = problem.training.cases, problem.binned
    column = cases.columns[cut[0]]
    if not isinstance(column, Numbers):
        return None
    bins, now = binned.columns[binned.columns_of[cut[0]][0]], column.attribute.to_number(cut[1])
    last = bins.codes[column.values <= now].max()
    rows = np.flatnonzero((bins.codes >= last) & (bins.codes <= min(last + 1, bins.count - 1)))
    values, ranks = np.unique(column.values[rows], return_inverse=True)
    if len(values) <= 2 or not values[0] <= now < values[-1]:
        return None
    near = TermValues(cases.take(rows))
    own = response.take(rows)

    def losses(side: str) -> Floats:
        """If every one of these cases lay on that side of the cut."""
        sided = [
            near.matrix([term._replace(parts=term.parts - _bounds(term, cut))])[0]
            * all(bound.op[0] == side for bound in _bounds(term, cut))
            for term in terms
        ]
        return own.losses(own.scores(np.array(sided), columns_of(terms), weights))

    savings = np.cumsum(np.bincount(ranks, losses(">") - losses("<")))[:-1]
    best = int(savings.argmax())
    if savings[best] - savings[np.searchsorted(values, now, "right") - 1] < tuning.EXACT_BOUND_GAIN:
        return None
    return bound_between(column.attribute, float(values[best]), float(values[best + 1]))


def _cuts(terms: Sequence[Term]) -> list[BoundPlace]:
    parts = (part for term in terms for part in in_order(term))
    return list(dict.fromkeys((p.attribute, p.value) for p in parts if isinstance(p, Bound)))


def _bounds(term: Term, cut: BoundPlace) -> set[Bound]:
    return {p for p in term.parts if isinstance(p, Bound) and (p.attribute, p.value) == cut}


def _moved(term: Term, cut: BoundPlace, value: float | str) -> Term:
    bounds = _bounds(term, cut)
    moved: set[Condition] = {replace(bound, value=value) for bound in bounds}
    return term._replace(parts=term.parts - bounds | moved)
