"""A seeded sample of a large table, which does not depend on the order of its rows or parts."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from srgtool.table.column_edits import only_rows
from srgtool.table.passes.batches import Batches
from srgtool.table.passes.reservoir import Bars, Ints, Lottery, Reservoir
from srgtool.table.tables import Table

_PARTS_AT_FIRST = 2
_DEVIATIONS = 6


@dataclass(frozen=True, eq=False)
class RowSample:
    """A row that is very common in the table is repeated here."""

    table: Table
    # How many of the table's rows each stands for: none, if it only shows a rare value.
    stands_for: Ints
    rows: int  # of the table
    complete: bool  # it has every distinct row, so `stands_for` is exact
    repeated: float  # about the share of the table's rows that have a twin


def draw_sample(batches: Batches, lottery: Lottery) -> RowSample:
    # Knowing how many rows there are spares gathering and joining those that will lose anyway.
    guess = lottery.guessed_bars(batches.first, batches.rows) if batches.rows else Bars()
    reservoir, buckets = _filled(batches, lottery, guess)
    if not lottery.bears_out(guess, reservoir):
        reservoir, buckets = _filled(batches, lottery, Bars())
    usual = float(np.median(buckets))
    repeats = buckets - math.ceil(usual + _DEVIATIONS * (math.sqrt(usual) + 1))
    # Identical rows win or lose together, so chance must not decide on those that are very common.
    if reservoir.bars.overall < math.inf and (repeats.max(axis=1) > 1).all():
        lottery = replace(lottery, repeats=np.maximum(repeats, 1))
        reservoir, _ = _filled(batches, lottery, Bars())
    return _weighed(reservoir, lottery, int(buckets[0].sum()), batches.first)


def _filled(batches: Batches, lottery: Lottery, bars: Bars) -> tuple[Reservoir, Ints]:
    """In ever longer rounds, since earlier parts' bars spare later ones most of their rows."""
    held: list[Reservoir] = []
    done, buckets = 0, np.zeros((2, 1), dtype=np.int64)
    rounds = bars.overall == math.inf
    while done < batches.tasks:
        some = slice(done, max(_PARTS_AT_FIRST, 3 * done) if rounds else batches.tasks)
        for reservoir, counts in batches.map(partial(lottery.drawn, bars), some=some):
            held, buckets = [*held, reservoir], buckets + counts
            if lottery.overflows(held):
                held = [lottery.trimmed(held)]
        if len(held) > 1 or held[0] is reservoir:
            held = [lottery.trimmed(held)]
        bars, done = held[0].bars, some.stop
    return held[0], buckets


def _weighed(reservoir: Reservoir, lottery: Lottery, rows: int, first: Table) -> RowSample:
    order = np.argsort(reservoir.keys)
    table, keys, copies = (
        reservoir.table.take(order),
        reservoir.keys[order],
        reservoir.copies[order],
    )
    target = lottery.target_of(table)
    bars, strata = np.full(len(keys), reservoir.bars.overall), np.zeros(len(keys), dtype=np.intp)
    own = reservoir.bars.of_cells(target)
    rare_rows = 0 if own is None else lottery.rows_a_class(len(own))
    if own is not None and rare_rows:
        bars, strata = np.maximum(bars, own[target.codes]), target.codes.astype(np.intp)
    # One row in a whole number, since the search is quickest with a few whole weights.
    scales = np.maximum(1, np.ceil(1 / (bars * lottery.boosts(keys)))).astype(np.int64)
    won = replace(lottery, repeats=None).lots(keys) * scales < 1
    stands_for = copies * scales * won

    totals, winners, found = (np.bincount(strata, x) for x in (stands_for, won, copies * won))
    room = np.max([winners, lottery.rows * totals / rows, np.minimum(found, rare_rows)], axis=0)
    shown = np.rint(stands_for * (room / np.maximum(totals, 1))[strata]).astype(np.int64)
    shown = np.maximum(1, np.minimum(shown, stands_for))
    each = np.repeat(np.arange(len(keys)), shown)
    turn = np.arange(len(each)) - (np.cumsum(shown) - shown)[each]
    table = only_rows(table, each)
    return RowSample(
        replace(table, settled=first.settled),
        (stands_for[each] + turn) // shown[each],
        rows,
        bool((scales == 1).all()),
        float(stands_for[copies > 1].sum() / stands_for.sum()),
    )
