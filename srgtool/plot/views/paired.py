"""Shifted paired coordinates: the attributes two at a time, as planes side by side."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise, product

import numpy as np

from srgtool.plot.axis_bins import Cut, Integers, numbered
from srgtool.plot.axis_choice import by_interest, left_out, separation, tested_axes
from srgtool.plot.layout import metrics
from srgtool.plot.layout.axis_marks import badge_marks, plated
from srgtool.plot.layout.classes import Classes, colouring, target_colours
from srgtool.plot.layout.labels import (
    amount_text,
    class_words,
    rough_percent,
    shortened,
    text_width,
)
from srgtool.plot.layout.marks import Box, Line, Mark, MarkGroup, Text
from srgtool.plot.layout.metrics import ROW
from srgtool.plot.layout.panels.rule_roles import may_hold
from srgtool.plot.layout.positions import badge_width
from srgtool.plot.layout.scene import Scene, Station
from srgtool.plot.plot_data import Subject, drawn_names
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.views import trails
from srgtool.plot.views.plane_sides import SIDE, Side, has_numbers, side_of
from srgtool.plot.views.trails import Bundle
from srgtool.rules.conditions import AnyOf, Condition
from srgtool.scheme.cases import Cases

_TOP = 24
_GAP = 30
_LABEL_WIDTH = 120
_MOST_CELLS = 24, 14  # along a number, beside names and beside another number
_MOST_TRIED = 30  # attributes, in every pairing
_FEW_CASES = 600  # so few are dots at their own places, on a plane of two numbers
_MOST_LINES = 1200  # between two planes. More are bundled by their blocks
_ALL_LINES = 70  # the width of all the cases' lines together
_DOT = 4.5


def _pairs(subject: Subject, options: PlotOptions, classes: Classes) -> Iterator[tuple[str, str]]:
    """As they are named; or else each time the two left that best separate the classes.

    The rules' attributes are paired first. An odd one out is paired with one that is drawn already.
    """
    names = drawn_names(subject, options)
    left, used = names.copy(), tested_axes(subject)
    choosing = not options.attributes and options.order != "given" and classes.known
    if choosing:
        left = sorted(by_interest(names, subject, options), key=lambda name: name not in used)
    scores: dict[tuple[str, str], float] = {}

    def merit(pair: tuple[str, str]) -> tuple[int, float]:
        if pair not in scores:
            first, second = (subject.cuts[name] for name in pair)
            scores[pair] = separation(_joint(first, second), classes)
        return sum(name in used for name in pair), scores[pair]

    while len(left) > 1:
        tried = left[:_MOST_TRIED]
        pair = max(combinations(tried, 2), key=merit) if choosing else (left[0], left[1])
        left = [name for name in left if name not in pair]
        yield pair
    if left:
        others = [(name, left[0]) for name in names if name != left[0]]
        yield max(others[:_MOST_TRIED], key=merit) if choosing else others[-1]


def _joint(first: Cut, second: Cut) -> Integers:
    codes = first.codes * len(second.values) + second.codes
    return codes if len(first.values) * len(second.values) < 10_000 else numbered(codes)


@dataclass(frozen=True, eq=False)
class Plane:
    x: float  # of its left edge
    across: Side
    up: Side


def _planes(subject: Subject, options: PlotOptions, classes: Classes) -> list[Plane]:
    room = max(options.width, metrics.PAGE_WIDTH) - 2 * metrics.MARGIN
    planes: list[Plane] = []
    x = 0.0
    for pair in _pairs(subject, options, classes):
        cuts = [subject.cuts[name] for name in pair]
        cells = _MOST_CELLS[all(map(has_numbers, cuts))]
        sides = [side_of(cut, classes, options, cells) for cut in cuts]
        across, up = sorted(sides, key=lambda side: side.run)
        x += min(max(text_width(text) for _, text in up.labels), _LABEL_WIDTH) + 10
        if planes and x + SIDE > room and not (options.attributes or options.all_attributes):
            break
        planes.append(Plane(x, across, up))
        x += SIDE + _GAP
    return planes


def _edge_marks(plane: Plane) -> tuple[list[Mark], float]:
    """The frame, the labels and the titles, and how far down they reach."""
    floor, (x, across, up) = _TOP + SIDE, (plane.x, plane.across, plane.up)
    marks: list[Mark] = [Box(x, _TOP, SIDE, SIDE, "muted", outline=1)]
    above = math.inf
    for place, text in up.labels:
        y, label = floor - place, shortened(text, _LABEL_WIDTH)
        if above - y >= ROW - 2:
            marks += [Line(x - 3, y, x, y, "muted"), *plated(x - 8 - text_width(label), y, label)]
            above = y
    # A label goes to the first row that has room for it.
    rows: list[float] = []
    for place, text in across.labels:
        label = shortened(text, _LABEL_WIDTH)
        wide = text_width(label)
        start = min(max(x + place - wide / 2, x - 12), x + SIDE + 12 - wide)
        row = next((at for at, end in enumerate(rows) if end + 5 <= start), len(rows))
        if row > 2 and across.cut.ordered:
            continue
        rows[row : row + 1] = [start + wide]
        marks.insert(1, Line(x + place, floor, x + place, floor + 4 + row * ROW, "faint"))
        marks += plated(start - 2, floor + 11 + row * ROW, label)
    bottom = floor + (len(rows) + 1) * ROW + 4
    titles = [shortened(side.cut.title, SIDE - 20, bold=True) for side in (across, up)]
    centred = x + (SIDE - text_width(f"{titles[0]} →", bold=True)) / 2
    marks.append(Text(centred, bottom, f"{titles[0]} →", bold=True))
    marks.append(Text(x - 4, _TOP - 7, f"↑ {titles[1]}", bold=True))
    return marks, bottom + 4


def _ground(plane: Plane) -> Iterator[Mark]:
    """A veil over the lines, and the walls between the blocks of names."""
    yield Box(plane.x, _TOP, SIDE, SIDE, "paper", 0.72)
    for x in plane.across.walls:
        yield Line(plane.x + x, _TOP, plane.x + x, _TOP + SIDE, "faint")
    for y in plane.up.walls:
        yield Line(plane.x, _TOP + y, plane.x + SIDE, _TOP + y, "faint")


def _figure(bundle: Bundle, classes: Classes) -> str:
    """Its share of the class in focus, or its mean."""
    counts = {label: cases for label, cases, _ in bundle.pieces if label < classes.known}
    if not counts or not classes.focus:
        return ""
    if classes.focus.label is None:
        return amount_text(bundle.total / counts[0], classes.focus.spread)
    return rough_percent(counts.get(classes.focus.label, 0), sum(counts.values()))


def _spots(plane: Plane, classes: Classes) -> tuple[trails.Trail, Station, list[Mark]]:
    """A box for the cases of each cell, with an area in proportion; their points; and figures."""
    across, up = plane.across, plane.up
    numeric = [has_numbers(side.cut) for side in (across, up)]
    dotted = all(numeric) and len(classes.codes) <= _FEW_CASES
    xs, ys = (s.places[s.cut.ranks].round() if dotted else s.cells for s in (across, up))
    xs, ys = plane.x + xs, _TOP + SIDE - ys
    numbers = numbered(xs, ys)
    bundles = trails.bundles_of(numbers, (xs, ys), classes)
    most, focus = max(bundle.cases for bundle in bundles), classes.focus
    figured = bool(focus) and not any(numeric) and min(across.room, up.room) >= 50
    longest = min(across.room, up.room - ROW * figured) - (0 if all(numeric) else 4)

    def box(bundle: Bundle) -> tuple[float, float, float, float]:
        (x, y), share = bundle.places, bundle.cases / most
        if numeric == [True, False]:
            # Along a number, the boxes of a name are its histogram.
            wide = min(across.room - 1, 24)
            return x - wide / 2, y + up.room / 2 - 1, wide, max((up.room - 4) * share, 1.5)
        side = _DOT * bundle.cases**0.5 if dotted else max(longest * share**0.5, 2.5)
        return x - side / 2, y + side / 2 - ROW / 2 * figured, side, side

    figures: list[Mark] = []
    for bundle in bundles if figured else ():
        text, floor = _figure(bundle, classes), box(bundle)[1]
        figures.append(Text(bundle.places[0] - text_width(text) / 2, floor + 12, text))
    names = (across.cut.name, up.cut.name)
    trail = trails.trail_of("blocks", numbers, bundles, lambda b: trails.stacked(b, *box(b)), names)
    middles = np.array([floor - tall / 2 for _, floor, _, tall in map(box, bundles)])
    return trail, Station(xs, middles[numbers]), figures


def _links(planes: tuple[Plane, ...], ends: tuple[Station, ...], classes: Classes) -> trails.Trail:
    places = [place for station in ends for place in (station.xs, station.ys)]
    sides = [side for plane in planes for side in (plane.across, plane.up)]
    numbers = numbered(*places)
    if numbers.max() >= _MOST_LINES:
        numbers = numbered(*(s.cut.codes if has_numbers(s.cut) else s.cells for s in sides))

    return trails.lines_of(numbers, places, classes, _ALL_LINES, [s.cut.name for s in sides])


def _outlines(plane: Plane, when: Condition, cases: Cases) -> Iterator[tuple[list[float], ...]]:
    """The stretches across and up that a rule lets through, if it tests this plane."""
    for part in when.parts if isinstance(when, AnyOf) else [when]:
        across, up = (may_hold(part, [side.cut.name], cases) for side in (plane.across, plane.up))
        if not (across.all() and up.all()):
            yield from product(plane.across.stretches(across), plane.up.stretches(up))


def _rectangles(plane: Plane, subject: Subject, palette: str) -> Iterator[Mark]:
    """Those of the first list. The page edits rules, so stage/planes.js draws its own."""
    cases, colours = subject.cases, target_colours(subject.cases, palette)
    rules = subject.sets[0].rules.rules[: metrics.MOST_RECTANGLES] if subject.sets else ()
    found = [(rule, runs) for rule in rules for runs in _outlines(plane, rule.when, cases)]
    badges: list[Mark] = []
    corners: list[tuple[float, float]] = []
    for rule, ((left, right), (low, high)) in found:
        # Edges on the plane's own frame lie apart, so that each can be followed.
        out = 2 * (len(corners) % 3)
        x0, x1, y1, y0 = (
            n - out * (n < 1) + out * (n > SIDE - 1) for n in (left, right, low, high)
        )
        colour = colours.get(rule.label, "muted")
        yield Box(plane.x + x0, _TOP + SIDE - y0, x1 - x0, y0 - y1, colour, 1, 1.6, 2)
        text = shortened(rule.id, 60)
        x, y = max(right - badge_width(text) - 2, 0), SIDE - high + 8
        while any(abs(x - a) < badge_width(text) and abs(y - b) < 12 for a, b in corners):
            y += 13
        corners.append((x, y))
        badges += badge_marks(plane.x + x, _TOP + y, (text, False))
    yield from badges


def paired_scene(subject: Subject, options: PlotOptions) -> Scene:
    names, classes = drawn_names(subject, options), colouring(subject, options)
    planes = _planes(subject, options, classes)
    spots, stations, figures = zip(*(_spots(plane, classes) for plane in planes), strict=True)
    edges, bottoms = zip(*map(_edge_marks, planes), strict=True)
    rectangles = [m for plane in planes for m in _rectangles(plane, subject, options.palette)]
    parts = (
        *(_links(*two, classes) for two in zip(pairwise(planes), pairwise(stations), strict=True)),
        MarkGroup("links", 0, 0, tuple(mark for plane in planes for mark in _ground(plane))),
        *spots,
        MarkGroup("labels", 0, 0, tuple(mark for marks in edges for mark in marks)),
        MarkGroup("figures", 0, 0, tuple(mark for marks in figures for mark in marks)),
        MarkGroup("rectangles", 0, 0, tuple(rectangles)),
    )
    notes = ["A larger box holds more cases. Lines follow them from plane to plane."]
    notes += ["An outline holds what a rule lets through."] * bool(rectangles)
    if any(figures) and classes.focus and classes.focus.label is not None:
        name = class_words(classes.reference, classes.names[classes.focus.label])
        notes.append(f"%: the share of {name}.")
    elif any(figures):
        notes.append("Figures are means.")
    drawn = {side.cut.name for plane in planes for side in (plane.across, plane.up)}
    frames = [
        {
            "box": (p.x, _TOP, SIDE),
            "sides": [(s.cut.name, s.starts, s.ends) for s in (p.across, p.up)],
        }
        for p in planes
    ]
    width = max(planes[-1].x + SIDE + 12, options.width - 2 * metrics.MARGIN)
    legend = [("plain", "", shortened(note, width)) for note in notes]
    part = left_out(len(drawn), len(names))
    return Scene(width, max(bottoms), parts, classes, legend, part, stations, frames)
