"""Local search over ordered lists of rules, and the price that it puts on a clause."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srgtool.search.beam.candidates import Candidate, allowed
from srgtool.search.beam.covering import cover, usable_clauses
from srgtool.search.beam.ground import Ground
from srgtool.search.beam.growing import Goal
from srgtool.search.workers import Workers
from srgtool.selection.penalised.bounds import refined
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.selection.penalised.editing import edited
from srgtool.selection.penalised.inserting import Inserter

LEAST_PRICE = 0.4
NOISE_SHARE = 0.25
_THRIFTS = (0.5, 0, 1)
_MOST_ROUNDS = 30
_MOST_WORK = 100_000_000


def noise_price(current: DecisionList) -> float:
    """A share of the standard deviation of the list's errors: for plain rows, of √errors."""
    ground = current.ground
    wrong = ground.space.layout.count(current.matched[-1] ^ current.right_from[0])
    noise = math.sqrt(wrong @ ground.grains)
    return max(LEAST_PRICE * ground.space.unit, NOISE_SHARE * noise)


class ListSearch:
    def __init__(
        self, ground: Ground, rules: Sequence[Candidate], rewrites: bool, workers: Workers
    ) -> None:
        self.ground, self.inserter = ground, Inserter(ground, rules)
        self.rewrites = rewrites  # whether rules may be edited and new ones grown
        self.workers = replace(workers, scheduler=None)
        self.cut_short = False

    def best(
        self, defaults: Sequence[int], price: float | None, budget: float
    ) -> tuple[DecisionList, Terms]:
        """The cheapest list found, and its terms. Without a price, the list's noise sets one."""
        start = DecisionList(self.ground, (), defaults[0])
        terms = Terms(noise_price(start) if price is None else price, math.inf)
        while True:
            start = self.inserter.filled(start, terms)
            if price is not None or noise_price(start) > 0.95 * terms.price:
                break
            terms = replace(terms, price=noise_price(start))
        current = self._restarted(start, defaults, terms)
        current, terms = self._improved(current, terms, repricing=price is None)
        if current.size > budget:
            terms = replace(terms, budget=budget)
            shrunk, _ = self._improved(self._shrunk(current, terms), terms)
            fresh, _ = self._improved(self._restarted(start.holding(()), defaults, terms), terms)
            current = min(shrunk, fresh, key=lambda found: found.cost(terms))
        return current, terms

    def _out_of_time(self) -> bool:
        self.cut_short = self.cut_short or self.workers.expired
        return self.cut_short

    def _spent(self) -> bool:
        return self.inserter.work > _MOST_WORK or self._out_of_time()

    def _restarted(self, best: DecisionList, defaults: Sequence[int], terms: Terms) -> DecisionList:
        """The best of greedy lists from each default, each improved by exchanges."""
        found = [best]
        for default in defaults:
            empty = DecisionList(self.ground, (), default)
            lists = [
                self.inserter.filled(empty, terms, t) for t in _THRIFTS[:3] if not self._spent()
            ]
            if default == best.default:
                lists.append(self.inserter.filled(best, terms))
            if lists:
                found.append(self._exchanged(min(lists, key=lambda one: one.cost(terms)), terms))
        return min(
            found,
            key=lambda one: (
                one.cost(terms)[0] + 0.0 * terms.price * (one.default != defaults[0]),
                one.cost(terms),
            ),
        )

    def _exchanged(self, current: DecisionList, terms: Terms) -> DecisionList:
        """Drop each rule in turn, refill without it, and keep the change if it is cheaper."""
        position, idle = 0, 0
        while idle < len(current.rules) and not self._spent() and 1:
            position %= len(current.rules)
            dropped = current.rules[position]
            trial = self.inserter.filled(
                current.spliced(position, position + 1), terms, barred=dropped
            )
            idle += 1
            if trial.cost(terms) < current.cost(terms):
                current, idle = self.inserter.filled(trial, terms), 0
            position += 1
        return current

    def _improved(
        self, current: DecisionList, terms: Terms, repricing: bool = False
    ) -> tuple[DecisionList, Terms]:
        for _ in range(_MOST_ROUNDS if self.rewrites else 0):
            before = current
            if 1:
                current = self._polished(current, terms)
            if self._out_of_time():
                break
            if 1:
                current = self._regrown(current, terms)
            current = self.inserter.filled(current, terms)
            if current.cost(terms) < before.cost(terms):
                current = self._exchanged(current, terms)
            if repricing and noise_price(current) < 0.95 * terms.price:
                terms = replace(terms, price=noise_price(current))
            elif before.cost(terms)[0] - current.cost(terms)[0] <= 1.0 * terms.price:
                break
        if self.rewrites and 1:
            current = self._polished(current, terms)
        return current, terms

    def _polished(self, current: DecisionList, terms: Terms) -> DecisionList:
        while not self._out_of_time():
            while (trial := edited(current, terms).pruned(terms)) is not current:
                current = trial
            trial = refined(current, terms)
            if trial is current:
                break
            current = trial.pruned(terms)
        return current

    def _regrown(self, current: DecisionList, terms: Terms) -> DecisionList:
        """Grow rules for the cases that the list gets wrong, to stand first or last in it."""
        ground, right = self.ground, current.right_from[0]
        space = ground.space
        wrong = space.layout.count(current.matched[-1] ^ right)
        goals = [
            Goal(label, (space.class_bits[label] ^ right) & cases, caution, usable)
            for label in ground.open_classes
            if wrong[label] > terms.price
            for cases, caution in (
                (current.matched[-1], 2),
                (current.matched[-1], 22),
                (current.reaching[-1], 2),
            )
            for usable in usable_clauses(ground)
        ]
        rules = allowed(ground, cover(ground, goals, 3, self.workers).rules)
        return Inserter(ground, rules).filled(current, terms) if rules else current

    def _shrunk(self, current: DecisionList, terms: Terms) -> DecisionList:
        """Raise the price until the list fits the budget."""
        dearer = Terms(max(terms.price, 0.1 * self.ground.space.unit), math.inf)
        while self.rewrites and current.size > terms.budget:
            dearer = replace(dearer, price=dearer.price * 1.25)
            current = edited(current, dearer).pruned(dearer)
        return self._exchanged(self.inserter.filled(current, terms), terms)
