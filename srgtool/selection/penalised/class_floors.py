"""Sets of rules that flag one class: at a floor on their precision or recall, or for dear misses.

Each begins with ordinary selections, at several costs of a missed case against a false alarm.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgtool.rules.conditions import size
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Mask
from srgtool.selection.penalised.chance import Chance
from srgtool.selection.penalised.decision_list import DecisionList, Terms, noise_price
from srgtool.selection.penalised.local_search import ListSearch
from srgtool.training import list_tuning as tuned
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.cuts import Floats
from srgtool.training.limits import reaches
from srgtool.training.problem import Candidate, SearchProblem, allowed, candidate, simplified

_SCALE = 64
_HALVINGS = 5
_OFFERS = 4

Rules = tuple[Candidate, ...]


@dataclass
class Sweep:
    """Ordinary selections from the same candidates."""

    problem: SearchProblem
    rules: Sequence[Candidate]
    price: float | None
    budget: float
    chance: Chance | None
    workers: Workers
    cut_short: bool = False

    def at(self, alarm: int, miss: int) -> tuple[DecisionList, float]:
        """The list for these costs of each error, and a clause's price in the same terms."""
        problem = self.problem.reweighted(np.array([alarm, miss]))
        search = ListSearch(problem, self.rules, True, self.workers)
        found, terms = search.best([0], self.price and self.price * miss, self.budget, self.chance)
        self.cut_short |= search.cut_short
        return DecisionList(self.problem, found.rules, 0), terms.price


def for_dear_misses(sweep: Sweep, dearer: float) -> tuple[DecisionList, Terms]:
    """The cheapest list, where a miss costs `dearer` times as much as the problem's weights say.

    A search at such weights would be steered by a few rows. These lists and their price do not
    depend on `dearer`, and each finds more than the last, so a dearer miss never lowers recall.
    """
    first, price = sweep.at(1, 1)
    lists, count = [first], sweep.problem.case_bits.layout.count

    def errors(found: DecisionList) -> Tally:
        return count(found.matched[-1] ^ found.right_from[0])

    for step in range(1, 1 + min(tuned.DOUBLINGS, math.ceil(math.log2(dearer)))):
        found, _ = sweep.at(1, 2**step)
        lists += [found] * bool(errors(found)[1] < errors(lists[-1])[1])
    best = min(lists, key=lambda found: errors(found) @ [1, dearer] + price * found.size)
    return best, Terms(price, sweep.budget, sweep.chance)


class FloorSearch(ABC):
    """Counts here are the plain weight of false alarms, and then of hits."""

    def __init__(self, sweep: Sweep, floor: float, pinned: Floats) -> None:
        """`pinned` is the counts of the rules to keep."""
        self.sweep, self.problem, self.floor = sweep, sweep.problem, floor
        self._pinned = pinned * self.problem.plain_scale
        case_bits, clause_set = self.problem.case_bits, self.problem.clause_set
        self._plain = plain = case_bits.plain
        bits = np.array([rule.bits for rule in sweep.rules], dtype=np.uint64)
        counter = case_bits.counter(bits.reshape(-1, plain.words))
        self._plain_counter = counter.weighted(plain.word_weights)
        counter = clause_set.counter.weighted(plain.word_weights)
        self._plain_clauses = replace(clause_set, counter=counter)
        totals = plain.weigh(case_bits.class_bits)
        self._class_weights = case_bits.weigh(case_bits.class_bits) / np.maximum(1, totals)
        self._sizes = np.array([rule.size for rule in sweep.rules], dtype=np.int64)

    @abstractmethod
    def best(self) -> tuple[DecisionList, Terms]: ...

    @abstractmethod
    def _fits(self, counts: Tally) -> Mask:
        """Whether a set with these counts may be taken."""

    @abstractmethod
    def _value(self, counts: Tally) -> Floats:
        """What it is worth, before the price of its clauses."""

    def _union(self, rules: Rules) -> Bits:
        nothing = np.zeros_like(self._plain.everything)
        return np.bitwise_or.reduce([nothing, *(rule.bits for rule in rules)])

    def _counts(self, rules: Rules) -> Tally:
        return self._plain.count(self._union(rules))

    def _worth(self, rules: Rules, terms: Terms) -> float:
        clauses = sum(rule.size for rule in rules)
        return float(self._value(self._counts(rules)) - terms.price * clauses)

    def _sound(self, rules: Rules, terms: Terms) -> bool:
        """Whether the set is within every limit, and each of its rules beats chance."""
        found, most = DecisionList(self.problem, rules, 0), self.problem.limits.rules
        return (
            bool(self._fits(self._counts(rules)))
            and found.size <= terms.budget
            and (most is None or len(rules) <= most)
            and found.too_small is None
            and all(terms.admits(found, n, n + 1, rule) for n, rule in enumerate(rules))
        )

    def _topped_up(self, rules: Rules, terms: Terms) -> Rules:
        """Add, drop, swap or edit a rule while that pays."""
        while True:
            least = self._worth(rules, terms) + 1e-9
            changes = [
                (worth, changed)
                for position in range(len(rules) + 1)
                for changed in self._changes(rules, position, terms)
                if (worth := self._worth(changed, terms)) > least
            ]
            changes.sort(key=lambda change: -change[0])
            best = next((changed for _, changed in changes if self._sound(changed, terms)), None)
            if best is None:
                return rules
            rules = best
            if self.sweep.workers.expired:
                self.sweep.cut_short = True
                return rules

    def _changes(self, rules: Rules, position: int, terms: Terms) -> Iterator[Rules]:
        problem, clause_set = self.problem, self.problem.clause_set
        before, after = rules[:position], rules[position + 1 :]
        others = (*before, *after)
        yield others
        taken = self._union(others)
        free, held = problem.case_bits.class_bits & ~taken, self._plain.count(taken)[:, None]
        terms = replace(terms, budget=terms.budget - sum(rule.size for rule in others))
        for number in self._best(self._plain_counter.count(free) + held, self._sizes, terms):
            yield (*before, self.sweep.rules[number], *after)
        parts = rules[position].parts if position < len(rules) else ()
        for base in (parts, *(parts[:n] + parts[n + 1 :] for n in range(len(parts)))):
            counts = self._plain_clauses.count(free & problem.case_bits.all_of(base))
            sizes = clause_set.sizes + sum(map(size, base))
            forms = [base] + [
                simplified(clause_set, (*base, clause_set.clauses[number]))
                for number in self._best(counts + held, sizes, terms)
            ]
            for rule in allowed(problem, [candidate(problem, form, 1) for form in forms]):
                yield (*before, rule, *after)

    def _best(self, counts: Tally, sizes: Tally, terms: Terms) -> list[int]:
        """The few columns worth most among those that fit, since the very best may be chance."""
        fitting = np.flatnonzero(self._fits(counts) & (sizes <= terms.budget))
        worth = self._value(counts[:, fitting]) - terms.price * sizes[fitting]
        return fitting[np.argsort(-worth, kind="stable")[:_OFFERS]].tolist()


