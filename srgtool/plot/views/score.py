"""Linear coordinates for a card: a case is a path, with a step as long as each of its points."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from srgtool.errors import counted
from srgtool.plot.axis_bins import Floats, numbered, round_step
from srgtool.plot.card_steps import CardSteps, Step
from srgtool.plot.layout import metrics
from srgtool.plot.layout.axis_marks import plated
from srgtool.plot.layout.classes import Classes, colouring
from srgtool.plot.layout.labels import percent, risk_text, shortened, text_width, wrapped
from srgtool.plot.layout.marks import Box, Line, Mark, MarkGroup, Text
from srgtool.plot.layout.metrics import ROW
from srgtool.plot.layout.scene import Scene, Station
from srgtool.plot.plot_data import Subject
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.views import trails
from srgtool.plot.views.trails import Bundle
from srgtool.rules.formats.cards.card_text import units_text

_KEY_WIDTH = 310
_LEAST_WIDTH = 1000
_TOP = 36
_LEAST_STEP = 46
_CELL = 12  # totals nearer than this are drawn together, unless all are whole points
_ALL_LINES = 90  # the width of all the cases' lines together
_HISTOGRAM = 90
_MOST_CLASSES = 4  # whose points a band lists


@dataclass(frozen=True, eq=False)
class _Ruler:
    low: float  # the total at `left`
    left: float
    pixels: float  # for each unit of the total
    cell: float  # in units of the total
    origin: float  # where a cell starts

    def x(self, total: float) -> float:
        return self.left + (total - self.low) * self.pixels

    def xs(self, totals: Floats) -> Floats:
        return self.left + (totals - self.low) * self.pixels

    def cells(self, totals: Floats) -> Floats:
        return np.floor((totals - self.origin) / self.cell)


def _ruler(steps: CardSteps, width: float) -> _Ruler:
    """A cell ends at the first cut-off, so that no bar lies across it."""
    running, cutoffs = steps.running, steps.cutoffs
    low, high = min([running.min(), *cutoffs]), max([running.max(), *cutoffs])
    left = _KEY_WIDTH + 44
    pixels = (width - 30 - left) / (high - low or 1)
    cell, origin = _CELL / pixels, cutoffs[0] if cutoffs else 0
    if np.array_equal(running, running.round()):
        cell, origin = max(round(cell), 1), math.floor(origin) + 0.5
    return _Ruler(float(low), left, float(pixels), float(cell), origin)


def _key(step: Step, steps: CardSteps, top: float) -> tuple[list[MarkGroup], float]:
    """A step's name, and a line for each band with its points. And where they end."""
    name = Text(0, 15, shortened(step.name, _KEY_WIDTH, bold=True), bold=True)
    parts, y = [MarkGroup("key", 0, top, (name,))], top + 19
    for band in step.bands:
        points = [shortened(t, _KEY_WIDTH * 0.6, bold=True) for t in steps.points_texts(band)]
        if len(points) > _MOST_CLASSES + 1:
            points[_MOST_CLASSES:] = [f"and {len(points) - _MOST_CLASSES} more"]
        widths = [text_width(text, bold=True) for text in points]
        words = ": ".join(filter(None, [band.id, units_text(band, steps.card) if band.per else ""]))
        lines = wrapped(words, _KEY_WIDTH - max(widths, default=0) - 18, 3)
        marks = [Text(10, 11 + at * ROW, line) for at, line in enumerate(lines)]
        for at, (text, wide) in enumerate(zip(points, widths, strict=True)):
            colour = "ink" if any(band.points) else "muted"
            marks.append(Text(_KEY_WIDTH - wide, 11 + at * ROW, text, colour, bold=True))
        rule, tall = steps.button(band, f"{step.name}: {words}"), max(len(lines), len(points)) * ROW
        parts.append(MarkGroup("key", 0, y, tuple(marks), rule, (_KEY_WIDTH, tall)))
        y += tall
    return parts, max(y + 5, top + _LEAST_STEP)


def _histogram(ruler: _Ruler, totals: Floats, floor: float, classes: Classes) -> trails.Trail:
    cells = ruler.cells(totals)
    numbers = numbered(cells)
    middles = ruler.xs(ruler.origin + (cells + 0.5) * ruler.cell)
    bundles = trails.bundles_of(numbers, [middles], classes)
    most, wide = max(b.cases for b in bundles), min(ruler.cell * ruler.pixels - 1, 30)

    def draw(bundle: Bundle) -> Iterator[Mark]:
        tall = _HISTOGRAM * bundle.cases / most
        return trails.stacked(bundle, bundle.places[0] - wide / 2, floor, wide, tall)

    return trails.trail_of("blocks", numbers, bundles, draw, ())


def _ticks(steps: CardSteps, ruler: _Ruler, width: float) -> list[float]:
    """Round totals; or where those are logarithms, the totals of round amounts."""
    low, high = ruler.low, ruler.low + (width - 30 - ruler.left) / ruler.pixels
    step = round_step((high - low) / 9)
    ticks = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    if steps.card.link == "log" and abs(low) + abs(high) < 600:
        digits = 1 + max(math.ceil(-math.log10(2 * step)), 0)
        ticks = [math.log(float(f"{math.exp(tick):.{digits}g}")) for tick in ticks]
    return ticks


