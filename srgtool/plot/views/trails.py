"""Marks that know their cases, so that the page can count them and paint any part of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from srgtool.plot.axis_bins import Floats, Integers
from srgtool.plot.layout.classes import Classes
from srgtool.plot.layout.marks import Band, Box, Line, Mark, MarkGroup

_HAIR = 0.7  # the thinnest line. One for fewer cases is paler
_LEAST_PIECE = 0.8


@dataclass(frozen=True, eq=False)
class Bundle:
    """Cases that are drawn together, such as those at one spot."""

    cases: int
    places: list[float]  # their mean of each coordinate
    pieces: list[tuple[int, int, str]]  # for each class among them: its number, cases and colour
    total: float  # of their amounts, where the colours show a quantity


@dataclass(frozen=True, eq=False, kw_only=True)
class Trail(MarkGroup):
    bundles: Integers  # for each case, its bundle
    owners: tuple[tuple[int, int], ...]  # for each mark, its bundle and its class
    axes: tuple[str, ...]  # those that say what a bundle's cases have in common


def bundles_of(numbers: Integers, places: Sequence[Floats], classes: Classes) -> list[Bundle]:
    """The class in focus comes first in each."""
    sizes, count, focus = np.bincount(numbers), len(classes.names), classes.focus
    counts = np.bincount(numbers * count + classes.codes, minlength=len(sizes) * count)
    means = np.array([np.bincount(numbers, place) / sizes for place in places]).T.tolist()
    order = sorted(range(count), key=lambda label: not focus or label != focus.label)
    totals = np.bincount(numbers, focus.amounts if focus else None).tolist()
    bundles = []
    for at, cases in enumerate(counts.reshape(-1, count).tolist()):
        colours = list(classes.colours)
        if focus and focus.label is None and cases[0]:
            colours[0] = focus.shade(totals[at] / cases[0])
        pieces = [(label, cases[label], colours[label]) for label in order if cases[label]]
        bundles.append(Bundle(sum(cases), means[at], pieces, totals[at]))
    return bundles


def trail_of(
    name: str,
    numbers: Integers,
    bundles: list[Bundle],
    draw: Callable[[Bundle], Iterator[Mark]],
    axes: Sequence[str],
) -> Trail:
    """`draw` gives a mark for each of a bundle's pieces. Small pieces lie on top of large ones."""
    drawn = [
        (cases, (at, label), mark)
        for at, bundle in enumerate(bundles)
        for (label, cases, _), mark in zip(bundle.pieces, draw(bundle), strict=True)
    ]
    _, owners, marks = zip(*sorted(drawn, key=lambda each: -each[0]), strict=True)
    return Trail(name, 0, 0, marks, bundles=numbers, owners=owners, axes=tuple(axes))


def stacked(bundle: Bundle, x: float, floor: float, wide: float, tall: float) -> Iterator[Mark]:
    """A box that is divided among the classes."""
    heights = [max(tall * cases / bundle.cases, _LEAST_PIECE) for _, cases, _ in bundle.pieces]
    fit = max(tall, _LEAST_PIECE) / sum(heights)
    for height, (_, _, colour) in zip(heights, bundle.pieces, strict=True):
        floor -= height * fit
        yield Box(x, floor, wide, height * fit, colour)


def lines_of(
    numbers: Integers,
    places: Sequence[Floats],
    classes: Classes,
    width: float,
    axes: Sequence[str],
    down: bool = False,
) -> Trail:
    """For each bundle a line for each class, side by side. `width` is that of all together."""
    bundles, each = bundles_of(numbers, places, classes), min(width / len(numbers), 1)
    # Among many lines, those of a few cases would add up to a wall.
    palest = min(max(150 / len(bundles), 0.04), 0.3)

    def draw(bundle: Bundle) -> Iterator[Mark]:
        (x0, y0, x1, y1), edge = bundle.places, bundle.cases * each / 2
        for _, cases, colour in bundle.pieces:
            aside, wide = edge - cases * each / 2, max(cases * each, _HAIR)
            strength = max(cases * each / wide, palest)
            if down:
                yield Band(x0 + aside, y0, x1 + aside, y1, wide, wide, colour, 0.8 * strength, True)
            else:
                yield Line(x0, y0 + aside, x1, y1 + aside, colour, 0.6 * strength, wide)
            edge -= cases * each

    return trail_of("links", numbers, bundles, draw, axes)
