"""Which fold holds each row out."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, counted, quoted
from srgtool.evaluation.folds.boundaries import (
    bundles_of,
    time_cuts,
    times_of,
    warn_of_timeless,
)
from srgtool.evaluation.held_out import (
    MOST_BUNDLES,
    deal_groups,
    fold_numbers,
    group_sizes,
    require_groups,
)
from srgtool.evaluation.prediction.predicted_table import with_header
from srgtool.evaluation.scores.model_tally import labelled_rows
from srgtool.files import FilePath, read_text, source_name
from srgtool.notes import note
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Scheme
from srgtool.table.passes.row_keys import mixed, row_keys
from srgtool.table.tables import Table

Dealer = Callable[[Table], NDArray[np.intp]]

DEFAULT_FOLDS = 5
_FOLD_FILE_LIMIT = 256 << 20


@dataclass(frozen=True, eq=False)
class Folds:
    """A number for each row. Each number's rows are held out in turn."""

    numbers: NDArray[np.integer]
    # Each fold learns only from lower numbers, and 0 is never held out.
    forward: bool = False
    # For a sample, the numbers of any rows of its table. It can be pickled.
    deal: Dealer | None = None

    @property
    def names(self) -> list[int]:
        return [name for name in np.unique(self.numbers).tolist() if name or not self.forward]

    def training(self, fold: int) -> NDArray[np.bool_]:
        return self.numbers < fold if self.forward else self.numbers != fold


def folds_for(table: Table, cases: Cases, count: int, seed: int, time: str | None) -> Folds:
    """`time` decides, whatever the cases' units are."""
    named = with_header(table, cases.scheme)
    if time is not None:
        deal = _time_dealer(named, cases, count, time)
    elif cases.sampling is None:
        return Folds(fold_numbers(cases, count, seed))
    elif cases.units is not None:
        deal = _group_dealer(named, cases, count, seed, cases.units.column)
    else:
        deal = partial(_by_lot, count, seed, cases.sampling.apart)
    return Folds(deal(named), time is not None, deal)


def _by_lot(count: int, seed: int, apart: bool, table: Table) -> NDArray[np.intp]:
    """Mixed again, so that a row's fold has nothing to do with its place in the sample."""
    return (mixed(~row_keys(table, seed, apart)) % np.uint64(count)).astype(np.intp) + 1


def _group_dealer(table: Table, cases: Cases, count: int, seed: int, name: str | None) -> Dealer:
    rows, bundles = np.flatnonzero(labelled_rows(cases)), np.arange(MOST_BUNDLES)
    groups = bundles_of(name, seed, table)[rows]
    sizes = group_sizes(groups, MOST_BUNDLES, cases, rows)
    seen = sizes.any(axis=1)
    require_groups(int(seen.sum()), count, name)
    folds = np.where(seen, deal_groups(sizes, np.ones(count), seed), bundles % count) + 1
    return partial(_by_group, folds, name, seed)


def _by_group(
    folds: NDArray[np.intp], name: str | None, seed: int, table: Table
) -> NDArray[np.intp]:
    return folds[bundles_of(name, seed, table)]


def _time_dealer(table: Table, cases: Cases, count: int, name: str) -> Dealer:
    """The rows in one more period than there are folds, since the first can only be learnt from."""
    times, attribute = times_of(table, name, cases.scheme)
    timeless, labelled = np.isnan(times), labelled_rows(cases)
    distinct, positions = np.unique(times[labelled & ~timeless], return_inverse=True)
    sizes = np.bincount(positions, cases.stands_for[labelled & ~timeless]).astype(np.int64)
    cuts = time_cuts(sizes, np.arange(1, count + 1) / (count + 1))
    if len(cuts) < 2:
        raise InputError(
            f"{quoted(name)} has too few different times for two folds and a past to learn from.",
            "Use `srg split --time` for a single test.",
        )
    if len(cuts) < count:
        note(f"Rows with the same {quoted(name)} stay together, which leaves {len(cuts)} folds.")
    warn_of_timeless(int(cases.stands_for[timeless & labelled].sum()), name)
    return partial(_by_time, distinct[cuts], name, replace(cases.scheme, attributes=(attribute,)))


def _by_time(
    cuts: NDArray[np.float64], name: str, scheme: Scheme, table: Table
) -> NDArray[np.intp]:
    times = times_of(table, name, scheme)[0]
    return np.where(np.isnan(times), 0, np.searchsorted(cuts, times, side="right"))


def read_folds(path: FilePath, cases: Cases) -> NDArray[np.intp]:
    """A whole number a row, between spaces, commas or line ends. Single digits may run together."""
    name, text = source_name(path), read_text(path, "a fold file", _FOLD_FILE_LIMIT)
    if stray := re.search(r"[^0-9\s,]", text):
        line = text.count("\n", 0, stray.start()) + 1
        raise InputError(
            f"{name}, line {line}: {quoted(stray[0])} is not a digit.",
            "A fold file has one whole number for each row of the table, and no header.",
        )
    digits = re.sub(r"[\s,]+", "", text)
    if len(digits) == cases.rows:
        return np.frombuffer(digits.encode(), np.uint8).astype(np.intp) - ord("0")
    numbers = re.findall("[0-9]+", text)
    apart = max(map(len, numbers), default=0) <= 18 and len(numbers) > 1
    if apart and len(numbers) == cases.rows:
        return np.array(list(map(int, numbers)), dtype=np.intp)
    found = counted(len(numbers), "number") if apart else counted(len(digits), "digit")
    raise InputError(
        f"{name} has {found}, but {cases.source} has {counted(cases.rows, 'row')}.",
        "Give one whole number for each row, each on a line of its own.",
    )
