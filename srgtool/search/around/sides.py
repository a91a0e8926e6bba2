"""One attribute of a hyperblock: the ways to narrow and to widen it that its type allows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from srgtool.rules.conditions import Arc, Bound, Clause, In, Missing
from srgtool.scheme.cases import Categories, Mask, TypedColumn
from srgtool.training.column_offers import Circle, Flags, Line, Names, Offer, offers_of
from srgtool.training.cuts import Floats, Positions, tidy_bound

_MOST_FLAGS = 100  # beside the centre's own


@dataclass(frozen=True, eq=False)
class BlockSide:
    offer: Offer
    gap: int  # how many values there are, and the code of a row that has none of them
    codes: Positions  # each row's position among the values
    centre: int  # the code of the case that the block must hold
    flag: int = 0  # each of a column's flags is a side, with the values 1 and 0
    negation: bool = True

    @property
    def attribute(self) -> str:
        return self.offer.column.attribute.name

    def best_peel(
        self, rows: Positions, own: Floats, others: Floats, toll: float
    ) -> tuple[float, Mask] | None:
        """The most others that a cut removes per own case lost, and the codes that it keeps."""
        own, others = self._tally(rows, own), self._tally(rows, others)
        best = None
        for forced, order in self._peeling_orders(own, others):
            removed = np.cumsum(np.append(others[forced].sum(), others[order]))
            lost = np.cumsum(np.append(own[forced].sum(), own[order]))
            scores = removed / (lost + toll)
            depth = int(scores.argmax())
            if scores[depth] > (best[0] if best else 0):
                kept = np.ones(self.gap + 1, dtype=bool)
                kept[forced] = kept[order[:depth]] = False
                best = float(scores[depth]), kept
        return best

    def widest(self, rows: Positions, own: Floats, others: Floats) -> tuple[Clause, ...]:
        """The clauses that let in the centre, the most own cases among `rows`, and no others."""
        own, others = self._tally(rows, own), self._tally(rows, others)
        if not others.any():
            return ()
        if self.centre == self.gap:
            return (Missing(self.attribute),)
        held, barred = np.flatnonzero(((own > 0) & (others == 0))[:-1]), np.flatnonzero(others[:-1])
        if not len(barred):
            if isinstance(self.offer, Line) and not self.offer.whole:  # codes are present too
                lowest = self.offer.column.attribute.to_bound(float(self.offer.values[0]))
                return (Bound(self.attribute, ">=", lowest),)
            return (Missing(self.attribute, negated=True),)
        match offer := self.offer:
            case Names():
                negated = self.negation and len(barred) < len(held)
                codes = offer.seen[barred if negated else held]
                return (offer.pair([offer.column.levels[code] for code in codes])[negated],)
            case Flags():
                return (offer.pair(self.flag)[1 - self.centre],)
            case Line():
                return self._bounds(offer, held, barred)
            case Circle():
                return self._arc(offer, held, barred)
            case _:
                assert_never(offer)

    def _tally(self, rows: Positions, weights: Floats) -> Floats:
        return np.bincount(self.codes[rows], weights, self.gap + 1).astype(np.float64, copy=False)

    def _peeling_orders(self, own: Floats, others: Floats) -> list[tuple[Positions, Positions]]:
        """Pairs of the codes that a cut must remove and those that it may, outermost first."""
        seen = np.flatnonzero((own + others)[:-1])
        if self.centre == self.gap:
            return [(seen, seen[:0])]
        gaps = np.array([self.gap])  # every test of a value also shuts out the gaps
        if isinstance(self.offer, Names | Flags):
            seen = seen[(seen != self.centre) & (others[seen] > 0)]
            return [(gaps, seen[np.argsort(own[seen] / others[seen], kind="stable")])]
        offsets = seen - self.centre
        if isinstance(self.offer, Circle):
            # Peeling opens the circle opposite the centre. Widening may pass that point again.
            offsets = (offsets + self.gap // 2) % self.gap - self.gap // 2
            seen, offsets = seen[np.argsort(offsets)], np.sort(offsets)
        return [(gaps, seen[offsets < 0]), (gaps, seen[offsets > 0][::-1])]

    def _bounds(self, line: Line, held: Positions, barred: Positions) -> tuple[Clause, ...]:
        below = int(barred[barred < self.centre].max(initial=-1))
        above = int(barred[barred > self.centre].min(initial=self.gap))
        first, last = held[(below < held) & (held < above)][[0, -1]]
        if isinstance(line.column, Categories) and first == last:
            return (In(self.attribute, (line.column.levels[line.values[first]],)),)
        lower = (line.sides(below, first)[1],) if below >= 0 else ()
        return (*lower, line.sides(last, above)[0]) if above < self.gap else lower

    def _arc(self, circle: Circle, held: Positions, barred: Positions) -> tuple[Clause, ...]:
        attribute = circle.column.attribute
        ahead = (barred - self.centre) % self.gap
        before, after = barred[ahead.argmax()], barred[ahead.argmin()]
        steps = (held - before) % self.gap
        steps = steps[steps < ((after - before) % self.gap or self.gap)]
        first, last = (before + steps.min()) % self.gap, (before + steps.max()) % self.gap
        start, end = float(circle.values[first]), float(circle.values[last])
        if first != last:
            low = float(circle.values[before]) if before < first else 0.0
            high = float(circle.values[after]) if after > last else attribute.period or end
            start = -tidy_bound(-start, -low) + 0.0 if low < start else start
            end = tidy_bound(end, high) if end < high else end
        return (Arc(attribute.name, start, end),)


def sides_of(column: TypedColumn, centre: int, negation: bool) -> Iterator[BlockSide]:
    missing = column.missing

    def side(offer: Offer, count: int, ranks: Positions | Mask, flag: int = 0) -> BlockSide:
        codes = np.full(len(missing), count, dtype=np.min_scalar_type(-count - 1))
        codes[offer.held] = ranks
        return BlockSide(offer, count, codes, int(codes[centre]), flag, negation)

    for offer in offers_of(column):
        # A value that an ordinal scale does not list has no rank, and bounds cannot admit it.
        if isinstance(offer, Names) and offer.steps and offer.steps.whole:
            offer = offer.steps
        match offer:
            case Names():
                yield side(offer, len(offer.seen), np.searchsorted(offer.seen, offer.codes))
            case Line() | Circle():
                found = side(offer, len(offer.values), offer.ranks)
                if found.centre < found.gap or missing[centre]:
                    yield found
            case Flags():
                own = offer.commonest((np.arange(len(missing)) == centre)[offer.held])
                others = offer.commonest(np.ones(len(offer.cells)))[: _MOST_FLAGS * negation]
                for flag in dict.fromkeys((*own, *others)):
                    yield side(offer, 2, offer.mask(flag), flag)
            case _:
                assert_never(offer)
