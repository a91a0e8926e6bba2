"""The clauses that a search may add to a rule, and their counts within any set of cases."""

import collections
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import Arc, Bound, Clause, Has, In, Missing, size
from srgtool.scheme.cases import Categories, Numbers, TypedColumn
from srgtool.scheme.measurement import Measurement
from srgtool.training.bits.bit_counts import Counter
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.bits.case_bits import CaseBits
from srgtool.training.cuts import choose_cuts, on_dial, tidy_bound
from srgtool.training.limits import Limits
from srgtool.training.ranks import ranks_of

# An attribute offers this many values, and more that stand out, while their bits are affordable.
_MOST_VALUES = 100
_MOST_TELLING = 1000
_MOST_WORDS = 1 << 20
_MOST_SECTORS = 12
_LIST_CLASSES = 4
_LONGEST_LIST = 12

# A clause, and its opposite among the cases that have a value, if that is a clause too.
_Pair = tuple[Clause, Clause | None]


@dataclass(frozen=True, eq=False)
class ClauseSet:
    """Each clause is one counted bitset less a part of it, so its opposite costs no counting."""

    case_bits: CaseBits
    clauses: tuple[Clause, ...]
    sizes: Tally
    bitsets: Bits
    whole: NDArray[np.intp]
    less: NDArray[np.intp]
    counter: Counter
    limits: Limits
    seen: Mapping[str, int]  # how many values or answers each categorical attribute has

    def count(self, masks: Bits) -> Tally:
        """The weight that each clause keeps of each mask."""
        counts = self.counter.count(masks)
        return counts.take(self.whole, axis=1) - counts.take(self.less, axis=1)

    def bits(self, numbers: NDArray[np.intp] | list[int]) -> Bits:
        bits = self.bitsets.take(self.whole[numbers], axis=0)
        bits ^= self.bitsets.take(self.less[numbers], axis=0)
        return bits

    def on(self, case_bits: CaseBits) -> "ClauseSet":
        """For the same cases with other weights."""
        return replace(
            self, case_bits=case_bits, counter=self.counter.weighted(case_bits.layout.word_weights)
        )

    @cached_property
    def values(self) -> Mapping[str, Mapping[str, int]]:
        """For each categorical attribute, the position of `= value` for each value on offer."""
        found: dict[str, dict[str, int]] = {}
        columns = self.case_bits.training.cases.columns
        for number, clause in enumerate(self.clauses):
            if not isinstance(clause, In) or clause.negated or len(clause.values) > 1:
                continue
            if clause.values[0] not in columns[clause.attribute].attribute.similar:
                found.setdefault(clause.attribute, {})[clause.values[0]] = number
        return found

    @cached_property
    def value_columns(self) -> tuple[list[str], NDArray[np.intp], NDArray[np.intp]]:
        """The attributes with values to list, where each one's start, and all their positions."""
        names = [name for name, values in self.values.items() if len(values) > 3]
        lengths = np.array([len(self.values[name]) for name in names], dtype=np.intp)
        columns = [number for name in names for number in self.values[name].values()]
        return names, np.cumsum(lengths) - lengths, np.array(columns, dtype=np.intp)

    @cached_property
    def capped(self) -> dict[str, tuple[int, int]]:
        """For each attribute with too many values to offer, how many are, and how many it has."""
        answers = [
            clause for clause in self.clauses if isinstance(clause, Has) and not clause.negated
        ]
        offered = {name: len(values) for name, values in self.values.items()}
        offered |= collections.Counter(clause.attribute for clause in answers)
        return {
            name: (count, self.seen[name])
            for name, count in offered.items()
            if _MOST_VALUES <= count < self.seen[name]
        }

    def lists_plain_values(self, clause: In) -> bool:
        values = self.values.get(clause.attribute, ())
        return all(value in values for value in clause.values)

    def shortest_list(self, attribute: str, values: Sequence[str], negated: bool = False) -> In:
        """The test, or the opposite test on the other values if that is shorter."""
        seen = self.values[attribute]
        rest = len(seen) - len(values)
        if len(seen) == self.seen[attribute] and 0 < rest < len(values) + negated:
            opposite = In(attribute, tuple(v for v in seen if v not in values), not negated)
            if self.limits.admits_form(opposite):
                return opposite
        return In(attribute, tuple(values), negated)


