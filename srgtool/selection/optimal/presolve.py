"""Shrinks a selection problem without changing its optimum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.selection.optimal.objective import Objective
from srgtool.training.bits.bitsets import Bits, Tally, unpack_bits
from srgtool.training.cuts import Positions

# Past this many pairs of a rule and a case, the solver needs gigabytes and minutes to start.
MOST_PAIRS = 4_000_000
_RULES_A_PASS = 32


@dataclass(frozen=True, eq=False)
class Candidates:
    rules: tuple[Rule, ...]
    sizes: Tally
    bits: Bits  # each rule's cases, of those that no pinned rule decides

    def take(self, positions: list[int]) -> "Candidates":
        rules = tuple(self.rules[position] for position in positions)
        return Candidates(rules, self.sizes[positions], self.bits[positions])


@dataclass(frozen=True, eq=False)
class Incidence:
    """Which candidate matches which case. Cases that no candidate tells apart count as one."""

    labels: Positions  # each case's class
    weights: Tally
    rules: Positions  # with `cases`, the matching pairs
    cases: Positions


def candidates_of(goal: Objective, rules: Sequence[Rule], workers: Workers) -> Candidates:
    """The rules that an optimal list may need, those that get most cases right first."""
    by_class: dict[str, list[Rule]] = {}
    for rule in rules:
        by_class.setdefault(rule.label, []).append(rule)
    kept: list[Rule] = []
    kept_bits = [np.zeros((0, len(goal.undecided)), dtype=np.uint64)]
    for label, members in by_class.items():
        bits = np.array([goal.case_bits.bits(rule.when) for rule in members]) & goal.undecided
        sizes, right = np.array([rule.clauses for rule in members]), goal.right(label)
        gains = goal.case_bits.weigh(bits & right)
        # A rule cannot save more errors than the cases that it gets right.
        worth = gains > (0 if goal.floor else goal.price * sizes)
        order = np.flatnonzero(worth & (sizes <= goal.budget))
        harms = goal.case_bits.weigh(bits[order] & ~right)
        order = order[np.lexsort((sizes[order], harms, -gains[order]))]
        order = order[_undominated(bits[order] ^ (goal.undecided & ~right), sizes[order], workers)]
        kept += [members[position] for position in order]
        kept_bits.append(bits[order])
    sizes = np.array([rule.clauses for rule in kept], dtype=np.int64)
    return Candidates(tuple(kept), sizes, np.concatenate(kept_bits))


def including(goal: Objective, candidates: Candidates, rules: Sequence[Rule]) -> Candidates:
    """With any of `rules` that were dropped, so that the solver can start from them."""
    known = set(candidates.rules)
    extra = [rule for rule in dict.fromkeys(rules) if rule not in known]
    return Candidates(
        (*candidates.rules, *extra),
        np.append(candidates.sizes, [rule.clauses for rule in extra]).astype(np.int64),
        np.vstack(
            [candidates.bits, *(goal.case_bits.bits(r.when) & goal.undecided for r in extra)]
        ),
    )


def _undominated(good: Bits, sizes: Tally, workers: Workers) -> Positions:
    """Drop each rule for which an earlier one is no longer and does as well on every case.

    `good` has a rule's own cases that it matches, and the others that it does not.
    """
    good = good[:, (good != good[:1]).any(axis=0)]
    # A few words of each rule rule out most pairs before the rest are read.
    samples = good[:, :: max(1, good.shape[1] // 8)].T.copy()
    kept, left = [], np.arange(len(good))
    while len(left) and not workers.expired:
        first, left = left[0], left[1:]
        kept.append(first)
        suspects = np.flatnonzero(sizes[left] >= sizes[first])
        for sample in samples:
            suspects = suspects[sample[left[suspects]] & ~sample[first] == 0]
        beaten = suspects[~(good[left[suspects]] & ~good[first]).any(axis=1)]
        if len(beaten):
            left = np.delete(left, beaten)
    return np.concatenate([np.array(kept, dtype=np.intp), left])


def incidence_of(goal: Objective, candidates: Candidates, workers: Workers) -> Incidence | None:
    """None if the problem is too large for the solver, or time runs out."""
    layout = goal.case_bits.layout
    slots = np.flatnonzero(unpack_bits(goal.undecided))
    labels = goal.case_bits.training.labels[layout.slots[slots]].astype(np.intp)
    passes = range(0, len(candidates.rules), _RULES_A_PASS)

    _, first, kinds = np.unique(labels, return_index=True, return_inverse=True)
    pairs = 0
    for start in passes:
        block = unpack_bits(candidates.bits[start : start + _RULES_A_PASS])
        keys = kinds.astype(np.int64)
        for row in block:
            keys = keys << 1 | row[slots]
        _, first, kinds = np.unique(keys, return_index=True, return_inverse=True)
        pairs += int(block[:, slots[first]].sum())  # later passes can only add to it
        if pairs > MOST_PAIRS or workers.expired:
            return None

    rules, cases = [np.zeros(0, dtype=np.intp)], [np.zeros(0, dtype=np.intp)]
    for start in passes:
        block = unpack_bits(candidates.bits[start : start + _RULES_A_PASS])
        rule, case = np.nonzero(block[:, slots[first]])
        rules.append(rule + start)
        cases.append(case)
        if sum(map(len, rules)) > MOST_PAIRS:
            return None
    weights = np.zeros(len(first), dtype=np.int64)
    np.add.at(weights, kinds, layout.word_weights[slots // 64])
    return Incidence(labels[first], weights, np.concatenate(rules), np.concatenate(cases))
