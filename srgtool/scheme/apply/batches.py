"""A table that comes in batches and can be gone through again, even from a pipe."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import IO

from srgtool.table.column_edits import joined_table
from srgtool.table.tables import Table

_SAMPLE_ROWS = 100_000
_SAMPLE_CELLS = 5_000_000


class Batches:
    """The first batches stay in memory. The rest wait in a temporary file for a second pass."""

    def __init__(self, tables: Table | Iterable[Table]) -> None:
        self._unread = iter([tables] if isinstance(tables, Table) else tables)
        self.first = next(self._unread)
        self._head = [self.first]
        self._spool: IO[bytes] | None = None
        self._spooled = 0

    @cached_property
    def sample(self) -> Table:
        """The first rows as one table: enough to infer types from."""
        enough = min(_SAMPLE_ROWS, _SAMPLE_CELLS // len(self.first.columns))
        rows = self.first.rows
        while rows < enough and self._spool is None:
            if (table := next(self._unread, None)) is None:
                break
            self._head.append(table)
            rows += table.rows
        return joined_table(iter(self._head))

    def each(self) -> Iterator[Table]:
        """Every batch, keeping it for another pass."""
        yield from self._head
        yield from self._from_spool()
        for table in self._unread:
            # It has no name, so nothing but this process can write what is unpickled.
            self._spool = self._spool or tempfile.TemporaryFile()  # noqa: SIM115
            pickle.dump(replace(table, settled={}), self._spool, pickle.HIGHEST_PROTOCOL)
            self._spooled += 1
            yield table

    def finally_each(self) -> Iterator[Table]:
        """Every batch, for the last time."""
        try:
            yield from chain(self._head, self._from_spool(), self._unread)
        finally:
            self.close()

    def close(self) -> None:
        if self._spool is not None:
            self._spool.close()

    def _from_spool(self) -> Iterator[Table]:
        if self._spool is not None:
            self._spool.seek(0)
            for _ in range(self._spooled):
                yield replace(pickle.load(self._spool), settled=self.first.settled)
