"""Whether a rule, and each of its clauses, beats what the same search would find by chance.

The tests count rows, whatever their weights. Each must clear a bar that rises with the number of
clauses that could have stood in the same place.
"""

import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srgtool.rules.conditions import Clause, Has, In, Missing
from srgtool.scheme.cases import Categories, TypedColumn
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.training.bits.bitsets import Bits
from srgtool.training.candidates import Candidate, Parts, allowed, candidate
from srgtool.training.problem import SearchProblem
from srgtool.training.significance import (
    Split,
    discoveries,
    enrichment,
    independence,
    log_choices,
)
from srgtool.training.training_cases import TrainingCases

# Two ways lead an attribute into a list, and these are the chances that noise takes each: it is
# related to the class on its own, or a rule that tests it beats the whole search.
_RELATED_BY_CHANCE = 0.05
_FOUND_BY_CHANCE = 0.03
# An attribute that is in faces a lower bar: only the choice among its own clauses, and this much.
_CLAUSE_EVIDENCE = 1.5
_VALUE_EVIDENCE = 1.0
_PART_EVIDENCE = 1.0  # of a rule, for each of its parts
# Neighbouring cuts share most of their rows, so n cuts are worth about n ** this separate tries.
_CUTS_POWER = 0.85
# A list that leaves under this share of the errors of guessing shows that the table is clean.
_CLEAN = 0.1
_LENT_ERRORS = 2
_QUARTILES = (0.25, 0.5, 0.75)
_LAM = 1.0


class _Verdict(NamedTuple):
    margin: float  # the least evidence to spare in any test; negative if one fails
    weakest: int  # the part to blame
    values: tuple[str, ...] = ()  # those of its listed values that fail


