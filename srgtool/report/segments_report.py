"""Segments in words, as tables and as a short document."""

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from srgtool import __version__
from srgtool.errors import counted
from srgtool.report.document import (
    Bar,
    Cell,
    Chart,
    ChartPoint,
    Document,
    Exhibit,
    Figure,
    FigureTable,
    Opening,
    Section,
    Text,
    name,
    series,
    text,
    value,
)
from srgtool.report.figures import NOTHING, amount, amount_axis, percent, share_axis
from srgtool.report.sentences import sentence
from srgtool.segments.findings import Findings, Segment

_MEASURES = {"rate": "Rate", "mean": "Mean", "error_rate": "Errors", "mean_error": "Mean error"}
_INTERVAL = "95% CI"
_KEY = (
    "Each group beats chance at 5% for the whole search, and still does outside the stronger "
    "groups. Groups may overlap. They show where to look, and not a cause. A range is a 95% "
    "confidence interval."
)


class Listing(NamedTuple):
    """Segments of one kind, and the figures of each."""

    title: str
    headings: Sequence[str]
    segments: Sequence[Segment]
    figures: Sequence[Sequence[str]]


def _shown(found: Findings, number: float | None, fine: bool = False) -> str:
    if found.outcome.is_rate:
        return percent(number, fine)
    values = [s.value for s in (found.whole, *found.segments) if s.value is not None]
    return amount(number, max(values) - min(values) or abs(values[0]))


def subject(found: Findings) -> Text:
    outcome = found.outcome
    target, label = name(outcome.target), value(outcome.label or "")
    among = text(" where ", target, " = ", label) if outcome.label else ""
    return {
        "rate": text(target, " = ", label, " in "),
        "mean": text(target, " averages "),
        "error_rate": text("The model is wrong", among, " in "),
        "mean_error": text("The model misses ", target, " on average by "),
    }[outcome.kind]


def headline(found: Findings) -> Text:
    whole, joint = found.whole, " of " if found.outcome.is_rate else " in "
    now = f"{_shown(found, whole.value, True)}{joint}{counted(whole.rows, 'row')}"
    if found.compares:
        before = _shown(found, whole.value_before, True)
        now += f", against {before}{joint}{whole.rows_before:,} before"
    return text(subject(found), now)


def verdict(found: Findings) -> str:
    """What to say where there is no segment."""
    what = "moved apart from the rest" if found.compares else "differs from the rest"
    return f"No group {what} by more than chance explains."


def listings(found: Findings) -> Iterator[Listing]:
    measure = _MEASURES[found.outcome.kind]

    def part(segment: Segment) -> str:
        share = segment.share_of_change
        return NOTHING if share is None else f"{round(share * 100):,}%".replace("-", "−")

    def figures(s: Segment) -> list[str]:
        low, high = (_shown(found, end) for end in (s.value_low, s.value_high))
        span = f"{low.rstrip('%')}–{high}" if found.outcome.is_rate else f"{low} to {high}"
        now = [_shown(found, s.value), NOTHING if s.value_low is None else span]
        if not found.compares:
            return [f"{s.rows:,}", *now]
        return [f"{s.rows_before:,}", f"{s.rows:,}", _shown(found, s.value_before), *now, part(s)]

    headings = ["Rows", measure, _INTERVAL]
    if found.compares:
        headings = ["Rows before", "Rows", f"{measure} before", measure, _INTERVAL, "Of the change"]
    for title, higher in zip(
        ("Rose", "Fell") if found.compares else ("Higher", "Lower"), (True, False), strict=True
    ):
        if own := [segment for segment in found.segments if segment.higher == higher]:
            yield Listing(title, headings, own, list(map(figures, own)))
    if found.resized:
        headings = ["Share before", "Share", f"{measure} before", measure, "Of the change"]
        lines = [
            [
                percent(s.share_before),
                percent(s.share),
                _shown(found, s.value_before),
                _shown(found, s.value),
                part(s),
            ]
            for s in found.resized
        ]
        yield Listing("Grew or shrank", headings, found.resized, lines)


def segments_document(found: Findings) -> Document:
    whole, files = found.whole, [os.path.basename(source.rstrip("/")) for source in found.sources]
    question = "What changed?" if found.compares else "Where is it unusual?"
    figures = [Figure(_shown(found, whole.value, True), "now" if found.compares else "in all rows")]
    if found.compares:
        figures.append(Figure(_shown(found, whole.value_before, True), "before"))
    lead = verdict(found)
    if found.segments:
        first = found.segments[0]
        figures.append(
            Figure(_shown(found, first.value), text("where ", sentence(first.when, found.scheme)))
        )
        lead = ""
    note = (
        "“Of the change” is the part of the whole table's change that comes of the group's own "
        "move or, for a group that grew or shrank, of its new size."
    )
    exhibits = [Exhibit(each.title, grid=_grid(found, each)) for each in listings(found)]
    exhibits += [Exhibit(note=note)] if found.compares and exhibits else []
    return Document(
        None,
        text("From ", series(map(name, reversed(files)), ", against "), "."),
        Opening(question, figures, [text(headline(found), ".")]),
        (),
        Section("The groups", exhibits, lead),
        _KEY,
        [Section("Size and value", [_chart(found)])] if found.segments else [],
        f"Written by srg {__version__}",
    )


def _ends(found: Findings) -> tuple[float, float]:
    numbers = [
        n
        for s in (found.whole, *found.segments)
        for n in (s.value, s.value_before, s.value_low, s.value_high)
    ]
    return min(0, *filter(None, numbers), 0), max(0, *filter(None, numbers), 0)


def _grid(found: Findings, listing: Listing) -> FigureTable:
    low, high = _ends(found)

    def place(number: float | None) -> float:
        return min(1, ((number or 0) - low) / (high - low or 1))

    lines, measure = [], _MEASURES[found.outcome.kind]
    for s, figures in zip(listing.segments, listing.figures, strict=True):
        mark = s.value_before if found.compares else found.whole.value
        bar = Bar(place(s.value), place(mark), (place(s.value_low), place(s.value_high)))
        own = dict(zip(listing.headings, figures, strict=True))
        span = own.pop(_INTERVAL, "")
        cells = (Cell(own[h], span, bar) if h == measure else Cell(own[h]) for h in own)
        lines.append([Cell(sentence(s.when, found.scheme)), *cells])
    return FigureTable(["Where", *own], lines, stacks=True)


def _chart(found: Findings) -> Exhibit:
    measure, (low, high) = _MEASURES[found.outcome.kind], _ends(found)
    x = share_axis("Share of the rows", max(segment.share for segment in found.segments))
    y = share_axis(measure, high) if found.outcome.is_rate else amount_axis(measure, low, high)

    def point(s: Segment) -> ChartPoint:
        known = s.value_low is not None and s.value_high is not None
        return ChartPoint(
            s.share, s.value or 0, (s.value_low or 0, s.value_high or 0) if known else None
        )

    titles = ("rose", "fell") if found.compares else ("higher", "lower")
    curves = [
        (title, [point(s) for s in found.segments if s.higher == higher])
        for title, higher in zip(titles, (True, False), strict=True)
    ]
    left, right = (ChartPoint(end, found.whole.value or 0) for end in (0, x.ticks[-1][0]))
    mark = "its value before" if found.compares else "the value in all rows"
    return Exhibit(
        lead=f"A group matters more the larger it is, and the further it lies from the rest. "
        f"In the tables, the line across a bar is {mark}.",
        chart=Chart(
            x,
            y,
            curves,
            ("all rows", left, right),
            key="Each dot is a group, with its 95% interval.",
        ),
    )
