"""The parts that a report is made of. Both templates set these and nothing else."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from srgtool.files import harmless


@dataclass(frozen=True)
class Span:
    text: str
    # A name, a value and an id are the user's own text.
    style: Literal["plain", "strong", "name", "value", "id"] = "plain"


Text = tuple[Span, ...]
Wording = str | Text


def text(*pieces: Wording) -> Text:
    """One run of text. A `str` is the report's own words."""
    spans = (s for piece in pieces for s in ([Span(piece)] if isinstance(piece, str) else piece))
    return tuple(replace(span, text=harmless(span.text)) for span in spans if span.text)


def strong(words: str) -> Text:
    return (Span(words, "strong"),)


def name(column: str) -> Text:
    return text((Span(column, "name"),))


def value(cell: str) -> Text:
    return text((Span(cell, "value"),))


def rule_id(label: str) -> Text:
    return text((Span(label, "id"),))


def series(items: Iterable[Wording], last: str = " and ") -> Text:
    """`a, b and c`."""
    found = list(items)
    joints = [""] + [", "] * (len(found) - 2) + [last]
    return text(*(piece for pair in zip(joints, found, strict=False) for piece in pair))


@dataclass(frozen=True)
class Bar:
    """Lengths and places are shares of the bar's room."""

    length: float
    mark: float | None = None  # what it is compared with, such as the base rate
    interval: tuple[float, float] | None = None

    @property
    def is_low(self) -> bool:
        return self.mark is not None and self.length < self.mark


@dataclass(frozen=True)
class Cell:
    text: Wording
    aside: Wording = ""  # smaller, under the text
    bar: Bar | None = None
    tone: Literal["", "up", "down", "right"] = ""


@dataclass(frozen=True)
class FigureTable:
    """A table. The first column says what each line is, and the others hold figures."""

    headings: Sequence[Wording]
    lines: Sequence[Sequence[Cell]]
    stacks: bool = False  # on a phone, the figures go under the first cell

    @property
    def has_marks(self) -> bool:
        return any(cell.bar and cell.bar.mark is not None for line in self.lines for cell in line)


@dataclass(frozen=True)
class ChartPoint:
    x: float
    y: float
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class ChartAxis:
    title: str
    ticks: Sequence[tuple[float, str]]  # the first and the last are its ends

    def place(self, number: float) -> float:
        low, high = self.ticks[0][0], self.ticks[-1][0]
        return min(max((number - low) / (high - low), 0.0), 1.0)


@dataclass(frozen=True)
class Chart:
    """Its figures also stand in the exhibit's table, which is all that Markdown shows."""

    x: ChartAxis
    y: ChartAxis
    curves: Sequence[tuple[Wording, Sequence[ChartPoint]]]
    guide: tuple[str, ChartPoint, ChartPoint]  # the dashed line to compare with
    joined: bool = False
    key: str = ""  # how to read its marks


@dataclass(frozen=True)
class Exhibit:
    title: Wording = ""
    lead: Wording = ""
    chart: Chart | None = None
    grid: FigureTable | None = None
    points: Sequence[Wording] = ()
    command: str = ""
    note: Wording = ""


@dataclass(frozen=True)
class Section:
    title: Wording
    exhibits: Sequence[Exhibit]
    lead: Wording = ""
    panels: bool = False  # the exhibits are small, and may stand side by side


@dataclass(frozen=True)
class Figure:
    """One of the large numbers at the top."""

    number: str
    meaning: Wording


@dataclass(frozen=True)
class Notice:
    title: str
    text: Wording
    warns: bool = True


@dataclass(frozen=True)
class Opening:
    question: Wording
    figures: Sequence[Figure]
    verdict: Sequence[Wording]


@dataclass(frozen=True)
class Document:
    title: str | None
    subject: Wording
    opening: Opening
    notices: Sequence[Notice]
    rules: Section
    key: str  # how to read the evidence
    evidence: Sequence[Section]
    footer: str
