"""Whether a rule, and each of its clauses, beats what the same search would find by chance.

The tests count rows, whatever their weights, and allow for repeated units.
Each must clear a bar that rises with the number of clauses that could have stood in its place.
"""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple, assert_never

import numpy as np

from srgtool.rules.conditions import All, Clause, Has, In, Missing, clauses_of
from srgtool.scheme.cases import Numbers, TypedColumn
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.training import list_tuning as tuned
from srgtool.training.bits.bitsets import Bits, unpack_bits
from srgtool.training.bits.case_bits import CaseBits
from srgtool.training.column_offers import Circle, Flags, Line, Names, offers_of
from srgtool.training.cuts import Positions
from srgtool.training.evidence import (
    Split,
    crossed,
    discoveries,
    enrichment,
    group_worth,
    independence,
    log_choices,
    row_worth,
)
from srgtool.training.problem import Candidate, Parts, SearchProblem, allowed, candidate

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


class _Rows(NamedTuple):
    """Some of the cases, with their rows of the rule's class and of the others."""

    bits: Bits
    split: Split


class _Counts(NamedTuple):
    inside: _Rows
    outside: _Rows
    kept_out: list[_Rows]  # by each part alone
    by_value: dict[tuple[int, str], _Rows]  # of each listed value, where the other parts hold
    classes: int  # how many occur


