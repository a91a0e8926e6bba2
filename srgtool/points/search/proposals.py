"""The terms worth a closer look: new ones, and edits of those on the card."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from srgtool.points import tuning
from srgtool.points.card_problem import CardProblem
from srgtool.points.terms import Term, in_order
from srgtool.rules.conditions import In, attributes_of
from srgtool.training.cuts import Floats

_MOST_REMEMBERED_BYTES = 1 << 26


class Proposer:
    """One round's histograms. A split is judged here within its stem alone, which is cheap."""

    def __init__(
        self, problem: CardProblem, prices: Floats, errors: Floats, certainty: Floats, ridge: float
    ) -> None:
        """`errors` and `certainty` are the loss's first two derivatives, as [column, case]."""
        self.problem, self.binned, self.values = problem, problem.binned, problem.values
        self.prices, self.errors, self.certainty, self.ridge = prices, errors, certainty, ridge
        self._sums: dict[Term, tuple[Floats, Floats]] = {}
        self._firsts = np.flatnonzero(np.diff(self.binned.owners, prepend=-1))

    def terms(self, card: Sequence[Term], weights: Floats, bold: bool) -> Iterator[Term]:
        """The plainest come first. `bold` also splits halves of the cases that show no effect."""
        roots = list(card[: len(self.errors)])
        singles = self._best_splits(roots, tuning.SINGLES + 2 * len(roots), card)
        yield from sorted(singles, key=_negates)
        yield from self._best_values(roots, len(card))
        bases = [term.without(part) for term in card for part in in_order(term)]
        yield from bases
        for term, weight in zip(card, weights, strict=True):
            if term not in self.problem.kept:
                yield from self._edits(term, weight)
        seeds = [*singles[: 2 * tuning.SEEDS], *(self._halves(roots) if bold else ())]
        stems = [t for t in dict.fromkeys([*card, *bases, *seeds]) if t.clauses]
        stems = [stem for stem in stems if stem.clauses < self.problem.longest]
        yield from self._best_splits(stems, tuning.NARROWED, card)
        yield from self._best_slopes([term for term in (*roots, *stems) if term.per is None])
        for term in card:
            if term.per is not None and term.parts:
                yield from (term._replace(per=None), term._replace(parts=frozenset()))

    def _sums_in(self, stem: Term) -> tuple[Floats, Floats]:
        """Errors and certainty within the stem, as [2, clause], and in all, as [2, 1]."""
        if stem in self._sums:
            return self._sums[stem]
        rows = np.flatnonzero(self.values.mask(stem))
        errors, certainty = self.errors[stem.column][rows], self.certainty[stem.column][rows]
        if stem.per is not None:
            units = self.values.units(stem.per)[rows]
            errors, certainty = errors * units, certainty * units**2
        by_bin = self.binned.histograms(rows, errors, certainty)
        sums = self.binned.sums(by_bin)
        whole = by_bin[:, : self.binned.columns[0].width].sum(axis=1, keepdims=True)
        if len(self._sums) * sums.nbytes < _MOST_REMEMBERED_BYTES:
            self._sums[stem] = sums, whole
        return sums, whole

    def _saving(self, part: Floats, whole: Floats) -> Floats:
        """What the loss falls by if a part of some cases gets a score of its own."""
        share = part[1] / (whole[1] + 1e-12)
        return (part[0] - share * whole[0]) ** 2 / (np.abs(part[1] * (1 - share)) + self.ridge) / 2

    def _best_splits(self, stems: Sequence[Term], count: int, card: Sequence[Term]) -> list[Term]:
        """Both sides of the best split of a stem by an attribute, for the best such pairs."""
        if not stems:
            return []
        cuts = self._cuts_on(card)
        best = np.empty((len(stems), len(self._firsts)))
        numbers = np.empty(best.shape, dtype=np.intp)
        for row, stem in enumerate(stems):
            gains = self._split_gains(stem, cuts.get(stem, {})).astype(np.float32)
            best[row] = np.maximum.reduceat(gains, self._firsts)
            tops = np.flatnonzero(gains >= best[row][self.binned.owners])
            numbers[row] = tops[np.searchsorted(tops, self._firsts)]
        found = []
        for place in _largest(best.ravel(), count):
            number = int(numbers.flat[place])
            found += self._with(stems[place // best.shape[1]], number & ~1, number | 1)
        return found

    def _cuts_on(self, card: Sequence[Term]) -> dict[Term, dict[int, set[int]]]:
        """For each stem and column, the bounds by which the card's terms narrow that stem."""
        cuts: dict[Term, dict[int, set[int]]] = {}
        for term in card:
            for part in term.parts:
                if (number := self.binned.bounds.get(part)) is not None:
                    by_column = cuts.setdefault(term.without(part), {})
                    by_column.setdefault(int(self.binned.owners[number]), set()).add(number & ~1)
        return cuts

    def _split_gains(self, stem: Term, cuts: dict[int, set[int]]) -> Floats:
        sums, whole = self._sums_in(stem)
        savings = self._saving(sums, whole)
        # Beside a bound that the card has, a new one parts only the cases up to that bound.
        for column, numbers in cuts.items():
            below, fixed = self.binned.cuts[column], sorted(numbers)
            known = sums[:, below[:1]] + sums[:, below[:1] + 1]
            ends = np.hstack([np.zeros((2, 1)), sums[:, fixed], known])
            stretch = np.searchsorted(fixed, below)
            savings[below] = savings[below + 1] = self._saving(
                sums[:, below] - ends[:, stretch], np.diff(ends)[:, stretch]
            )
        return savings - self.prices

    def _best_values(self, roots: Sequence[Term], count: int) -> Iterator[Term]:
        """Many values of one attribute may each deserve points."""
        numbers = [n for values in self.binned.values if len(values) > 3 for n in values.values()]
        gains = np.array([self._split_gains(root, {})[numbers] for root in roots])
        for place in _largest(gains.ravel(), count + 3):
            row, number = divmod(place, len(numbers))
            if gains[row, number] > 0:
                yield from self._with(roots[row], numbers[number])

    def _halves(self, roots: Sequence[Term]) -> Iterator[Term]:
        for root in roots[:3]:
            (_, certainty), whole = self._sums_in(root)
            evenness = np.where(np.isinf(self.prices), -np.inf, -np.abs(certainty - whole[1] / 2))
            for column in range(min(tuning.HALVED, len(self._firsts))):
                number = self._best_in(evenness, column)
                yield from self._with(root, number & ~1, number | 1)

    def _edits(self, term: Term, weight: float) -> Iterator[Term]:
        """Each clause redrawn, and replaced, as if the term were not on the card."""
        for part in in_order(term):
            base = term.without(part)
            (sums, whole), (own, own_whole) = self._sums_in(base), self._sums_in(term)
            freed = np.array([sums[0] + weight * own[1], sums[1]])
            if base.clauses:
                gains = freed[0] ** 2 / (np.abs(freed[1]) + self.ridge) / 2
            else:
                gains = self._saving(freed, whole + weight * own_whole[1] * np.array([[1], [0]]))
            gains -= self.prices
            gains[np.abs(own[1] - own_whole[1]) + np.abs(sums[1] - own_whole[1]) < 1e-9] = -np.inf
            same = self.binned.columns_of.get(attributes_of(part)[0], [])[:1]
            numbers = [self._best_in(gains, column) for column in same]
            numbers += _largest(gains, 1) if base.clauses else []
            yield from self._with(base, *(n for n in numbers if np.isfinite(gains[n])))
            if isinstance(part, In) and same:
                yield from self._relisted(base, part, weight, same[0])

    def _relisted(self, base: Term, part: In, weight: float, column: int) -> Iterator[Term]:
        """The list with the value that it lacks most, and without the one that it needs least."""
        numbers = self.binned.values[column]
        (errors, certainty), _ = self._sums_in(base)
        change = -weight if part.negated else weight
        for listed in (False, True):
            values = [value for value in numbers if (value in part.values) == listed]
            if len(values) > 1:
                at, step = [numbers[value] for value in values], -change if listed else change
                gains = step * errors[at] - step**2 * certainty[at] / 2
                best = _largest(gains, 1)[0]
                if listed or gains[best] > 0:
                    changed = tuple(sorted({*part.values} ^ {values[best]}))
                    yield base._replace(parts=base.parts | {replace(part, values=changed)})

    def _best_slopes(self, stems: Sequence[Term]) -> Iterator[Term]:
        """The first stem is the root."""
        if not (slopes := self.problem.slopes):
            return
        masks = self.values.matrix(stems)
        units = np.array([self.values.units(per) for per in slopes]).T
        units -= units.mean(axis=0)
        errors, certainty = masks * self.errors[0], masks * self.certainty[0]
        sums, totals = certainty @ units, certainty.sum(axis=1, keepdims=True) + 1e-12
        pulls = errors @ units - errors.sum(axis=1, keepdims=True) * sums / totals
        gains = pulls**2 / (np.abs(certainty @ units**2 - sums**2 / totals) + self.ridge)
        # Beside a slope that it follows, an attribute's gain is understated, so most get a look.
        for number in _largest(gains[0], 2 * tuning.SLOPES):
            yield stems[0]._replace(per=slopes[number])
        for place in _largest(gains[1:].ravel(), tuning.SLOPES):
            row, number = divmod(place, len(slopes))
            yield from (stems[row + 1], stems[row + 1]._replace(per=slopes[number]))

    def _best_in(self, gains: Floats, column: int) -> int:
        first, clauses = int(self._firsts[column]), 2 * len(self.binned.columns[column].runs)
        return first + _largest(gains[first : first + clauses], 1)[0]

    def _with(self, stem: Term, *numbers: int) -> list[Term]:
        return [stem.narrowed(self.binned.clauses[number]) for number in numbers]


def _negates(term: Term) -> bool:
    return any(getattr(part, "negated", False) for part in term.parts)


def _largest(gains: Floats, count: int) -> list[int]:
    """Of gains that differ only by rounding errors, the first wins."""
    rough = gains.astype(np.float32)
    if count == 1 and len(rough):
        return [int(rough.argmax())]
    return np.argsort(-rough, kind="stable")[:count].tolist()
