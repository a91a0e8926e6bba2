"""A guess at a column's type, and the evidence that every kind of guess starts from."""

import re
import shlex
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.model import Attribute
from srgtool.table.cells.parsed import Parsed
from srgtool.table.tables import Column

Counts = NDArray[np.intp]

DECLARED = "as the header says"
FEW_VALUES = 10
FEW_ROWS = 20
MEASURE_WORDS = frozenset({
    "age", "year", "years", "day", "days", "week", "hour", "hours", "time", "size", "weight",
    "height", "length", "width", "depth", "score", "amount", "price", "income", "dose", "count",
    "temp", "temperature", "distance", "speed", "value", "angle", "degrees", "rank", "x", "date",
    "mass", "cost", "total", "balance", "salary", "rate", "rating", "duration", "month", "months",
})  # fmt: skip


@dataclass(frozen=True)
class Guess:
    attribute: Attribute  # its type, but no values yet
    reason: str
    parsed: Parsed | None = None  # the cells as numbers, to spare reading them again
    doubt: str | None = None  # a warning that the column may be something else
    remark: str | None = None  # a note on some of its cells
    otherwise: str | None = None  # the other type, where it was a close call
    codes: tuple[float, ...] = ()  # numbers that look like special codes


def type_option(name: str, kind: str | None) -> str:
    """The `--type` to paste into a shell."""
    return "--type " + shlex.quote(f"{name}={kind}")


@cache
def vocabulary(name: str) -> dict[str, Any]:
    """One of the files of words in this folder."""
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


@cache
def naming(key: str) -> frozenset[str]:
    """One of the lists in names.toml."""
    return frozenset(vocabulary("names")[key].split())


def unaccented(text: str) -> str:
    return text if text.isascii() else re.sub("[\u0300-\u036f]", "", normalize("NFKD", text))


def name_words(name: str) -> list[str]:
    """`customerID` and `customer_id` give `customer` and `id`."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(name)).lower())


def is_named(name: str, key: str) -> bool:
    """Whether a word of one of the lists in names.toml is in a column's name."""
    words = name_words(name)
    # German and Chinese join their words, so long or foreign ones may be part of another.
    parts = (word for word in naming(key) if len(word) > 4 or not word.isascii())
    return not naming(key).isdisjoint(words) or any(part in "".join(words) for part in parts)


def has_digits(column: Column) -> bool:
    """Whether the column is worth trying as numbers and dates, which is slow."""
    return re.search(r"\d", "".join(column.cells[:200])) is not None


def cell_counts(column: Column) -> Counts:
    return np.bincount(column.codes, minlength=len(column.cells))
