"""The clauses that a search may add to a rule, and their counts within any set of cases."""

import collections
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import CaseClause, Has, In, size
from srgtool.scheme.cases import Numbers
from srgtool.training import list_tuning as tuned
from srgtool.training.bits.bit_counts import Counter
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.bits.case_bits import CaseBits
from srgtool.training.column_offers import Circle, Flags, Line, Names, Offer, gap_tests, offers_of
from srgtool.training.cuts import Floats, Positions, choose_cuts
from srgtool.training.limits import Limits

_MOST_WORDS = 1 << 20

# A clause, and its opposite among the cases that have a value, if that is a clause too.
_Pair = tuple[CaseClause, CaseClause | None]


@dataclass(frozen=True, eq=False)
class ClauseSet:
    """Each clause is one counted bitset less a part of it, so its opposite costs no counting."""

    case_bits: CaseBits
    clauses: tuple[CaseClause, ...]
    sizes: Tally
    bitsets: Bits
    whole: NDArray[np.intp]
    less: NDArray[np.intp]
    counter: Counter
    limits: Limits
    seen: Mapping[str, int]  # how many values, answers, words or codes each attribute has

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
            if tuned.MOST_VALUES <= count < self.seen[name]
            and not self.case_bits.training.cases.columns[name].attribute.is_free_text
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
    entries: list[tuple[CaseClause, int, int]] = []
    seen: dict[str, int] = {}
    for column in case_bits.training.cases.attributes.values():
        present = everything
        if gaps := gap_tests(column):
            present = len(bitsets)
            bitsets.append(case_bits.bits(gaps[1]))
            entries += [(gaps[0], everything, present), (gaps[1], present, nothing)]
        for offer in offers_of(column, case_bits.ranks):
            for clause, opposite in _pairs(offer, case_bits, seen):
                entries.append((clause, len(bitsets), nothing))
                if opposite is not None:
                    entries.append((opposite, present, len(bitsets)))
                bitsets.append(case_bits.bits(clause))
    entries = [entry for entry in entries if limits.admits_form(entry[0])]
    # Of clauses that do equally well the first wins, and `=` reads better than `!=`.
    entries.sort(key=lambda entry: (size(entry[0]), entry[0].can_hide_gaps))
    whole, less = np.array([entry[1:] for entry in entries], dtype=np.intp).reshape(-1, 2).T
    clauses = tuple(entry[0] for entry in entries)
    sizes, stacked = np.array([size(c) for c in clauses], dtype=np.int64), np.array(bitsets)
    counter = case_bits.counter(stacked)
    return ClauseSet(case_bits, clauses, sizes, stacked, whole, less, counter, limits, seen)


def _pairs(offer: Offer, case_bits: CaseBits, seen: dict[str, int]) -> Iterator[_Pair]:
    """Also notes in `seen` how many values or flags there were to choose from."""
    name = offer.column.attribute.name
    labels, weights = case_bits.training.labels[offer.held], case_bits.weights[offer.held]
    match offer:
        case Names():
            seen[name] = len(offer.seen)
            yield from _value_pairs(case_bits, offer, labels, weights)
            if offer.steps and len(offer.steps.values) > 2:
                yield from _pairs(offer.steps, case_bits, seen)
        case Line():
            for cut in choose_cuts(offer.ranks, labels, weights.astype(float)):
                below, above = offer.sides(cut)
                yield from [(below, above)] if offer.whole else [(below, None), (above, None)]
        case Circle():
            yield from _arc_pairs(offer, weights)
        case Flags():
            flags, departures = offer.telling(labels, case_bits.training.counts[offer.held])
            # Beside special codes, the numbers are one more value, which no list can name.
            seen[name] = len(flags) + isinstance(offer.column, Numbers)
            yield from map(offer.pair, flags[: _worth_offering(departures, case_bits)])
        case _:
            assert_never(offer)


def _value_pairs(
    case_bits: CaseBits, names: Names, labels: NDArray[np.int32], weights: Tally
) -> Iterator[_Pair]:
    column, seen, classes = names.column, names.seen, case_bits.layout.classes
    if len(seen) < 2:
        return
    codes, masses = names.codes, weights.astype(np.float64)
    totals = np.bincount(codes, masses)
    prior = np.bincount(labels, masses, classes) / weights.sum()
    if len(seen) > tuned.MOST_VALUES:
        seen = _telling_values(case_bits, codes, labels, weights, prior)
    lists = [(column.levels[code],) for code in seen]
    if len(seen) == 2:
        yield names.pair(lists[0])[0], names.pair(lists[1])[0]
        lists = []
    lists += [(group,) for group in column.attribute.similar]
    if len(seen) > 3:
        for label in np.argsort(-prior, kind="stable")[: tuned.LIST_CLASSES]:
            own = np.bincount(codes, masses * (labels == label))[seen]
            lists += [
                tuple(column.levels[code] for code in sorted(seen[chosen]))
                for chosen in _best_lists(own, totals[seen], prior[label], totals.sum())
            ]
    yield from map(names.pair, dict.fromkeys(lists))


def _telling_values(
    case_bits: CaseBits,
    codes: Positions,
    labels: NDArray[np.int32],
    weights: Tally,
    prior: NDArray[np.float64],
) -> NDArray[np.intp]:
    """The values whose classes depart most from the prior, by the G statistic."""
    cells, inverse = np.unique(codes * len(prior) + labels, return_inverse=True)
    codes, classes = np.divmod(cells, len(prior))
    observed = np.bincount(inverse, weights)
    expected = np.bincount(codes, observed)[codes] * prior[classes]
    departure = np.bincount(codes, observed * np.log(observed / expected))
    seen = np.flatnonzero(np.bincount(codes))
    most = _worth_offering(departure[seen] / case_bits.unit, case_bits)
    return np.sort(seen[np.argsort(-departure[seen], kind="stable")[:most]])


def _worth_offering(departures: Floats, case_bits: CaseBits) -> int:
    """How many values or flags. By chance alone, the greatest of n departures is about ln n."""
    telling = np.count_nonzero(departures > np.log(max(1, len(departures))) + 3)
    affordable = _MOST_WORDS // case_bits.layout.words
    return max(tuned.MOST_VALUES, min(int(telling), tuned.MOST_TELLING, affordable))


def _best_lists(
    own: NDArray[np.number], totals: NDArray[np.number], prior: float, whole: float
) -> Iterator[NDArray[np.intp]]:
    """Values to list together to split off a class: those rich in it, and those poor in it."""
    surplus = own - prior * totals
    order = np.argsort(-surplus / (totals + totals.mean() / 4), kind="stable")
    for end in (order, order[::-1]):
        end = end[: min(tuned.LONGEST_LIST, len(order) // 2)]
        inside = np.cumsum(totals[end])
        gain = np.cumsum(surplus[end]) ** 2 / (inside * (whole - inside))
        length = int(np.argmax(gain >= 0.95 * gain.max())) + 1
        if length > 1:
            yield end[:length]


def _arc_pairs(circle: Circle, weights: Tally) -> Iterator[_Pair]:
    ends = np.arange(len(circle.values))
    if len(ends) > tuned.MOST_SECTORS:
        mass = np.cumsum(np.bincount(circle.ranks, weights))
        shares = np.arange(1, tuned.MOST_SECTORS + 1) / tuned.MOST_SECTORS
        ends = np.flatnonzero(np.bincount(np.searchsorted(mass, mass[-1] * shares)))
    for sector, first in enumerate([0, *(ends[:-1] + 1)]):
        for span in range(len(ends) - 1):
            yield circle.arc(first, ends[(sector + span) % len(ends)]), None
