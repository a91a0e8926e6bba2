"""Each attribute as a few bins, and each clause on offer as a run of bins."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import Arc, Bound, Clause, Condition, Has, In, Missing, size
from srgtool.rules.masks import clause_matches
from srgtool.scheme.cases import Cases, Categories, Numbers, TypedColumn
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.training.cuts import Floats, Positions, on_dial, ranks_of, tidy_bound

MOST_VALUES = 1000
_FEWEST_BINS, _MOST_BINS = 16, 255
_MOST_SECTORS = 24

# The first bin of a run, the bin after it, its clause, and the clause for the other known values.
Run = tuple[int, int, Clause | None, Clause | None]


@dataclass(frozen=True, eq=False)
class BinnedColumn:
    name: str
    codes: Positions  # each case's bin. A gap has the last, which is `count`
    count: int
    runs: list[Run]
    ordered: bool = False
    circular: bool = False


@dataclass(frozen=True, eq=False)
class BinnedCases:
    """The bins of all the columns lie end to end. So do the clauses, in pairs of opposites."""

    columns: list[BinnedColumn]
    bins: NDArray[np.int32]  # [case, column]
    starts: Positions  # each column's first bin, and last the number of bins
    clauses: list[Clause | None]
    owners: Positions  # each clause's column
    ends: Positions  # [4, clause]: it holds the bins from 0 to 1, less those from 2 to 3
    sizes: Floats  # infinite where there is no clause

    @cached_property
    def columns_of(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for number, column in enumerate(self.columns):
            found.setdefault(column.name, []).append(number)
        return found

    @cached_property
    def bounds(self) -> dict[Condition, int]:
        """The position of each bound that has an opposite."""
        pairs = ((n, c) for n, c in enumerate(self.clauses) if self.clauses[n ^ 1] is not None)
        return {clause: number for number, clause in pairs if isinstance(clause, Bound)}

    @cached_property
    def cuts(self) -> list[Positions]:
        """For each column, the positions of those bounds that hold its lower values."""
        lower = np.array([number for number in self.bounds.values() if number % 2 == 0], np.intp)
        return np.split(lower, np.searchsorted(self.owners[lower], range(1, len(self.columns))))

    @cached_property
    def values(self) -> list[dict[str, int]]:
        """For each column, the position of `= value` for each value."""
        found: list[dict[str, int]] = [{} for _ in self.columns]
        for number, clause in enumerate(self.clauses):
            if isinstance(clause, In) and not clause.negated:
                found[self.owners[number]][clause.values[0]] = number
        return found

    def sums(self, histograms: Floats) -> Floats:
        """For each clause, the sum of its bins. The last dimension has the bins."""
        below = np.zeros((*histograms.shape[:-1], histograms.shape[-1] + 1))
        np.cumsum(histograms, axis=-1, out=below[..., 1:])
        first, last, cut, resumed = (below.take(end, axis=-1) for end in self.ends)
        return last - first - (resumed - cut)


def bin_cases(cases: Cases, counts: NDArray[np.int64]) -> BinnedCases:
    """The bins never look at the target, so that chance can be judged by the number of clauses."""
    most = int(np.clip(np.sqrt(counts.sum()), _FEWEST_BINS, _MOST_BINS))
    columns = [
        binned
        for column in cases.attributes.values()
        for binned in _binned(column, counts, most)
        if binned.runs
    ]
    starts = np.cumsum([0, *(column.count + 1 for column in columns)])
    bins = np.empty((cases.rows, len(columns)), dtype=np.int32)
    clauses: list[Clause | None] = []
    ends: list[tuple[int, int, int, int]] = []
    for number, (column, start) in enumerate(zip(columns, starts.tolist(), strict=False)):
        bins[:, number] = column.codes + start
        for low, high, inside, outside in column.runs:
            clauses += [inside, outside]
            run, stop = (start + low, start + high), start + max(column.count, high)
            ends += [(*run, 0, 0), (start, stop, *run)]
    owners = np.repeat(np.arange(len(columns)), [2 * len(column.runs) for column in columns])
    sizes = np.array([np.inf if clause is None else size(clause) for clause in clauses])
    table = np.array(ends, dtype=np.intp).reshape(-1, 4).T.copy()
    return BinnedCases(columns, bins, starts, clauses, owners, table, sizes)


def _binned(column: TypedColumn, counts: NDArray[np.int64], most: int) -> Iterator[BinnedColumn]:
    name, known = column.attribute.name, ~column.missing
    if not known.any():
        return
    present, counts = column.take(known), counts[known]
    if isinstance(present, Categories):
        parts = list(_categories(present, counts))
    elif present.attribute.measured in LINEAR:
        parts = [_line(present, counts, most)]
    else:
        parts = [_circle(present, counts)]
    for number, part in enumerate(parts):
        codes = np.full(len(known), part.count)
        codes[known] = part.codes
        if number == 0 and not known.all():
            part.runs.append((part.count, part.count + 1, Missing(name), Missing(name, True)))
        yield replace(part, codes=codes)


def _categories(column: Categories, counts: NDArray[np.int64]) -> Iterator[BinnedColumn]:
    attribute, name = column.attribute, column.attribute.name
    if attribute.separator is not None:
        for answer in attribute.answers[:MOST_VALUES]:
            yield _flag(column, Has(name, answer), Has(name, answer, True))
        return
    rows = np.bincount(column.codes, counts)
    seen = np.sort(np.argsort(-rows, kind="stable")[: min(MOST_VALUES, np.count_nonzero(rows))])
    places = np.full(len(rows), len(seen))
    places[seen] = np.arange(len(seen))
    levels, runs = [column.levels[code] for code in seen], list[Run]()
    ordered = attribute.measured is Measurement.ORDINAL and 2 < len(seen) == np.count_nonzero(rows)
    if ordered:
        ranked = int(np.searchsorted(seen, len(attribute.levels)))
        for cut in range(1, ranked):
            below, above = Bound(name, "<=", levels[cut - 1]), Bound(name, ">=", levels[cut])
            if ranked == len(seen):
                runs.append((0, cut, below, above))
            else:  # a value off the scale meets neither bound
                runs += [(0, cut, below, None), (cut, ranked, above, None)]
    if len(seen) == 2:
        runs.append((0, 1, In(name, (levels[0],)), In(name, (levels[1],))))
    elif len(seen) > 2:
        runs += [(n, n + 1, In(name, (v,)), In(name, (v,), True)) for n, v in enumerate(levels)]
    yield BinnedColumn(name, places[column.codes], len(seen) + 1, runs, ordered)
    for group in attribute.similar:
        yield _flag(column, In(name, (group,)), In(name, (group,), True))


def _flag(column: Categories, clause: Clause, opposite: Clause) -> BinnedColumn:
    """A test that cuts across the column's values."""
    codes = clause_matches(clause, column).astype(np.intp)
    return BinnedColumn(clause.attribute, codes, 2, [(1, 2, clause, opposite)])


