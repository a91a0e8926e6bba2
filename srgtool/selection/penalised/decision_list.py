"""An ordered list of rules over bitsets, and what it costs."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.candidates import Candidate
from srgtool.training.problem import SearchProblem


@dataclass(frozen=True)
class Terms:
    price: float  # of a clause, in the weight of errors
    budget: float  # most clauses


class DecisionList:
    """Position `len(rules)` stands for the default."""

    def __init__(self, problem: SearchProblem, rules: Iterable[Candidate], default: int) -> None:
        self.problem, self.rules, self.default = problem, tuple(rules), default
        self.size = sum(rule.size for rule in self.rules)
        case_bits, count = problem.case_bits, len(self.rules)
        self.labels = [*(rule.label for rule in self.rules), default]
        self.matched = np.array([*(rule.bits for rule in self.rules), case_bits.layout.everything])
        # The cases that the list would get right if it began at each position.
        self.right_from = self.matched & case_bits.class_bits[self.labels]
        unmatched = ~self.matched
        for position in reversed(range(count)):
            self.right_from[position] |= self.right_from[position + 1] & unmatched[position]
        self.errors = int(case_bits.weigh(case_bits.layout.everything ^ self.right_from[0]))

    @cached_property
    def reaching(self) -> Bits:
        """The cases that no rule before each position matches."""
        reaching = np.empty_like(self.matched)
        reaching[0] = self.matched[-1]
        np.invert(self.matched[:-1], out=reaching[1:])
        for position in range(len(self.rules)):
            reaching[position + 1] &= reaching[position]
        return reaching

    @cached_property
    def decided(self) -> Bits:
        return self.reaching & self.matched

    @cached_property
    def savings(self) -> Tally:
        """How many more errors there would be without each rule."""
        decided, weigh = self.decided[:-1], self.problem.case_bits.weigh
        return weigh(decided & self.right_from[:-1]) - weigh(decided & self.right_from[1:])

    def stakes(self, position: int) -> tuple[Bits, Bits]:
        """The cases that the rule at `position` puts right if it matches them, and puts wrong."""
        own, later = (
            self.problem.case_bits.class_bits[self.labels[position]],
            self.right_from[position + 1],
        )
        reaching = self.reaching[position]
        return reaching & own & ~later, reaching & later & ~own

    def cost(self, terms: Terms) -> tuple[float, int, int]:
        """Lower is better. Of lists that cost alike, the one with fewer rules and classes wins."""
        total = round(self.errors + terms.price * self.size, 6)
        return total, len(self.rules), len(set(self.labels[:-1]))

    def spliced(self, start: int, stop: int, *rules: Candidate) -> "DecisionList":
        """With `rules` in place of those from `start` up to `stop`."""
        return self.holding((*self.rules[:start], *rules, *self.rules[stop:]))

    def holding(self, rules: Iterable[Candidate]) -> "DecisionList":
        return DecisionList(self.problem, rules, self.default)

    def pruned(self, terms: Terms) -> "DecisionList":
        """Without the rules that do not pay for their clauses, or that the budget cannot hold."""
        current = self
        while current.rules:
            yields = current.savings / [rule.size for rule in current.rules]
            worst = int(np.argmin(yields))
            if yields[worst] > terms.price and current.size <= terms.budget:
                break
            current = current.spliced(worst, worst + 1)
        return current
