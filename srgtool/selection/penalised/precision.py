"""The most recall of one class at a floor on the precision of the whole set."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from srgtool.rules.conditions import size
from srgtool.runtime.workers import Workers
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.selection.penalised.searching import ListSearch, noise_price
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.candidates import Candidate, allowed, candidate, simplified
from srgtool.training.problem import Floats, SearchProblem

_SCALE = 64
_HALVINGS = 5


class RecallSearch:
    """Lowers missed cases + price × clauses, among the sets that are precise enough."""

    def __init__(
        self, problem: SearchProblem, rules: Sequence[Candidate], floor: float, pinned: Floats
    ) -> None:
        """`pinned` is the weight of the pinned rules' false alarms, and of their hits."""
        self.problem, self.rules, self.floor, self._pinned = problem, rules, floor, pinned
        bits = np.array([rule.bits for rule in rules], dtype=np.uint64)
        self._counter = problem.case_bits.counter(bits.reshape(-1, problem.case_bits.layout.words))
        self._sizes = np.array([rule.size for rule in rules], dtype=np.int64)
        self.cut_short = False

    def best(
        self, price: float | None, budget: float, workers: Workers
    ) -> tuple[DecisionList, Terms]:
        """If no set makes up for the pinned rules, the new rules meet the floor by themselves."""
        starts = [DecisionList(self.problem, (), 0), *self._sweep(price, budget, workers)]
        if not any(self.meets_floor(start.rules) for start in starts):
            alone = RecallSearch(self.problem, self.rules, self.floor, np.zeros(2))
            result = alone.best(price, budget, workers)
            self.cut_short |= alone.cut_short
            return result
        if price is None:
            price = min(map(noise_price, starts))
        terms = Terms(price, budget)
        starts = [start for start in starts if self.meets_floor(start.rules)]
        starts.sort(key=lambda start: -self._worth(start.rules, terms))
        found = [self._topped_up(start.rules, terms, workers) for start in starts[:3]]
        return starts[0].holding(max(found, key=lambda rules: self._worth(rules, terms))), terms

    def _sweep(
        self, price: float | None, budget: float, workers: Workers
    ) -> Iterator[DecisionList]:
        """Ordinary selections, bisecting on what a false alarm costs against a missed case."""
        low, high = 0, _SCALE
        for _ in range(_HALVINGS):
            cost = (low + high) // 2
            problem = self.problem.reweighted(np.array([cost, _SCALE - cost]))
            search = ListSearch(problem, self.rules, True, workers)
            found, _ = search.best([0], price and price * (_SCALE - cost), budget)
            yield DecisionList(self.problem, found.rules, 0)
            low, high = (low, cost) if self.meets_floor(found.rules) else (cost, high)
            if search.cut_short:
                self.cut_short = True
                return

    def _union(self, rules: Sequence[Candidate]) -> Bits:
        return np.bitwise_or.reduce(
            [np.zeros_like(self.problem.case_bits.class_bits[0]), *(r.bits for r in rules)]
        )

    def _counts(self, rules: Sequence[Candidate]) -> Tally:
        """False alarms, and hits."""
        return self.problem.case_bits.layout.count(self._union(rules))

    def meets_floor(self, rules: Sequence[Candidate]) -> bool:
        return bool(self._precise(*self._counts(rules)))

    def _precise(self, alarms: Tally, hits: Tally) -> Tally:
        alarms = alarms / self.problem.factors[0] + self._pinned[0]
        hits = hits / self.problem.factors[1] + self._pinned[1]
        return hits >= (self.floor - 1e-12) * (hits + alarms)

    def _worth(self, rules: Sequence[Candidate], terms: Terms) -> float:
        return float(self._counts(rules)[1] - terms.price * sum(rule.size for rule in rules))

    def _topped_up(
        self, rules: tuple[Candidate, ...], terms: Terms, workers: Workers
    ) -> tuple[Candidate, ...]:
        """Spend the precision that is to spare: add, drop, swap or edit a rule while that pays."""
        while True:
            changes = [
                changed
                for position in range(len(rules) + 1)
                for changed in self._changes(rules, position, terms)
                if self.meets_floor(changed) and sum(rule.size for rule in changed) <= terms.budget
            ]
            best = max(changes, key=lambda changed: self._worth(changed, terms), default=rules)
            if self._worth(best, terms) <= self._worth(rules, terms) + 1e-9:
                return rules
            rules = best
            if workers.expired:
                self.cut_short = True
                return rules

    def _changes(
        self, rules: tuple[Candidate, ...], position: int, terms: Terms
    ) -> Iterator[tuple[Candidate, ...]]:
        problem, clause_set, case_bits = (
            self.problem,
            self.problem.clause_set,
            self.problem.case_bits,
        )
        before, after = rules[:position], rules[position + 1 :]
        others = (*before, *after)
        yield others
        free, held = case_bits.class_bits & ~self._union(others), self._counts(others)[:, None]
        terms = replace(terms, budget=terms.budget - sum(rule.size for rule in others))
        for number in self._best(self._counter.count(free) + held, self._sizes, terms):
            yield (*before, self.rules[number], *after)
        if position == len(rules):
            return
        parts = rules[position].parts
        for base in (parts, *(parts[:n] + parts[n + 1 :] for n in range(len(parts)))):
            counts = clause_set.count(free & case_bits.all_of(base)) + held
            forms = [base] + [
                simplified(clause_set, (*base, clause_set.clauses[number]))
                for number in self._best(counts, clause_set.sizes + sum(map(size, base)), terms)
            ]
            for rule in allowed(problem, [candidate(problem, form, 1) for form in forms]):
                yield (*before, rule, *after)

    def _best(self, counts: Tally, sizes: Tally, terms: Terms) -> list[int]:
        """The column worth most among those that fit, if any does."""
        fitting = np.flatnonzero(self._precise(counts[0], counts[1]) & (sizes <= terms.budget))
        worth = counts[1, fitting] - terms.price * sizes[fitting]
        return [int(fitting[worth.argmax()])] if len(fitting) else []
