"""Local search over ordered lists of rules."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import In
from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Categories
from srgtool.search.beam.sequential_cover import GrowthTarget, cover, usable_clauses
from srgtool.selection.penalised.chance import Chance
from srgtool.selection.penalised.decision_list import (
    DecisionList,
    Terms,
    noise_price,
    opening_price,
)
from srgtool.selection.penalised.rule_edits import Offers, edited, refined
from srgtool.training import list_tuning as tuned
from srgtool.training.cuts import Floats
from srgtool.training.problem import Candidate, SearchProblem, allowed, candidate

_MOST_REMEMBERED = 1 << 23
_CLASSES_AN_INSERTION = 4
_MOST_REFUSALS = 30
MOST_WORK = 100_000_000


class Inserter:
    """Greedy insertion: the candidate, and the place in the list, that lower the cost most."""

    def __init__(self, problem: SearchProblem, rules: Sequence[Candidate]) -> None:
        case_bits = problem.case_bits
        if least := problem.limits.cases:
            rules = [rule for rule in rules if problem.rows_in(rule.bits) >= least]
        self.problem, self.rules = problem, rules
        self.sizes = np.array([rule.size for rule in rules], dtype=np.float64)
        self.labels = np.array([rule.label for rule in rules], dtype=np.intp)
        bits = np.array([rule.bits for rule in rules], dtype=np.uint64).reshape(
            -1, case_bits.layout.words
        )
        self._matched = case_bits.counter(bits)
        self._right = case_bits.counter(bits & case_bits.class_bits[self.labels])
        self._remembered: dict[tuple[int, bytes], NDArray[np.float64]] = {}
        self._refused = np.zeros(len(rules))  # the score that each had when it was last refused
        self.work = 0  # a measure of effort that is the same on every machine

    def filled(
        self,
        current: DecisionList,
        terms: Terms,
        thrift: float = 0.5,
        barred: Candidate | None = None,
    ) -> DecisionList:
        """Insert while that pays. Gains are compared after division by clauses ** `thrift`.

        With a rule `barred`, the list differs little from the last, so a candidate that was
        refused there is not tried again unless its gain has changed.
        """
        if barred is None:
            self._refused[:] = 0
        current = current.pruned(terms)
        scale = self.sizes**-thrift
        while self.rules:
            gains = self._gains(current)
            scores = (gains.max(axis=0) - terms.toll - terms.price * self.sizes) * scale
            if terms.budget < np.inf:
                scores[self.sizes > terms.budget - current.size] = 0
            if barred is not None:
                self._bar(scores, barred)
                scores[scores == self._refused] = 0
            trial = self._inserted(current, terms, gains, scores)
            if trial is current:
                break
            current = trial
        return current

    def _inserted(
        self, current: DecisionList, terms: Terms, gains: Floats, scores: Floats
    ) -> DecisionList:
        """With the best candidate that beats chance, and that still pays once the limits hold."""
        for _ in range(_MOST_REFUSALS):
            best = int(scores.argmax())
            if scores[best] <= 1e-9:
                break
            # Of equal places, the last disturbs the fewest rules.
            position = len(current.rules) - int(gains[:, best].argmax())
            if terms.admits(current, position, position, self.rules[best]):
                trial = current.spliced(position, position, self.rules[best])
                trial = self._runners_up(trial, terms, scores, best).pruned(terms)
                if trial.cost(terms) < current.cost(terms):
                    return trial
            self._refused[best], scores[best] = scores[best], 0
        return current

    def _bar(self, scores: NDArray[np.float64], barred: Candidate) -> None:
        while scores[best := int(scores.argmax())] > 0 and self.rules[best].label == barred.label:
            if not np.array_equal(self.rules[best].bits, barred.bits):
                return
            scores[best] = 0

    def _gains(self, current: DecisionList) -> NDArray[np.float64]:
        """The errors that each candidate would save at each position, the last position first."""
        decided, labels = current.decided, current.labels
        keys = [(label, cases.tobytes()) for label, cases in zip(labels, decided, strict=True)]
        if len(self._remembered) * (len(self.rules) + decided.shape[1]) > _MOST_REMEMBERED:
            self._remembered = {k: self._remembered[k] for k in keys if k in self._remembered}
        new = [position for position, key in enumerate(keys) if key not in self._remembered]
        if new:
            right = decided[new] & current.right_from[0]
            changes = self._right.count(decided[new]) - self._matched.count(right)
            for position, row in zip(new, changes.astype(np.float64), strict=True):
                self._remembered[keys[position]] = row
        gains = np.empty((len(keys), len(self.rules)))
        gains[0] = self._remembered[keys[-1]]
        for row in range(1, len(keys)):
            np.add(gains[row - 1], self._remembered[keys[-1 - row]], out=gains[row])
        self.work += gains.size
        return gains

    def _runners_up(
        self, current: DecisionList, terms: Terms, scores: NDArray[np.float64], best: int
    ) -> DecisionList:
        """With many classes, also take the best rules of a few others, if they still pay well."""
        case_bits, limits = self.problem.case_bits, self.problem.limits
        if limits.rules is not None or limits.cases:
            return current
        scores = np.where(scores > scores[best] / 2, scores, 0)
        for _ in range(case_bits.layout.classes // _CLASSES_AN_INSERTION - 1):
            scores[self.labels == self.labels[best]] = 0
            best = int(scores.argmax())
            rule = self.rules[best]
            if scores[best] <= 0 or current.size + rule.size > terms.budget:
                break
            taken = current.decided & rule.bits
            changes = case_bits.weigh(taken & case_bits.class_bits[rule.label])
            gains = np.cumsum((changes - case_bits.weigh(taken & current.right_from[0]))[::-1])
            if gains.max() - terms.toll - terms.price * rule.size > scores[best] / 2:
                position = len(current.rules) - int(gains.argmax())
                if terms.admits(current, position, position, rule):
                    current = current.spliced(position, position, rule)
        return current


class Outcome(NamedTuple):
    found: DecisionList
    rules: list[Rule]  # as they are written, after those to keep
    terms: Terms
    cut_short: bool


class ListSearch:
    def __init__(
        self, problem: SearchProblem, rules: Sequence[Candidate], rewrites: bool, workers: Workers
    ) -> None:
        self.problem, self.inserter = problem, Inserter(problem, rules)
        self.rewrites = rewrites  # whether rules may be edited and new ones grown
        self.workers = replace(workers, scheduler=None)
        self.cut_short = False
        self._edits: dict[object, Offers] = {}
        self._unbeaten: set[object] = set()

    def best(
        self, defaults: Sequence[int], price: float | None, budget: float, chance: Chance | None
    ) -> tuple[DecisionList, Terms]:
        """The cheapest list found, and its terms. Without a price, its own noise sets one."""
        start, terms = self._start(DecisionList(self.problem, (), defaults[0]), price, chance)
        current = self._restarted(self.inserter.filled(start, terms), defaults, terms)
        current, terms = self._improved(current, terms, repricing=price is None)
        current = self._best_default(current, terms) if len(defaults) > 1 else current
        if current.size > budget:
            terms = replace(terms, budget=budget)
            shrunk, _ = self._improved(self._shrunk(current, terms), terms)
            fresh, _ = self._improved(self._restarted(start.holding(()), defaults, terms), terms)
            current = min(shrunk, fresh, key=lambda found: found.cost(terms))
        return current, terms

    def _start(
        self, empty: DecisionList, price: float | None, chance: Chance | None
    ) -> tuple[DecisionList, Terms]:
        """A first list: the greedy one, unless looking the class up does better."""

        opening = opening_price(self.problem) if chance else 0

        def terms_of(found: DecisionList) -> Terms:
            return Terms(noise_price(found) if price is None else price, math.inf, chance, opening)

        current, terms = empty, terms_of(empty)
        # The price falls with the list's errors, until the two agree.
        while price is None:
            current = self.inserter.filled(current, terms)
            if noise_price(current) > 0.95 * terms.price or self._out_of_time():
                break
            terms = terms_of(current)
        names = frozenset(self.problem.clause_set.values) if self.rewrites else frozenset()
        for lookup in _lookups(empty, names & chance.related if chance else names, price):
            # The two lists have different prices, so they are compared at one that lies between.
            between = Terms((terms.price + terms_of(lookup).price) / 2, math.inf)
            if lookup.cost(between) < current.cost(between):
                lookup = terms_of(lookup).sifted(lookup)
            if lookup.cost(between) < current.cost(between):
                current, terms = lookup, terms_of(lookup)
        return current, terms

    def _best_default(self, current: DecisionList, terms: Terms) -> DecisionList:
        """With the class of most of the cases left as the default, or of the last rule."""
        left = self.problem.case_bits.layout.count(current.decided[-1])
        label = int(left.argmax()) if left.any() else current.labels[-2]
        if left.any() and left[label] - left[current.default] <= tuned.OTHER_DEFAULT * terms.price:
            return current
        trial = DecisionList(self.problem, current.rules, label)
        trial = self._mended(self.inserter.filled(trial, terms), terms)
        return min(current, trial, key=lambda found: found.cost(terms))

    def _out_of_time(self) -> bool:
        self.cut_short = self.cut_short or self.workers.expired
        return self.cut_short

    def _spent(self) -> bool:
        return self.inserter.work > MOST_WORK or self._out_of_time()

    def _restarted(self, best: DecisionList, defaults: Sequence[int], terms: Terms) -> DecisionList:
        """The best of greedy lists from each default, each improved by exchanges."""
        found, to_beat = [best], math.inf
        for default in defaults:
            if self._spent():
                break
            empty = DecisionList(self.problem, (), default)
            lists = [self.inserter.filled(empty, terms, tuned.THRIFTS[0])]
            # A default whose first list is behind the other's seldom catches up.
            if lists[0].cost(terms)[0] > to_beat:
                continue
            to_beat = lists[0].cost(terms)[0]
            lists += [
                self.inserter.filled(empty, terms, t)
                for t in tuned.THRIFTS[1:]
                if not self._spent()
            ]
            if default == best.default:
                lists.append(self.inserter.filled(best, terms))
            found.append(self._exchanged(min(lists, key=lambda one: one.cost(terms)), terms))
        found = [self._mended(one, terms) for one in found]
        found.sort(key=lambda one: one.cost(terms))
        lead = tuned.OTHER_DEFAULT * terms.price
        return min(found, key=lambda one: one.cost(terms)[0] + lead * (one.default != defaults[0]))

    def _exchanged(self, current: DecisionList, terms: Terms) -> DecisionList:
        """Drop each rule in turn, refill without it, and keep the change if it is cheaper.

        A rule that has held its place is not tried again until its cases change.
        """
        position, idle = 0, 0
        while idle < len(current.rules) and not self._spent():
            position %= len(current.rules)
            dropped = current.rules[position]
            cases = blake2b(current.decided[position].tobytes()).digest()
            key = dropped, cases, current.default, terms.budget
            if key not in self._unbeaten:
                without = current.spliced(position, position + 1)
                trial = self.inserter.filled(without, terms, barred=dropped)
                if trial.cost(terms) < current.cost(terms):
                    current, idle = self.inserter.filled(trial, terms), -1
                else:
                    self._unbeaten.add(key)
            position, idle = position + 1, idle + 1
        return current

    def _improved(
        self, current: DecisionList, terms: Terms, repricing: bool = False
    ) -> tuple[DecisionList, Terms]:
        """Edit, regrow and exchange while that pays. The price may follow the noise down."""
        for _ in range(tuned.MOST_ROUNDS if self.rewrites else 0):
            before = current
            current = self._polished(current, terms)
            if self._out_of_time():
                break
            current = self.inserter.filled(self._regrown(current, terms), terms)
            if current.cost(terms) < before.cost(terms):
                current = self._exchanged(current, terms)
            if repricing and noise_price(current) < 0.95 * terms.price:
                terms = replace(terms, price=noise_price(current))
            elif before.cost(terms)[0] - current.cost(terms)[0] <= terms.price:
                break
        if self.rewrites:
            current = self._polished(current, terms)
        return self._mended(current, terms), terms

    def _mended(self, current: DecisionList, terms: Terms) -> DecisionList:
        """Take out what no longer beats chance, and fill the holes that this leaves."""
        best = terms.sifted(current)
        while best is not current:
            current = self._polished(self.inserter.filled(best, terms), terms)
            trial = terms.sifted(current)
            if trial.cost(terms) >= best.cost(terms):
                break
            best = trial
        return best

    def _polished(self, current: DecisionList, terms: Terms) -> DecisionList:
        while not self._out_of_time():
            while (trial := edited(current, terms, self._edits).pruned(terms)) is not current:
                current = trial
            trial = refined(current, terms)
            if trial is current:
                break
            current = trial.pruned(terms)
        return current

    def _regrown(self, current: DecisionList, terms: Terms) -> DecisionList:
        """Grow rules for the cases that the list gets wrong, to stand first or last in it."""
        problem, right = self.problem, current.right_from[0]
        case_bits = problem.case_bits
        wrong = case_bits.layout.count(current.matched[-1] ^ right)
        goals = [
            GrowthTarget(label, (case_bits.class_bits[label] ^ right) & cases, caution, usable)
            for label in problem.open_classes
            if wrong[label] > terms.price
            for cases, caution in (
                (current.matched[-1], 2),
                (current.matched[-1], 22),
                (current.reaching[-1], 2),
            )
            for usable in usable_clauses(problem)
        ]
        rules = allowed(problem, cover(problem, goals, tuned.REGROWN, self.workers).rules)
        return Inserter(problem, rules).filled(current, terms) if rules else current

    def _shrunk(self, current: DecisionList, terms: Terms) -> DecisionList:
        """Raise the price until the list fits the budget."""
        dearer = replace(
            terms, price=max(terms.price, 0.1 * self.problem.case_bits.unit), budget=math.inf
        )
        while self.rewrites and current.size > terms.budget:
            dearer = replace(dearer, price=dearer.price * 1.25)
            current = edited(current, dearer, self._edits).pruned(dearer)
        return self._exchanged(self.inserter.filled(current, terms), terms)


def _lookups(
    empty: DecisionList, names: frozenset[str], price: float | None
) -> Iterator[DecisionList]:
    """For each such attribute among `names`, the list of the values that pay for themselves.

    Each value may hold too few rows to pay for a clause until all the others are listed too and
    the price has fallen, so adding one rule at a time never gets there.
    """
    problem = empty.problem
    for name, column in problem.case_bits.training.cases.attributes.items():
        if name not in names or not isinstance(column, Categories):
            continue
        if len(column.levels) <= tuned.MANY_VALUES or column.attribute.offers_has:
            continue
        asked = tuned.LEAST_PRICE * problem.piece if price is None else price
        found = _lookup(empty, column, asked)
        while price is None and noise_price(found) > 1.05 * asked:
            asked = noise_price(found)
            found = _lookup(empty, column, asked)
        yield found.pruned(Terms(asked, np.inf))


def _lookup(empty: DecisionList, column: Categories, price: float) -> DecisionList:
    problem: SearchProblem = empty.problem
    case_bits, classes = problem.case_bits, problem.case_bits.layout.classes
    cells = (column.codes.astype(np.intp) + 1) * classes + case_bits.training.labels
    table = np.bincount(cells, case_bits.weights, (len(column.levels) + 1) * classes)
    table = table.reshape(-1, classes)[1:]
    best = np.where(table.max(axis=1) - table[:, empty.default] > price, table.argmax(axis=1), -1)
    rules = [
        candidate(problem, (In(column.attribute.name, values),), label)
        for label in problem.open_classes
        if (values := tuple(column.levels[code] for code in np.flatnonzero(best == label)))
    ]
    return empty.holding(allowed(problem, rules))
