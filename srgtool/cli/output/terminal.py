"""Everything that reaches a person's terminal: notes, progress and tables."""

import io
import logging
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

from srgtool import notes
from srgtool.files import STANDARD, harmless, write_text

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.progress import Progress
    from rich.table import Table

_SECONDS_BEFORE_PROGRESS = 1.0
_WIDTH_OFF_TERMINAL = 160


def say(message: str) -> None:
    """A note or an error, on stderr."""
    _to_stderr("srg: " + "\n".join(map(harmless, message.split("\n"))) + "\n")


def _to_stderr(text: str) -> None:
    """A stderr that is closed or full only silences the notes. The work goes on."""
    if sys.stderr is not None:
        with suppress(OSError):
            sys.stderr.write(text)


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def start_notes(quiet: bool = False) -> None:
    notes.logger.handlers = [_Notes()]
    notes.logger.propagate = False
    # Where it cannot keep its list of fonts, matplotlib complains on every run, and copes.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    notes.logger.setLevel(logging.WARNING if quiet else logging.INFO)
    notes.set_meter(_progress_bar if is_terminal(sys.stderr) and not quiet else None)


@contextmanager
def _progress_bar(label: str, total: int | None) -> Iterator[notes.Advance]:
    """A bar that appears only once the work has proved to be long."""
    started, done = time.monotonic(), 0
    bar: Progress | None = None

    def advance(steps: int) -> None:
        nonlocal bar, done
        done += steps
        if bar is None and time.monotonic() - started > _SECONDS_BEFORE_PROGRESS:
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            bar.add_task(escape(harmless(label)), total=total)
            bar.start()
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)

    try:
        yield advance
    finally:
        if bar is not None:
            bar.stop()


def report_table(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], text: Iterable[int] = (0,)
) -> "Table":
    """A table of plain text. The columns in `text` are set left, and the rest right."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    left = set(text)
    table = Table(
        title=Text(harmless(title), style="bold") if title else None,
        title_justify="left",
        min_width=len(title),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for number, heading in enumerate(headings):
        table.add_column(
            Text(harmless(heading)), justify="left" if number in left else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(harmless(cell)) for cell in row))
    return table


def _rendered(parts: Iterable["RenderableType"], terminal: bool) -> str:
    from rich.console import Console

    page = io.StringIO()
    console = Console(
        file=page,
        force_terminal=terminal,
        width=None if terminal else _WIDTH_OFF_TERMINAL,
        markup=False,
        emoji=False,
        highlight=False,
    )
    for number, part in enumerate(parts):
        if number:
            console.print()
        if isinstance(part, str):
            part = "\n".join(map(harmless, part.split("\n")))
        console.print(part)
    return "".join(line.rstrip() + "\n" for line in page.getvalue().splitlines())


def write_report(output: str | None, parts: Iterable["RenderableType"]) -> None:
    """Tables and paragraphs as a command's result, in colour only on a terminal."""
    write_text(output, _rendered(parts, output in (None, STANDARD) and is_terminal(sys.stdout)))


def note_report(parts: Iterable["RenderableType"]) -> None:
    """Tables and paragraphs on stderr, unless `--quiet`."""
    if notes.shown():
        _to_stderr(_rendered(parts, is_terminal(sys.stderr)))
