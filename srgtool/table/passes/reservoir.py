"""The distinct rows that draw the lowest lots: of all, of each class, and of each value.

A row's lot comes from its cells, so the reservoirs of parts add up to that of the whole table,
however it is cut up and ordered.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.table import arrow
from srgtool.table.column_edits import joined_table, only_rows, without_rows
from srgtool.table.passes.row_keys import Keys, row_keys
from srgtool.table.tables import Column, Table

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

MOST_CLASSES = 1_000
_MOST_VALUES = 10_000
_BUCKET_BITS = 18
_DEVIATIONS = 6
_SLACK = 1.5
_NEARLY_ALL = 0.999


@dataclass(frozen=True, eq=False)
class Bars:
    """A row is kept if its lot is at or under any of its bars. They only ever fall."""

    overall: float = math.inf
    # By column and cell. A cell that is absent has no bar yet, and None is a column with too many.
    by_cell: Mapping[str, Mapping[str, float] | None] = field(default_factory=dict)

    def of_cells(self, column: Column) -> Floats | None:
        known = self.by_cell.get(column.name, {})
        if known is None or len(column.cells) > _MOST_VALUES:
            return None
        return np.array([known.get(cell, math.inf) for cell in column.cells], dtype=np.float64)

    def passed(self, table: Table, lots: Floats) -> NDArray[np.bool_]:
        kept = lots <= self.overall
        for column in table.columns if self.overall < math.inf else ():
            bars = self.of_cells(column)
            if bars is not None and (bars > self.overall).any():
                kept |= lots <= bars.take(column.codes)
        return kept

    def closing(self, names: Sequence[str]) -> "Bars":
        return replace(self, by_cell={**self.by_cell, **dict.fromkeys(names)})


@dataclass(frozen=True, eq=False)
class Reservoir:
    table: Table
    keys: Keys
    copies: Ints  # how many of the table's rows are the same as each
    bars: Bars


@dataclass(frozen=True, eq=False)
class Lottery:
    """How lots are drawn, and how many rows win. It can be pickled."""

    target: str
    seed: int
    rows: int
    rare_rows: int  # shared among the classes
    apart: bool = False  # identical rows draw lots of their own
    repeats: Ints | None = None  # by bucket, about how often its commonest row occurs
    gaps: frozenset[str] = frozenset()  # rows with these cells in the target draw no lot
    share: float = 1  # under 1, it guesses the bars of a table from this share of its rows

    def boosts(self, keys: Keys) -> Ints:
        """How many times as likely each row is to win."""
        if self.repeats is None:
            return np.ones(len(keys), dtype=np.int64)
        return np.minimum(*map(np.take, self.repeats, _buckets(keys)))

    def lots(self, keys: Keys) -> Floats:
        lots = (keys >> np.uint64(11)).view(np.int64) / 2.0**53
        return lots if self.repeats is None else lots / self.boosts(keys)

    def rows_a_class(self, classes: int) -> int:
        return self.rare_rows // classes if 0 < classes <= MOST_CLASSES else 0

    def guessed_bars(self, table: Table, rows: int) -> Bars:
        """From one batch of a table of so many `rows`. They may be too low: see `bears_out`."""
        keys = row_keys(table, self.seed, self.apart)
        copies = _on_first(keys, np.ones(len(keys), dtype=np.int64))
        if self.gaps or not table.rows or np.count_nonzero(copies) < _NEARLY_ALL * table.rows:
            return Bars()
        pilot = replace(self, share=min(1, table.rows / rows))
        return pilot._bars(table, np.where(copies, self.lots(keys), math.inf), Bars())

    def bears_out(self, guess: Bars, reservoir: Reservoir) -> bool:
        """Whether the reservoir is what it would have been without the guess."""
        if math.inf > guess.overall == reservoir.bars.overall:
            return False
        guessed, found = (bars.by_cell.get(self.target) for bars in (guess, reservoir.bars))
        if not guessed or not found or not (rows := self.rows_a_class(len(found))):
            return True
        column = self.target_of(reservoir.table)
        lots = self.lots(reservoir.keys)
        bars = np.array([guessed.get(cell, math.inf) for cell in column.cells])
        # Rows above both bars are there only for a rare value.
        under = lots <= np.maximum(bars, reservoir.bars.overall)[column.codes]
        sizes = np.bincount(column.codes[under], minlength=len(bars))
        return bool((np.isinf(bars) | (sizes > rows)).all())

    def _winners(self, rows: int) -> int:
        due = rows * self.share
        return rows if self.share == 1 else math.ceil(due + _DEVIATIONS * (math.sqrt(due) + 1))

    def drawn(self, bars: Bars, tables: Iterator[Table]) -> tuple[Reservoir, NDArray[np.integer]]:
        """A part's reservoir, and its rows counted by bucket under two hashes."""
        held: list[Reservoir] = []
        buckets = np.zeros((2, 1 << _BUCKET_BITS), dtype=np.int32)
        for table in map(self._labelled, tables):
            keys = row_keys(table, self.seed, self.apart)
            for counts, own in zip(buckets, _buckets(keys), strict=True):
                np.add.at(counts, own, np.int32(1))
            bars = bars.closing([c.name for c in table.columns if len(c.cells) > _MOST_VALUES])
            held.append(_distinct(table, keys, bars.passed(table, self.lots(keys)), bars))
            if self.overflows(held):
                held = [self.trimmed(held)]
                bars = held[0].bars
        # The counts may have to travel, and most fit a byte.
        return _joined(held), buckets.astype(np.min_scalar_type(buckets.max()))

    def _labelled(self, table: Table) -> Table:
        if not self.gaps:
            return table
        target = self.target_of(table)
        gaps = arrow.among(arrow.text_array(target.cells), self.gaps)
        return without_rows(table, gaps[target.codes])

    def target_of(self, table: Table) -> Column:
        return next(column for column in table.columns if column.name == self.target)

    def overflows(self, held: Sequence[Reservoir]) -> bool:
        return sum(len(each.keys) for each in held[1:]) > _SLACK * self.rows

    def trimmed(self, held: Sequence[Reservoir]) -> Reservoir:
        """Several as one, in which each row stands once."""
        whole = _joined(held)
        table, lots = whole.table, self.lots(whole.keys)
        copies = _on_first(whole.keys, whole.copies)
        lots[copies == 0] = math.inf
        bars = self._bars(table, lots, whole.bars)
        kept = bars.passed(table, lots) & (copies > 0)
        return Reservoir(without_rows(table, ~kept), whole.keys[kept], copies[kept], bars)

    def _bars(self, table: Table, lots: Floats, old: Bars) -> Bars:
        by_cell = {column.name: self._cell_bars(column, lots, old) for column in table.columns}
        return Bars(min(old.overall, _lot_after(lots, self._winners(self.rows))), by_cell)

    def _cell_bars(self, column: Column, lots: Floats, old: Bars) -> dict[str, float] | None:
        """One row shows each value to whoever infers the types. A class keeps many."""
        bars = old.of_cells(column)
        if bars is None:
            return None
        known = old.by_cell.get(column.name) or {}
        count = len(known.keys() | set(column.cells))
        if count > _MOST_VALUES:
            return None
        if column.name == self.target and (rows := self.rows_a_class(count)):
            rows, sizes = self._winners(rows), np.bincount(column.codes, minlength=len(bars))
            for code in np.flatnonzero(sizes > rows).tolist():
                bars[code] = min(bars[code], _lot_after(lots[column.codes == code], rows))
        else:
            np.minimum.at(bars, column.codes, lots)
        return {**known, **dict(zip(column.cells, bars.tolist(), strict=True))}


