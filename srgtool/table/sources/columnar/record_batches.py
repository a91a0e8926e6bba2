"""Turns Arrow's record batches into tables."""

from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyarrow as pa

from srgtool.errors import InputError, listed, quoted
from srgtool.notes import warn
from srgtool.table import arrow
from srgtool.table.column_edits import check_cell_sizes, trimmed_table
from srgtool.table.layout.headings import Heading, stored_names
from srgtool.table.read_options import ReadOptions
from srgtool.table.sources.signatures import damaged
from srgtool.table.sources.typed_values import is_plain, stored_column
from srgtool.table.tables import Table

_CELLS_A_BATCH = 2 << 20
_FEWEST_ROWS_A_BATCH = 4096


@contextmanager
def arrow_faults(source: str, what: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except pa.ArrowNotImplementedError as error:
        raise InputError(
            f"{source} is {what} that is damaged, or has a type that Arrow cannot read "
            f"({quoted(str(error).strip(), 100)}). Save it again with plain types."
        ) from None
    except (pa.ArrowException, OSError, UnicodeError, OverflowError) as error:
        raise damaged(source, what, quoted(str(error).strip(), 100)) from None


def batch_rows(columns: int) -> int:
    return max(_FEWEST_ROWS_A_BATCH, _CELLS_A_BATCH // columns)


def schema_headings(
    schema: pa.Schema, options: ReadOptions, source: str, wanted: Container[str] | None = None
) -> dict[int, Heading]:
    """The columns to read, by their positions in the schema."""
    # pandas stores an index that has no name under this one.
    texts = {
        n: name for n, name in enumerate(schema.names) if not name.startswith("__index_level_")
    }
    headings = stored_names(texts, options, source)
    nested = [headings.pop(n).name for n in list(headings) if not is_plain(schema.field(n).type)]
    if not headings:
        raise InputError(f"{source} has only lists or records, and no column of single values.")
    if nested and wanted is None:
        warn(f"Left out the columns of lists or records: {listed(nested)}.")
    if wanted is not None:
        chosen = {n: h for n, h in headings.items() if h.name in wanted or h.repeat_of in wanted}
        # A table needs a column to have rows.
        headings = chosen or dict([next(iter(headings.items()))])
    return headings


def tables_of(
    batches: Iterable[list[arrow.Array]],
    headings: dict[int, Heading],
    schema: pa.Schema,
    rows: int,
    frame: Table,
) -> Iterator[Table]:
    """At least one table. Each batch has an array for each heading, and all have `rows` rows."""
    wanted, done = frame.options.rows_to_read(rows, frame.source), 0
    types = [schema.field(number).type for number in headings]
    for arrays in batches if wanted else [[pa.nulls(0, kind) for kind in types]]:
        if wanted and not len(arrays[0]):
            continue
        columns = (
            heading.over(replace(stored_column(array[: wanted - done]), stored=kind))
            for heading, array, kind in zip(headings.values(), arrays, types, strict=True)
        )
        table = frame.with_columns(columns)
        table = replace(table, lines=np.arange(done + 1, done + 1 + table.rows))
        check_cell_sizes(table)
        yield trimmed_table(table)
        done += table.rows
        if done == wanted:
            return
    raise InputError(
        f"{frame.source} is damaged: it has {done:,} of its {rows:,} rows. Copy or save it again."
    )
