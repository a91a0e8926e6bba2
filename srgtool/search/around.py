"""Grows a large pure hyperblock around one case.

Finding the largest is NP-hard. This peels cases of other classes off the whole table until none
is left, widens every side as far as purity allows, and then tries to do without each side in turn.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, counted, quoted
from srgtool.notes import note
from srgtool.rules.conditions import All, Arc, Bound, Clause, In, Missing, attributes_of, size
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Counts, Rule
from srgtool.scheme.cases import Cases, Categories, Mask, TypedColumn
from srgtool.search.groups import named_groups
from srgtool.search.pool import Pool
from srgtool.training.column_offers import Circle, Flags, Line, Names, Offer, offers_of
from srgtool.training.cuts import Floats, Positions, tidy_bound
from srgtool.training.limits import for_list, limits_of, reaches, undecided
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import TrainingCases, prepare
from srgtool.training.rows.weights import true_weights

_MOST_FLAGS = 100  # beside the centre's own
# A peel removes the most others for the class cases that it loses plus this share of them. Patient
# peels tend to give larger blocks, and hasty ones fewer clauses.
_HASTE = (0.02, 0.2, 2.0, 200.0)
_MOST_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class _Side:
    """One attribute of a block: the ways to narrow and to widen it that its type allows."""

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


def _sides_of(column: TypedColumn, centre: int, negation: bool) -> Iterator[_Side]:
    missing = column.missing

    def side(offer: Offer, count: int, ranks: Positions | Mask, flag: int = 0) -> _Side:
        codes = np.full(len(missing), count, dtype=np.min_scalar_type(-count - 1))
        codes[offer.held] = ranks
        return _Side(offer, count, codes, int(codes[centre]), flag, negation)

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


@dataclass(frozen=True, eq=False)
class _Table:
    cases: Cases
    sides: Sequence[_Side]
    own: NDArray[np.float64]  # the weight of each row of the centre's class, else 0
    others: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class _Block:
    when: All
    masks: Mapping[_Side, Mask]  # by side, the rows that its clauses let in
    weight: float


def mine_around(cases: Cases, options: MiningOptions) -> Pool:
    """A pool of one rule: a block that holds row `options.around` and no case of another class."""
    assert options.around is not None
    row, training = options.around, prepare(cases)
    label = _class_of(cases, row)
    wanted = options.target_class
    if wanted is not None and training.classes[training.class_number(wanted)] != label:
        raise UsageError(
            f"Row {row} has the class {quoted(label)}, not {quoted(wanted)}.",
            "Leave out --class, or name a row of that class.",
        )
    options = for_list(replace(options, target_class=label), training)
    check_block((), training, options)
    block = _largest(_tables(cases, options, row, label), options, row)
    inside = int(training.counts[matches(block.when, training.cases)].sum())
    rule = Rule(block.when, label, counts=Counts(inside, inside))
    check_block((rule,), training, options)
    class_size = int(training.class_sizes[training.classes.index(label)])
    note(
        f"The block around row {row} holds {inside:,} of the {counted(class_size, 'case')} "
        f"of {quoted(label)}, and none of another class."
    )
    coverage = options.min_coverage or 0.0
    recorded = replace(options, strategy="srg1", min_precision=(1.0,), min_coverage=coverage)
    return Pool((rule,), training, recorded)


def check_block(blocks: Sequence[Rule], training: TrainingCases, options: MiningOptions) -> None:
    """Refuse a limit that the block cannot be grown to meet, or that it turns out to miss."""
    if options.monotone:
        raise UsageError("--around cannot obey --monotone.", "Leave one of them out.")
    limits, cases = limits_of(options, training.cases), training.cases
    weights, left = true_weights(training), undecided(options.kept.rules, cases)
    for block in blocks:
        if not limits.admits_form(block.when):
            cure = "Give --no-negation to `srg mine`."
            raise UsageError("The block of --around breaks --no-negation.", cure)
        if not cases.columns.keys() >= set(attributes_of(block.when)):
            cure = "Give --ignore and --only to `srg mine`."
            raise UsageError("The block of --around tests a column that is left out.", cure)
        inside = matches(block.when, cases) & left
        rows, own = training.counts @ inside, training.labels == training.class_number(block.label)
        large = reaches(weights @ inside, weights @ own, limits.coverage)
        if rows < limits.cases or not large:
            raise InputError(
                f"The block around row {options.around} decides only {counted(int(rows), 'case')}.",
                f"Lower {'--min-cases' if large else '--min-coverage'}, or name another row.",
            )


def _class_of(cases: Cases, row: int) -> str:
    target = cases.target
    assert target is not None
    if not 1 <= row <= cases.rows:
        raise InputError(
            f"{cases.source} has no row {row}.",
            f"--around counts the rows below the header, from 1 to {cases.rows}.",
        )
    if target.missing[row - 1]:
        cause = f"has no {quoted(target.attribute.name)}"
    elif cases.weights is not None and not cases.weights[row - 1] > 0:
        cause = "has no weight"
    else:
        return str(target.levels[target.codes[row - 1]])
    raise InputError(f"{cases.source}: row {row} {cause}.", "Name another row with --around.")


def _table_around(cases: Cases, centre: int, negation: bool) -> _Table:
    target = cases.target
    assert target is not None
    weights = np.ones(cases.rows) if cases.weights is None else cases.weights
    weights = np.where(target.missing | ~(weights > 0), 0.0, weights)
    alike = target.codes == target.codes[centre]
    sides = [s for column in cases.attributes.values() for s in _sides_of(column, centre, negation)]
    return _Table(cases, sides, weights * alike, weights * ~alike)


def _tables(cases: Cases, options: MiningOptions, row: int, label: str) -> list[_Table]:
    """The table once for each group of attributes that tells the centre from other classes."""
    whole = _table_around(cases, row - 1, options.negation)
    groups = [cases.attributes] if options.groups is None else named_groups(options.groups, cases)
    tables = []
    for group in groups:
        sides = [side for side in whole.sides if side.attribute in group]
        twins = whole.others > 0
        for side in sides:
            twins &= side.codes == side.centre
        if not twins.any():
            tables.append(replace(whole, sides=sides))
    if tables:
        return tables
    first, more = int(twins.argmax()) + 1, int(twins.sum()) - 1
    also = f" and {counted(more, 'more row')} of another class" if more else ""
    where = "" if options.groups is None else " of a group in --groups"
    raise InputError(
        f"{cases.source}: no pure block holds row {row} ({quoted(label)}), because it equals row "
        f"{first} ({quoted(_class_of(cases, first))}){also} in every attribute{where}.",
        "Check their classes, or add an attribute that tells them apart.",
    )


def _largest(tables: Sequence[_Table], options: MiningOptions, row: int) -> _Block:
    limits = limits_of(options, tables[0].cases)
    best, fewest = None, None
    for block in (block for table in tables for block in _blocks(table)):
        if limits.admits_form(block.when):
            fewest = min(size(block.when), fewest or size(block.when))
        if limits.admits(block.when) and (best is None or _rank(block) > _rank(best)):
            best = block
    if best is not None:
        return best
    if fewest is None:
        raise InputError(
            f"Every pure block found around row {row} tests for a gap.",
            "Leave out --no-negation, or name another row.",
        )
    raise InputError(
        f"The shortest pure block found around row {row} has {fewest} clauses.",
        "Raise --max-clauses, or leave it out.",
    )


def _rank(block: _Block) -> tuple[float, int]:
    return block.weight, -size(block.when)


def _blocks(table: _Table) -> Iterator[_Block]:
    for haste in _HASTE:
        best = _widened(table, _peeled(table, {}, haste))
        yield best
        for _ in range(_MOST_ROUNDS):
            start = best
            for side in start.masks:
                rest = {other: mask for other, mask in best.masks.items() if other != side}
                block = _widened(table, _peeled(table, rest, haste, spared=side))
                yield block
                best = max(best, block, key=_rank)
            if best is start:
                break


def _within(
    table: _Table, masks: Mapping[_Side, Mask], but: _Side | None = None
) -> NDArray[np.intp]:
    inside = (table.own > 0) | (table.others > 0)
    for side, mask in masks.items():
        if side != but:
            inside &= mask
    return np.flatnonzero(inside)


def _peeled(
    table: _Table, masks: Mapping[_Side, Mask], haste: float, spared: _Side | None = None
) -> dict[_Side, Mask]:
    """Narrow `masks` until they hold one class. `spared` is cut only when nothing else helps."""
    masks, rows = dict(masks), _within(table, masks)
    while (others := table.others[rows]).any():
        own = table.own[rows]
        peels = {}
        for side in table.sides:
            if peel := side.best_peel(rows, own, others, haste * own.sum()):
                peels[side] = peel
        side = max(peels, key=lambda side: (side != spared, peels[side][0]))
        kept = peels[side][1][side.codes]
        masks[side] = masks[side] & kept if side in masks else kept
        rows = rows[kept[rows]]
    return masks


def _widened(table: _Table, masks: dict[_Side, Mask]) -> _Block:
    """Give each attribute in turn the widest clauses that keep the block pure, until none moves."""
    clauses: dict[_Side, tuple[Clause, ...]] = {}
    best = None
    while True:
        for side in list(masks):
            rows = _within(table, masks, but=side)
            clauses[side] = side.widest(rows, table.own[rows], table.others[rows])
            if clauses[side]:
                masks[side] = matches(All(clauses[side]), table.cases)
            else:
                del masks[side]
        when = All(tuple(clause for side in table.sides for clause in clauses.get(side, ())))
        block = _Block(when, dict(masks), float(table.own[_within(table, masks)].sum()))
        if best is not None and _rank(block) <= _rank(best):
            return best
        best = block
