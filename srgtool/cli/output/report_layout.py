"""What the reports of `eval` and `cv` share: figures in words, and tables that fit 80 columns."""

import math
import textwrap
from collections.abc import Collection, Sequence

from rich.cells import cell_len, set_cell_size
from rich.console import Group, RenderableType
from rich.text import Text

from srgtool.cli.output.terminal import harmless, report_table
from srgtool.errors import counted
from srgtool.evaluation.scores.ratios import Amount

WIDTH = 80
GAP = 2
_NARROWEST = 5
_CLASS_WIDTH = 20
# A few rows too many are easier to read than a line that says they are left out.
SLACK = 3


def percent(share: float | None, digits: int = 1) -> str:
    """Only all is 100%, and only none is 0%."""
    if share is None:
        return "–"
    text, step = f"{share:.{digits}%}", 10.0 ** -(digits + 2)
    if 1 - step < share < 1 and text.startswith("100"):
        return f">{1 - step:.{digits}%}"
    if 0 < share < step and not text.strip("0.%"):
        return f"<{step:.{digits}%}"
    return text


def figure(value: Amount) -> str:
    """A count, or a sum of weights."""
    if value >= 1e10:
        return f"{value:.3g}"
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.3g}"


def paragraph(*sentences: str) -> Text:
    """Each sentence on a line of its own, or on several where it is long."""
    lines = (
        line
        for sentence in sentences
        for line in textwrap.wrap(harmless(sentence), WIDTH, break_on_hyphens=False)
    )
    return Text("\n".join(lines))


def shortened(text: str, width: int) -> str:
    """Long names tend to differ at their ends, so the middle goes."""
    if cell_len(text) <= width:
        return text
    tail = set_cell_size(text[::-1], (width - 1) // 2).rstrip()[::-1]
    return set_cell_size(text, width - 1 - cell_len(tail)).rstrip() + "…" + tail


def section(
    title: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    text: Collection[int] = (0,),
    footer: Sequence[str] = (),
    full: bool = False,
) -> RenderableType:
    """A table with lines under it. Unless `full`, names are cut until it fits `WIDTH`."""
    lines = [[harmless(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    room = WIDTH - GAP * (len(widths) - 1)
    while not full and text and sum(widths) > room:
        widest = max(text, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST:
            break
        widths[widest] = min(widths[widest] - 1, WIDTH)
    lines = [list(map(shortened, line, widths)) for line in lines]
    table = report_table(title, lines[0], lines[1:], text)
    return Group(table, paragraph(*footer)) if footer else table


def rule_section(
    title: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    footer: Sequence[str],
    full: bool,
    with_class: bool = True,
) -> RenderableType:
    """A table that ends in a condition, after a name, figures and perhaps a class.

    A condition with its middle cut out would say something else. It wraps, or loses its end.
    """
    width = WIDTH if full else _CLASS_WIDTH
    lines = [
        [shortened(harmless(cell), width) for cell in row[:-1]] + [harmless(row[-1])]
        for row in (headings, *rows)
    ]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    room = max(_CLASS_WIDTH, WIDTH - sum(widths[:-1]) - GAP * (len(widths) - 1))
    table = report_table(title, lines[0], [], (0, len(widths) - 1 - with_class, len(widths) - 1))
    table.columns[-1].max_width = room
    for line in lines[1:]:
        if not full and cell_len(line[-1]) > room:
            # Whole words go, since 40.7 cut to 40 is another bound.
            line[-1] = set_cell_size(line[-1], room - 1).rpartition(" ")[0] + " …"
        table.add_row(*map(Text, line))
    return Group(table, paragraph(*footer)) if footer else table


def omitted(count: int, noun: str, plural: str = "") -> list[str]:
    """The line under a table that leaves some rows out."""
    more = counted(count, f"more {noun}", plural and f"more {plural}")
    return [f"… and {more}; --full lists all."] if count > 0 else []


def interval(low: float | None, high: float | None, finely: bool = False) -> str:
    """Rounding outwards never claims more than the data show."""
    if low is None or high is None:
        return "–"
    digits = 1 if high < 0.1 or finely else 0
    steps = 10 ** (digits + 2)
    ends = math.floor(low * steps) * 100 / steps, math.ceil(high * steps) * 100 / steps
    return f"{ends[0]:.{digits}f}–{ends[1]:.{digits}f}%"


def times(lift: float | None) -> str:
    return "–" if lift is None else f"{lift:,.{2 if lift < 10 else 1}f}"
