"""Whether a rule, and each of its clauses, beats what the same search would find by chance.

The tests count rows, whatever their weights. Each must clear a bar that rises with the number of
clauses that could have stood in the same place.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from srgtool.rules.conditions import All, Clause, Has, In, Missing, clauses_of
from srgtool.scheme.cases import Categories, TypedColumn
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.training import list_tuning as tuned
from srgtool.training.bits.bitsets import Bits
from srgtool.training.bits.case_bits import CaseBits
from srgtool.training.problem import Candidate, Parts, SearchProblem, allowed, candidate
from srgtool.training.significance import (
    Split,
    discoveries,
    enrichment,
    independence,
    log_choices,
)

_QUARTILES = np.array([0.25, 0.5, 0.75])
_MOST_REMEMBERED = 1 << 22  # words


class _Verdict(NamedTuple):
    margin: float  # the least evidence to spare in any test; negative if one fails
    weakest: int  # the part to blame
    values: tuple[str, ...] = ()  # those of its listed values that fail


class _Bars(NamedTuple):
    """What the list around a rule adds to its tests."""

    new: frozenset[str]  # the attributes that are not in yet
    entry: float  # more evidence for each of those
    choice: float = 0  # and for each clause on the others
    lent: int = 0  # rows that the rule borrows, for each of a few errors


class _Counts(NamedTuple):
    inside: Split
    outside: Split
    kept_out: list[Split]  # by each part alone
    by_value: dict[tuple[int, str], Split]  # of each listed value, where the other parts hold
    classes: int  # how many occur


class Chance:
    def __init__(self, problem: SearchProblem) -> None:
        self.case_bits = problem.case_bits
        training, clauses = self.case_bits.training, problem.clause_set.clauses
        self._offered = Counter((clause.attribute, type(clause)) for clause in clauses)
        columns = {name: training.cases.columns[name] for name, _ in self._offered}
        self._values = problem.clause_set.seen
        self._entry = math.log(max(1, len(columns)))
        p_values = {name: _unrelated(column, self.case_bits) for name, column in columns.items()}
        self.related = discoveries(p_values, tuned.RELATED_BY_CHANCE)
        two_classes = self.case_bits.layout.classes == 2
        self._choice = two_classes * tuned.CHOICE_SHARE * math.log(max(1, len(self.related)))
        self._tries = cache(self._count_tries)
        self._remembered: dict[object, _Verdict] = {}

    def stands_alone(self, rule: Candidate) -> bool:
        """Whether the rule beats chance over all the rows, with no list around it."""
        everything, new = self.case_bits.layout.everything, rule.attributes - self.related
        return self._verdict(rule, everything, _Bars(new, self._entry)).margin >= 0

    def admits(self, current: DecisionList, start: int, stop: int, rule: Candidate) -> bool:
        """Whether `rule` beats chance in place of the rules from `start` up to `stop`."""
        return self._in_list(current, start, stop, rule).margin >= 0

    def sifted(self, current: DecisionList, terms: Terms) -> DecisionList:
        """Without the clauses that beat chance when they came in, but no longer do."""
        while current.rules:
            verdicts = [self._in_list(current, n, n + 1, r) for n, r in enumerate(current.rules)]
            position = verdicts.index(min(verdicts))
            if verdicts[position].margin >= 0:
                break
            rule, problem = current.rules[position], current.problem
            shorter = candidate(problem, _without(rule.parts, verdicts[position]), rule.label)
            trials = [
                current.spliced(position, position + 1, *rules).pruned(terms)
                for rules in ([], allowed(problem, [shorter]))
            ]
            current = min(trials, key=lambda trial: trial.cost(terms))
        return current

    def _in_list(self, current: DecisionList, start: int, stop: int, rule: Candidate) -> _Verdict:
        new, places = rule.attributes - self.related, 1
        if new:
            others = (*current.rules[:start], *current.rules[stop:])
            new = new.difference(*(other.attributes for other in others))
            places += sum(len(other.parts) for other in others)
        # A longer list has more places in which a new attribute can fit by chance.
        entry = self._entry + math.log(places) if new else 0
        contested = current.reaching[start] & current.given_others(stop, rule.label)
        # In a clean table a few wrong rows show that a clause is needed, even in a small rule. So
        # the rule borrows rows that are as clean as the list.
        lent = round(1 / current.unexplained) if current.unexplained < tuned.CLEAN else 0
        bars = _Bars(new, entry, self._choice if current.unexplained >= tuned.NOISY else 0, lent)
        key = rule, contested.tobytes(), bars
        if key not in self._remembered:
            if len(self._remembered) * len(contested) > _MOST_REMEMBERED:
                self._remembered.clear()
            verdict = self._verdict(rule, contested, bars)
            if verdict.margin < 0 and self._mostly(contested & ~rule.bits, rule.label):
                # The list is wrong about the other cases too, so they offer no contrast.
                everything = self.case_bits.layout.everything
                verdict = max(verdict, self._verdict(rule, everything, bars._replace(lent=0)))
            self._remembered[key] = verdict
        return self._remembered[key]

    def _mostly(self, cases: Bits, label: int) -> bool:
        weights = self.case_bits.layout.count(cases)
        return bool(weights[label] >= 0.9 * weights.sum())

    def _verdict(self, rule: Candidate, contested: Bits, bars: _Bars) -> _Verdict:
        """Among the `contested` cases, the rule's rows against the rest, and against those that
        each clause keeps out."""
        parts, counts = rule.parts, _counts(self.case_bits, rule, contested)
        inside = backed = counts.inside
        clauses = list(clauses_of(All(parts)))
        if bars.lent:
            backed = inside[0] + tuned.LENT_ERRORS * (bars.lent - 1), inside[1] + tuned.LENT_ERRORS
        margins = [
            max([enrichment(rows, kept_out) for rows in {inside, backed}])
            - self._clause_bar(part, bars)
            for part, kept_out in zip(clauses, counts.kept_out, strict=True)
        ]
        weakest = margins.index(min(margins))
        margin = enrichment(inside, counts.outside) - self._rule_bar(clauses, bars, counts.classes)
        verdict = _Verdict(min(margin, margins[weakest]) if len(parts) > 1 else margin, weakest)
        for (n, value), own in counts.by_value.items():
            part = parts[n]
            assert isinstance(part, In)
            sides = (backed, own) if part.negated else (own, counts.kept_out[n])
            margin = enrichment(*sides) - self._value_bar(part)
            if margin < 0 and (not verdict.values or verdict.weakest == n):
                verdict = _Verdict(min(margin, verdict.margin), n, (*verdict.values, value))
        return verdict

    def _rule_bar(self, parts: list[Clause], bars: _Bars, classes: int) -> float:
        tries, new = sum(map(self._tries, parts)), len(bars.new)
        if not new:
            return tuned.KNOWN_DISCOUNT * tries + (tuned.PART_EVIDENCE + bars.choice) * len(parts)
        # With two classes, a rule for one is the opposite of a rule for the other.
        tries += new * bars.entry + (math.log(classes) if classes > 2 else 0)
        return tries + tuned.PART_EVIDENCE * (len(parts) - new) - math.log(tuned.FOUND_BY_CHANCE)

    def _clause_bar(self, part: Clause, bars: _Bars) -> float:
        if part.attribute in bars.new:
            return self._tries(part) + bars.entry - math.log(tuned.FOUND_BY_CHANCE)
        return tuned.KNOWN_DISCOUNT * self._tries(part) + tuned.CLAUSE_EVIDENCE + bars.choice

    def _value_bar(self, part: In) -> float:
        rivals = (self._values[part.attribute] + 1) / len(part.values) - 1
        return tuned.KNOWN_DISCOUNT * math.log(max(1, rivals)) + tuned.VALUE_EVIDENCE

    def _count_tries(self, part: Clause) -> float:
        """The log of how many clauses of this form its attribute has, each with its opposite."""
        if isinstance(part, In) and (values := self._values[part.attribute]) > 2:
            return math.log(2) + log_choices(values, min(values, len(part.values)))
        if isinstance(part, Has):
            return math.log(2 * self._values[part.attribute])
        if isinstance(part, In | Missing):
            return math.log(2)
        cuts = max(1, self._offered[part.attribute, type(part)] / 2)
        return math.log(2) + tuned.CUTS_POWER * math.log(cuts)


def _counts(case_bits: CaseBits, rule: Candidate, contested: Bits) -> _Counts:
    parts = rule.parts
    stems = [case_bits.all_of(parts[:n] + parts[n + 1 :]) for n in range(len(parts))]
    listed = {
        (n, value): stems[n] & case_bits.bits(In(part.attribute, (value,)))
        for n, part in enumerate(parts)
        if isinstance(part, In) and len(part.values) > 1
        for value in part.values
    }
    unmatched = ~rule.bits
    masks = [rule.bits, unmatched, *(stem & unmatched for stem in stems), *listed.values()]
    tally = case_bits.rows.count(np.array(masks) & contested)
    hits = tally[:, rule.label]
    inside, outside, *splits = zip(hits.tolist(), (tally.sum(axis=1) - hits).tolist(), strict=True)
    by_value = dict(zip(listed, splits[len(parts) :], strict=True))
    classes = np.count_nonzero(tally[0] + tally[1])
    return _Counts(inside, outside, splits[: len(parts)], by_value, int(classes))


def _without(parts: Parts, verdict: _Verdict) -> Parts:
    part = parts[verdict.weakest]
    rest: Parts = ()
    if isinstance(part, In) and 0 < len(verdict.values) < len(part.values):
        rest = (replace(part, values=tuple(v for v in part.values if v not in verdict.values)),)
    return (*parts[: verdict.weakest], *rest, *parts[verdict.weakest + 1 :])


def _unrelated(column: TypedColumn, case_bits: CaseBits) -> float:
    """The p-value of the attribute as a whole: its values or quartiles, and its gaps."""
    training = case_bits.training
    if isinstance(column, Categories):
        groups = column.codes.astype(np.intp) + 1
    else:
        values, ranks = case_bits.ranks(column)
        known = np.count_nonzero(~np.isnan(values))
        below = np.cumsum(np.bincount(ranks, training.counts)[:known])
        # The last value always stands apart, or a 0/1 column that is mostly 1 would be one group.
        ends = np.minimum(np.searchsorted(below, below[-1] * _QUARTILES), known - 2)
        groups = np.searchsorted([*ends, known - 1], np.arange(len(values))).take(ranks)
    classes = len(training.classes)
    cells = (int(groups.max()) + 1) * classes
    table = np.bincount(groups * classes + training.labels, training.counts, cells)
    return independence(table.reshape(-1, classes))