def build_clause_set(case_bits: CaseBits, limits: Limits) -> ClauseSet:
    nothing, everything = 0, 1
    bitsets = [np.zeros_like(case_bits.layout.everything), case_bits.layout.everything]
    entries: list[tuple[Clause, int, int]] = []
    seen: dict[str, int] = {}
    for name, column in case_bits.training.cases.attributes.items():
        present, known = everything, ~column.missing
        if not known.any():
            continue
        labels, weights = case_bits.training.labels, case_bits.weights
        if not known.all():
            present = len(bitsets)
            bitsets.append(case_bits.bits(Missing(name, negated=True)))
            entries.append((Missing(name), everything, present))
            entries.append((Missing(name, negated=True), present, nothing))
            column, labels, weights = column.take(known), labels[known], weights[known]
        if isinstance(column, Categories):
            several = column.attribute.separator
            seen[name] = len(
                _given_answers(column) if several else np.bincount(column.codes).nonzero()[0]
            )
        for clause, opposite in _pairs(case_bits, column, labels, weights):
            entries.append((clause, len(bitsets), nothing))
            if opposite is not None:
                entries.append((opposite, present, len(bitsets)))
            bitsets.append(case_bits.bits(clause))
    entries = [entry for entry in entries if limits.admits_form(entry[0])]
    # Of clauses that do equally well the first wins, and `=` reads better than `!=`.
    entries.sort(
        key=lambda entry: (size(entry[0]), isinstance(entry[0], In | Has) and entry[0].negated)
    )
    whole, less = np.array([entry[1:] for entry in entries], dtype=np.intp).reshape(-1, 2).T
    clauses = tuple(entry[0] for entry in entries)
    sizes, stacked = np.array([size(c) for c in clauses], dtype=np.int64), np.array(bitsets)
    counter = case_bits.counter(stacked)
    return ClauseSet(case_bits, clauses, sizes, stacked, whole, less, counter, limits, seen)


def _pairs(
    case_bits: CaseBits, column: TypedColumn, labels: NDArray[np.int32], weights: Tally
) -> Iterator[_Pair]:
    """The tests that the column's measurement type allows."""
    if isinstance(column, Categories) and column.attribute.separator:
        name = column.attribute.name
        for answer in _given_answers(column)[:_MOST_VALUES]:
            yield Has(name, answer), Has(name, answer, negated=True)
        return
    if isinstance(column, Categories):
        yield from _value_pairs(case_bits, column, labels, weights)
        if column.attribute.measured is Measurement.ORDINAL:
            yield from _rank_pairs(column, labels, weights)
        return
    if column.attribute.measured is Measurement.CYCLICAL:
        yield from _arc_pairs(column, labels, weights)
    else:
        yield from _bound_pairs(case_bits, column.attribute.name, labels, weights)


def _given_answers(column: Categories) -> list[str]:
    """The answers in a column with several to a cell, the commonest first."""
    cells = np.bincount(column.codes)
    given: dict[str, int] = collections.Counter()
    for code in np.flatnonzero(cells):
        for answer in column.attribute.answers_in(column.levels[code]):
            given[answer] += cells[code]
    return sorted(given, key=lambda answer: (-given[answer], answer))


def _value_pairs(
    case_bits: CaseBits, column: Categories, labels: NDArray[np.int32], weights: Tally
) -> Iterator[_Pair]:
    name, classes = column.attribute.name, case_bits.layout.classes
    seen = np.flatnonzero(np.bincount(column.codes))
    if len(seen) < 2:
        return
    codes, masses = column.codes.astype(np.intp), weights.astype(np.float64)
    totals = np.bincount(codes, masses)
    prior = np.bincount(labels, masses, classes) / weights.sum()
    if len(seen) > _MOST_VALUES:
        seen = _telling_values(case_bits, column, labels, weights, prior)
    lists = [(column.levels[code],) for code in seen]
    if len(seen) == 2:
        yield In(name, lists[0]), In(name, lists[1])
        lists = []
    lists += [(group,) for group in column.attribute.similar]
    if len(seen) > 3:
        for label in np.argsort(-prior, kind="stable")[:_LIST_CLASSES]:
            own = np.bincount(codes, masses * (labels == label))[seen]
            lists += [
                tuple(column.levels[code] for code in sorted(seen[chosen]))
                for chosen in _best_lists(own, totals[seen], prior[label], totals.sum())
            ]
    for values in dict.fromkeys(lists):
        yield In(name, values), In(name, values, negated=True)


