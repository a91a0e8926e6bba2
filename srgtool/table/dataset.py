"""A table that lies in one or more files, each of which can be read apart from the others."""

import glob
import os
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from srgtool.errors import InputError, listed, quoted
from srgtool.files import FilePath, Stamp, open_input, source_name, stamp_of, unchanged
from srgtool.notes import muted, note, warn
from srgtool.table.column_edits import sifted
from srgtool.table.layout.headings import drop_copies, find_copies
from srgtool.table.names import fold, trim
from srgtool.table.read_options import ReadOptions
from srgtool.table.sources.formats import file_batches, has_parts
from srgtool.table.sources.signatures import kind_of
from srgtool.table.sources.typed_values import is_native
from srgtool.table.tables import Column, Table

_CURE = "Correct the part, or give a pattern that leaves it out."
_WHOLE = "0|-?[1-9][0-9]{0,17}|"
_NO_VALUE = ("__HIVE_DEFAULT_PARTITION__", "NULL")  # from Spark and pyarrow; from DuckDB
_REMARKS = r"(?i)(readme|licen[cs]e|manifest|thumbs\.db|desktop\.ini)(\.\w+)?|.*\.(md|crc|log)"
# Their folders keep deleted rows, and only their logs say which.
_TABLE_FORMATS = {"_delta_log": "Delta", ".hoodie": "Hudi", "metadata/*.metadata.json": "Iceberg"}


@dataclass(frozen=True)
class Part:
    path: str
    keys: tuple[tuple[str, str], ...] = ()  # from its key=value folders, outermost first


@dataclass(frozen=True)
class Dataset:
    """It holds no rows, and can be pickled. Any process that sees the files can read a part."""

    source: str
    parts: tuple[Part, ...]
    options: ReadOptions
    names: tuple[str, ...]  # of the columns in the files, as the first part orders them
    types: Mapping[str, pa.DataType]  # of keys and Parquet columns, wide enough for every part
    copies: dict[str, str]
    rows: int | None  # where footers tell
    stamps: Mapping[str, Stamp | None]  # of the parts, before any was read
    settled: dict[tuple[str, str], str] = field(default_factory=dict)

    def batches(self, columns: Collection[str] | None = None) -> Iterator[Table]:
        """Every part in turn. There is at least one batch, and no empty one beside others."""
        batches = (batch for part in self.parts for batch in self.read(part, columns))
        with unchanged(self.stamps):
            yield from sifted(batches, self.options.where)

    def read(self, part: Part, columns: Collection[str] | None = None) -> Iterator[Table]:
        """At least one batch, with the part's keys as its first columns, before any `where`.

        Given `columns`, it has only those that exist, or one other if none does.
        """
        names = list(self.names)
        if columns is not None:
            if where := self.options.where:
                columns = {*columns, *where.columns([*dict(part.keys), *names])}
            names = [name for name in names if name in columns and name not in self.copies]
        taken = set(map(fold, self.names))
        keys = [(key, value) for key, value in part.keys if fold(key) not in taken]
        keys = [(key, value) for key, value in keys if columns is None or key in columns]
        wanted = names or self.names[:1]
        names = names if keys else list(wanted)
        for batch in file_batches(part.path, self.options, wanted):
            if not self.types.keys() >= set(self.names):  # else the footers were compared
                _check_names(part.path, [c.name for c in batch.columns], self.parts[0], self.names)
            named = {column.name: column for column in batch.columns}
            zeros = np.zeros(batch.rows, np.int32)
            made = {named[name]: self._widened(named[name]) for name in names}
            table = replace(
                batch,
                columns=(*(self._key(key, value, zeros) for key, value in keys), *made.values()),
                source=self.source,
                originals={made[c]: raw for c, raw in batch.originals.items() if c in made},
                settled=self.settled,
                origins=Column("", [part.path], zeros),
            )
            yield drop_copies(table, self.copies)

    def _widened(self, column: Column) -> Column:
        kind = self.types.get(column.name, column.stored)
        return (
            column
            if kind == column.stored
            else replace(column, stored=kind, native=is_native(kind))
        )

    def _key(self, key: str, value: str, zeros: NDArray[np.int32]) -> Column:
        kind = self.types[key]
        cells = [trim(value)] if len(zeros) else []
        return Column(key, cells, zeros, native=is_native(kind), stored=kind)


def open_dataset(path: FilePath, options: ReadOptions) -> Dataset:
    """A folder, a pattern or one file, but not a pipe, which can be read only once.

    Parquet parts are compared at once, by their footers, and text parts as each is read.
    """
    parts = list_parts(path) if has_parts(path) else (Part(os.fspath(path)),)
    stamps = {part.path: stamp_of(part.path, part.path) for part in parts}
    stored, rows = _footers(parts, options)
    with muted():
        first = next(file_batches(parts[0].path, options))
    keys = {
        key: pa.int64() if all(re.fullmatch(_WHOLE, p.keys[n][1]) for p in parts) else pa.string()
        for n, (key, _) in enumerate(parts[0].keys)
    }
    names = tuple(column.name for column in first.columns)
    keys = {key: kind for key, kind in keys.items() if key not in names}
    copies = find_copies(replace(first, source=source_name(path)))
    rows = rows if options.where is None else None
    return Dataset(source_name(path), parts, options, names, keys | stored, copies, rows, stamps)


