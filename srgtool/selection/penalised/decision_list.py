"""An ordered list of rules over bitsets, and what it costs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from srgtool.training import list_tuning as tuned
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.problem import Candidate, SearchProblem


class RuleTest(Protocol):
    def admits(self, current: "DecisionList", start: int, stop: int, rule: Candidate) -> bool: ...

    def sifted(self, current: "DecisionList", terms: "Terms") -> "DecisionList": ...


@dataclass(frozen=True)
class Terms:
    price: float  # of a clause, in the weight of errors
    budget: float  # most clauses
    chance: RuleTest | None = None  # what a rule must pass, beside paying its price
    opening: float = 0  # the least price of a rule's first clause

    @property
    def toll(self) -> float:
        """What a rule costs beside the price of its clauses."""
        return max(0, self.opening - self.price)

    def admits(self, current: "DecisionList", start: int, stop: int, rule: Candidate) -> bool:
        """Whether `rule` may stand in place of the rules from `start` up to `stop`."""
        return self.chance is None or self.chance.admits(current, start, stop, rule)

    def sifted(self, current: "DecisionList") -> "DecisionList":
        return current if self.chance is None else self.chance.sifted(current, self)


class DecisionList:
    """Position `len(rules)` stands for the default."""

    def __init__(self, problem: SearchProblem, rules: Iterable[Candidate], default: int) -> None:
        self.problem, self.rules, self.default = problem, tuple(rules), default
        self.size = sum([rule.size for rule in self.rules])
        case_bits = problem.case_bits
        self.labels = [*[rule.label for rule in self.rules], default]
        self.matched = np.array([*[rule.bits for rule in self.rules], case_bits.layout.everything])
        # The cases that the list would get right if it began at each position.
        self.right_from = self.matched & case_bits.class_bits[self.labels]
        # Each pass doubles the number of rules that every position has looked through.
        unmatched, step = ~self.matched, 1
        while step < len(self.labels):
            self.right_from[:-step] |= self.right_from[step:] & unmatched[:-step]
            unmatched[:-step] = unmatched[:-step] & unmatched[step:]
            step *= 2
        self.errors = int(case_bits.weigh(case_bits.layout.everything ^ self.right_from[0]))

    @cached_property
    def reaching(self) -> Bits:
        """The cases that no rule before each position matches."""
        reaching = np.empty_like(self.matched)
        reaching[0] = self.matched[-1]
        np.invert(self.matched[:-1], out=reaching[1:])
        return np.bitwise_and.accumulate(reaching, out=reaching)

    @cached_property
    def decided(self) -> Bits:
        return self.reaching & self.matched

    @cached_property
    def savings(self) -> Tally:
        """How many more errors there would be without each rule."""
        decided, weigh = self.decided[:-1], self.problem.case_bits.weigh
        return weigh(decided & self.right_from[:-1]) - weigh(decided & self.right_from[1:])

    @cached_property
    def unexplained(self) -> float:
        """The list's errors over those of always guessing the heaviest class. Never 0."""
        case_bits = self.problem.case_bits
        totals = case_bits.weigh(case_bits.class_bits)
        piece = self.problem.piece
        return float((self.errors + piece) / (totals.sum() - totals.max() + piece))

    @cached_property
    def too_small(self) -> int | None:
        """The position of the rule that decides the fewest rows, if they are under the floor."""
        if not self.rules or not self.problem.limits.cases:
            return None
        rows = self.problem.rows_in(self.decided[:-1])
        return int(rows.argmin()) if rows.min() < self.problem.limits.cases else None

    def given_others(self, position: int, label: int) -> Bits:
        """The cases that would not get `label` if the list began at `position`."""
        matched, own = self.matched[position:], np.equal(self.labels[position:], label)
        taken = np.bitwise_or.accumulate(matched)
        taken[1:] ^= taken[:-1].copy()
        return np.bitwise_or.reduce(taken[~own])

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
        total = round(self.errors + terms.price * self.size + terms.toll * len(self.rules), 6)
        return total, len(self.rules), len(set(self.labels[:-1]))

    def spliced(self, start: int, stop: int, *rules: Candidate) -> "DecisionList":
        """With `rules` in place of those from `start` up to `stop`."""
        return self.holding((*self.rules[:start], *rules, *self.rules[stop:]))

    def holding(self, rules: Iterable[Candidate]) -> "DecisionList":
        return DecisionList(self.problem, rules, self.default)

    def changed(self, position: int, rule: Candidate, terms: Terms) -> "DecisionList":
        """With `rule` in place of the one at `position`, if that is cheaper and allowed."""
        trial = self.spliced(position, position + 1, rule)
        fits = trial.size <= max(terms.budget, self.size) and trial.too_small is None
        return trial if fits and trial.cost(terms) < self.cost(terms) else self

    def pruned(self, terms: Terms) -> "DecisionList":
        """Without the rules that do not pay for their clauses, or that the limits cannot hold."""
        current, most = self, self.problem.limits.rules
        while current.rules:
            sizes = np.array([rule.size for rule in current.rules])
            yields = (current.savings - terms.toll) / sizes
            if yields.min() <= terms.price or current.size > terms.budget:
                worst = int(yields.argmin())
            elif current.too_small is not None:
                worst = current.too_small
            elif most is not None and len(current.rules) > most:
                worst = int(np.argmin(current.savings - terms.price * sizes))
            else:
                break
            current = current.spliced(worst, worst + 1)
        return current


def opening_price(problem: SearchProblem) -> float:
    """The least price of a rule's first clause.

    In a clean table clauses are cheap, and a string of rules for a row or two each would beat a
    few plain ones. Many classes need many small rules, so there it is scaled down.
    """
    return tuned.OPENING_PRICE * problem.piece * 2 / max(2, problem.case_bits.layout.classes - 1)


def noise_price(current: DecisionList) -> float:
    """A share of the standard deviation of the list's errors: for plain rows, of √errors.

    With more than two classes it is scaled down, because one clause can only fix confusion
    between two of them.
    """
    problem = current.problem
    wrong = problem.case_bits.layout.count(current.matched[-1] ^ current.right_from[0])
    variances = wrong * problem.grains * problem.repeats
    total = math.fsum(variances)
    noise = math.sqrt(total and min(total, 2 * math.fsum(variances**2) / total))
    price = max(tuned.LEAST_PRICE * problem.piece, tuned.NOISE_SHARE * noise)
    if total and current.unexplained >= tuned.NOISY:
        price = max(
            price, min(tuned.NOISY_SHARE * noise, tuned.NOISY_PRICE * total / current.errors)
        )
        grains = problem.grains[problem.grains > 0]
        price *= min(tuned.MOST_UNEVEN, float(grains.max() / grains.min()) ** tuned.UNEVEN_POWER)
    return price
