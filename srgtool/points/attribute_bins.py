"""Each attribute as a few bins, and each clause on offer as a run of bins."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from srgtool.points import tuning
from srgtool.rules.conditions import Bound, Clause, Condition, Has, In, Missing, size
from srgtool.rules.masks import clause_matches
from srgtool.scheme.cases import Cases, Categories, TypedColumn
from srgtool.training.column_offers import Circle, Flags, Line, Names, Offer, gap_tests, offers_of
from srgtool.training.cuts import Floats, Positions

# From this many cells, the compiled loop repays its loading.
COMPILED_FROM_CELLS = 40_000

Codes = NDArray[np.uint16]
# The first bin of a run, the bin after it, its clause, and the clause for the column's other bins.
Run = tuple[int, int, Clause, Clause]


@dataclass(frozen=True, eq=False)
class CellFlags:
    """The words, answers or codes of each case. Memory follows their number, not cases × flags."""

    cells: Positions  # each case's distinct cell. Cases that have none share the last
    starts: Positions  # where each cell's flags begin in `flags`, and last where they end
    flags: Positions
    count: int

    def histograms(self, rows: Positions, *numbers: Floats) -> list[Floats]:
        """For each flag, the sums over those of the rows that have it."""
        cells = self.cells[rows]
        held = np.flatnonzero(np.bincount(cells))
        lengths = self.starts[held + 1] - self.starts[held]
        shifts = (self.starts[held + 1] - np.cumsum(lengths)).repeat(lengths)
        flags = self.flags[shifts + np.arange(len(shifts))]
        by_cell = (np.bincount(cells, each)[held].repeat(lengths) for each in numbers)
        return [np.bincount(flags, each, self.count).astype(np.float64) for each in by_cell]


@dataclass(frozen=True, eq=False)
class BinnedColumn:
    """After its `count` bins come one for cells that it does not speak of, such as special codes,
    and one for gaps. Flags, of which a case may have several, get bins of their own after those.
    """

    name: str
    codes: Codes  # each case's bin
    count: int
    runs: list[Run]
    ordered: bool = False
    circular: bool = False
    flags: CellFlags | None = None

    @property
    def width(self) -> int:
        return self.count + 2


@dataclass(frozen=True, eq=False)
class BinnedCases:
    """The bins of all the columns lie end to end. So do the clauses, in pairs of opposites."""

    columns: list[BinnedColumn]
    bins: Codes  # [case, column]: the columns' codes side by side
    starts: Positions  # each column's first bin, and last the number of bins
    clauses: list[Clause]
    owners: Positions  # each clause's column
    ends: Positions  # [4, clause]: it holds the bins from 0 to 1, less those from 2 to 3
    sizes: Floats

    @cached_property
    def columns_of(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for number, column in enumerate(self.columns):
            found.setdefault(column.name, []).append(number)
        return found

    @cached_property
    def bounds(self) -> dict[Condition, int]:
        """The position of each bound."""
        return {clause: n for n, clause in enumerate(self.clauses) if isinstance(clause, Bound)}

    @cached_property
    def cuts(self) -> list[Positions]:
        """For each column, the positions of those bounds that hold its lower values."""
        lower = np.array([number for number in self.bounds.values() if number % 2 == 0], np.intp)
        return np.split(lower, np.searchsorted(self.owners[lower], range(1, len(self.columns))))

    @cached_property
    def values(self) -> list[dict[str, int]]:
        """For each column, the position of `= value` or `has value` for each value."""
        found: list[dict[str, int]] = [{} for _ in self.columns]
        for number, clause in enumerate(self.clauses):
            if isinstance(clause, In) and not clause.negated:
                found[self.owners[number]][clause.values[0]] = number
            elif isinstance(clause, Has) and not clause.negated:
                found[self.owners[number]][clause.value] = number
        return found

    def histograms(self, rows: Positions, first: Floats, second: Floats) -> Floats:
        """[2, bin]: the sums of two numbers, each given for each of these rows.

        Both loops add in the same order, so they agree to the last bit.
        """
        total, columns = int(self.starts[-1]), len(self.columns)
        if loop := self._loop:
            given = map(np.ascontiguousarray, (self.bins, self.starts, rows, first, second))
            arrays = [*given, np.zeros((total, 2))]
            loop(*(array.ctypes.data for array in arrays), len(rows), columns)
            sums = arrays[-1].T
        else:
            bins = (self.bins[rows] + self.starts[:-1]).ravel()
            sums = np.array([np.bincount(bins, n.repeat(columns), total) for n in (first, second)])
        for number, flags in self._flagged:
            end = self.starts[number + 1]
            sums[:, end - flags.count : end] = flags.histograms(rows, first, second)
        return np.asarray(sums, dtype=np.float64)

    @property
    def _loop(self) -> Callable[..., None] | None:
        if self.bins.size < COMPILED_FROM_CELLS:
            return None
        from srgtool.runtime.machine_code import load_loop, may_run

        module = "srgtool.points.histogram_loop"
        return load_loop(module, "compile_histograms", 6, 2) if may_run() else None

    @cached_property
    def _flagged(self) -> list[tuple[int, CellFlags]]:
        return [(number, c.flags) for number, c in enumerate(self.columns) if c.flags]

    def sums(self, histograms: Floats) -> Floats:
        """For each clause, the sum of its bins. The last dimension has the bins."""
        below = np.zeros((*histograms.shape[:-1], histograms.shape[-1] + 1))
        np.cumsum(histograms, axis=-1, out=below[..., 1:])
        first, last, cut, resumed = (below.take(end, axis=-1) for end in self.ends)
        return last - first - (resumed - cut)


def bin_cases(cases: Cases, counts: NDArray[np.int64]) -> BinnedCases:
    """The bins never look at the target, so that chance can be judged by the number of clauses."""
    most = int(np.clip(np.sqrt(counts.sum()), tuning.FEWEST_BINS, tuning.MOST_BINS))
    # By name, so that ties fall the same way whatever the order of the table's columns.
    named = sorted(cases.attributes.items())
    binned = (each for _, column in named for each in _binned(column, counts, most))
    columns = [column for column in binned if column.runs]
    bins = np.empty((cases.rows, len(columns)), dtype=np.uint16)
    starts, ends = [0], [np.zeros((4, 0), dtype=np.intp)]
    for number, column in enumerate(columns):
        bins[:, number] = column.codes
        columns[number] = replace(column, codes=bins[:, number])
        ends.append(_ends(column) + starts[-1])
        starts.append(starts[-1] + column.width + (column.flags.count if column.flags else 0))
    clauses = [clause for column in columns for run in column.runs for clause in run[2:]]
    owners = np.repeat(np.arange(len(columns)), [2 * len(column.runs) for column in columns])
    sizes = np.array([size(clause) for clause in clauses], dtype=np.float64)
    return BinnedCases(columns, bins, np.array(starts), clauses, owners, np.hstack(ends), sizes)


def _ends(column: BinnedColumn) -> Positions:
    ends = []
    for low, high, clause, _ in column.runs:
        stop = column.width if isinstance(clause, Missing) else column.count
        ends += [(low, high, 0, 0), (0, stop, low, high)]
    return np.array(ends, dtype=np.intp).T


def _binned(column: TypedColumn, counts: NDArray[np.int64], most: int) -> Iterator[BinnedColumn]:
    gaps, offers = gap_tests(column), offers_of(column)
    # The bounds on a scale share the bins of its values, unless some values are off the scale.
    offers += [o.steps for o in offers if isinstance(o, Names) and o.steps and not o.steps.whole]
    for offer in offers:
        for part in _parts(offer, counts[offer.held], most):
            codes = np.where(column.missing, part.count + 1, part.count).astype(np.uint16)
            codes[offer.held] = part.codes
            if gaps:
                part.runs.append((part.count + 1, part.width, *gaps))
            gaps = None
            yield replace(part, codes=codes)


def _parts(offer: Offer, counts: NDArray[np.int64], most: int) -> list[BinnedColumn]:
    """With the codes of only the cases that the offer holds."""
    match offer:
        case Line():
            return [_line(offer, counts, most)]
        case Circle():
            return [_circle(offer, counts)]
        case Names():
            groups = offer.column.attribute.similar
            return [_names(offer, counts), *(_group(offer, group) for group in groups)]
        case Flags():
            return [_flags(offer, counts)]
        case _:
            assert_never(offer)


def _column(offer: Offer, codes: NDArray[np.generic], count: int, runs: list[Run]) -> BinnedColumn:
    return BinnedColumn(offer.column.attribute.name, codes.astype(np.uint16), count, runs)


def _line(line: Line, counts: NDArray[np.int64], most: int) -> BinnedColumn:
    lasts = _last_ranks(np.bincount(line.ranks, counts), most)
    runs: list[Run] = [(0, n, *line.sides(last)) for n, last in enumerate(lasts[:-1].tolist(), 1)]
    codes = np.searchsorted(lasts, np.arange(len(line.values)))[line.ranks]
    return replace(_column(line, codes, len(lasts), runs), ordered=True)


def _circle(circle: Circle, counts: NDArray[np.int64]) -> BinnedColumn:
    lasts = _last_ranks(np.bincount(circle.ranks, counts), tuning.MOST_SECTORS)
    firsts = [0, *(lasts[:-1] + 1)]
    # The arcs that pass the start of the dial are the opposites of those that do not.
    runs: list[Run] = [
        (
            low,
            high,
            circle.arc(firsts[low], lasts[high - 1]),
            circle.arc(firsts[high], lasts[low - 1]),
        )
        for high in range(len(lasts))
        for low in range(high)
    ]
    codes = np.searchsorted(lasts, circle.ranks)
    return replace(_column(circle, codes, len(lasts), runs), circular=True)


def _names(names: Names, counts: NDArray[np.int64]) -> BinnedColumn:
    rows = np.bincount(names.codes, counts)
    seen = np.sort(np.argsort(-rows, kind="stable")[: min(tuning.MOST_VALUES, len(names.seen))])
    places = np.full(len(rows), len(seen))
    places[seen] = np.arange(len(seen))
    pairs, runs = [names.pair([names.column.levels[code]]) for code in seen], list[Run]()
    steps = names.steps if 2 < len(seen) == len(names.seen) else None
    if steps and steps.whole:
        runs += [(0, cut, *steps.sides(cut - 1)) for cut in range(1, len(seen))]
    if len(seen) == 2:
        runs.append((0, 1, pairs[0][0], pairs[1][0]))
    elif len(seen) > 2:
        runs += [(number, number + 1, *pair) for number, pair in enumerate(pairs)]
    return replace(_column(names, places[names.codes], len(seen) + 1, runs), ordered=bool(steps))


def _group(names: Names, group: str) -> BinnedColumn:
    """A scheme's group of similar values cuts across the others."""
    inside, outside = names.pair([group])
    codes = clause_matches(inside, names.column)[names.held]
    return _column(names, codes, 2, [(1, 2, inside, outside)])


