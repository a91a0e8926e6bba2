"""What a user may say about an input. Whatever is left at None is worked out from the file."""

import codecs
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from srgtool.errors import InputError, UsageError, quoted

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

DATE_ORDERS = ("dmy", "mdy", "ymd")
_DELIMITER_NAMES = {
    "tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " ",
}  # fmt: skip
_DECIMAL_NAMES = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


class RowTest(Protocol):
    """The condition of `--where`, which only `rules` can read. It can be pickled."""

    @property
    def text(self) -> str: ...

    def columns(self, names: Sequence[str]) -> Collection[str]:
        """Those of a file's columns that it must see."""

    def kept(self, table: Any) -> "NDArray[np.bool_]":
        """The rows of a `Table` that meet it."""


@dataclass(frozen=True)
class ReadOptions:
    header_rows: int | None = None  # 0 for no header; several are joined
    delimiter: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    skip_rows: int | None = None  # lines above the header
    skip_footer: int | None = None  # rows at the end
    units_row: bool = False  # the row under the header is not a case
    rename_repeats: bool = False
    keep_empty_rows: bool = False
    sheet: str | None = None  # its name or number, and perhaps a range: June!B3:H200
    skip_bad_rows: bool = False
    where: RowTest | None = None

    def __post_init__(self) -> None:
        if self.delimiter is not None:
            object.__setattr__(self, "delimiter", _delimiter(self.delimiter))
        if self.decimal is not None:
            if self.decimal not in _DECIMAL_NAMES:
                raise UsageError(f"--decimal is {quoted(self.decimal)}.", "Give point or comma.")
            object.__setattr__(self, "decimal", _DECIMAL_NAMES[self.decimal])
        if self.date_order not in (None, *DATE_ORDERS):
            raise UsageError(f"--date-order is {quoted(self.date_order)}.", "Give dmy, mdy or ymd.")
        if min(self.header_rows or 0, self.skip_rows or 0, self.skip_footer or 0) < 0:
            raise UsageError("A number of rows cannot be negative.")
        if self.encoding is not None:
            _check_encoding(self.encoding)

    @property
    def keeps_all(self) -> bool:
        return self.where is None and not self.skip_bad_rows

    def rows_to_read(self, rows: int, source: str) -> int:
        """How many of an input's rows stand above its footer."""
        if (self.skip_footer or 0) > rows:
            raise InputError(
                f"{source}: --skip-footer {self.skip_footer} would leave out more than a footer.",
                "Give the number of rows under the last case.",
            )
        return rows - (self.skip_footer or 0)


def _delimiter(text: str) -> str:
    delimiter = _DELIMITER_NAMES.get(text.lower(), text)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise UsageError(
            f"{quoted(text)} cannot be the delimiter.",
            "Give one ASCII character other than a quote or a line end, or `tab` or `space`.",
        )
    return delimiter


def _check_encoding(name: str) -> None:
    try:
        # Encoding nothing turns away the codecs that are not for text, such as zip and hex.
        "".encode(name)
        codecs.getincrementaldecoder(name)
    except (LookupError, ValueError):
        raise UsageError(
            f"{quoted(name)} is not a known encoding.",
            "Give one such as utf-8, utf-16, cp1252, latin-1 or shift-jis.",
        ) from None
