"""Splits text into rows one at a time: the top of a file, and stretches too untidy for Arrow.

The csv module cannot serve. It drops the quotes of `"Big" Jim`, lets a stray quote swallow the
lines after it, and has one limit on cell size for the whole process.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from srgtool.errors import quoted
from srgtool.table.names import trim
from srgtool.table.size_limits import MOST_COLUMNS

# Where two fit equally well, the first is less likely to be part of a cell.
_DELIMITERS = "\t;|,"
_SAMPLE_ROWS = 200
_SAMPLE_CELLS = 20_000
_FEWEST_SAMPLE_ROWS = 25
MOST_LINES_ABOVE = 10_000
_SEP_LINE = re.compile(rb'"?sep=([\t -!#-~])"?[,;\t ]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"\s*(#|//|%|\||```|--\s)")


@dataclass(frozen=True)
class Row:
    line: int
    cells: Sequence[str]
    end: int = 0  # where the next row starts in the text
    unclosed: bool = False  # a cell opens a quote and does not close it
    runs_on: bool = False  # and the closing quote may lie beyond the end of the text

    @cached_property
    def texts(self) -> list[str]:
        return list(map(trim, self.cells))

    @cached_property
    def filled(self) -> int:
        return len(self.texts) - self.texts.count("")

    @property
    def is_blank(self) -> bool:
        return not any(map(trim, self.cells))


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    space = "[" + " \t\ufeff".replace(delimiter, "") + "]*"
    # Columns that are lined up with spaces have several between them.
    ending = r"(?: *\n| +)" if delimiter == " " else rf"[{mark}\n]"
    return re.compile(
        rf'(?:{space}"(?P<doubled>(?>[^"]*(?:""[^"]*)*))"{space}'
        rf'|{space}"(?P<escaped>(?>[^"\\\n]*(?:\\.[^"\\\n]*)*))"{space}'
        rf'|(?P<open>(?={space}"(?>[^"]*(?:""[^"]*)*)\Z))?(?P<bare>[^{mark}\n]*)){ending}'
    )


def scan_rows(text: str, delimiter: str, line: int = 1) -> Iterator[Row]:
    """The rows of `text`, which ends in a line feed. None has many more cells than the limit."""
    start = 0
    while start < len(text):
        end = text.index("\n", start) + 1
        plain = text[start : end - 1]
        if '"' in plain:
            row = _quoted_row(text, start, delimiter, line)
        elif delimiter == " ":
            row = Row(line, re.split(" +", plain.strip(" "), maxsplit=MOST_COLUMNS), end)
        else:
            row = Row(line, plain.split(delimiter, MOST_COLUMNS), end)
        yield row
        line += text.count("\n", start, row.end)
        start = row.end


def _quoted_row(text: str, start: int, delimiter: str, line: int) -> Row:
    while text[start] == delimiter == " ":
        start += 1
    cells: list[str] = []
    unclosed = runs_on = False
    for found in _cell_pattern(delimiter).finditer(text, start):
        doubled, escaped, opened, bare = found.groups()
        if doubled is not None:
            cells.append(doubled.replace('""', '"'))
        elif escaped is not None:
            cells.append(re.sub(r'\\(["\\])', r"\1", escaped))
        else:
            cells.append(bare)
            runs_on |= opened is not None
            unclosed |= bare.count('"') % 2 == 1 and bare.lstrip().startswith('"')
        if text[found.end() - 1] == "\n":
            return Row(line, cells, found.end(), unclosed, runs_on)
        if len(cells) > MOST_COLUMNS:
            break
    return Row(line, cells, text.index("\n", found.end()) + 1)


def declared_delimiter(head: bytes) -> tuple[str | None, int]:
    """The delimiter that a first line such as `sep=;` names, and the length of that line."""
    found = _SEP_LINE.match(head)
    return (found[1].decode(), found.end()) if found else (None, 0)


def is_comment(row: Row) -> bool:
    return bool(_COMMENT.match(row.cells[0]))


def sample_of(rows: Iterable[Row]) -> list[Row]:
    """Enough of the first rows to judge the layout by, however long the comments above them."""
    sample: list[Row] = []
    count = cells = 0
    for row in rows:
        sample.append(row)
        if not row.is_blank and (count or not is_comment(row)):
            count, cells = count + 1, cells + len(row.cells)
        enough = count >= _SAMPLE_ROWS or (cells > _SAMPLE_CELLS and count >= _FEWEST_SAMPLE_ROWS)
        if enough or len(sample) > MOST_LINES_ABOVE:
            break
    return sample


def voting_rows(sample: list[Row]) -> list[Row]:
    """The rows that show the table's shape: neither blank ones nor comments at the top."""
    rows = [row for row in sample if not row.is_blank]
    first = next((number for number, row in enumerate(rows) if not is_comment(row)), 0)
    return rows[first:]


def find_delimiter(text: str) -> tuple[str, str | None]:
    """The delimiter, and any doubt about it, as the rest of a sentence about the file."""
    fits = {mark: _fit(text, mark) for mark in _DELIMITERS if mark in text}
    fits = {mark: fit for mark, fit in fits.items() if fit[0]}
    if not fits:
        widths = {len(row.cells) for row in voting_rows(sample_of(scan_rows(text, " ")))}
        if len(widths) == 1 and widths != {1}:
            return ",", "has one column. If spaces separate its cells, give --delimiter space."
        return ",", None
    best, *others = sorted(fits, key=fits.__getitem__, reverse=True)
    if others and fits[others[0]][0] == fits[best][0] and fits[others[0]][1] >= fits[best][1] - 0.2:
        return best, (
            f"could be split at {quoted(best)} or at {quoted(others[0])}, and was split at "
            f"{quoted(best)}. If that is wrong, give --delimiter."
        )
    return best, None


def _fit(text: str, delimiter: str) -> tuple[float, float]:
    """The share of rows with the usual number of cells, then the share of cells that look whole."""
    rows = voting_rows(sample_of(scan_rows(text, delimiter)))
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    if not widths:
        return 0, 0
    count = max(widths.values())
    first = next(number for number, row in enumerate(rows) if len(row.cells) > 1)
    # A mark that only some cells of a single column hold is not a delimiter.
    if first and (widths.total() < 2 or widths.total() < 0.8 * (len(rows) - first)):
        return 0, 0
    cells = [cell for row in rows[first : first + 10] for cell in row.cells[:100]]
    others = re.compile(r'[\t;|"]|,(?!\d|\s\w)')
    whole = sum(not others.search(cell) for cell in cells) / len(cells)
    return count / len(rows), whole
