"""Recognises columns that name rows or people, on which no rule would carry over to new ones."""

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.infer.guess import FEW_ROWS, MEASURE_WORDS, Counts, name_words, naming
from srgtool.table.tables import Column, Table

_ID_NAMES = frozenset({"", "index", "idx", "row", "rowid", "rownames", "key", "unnamed 0", "name"})
# Two rows picked at random share a value less than once in so many times.
_MANY_PEOPLE, _MANY_THINGS = 20, 500
_TELLING_REPEATS = 10
_MOST_COUNTED = 1_000


def _words(name: str) -> list[str]:
    return name_words(name.replace("#", " no ").replace("°", "o "))


def _named_as_id(words: list[str]) -> bool:
    return " ".join(words) in _ID_NAMES or bool(naming("id").intersection((words[0], words[-1])))


def record_name(name: str) -> bool:
    """Whether the name alone is that of a person's or a record's number. A shop's is not."""
    words = _words(name)
    records, text = naming("records") | naming("numbered"), " ".join(words)
    for serial in naming("id") | naming("serial"):
        if text.endswith(serial):
            # Chinese has no space before the record's name either.
            head = text.removesuffix(serial).rstrip().rpartition(" ")[2]
            if head in records or (not head.isascii() and head[-2:] in records):
                return True
    text = "".join(word for word in words if word not in naming("linking"))
    serials = (first for first in naming("id") | naming("serial_first") if text.startswith(first))
    alone = len(words) == 1 and text in naming("records") | naming("id")
    return alone or any(text.removeprefix(serial) in records for serial in serials)


def named_record(name: str, counts: Counts) -> bool:
    """Whether the name is that of a record number, and rows seldom share a value.

    The chance that two rows share one is alike in any sample of them. The share of different
    values is not: it falls as a patient's other visits come in.
    """
    words = _words(name)
    distinct, rows = len(counts), int(counts.sum())
    pairs, shared = rows * (rows - 1.0), float(counts @ (counts - 1.0))
    if _named_as_id(words) and (
        distinct == rows >= 3 or (rows >= FEW_ROWS and distinct > rows / 2)
    ):
        return True
    if rows < FEW_ROWS // 2 or not words:
        return False
    if record_name(name):
        return shared * _MANY_PEOPLE <= pairs
    serial = words[-1] in naming("serial") and not MEASURE_WORDS.intersection(words)
    return (serial or _named_as_id(words)) and shared * _MANY_THINGS <= pairs


def all_different(counts: Counts) -> bool:
    distinct, rows = len(counts), int(counts.sum())
    return distinct == rows >= FEW_ROWS // 2 or (rows >= FEW_ROWS and distinct >= 0.95 * rows)


def record_reason(
    table: Table, column: Column, numbers: NDArray[np.float64], counts: Counts
) -> str | None:
    """Why a column of whole numbers is an identifier. Being all different is not enough."""
    if len(table.columns) <= 2:
        return None
    read = ~np.isnan(numbers) & (counts > 0)
    values, counts = numbers[read], counts[read]
    words, rows = name_words(column.name), int(counts.sum())
    by_id = _named_as_id(words) or "".join(words).endswith("id")
    if named_record(column.name, counts) and (by_id or not _counted(values, counts)):
        return "named as an identifier"
    if len(values) < table.rows or rows < FEW_ROWS // 2 or MEASURE_WORDS.intersection(words):
        return None
    # A count from 0 is an index only where programs write one: in the first column.
    if values.min() == 0 and column.codes is not table.columns[0].codes:
        return None
    if (np.abs(np.diff(numbers[column.codes])) == 1).all():
        return "running numbers"
    # Measurements drawn from so narrow a range would repeat: these are shuffled or filtered rows.
    span = np.ptp(values) + 1
    repeats_due = rows * (rows - 1) / 2 / span
    if rows >= FEW_ROWS and (span <= 1.5 * rows or repeats_due >= _TELLING_REPEATS):
        return "running numbers"
    digits = {len(str(int(end))) for end in (values.min(), values.max())}
    if rows >= FEW_ROWS and words[-1:] == ["code"] and len(digits) == 1:
        return "named as a serial number"
    return None


def _counted(values: NDArray[np.float64], counts: Counts) -> bool:
    """Counts crowd near zero and tail off. Serial numbers spread evenly."""
    order = np.argsort(values)
    median = values[order][np.searchsorted(np.cumsum(counts[order]), counts.sum() / 2)]
    return bool(values.min() < 0 or median < min(values.max() / 3.5, _MOST_COUNTED))
