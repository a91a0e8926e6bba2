"""Reads Weka's ARFF files, dense or sparse, with the types that they declare."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice

import numpy as np

from srgtool.errors import InputError, counted, quoted
from srgtool.table import arrow
from srgtool.table.column_edits import check_cell_sizes, rewritten, trimmed_table
from srgtool.table.layout.headings import stored_names
from srgtool.table.names import trim
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import LARGEST_ROW, check_columns, long_row
from srgtool.table.sources.text.charsets import DecodedText
from srgtool.table.sources.typed_values import cell_text, stored_frame
from srgtool.table.tables import Column, Table, column_of

_WINDOW = 1 << 20
_CELLS_A_BATCH = 1 << 19
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)")
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|[^%]|(?<=[^\s}}])%)*+")
_ITEM = re.compile(rf"\s*((?:\d+\s+)?(?:{_QUOTED})\s*|[^,]*),")
_WORD = re.compile(rf"{_QUOTED}|\S+")
_NUMBER = r"(?i)^([-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|infinity|nan))?$"
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
# Java's letters for the parts of a date, and Python's.
_DATE_PARTS = {
    "yyyy": "%Y", "yy": "%y", "MMMM": "%B", "MMM": "%b", "MM": "%m", "M": "%m", "dd": "%d",
    "d": "%d", "HH": "%H", "H": "%H", "hh": "%I", "h": "%I", "mm": "%M", "ss": "%S", "SSS": "%f",
    "a": "%p",
}  # fmt: skip


@dataclass(frozen=True)
class _Declaration:
    name: str
    kind: str  # numeric, nominal, string or date
    values: tuple[str, ...] = ()
    date_format: str | None = None

    @property
    def unstated(self) -> str:
        """What a sparse row means by leaving it out: zero, or the first of its values."""
        return "0" if self.kind == "numeric" else repr(self.values[0]) if self.values else "?"


def arff_tables(text: DecodedText, options: ReadOptions) -> Iterator[Table]:
    source = text.source
    frame = stored_frame(options, source, "an ARFF file", "line")
    lines = _lines(text)
    declared = _header(lines, source)
    headings = stored_names({n: d.name for n, d in enumerate(declared)}, options, source)
    unstated = [declaration.unstated for declaration in declared]
    step, footer = max(64, _CELLS_A_BATCH // len(declared)), options.skip_footer or 0
    waiting = list(islice(lines, min(step + footer, 1 << 62)))
    options.rows_to_read(len(waiting), source)
    while True:
        run = waiting[: len(waiting) - footer]
        waiting = [*waiting[len(run) :], *islice(lines, step)]
        cells = [cell for number, line in run for cell in _row(line, unstated, source, number)]
        table = replace(frame, lines=np.array([number for number, _ in run], np.int64))
        raw = [column_of("", cells[n :: len(declared)]) for n in headings]
        table = table.with_columns(raw)
        check_cell_sizes(table)
        columns = (headings[n].over(_typed(raw[n], declared[n], table)) for n in headings)
        yield trimmed_table(table.with_columns(columns))
        if len(waiting) == footer:
            return


def _lines(text: DecodedText) -> Iterator[tuple[int, str]]:
    """Each line that is neither blank nor a comment, with its number."""
    while True:
        text.fill(_WINDOW)
        if b"\n" not in text.data:
            text.fill(LARGEST_ROW)
        first, end = text.line, text.data.rfind(b"\n") + 1
        if not end:
            if text.data:
                raise long_row(text.place)
            return
        for number, line in enumerate(text.take(end).decode().split("\n"), first):
            if "%" in line:
                line = _BEFORE_COMMENT.findall(line)[0]
            if line := trim(line):
                yield number, line


def _header(lines: Iterator[tuple[int, str]], source: str) -> list[_Declaration]:
    declared: list[_Declaration] = []
    for number, line in lines:
        place = f"{source}, line {number}"
        if line.lower() == "@data":
            return declared
        if found := _ATTRIBUTE.fullmatch(line):
            name, rest = _unquoted(found[1]), found[2]
            # A long list of values may run over several lines.
            while rest.startswith("{") and not rest.endswith("}") and len(rest) < LARGEST_ROW:
                _, following = next(lines, (0, "@"))
                if following.startswith("@"):
                    raise InputError(f"{place}: the list of values is damaged or cut short.")
                rest += " " + following
            declared.append(_declaration(name, rest, place))
            check_columns(len(declared), place)
        elif not line.lower().startswith("@relation"):
            raise InputError(f"{place}: the ARFF header is damaged here: {quoted(line, 40)}.")
    raise InputError(f"{source} is an ARFF file that is cut short: it has no @data.")


def _declaration(name: str, rest: str, place: str) -> _Declaration:
    if rest.startswith("{"):
        return _Declaration(name, "nominal", tuple(map(_unquoted, _items(rest[1:-1]))))
    kind, detail = re.findall(r"(\w*)\s*(.*)", rest)[0]
    kind = "numeric" if kind.lower() in ("real", "integer") else kind.lower()
    if kind not in ("numeric", "string", "date"):
        raise InputError(
            f"{place}: {quoted(name)} has the type {quoted(rest, 30)}, and only numeric, nominal, "
            "string and date attributes can be read."
        )
    return _Declaration(name, kind, (), _date_format(_unquoted(detail)) if kind == "date" else None)


def _date_format(java: str) -> str | None:
    """None where Python has no such format, which leaves the cells to the reader of dates."""
    pieces = [piece for piece, _ in re.findall(r"('[^']*'|([A-Za-z])\2*|.)", java)]
    if "%" in java or any(piece.isalpha() and piece not in _DATE_PARTS for piece in pieces):
        return None
    return "".join(_DATE_PARTS.get(piece, piece.strip("'")) for piece in pieces) or None


def _items(line: str) -> list[str]:
    """Still in their quotes."""
    return _ITEM.findall(line + ",") if "'" in line or '"' in line else line.split(",")


def _unquoted(item: str) -> str:
    item = trim(item)
    if len(item) < 2 or item[0] != item[-1] or item[0] not in "'\"":
        return item
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), item[1:-1])


def _row(line: str, unstated: list[str], source: str, number: int) -> list[str]:
    if line.endswith("}") and re.search(r",\s*\{\s*[\d.eE+-]+\s*\}$", line):
        raise InputError(
            f"{source}, line {number}: the row has a weight in braces, which cannot be read.",
            "Declare the weights as a last attribute, without braces, and give --weight.",
        )
    if line.startswith("{"):
        return _sparse_row(line, unstated, f"{source}, line {number}")
    cells = _items(line)
    if len(cells) != len(unstated):
        # Weka also takes spaces or tabs between cells, and lets spare commas pass.
        cells = [word for cell in cells for word in _WORD.findall(cell)]
    if len(cells) != len(unstated):
        raise InputError(
            f"{source}, line {number}: the row has {counted(len(cells), 'cell')}, but the header "
            f"declares {len(unstated):,}. It is damaged or cut short."
        )
    return cells


def _sparse_row(line: str, unstated: list[str], place: str) -> list[str]:
    cells = unstated.copy()
    pairs = [re.fullmatch(r"(\d{1,9})\s+(.+)", trim(i)) for i in _items(line[1:-1]) if trim(i)]
    for pair in pairs if line.endswith("}") else [None]:
        if pair is None or int(pair[1]) >= len(cells):
            raise InputError(f"{place}: the sparse row is damaged or cut short.")
        cells[int(pair[1])] = pair[2]
    return cells


def _typed(raw: Column, declared: _Declaration, table: Table) -> Column:
    texts = ["" if trim(cell) == "?" else _unquoted(cell) for cell in raw.cells]
    fits = np.ones(len(texts), np.bool_)
    if declared.kind == "numeric":
        fits = arrow.matches(arrow.text_array(texts), _NUMBER)
    elif declared.kind == "nominal":
        values = {"", *declared.values}
        fits[:] = [text in values for text in texts]
    elif declared.date_format:
        for position, text in enumerate(texts):
            try:
                texts[position] = text and cell_text(datetime.strptime(text, declared.date_format))
            except (ValueError, re.error):
                fits[position] = False
    if not fits.all():
        position = int(fits.argmin())
        raise InputError(
            f"{table.place_of_cell(raw, position)}: {quoted(texts[position])} does not fit the "
            f"header's declaration of {quoted(declared.name)} as {declared.kind}."
        )
    column = replace(raw, native=declared.kind == "numeric", categorical=declared.kind == "nominal")
    return rewritten(column, arrow.text_array(texts))
