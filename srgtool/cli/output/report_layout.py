"""What the reports of `eval` and `cv` share: figures in words, and tables that fit 80 columns."""

import textwrap
from collections.abc import Collection, Sequence

from rich.cells import cell_len, set_cell_size
from rich.console import Group, RenderableType
from rich.text import Text

from srgtool.cli.output.terminal import harmless, report_table
from srgtool.errors import counted
from srgtool.evaluation.scores.confusion import Confusion
from srgtool.evaluation.scores.ratios import Amount
from srgtool.evaluation.scoring import Scores

WIDTH = 80
_GAP = 2
_NARROWEST = 5
_CLASSES_SHOWN = 5
_MISTAKES_SHOWN = 3
_CLASS_WIDTH = 20
# A few rows too many are easier to read than a line that says they are left out.
SLACK = 3
_CLASSES_IN_A_MATRIX = 6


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
    room = WIDTH - _GAP * (len(widths) - 1)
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
) -> RenderableType:
    """A table whose last two columns are a class and a condition, after a name and figures.

    A condition with its middle cut out would say something else. It wraps, or loses its end.
    """
    width = WIDTH if full else _CLASS_WIDTH
    lines = [
        [shortened(harmless(cell), width) for cell in row[:-1]] + [harmless(row[-1])]
        for row in (headings, *rows)
    ]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    room = max(_CLASS_WIDTH, WIDTH - sum(widths[:-1]) - _GAP * (len(widths) - 1))
    table = report_table(title, lines[0], [], (0, len(widths) - 2, len(widths) - 1))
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


def verdict(scores: Scores, lead: str) -> list[str]:
    confusion = scores.confusion
    rows = counted(scores.rows, "row") + (", weighted" if scores.weighted else "")
    return [
        f"{lead} {percent(scores.accuracy)} on {rows}: {figure(confusion.correct)} correct, "
        f"{figure(scores.errors)} wrong, {figure(scores.unclassified)} unclassified",
        f"Balanced accuracy {percent(scores.balanced_accuracy)}; "
        f"always naming the commonest class scores {percent(confusion.baseline)}",
    ]


def class_section(confusion: Confusion, full: bool) -> RenderableType:
    scores, title = list(confusion.classes.values()), "Classes"
    if not full and len(scores) > _CLASSES_SHOWN + SLACK:
        scores.sort(key=lambda score: (score.correct - score.cases, -score.cases))
        scores, title = scores[:_CLASSES_SHOWN], "Classes with the most cases missed"
    rows = [
        [
            score.label,
            *map(figure, (score.cases, score.correct, score.errors, score.unclassified)),
            percent(score.precision),
            percent(score.recall),
        ]
        for score in scores
    ]
    headings = ["Class", "Cases", "Correct", "Wrong", "Unclassified", "Precision", "Recall"]
    footer = omitted(len(confusion.labels) - len(scores), "class", "classes")
    return section(title, headings, rows, footer=footer, full=full)


def confusion_section(confusion: Confusion, full: bool) -> RenderableType:
    """A matrix for a few classes, and a list of mistakes for many."""
    labels = confusion.labels
    if len(labels) <= _CLASSES_IN_A_MATRIX:
        width = WIDTH // (len(labels) + 1) - _GAP
        names = [label if full else shortened(harmless(label), width) for label in labels]
        rows = [
            [label, *map(figure, row[:-1])]
            for label, row in zip(labels, confusion.matrix, strict=True)
        ]
        return section("Confusion: each class was taken for", ["Class", *names], rows, full=full)
    mistakes = confusion.mistakes()
    shown = mistakes if full else mistakes[:_MISTAKES_SHOWN]
    return section(
        "Commonest mistakes",
        ["Class", "Taken for", "Cases"],
        [[true, given, figure(cases)] for true, given, cases in shown],
        text=(0, 1),
        footer=omitted(len(mistakes) - len(shown), "pair"),
        full=full,
    )


def tells_more(confusion: Confusion) -> bool:
    """Whether the confusion says anything that the table of classes does not."""
    return len(confusion.labels) > 2 and confusion.errors > 0
