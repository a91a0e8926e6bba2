"""Covering a class with candidates: by size as srg0 does, or by what each adds as srg1 does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Mask
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.bits.case_bits import CaseBits

_WORDS_AT_ONCE = 1 << 18
_RULES_AFTER_DEADLINE = 50


@dataclass(frozen=True, eq=False)
class Offer:
    """Candidates, and the cases that they should and should not match."""

    rules: Sequence[Rule]
    bits: Bits  # one row a rule
    wanted: Bits
    sizes: Tally
    word_weights: Tally
    rows: "Offer | None" = None  # for `--min-cases`: the same rules, and as wanted the rows left

    def weigh(self, cases: Bits) -> Tally:
        """The weight of these cases that each rule matches."""
        words, total = np.flatnonzero(cases), np.zeros(len(self.rules), dtype=np.int64)
        step = max(1, _WORDS_AT_ONCE // max(1, len(words)))
        for start in range(0, len(total), step):
            shared = self.bits[start : start + step, words] & cases[words]
            total[start : start + step] = np.bitwise_count(shared) @ self.word_weights[words]
        return total

    def gains(self, cases: Bits) -> Tally:
        return self.weigh(cases & self.wanted) - self.weigh(cases & ~self.wanted)

    def only(self, chosen: Mask) -> "Offer":
        if chosen.all():
            return self
        rules = [rule for rule, wanted in zip(self.rules, chosen, strict=True) if wanted]
        rows = self.rows and self.rows.only(chosen)
        return replace(
            self, rules=rules, bits=self.bits[chosen], sizes=self.sizes[chosen], rows=rows
        )


def offer_of(case_bits: CaseBits, rules: Sequence[Rule], wanted: Bits) -> Offer:
    bits = np.empty((len(rules), case_bits.layout.words), dtype=np.uint64)
    for row, rule in enumerate(rules):
        bits[row] = case_bits.bits(rule.when)
    sizes = np.array([rule.clauses for rule in rules], dtype=np.int64)
    return Offer(rules, bits, wanted, sizes, case_bits.layout.word_weights)


class Cover:
    """The rules taken so far from one offer, and what each of the others would add."""

    def __init__(self, offer: Offer, undecided: Bits, by_size: bool, least_rows: int) -> None:
        self.offer, self.undecided, self.by_size = offer, undecided, by_size
        self.right, wrong = offer.weigh(offer.wanted), offer.weigh(~offer.wanted)
        self.covered = self.right + wrong
        # Ties go to the more precise rule, then the larger, then the shorter.
        self.order = np.lexsort((offer.sizes, -self.covered, wrong / np.maximum(1, self.covered)))
        self.least_rows = least_rows
        self.taken: list[int] = []
        self.left, self.gains = undecided, offer.gains(undecided)

    def best(self, room: float) -> tuple[int, int] | None:
        """The merit and the number of the next rule, among those of at most `room` clauses."""
        fitting = (self.gains > 0) & (self.offer.sizes <= room)
        if (rows := self.offer.rows) is not None:
            left = rows.wanted & ~np.bitwise_or.reduce(rows.bits[self.taken])
            fitting &= rows.weigh(left) >= self.least_rows
        useful = self.order[fitting[self.order]]
        if not len(useful):
            return None
        merits = (self.covered if self.by_size else self.gains)[useful]
        return int(merits.max()), int(useful[merits.argmax()])

    def take(self, number: int) -> None:
        self.taken.append(number)
        self.gains -= self.offer.gains(self.left & self.offer.bits[number])
        self.left = self.left & ~self.offer.bits[number]

    def drop_redundant(self) -> bool:
        """Drop, smallest first, each rule whose wanted cases the others match. True if any went."""
        order = sorted(self.taken, key=lambda n: (self.covered[n], -self.offer.sizes[n]))
        own = self.offer.bits[order] & self.offer.wanted & self.undecided
        later = np.bitwise_or.accumulate(np.vstack([np.zeros_like(self.left), own[::-1]]))[::-1]
        earlier = np.zeros_like(self.left)
        for position, number in enumerate(order):
            if (own[position] & ~earlier & ~later[position + 1]).any():
                earlier |= own[position]
            else:
                self.taken.remove(number)
        if len(self.taken) == len(order):
            return False
        self.left = self.undecided & ~np.bitwise_or.reduce(self.offer.bits[self.taken])
        self.gains = self.offer.gains(self.left)
        return True

    @property
    def clauses(self) -> int:
        return int(self.offer.sizes[self.taken].sum())


def cover(
    offers: Sequence[Offer],
    undecided: Bits,
    by_size: bool,
    budget: float,
    workers: Workers,
    most_rules: float = np.inf,
    least_rows: int = 0,
) -> tuple[list[Rule], bool]:
    """Rules from each offer, and whether time ran out. The offers compete only for the limits."""
    covers = [Cover(offer, undecided, by_size, least_rows) for offer in offers]
    finished = _fill(covers, np.inf, np.inf, workers)
    if sum(each.clauses for each in covers) > budget or _taken(covers) > most_rules:
        covers = [Cover(offer, undecided, by_size, least_rows) for offer in offers]
        finished = _fill(covers, budget, most_rules, workers)
    return [each.offer.rules[number] for each in covers for number in each.taken], not finished


def _taken(covers: Sequence[Cover]) -> int:
    return sum(len(each.taken) for each in covers)


def _fill(covers: Sequence[Cover], budget: float, most_rules: float, workers: Workers) -> bool:
    while True:
        room = budget - sum(each.clauses for each in covers)
        bests = {each: each.best(room) for each in covers}
        while _taken(covers) < most_rules and (choices := {c: b for c, b in bests.items() if b}):
            winner = max(choices, key=lambda each: choices[each][0])
            winner.take(choices[winner][1])
            room -= winner.offer.sizes[choices[winner][1]]
            for each, (_, number) in choices.items():
                if each is winner or each.offer.sizes[number] > room:
                    bests[each] = each.best(room)
            # A search that used up the time limit still deserves the first rules, which are cheap.
            if workers.expired and len(winner.taken) >= _RULES_AFTER_DEADLINE:
                return False
        dropped = [each.drop_redundant() for each in covers if not each.by_size]
        if not any(dropped) or budget == most_rules == np.inf:
            return True