class PrecisionFloor(FloorSearch):
    """Lowers missed cases + price × clauses, among the sets that are precise enough."""

    def best(self) -> tuple[DecisionList, Terms]:
        """If no set makes up for the pinned rules, the new rules meet the floor by themselves."""
        sweep, starts = self.sweep, [DecisionList(self.problem, (), 0), *self._bisected()]
        if not any(self.meets_floor(start.rules) for start in starts):
            return PrecisionFloor(sweep, self.floor, np.zeros(2)).best()
        price = min(map(noise_price, starts)) if sweep.price is None else sweep.price
        terms = Terms(price, sweep.budget, sweep.chance)
        starts = [start for start in starts if self.meets_floor(start.rules)]
        starts.sort(key=lambda start: -self._worth(start.rules, terms))
        found = [self._topped_up(start.rules, terms) for start in starts[:3]]
        return starts[0].holding(max(found, key=lambda rules: self._worth(rules, terms))), terms

    def meets_floor(self, rules: Rules) -> bool:
        return bool(self._fits(self._counts(rules)))

    def _bisected(self) -> Iterator[DecisionList]:
        low, high = 0, _SCALE
        for _ in range(_HALVINGS):
            cost = (low + high) // 2
            found, _ = self.sweep.at(cost, _SCALE - cost)
            yield found
            low, high = (low, cost) if self.meets_floor(found.rules) else (cost, high)
            if self.sweep.cut_short:
                return

    def _fits(self, counts: Tally) -> Mask:
        alarms, hits = counts[0] + self._pinned[0], counts[1] + self._pinned[1]
        return reaches(hits, hits + alarms, self.floor)

    def _value(self, counts: Tally) -> Floats:
        return counts[1] * self._class_weights[1]


class RecallFloor(FloorSearch):
    """Lowers false alarms + price × clauses, among the sets that find enough of the class.

    A set that falls short pays a fine for each hit that it lacks, which rises until it lacks none.
    """

    _fine = math.inf

    def best(self) -> tuple[DecisionList, Terms]:
        """The terms have no test against chance if only rules that fail it reach the floor."""
        sweep, starts = self.sweep, list(self._bisected())
        terms = Terms(min(price for _, price in starts), sweep.budget, sweep.chance)
        # The last of them lie nearest to the floor.
        nearest = dict.fromkeys([*(start.rules for start, _ in starts[-3:]), ()])
        for chance in dict.fromkeys((sweep.chance, None)):
            terms = replace(terms, chance=chance)
            found = [self._raised(rules, terms) for rules in nearest]
            best = max(found, key=lambda rules: (-self._lack(rules), self._worth(rules, terms)))
            if not self._lack(best):
                break
        return DecisionList(self.problem, best, 0), terms

    def _bisected(self) -> Iterator[tuple[DecisionList, float]]:
        low, high = 0, _SCALE
        for _ in range(_HALVINGS - 1):
            cost = (low + high) // 2
            found, price = self.sweep.at(cost, _SCALE - cost)
            yield found, price / cost
            low, high = (low, cost) if self._lack(found.rules) else (cost, high)
            if self.sweep.cut_short:
                return

    def _raised(self, rules: Rules, terms: Terms) -> Rules:
        for step in range(tuned.FINES):
            self._fine = self._class_weights[1] * 2.0**step
            if self._lack(rules):
                rules = self._topped_up(rules, terms)
        # Spend the recall that is to spare, and none that is not.
        self._fine = self._class_weights[1] * 2.0**40
        return self._topped_up(rules, terms)

    def _lack(self, rules: Rules) -> float:
        return float(self._lacking(self._counts(rules)))

    def _lacking(self, counts: Tally) -> Floats:
        whole = self.problem.class_totals[1] * self.problem.plain_scale
        hits = counts[1] + self._pinned[1]
        return np.where(reaches(hits, whole, self.floor), 0, self.floor * whole - hits)

    def _fits(self, counts: Tally) -> Mask:
        return counts[1] >= 0

    def _value(self, counts: Tally) -> Floats:
        return -counts[0] * self._class_weights[0] - self._fine * self._lacking(counts)
