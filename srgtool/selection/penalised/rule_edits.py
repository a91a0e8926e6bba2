"""Edits the chosen rules: a clause dropped, added or replaced, or a list of values redrawn."""

from collections.abc import Iterator
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import In, size
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.training.bits.bitsets import Bits
from srgtool.training.clause_set import ClauseSet
from srgtool.training.problem import Candidate, Parts, allowed, candidate, simplified

Floats = NDArray[np.float64]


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
