"""What `split` and `cv` share: keeping a group on one side, and the past apart from the future."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, counted, quoted
from srgtool.evaluation.held_out import MOST_BUNDLES
from srgtool.evaluation.table_units import keys_of
from srgtool.notes import warn
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Numbers
from srgtool.scheme.measurement import ORDERED, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.units.unit_keys import unit_column
from srgtool.table.passes.row_keys import mixed
from srgtool.table.tables import Table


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
    own = () if known is None or known.type is Measurement.IGNORE else (replace(known, name=name),)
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
