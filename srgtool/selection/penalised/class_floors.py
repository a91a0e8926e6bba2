"""Sets of rules that flag one class: at a floor on their precision or recall, or for dear misses.

Each begins with ordinary selections, at several costs of a missed case against a false alarm.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgtool.errors import FloorError
from srgtool.notes import warn
from srgtool.rules.conditions import size
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.search.pool import Pool
from srgtool.selection.penalised.chance import Chance
from srgtool.selection.penalised.decision_list import DecisionList, Terms, noise_price
from srgtool.selection.penalised.local_search import ListSearch, Outcome
from srgtool.training import list_tuning as tuned
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.cuts import Floats
from srgtool.training.limits import reaches
from srgtool.training.problem import Candidate, SearchProblem, allowed, candidate, simplified
from srgtool.training.rows.exact_counts import exact_for
from srgtool.training.rows.weights import case_weights, true_weights

_SCALE = 64
_HALVINGS = 5
_OFFERS = 4
_FLOOR_RAISES = 3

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


def flagging(
    sweep: Sweep, pool: Pool, dearer: float, written: Callable[[DecisionList], list[Rule]]
) -> Outcome:
    """If the set falls short of its floor on the whole table, the search aims that much higher."""
    mined, kept = pool.options, pool.options.kept.rules
    if not mined.min_precision and mined.min_recall is None:
        found, terms = _for_dear_misses(sweep, dearer)
        return Outcome(found, written(found), terms, sweep.cut_short)
    floor = aim = min(mined.min_precision, default=mined.min_recall or 0)
    kind = PrecisionFloor if mined.min_precision else RecallFloor

    def shortfall(chosen: Sequence[Rule]) -> float:
        alarms, hits, whole = _flagged((*kept, *chosen), pool)
        whole = hits + alarms if mined.min_precision else whole
        return 0 if reaches(hits, whole, floor) else floor - hits / whole

    for attempt in range(1, _FLOOR_RAISES + 1):
        search = kind(sweep, aim, _flagged(kept, pool, exact=False)[:2])
        found, terms = search.best()
        chosen = written(found)
        if not shortfall(chosen) or not search.meets_floor(found.rules):
            break
        aim = min(1, aim + 2**attempt * shortfall(chosen))
    while mined.min_precision and chosen and shortfall(chosen) and search.meets_floor(found.rules):
        chosen = min((chosen[:n] + chosen[n + 1 :] for n in range(len(chosen))), key=shortfall)
    if mined.min_precision and shortfall(chosen):
        warn(
            "With the rules to keep, the set's precision stays under --min-precision.\n"
            "Only the other rules meet it. Lower it, or keep fewer rules."
        )
    if mined.min_recall:
        _, hits, whole = _flagged((*kept, *chosen), pool)
        if not reaches(hits, whole, mined.min_recall):
            best = math.floor(hits / whole * 1000) / 10
            raise FloorError(
                f"No set of rules meets --min-recall. The best recall found is {best}%.",
                f"Lower it, or ease {'--min-precision' if mined.min_precision else 'the limits'}.",
            )
    return Outcome(found, chosen, terms, sweep.cut_short)


def _flagged(rules: Sequence[Rule], pool: Pool, exact: bool = True) -> Floats:
    """The weight to which these rules give `--class` wrongly and rightly, and that of the class.

    `exact` is on every row by its true weight, and otherwise as the search counts.
    """
    label = pool.options.target_class
    training = exact_for(rules, pool.training) if exact else pool.training
    weights = true_weights(training) if exact else case_weights(training)
    given = np.zeros(training.cases.rows, dtype=bool)
    for rule in reversed(rules):
        given[matches(rule.when, training.cases)] = rule.label == label
    own = training.labels == training.classes.index(label or "")
    return np.append(np.bincount(own, weights * given, 2), weights @ own).astype(np.float64)


def _for_dear_misses(sweep: Sweep, dearer: float) -> tuple[DecisionList, Terms]:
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
    def _whole(self, counts: Tally) -> Floats | float:
        """That of which the hits must be a share."""

    @abstractmethod
    def _value(self, counts: Tally) -> Floats:
        """What it is worth, before the price of its clauses."""

    def _lacking(self, counts: Tally) -> Floats:
        hits, whole = counts[1] + self._pinned[1], self._whole(counts)
        return np.where(reaches(hits, whole, self.floor), 0, self.floor * whole - hits)

    def meets_floor(self, rules: Rules) -> bool:
        return not self._lacking(self._counts(rules))

    def _bisected(self, steps: int, cheap_misses: bool) -> Iterator[tuple[DecisionList, float]]:
        """Lists ever nearer the floor, each with its price where a false alarm keeps its weight.

        `cheap_misses`: the floor is easier to meet where a miss costs less.
        """
        low, high = 0, _SCALE
        for _ in range(steps):
            cost = (low + high) // 2
            found, price = self.sweep.at(cost, _SCALE - cost)
            yield found, price / cost
            low, high = (
                (low, cost) if self.meets_floor(found.rules) == cheap_misses else (cost, high)
            )
            if self.sweep.cut_short:
                return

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
            found.size <= terms.budget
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
        worth = self._value(counts) - terms.price * sizes
        fitting = np.flatnonzero((worth > -np.inf) & (sizes <= terms.budget))
        return fitting[np.argsort(-worth[fitting], kind="stable")[:_OFFERS]].tolist()


class PrecisionFloor(FloorSearch):
    """Lowers missed cases + price × clauses, among the sets that are precise enough."""

    def best(self) -> tuple[DecisionList, Terms]:
        """If no set makes up for the pinned rules, the new rules meet the floor by themselves."""
        sweep, starts = self.sweep, [DecisionList(self.problem, (), 0)]
        starts += [found for found, _ in self._bisected(_HALVINGS, True)]
        if not any(self.meets_floor(start.rules) for start in starts):
            return PrecisionFloor(sweep, self.floor, np.zeros(2)).best()
        price = min(map(noise_price, starts)) if sweep.price is None else sweep.price
        terms = Terms(price, sweep.budget, sweep.chance)
        starts = [start for start in starts if self.meets_floor(start.rules)]
        starts.sort(key=lambda start: -self._worth(start.rules, terms))
        found = [self._topped_up(start.rules, terms) for start in starts[:3]]
        return starts[0].holding(max(found, key=lambda rules: self._worth(rules, terms))), terms

    def _whole(self, counts: Tally) -> Floats | float:
        return counts[0] + counts[1] + self._pinned.sum()

    def _value(self, counts: Tally) -> Floats:
        return np.where(self._lacking(counts), -np.inf, counts[1] * self._class_weights[1])


class RecallFloor(FloorSearch):
    """Lowers false alarms + price × clauses, among the sets that find enough of the class.

    A set that falls short pays a fine for each hit that it lacks, which rises until it lacks none.
    """

    _fine = math.inf

    def best(self) -> tuple[DecisionList, Terms]:
        """The terms have no test against chance if only rules that fail it reach the floor."""
        sweep, starts = self.sweep, list(self._bisected(_HALVINGS - 1, False))
        terms = Terms(min(price for _, price in starts), sweep.budget, sweep.chance)
        # The last of them lie nearest to the floor.
        nearest = dict.fromkeys([*(start.rules for start, _ in starts[-3:]), ()])
        for chance in dict.fromkeys((sweep.chance, None)):
            terms = replace(terms, chance=chance)
            found = [self._raised(rules, terms) for rules in nearest]
            best = max(found, key=lambda rules: self._worth(rules, terms))
            if self.meets_floor(best):
                break
        return DecisionList(self.problem, best, 0), terms

    def _raised(self, rules: Rules, terms: Terms) -> Rules:
        for step in range(tuned.FINES):
            self._fine = self._class_weights[1] * 2.0**step
            if not self.meets_floor(rules):
                rules = self._topped_up(rules, terms)
        # Spend the recall that is to spare, and none that is not.
        self._fine = self._class_weights[1] * 2.0**24
        return self._topped_up(rules, terms)

    def _whole(self, counts: Tally) -> Floats | float:
        return float(self.problem.class_totals[1] * self.problem.plain_scale)

    def _value(self, counts: Tally) -> Floats:
        return -counts[0] * self._class_weights[0] - self._fine * self._lacking(counts)