class Chance:
    def __init__(self, problem: SearchProblem) -> None:
        self.case_bits = problem.case_bits
        training, clauses = self.case_bits.training, problem.clause_set.clauses
        self._offered = Counter((clause.attribute, type(clause)) for clause in clauses)
        columns = {name: training.cases.columns[name] for name, _ in self._offered}
        self._values = problem.clause_set.seen
        self._entry = math.log(max(1, len(columns)))
        p_values = {name: _unrelated(column, training) for name, column in columns.items()}
        self.related = discoveries(p_values, _RELATED_BY_CHANCE)

    def stands_alone(self, rule: Candidate) -> bool:
        """Whether the rule beats chance over all the rows, with no list around it."""
        return self._verdict(rule, self.case_bits.layout.everything, self.related, 1).margin >= 0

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
            current = current.spliced(position, position + 1, *allowed(problem, [shorter]))
            current = current.pruned(terms)
        return current

    def _in_list(self, current: DecisionList, start: int, stop: int, rule: Candidate) -> _Verdict:
        others = (*current.rules[:start], *current.rules[stop:])
        known = self.related.union(*(other.attributes for other in others))
        contested = current.reaching[start] & current.given_others(stop, rule.label)
        return self._verdict(rule, contested, known, current.unexplained)

    def _verdict(
        self, rule: Candidate, contested: Bits, known: frozenset[str], unexplained: float
    ) -> _Verdict:
        """Among the `contested` cases, the rule's rows against the rest, and against those that
        each clause keeps out. `known` are the attributes that need not prove themselves again."""
        case_bits, parts = self.case_bits, rule.parts
        stems = [case_bits.all_of(parts[:n] + parts[n + 1 :]) for n in range(len(parts))]
        listed = [
            (n, value, stems[n] & case_bits.bits(In(part.attribute, (value,))))
            for n, part in enumerate(parts)
            if isinstance(part, In) and len(part.values) > 1
            for value in part.values
        ]
        masks = [rule.bits, ~rule.bits, *(s & ~rule.bits for s in stems), *(m for *_, m in listed)]
        tally = case_bits.rows.count(np.array(masks) & contested)
        hits = tally[:, rule.label]
        inside, outside, *splits = zip(hits.tolist(), (tally.sum(1) - hits).tolist(), strict=True)
        backed = _backed(inside, unexplained)

        tries = [self._tries(part) for part in parts]
        strict = -math.log(_FOUND_BY_CHANCE)
        margins = [
            max(enrichment(inside, kept_out), enrichment(backed, kept_out))
            - (
                _LAM * tried + _CLAUSE_EVIDENCE
                if part.attribute in known
                else tried + self._entry + strict
            )
            for part, tried, kept_out in zip(parts, tries, splits, strict=False)
        ]
        weakest = margins.index(min(margins))
        bar = _LAM * sum(tries) + _PART_EVIDENCE * len(parts)
        if new := len(rule.attributes - known):
            bar = sum(tries) + _PART_EVIDENCE * len(parts)
            classes = np.count_nonzero(tally[0] + tally[1])
            bar += new * (self._entry - _PART_EVIDENCE) + strict
            bar += math.log(classes) if classes > 2 else 0
        margin = enrichment(inside, outside) - bar
        verdict = _Verdict(min(margin, margins[weakest]) if len(parts) > 1 else margin, weakest)

        for (n, value, _), own in zip(listed, splits[len(parts) :], strict=True):
            part = parts[n]
            assert isinstance(part, In)
            rivals = max(1, (self._values[part.attribute] + 1) / len(part.values) - 1)
            evidence = enrichment(backed, own) if part.negated else enrichment(own, splits[n])
            margin = evidence - _VALUE_EVIDENCE - _LAM * math.log(rivals)
            if margin < 0 and (not verdict.values or verdict.weakest == n):
                verdict = _Verdict(min(margin, verdict.margin), n, (*verdict.values, value))
        return verdict

    def _tries(self, part: Clause) -> float:
        """The log of how many clauses of this form its attribute has, each with its opposite."""
        if isinstance(part, In) and (values := self._values[part.attribute]) > 2:
            return math.log(2) + log_choices(values, min(values, len(part.values)))
        if isinstance(part, Has):
            return math.log(2 * self._values[part.attribute])
        if isinstance(part, In | Missing):
            return math.log(2)
        cuts = max(1, self._offered[part.attribute, type(part)] / 2)
        return math.log(2) + _CUTS_POWER * math.log(cuts)


def _backed(inside: Split, unexplained: float) -> Split:
    """A rule's rows, and in a clean table more that are as clean as the list.

    There, a few wrong rows show that a clause is needed, even in a rule that is small itself.
    """
    if unexplained >= _CLEAN:
        return inside
    return inside[0] + _LENT_ERRORS * (1 / unexplained - 1), inside[1] + _LENT_ERRORS


def _without(parts: Parts, verdict: _Verdict) -> Parts:
    part, rest = parts[verdict.weakest], ()
    if isinstance(part, In) and 0 < len(verdict.values) < len(part.values):
        rest = (replace(part, values=tuple(v for v in part.values if v not in verdict.values)),)
    return (*parts[: verdict.weakest], *rest, *parts[verdict.weakest + 1 :])


def _unrelated(column: TypedColumn, training: TrainingCases) -> float:
    """The p-value of the attribute as a whole: its values or quartiles, and its gaps."""
    if isinstance(column, Categories):
        groups = column.codes.astype(np.intp) + 1
    else:
        ordered = np.sort(column.values[~column.missing])
        ends = ordered[[int(share * len(ordered)) for share in _QUARTILES]]
        # The last value always stands apart, or a 0/1 column that is mostly 1 would be one group.
        ends = np.minimum(ends, ordered[max(0, np.searchsorted(ordered, ordered[-1]) - 1)])
        groups = np.where(column.missing, 0, np.searchsorted(ends, column.values) + 1)
    classes = len(training.classes)
    cells = (int(groups.max()) + 1) * classes
    table = np.bincount(groups * classes + training.labels, training.counts, cells)
    return independence(table.reshape(-1, classes))
