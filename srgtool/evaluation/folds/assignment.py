"""Which fold holds each row out. Like `split`, it keeps a unit together and the past apart."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, counted, quoted
from srgtool.evaluation.held_out import (
    MOST_BUNDLES,
    deal_groups,
    fold_numbers,
    group_sizes,
    require_groups,
)
from srgtool.evaluation.scores.model_tally import labelled_rows
from srgtool.evaluation.table_units import keys_of, with_column
from srgtool.files import FilePath, read_text, source_name
from srgtool.notes import note, warn
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Cases, Numbers
from srgtool.scheme.measurement import ORDERED, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.units.unit_keys import unit_column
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
    name = time or (cases.units.column if cases.units else None)
    reading = partial(with_column, cases.scheme, name)
    named = reading(table)
    if time is not None:
        deal = _time_dealer(named, cases, count, time)
    elif cases.sampling is None:
        return Folds(fold_numbers(cases, count, seed))
    elif cases.units is not None:
        deal = _group_dealer(named, cases, count, seed, cases.units.column)
    else:
        deal = partial(_by_lot, count, seed, cases.sampling.apart)
    return Folds(deal(named), time is not None, partial(_read_and_deal, reading, deal))


def _read_and_deal(
    reading: Callable[[Table], Table], deal: Dealer, table: Table
) -> NDArray[np.intp]:
    return deal(reading(table))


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


def check_one_kind(group_by: str | None, time: str | None) -> None:
    if group_by is not None and time is not None:
        raise UsageError(
            "--group-by and --time do not go together.",
            "A group may have rows both before and after a date. Choose one of them.",
        )


def bundles_of(column: str | None, seed: int, table: Table) -> NDArray[np.intp]:
    """Units go in bundles, by their hash, so that those which have not come yet have a side too."""
    keys = keys_of(table, column).view(np.uint64) + np.uint64(seed)
    return (mixed(keys) % np.uint64(MOST_BUNDLES)).astype(np.intp)


def times_of(table: Table, name: str, scheme: Scheme) -> tuple[NDArray[np.float64], Attribute]:
    """Each row's time as a number, or NaN. A column that rules may not test can still give it."""
    name = unit_column(table, name, "--time").name
    known = scheme.find(name)
    plain = known and replace(known, name=name, derive=None, source=None, part=None)
    own = () if plain is None or plain.type is Measurement.IGNORE else (plain,)
    alone = Scheme(own, missing=scheme.missing)
    column = apply_scheme(table, alone, need_target=False, only=[name]).columns[name]
    if column.attribute.measured not in ORDERED and not _is_flag(column.attribute):
        raise InputError(
            f"--time names {quoted(name)}, which is {column.attribute.measured}, so no value of it "
            "comes before another.",
            "Name a column of dates or numbers, or list its values in a scheme as ordinal.",
        )
    if isinstance(column, Numbers):
        return column.values, column.attribute
    ranked = ~column.missing & (column.codes < len(column.attribute.levels))
    return np.where(ranked, column.codes, np.nan), column.attribute


def _is_flag(attribute: Attribute) -> bool:
    return attribute.levels == ("0", "1")


def time_cuts(sizes: NDArray[np.integer], shares: NDArray[np.float64]) -> NDArray[np.intp]:
    """Among times in order, with `sizes` rows each, the first after each share of the rows.

    A time is never cut in two, so there may be fewer cuts than shares.
    """
    if len(sizes) < 2:
        return np.zeros(0, dtype=np.intp)
    before = np.cumsum(sizes)[:-1] / sizes.sum()
    return np.unique([np.abs(before - share).argmin() + 1 for share in shares.tolist()])


def warn_of_timeless(rows: int, name: str) -> None:
    if rows:
        warn(f"With no {quoted(name)}, {counted(rows, 'row')} will only be learnt from.")
