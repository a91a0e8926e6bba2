"""Finds segments one after another, each judged outside those before it as well as on its own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any

import numpy as np

from srgtool.option_checks import whole
from srgtool.rules.conditions import All, Bound, Condition, attributes_of, size
from srgtool.rules.masks import matches
from srgtool.scheme.cases import Cases, Mask
from srgtool.search.beam.beam_search import Stem, grow
from srgtool.segments.contrasts import (
    ROWS,
    WEIGHT,
    Contrast,
    evidence,
    row_terms,
)
from srgtool.training.bits.bitsets import Bits
from srgtool.training.bits.case_bits import build_case_bits
from srgtool.training.clause_set import ClauseSet, build_clause_set
from srgtool.training.column_offers import Line, offers_of
from srgtool.training.cuts import Floats, Positions
from srgtool.training.evidence import design_effect
from srgtool.training.limits import Limits
from srgtool.training.problem import simplified
from srgtool.training.rows.training_cases import TrainingCases, with_classes
from srgtool.training.rows.weights import case_weights

CHANCE = 0.05  # of any segment from noise, in the whole search
# A larger group is the usual case, and its opposite says the same more plainly.
_LARGEST_SHARE = 0.5
_LEAST_NEW = 0.25  # of a segment's rows, outside the segments before it
_MOST_SHARED = 0.6  # of the rows of two segments together, in both
_STRAY_SHARE = 0.2  # rows count as lying in other segments if no more than this share does not
_TRIM = 0.35  # a clause that cuts off more of a segment is part of what defines it
# In a large table almost any clause beats chance, so it must also add this much to the evidence.
_LEAST_GAIN = 0.04
_BEAM_WIDTH, _FINALISTS = 8, 2
_SPARE_ROUNDS = 3  # for segments that later ones will explain
_MOST_RETRIES = 6  # without attributes that only tell units apart
# Bits are counted by strata of a quantity, finer in the tails, with each row at its stratum's mean.
_STRATA = (0.002, 0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99, 0.998)
_STEPS_A_UNIT = 4096


@dataclass(frozen=True)
class SegmentOptions:
    top: int = 6
    max_clauses: int = 3
    min_cases: int = 10
    seed: int = 0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, whole(name, value, int(name != "seed")))


@dataclass(frozen=True, eq=False)
class ValuedCases:
    """Cases, each with a value and a period."""

    cases: Cases
    values: Floats  # 0 or 1 for a rate; a quantity is in standard deviations from its mean
    weights: Floats
    periods: Positions
    is_rate: bool

    @cached_property
    def contrast(self) -> Contrast:
        return Contrast(self.is_rate, int(self.periods.max()) + 1)

    @cached_property
    def drawn(self) -> Positions:
        """How many rows were seen of each. A sample with every distinct row has seen them all."""
        sampling = self.cases.sampling
        return self.cases.stands_for if sampling is None or sampling.complete else sampling.drawn

    @cached_property
    def terms(self) -> Floats:
        """[sum, period, row]."""
        terms = row_terms(self.values, self.weights, self.cases.stands_for, self.drawn)
        return np.asarray(
            terms[:, None] * (np.arange(self.contrast.periods)[:, None] == self.periods)
        )

    def sums(self, rows: Mask) -> Floats:
        return np.asarray(self.terms @ rows)

    @cached_property
    def training(self) -> TrainingCases:
        return with_classes(self.cases, self.drawn)

    def discount(self, parts: Sequence[Condition], inside: Mask, around: Mask) -> float:
        """By how much repeated units overstate a test of these parts."""
        if (units := self.training.units_for(attributes_of(All(tuple(parts))))) is None:
            return 1
        tests = [(inside.astype(np.float64), around)]
        if self.contrast.periods == 2:
            later = self.periods - self.periods[around].mean()
            tests = [(later * (inside - inside[around].mean()), around), (later, inside & around)]
        y, drawn = self.values, self.drawn
        return math.sqrt(max(design_effect(x[r], y[r], units[r], drawn[r]) for x, r in tests))


@dataclass(frozen=True, eq=False)
class Found:
    parts: tuple[Condition, ...]
    sign: int
    rows: Mask
    needs: float  # the evidence that the search's tries ask of it

    @property
    def when(self) -> All:
        return All(self.parts)


def stands_out(
    contrast: Contrast, found: Found, inside: Floats, around: Floats, by: float = 1
) -> bool:
    """Whether it beats chance, once its distance from chance is divided `by` this."""
    tests = [contrast.apart, contrast.strength][: contrast.periods]
    return all(evidence(found.sign * float(z(inside, around)) / by) > found.needs for z in tests)


class SegmentSearch:
    """`signs` are the directions to look in."""

    def __init__(self, valued: ValuedCases, signs: Sequence[int], options: SegmentOptions) -> None:
        self.valued, self.signs, self.options = valued, signs, options
        self.contrast = valued.contrast
        self.clause_set, self.counters = _counters(valued)
        self.everything = np.ones(valued.cases.rows, dtype=np.bool_)
        self._whole = valued.sums(self.everything)
        self.usable = np.ones(len(self.clause_set.clauses), dtype=np.bool_)
        self.price = math.log(max(2, len(self.usable)))  # of a clause, as evidence

    def segments(self, most: int) -> list[Found]:
        """Strongest first."""
        found: list[Found] = []
        retries = _MOST_RETRIES if self.valued.cases.units else 0
        while len(found) < most + _SPARE_ROUNDS:
            left = self._outside(found)
            offers = sorted(self._offers(left), key=partial(self._worth, left), reverse=True)
            pruned = (self._pruned(offer, left) for offer in offers)
            if fit := list(islice((f for f in pruned if self._passes(f, found)), _FINALISTS)):
                found.append(max(fit, key=partial(self._worth, left)))
            elif (retries := retries - 1) < 0 or not self._bar_units(offers, left):
                break
        for each in list(found):
            opposed = self._outside([other for other in found if other.sign != each.sign])
            # The rows that are in no high segment look low, but only until those are set aside.
            if self._beats_chance(each, opposed):
                found[found.index(each)] = self._without_echoes(each, opposed)
            else:
                found.remove(each)
        whole, kept = self._whole, list[Found]()
        found.sort(key=lambda f: -abs(self.contrast.strength(self.valued.sums(f.rows), whole)))
        for each in found:
            kept += [each] if self._passes(each, kept) else []
        return kept[:most]

    def _without_echoes(self, found: Found, outside: Mask) -> Found:
        """A clause that only trims off the rows of an opposite segment says that one again."""
        for part in found.parts:
            wider = self._found([other for other in found.parts if other is not part], found.sign)
            cut = wider.rows & ~found.rows
            is_echo = (
                cut.any()
                and cut.mean() < _TRIM * wider.rows.mean()
                and outside[cut].mean() < _STRAY_SHARE
            )
            found = wider if is_echo and self._passes(wider, ()) else found
        return found

    def _outside(self, found: Sequence[Found]) -> Mask:
        return np.logical_and.reduce([self.everything, *(~each.rows for each in found)])

    def _found(self, parts: Sequence[Condition], sign: int) -> Found:
        """There are about mᵏ/k! conditions of k clauses, and each length has half the chances of
        the one before. They are shared between the two directions."""
        when = All(tuple(parts))
        k = size(when)
        needs = k * (self.price + math.log(2)) - math.lgamma(k + 1) + math.log(2 / CHANCE)
        return Found(when.parts, sign, matches(when, self.valued.cases), needs)

    def _offers(self, left: Mask) -> Iterator[Found]:
        paths, _ = grow(
            self.clause_set, _Contrasts(self, left), self.options.max_clauses, _BEAM_WIDTH
        )
        for sign, own in zip(self.signs, paths, strict=True):
            for path in own:
                parts = simplified(self.clause_set, (self.clause_set.clauses[n] for n in path))
                yield (found := self._found(parts, sign))
                if path is own[-1]:
                    yield self._with_best_bounds(self._pruned(found, left), left)

    def scores(self, inside: Floats, fresh: Floats, left: Floats, sign: Floats | int) -> Floats:
        """How a segment's `fresh` rows stand out, both from all rows and from those that earlier
        segments have `left`; or 0, if with all the rows `inside` it is too small or too large."""
        shape = (..., *[None] * (inside.ndim - 2))
        whole = self._whole[shape]
        score = np.minimum(
            self.contrast.score(fresh, whole, sign), self.contrast.score(fresh, left[shape], sign)
        )
        weight = inside[WEIGHT].sum(axis=0)
        new = fresh[WEIGHT].sum(axis=0) / np.maximum(weight, 1e-12)
        fits = (inside[ROWS].min(axis=0) >= self.options.min_cases) & (new >= _LEAST_NEW)
        if self.contrast.periods == 1:
            fits &= weight <= _LARGEST_SHARE * whole[WEIGHT, 0] * (1 + 1e-9)
        # Of two that add the same rows, the one that repeats fewer wins.
        return np.asarray(np.maximum(score, 0) * fits * np.abs(new) ** 0.01)

    def _score(self, found: Found, left: Mask) -> float:
        inside, fresh, others = map(self.valued.sums, (found.rows, found.rows & left, left))
        return float(self.scores(inside, fresh, others, found.sign))

    def worth(self, score: Any, clauses: Any) -> Any:
        return score**2 / 2 / (1 + _LEAST_GAIN) ** clauses - self.price * clauses

    def _worth(self, left: Mask, found: Found) -> float:
        return float(self.worth(self._score(found, left), size(found.when)))

    def _passes(self, found: Found, earlier: Sequence[Found]) -> bool:
        left = self._outside(earlier)
        shared = ((found.rows & f.rows).sum() / (found.rows | f.rows).sum() for f in earlier)
        if not found.parts or not self._score(found, left) or max(shared, default=0) > _MOST_SHARED:
            return False
        fresh = replace(found, rows=found.rows & left)
        tests = (found, self.everything), (fresh, self.everything), (fresh, left)
        return all(self._beats_chance(*test) for test in tests)

    def _beats_chance(self, found: Found, around: Mask) -> bool:
        sums = self.valued.sums(found.rows & around), self.valued.sums(around)
        return stands_out(self.contrast, found, *sums) and stands_out(
            self.contrast, found, *sums, self.valued.discount(found.parts, found.rows, around)
        )

    def _pruned(self, found: Found, left: Mask) -> Found:
        """A clause earns its place if the rows that it keeps differ from those that it cuts off."""
        while len(parts := found.parts) > 1:
            shorter = [
                self._found([p for p in parts if p is not part], found.sign) for part in parts
            ]
            gains = [self._gain(found, *pair, left) for pair in zip(parts, shorter, strict=True)]
            if min(gains) > self.price - math.log(CHANCE):
                break
            found = shorter[int(np.argmin(gains))]
        return found

    def _gain(self, found: Found, part: Condition, wider: Found, left: Mask) -> float:
        def distance(around: Mask) -> float:
            sums = self.valued.sums(found.rows & around), self.valued.sums(around)
            z = found.sign * float(self.contrast.apart(*sums))
            return z / self.valued.discount([part], found.rows, around) if z > 1 else z

        return evidence(min(distance(wider.rows), distance(wider.rows & left)))

    def _with_best_bounds(self, found: Found, left: Mask) -> Found:
        """The beam tries a few cuts. A bound that is a little off would leave a sliver over."""
        parts, cases, terms = list(found.parts), self.valued.cases, self.valued.terms
        for number, part in enumerate(parts):
            if not isinstance(part, Bound):
                continue
            rows = np.flatnonzero(matches(All((*parts[:number], *parts[number + 1 :])), cases))
            line = next(iter(offers_of(cases.columns[part.attribute].take(rows))), None)
            if not isinstance(line, Line) or len(line.values) < 2:
                continue
            rows, above = rows[line.held], part.op[0] == ">"
            order = np.argsort(line.ranks, kind="stable")
            ends, rows = np.flatnonzero(np.diff(line.ranks[order])), rows[order]
            below = (np.cumsum(terms[..., rows] * kept, axis=-1) for kept in (1, left[rows]))
            inside, fresh = (s[..., -1:] - s[..., ends] if above else s[..., ends] for s in below)
            scores = self.scores(inside, fresh, self.valued.sums(left), found.sign)
            if scores.any():
                parts[number] = line.sides(int(scores.argmax()))[above]
        return self._found(parts, found.sign)

    def _bar_units(self, offers: Sequence[Found], left: Mask) -> bool:
        """The beam counts rows, so what only tells units apart may hide a real segment."""
        barred = {
            name
            for found in offers
            for part in found.parts
            if self.valued.discount([part], self._found([part], 1).rows, left) > 1.2
            for name in attributes_of(part)
        }
        self.usable &= [clause.attribute not in barred for clause in self.clause_set.clauses]
        return bool(barred)


class _Contrasts:
    """What the beam maximises, in each direction. Its counts are a conjunction's sums among
    all rows, and then among those that earlier segments left."""

    def __init__(self, search: SegmentSearch, left: Mask) -> None:
        self.search, layout = search, search.clause_set.case_bits.layout
        self._left_bits, self._left = layout.pack(left), search.valued.sums(left)
        self.roots = [Stem(goal, (), 0, layout.everything, ()) for goal in range(len(search.signs))]
        self.to_beat = np.zeros(len(search.signs))

    def count(self, stems: Sequence[Stem]) -> Floats:
        masks: Bits = np.array([stem.bits for stem in stems])
        sums = self.search.counters.sums(np.concatenate([masks, masks & self._left_bits]))
        return np.concatenate(np.split(sums.reshape(-1, *sums.shape[2:]), 2, axis=1))

    def _sums(self, stems: Sequence[Stem], counts: Floats) -> tuple[Floats, Floats, Floats]:
        inside, fresh = counts.reshape(2, *self._left.shape, *counts.shape[1:])
        return inside, fresh, np.array([[self.search.signs[stem.goal]] for stem in stems])

    def score(self, stems: Sequence[Stem], counts: Floats) -> Floats:
        inside, fresh, signs = self._sums(stems, counts)
        search = self.search
        sizes = np.array([stem.size for stem in stems])[:, None] + search.clause_set.sizes
        scores = search.worth(search.scores(inside, fresh, self._left, signs), sizes)
        return np.asarray(scores * search.usable)

    def promise(self, stems: Sequence[Stem], counts: Floats, to_beat: Floats) -> Floats:
        inside, fresh, signs = self._sums(stems, counts)
        search, before = self.search, np.array([stem.counts[:1] or (0,) for stem in stems])
        z = np.maximum(search.contrast.score(fresh, self._left[..., None, None], signs), 0)
        grows = (
            search.usable
            & (counts[0] != before)
            & (inside[ROWS].min(axis=0) > search.options.min_cases)
        )
        return np.asarray(z * grows / search.clause_set.sizes**0.1)


@dataclass(frozen=True, eq=False)
class _Counters:
    """Sums by popcount: a word holds rows of one stratum, so its weight can carry their value."""

    by_power: list[list[ClauseSet]]  # of the value, then by period
    scale: float  # the true weight of a whole one
    per_weight: Floats  # [sum, period]: the last two sums are taken to go with the weight

    def sums(self, masks: Bits) -> Floats:
        """[sum, period, mask, clause]."""
        counts = [[each.count(masks) for each in sets] for sets in self.by_power]
        weight, total, *squares = np.array(counts) * (self.scale / _STEPS_A_UNIT)
        last = self.per_weight[..., None, None] * weight
        return np.array([weight, total, squares[0] if squares else total, *last])


def _counters(valued: ValuedCases) -> tuple[ClauseSet, _Counters]:
    values, periods, is_rate = valued.values, valued.contrast.periods, valued.is_rate

    def training(cuts: Sequence[float]) -> TrainingCases:
        edges = [0.5] if is_rate else np.unique(np.quantile(values, cuts))
        # Both sides, so that a value that many rows share is a stratum of its own.
        strata = np.searchsorted(edges, values) + np.searchsorted(edges, values, "right")
        used, labels = np.unique(strata * periods + valued.periods, return_inverse=True)
        cases = replace(valued.cases, weights=None if is_plain else valued.weights)
        counts = np.ones(cases.rows, dtype=np.int64)
        return TrainingCases(cases, counts, tuple(map(str, used)), labels.astype(np.int32))

    is_plain = bool((valued.weights == valued.weights[0]).all())
    fine = training(_STRATA)
    case_bits = build_case_bits(fine, case_weights(fine))
    # Cuts and lists of values are chosen to part a few classes: here low, middling and high values.
    coarse = fine if is_rate else training((0.25, 0.75))
    clause_set = build_clause_set(replace(case_bits, training=coarse), Limits())
    layout, labels = case_bits.layout, fine.labels

    def weighing(numbers: Floats) -> ClauseSet:
        means = np.bincount(labels, valued.weights * numbers) / np.bincount(labels, valued.weights)
        steps = np.repeat(
            np.rint(means * _STEPS_A_UNIT).astype(np.int64), np.diff(layout.class_starts)
        )
        return replace(clause_set, counter=clause_set.counter.weighted(layout.word_weights * steps))

    by_power = [
        [weighing(values**power * (valued.periods == period)) for period in range(periods)]
        for power in range(2 if is_rate else 3)
    ]
    whole = valued.terms.sum(axis=-1)
    scale = float(whole[WEIGHT].sum() / case_bits.weights.sum())
    return clause_set, _Counters(by_power, scale, whole[3:] / whole[WEIGHT])
