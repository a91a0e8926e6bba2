"""One attribute of a hyperblock: the ways to narrow and to widen it that its type allows."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from srgtool.rules.conditions import Arc, Bound, Clause, In, Missing
from srgtool.scheme.cases import Categories, Mask, TypedColumn
from srgtool.scheme.measurement import Measurement
from srgtool.training.cuts import Floats, Positions, tidy_bound


@dataclass(frozen=True, eq=False)
class BlockSide:
    column: TypedColumn
    shape: Literal["set", "line", "circle"]
    values: Floats  # those that occur, in order: numbers, or positions in the levels
    codes: Positions  # each row's position in `values`, or `gap`
    centre: int  # the code of the case that the block must hold
    negation: bool = True

    @property
    def gap(self) -> int:
        return len(self.values)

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
        name = self.column.attribute.name
        own, others = self._tally(rows, own), self._tally(rows, others)
        if not others.any():
            return ()
        if self.centre == self.gap:
            return (Missing(name),)
        held, barred = np.flatnonzero(((own > 0) & (others == 0))[:-1]), np.flatnonzero(others[:-1])
        if not len(barred):
            return (Missing(name, negated=True),)
        if self.shape == "set":
            negated = self.negation and len(barred) < len(held)
            listed = barred if negated else held
            return (In(name, tuple(map(self._level, listed.tolist())), negated),)
        return (self._bounds if self.shape == "line" else self._arc)(held, barred)

    def _tally(self, rows: Positions, weights: Floats) -> Floats:
        return np.bincount(self.codes[rows], weights, self.gap + 1).astype(np.float64, copy=False)

    def _peeling_orders(self, own: Floats, others: Floats) -> list[tuple[Positions, Positions]]:
        """Pairs of the codes that a cut must remove and those that it may, outermost first."""
        seen = np.flatnonzero((own + others)[:-1])
        if self.centre == self.gap:
            return [(seen, seen[:0])]
        gaps = np.array([self.gap])  # every test of a value also shuts out the gaps
        if self.shape == "set":
            seen = seen[(seen != self.centre) & (others[seen] > 0)]
            return [(gaps, seen[np.argsort(own[seen] / others[seen], kind="stable")])]
        offsets = seen - self.centre
        if self.shape == "circle":
            # Peeling opens the circle opposite the centre. Widening may pass that point again.
            offsets = (offsets + self.gap // 2) % self.gap - self.gap // 2
            seen, offsets = seen[np.argsort(offsets)], np.sort(offsets)
        return [(gaps, seen[offsets < 0]), (gaps, seen[offsets > 0][::-1])]

    def _level(self, code: int) -> str:
        assert isinstance(self.column, Categories)
        return self.column.levels[int(self.values[code])]

    def _bounds(self, held: Positions, barred: Positions) -> tuple[Clause, ...]:
        name = self.column.attribute.name
        below = int(barred[barred < self.centre].max(initial=-1))
        above = int(barred[barred > self.centre].min(initial=self.gap))
        first, last = held[(below < held) & (held < above)][[0, -1]]
        if isinstance(self.column, Categories):
            if first == last:
                return (In(name, (self._level(first),)),)
            lower, upper = (
                Bound(name, ">=", self._level(first)),
                Bound(name, "<=", self._level(last)),
            )
        else:
            lower = Bound(name, ">", self._cut(below, first) if below >= 0 else 0)
            upper = Bound(name, "<=", self._cut(last, above) if above < self.gap else 0)
        return (lower,) * (below >= 0) + (upper,) * (above < self.gap)

    def _cut(self, under: int, over: int) -> float | str:
        attribute, low, high = self.column.attribute, self.values[under], self.values[over]
        bound = attribute.to_bound(tidy_bound(float(low), float(high)))
        # A date is written to a fixed precision, which may move it past a neighbour.
        return bound if low <= attribute.to_number(bound) < high else attribute.to_bound(float(low))

    def _arc(self, held: Positions, barred: Positions) -> tuple[Clause, ...]:
        attribute = self.column.attribute
        ahead = (barred - self.centre) % self.gap
        before, after = barred[ahead.argmax()], barred[ahead.argmin()]
        steps = (held - before) % self.gap
        steps = steps[steps < ((after - before) % self.gap or self.gap)]
        first, last = (before + steps.min()) % self.gap, (before + steps.max()) % self.gap
        start, end = float(self.values[first]), float(self.values[last])
        if first != last:
            low = float(self.values[before]) if before < first else 0.0
            high = float(self.values[after]) if after > last else attribute.period or end
            start = -tidy_bound(-start, -low) + 0.0 if low < start else start
            end = tidy_bound(end, high) if end < high else end
        return (Arc(attribute.name, start, end),)


def side_of(column: TypedColumn, centre: int) -> BlockSide:
    attribute, known = column.attribute, ~column.missing
    shape: Literal["set", "line", "circle"]
    if isinstance(column, Categories):
        numbers = column.codes[known].astype(np.float64)
        # A value that an ordinal scale does not list has no rank, and bounds cannot admit it.
        ranked = (numbers < len(attribute.levels)).all()
        shape = "line" if attribute.measured is Measurement.ORDINAL and ranked else "set"
    elif attribute.measured is Measurement.CYCLICAL:
        numbers, shape = column.values[known] % (attribute.period or np.inf), "circle"
    else:
        numbers, shape = column.values[known], "line"
    values, ranks = np.unique(numbers, return_inverse=True)
    codes = np.full(len(known), len(values), dtype=np.intp)
    codes[known] = ranks
    return BlockSide(column, shape, values, codes, int(codes[centre]))
