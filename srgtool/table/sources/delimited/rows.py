"""Splits text into rows one at a time: the top of a file, and stretches too untidy for Arrow.

The csv module cannot serve. It drops the quotes of `"Big" Jim`, lets a stray quote swallow the
lines after it, and has one limit on cell size for the whole process.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from srgtool.table.names import trim
from srgtool.table.size_limits import MOST_COLUMNS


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
