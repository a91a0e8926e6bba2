"""How rules share cases: pair by pair, and as votes on each case."""

from dataclasses import dataclass

import numpy as np

from srgtool.evaluation.scores.ratios import Amount, amount, share
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.rules.ruleset import RuleSet

_CELLS_A_STEP = 1 << 22


@dataclass(frozen=True)
class Overlap:
    first: str
    second: str
    shared: Amount
    union: Amount
    share: float | None  # shared over union
    added: Amount  # cases that the second matches and the first does not
    added_share: float | None  # of its class's cases that the first misses, those the second finds


@dataclass(frozen=True)
class Votes:
    """The cases that the same number of rules match."""

    votes: int
    cases: Amount
    correct: Amount
    conflicts: Amount  # cases whose rules name different classes


def overlaps(
    rules: RuleSet, tally: CaseTally, leader: int | None = None, most: int | None = None
) -> tuple[Overlap, ...]:
    """Each pair of rules in the set's order, or the rule at `leader` with each other one.

    Of more than `most` pairs, only that many are given, those that overlap most first.
    """
    count = len(rules.rules)
    shared, shared_right = np.zeros((count, count)), np.zeros((count, count))
    found = np.zeros((count, count))  # [first, second]: the second's class that the first matches
    step = max(1, _CELLS_A_STEP // max(1, count))
    for start in range(0, len(tally.true), step):
        kinds = slice(start, start + step)
        masks = tally.masks[:, kinds]
        in_class = tally.true[kinds] == tally.outcomes[:-1, None]
        weighted = masks * tally.weights[kinds]
        shared += weighted @ masks.T
        shared_right += weighted @ (masks & in_class).T
        found += weighted @ in_class.T

    def rest(whole: float, part: float) -> Amount:
        return 0 if whole - part <= 1e-12 * whole else amount(whole - part)

    def overlap(first: int, second: int) -> Overlap:
        both = amount(shared[first, second])
        added = rest(shared[second, second], shared[first, second])
        union = amount(shared[first, first] + added)
        gained = rest(shared_right[second, second], shared_right[first, second])
        missed = rest(tally.class_sizes[tally.outcomes[second]], found[first, second])
        names = rules.rules[first].id, rules.rules[second].id
        return Overlap(*names, both, union, share(both, union), added, share(gained, missed))

    if leader is None:
        firsts, seconds = np.triu_indices(count, 1)
    else:
        firsts, seconds = np.full(count - 1, leader), np.delete(np.arange(count), leader)
    if most is not None and len(firsts) > most:
        both, sizes = shared[firsts, seconds], shared.diagonal()
        unions = np.where(both > 0, sizes[firsts] + sizes[seconds] - both, 1)
        chosen = np.argsort(-both / unions, kind="stable")[:most]
        firsts, seconds = firsts[chosen], seconds[chosen]
    return tuple(map(overlap, firsts.tolist(), seconds.tolist()))


def votes(tally: CaseTally) -> tuple[Votes, ...]:
    voters = tally.masks.sum(axis=0)
    dissent = (tally.masks & (tally.outcomes[:-1, None] != tally.predicted)).any(axis=0)
    cases = np.bincount(voters, tally.weights)
    correct = np.bincount(voters, tally.weights * (tally.predicted == tally.true))
    conflicts = np.bincount(voters, tally.weights * dissent)
    return tuple(
        Votes(int(n), amount(cases[n]), amount(correct[n]), amount(conflicts[n]))
        for n in np.flatnonzero(cases)
    )