def _line(column: Numbers, counts: NDArray[np.int64], most: int) -> BinnedColumn:
    attribute, runs = column.attribute, list[Run]()
    values, ranks = ranks_of(column.values)
    lasts = _last_ranks(np.bincount(ranks, counts), most)
    for cut, last in enumerate(lasts[:-1].tolist(), 1):
        bound = attribute.to_bound(tidy_bound(float(values[last]), float(values[last + 1])))
        runs.append((0, cut, Bound(attribute.name, "<=", bound), Bound(attribute.name, ">", bound)))
    codes = np.searchsorted(lasts, np.arange(len(values)))[ranks]
    return BinnedColumn(attribute.name, codes, len(lasts), runs, True)


def _circle(column: Numbers, counts: NDArray[np.int64]) -> BinnedColumn:
    name = column.attribute.name
    values, ranks = ranks_of(column.values % (column.attribute.period or np.inf))
    lasts = _last_ranks(np.bincount(ranks, counts), _MOST_SECTORS)
    starts = [on_dial(column, place) for place in values[[0, *(lasts[:-1] + 1)]].tolist()]
    stops = [on_dial(column, place) for place in values[lasts].tolist()]
    # The arcs that pass the start of the dial are the opposites of those that do not.
    runs: list[Run] = [
        (
            low,
            high,
            Arc(name, starts[low], stops[high - 1]),
            Arc(name, starts[high], stops[low - 1]),
        )
        for high in range(len(lasts))
        for low in range(high)
    ]
    return BinnedColumn(name, np.searchsorted(lasts, ranks), len(lasts), runs, False, True)


def _last_ranks(rows: NDArray[np.number], most: int) -> Positions:
    """The last value of each bin. A common value, such as 0, takes one bin and leaves the rest."""
    if len(rows) <= most:
        return np.arange(len(rows))
    heavy = rows > rows.sum() / most
    step = rows[~heavy].sum() / (most - heavy.sum())
    mass = np.floor(np.cumsum(np.minimum(rows, step)) / step + 1e-9)
    last = (np.diff(mass, prepend=0) > 0) | np.append(heavy[1:], True)
    return np.flatnonzero(last)
