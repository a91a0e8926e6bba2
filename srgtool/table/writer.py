"""Writes tables and reports as UTF-8 CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import BinaryIO

from srgtool.table.model import Table


def write_tables(
    tables: Iterable[Table], stream: BinaryIO, *, spreadsheet_safe: bool = False
) -> None:
    for number, table in enumerate(tables):
        page = io.StringIO()
        writer = csv.writer(page, lineterminator="\n")
        if not number:
            writer.writerow(
                c.name + (f":{c.declared}" if c.declared else "") for c in table.columns
            )
        writer.writerows(zip(*([c.cells[k] for k in c.codes] for c in table.columns), strict=True))
        stream.write(page.getvalue().encode())


def write_report_rows(rows: Iterable[Sequence[str | int | float | None]], stream: BinaryIO) -> None:
    page = io.StringIO()
    csv.writer(page, lineterminator="\n").writerows(rows)
    stream.write(page.getvalue().encode())
