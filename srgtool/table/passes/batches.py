"""A table that comes in batches, and passes over it: a task for each part, here or on a cluster."""

import operator
import os
import pickle
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import IO, TYPE_CHECKING, Any, TypeVar

from srgtool.errors import InputError
from srgtool.files import STANDARD, FilePath, Stamp, open_input, stamp_of, unchanged
from srgtool.notes import Remark, collected, muted, progress, say_all
from srgtool.runtime.workers import Workers
from srgtool.table.column_edits import RowSieve, filled_batches, joined_table
from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_batches
from srgtool.table.sources.formats import has_parts
from srgtool.table.tables import Table

if TYPE_CHECKING:
    from srgtool.table.dataset import Dataset, Part

Result = TypeVar("Result")
Columns = Collection[str] | None

SHARE_THE_PATH = "Put it where every machine has it under that path, or leave out --scheduler."

_LOCAL = Workers()
# Each holds a batch, and they share the interpreter's lock, so more would only add memory.
_MOST_READERS = 4
_START_ROWS = 100_000
_START_CELLS = 5_000_000


class Batches:
    """The first batches stay in memory. For another pass files are read again, and the rest of a
    pipe waits in a temporary file."""

    def __init__(
        self,
        tables: Table | Iterable[Table],
        workers: Workers = _LOCAL,
        path: str | None = None,
        dataset: "Dataset | None" = None,
        stamp: Stamp | None = None,
    ) -> None:
        self.workers, self.path = workers, path  # the path of a table that can be read again
        self.parts = () if dataset is None else dataset.parts  # of a folder or a pattern
        self.rows = None if dataset is None else dataset.rows  # if known without a pass
        self._dataset, self._stamp = dataset, stamp
        self._sieves: dict[int, RowSieve] = {}  # of the parts that have been read
        self._said: set[Remark] = set()
        self._unread = self._heard(iter([tables] if isinstance(tables, Table) else tables))
        self.first = next(self._unread)
        self._head = [self.first]
        self._begun = self._held = False
        self._spool: IO[bytes] | None = None
        self._spooled = 0

    @classmethod
    def of(cls, tables: Table | Iterable[Table]) -> "Batches":
        return tables if isinstance(tables, Batches) else cls(tables)

    def __iter__(self) -> Iterator[Table]:
        return self.finally_each()

    @cached_property
    def sample(self) -> Table:
        """The first rows as one table: enough to infer types from."""
        self._read_ahead(min(_START_ROWS, _START_CELLS // len(self.first.columns)))
        self._head = [joined_table(iter(self._head))]
        return self._head[0]

    def whole(self, most: float = float("inf")) -> Table | None:
        """The table, unless it has over `most` rows."""
        if (self.rows or 0) > most or self._read_ahead(most + 1) > most:
            return None
        head, self._head = self._head[::-1], []
        self._head = [joined_table(head.pop() for _ in range(len(head)))]
        return self._head[0]

    def each(self, columns: Columns = None, last: bool = False) -> Iterator[Table]:
        """Every batch, in this process. It has at least the `columns`."""
        if self.path is not None and self._begun and not self._held:
            for table in self._heard(self._reopened().batches(columns)):
                yield table if self.parts else replace(table, origins=None)
            return
        self._begun = True
        yield from self._head
        yield from self._from_spool()
        if self.path is not None and not self._held:
            self._head = []
        for table in self._unread:
            if self.path is None and not last:
                self._to_spool(table)
            yield table

    def finally_each(self) -> Iterator[Table]:
        """Every batch, for the last time."""
        try:
            yield from self.each(last=True)
        finally:
            self.close()

    def close(self) -> None:
        if self._spool is not None:
            self._spool.close()

    @property
    def tasks(self) -> int:
        """How many results `map` gives."""
        return 1 if self._held else max(1, len(self.parts))

    def map(
        self,
        task: Callable[[Iterator[Table]], Result],
        columns: Columns = None,
        some: slice = slice(None),
        last: bool = False,
    ) -> Iterator[Result]:
        """What `task` makes of the batches of each part, or of `some` parts, in their order.

        A table that is one file, or is held whole, counts as one part and stays in this process.
        """
        if self.tasks == 1:
            yield task(_with_progress(self.each(columns, last)))
        else:
            yield from self.map_parts(partial(_unnumbered, task), columns, some)

    def map_parts(
        self,
        task: Callable[[int, Iterator[Table]], Result],
        columns: Columns = None,
        some: slice = slice(None),
    ) -> Iterator[Result]:
        """Like `map`, but always by the files of a folder or pattern, each with its number.

        The task can be pickled. Each part starts from what has been settled here, such as decimal
        marks, so neither results nor notes depend on where or when a part is read.
        """
        if not self._held:
            self._begun, self._head, self._unread = True, [], iter(())
        dataset, parts = self._reopened(), list(enumerate(self.parts))[some]
        remote = self.workers.scheduler is not None
        if remote:
            parts = [(n, replace(part, path=os.path.abspath(part.path))) for n, part in parts]
        job = _Job(replace(dataset, parts=dataset.parts[:1], stamps={}), task, columns, remote)
        workers = replace(self.workers, jobs=min(self.workers.threads, _MOST_READERS))
        with progress("Parts", len(parts)) as advance, unchanged(dataset.stamps):
            outcomes = workers.map(_read_part, job, parts, reading=True)
            for (number, _), (result, remarks, sieve) in zip(parts, outcomes, strict=True):
                self._sieves[number] = sieve
                if number == len(self.parts) - 1:
                    with collected(remarks):
                        reduce(operator.add, self._sieves.values()).report(dataset.source)
                say_all(remarks, self._said)
                yield result
                advance(1)

    def checksum(self) -> str:
        """Of the bytes of a table that has a `path`, to tell later whether it has changed."""
        paths = [os.path.abspath(part.path) for part in self._reopened().parts]
        with unchanged(self._reopened().stamps):
            sums = (self.workers if self.parts else _LOCAL).map(
                _checksum, None, paths, reading=True
            )
            return f"{zlib.crc32(repr(list(sums)).encode()):08x}"

    def total(
        self, task: Callable[[Table], Result], columns: Columns = None, last: bool = False
    ) -> Result:
        """The sum of what `task` makes of each batch."""
        try:
            return reduce(operator.add, self.map(partial(_summed, task), columns, last=last))
        finally:
            if last:
                self.close()

    def _read_ahead(self, enough: float) -> int:
        rows = sum(table.rows for table in self._head)
        while rows < enough and not (self._begun or self._held):
            if (table := next(self._unread, None)) is None:
                self._held = True
            else:
                self._head.append(table)
                rows += table.rows
        return rows

    def _heard(self, tables: Iterator[Table]) -> Iterator[Table]:
        """The reader's notes are said once, however often it reads."""
        while True:
            remarks: list[Remark] = []
            try:
                with collected(remarks):
                    table = next(tables, None)
            finally:
                say_all(remarks, self._said)
            if table is None:
                return
            yield table

    def _reopened(self) -> "Dataset":
        from srgtool.table.dataset import open_dataset

        if self._dataset is None:
            assert self.path is not None
            with muted(), unchanged({self.path: self._stamp}):
                self._dataset = open_dataset(self.path, self.first.options)
        return replace(self._dataset, settled=self.first.settled)

    def _to_spool(self, table: Table) -> None:
        from tempfile import TemporaryFile

        try:
            # It has no name, so it ends with this process, and no other can write what is read.
            self._spool = self._spool or TemporaryFile()  # noqa: SIM115
            pickle.dump(replace(table, settled={}), self._spool, pickle.HIGHEST_PROTOCOL)
        except OSError as error:
            raise InputError(
                f"Cannot keep {table.source} for a second pass: {error.strerror}.",
                "Set TMPDIR to a folder with room, or name a file instead of a pipe.",
            ) from None
        self._spooled += 1

    def _from_spool(self) -> Iterator[Table]:
        if self._spool is not None:
            self._spool.seek(0)
            for _ in range(self._spooled):
                yield replace(pickle.load(self._spool), settled=self.first.settled)


def open_batches(path: FilePath, options: ReadOptions, workers: Workers = _LOCAL) -> Batches:
    name = os.fspath(path)
    if has_parts(path):
        from srgtool.table.dataset import open_dataset

        dataset = open_dataset(path, options)
        return Batches(dataset.batches(), workers, name, dataset)
    # /dev/stdin may lead to a regular file, and still share its position with the shell.
    again = name != STANDARD and os.path.isfile(name) and not name.startswith(("/dev/", "/proc/"))
    if not again:
        return Batches(read_batches(path, options), workers)
    return Batches(read_batches(path, options), workers, name, stamp=stamp_of(name, name))


@dataclass(frozen=True, eq=False)
class _Job:
    dataset: "Dataset"
    task: Callable[[int, Iterator[Table]], Any]
    columns: Columns
    remote: bool


def _read_part(job: _Job, numbered: tuple[int, "Part"]) -> tuple[Any, list[Remark], RowSieve]:
    number, part = numbered
    if job.remote and not os.path.exists(part.path):
        raise InputError(f"A worker cannot see {part.path}.", SHARE_THE_PATH)
    dataset = replace(job.dataset, settled=dict(job.dataset.settled))
    remarks: list[Remark] = []
    sieve = RowSieve(dataset.options.where)
    with collected(remarks):
        batches = filled_batches(map(sieve.sift, dataset.read(part, job.columns)))
        return job.task(number, batches), remarks, sieve


def _checksum(_: None, path: str) -> int:
    value = 0
    with open_input(path) as stream:
        while block := stream.read(1 << 20):
            value = zlib.crc32(block, value)
    return value


def _unnumbered(
    task: Callable[[Iterator[Table]], Result], _: int, tables: Iterator[Table]
) -> Result:
    return task(tables)


def _with_progress(tables: Iterator[Table]) -> Iterator[Table]:
    with progress("Rows") as advance:
        for table in tables:
            yield table
            advance(table.rows)


def _summed(task: Callable[[Table], Result], tables: Iterator[Table]) -> Result:
    return reduce(operator.add, map(task, tables))
