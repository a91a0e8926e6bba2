"""Finds the files of a table that is a folder or a pattern, and the keys in their paths."""

import glob
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath

from srgtool.errors import InputError, listed
from srgtool.files import STANDARD, FilePath
from srgtool.notes import note, warn

_NO_VALUE = ("__HIVE_DEFAULT_PARTITION__", "NULL")  # from Spark and pyarrow; from DuckDB
_REMARKS = r"(?i)(readme|licen[cs]e|manifest|thumbs\.db|desktop\.ini)(\.\w+)?|.*\.(md|crc|log)"
# Their folders keep deleted rows, and only their logs say which.
_TABLE_FORMATS = {"_delta_log": "Delta", ".hoodie": "Hudi", "metadata/*.metadata.json": "Iceberg"}


@dataclass(frozen=True)
class Part:
    path: str
    keys: tuple[tuple[str, str], ...] = ()  # from its key=value folders, outermost first


def has_parts(path: FilePath) -> bool:
    """Whether it is a folder or a pattern. A file whose name has a wildcard is neither."""
    name = os.fspath(path)
    if name == STANDARD or os.path.lexists(name):
        return name != STANDARD and os.path.isdir(name)
    return any(wildcard in name for wildcard in "*?[")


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