def _distinct(table: Table, keys: Keys, wanted: NDArray[np.bool_], bars: Bars) -> Reservoir:
    rows = np.flatnonzero(wanted)
    copies = _on_first(keys[rows], np.ones(len(rows), dtype=np.int64))
    rows = rows[copies > 0]
    table = table if len(rows) == table.rows else only_rows(table, rows)
    return Reservoir(table, keys[rows], copies[copies > 0], bars)


def _on_first(keys: Keys, copies: Ints) -> Ints:
    """The first row with each key gets the copies of the others."""
    order = np.argsort(keys)
    sums = np.zeros_like(copies)
    if len(keys):
        ranked = keys[order]
        starts = np.flatnonzero(np.r_[True, ranked[1:] != ranked[:-1]])
        sums[np.minimum.reduceat(order, starts)] = np.add.reduceat(copies[order], starts)
    return sums


def _lot_after(lots: Floats, winners: int) -> float:
    return float(np.partition(lots, winners)[winners]) if len(lots) > winners else math.inf


def _buckets(keys: Keys) -> tuple[Ints, Ints]:
    """From the low bits, on which a lot hardly depends."""
    bits, mask = keys.view(np.int64), (1 << _BUCKET_BITS) - 1
    return bits & mask, bits >> _BUCKET_BITS & mask


def _joined(held: Sequence[Reservoir]) -> Reservoir:
    """Under the first one's bars: any that were once right are high enough."""
    closed = [name for each in held for name, bars in each.bars.by_cell.items() if bars is None]
    # A part with no rows may not know its columns' types or order.
    tables = [each.table for each in held if each.table.rows] or [held[0].table]
    return Reservoir(
        joined_table(iter(tables)),
        np.concatenate([each.keys for each in held]),
        np.concatenate([each.copies for each in held]),
        held[0].bars.closing(closed),
    )