class Chance:
    def __init__(self, problem: SearchProblem) -> None:
        self.case_bits = problem.case_bits
        training, clauses = self.case_bits.training, problem.clause_set.clauses
        self._offered = Counter[tuple[str, type]](
            (clause.attribute, type(clause)) for clause in clauses
        )
        columns = {name: training.cases.columns[name] for name, _ in self._offered}
        self._values = problem.clause_set.seen
        self._entry = math.log(max(1, len(columns)))
        relations = {name: _relation(column, self.case_bits) for name, column in columns.items()}
        p_values = {name: p for name, (p, _) in relations.items()}
        self.related = discoveries(p_values, tuned.RELATED_BY_CHANCE)
        # How many rows make one piece of evidence, for a middling one of the attributes in use.
        repeats = sorted(relations[name][1] for name in self.related or relations) or [1]
        self.repeats = round(repeats[(len(repeats) - 1) // 2])
        self._texts = {name for name, column in columns.items() if column.attribute.is_free_text}
        units = training.units
        self._largest_unit = 1 if units is None else np.bincount(units, training.counts).max()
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
        inside, clauses = counts.inside, list(clauses_of(All(parts)))
        lent = (tuned.LENT_ERRORS * (bars.lent - 1), tuned.LENT_ERRORS) if bars.lent else (0, 0)
        test = partial(self._margin, rule.label)
        margins = [
            test([part], inside, kept_out, self._clause_bar(part, bars), {(0, 0), lent})
            for part, kept_out in zip(clauses, counts.kept_out, strict=True)
        ]
        weakest = margins.index(min(margins))
        bar = self._rule_bar(clauses, bars, counts.classes)
        margin = test(clauses, inside, counts.outside, bar)
        verdict = _Verdict(min(margin, margins[weakest]) if len(parts) > 1 else margin, weakest)
        for (n, value), own in counts.by_value.items():
            part = parts[n]
            assert isinstance(part, In)
            if part.negated:
                margin = test([part], inside, own, self._value_bar(part), [lent])
            else:
                margin = test([part], own, counts.kept_out[n], self._value_bar(part))
            if margin < 0 and (not verdict.values or verdict.weakest == n):
                verdict = _Verdict(min(margin, verdict.margin), n, (*verdict.values, value))
        return verdict

    def _margin(
        self,
        label: int,
        clauses: Sequence[Clause],
        rich: _Rows,
        poor: _Rows,
        bar: float,
        loans: Collection[Split] = ((0, 0),),
    ) -> float:
        """The evidence to spare that the class is commoner in `rich`, with the best of `loans`."""

        def spare(one: Split, other: Split, share: float = 1) -> float:
            a, b, c, d = (rows * share for rows in (*one, *other))
            return max([enrichment((a + hits, b + misses), (c, d)) for hits, misses in loans]) - bar

        margin = spare(rich.split, poor.split)
        if margin < 0 or self._largest_unit == 1:
            return margin
        units = self.case_bits.training.units_for(clause.attribute for clause in clauses)
        # Looking at the units costs a pass over the cases, which most verdicts do not need.
        if units is None or spare(rich.split, poor.split, 1 / self._largest_unit) >= 0:
            return margin
        return spare(*_discounted(self.case_bits, units, label, rich.bits, poor.bits))

    def _known_tries(self, part: Clause) -> float:
        """A text that is in has no fewer words that tell nothing, so it gets no discount."""
        return self._tries(part) * (1 if part.attribute in self._texts else tuned.KNOWN_DISCOUNT)

    def _rule_bar(self, parts: list[Clause], bars: _Bars, classes: int) -> float:
        tries, new = sum(map(self._tries, parts)), len(bars.new)
        if not new:
            each = tuned.PART_EVIDENCE + bars.choice
            return sum(map(self._known_tries, parts)) + each * len(parts)
        # With two classes, a rule for one is the opposite of a rule for the other.
        tries += new * bars.entry + (math.log(classes) if classes > 2 else 0)
        return tries + tuned.PART_EVIDENCE * (len(parts) - new) - math.log(tuned.FOUND_BY_CHANCE)

    def _clause_bar(self, part: Clause, bars: _Bars) -> float:
        if part.attribute in bars.new:
            return self._tries(part) + bars.entry - math.log(tuned.FOUND_BY_CHANCE)
        return self._known_tries(part) + tuned.CLAUSE_EVIDENCE + bars.choice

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
    bits = np.array(masks) & contested
    tally = case_bits.rows.count(bits)
    hits = tally[:, rule.label]
    pairs = zip(hits.tolist(), (tally.sum(axis=1) - hits).tolist(), strict=True)
    inside, outside, *splits = map(_Rows, bits, pairs)
    by_value = dict(zip(listed, splits[len(parts) :], strict=True))
    classes = np.count_nonzero(tally[0] + tally[1])
    return _Counts(inside, outside, splits[: len(parts)], by_value, int(classes))


def _discounted(
    case_bits: CaseBits, units: Positions, label: int, rich: Bits, poor: Bits
) -> tuple[Split, Split]:
    """What the rows on either side count for, given that some share a unit."""
    own = case_bits.class_bits[label]
    cells = [np.flatnonzero(unpack_bits(side & y)) for side in (rich, poor) for y in (own, ~own)]
    slots, weights, count = case_bits.rows.slots, case_bits.rows.word_weights, units.max() + 1
    table = np.array([np.bincount(units[slots[at]], weights[at >> 6], count) for at in cells])
    cell, unit = np.nonzero(table)
    rows = table[cell, unit]
    worth = rows * row_worth(cell < 2, cell % 2 == 0, unit, rows)
    a, b, c, d = np.bincount(cell, worth, 4).tolist()
    return (a, b), (c, d)


def _without(parts: Parts, verdict: _Verdict) -> Parts:
    part = parts[verdict.weakest]
    rest: Parts = ()
    if isinstance(part, In) and 0 < len(verdict.values) < len(part.values):
        rest = (replace(part, values=tuple(v for v in part.values if v not in verdict.values)),)
    return (*parts[: verdict.weakest], *rest, *parts[verdict.weakest + 1 :])


def _relation(column: TypedColumn, case_bits: CaseBits) -> tuple[float, float]:
    """The p-value of the attribute as a whole, and how many rows make one piece of evidence."""
    training = case_bits.training
    groups, tries = _groups(column, case_bits)
    rows, labels = training.counts.astype(np.float64), training.labels
    if (units := training.units_for([column.attribute.name])) is not None:
        plain = crossed(groups, labels, rows)
        expected = np.outer(plain.sum(axis=1), plain.sum(axis=0) / plain.sum())
        label = ((plain - expected) ** 2 / np.maximum(expected, 1e-9)).sum(axis=0).argmax()
        rows = rows * group_worth(groups, labels == label, units, rows)
    p_value = independence(crossed(groups, labels, rows))
    return min(1, tries * p_value), training.counts.sum() / rows.sum()


def _groups(column: TypedColumn, case_bits: CaseBits) -> tuple[Positions, int]:
    """The cases by value, by quartile or by the most telling word, with the gaps apart; and how
    many such groupings were tried."""
    training, tries = case_bits.training, 1
    groups = np.zeros(training.cases.rows, dtype=np.intp)
    for offer in offers_of(column, case_bits.ranks):
        rows, first = training.counts[offer.held], groups.max() + 1
        match offer:
            case Names():
                groups[offer.held] = first + offer.codes
            case Line() | Circle():
                below = np.cumsum(np.bincount(offer.ranks, rows))
                # The last value stands apart, or a 0/1 column that is mostly 1 would be one group.
                ends = np.minimum(np.searchsorted(below, below[-1] * _QUARTILES), len(below) - 2)
                groups[offer.held] = first + np.searchsorted(ends, range(len(below)))[offer.ranks]
            case Flags() if isinstance(column, Numbers):
                coded = offer.cells < len(offer.flags)
                groups[offer.held] += coded * (first + offer.cells)
            case Flags():
                flags, _ = offer.telling(training.labels[offer.held], rows)
                groups[offer.held] = first + (offer.mask(flags[0]) if flags else 0)
                tries = max(1, len(flags))
            case _:
                assert_never(offer)
    return groups, tries
