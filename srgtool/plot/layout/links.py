"""The cases that pass between neighbouring axes. Twin of links.js."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgtool.plot.axis_bins import Integers
from srgtool.plot.layout.metrics import COARSE_STEP, MANY_LINES
from srgtool.plot.layout.positions import Layout, PlacedAxis, PlacedBlock, number_heights


@dataclass(frozen=True)
class Link:
    """The cases of one class that have a block on the left axis and one on the right."""

    left: int
    right: int
    label: int
    cases: int
    colour: str
    left_y: float  # of its middle
    right_y: float


def _floors(placed: PlacedBlock, case_height: float) -> list[float]:
    """For each class, the y at which its part of the block starts."""
    floors, y = [0.0] * len(placed.block.counts), placed.top + placed.height
    for label in placed.block.stacking:
        floors[label] = y
        y -= placed.block.counts[label] * case_height
    return floors


def links_between(layout: Layout, left: PlacedAxis, right: PlacedAxis) -> list[Link]:
    """In each class of a block, links lie in the order of their far ends, so they cross least."""
    shape = (len(left.blocks), len(right.blocks), len(layout.classes.names))
    keys = (left.places() * shape[1] + right.places()) * shape[2] + layout.classes.codes
    counts = np.bincount(keys, minlength=shape[0] * shape[1] * shape[2]).reshape(shape)
    focus = layout.classes.focus
    sums = None
    if focus and focus.label is None:
        sums = np.bincount(keys, focus.amounts, counts.size).reshape(shape)
    starts, ends = ([_floors(b, layout.case_height) for b in axis.blocks] for axis in (left, right))
    links = []
    for start, end, label in np.argwhere(counts).tolist():
        cases = int(counts[start, end, label])
        tall = cases * layout.case_height
        ys = starts[start][label] - tall / 2, ends[end][label] - tall / 2
        colour = layout.classes.colours[label]
        if focus and sums is not None and label == 0:
            colour = focus.shade(sums[start, end, label] / cases)
        links.append(Link(start, end, label, cases, colour, *ys))
        starts[start][label] -= tall
        ends[end][label] -= tall
    return links


def case_heights(layout: Layout, axis: PlacedAxis) -> Integers:
    """For each case, the pixel row at which its line crosses an axis of the lines view.

    At a named value each class has a lane of its own, or the last drawn would hide the rest.
    """
    count = len(layout.classes.names)
    lanes = (layout.classes.codes - (count - 1) / 2) * min(4, 10 / count)
    ys: NDArray[np.float64] = np.array([b.top for b in axis.blocks])[axis.places()] - lanes
    scale = axis.axis.cut.scale
    if scale is not None and len(scale.distinct):
        present = axis.axis.cut.codes < axis.axis.cut.placed
        heights = number_heights(axis, scale.distinct, layout.height)
        step = COARSE_STEP if len(ys) > MANY_LINES else 1
        ys[present] = (np.floor(heights / step + 0.5) * step)[scale.ranks[present]]
    return np.floor(ys + 0.5).astype(np.intp)


def line_segments(layout: Layout, left: PlacedAxis, right: PlacedAxis) -> list[list[int]]:
    """Left y, right y, class and cases. Lines that would coincide are counted, not repeated."""
    shape = (int(layout.height) + 1, int(layout.height) + 1, len(layout.classes.names))
    ends = (case_heights(layout, left), case_heights(layout, right), layout.classes.codes)
    keys, counts = np.unique(np.ravel_multi_index(ends, shape), return_counts=True)
    segments: list[list[int]] = np.column_stack([*np.unravel_index(keys, shape), counts]).tolist()
    return segments
