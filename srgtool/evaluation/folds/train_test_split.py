"""Which rows of a table are for the test, decided in a pass that holds only counts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, OptionError, quoted
from srgtool.evaluation.folds.assignment import (
    bundles_of,
    check_one_kind,
    time_cuts,
    times_of,
    warn_of_timeless,
)
from srgtool.evaluation.held_out import MOST_BUNDLES, MOST_STRATA, deal_groups
from srgtool.evaluation.scores.sums import Sums, sizes_of, summed
from srgtool.evaluation.table_units import units_of
from srgtool.option_checks import real, whole
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.apply.typed_cases import choose_target
from srgtool.scheme.cases import Mask
from srgtool.scheme.model import Scheme
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.passes.row_keys import mixed
from srgtool.table.tables import Table

Ints = NDArray[np.int64]
# Given each batch in turn, it says which of its rows are for the test.
Sides = Callable[[Table], Mask]

_MOST_CLASSES = 1_000
_MOST_NUMBERS_AS_CLASSES = 50
_BANDS = 10
_MOST_TIMES = 100_000


@dataclass(frozen=True)
class SplitOptions:
    share: float = 0.25  # of the rows, for the test
    target: str | None = None
    group_by: str | None = None
    time: str | None = None
    seed: int = 0
    independent: bool = False

    def __post_init__(self) -> None:
        if real("share", self.share, 1) in (0, 1):
            raise OptionError("share", f"is {self.share!r}.", "Give more than 0% and under 100%.")
        whole("seed", self.seed, 0)
        check_one_kind(self.group_by, self.time)


def sides_for(
    start: Table, tables: Iterable[Table], options: SplitOptions, scheme: Scheme
) -> tuple[Sides, str | None]:
    """From the first rows, and a pass over all the `tables`. Also what stays on one side."""
    if options.time is not None:
        return _by_time(start, tables, options.time, options.share, scheme), quoted(options.time)
    strata = _Strata(start, scheme, options.target)
    units = units_of(start, scheme, strata.target, options.group_by, options.independent)
    if units is None:
        return _at_random(tables, strata, options), None
    together = "set of copies" if units.column is None else quoted(units.column)
    return _by_group(tables, strata, options, units.column), together


class _Strata:
    """Numbers the target's classes as they come, or a quantity's tenths. No cell is refused."""

    def __init__(self, sample: Table, scheme: Scheme, target: str | None) -> None:
        columns = named_columns(sample, scheme)
        self.target = choose_target(sample, columns, scheme, target, None, True)
        self._position = list(columns).index(self.target or "")
        self._numbers: dict[str, int] = {}
        self._edges = None
        column = sample.columns[self._position]
        if len(column.cells) > _MOST_NUMBERS_AS_CLASSES:
            values = parse_numbers(sample, column, ()).values[column.codes]
            if 2 * len(values := values[np.isfinite(values)]) > sample.rows:
                self._edges = np.quantile(values, np.arange(1, _BANDS) / _BANDS)

    def of(self, table: Table) -> Ints:
        column = table.columns[self._position]
        if self._edges is not None:
            values = parse_numbers(table, column, ()).values
            return np.where(np.isnan(values), _BANDS, np.searchsorted(self._edges, values))[
                column.codes
            ]
        used, first = np.unique(column.codes, return_index=True)
        numbers = np.full(len(column.cells), _MOST_CLASSES)
        for code in used[np.argsort(first)].tolist():
            cell = column.cells[code]
            if cell in self._numbers or len(self._numbers) < _MOST_CLASSES:
                numbers[code] = self._numbers.setdefault(cell, len(self._numbers))
        return numbers[column.codes]


def _at_random(tables: Iterable[Table], strata: _Strata, options: SplitOptions) -> Sides:
    """Each class gives its share of its rows, to the nearest row."""
    sizes = np.zeros(_MOST_CLASSES + 1, dtype=np.int64)
    for table in tables:
        sizes += np.bincount(strata.of(table), minlength=len(sizes))
    if sizes.sum() < 2:
        raise InputError(f"{table.source} has only one row, so it cannot be split.")
    random, due = np.random.default_rng(options.seed), sizes * float(options.share)
    quotas = np.floor(due + 1e-9).astype(np.int64)
    spare = int(np.clip(round(due.sum()), 1, sizes.sum() - 1) - quotas.sum())
    # A class's last row goes to the test only if no other class can spare one.
    order = np.lexsort((random.random(len(sizes)), quotas - due, quotas + 1 >= sizes, sizes == 0))
    quotas[order[:spare]] += 1
    keys, seen = random.integers(1 << 63, size=len(sizes), dtype=np.uint64), np.zeros_like(sizes)

    def sides(table: Table) -> Mask:
        own = strata.of(table)
        counts, order = np.bincount(own, minlength=len(sizes)), np.argsort(own, kind="stable")
        places = np.empty(table.rows, dtype=np.int64)
        places[order] = np.arange(table.rows) + (seen - np.cumsum(counts) + counts)[own[order]]
        seen[:] += counts
        return shuffled(places, sizes[own], keys[own]) < quotas[own]

    return sides


def shuffled(places: Ints, sizes: Ints, keys: NDArray[np.uint64]) -> Ints:
    """Where each of `sizes` places goes in the shuffle that its key names, without making it all.

    It is a Feistel network on enough bits, repeated until it lands among the places.
    """
    halves = np.maximum(3, (np.frexp(sizes - 1)[1] + 1) // 2).astype(np.uint64)
    moved, pending = places.astype(np.uint64), np.arange(len(places))
    while len(pending):
        half, key = halves[pending], keys[pending]
        mask = (np.uint64(1) << half) - np.uint64(1)
        left, right = moved[pending] >> half, moved[pending] & mask
        for _ in range(8):
            key = mixed(key)
            left, right = right, left ^ (mixed(right + key) & mask)
        moved[pending] = left << half | right
        pending = pending[moved[pending].astype(np.int64) >= sizes[pending]]
    return moved.astype(np.int64)


def _by_group(
    tables: Iterable[Table], strata: _Strata, options: SplitOptions, name: str | None
) -> Sides:
    bundles = partial(bundles_of, name, options.seed)
    sizes = np.zeros((MOST_BUNDLES, MOST_STRATA), dtype=np.int64)
    for table in tables:
        np.add.at(sizes, (bundles(table), strata.of(table) % MOST_STRATA), 1)
    if sizes.any(axis=1).sum() < 2:
        raise InputError(f"Every row of {table.source} is of one unit, so it cannot be split.")
    tested = deal_groups(sizes, np.array([1 - options.share, options.share]), options.seed) == 1
    return lambda table: tested[bundles(table)]


def _by_time(
    start: Table, tables: Iterable[Table], name: str, share: float, scheme: Scheme
) -> Sides:
    attribute = times_of(start, name, scheme)[1]
    scheme = replace(scheme, attributes=(attribute,))
    parts: list[Sums] = []
    timeless = 0
    for table in tables:
        times = times_of(table, name, scheme)[0]
        timeless += int(np.isnan(times).sum())
        keys = _time_keys(times[~np.isnan(times)])
        part = Sums({"time": keys}, {"rows": sizes_of(len(keys), None)["rows"]}, {"time": 0})
        parts = [summed([*parts, part]).at_most(_MOST_TIMES)]
    cuts = time_cuts(parts[0]["rows"].astype(np.int64), np.array([1 - share]))
    if not len(cuts):
        raise InputError(f"Every row has the same {quoted(name)}, so the table cannot be split.")
    warn_of_timeless(timeless, name)
    first = parts[0].keys["time"][cuts[0]] << parts[0].dropped["time"]

    def sides(table: Table) -> Mask:
        times = times_of(table, name, scheme)[0]
        return ~np.isnan(times) & (_time_keys(times) >= first)

    return sides


def _time_keys(times: NDArray[np.float64]) -> Ints:
    """Whole numbers in the same order."""
    bits = np.abs(times).view(np.int64)
    return np.where(times < 0, -bits, bits)
