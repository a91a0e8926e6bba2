"""The marks of the axes and of what runs between them. Twin of axis_marks.js."""

from collections.abc import Iterator
from itertools import pairwise

from srgtool.plot.layout import metrics
from srgtool.plot.layout.labels import text_width
from srgtool.plot.layout.links import line_segments, links_between
from srgtool.plot.layout.marks import Band, Box, Line, Mark, Text
from srgtool.plot.layout.metrics import BAR, ROW
from srgtool.plot.layout.positions import (
    BADGE_TEXT,
    FIGURE_GAP,
    Badge,
    Layout,
    PlacedAxis,
    PlacedBlock,
    badge_width,
)
from srgtool.plot.plot_options import PlotOptions

_LEAST_TICKED = 6  # on a lower block, the base rate's line would hide the share
_HAIR = 0.5  # the thinnest link
_LEAST_BLOCK = 1.2
_BACKGROUND = 0.6  # of the usual opacity, for the links of the classes that are not in focus


def link_marks(layout: Layout, options: PlotOptions) -> Iterator[Mark]:
    total = sum(layout.classes.cases)
    for left, right in pairwise(layout.axes):
        if options.view == "lines":
            yield from _case_lines(layout, left, right, total)
            continue
        for link in sorted(links_between(layout, left, right), key=lambda link: -link.cases):
            shown = left.blocks[link.left].shown + right.blocks[link.right].shown
            tall = link.cases * layout.case_height * metrics.LINK_SHARE
            if options.view == "frequency":
                thickness, colour, opacity = 1.0, "muted", min(0.2 + tall / 30, 0.9)
            else:
                thickness, colour = max(tall, _HAIR), link.colour
                opacity = (0.42 if shown == 2 else 0.14) * min(0.4 + tall, 1)
                opacity *= _BACKGROUND if colour == "rest" else 1
            if shown:
                ends = (left.x + BAR, link.left_y, right.x, link.right_y)
                yield Band(*ends, thickness, thickness, colour, opacity)


def _case_lines(layout: Layout, left: PlacedAxis, right: PlacedAxis, total: int) -> Iterator[Mark]:
    one = min(max(60 / total, 0.03), 0.5)
    # Scattered, since in order of height the lowest lines would cover all the others.
    segments = line_segments(layout, left, right)
    segments.sort(key=lambda s: (s[0] * 389 + s[1] * 617 + s[2] * 251) % 1009)
    for y0, y1, label, cases in segments:
        # As dark as that many lines on top of each other, and wider once it can get no darker.
        opacity, thickness = min(1 - (1 - one) ** cases, 0.8), min(1 + 10 * cases / total, 4)
        ends = (left.x + BAR / 2, y0, right.x + BAR / 2, y1)
        yield Line(*ends, layout.classes.colours[label], opacity, thickness)


def block_marks(layout: Layout, options: PlotOptions) -> Iterator[Mark]:
    for axis in layout.axes:
        if options.view == "lines":
            middle = axis.x + BAR / 2
            yield Line(middle, 0, middle, layout.height, "muted")
            for y in [y for y, _ in axis.ticks] + [b.top for b in axis.blocks if b.label]:
                yield Line(middle - 3, y, middle + 5, y, "ink")
            continue
        for placed in axis.blocks:
            yield from _block(layout, axis.x, placed, options.all_classes)


def _block(layout: Layout, x: float, placed: PlacedBlock, all_classes: bool) -> Iterator[Mark]:
    block, height = placed.block, max(placed.height, _LEAST_BLOCK)
    top = placed.top + (placed.height - height) / 2
    if not placed.shown:
        yield Box(x, top, BAR, height, "faint", 0.6)
        return
    parts = [(layout.classes.colours[label], block.counts[label]) for label in block.stacking]
    focus = layout.classes.focus
    if focus and focus.label is None:
        parts = [(focus.shade(block.mean) if block.has_class else "muted", block.cases)]
    elif not all_classes and not focus:
        parts[1:] = [("rest", block.cases - block.counts[block.dominant])]
    floor = top + height
    for colour, cases in parts:
        if cases:
            floor -= height * cases / block.cases
            yield Box(x, floor, BAR, height * cases / block.cases, colour)
    if focus and focus.label is not None and block.has_class and height >= _LEAST_TICKED:
        y = top + height * (1 - focus.base * block.judged / block.cases)
        yield Line(x - 2, y, x + BAR + 2, y, "ink", thickness=1.2)
    if block.highlighted:
        yield Box(x - 2.5, top - 0.5, BAR + 5, height + 1, "frame", outline=2, radius=2)


def badge_marks(x: float, middle: float, badge: Badge) -> Iterator[Mark]:
    text, struck = badge
    width = badge_width(text)
    yield Box(x, middle - 6, width, 12, "paper" if struck else "ink", radius=3)
    if struck:
        yield Box(x, middle - 6, width, 12, "error", outline=1, radius=3)
    yield Text(x + 3, middle + 3.3, text, "error" if struck else "paper", BADGE_TEXT, bold=True)


def plated(x: float, middle: float, text: str, width: float = 0) -> Iterator[Mark]:
    """A label on a plate, which keeps it legible over the links."""
    yield Box(x, middle - 6.5, (width or text_width(text)) + 4, 13, "paper", 0.8, radius=3)
    yield Text(x + 2, middle + 4, text)


def label_marks(layout: Layout) -> Iterator[Mark]:
    for axis in layout.axes:
        yield from _title(axis, layout.turned)
        start = axis.x + BAR + (-2 if layout.turned else 4)
        for y, label in axis.ticks:
            yield from plated(start, y, label)
        for placed in axis.blocks:
            if not placed.label:
                continue
            middle = placed.top + placed.height / 2
            yield from plated(start, middle, placed.label, placed.words_width)
            if placed.figure:
                x, bold = (
                    start + 2 + text_width(placed.label) + FIGURE_GAP,
                    placed.block.highlighted,
                )
                yield Text(x, middle + 4, placed.figure, "ink" if bold else "muted", bold=bold)
            x = start + placed.words_width + 5
            for badge in placed.badges:
                yield from badge_marks(x, middle, badge)
                x += badge_width(badge[0]) + 2


def _title(axis: PlacedAxis, turned: bool) -> Iterator[Mark]:
    lines = [(axis.branch_title, False)] * bool(axis.branch_title)
    lines += [(line, True) for line in axis.title]
    for number, (text, bold) in enumerate(lines):
        colour = "ink" if bold else "muted"
        if turned:
            yield Text(axis.x + 12 + number * ROW, -8, text, colour, bold=bold, turned=True)
        else:
            yield Text(axis.x, -9 - (len(lines) - 1 - number) * ROW, text, colour, bold=bold)


def title_height(layout: Layout) -> float:
    if layout.turned:
        texts = [text for axis in layout.axes for text in (axis.branch_title, *axis.title)]
        return max(text_width(text, bold=True) for text in texts) + 10
    lines = (len(axis.title) + bool(axis.branch_title) for axis in layout.axes)
    return max(lines, default=0) * ROW + 10
