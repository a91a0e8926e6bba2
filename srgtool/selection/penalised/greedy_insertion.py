"""Greedy insertion: the candidate, and the place in the list, that lower the cost most."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.training.cuts import Floats
from srgtool.training.problem import Candidate, SearchProblem

_MOST_REMEMBERED = 1 << 23
_CLASSES_AN_INSERTION = 4
_MOST_REFUSALS = 30


class Inserter:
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
