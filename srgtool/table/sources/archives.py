"""Finds the one table in a zip or tar archive."""

import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from srgtool.errors import InputError, SrgError, listed, quoted
from srgtool.notes import note
from srgtool.table.size_limits import BLOCK
from srgtool.table.sources.signatures import GIVE_TABLE, damaged

# Some programs write backslashes, or put the parts at the root.
_WORKBOOK_PART = r"(?i)[/\\]?(xl[/\\])?workbook\.(xml|bin)"
_DOCUMENTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "a Numbers or Pages document",
    "content.xml": "an OpenDocument file that is no spreadsheet",
}
_PACKED = r"(\.(gz|bz2|xz|zst|lz4))?"
# The surest signs of a table come first. Codebooks are often .txt or .json.
_TABLE_NAMES = (
    r".*\.(csv|tsv|tab|psv|data|test|parquet|pq|feather|arrow|arff|jsonl|ndjson|xls[xmb]?|ods"
    rf"|z?sav|por|dta|sas7bdat|xpt|zip){_PACKED}",
    rf".*\.(txt|dat|json){_PACKED}",
    r".*",
)
_CLUTTER = r"(?i)(^|/)(\.[^/]+|__MACOSX|_SUCCESS|(read.?me|licen[cs]e)[^/]*)(/|$)|\.(pdf|md|names)$"
_ENCRYPTED = 1  # a flag of a zip's member


def table_in(file: IO[bytes], kind: str, source: str) -> Iterator[bytes] | None:
    """The bytes of the archive's table, or None if the archive is itself a workbook."""
    with _faults(source, kind):
        member = _zip_member(file, source) if kind == "zip" else _tar_member(file, source)
    return None if member is None else _blocks(member, source, kind)


@contextmanager
def _faults(source: str, kind: str) -> Iterator[None]:
    try:
        yield
    except SrgError:
        raise
    except (
        zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError, RuntimeError,
        ValueError,
    ):  # fmt: skip
        what = "a zip archive or a workbook" if kind == "zip" else "a tar archive"
        raise damaged(source, what) from None


def _blocks(member: IO[bytes], source: str, kind: str) -> Iterator[bytes]:
    with _faults(source, kind), member:
        yield from iter(lambda: member.read(BLOCK), b"")


def _zip_member(file: IO[bytes], source: str) -> IO[bytes] | None:
    archive = zipfile.ZipFile(file)
    members = {member.filename: member for member in archive.infolist()}
    for member in members.values():
        # Python unpacks the other methods without a bound on memory.
        is_plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if member.flag_bits & _ENCRYPTED or not is_plain:
            cause = "has a password" if is_plain else "is packed by an unusual method"
            raise InputError(f"{source} is a zip archive that {cause}. Unpack it first.")
    if any(re.fullmatch(_WORKBOOK_PART, name) for name in members) or _is_open_spreadsheet(archive):
        return None
    for name, what in _DOCUMENTS.items():
        if name in members:
            raise InputError(f"{source} is {what}, not a table.", GIVE_TABLE)
    files = [member.filename for member in archive.infolist() if member.file_size]
    return archive.open(_chosen(files, source, "unzip -p"))


def _is_open_spreadsheet(archive: zipfile.ZipFile) -> bool:
    if "mimetype" not in archive.namelist():
        return False
    with archive.open("mimetype") as stated:
        return b"opendocument.spreadsheet" in stated.read(100)


def _tar_member(file: IO[bytes], source: str) -> IO[bytes] | None:
    file.seek(0)
    archive = tarfile.TarFile(fileobj=file)
    files = [member.name for member in archive if member.isfile() and member.size]
    return archive.extractfile(_chosen(files, source, "tar -xOf"))


def _chosen(files: list[str], source: str, command: str) -> str:
    names = [name for name in files if not re.search(_CLUTTER, name)]
    groups = ([n for n in names if re.fullmatch(form, n, re.I | re.S)] for form in _TABLE_NAMES)
    tables = next(filter(None, groups), [])
    if not tables:
        holding = f"only {listed(files)}" if files else "nothing"
        raise InputError(f"{source} is an archive with no table in it: it holds {holding}.")
    if tables[1:]:
        raise InputError(
            f"{source} holds {len(tables):,} tables: {listed(tables)}.",
            f"Unpack it, or pipe one in from `{command} ARCHIVE NAME`.",
        )
    if others := [name for name in names if name != tables[0]]:
        note(f"{source}: read {quoted(tables[0])}, and left out {listed(others, 4)}.")
    return tables[0]
