"""The problem of exact selection: what it minimises, and the candidates and cases that matter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Mask
from srgtool.search.pool import Pool
from srgtool.selection.choice import Choice
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.bits.bitsets import Bits, Tally, unpack_bits
from srgtool.training.bits.case_bits import CaseBits, build_case_bits
from srgtool.training.cuts import Floats, Positions
from srgtool.training.limits import SLACK
from srgtool.training.rows.weights import exact_weights, true_weights

# Past this many pairs of a rule and a case, the solver needs gigabytes and minutes to start.
MOST_PAIRS = 4_000_000
_RULES_A_PASS = 32


@dataclass(frozen=True)
class Floor:
    """A floor on the set's precision, as a limit on a weighted sum of each class's errors."""

    tolls: Floats
    limit: float


@dataclass(frozen=True, eq=False)
class Objective:
    """Errors are in the whole-number weights of `case_bits`. Lists here omit the pinned rules."""

    case_bits: CaseBits
    target: str | None  # if set, a verdict is right when it tells this class from the rest
    pinned: tuple[Rule, ...]
    undecided: Bits  # the cases that no pinned rule matches
    budget: float  # the clauses left after the pinned rules
    price: float  # of a clause, in weight; 0: clauses only break ties
    counted: Mask  # the classes whose errors the objective counts
    most_rules: float = math.inf  # left after the pinned rules
    floor: Floor | None = None

    @property
    def classes(self) -> tuple[str, ...]:
        return self.case_bits.training.classes

    def accepts(self, verdict: str | None) -> Mask:
        """The classes for whose cases `verdict` is right."""
        if self.target is None:
            return np.array([name == verdict for name in self.classes])
        return np.array(
            [(name == self.target) == (verdict == self.target) for name in self.classes]
        )

    def right(self, verdict: str | None) -> Bits:
        return np.bitwise_or.reduce(self.case_bits.class_bits[self.accepts(verdict)], axis=0)

    def errors_by_class(self, rules: Sequence[Rule], default: str | None) -> Tally:
        left = self.case_bits.layout.everything
        wrong = np.zeros_like(left)
        right = {label: self.right(label) for label in {r.label for r in (*self.pinned, *rules)}}
        for rule in (*self.pinned, *rules):
            decided = left & self.case_bits.bits(rule.when)
            wrong |= decided & ~right[rule.label]
            left = left & ~decided
        return self.case_bits.layout.count(wrong | (left & ~self.right(default)))

    @property
    def pinned_errors(self) -> Tally:
        undecided = self.case_bits.layout.count(self.undecided)
        return self.errors_by_class((), None) - undecided * ~self.accepts(None)

    def errors(self, choice: Choice) -> int:
        return int(self.errors_by_class(choice.rules, choice.default)[self.counted].sum())

    def score(self, choice: Choice) -> tuple[float, int]:
        """Less is better. A list that breaks a limit scores infinity."""
        if len(choice.rules) > self.most_rules:
            return math.inf, clauses_in(choice)
        return self._score(self.errors_by_class(choice.rules, choice.default), clauses_in(choice))

    def needed(self, choice: Choice) -> list[bool]:
        """Which rules stay if each, from the last, is dropped where that improves the score."""
        count, rules = self.case_bits.layout.count, choice.rules
        matched = [self.case_bits.bits(rule.when) for rule in rules]
        reaching = list(
            accumulate(matched, lambda left, bits: left & ~bits, initial=self.undecided)
        )
        errors, clauses = self.errors_by_class(rules, choice.default), clauses_in(choice)
        later, needed = self.right(choice.default), [True] * len(rules)
        for position in reversed(range(len(rules))):
            rule, bits = rules[position], matched[position]
            decided, own = reaching[position] & bits, self.right(rule.label)
            without = errors + count(decided & own) - count(decided & later), clauses - rule.clauses
            if self._score(*without) < self._score(errors, clauses):
                needed[position], (errors, clauses) = False, without
            else:
                later = later & ~bits | own & bits
        return needed

    def _score(self, errors: Tally, clauses: int) -> tuple[float, int]:
        if clauses > self.budget or (self.floor and self.floor.tolls @ errors > self.floor.limit):
            return math.inf, clauses
        return int(errors[self.counted].sum()) + self.price * clauses, clauses


def clauses_in(choice: Choice) -> int:
    return sum(rule.clauses for rule in choice.rules)


def objective_of(pool: Pool, options: SelectionOptions, price: float) -> Objective:
    training, wanted = pool.training, pool.options.target_class
    case_bits = build_case_bits(training, exact_weights(training, options.class_weight))
    pinned = options.kept
    undecided = case_bits.layout.everything
    for rule in pinned:
        undecided = undecided & ~case_bits.bits(rule.when)
    budget = math.inf if options.budget is None else options.budget
    return Objective(
        case_bits,
        target=None if wanted is None else training.classes[training.class_number(wanted)],
        pinned=pinned,
        undecided=undecided,
        budget=budget - sum(rule.clauses for rule in pinned),
        price=price * case_bits.unit,
        counted=np.ones(len(training.classes), dtype=bool),
        most_rules=(pool.options.max_rules or math.inf) - len(pinned),
    )


def with_floor(goal: Objective, precision: float, start: Choice) -> Objective:
    """The goal of missing the fewest cases of the target class at this precision."""
    training, targeted = goal.case_bits.training, goal.accepts(goal.target)
    # Precision is a share of rows, whatever an error on each class costs.
    sizes = np.bincount(training.labels, true_weights(training), len(goal.classes))
    sizes = sizes * (training.counts.sum() / sizes.sum())
    scale = sizes / np.maximum(1, goal.case_bits.layout.count(goal.case_bits.layout.everything))
    tolls = np.where(targeted, 1 - precision, precision) * scale
    # Pinned rules may put the floor out of reach. The start then sets the standard.
    limit = max(
        (1 - precision) * float(sizes[targeted].sum()),
        float(tolls @ goal.errors_by_class(start.rules, start.default)),
    )
    return replace(goal, counted=targeted, floor=Floor(tolls, limit + SLACK * float(sizes.sum())))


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
