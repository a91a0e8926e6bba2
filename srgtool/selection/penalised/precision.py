"""The most recall of one class at a floor on the precision of the whole set."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from srgtool.rules.conditions import size
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Mask
from srgtool.selection.penalised.chance import Chance
from srgtool.selection.penalised.decision_list import DecisionList, Terms, noise_price
from srgtool.selection.penalised.local_search import ListSearch
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.cuts import Floats
from srgtool.training.limits import reaches
from srgtool.training.problem import Candidate, SearchProblem, allowed, candidate, simplified

_SCALE = 64
_HALVINGS = 5
_OFFERS = 4


class RecallSearch:
    """Lowers missed cases + price × clauses, among the sets that are precise enough."""

    def __init__(
        self, problem: SearchProblem, rules: Sequence[Candidate], floor: float, pinned: Floats
    ) -> None:
        """`pinned` is the plain weight of the pinned rules' false alarms, and of their hits."""
        self.problem, self.rules, self.floor = problem, rules, floor
        self._pinned = pinned * problem.plain_scale
        bits = np.array([rule.bits for rule in rules], dtype=np.uint64)
        case_bits, clause_set = problem.case_bits, problem.clause_set
        self._plain = plain = case_bits.plain
        self._plain_counter = case_bits.counter(bits.reshape(-1, plain.words)).weighted(
            plain.word_weights
        )
        self._plain_clauses = replace(
            clause_set, counter=clause_set.counter.weighted(plain.word_weights)
        )
        own = case_bits.class_bits[1]
        self._hit_weight = int(case_bits.weigh(own)) / max(1, int(plain.weigh(own)))
        self._sizes = np.array([rule.size for rule in rules], dtype=np.int64)
        self.cut_short = False

    def best(
        self, price: float | None, budget: float, chance: Chance | None, workers: Workers
    ) -> tuple[DecisionList, Terms]:
        """If no set makes up for the pinned rules, the new rules meet the floor by themselves."""
        starts = [DecisionList(self.problem, (), 0), *self._sweep(price, budget, chance, workers)]
        if not any(self.meets_floor(start.rules) for start in starts):
            alone = RecallSearch(self.problem, self.rules, self.floor, np.zeros(2))
            result = alone.best(price, budget, chance, workers)
            self.cut_short |= alone.cut_short
            return result
        if price is None:
            price = min(map(noise_price, starts))
        terms = Terms(price, budget, chance)
        starts = [start for start in starts if self.meets_floor(start.rules)]
        starts.sort(key=lambda start: -self._worth(start.rules, terms))
        found = [self._topped_up(start.rules, terms, workers) for start in starts[:3]]
        return starts[0].holding(max(found, key=lambda rules: self._worth(rules, terms))), terms

    def _sweep(
        self, price: float | None, budget: float, chance: Chance | None, workers: Workers
    ) -> Iterator[DecisionList]:
        """Ordinary selections, bisecting on what a false alarm costs against a missed case."""
        low, high = 0, _SCALE
        for _ in range(_HALVINGS):
            cost = (low + high) // 2
            problem = self.problem.reweighted(np.array([cost, _SCALE - cost]))
            search = ListSearch(problem, self.rules, True, workers)
            found, _ = search.best([0], price and price * (_SCALE - cost), budget, chance)
            yield DecisionList(self.problem, found.rules, 0)
            low, high = (low, cost) if self.meets_floor(found.rules) else (cost, high)
            if search.cut_short:
                self.cut_short = True
                return

    def _union(self, rules: Sequence[Candidate]) -> Bits:
        return np.bitwise_or.reduce(
            [np.zeros_like(self.problem.case_bits.class_bits[0]), *(r.bits for r in rules)]
        )

    def meets_floor(self, rules: Sequence[Candidate]) -> bool:
        return bool(self._precise(self._plain.count(self._union(rules))))

    def _precise(self, counts: Tally) -> Mask:
        """Given the plain weight of false alarms, and then of hits."""
        alarms, hits = counts[0] + self._pinned[0], counts[1] + self._pinned[1]
        return reaches(hits, hits + alarms, self.floor)

    def _worth(self, rules: Sequence[Candidate], terms: Terms) -> float:
        hits = self.problem.case_bits.layout.count(self._union(rules))[1]
        return float(hits - terms.price * sum(rule.size for rule in rules))

    def _sound(self, rules: Sequence[Candidate], terms: Terms) -> bool:
        """Whether the set is within every limit, and each of its rules beats chance."""
        found, most = DecisionList(self.problem, rules, 0), self.problem.limits.rules
        return (
            self.meets_floor(rules)
            and found.size <= terms.budget
            and (most is None or len(rules) <= most)
            and found.too_small is None
            and all(terms.admits(found, n, n + 1, rule) for n, rule in enumerate(rules))
        )

    def _topped_up(
        self, rules: tuple[Candidate, ...], terms: Terms, workers: Workers
    ) -> tuple[Candidate, ...]:
        """Spend the precision that is to spare: add, drop, swap or edit a rule while that pays."""
        while True:
            changes = [
                (worth, changed)
                for position in range(len(rules) + 1)
                for changed in self._changes(rules, position, terms)
                if (worth := self._worth(changed, terms)) > self._worth(rules, terms) + 1e-9
            ]
            changes.sort(key=lambda change: -change[0])
            best = next((changed for _, changed in changes if self._sound(changed, terms)), None)
            if best is None:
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
        taken = self._union(others)
        free, held = case_bits.class_bits & ~taken, self._plain.count(taken)[:, None]
        terms = replace(terms, budget=terms.budget - sum(rule.size for rule in others))
        for number in self._best(self._plain_counter.count(free), held, self._sizes, terms):
            yield (*before, self.rules[number], *after)
        if position == len(rules):
            return
        parts = rules[position].parts
        for base in (parts, *(parts[:n] + parts[n + 1 :] for n in range(len(parts)))):
            counts = self._plain_clauses.count(free & case_bits.all_of(base))
            sizes = clause_set.sizes + sum(map(size, base))
            forms = [base] + [
                simplified(clause_set, (*base, clause_set.clauses[number]))
                for number in self._best(counts, held, sizes, terms)
            ]
            for rule in allowed(problem, [candidate(problem, form, 1) for form in forms]):
                yield (*before, rule, *after)

    def _best(self, counts: Tally, held: Tally, sizes: Tally, terms: Terms) -> list[int]:
        """The few columns worth most among those that fit, since the very best may be chance."""
        fitting = np.flatnonzero(self._precise(counts + held) & (sizes <= terms.budget))
        worth = counts[1, fitting] * self._hit_weight - terms.price * sizes[fitting]
        return fitting[np.argsort(-worth, kind="stable")[:_OFFERS]].tolist()