def _scale_row(
    name: str, y: float, ticks: dict[float, float], text: Callable[[float], str]
) -> Iterator[Mark]:
    label = shortened(name, _KEY_WIDTH, bold=True)
    yield Text(_KEY_WIDTH - text_width(label, bold=True), y, label, bold=True)
    end = -math.inf
    for total, x in ticks.items():
        if (start := x - text_width(words := text(total)) / 2) > end:
            yield Text(start, y, words)
            end = start + text_width(words) + 4


def _sides(steps: CardSteps, ruler: _Ruler, y: float, width: float) -> Iterator[Mark]:
    """Between the cut-offs: what is predicted there, for how many cases, and how often rightly."""
    edges = [_KEY_WIDTH + 14, *sorted(map(ruler.x, steps.cutoffs)), width]
    names = [steps.class_name(at) for at in range(len(steps.card.classes))]
    side_of = steps.answers.predicted
    if steps.card.link == "softmax":
        names, side_of = ["another class", names[steps.leader]], 1 * (side_of == steps.leader)
    order = list(range(len(edges) - 1))[:: 1 if steps.line[1] > 0 else -1]
    for side, (left, right) in zip(order, pairwise(edges), strict=True):
        here = (side_of == side) & steps.judged
        lines = [f"predicts {names[side]}", counted(int(here.sum()), "case")]
        lines.append(f"{percent(int(steps.right[here].sum()), int(here.sum()))} right")
        lines[0] = lines[0] if text_width(lines[0], bold=True) < right - left - 8 else names[side]
        for at, line in enumerate(lines):
            text = shortened(line, right - left - 4, bold=not at)
            x = (left + right - text_width(text, bold=not at)) / 2
            yield Text(x, y + at * ROW, text, "muted" if at else "ink", bold=not at)


def score_scene(subject: Subject, options: PlotOptions) -> Scene:
    classes, card = colouring(subject, options), subject.cards[0].card
    steps = CardSteps(card, subject.cases, options.target_class)
    width = max(options.width, _LEAST_WIDTH) - 2 * metrics.MARGIN
    ruler, running = _ruler(steps, width), steps.running
    keys: list[MarkGroup] = []
    levels: list[float] = [_TOP]
    for step in steps.steps:
        parts, bottom = _key(step, steps, levels[-1])
        keys += parts
        levels.append(bottom)
    stations = [Station(ruler.xs(running[0]), np.full(subject.cases.rows, float(_TOP)))]
    for step, totals, y in zip(steps.steps, running[1:], levels[1:], strict=True):
        stations.append(
            Station(ruler.xs(totals), np.full(len(totals), y), step.name, steps.notes(step))
        )
    floor = levels[-1] + _HISTOGRAM + 8
    ticks = {total: ruler.x(total) for total in _ticks(steps, ruler, width)}
    grid: list[Mark] = [Line(x, _TOP - 4, x, floor + 3, "faint", 0.6) for x in ticks.values()]
    grid += [Line(0, y, width, y, "faint") for y in (*levels, floor)]
    start, x = f"All start at {steps.total_text(steps.line[0])}", ruler.x(steps.line[0])
    labels: list[Mark] = [
        Text(min(x - text_width(start) / 2, width - text_width(start)), _TOP - 8, start),
        Box(x - 3, _TOP - 3, 6, 6, "ink", radius=3),
        Text(0, levels[-1] + 15, "Where the paths end", bold=True),
        *_scale_row(steps.total_name, floor + 16, ticks, steps.total_text),
    ]
    y = floor + 16
    if card.sought:
        y += ROW
        labels += _scale_row(
            f"Chance of {steps.class_name(1)}", y, ticks, lambda t: risk_text(steps.risk(t))
        )
    figures = tuple(_sides(steps, ruler, y + 22, width)) if card.classes else ()
    y += 22 + 2 * ROW if figures else 0
    for x in map(ruler.x, steps.cutoffs):
        labels += [Line(x, _TOP, x, floor, "ink", thickness=1.5), Line(x, y - 40, x, y, "ink")]
        labels += plated(x + 2, _TOP + 9, "cut-off") if len(steps.cutoffs) == 1 else ()
    cells, points = map(ruler.cells, running), ([at.xs, at.ys] for at in stations)
    paths = (
        trails.lines_of(numbered(*keys), [*start, *end], classes, _ALL_LINES, (), down=True)
        for keys, (start, end) in zip(pairwise(cells), pairwise(points), strict=True)
    )
    parts = [
        MarkGroup("links", 0, 0, tuple(grid)),
        *paths,
        _histogram(ruler, running[-1], floor, classes),
        MarkGroup("labels", 0, 0, tuple(labels)),
        MarkGroup("figures", 0, 0, figures),
        *keys,
    ]
    note = "Each case is a path from the top. At each attribute it steps aside by its points."
    if card.link == "softmax":
        note = "Each case is a path. It steps aside by one class's points, less its rival's."
    return Scene(width, y + 4, tuple(parts), classes, [("plain", "", note)], stations=stations)