def _telling_values(
    case_bits: CaseBits,
    column: Categories,
    labels: NDArray[np.int32],
    weights: Tally,
    prior: NDArray[np.float64],
) -> NDArray[np.intp]:
    """The values whose classes depart most from the prior, by the G statistic."""
    cells, inverse = np.unique(
        column.codes.astype(np.int64) * len(prior) + labels, return_inverse=True
    )
    codes, classes = np.divmod(cells, len(prior))
    observed = np.bincount(inverse, weights)
    expected = np.bincount(codes, observed)[codes] * prior[classes]
    departure = np.bincount(codes, observed * np.log(observed / expected))
    seen = np.flatnonzero(np.bincount(codes))
    # By chance alone, the greatest departure of n values is about ln n rows.
    telling = np.count_nonzero(departure > (np.log(len(seen)) + 3) * case_bits.unit)
    most = max(_MOST_VALUES, min(telling, _MOST_TELLING, _MOST_WORDS // case_bits.layout.words))
    return np.sort(seen[np.argsort(-departure[seen], kind="stable")[:most]])


def _best_lists(
    own: NDArray[np.number], totals: NDArray[np.number], prior: float, whole: float
) -> Iterator[NDArray[np.intp]]:
    """Values to list together to split off a class: those rich in it, and those poor in it."""
    surplus = own - prior * totals
    order = np.argsort(-surplus / (totals + totals.mean() / 4), kind="stable")
    for end in (order, order[::-1]):
        end = end[: min(_LONGEST_LIST, len(order) // 2)]
        inside = np.cumsum(totals[end])
        gain = np.cumsum(surplus[end]) ** 2 / (inside * (whole - inside))
        length = int(np.argmax(gain >= 0.95 * gain.max())) + 1
        if length > 1:
            yield end[:length]


def _rank_pairs(column: Categories, labels: NDArray[np.int32], weights: Tally) -> Iterator[_Pair]:
    name, ranked = column.attribute.name, column.codes < len(column.attribute.levels)
    seen, ranks = ranks_of(column.codes[ranked])
    if len(seen) > 2:
        for cut in choose_cuts(ranks, labels[ranked], weights[ranked].astype(float)):
            low, high = column.levels[seen[cut]], column.levels[seen[cut + 1]]
            yield Bound(name, "<=", low), Bound(name, ">=", high) if ranked.all() else None
            if not ranked.all():
                yield Bound(name, ">=", high), None


def _bound_pairs(
    case_bits: CaseBits, name: str, labels: NDArray[np.int32], weights: Tally
) -> Iterator[_Pair]:
    column = case_bits.training.cases.columns[name]
    assert isinstance(column, Numbers)
    values, ranks = case_bits.ranks(column)
    for cut in choose_cuts(ranks[~column.missing].astype(np.intp), labels, weights.astype(float)):
        bound = column.attribute.to_bound(tidy_bound(float(values[cut]), float(values[cut + 1])))
        yield Bound(name, "<=", bound), Bound(name, ">", bound)


def _arc_pairs(column: Numbers, labels: NDArray[np.int32], weights: Tally) -> Iterator[_Pair]:
    turned = column.values % (column.attribute.period or np.inf)
    values, ranks = ranks_of(turned)
    ends = np.arange(len(values))
    if len(values) > _MOST_SECTORS:
        mass = np.cumsum(np.bincount(ranks, weights))
        shares = np.arange(1, _MOST_SECTORS + 1) / _MOST_SECTORS
        ends = np.flatnonzero(np.bincount(np.searchsorted(mass, mass[-1] * shares)))
    firsts = [on_dial(column, place) for place in values[[0, *(ends[:-1] + 1)]].tolist()]
    lasts = [on_dial(column, place) for place in values[ends].tolist()]
    for sector, start in enumerate(firsts):
        for span in range(len(ends) - 1):
            yield Arc(column.attribute.name, start, lasts[(sector + span) % len(ends)]), None
