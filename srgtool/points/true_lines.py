"""Rewrites a card's terms, without changing its scores, so that each reads true by itself.

The same scores can be written in many ways: `Seats > 0` with +26 and `Seats > 3` with −26 is also
one range with +26. Lines that offset each other hand out points only to take them back. So the
best way is the one that hands out the fewest, and then a typical case matches few rules or none.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from srgtool.points import tuning
from srgtool.points.card_problem import CardProblem
from srgtool.points.terms import Term, in_order, short, span
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Bound,
    Condition,
    Has,
    In,
    Missing,
    Not,
    attributes_of,
)
from srgtool.rules.masks import clause_matches
from srgtool.rules.scorecard import PointRule
from srgtool.scheme.cases import Categories, Numbers
from srgtool.scheme.numerals import number_text
from srgtool.training.cuts import Floats

Weights = dict[Term, float]
Split = tuple[Term, ...]  # a term, and then others that part its cases between them


def true_lines(
    problem: CardProblem, terms: Sequence[Term], weights: Floats, may_grow: bool
) -> tuple[list[Term], Floats]:
    """`may_grow`: whether truer lines may cost further clauses."""
    writer = _Rewriter(problem, may_grow)
    card = writer.simplest(dict(zip(terms, weights.tolist(), strict=True)))
    for term in [term for term in card if term.per and term not in problem.kept]:
        card = _centred(problem, card, term)
    card = writer.simplest(card)
    return list(card), np.array(list(card.values()))


def _centred(problem: CardProblem, card: Weights, term: Term) -> Weights:
    """A slope is counted from a typical value, and its condition gets the points up to there.

    That takes a further rule if the condition has none, which is spared where 0 is itself a usual
    value and no rule could be offsetting the slope.
    """
    assert term.per is not None
    per, step, mask = term.per, term._replace(per=None), problem.values.mask(term)
    column = problem.training.cases.columns[per.attribute]
    assert isinstance(column, Numbers)
    held = replace(per, centre=0).units(column.values[mask])
    least, lower, upper, most = np.quantile(held, [0, 0.25, 0.75, 1], method="nearest").tolist()
    beside = any(t.clauses and not t.per and t.attributes == step.attributes for t in card)
    offset = step in card or (beside and step.clauses == 1)
    if not offset and max(least, -most) <= (most - least) / 10:
        return card
    # The median of all the cases, unless that is unusual among the rule's own.
    usual = not term.parts or lower <= per.gap <= upper
    centre = per.gap if usual else short(min(max(per.gap, lower), upper), upper - lower)
    gap = per.gap if np.isnan(column.values[mask]).any() else centre
    slope = term._replace(per=replace(per, centre=centre, gap=gap))
    rise = card[term] * (centre - per.centre) / span(per)
    new = _changed(card, {term: 0, step: card.get(step, 0) + rise, slope: card[term]})
    allowed = slope not in card and problem.sign(slope) is not None and _fits(problem, new)
    return new if allowed else card


def _changed(card: Weights, changes: Weights) -> Weights:
    """Terms whose weight becomes 0 go, and new ones take their place. The intercepts stay first."""
    new: Weights = {}
    for term, weight in card.items():
        new |= changes if changes.get(term) == 0 else {term: changes.get(term, weight)}
    left = (pair for pair in new.items() if changes.get(pair[0]) != 0 or not pair[0].clauses)
    return dict(sorted(left, key=lambda pair: pair[0].clauses > 0))


def _layers(heights: Floats) -> Iterator[tuple[int, int, float]]:
    """Runs, each with its first and last place and its height, that pile up to these heights."""
    left = heights.copy()
    while (raised := np.flatnonzero(np.abs(left) > 1e-9)).size:
        first = last = int(raised[0])
        while last + 1 < len(left) and left[last + 1] * np.sign(left[first]) > 1e-9:
            last += 1
        height = float(min(left[first : last + 1], key=abs))
        left[first : last + 1] -= height
        yield first, last, height


def _fits(problem: CardProblem, card: Weights) -> bool:
    rules = sum(term.clauses > 0 for term in card)
    return _clauses(card) <= problem.budget and rules <= (problem.limits.rules or rules)


def _clauses(card: Weights) -> int:
    return sum(term.clauses for term in card)


class _Rewriter:
    def __init__(self, problem: CardProblem, may_grow: bool) -> None:
        self.problem, self.columns = problem, problem.training.cases.columns
        self.may_grow = may_grow
        self.few = max(tuning.FEWEST_ROWS, tuning.STRAY_SHARE * problem.training.counts.sum())
        self.cover, self.holds = cache(self._cover), cache(self._holds)
        self.splits_by, self.permits = cache(self._splits_by), cache(problem.permits)

    def simplest(self, card: Weights) -> Weights:
        """Moves points between a term and the parts of its cases, while that saves some."""
        clause_cost = tuning.CLAUSE_MASS * sum(abs(w) * self.cover(t) for t, w in card.items())

        def cost(term: Term, weight: float) -> float:
            negated = sum(getattr(part, "negated", False) for part in term.parts)
            words = clause_cost * (term.clauses + negated / 4)
            return abs(weight) * self.cover(term) + words if weight else 0.0

        def saving(changes: Weights) -> np.float32:
            return np.float32(sum(cost(t, card.get(t, 0)) - cost(t, w) for t, w in changes.items()))

        while True:
            found = (*self._shifted(card), *self._layered(card))
            saves = [changes for changes in found if saving(changes) > clause_cost / 100]
            ranked = sorted(saves, key=saving, reverse=True)
            best = next((changes for changes in ranked if self._may_make(card, changes)), None)
            if best is None:
                return card
            card = _changed(card, best)

    def _may_make(self, card: Weights, changes: Weights) -> bool:
        new = _changed(card, changes)
        short = self.may_grow or _clauses(new) <= _clauses(card)
        return short and _fits(self.problem, new) and all(map(self._allows, changes.items()))

    def _cover(self, term: Term) -> float:
        """The points that an average case is given or docked, if the term's weight is 1."""
        if not term.clauses:
            return 0.0
        values, weights = self.problem.values.matrix([term])[0], self.problem.weights
        share = float(weights @ np.abs(values) / weights.sum())
        match in_order(term):
            case [In(name, (value,))]:
                flags = self.columns[name].attribute.flag_levels
                return share + tuning.FOR_NO * (value == flags.get(False))
        return share

    def _layered(self, card: Weights) -> Iterator[Weights]:
        """The ranges of one attribute as layers, so that all that match a value have one sign."""
        groups: dict[tuple[str, int], dict[Term, list[Bound]]] = defaultdict(dict)
        for term in card:
            bounds = [part for part in term.parts if isinstance(part, Bound)]
            plain = len(bounds) == term.clauses and len(term.attributes) == 1
            if plain and term not in self.problem.kept:
                groups[bounds[0].attribute, term.column][term] = bounds
        for (name, column), terms in groups.items():
            attribute = self.columns[name].attribute
            tops = {self._opposite(b) if b.is_lower else b for own in terms.values() for b in own}
            cuts = sorted(
                (b for b in tops if isinstance(b, Bound)), key=lambda b: b.rank(attribute)
            )
            if len(terms) < 2 or len(cuts) < len(tops):
                continue
            lows, highs = [None, *map(self._opposite, cuts)], [*cuts, None]
            heights = np.zeros(len(lows))
            for term, own in terms.items():
                first = max((lows.index(b) for b in own if b.is_lower), default=0)
                last = min((highs.index(b) for b in own if not b.is_lower), default=len(cuts))
                heights[first : last + 1] += card[term]
            layers = {
                Term(frozenset(filter(None, (lows[first], highs[last]))), column): height
                for first, last, height in _layers(heights)
            }
            # A layer over all the values would leave out the gaps. A shift takes that one away.
            if all(term.clauses for term in layers):
                yield dict.fromkeys(terms, 0.0) | layers

    def _shifted(self, card: Weights) -> Iterator[Weights]:
        """Each takes all the points off one term of a split, and lets the others make up."""
        for whole, *parts in filter(self.holds, self._splits(card)):
            ways = {whole: 1.0} | dict.fromkeys(parts, -1.0)
            if any(term in self.problem.kept for term in ways):
                continue
            for gone in (term for term in ways if term.clauses and term in card):
                moved = card[gone] * ways[gone]
                yield {term: card.get(term, 0) - moved * way for term, way in ways.items()}

    def _allows(self, weighted: tuple[Term, float]) -> bool:
        term, weight = weighted
        if not (term.clauses and weight):
            return True
        return self.permits(term) and weight * (self.problem.sign(term) or 0) >= 0

    def _splits(self, card: Weights) -> Iterator[Split]:
        lists: dict[tuple[str, int], list[Term]] = defaultdict(list)
        alike: dict[frozenset[str], list[Term]] = defaultdict(list)
        for term in card:
            alike[term.attributes].append(term)
        for term in (term for term in card if term not in self.problem.kept):
            if len(term.parts) > 1 and not term.per and self.cover(term) > tuning.MOST_CASES:
                root = Term(column=term.column)
                ways = (t for part in in_order(term) for t in self.splits_by(root, (), part)[1:])
                failed = AnyOf(tuple(dict.fromkeys(part for way in ways for part in way.parts)))
                yield root, term, root.narrowed(failed)
            for part in in_order(term):
                rest = term.without(part)
                others = () if isinstance(part, Has) else alike[term.attributes]
                wider = [t for t in others if t not in (term, rest) and t.narrowed(part) == term]
                for whole in (*[rest] * (rest in card), *wider):
                    yield self.splits_by(whole, (term,), part)
                if isinstance(part, In) and not part.negated and not rest.clauses:
                    lists[part.attribute, term.column].append(term)
        for (name, column), terms in lists.items():
            named = sorted(
                {v for t in terms for p in t.parts if isinstance(p, In) for v in p.values}
            )
            yield self.splits_by(Term(column=column), tuple(terms), In(name, tuple(named)))

    def _splits_by(self, whole: Term, parts: Split, clause: Condition) -> Split:
        """The whole, the parts of it that meet the clause, and the rest."""
        name = attributes_of(clause)[0]
        rest = whole.narrowed(self._opposite(clause))
        rest = rest._replace(parts=frozenset(map(self._shortest, rest.parts)))
        settled = isinstance(clause, Missing) or name in Term(whole.parts).attributes
        return whole, *parts, rest, *([] if settled else self._left_over(whole, name, clause))

    def _opposite(self, clause: Condition) -> Condition:
        """What a filled cell meets if it fails the clause."""
        if isinstance(clause, In | Has | Missing):
            return replace(clause, negated=not clause.negated)
        name, binned = attributes_of(clause)[0], self.problem.binned
        if isinstance(clause, Bound) and isinstance(self.columns[name], Numbers):
            return replace(clause, op="<=" if clause.is_lower else ">")
        own = np.flatnonzero(np.isin(binned.owners, binned.columns_of.get(name, [])))
        offered = (binned.clauses[n ^ 1] for n in own if binned.clauses[n] == clause)
        # With gaps this is no true opposite, and then no split with it holds.
        return next(offered, Not(clause))

    def _shortest(self, clause: Condition) -> Condition:
        """A list names the values that it takes, if they are no more than those it leaves out."""
        column = self.columns[attributes_of(clause)[0]]
        if not (isinstance(clause, In) and clause.negated and isinstance(column, Categories)):
            return clause
        taken = np.flatnonzero(np.bincount(column.codes[clause_matches(clause, column)]))
        if not 0 < len(taken) <= len(clause.values):
            return clause
        return In(clause.attribute, tuple(sorted(column.levels[code] for code in taken)))

    def _left_over(self, whole: Term, name: str, clause: Condition) -> list[Term]:
        """Gaps, and special codes, meet neither a bound nor its opposite."""
        codes = self.columns[name].attribute.special
        terms = [whole.narrowed(Missing(name))]
        if not isinstance(clause, In):
            terms += [whole.narrowed(In(name, (number_text(code),))) for code in codes]
        return [term for term in terms if self._rows(term) >= self.few]

    def _rows(self, term: Term) -> int:
        return int(self.problem.training.counts @ self.problem.values.mask(term))

    def _holds(self, split: Split) -> bool:
        """Whether the parts do share out the whole, but for too few rows to have a rule."""
        whole, *parts = map(self.problem.values.mask, split)
        wrong = self.problem.training.counts @ (np.sum(parts, axis=0, dtype=np.int16) != whole)
        real = len(set(split)) == len(split) and all(part.any() for part in parts)
        return real and wrong < self.few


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