def _footers(
    parts: tuple[Part, ...], options: ReadOptions
) -> tuple[dict[str, pa.DataType], int | None]:
    """A type for each column that suits all the parts, and their rows, if all are Parquet."""
    types: dict[str, pa.DataType] = {}
    setters: dict[str, str] = {}
    total = 0
    for part in parts:
        with open_input(part.path) as file:
            if kind_of(file.read(64), part.path) != "parquet":
                return {}, None
            from srgtool.table.sources.columnar import parquet_footer

            own, rows = parquet_footer(file, options, part.path)
        total += rows
        _check_names(part.path, own, parts[0], types or own)
        for name, kind in own.items():
            known = types.get(name, pa.null())
            wider = _common_type(known, kind)
            if wider is None:
                raise InputError(
                    f"{part.path} holds {quoted(name)} as {kind}, but {setters[name]} holds it "
                    f"as {known}.",
                    _CURE,
                )
            if name not in types or wider != known:
                types[name], setters[name] = wider, part.path
    return types, total


def _common_type(one: pa.DataType, other: pa.DataType) -> pa.DataType | None:
    if one == other:
        return one
    plain = (kind.value_type if pa.types.is_dictionary(kind) else kind for kind in (one, other))
    kinds = (pa.string() if pa.types.is_string_view(kind) else kind for kind in plain)
    try:
        schemas = [pa.schema([("", kind)]) for kind in kinds]
        return pa.unify_schemas(schemas, promote_options="permissive").types[0]
    except pa.ArrowException:
        return None


def _check_names(path: str, own: Collection[str], first: Part, names: Collection[str]) -> None:
    known, found = set(names), set(own)
    if lacking := [name for name in names if name not in found]:
        raise InputError(f"{path} lacks {listed(lacking)}, which {first.path} has.", _CURE)
    if extra := [name for name in own if name not in known]:
        raise InputError(f"{path} has {listed(extra)}, which {first.path} lacks.", _CURE)


def list_parts(path: FilePath) -> tuple[Part, ...]:
    """At least one part, in the order of their names, with 2 before 10."""
    name = os.fspath(path)
    if os.path.isdir(name):
        root, files = name, list(_walk(name))
    else:
        root, files = "", list(_matches(name))
    if remarks := {file for file in files if re.fullmatch(_REMARKS, os.path.basename(file))}:
        note(f"{name}: left out {listed(sorted(remarks), 3)}, which cannot be data.")
    # A task that had no rows leaves an empty text file, but never an empty Parquet file.
    files = [f for f in set(files) - remarks if os.path.getsize(f) or f.endswith(".parquet")]
    if not files:
        raise InputError(f"{name} has no files to read." if root else f"No file matches {name}.")
    parts = tuple(Part(file, _keys(file[len(root) :])) for file in sorted(files, key=_natural))
    first = [key for key, _ in parts[0].keys]
    for part in parts:
        if (own := [key for key, _ in part.keys]) != first:
            raise InputError(
                f"{part.path} lies in folders for {listed(own) or 'no key'}, but {parts[0].path} "
                f"in folders for {listed(first) or 'no key'}.",
                "Move it, or give a pattern that leaves it out.",
            )
    return parts


def _matches(pattern: str) -> Iterator[str]:
    fixed = len(PurePath(os.path.dirname(re.split(r"[*?[]", pattern)[0])).parts)
    for match in glob.iglob(pattern, recursive=True):
        if any(map(_is_marker, PurePath(match).parts[fixed:])):
            continue
        yield from _walk(match) if os.path.isdir(match) else [match]


def _walk(folder: str, above: frozenset[str] = frozenset()) -> Iterator[str]:
    for pattern, kind in _TABLE_FORMATS.items():
        if glob.glob(pattern, root_dir=folder):
            raise InputError(
                f"{folder} is a {kind} table, whose files may hold rows that were deleted.",
                "Export it as plain Parquet.",
            )
    if (real := os.path.realpath(folder)) in above:
        return
    try:
        names = os.listdir(folder)
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None
    if "_temporary" in names and "_SUCCESS" not in names:
        warn(f"{folder} has _temporary in it, so the job that writes it may not have finished.")
    for path in (os.path.join(folder, name) for name in names if not _is_marker(name)):
        yield from _walk(path, above | {real}) if os.path.isdir(path) else [path]


def _is_marker(name: str) -> bool:
    hidden = name.startswith(".") or (name.startswith("_") and "=" not in name)
    return hidden or name.endswith("_$folder$")


def _keys(path: str) -> tuple[tuple[str, str], ...]:
    from urllib.parse import unquote

    pairs = (folder.partition("=") for folder in PurePath(path).parent.parts)
    values = {unquote(key): unquote(value) for key, sign, value in pairs if key and sign}
    return tuple((key, "" if value in _NO_VALUE else value) for key, value in values.items())


def _natural(path: str) -> tuple[list[str | int], str]:
    pieces = re.split("([0-9]+)", path)
    return [int(piece) if number % 2 else piece for number, piece in enumerate(pieces)], path