def _flags(offer: Flags, counts: NDArray[np.int64]) -> BinnedColumn:
    chosen = offer.commonest(counts, tuning.FEWEST_ROWS)[: tuning.MOST_VALUES]
    chosen = [flag for flag in chosen if not _is_fragment(offer, offer.flags[flag])]
    places = np.full(len(offer.flags), -1)
    places[chosen] = np.arange(len(chosen))
    cells, flags = offer.holders[0], places[offer.holders[1]]
    cells, flags = cells[flags >= 0], flags[flags >= 0]
    starts = np.append(0, np.cumsum(np.bincount(cells, minlength=offer.distinct + 1)))
    every = np.full(len(offer.column.missing), offer.distinct)
    every[offer.held] = offer.cells
    held = CellFlags(every, starts, flags[np.argsort(cells, kind="stable")], len(chosen))
    column = replace(_column(offer, np.zeros(len(counts)), 1, []), flags=held)
    for number, flag in enumerate(chosen, column.width):
        has, lacks = offer.pair(flag)
        column.runs.append((number, number + 1, has, lacks))
    return column


def _is_fragment(offer: Flags, word: str) -> bool:
    """Whether an apostrophe mostly cuts it off, like the `t` of "don't". No reader knows that."""
    if len(word) > 2 or not isinstance(offer.column, Categories):
        return False
    cells = (offer.column.levels[cell].lower() for cell in offer.index.cells_with(word)[:20])
    cut = re.compile(rf"\w['’]{re.escape(word)}\b|\b{re.escape(word)}['’]\w")
    return bool(np.mean([bool(cut.search(cell)) for cell in cells]) > 0.5)


def _last_ranks(rows: NDArray[np.number], most: int) -> Positions:
    """The last value of each bin. A common value, such as 0, takes one bin and leaves the rest."""
    if len(rows) <= most:
        return np.arange(len(rows))
    heavy = rows > rows.sum() / most
    step = rows[~heavy].sum() / (most - heavy.sum())
    mass = np.floor(np.cumsum(np.minimum(rows, step)) / step + 1e-9)
    last = (np.diff(mass, prepend=0) > 0) | np.append(heavy[1:], True)
    return np.flatnonzero(last)
