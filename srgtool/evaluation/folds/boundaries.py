"""What `split` and `cv` share: keeping a group on one side, and the past apart from the future."""

from dataclasses import replace
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, counted, quoted
from srgtool.notes import warn
from srgtool.scheme.apply.column_names import named_columns, require_name
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Numbers
from srgtool.scheme.measurement import ORDERED, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.names import fold
from srgtool.table.tables import Column, Table


def check_one_kind(group_by: str | None, time: str | None) -> None:
    if group_by is not None and time is not None:
        raise UsageError(
            "--group-by and --time do not go together.",
            "A group may have rows both before and after a date. Choose one of them.",
        )


def column_named(table: Table, name: str, flag: str) -> Column:
    columns = named_columns(table, Scheme())
    return columns[require_name(name, columns, table, f"which {flag} names")]


def group_keys(table: Table, name: str, seed: int) -> NDArray[np.uint64]:
    """A seeded hash of each row's group. Case and spacing do not tell two groups apart."""
    column, salt = column_named(table, name, "--group-by"), f"{seed} "
    texts = ((salt + fold(cell)).encode("utf-8", "surrogatepass") for cell in column.cells)
    hashes = b"".join(blake2b(text, digest_size=8).digest() for text in texts)
    return np.frombuffer(hashes, "<u8")[column.codes]


def times_of(table: Table, name: str, scheme: Scheme) -> tuple[NDArray[np.float64], Attribute]:
    """Each row's time as a number, or NaN. A column that rules may not test can still give it."""
    name = column_named(table, name, "--time").name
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
