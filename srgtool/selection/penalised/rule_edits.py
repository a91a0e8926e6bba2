"""Edits the chosen rules: a clause dropped, added or replaced, a list of values redrawn, or a bound
moved to its best exact value and written with few digits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import Arc, Bound, Condition, In, size
from srgtool.rules.masks import matches
from srgtool.scheme.cases import Cases, Numbers
from srgtool.scheme.model import CLOCK
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.training.bits.bitsets import Bits, unpack_bits
from srgtool.training.clause_set import ClauseSet
from srgtool.training.cuts import Floats, bound_between, digits, on_dial, tidy_bound
from srgtool.training.problem import Candidate, Parts, allowed, candidate, simplified

Offers = list[tuple[float, Parts]]


def edited(current: DecisionList, terms: Terms, remembered: dict[object, Offers]) -> DecisionList:
    """One round, in which each rule gets the edit that lowers the cost most.

    `remembered` spares the next round the rules whose stakes have not changed.
    """
    offers = [
        (gain, rule, better)
        for position, rule in enumerate(current.rules)
        for gain, better in [_best_edit(current, position, terms, remembered)]
        if better is not None
    ]
    # Each offer was judged alone, so each is checked against the edits made before it.
    for _, rule, better in sorted(offers, key=lambda offer: -offer[0]):
        current = current.changed(current.rules.index(rule), better, terms)
    return current


def _best_edit(
    current: DecisionList, position: int, terms: Terms, remembered: dict[object, Offers]
) -> tuple[float, Candidate | None]:
    problem, rule = current.problem, current.rules[position]
    most = min(rule.size + max(0, terms.budget - current.size), problem.limits.clauses or np.inf)
    helped, harmed = current.stakes(position)
    key = rule, terms.price, most, blake2b(helped.tobytes() + harmed.tobytes()).digest()
    if key not in remembered:
        remembered[key] = _offers(problem.clause_set, rule, helped, harmed, terms.price, most)
    for gain, parts in remembered[key]:
        better = candidate(problem, simplified(problem.clause_set, parts), rule.label)
        fits = better.size <= most and allowed(problem, [better])
        if fits and terms.admits(current, position, position + 1, better):
            return gain, better
    return 0, None


def _offers(
    clause_set: ClauseSet, rule: Candidate, helped: Bits, harmed: Bits, price: float, most: float
) -> Offers:
    """The edits that would lower the cost, the best first, for a rule of at most `most` clauses."""
    if not clause_set.clauses:
        return []
    case_bits = clause_set.case_bits
    bases = [rule.parts, *(rule.parts[:n] + rule.parts[n + 1 :] for n in range(len(rule.parts)))]
    masks = np.array([case_bits.all_of(base) for base in bases])
    both = np.concatenate([masks & helped, masks & harmed])
    counts, wholes = clause_set.count(both), case_bits.weigh(both)
    net, whole = (
        counts[: len(bases)] - counts[len(bases) :],
        wholes[: len(bases)] - wholes[len(bases) :],
    )
    sizes = np.array([sum(map(size, base)) for base in bases])
    room = most - sizes
    head_start = price * (rule.size - sizes) - whole[0]

    offers: Offers = [
        (head_start[n] + whole[n], base) for n, base in enumerate(bases) if n and base
    ]
    scores = np.where(clause_set.sizes <= room[:, None], net - price * clause_set.sizes, -np.inf)
    for n, clause in enumerate(scores.argmax(axis=1)):
        offers.append(
            (
                head_start[n] + scores[n, clause],
                (
                    *bases[n][: n - 1 if n else None],
                    clause_set.clauses[clause],
                    *(bases[n][n - 1 :] if n else ()),
                ),
            )
        )
    for n, gain, listing in _best_lists(clause_set, net, price, -head_start):
        offers.append((head_start[n] + gain, (*bases[n], listing)))
    return sorted((offer for offer in offers if offer[0] > 1e-9), key=lambda offer: -offer[0])


def _best_lists(
    clause_set: ClauseSet, net: NDArray[np.int64], price: float, needed: Floats
) -> Iterator[tuple[int, float, In]]:
    """For each row of counts, the best list of values to require and the best to rule out.

    A value belongs in a list exactly when its own cases pay for it.
    """
    names, starts, columns = clause_set.value_columns
    if not names:
        return
    by_value = net[:, columns]
    for negated in (False, True) if clause_set.limits.negation else (False,):
        worth = np.maximum((-by_value if negated else by_value) - price, 0)
        gains = np.add.reduceat(worth, starts, axis=1)
        gains[gains == 0] = -np.inf
        if negated:
            gains += np.add.reduceat(by_value, starts, axis=1)
        for row, best in enumerate(gains.argmax(axis=1)):
            if gains[row, best] > needed[row] + 1e-9:
                values = clause_set.values[names[best]]
                paying = worth[row, starts[best] : starts[best] + len(values)] > 0
                listed = [value for value, pays in zip(values, paying, strict=True) if pays]
                yield row, gains[row, best], clause_set.shortest_list(names[best], listed, negated)


@dataclass(frozen=True, eq=False)
class _Edge:
    """A bound, or one end of an arc. It admits the values that lie least far out."""

    clause: Bound | Arc
    column: Numbers
    upper: bool

    def outward(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        if isinstance(self.clause, Bound):
            return values if self.upper else -values
        turn = values - self.clause.start if self.upper else self.clause.end - values
        return turn % (self.column.attribute.period or np.inf)

    def between(self, inside: float, outside: float) -> Bound | Arc:
        """The clause with this edge moved to part two neighbouring values."""
        attribute = self.column.attribute
        if isinstance(self.clause, Arc):
            period, sign = attribute.period or np.inf, 1 if self.upper else -1
            near, far = sign * (inside % period), sign * (outside % period)
            point = self.clause.start == self.clause.end
            place = abs(tidy_bound(near, far) if near < far and not point else near)
            if attribute.unit == CLOCK and near > far != 0 and not point:
                place = 0  # midnight lies between them
            end = on_dial(self.column, place)
            return replace(self.clause, end=end) if self.upper else replace(self.clause, start=end)
        low, high = sorted((inside, outside))
        bound = bound_between(attribute, low, high)
        as_written = isinstance(bound, str) or attribute.reading.units
        if not as_written and high.is_integer() and digits(high) < digits(float(bound)):
            return Bound(attribute.name, "<" if self.upper else ">=", high)
        return Bound(attribute.name, "<=" if self.upper else ">", bound)


def _edges(part: Condition, cases: Cases) -> list[_Edge]:
    if not isinstance(part, Bound | Arc):
        return []
    column = cases.columns[part.attribute]
    if not isinstance(column, Numbers):
        return []
    sides = [part.op[0] == "<"] if isinstance(part, Bound) else [True, False]
    return [_Edge(part, column, upper) for upper in sides]


def refined(current: DecisionList, terms: Terms) -> DecisionList:
    """The search tries about 30 cuts an attribute. This tries every value, for those in use."""
    cases = current.problem.case_bits.training.cases
    for position in range(len(current.rules)):
        for number, part in enumerate(current.rules[position].parts):
            for side in range(len(_edges(part, cases))):
                edge = _edges(current.rules[position].parts[number], cases)[side]
                current = _moved(current, position, number, edge, terms)
    return current


def _moved(
    current: DecisionList, position: int, number: int, edge: _Edge, terms: Terms
) -> DecisionList:
    problem, rule = current.problem, current.rules[position]
    case_bits, before, after = problem.case_bits, rule.parts[:number], rule.parts[number + 1 :]
    helped, harmed = current.stakes(position)
    slots = np.flatnonzero(unpack_bits(case_bits.all_of(before + after) & (helped | harmed)))
    values, ranks = case_bits.ranks(edge.column)
    ranks = ranks[case_bits.layout.slots[slots]].astype(np.intp)
    met = np.flatnonzero((np.bincount(ranks, minlength=len(values)) > 0) & ~np.isnan(values))
    order = met[np.argsort(edge.outward(values[met]), kind="stable")]
    values = values[order]
    cuts = np.flatnonzero(np.diff(edge.outward(values)))
    if not len(cuts):
        return current
    weights = case_bits.layout.word_weights[slots >> 6]
    stakes = np.bincount(ranks, np.where(unpack_bits(helped)[slots], weights, -weights))
    gains = np.cumsum(stakes[order])[cuts]
    now = int(case_bits.weigh(rule.bits & helped) - case_bits.weigh(rule.bits & harmed))
    # Moving a bound is one more choice that can fit noise, so it must pay as a clause does.
    if gains.max() <= now + terms.price:
        return current
    best = cuts[gains == gains.max()]
    cut = best[len(best) // 2]
    clause = edge.between(float(values[cut]), float(values[cut + 1]))
    better = candidate(problem, (*before, clause, *after), rule.label)
    if allowed(problem, [better]) and terms.admits(current, position, position + 1, better):
        return current.changed(position, better, terms)
    return current


def tidied(parts: Parts, cases: Cases) -> Parts:
    """Each bound with the fewest digits that leave the rule matching the same cases."""
    if not any(_edges(part, cases) for part in parts):
        return parts
    tidy, masks = list(parts), [matches(part, cases) for part in parts]
    for number, part in enumerate(parts):
        for side in range(len(_edges(part, cases))):
            edge = _edges(tidy[number], cases)[side]
            others = ~np.isnan(edge.column.values)
            for mask in masks[:number] + masks[number + 1 :]:
                others &= mask
            inside = edge.column.values[others & masks[number]]
            outside = edge.column.values[others & ~masks[number]]
            if len(inside) and len(outside):
                last, first = edge.outward(inside).argmax(), edge.outward(outside).argmin()
                tidy[number] = edge.between(float(inside[last]), float(outside[first]))
                masks[number] = matches(tidy[number], cases)
    return tuple(tidy)
