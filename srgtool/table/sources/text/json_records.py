"""Reads flat JSON records: one on each line, or all in one array."""

import codecs
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.table.column_edits import check_cell_sizes, joined, trimmed_table, without_rows
from srgtool.table.layout.headings import stored_names
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import LARGEST_ROW, check_columns, check_expansion, long_row
from srgtool.table.sources.signatures import JSON_REMARK
from srgtool.table.sources.text.charsets import DecodedText
from srgtool.table.sources.typed_values import python_column, stored_frame, with_stored_type
from srgtool.table.tables import Column, Table

Record = dict[str, Any]
_WINDOW = 1 << 20
_SPACE = re.compile(rf"\s*+(?:{JSON_REMARK})*+")
_FLAT = "Give one flat record for each row, as pandas writes with orient='records'."


def json_table(text: DecodedText, options: ReadOptions) -> Table:
    """The whole table, since even the last record may bring a new column."""
    source = text.source
    frame = stored_frame(options, source, "JSON", "line")
    runs: dict[str, list[Column]] = {}
    lines: list[np.ndarray] = []
    rows = 0
    scanner = _Scanner(text)
    for records, starts in scanner.runs():
        names = dict.fromkeys(chain(runs, chain.from_iterable(records)))
        check_columns(len(names), source)
        # Records that all have keys of their own make a table that is almost all gaps.
        cells = (rows + len(records)) * len(names)
        check_expansion(cells, scanner.size, source, "Give every record the same keys.")
        for name in names:
            if name not in runs:
                runs[name] = (
                    [Column("", [""], np.zeros(rows, np.int32), native=True)] if rows else []
                )
            runs[name].append(_column(name, records, starts, source))
        rows += len(records)
        lines.append(np.array(starts, np.int64))
    if not rows:
        raise InputError(f"{source} is JSON without any records.")
    headings = stored_names(dict(enumerate(runs)), options, source)
    columns = (
        heading.over(with_stored_type(replace(joined(run), native=all(c.native for c in run))))
        for heading, run in zip(headings.values(), runs.values(), strict=True)
    )
    table = replace(frame, columns=tuple(columns), lines=np.concatenate(lines))
    check_cell_sizes(table)
    kept = options.rows_to_read(rows, source)
    return trimmed_table(table if kept == rows else without_rows(table, np.arange(rows) >= kept))


def _column(name: str, records: list[Record], starts: list[int], source: str) -> Column:
    values = [record.get(name) for record in records]
    try:
        return python_column(values)
    except TypeError:  # a list or a dict cannot be a key
        row = next(row for row, value in enumerate(values) if isinstance(value, list | dict))
        raise InputError(
            f"{source}, line {starts[row]}: {quoted(name)} holds lists or records, not single "
            "values.",
            _FLAT,
        ) from None


class _Scanner:
    """Goes through the text a window at a time, and keeps count of its lines."""

    def __init__(self, text: DecodedText) -> None:
        self._text = text
        self._decode = json.JSONDecoder().raw_decode
        self._window = ""
        self._at = self._counted = self.size = 0
        self._line = 1

    def runs(self) -> Iterator[tuple[list[Record], list[int]]]:
        """Some records at a time, with the lines on which they start."""
        records: list[Record] = []
        starts: list[int] = []
        in_array, size = self._takes("["), self.size
        more = self._next_mark() != ("]" if in_array else "")
        while more:
            if (mark := self._next_mark()) != "{":
                raise (
                    self._no_record() if in_array and mark not in "]`/#" else self._broken(self._at)
                )
            starts.append(self._line_at(self._at))
            records.append(self._record())
            more = self._takes(",") if in_array else bool(self._next_mark())
            if self.size > size or not more:
                yield records, starts
                records, starts, size = [], [], self.size
        if in_array and (not self._takes("]") or self._next_mark()):
            raise self._broken(self._at)

    def _record(self) -> Record:
        while True:
            try:
                record, self._at = self._decode(self._window, self._at)
            except json.JSONDecodeError as error:
                # Only a fault on the window's last line can come of the window's end.
                if self._window.find("\n", error.pos) >= 0 or not self._read_on():
                    raise self._broken(error.pos) from None
            except (ValueError, RecursionError):
                raise self._broken(self._at) from None
            else:
                return record

    def _next_mark(self) -> str:
        """The next character that is not a space, or nothing at the end."""
        while True:
            self._at = _SPACE.match(self._window, self._at).end()  # type: ignore[union-attr]
            mark = self._window[self._at : self._at + 1]
            # The window may have ended in the middle of a remark.
            if mark not in ("", "`", "/", "#") or not self._read_on():
                return mark

    def _takes(self, mark: str) -> bool:
        found = self._next_mark() == mark
        self._at += found
        return found

    def _read_on(self) -> bool:
        if len(self._window) - self._at > LARGEST_ROW:
            raise long_row(self._place(self._at))
        self._text.fill(_WINDOW)
        fresh, used = codecs.utf_8_decode(self._text.data, "strict", False)
        if used:
            self._text.take(used)
            self._line_at(self._at)
            self._window, self._at, self._counted = self._window[self._at :] + fresh, 0, 0
            self.size += used
        return bool(used)

    def _line_at(self, position: int) -> int:
        self._line += self._window.count("\n", self._counted, position)
        self._counted = position
        return self._line

    def _place(self, position: int) -> str:
        last = max(self._counted, len(self._window) - 1)
        return f"{self._text.source}, line {self._line_at(min(position, last))}"

    def _broken(self, position: int) -> InputError:
        return InputError(f"{self._place(position)}: the JSON is damaged or cut short here.")

    def _no_record(self) -> InputError:
        return InputError(f"{self._place(self._at)}: this item of the array is no record.", _FLAT)
