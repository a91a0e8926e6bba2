"""Which axes are drawn, and in what order. Twin of axes.js."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.plot.axis_bins import Cut, Integers
from srgtool.plot.layout import metrics
from srgtool.plot.layout.blocks import Block, count_values, stack_blocks, value_totals
from srgtool.plot.layout.classes import Classes
from srgtool.plot.layout.frames import standing_out
from srgtool.plot.plot_data import MOST_AXES, Subject, branch_of, drawn_names
from srgtool.plot.plot_options import PlotOptions


@dataclass(frozen=True, eq=False)
class Axis:
    cut: Cut
    blocks: tuple[Block, ...]  # bottom to top
    # The share of cases that are in the dominant class of their value. With a focus, the share of
    # its variance that the values explain.
    purity: float
    branch: tuple[str, ...] = ()  # the folded branch that this attribute stands for
    branch_size: int = 0


def explained(sizes: Integers, totals: NDArray[np.floating], spread: float) -> float:
    """The share of variance between groups, less what as many groups would get by chance."""
    sizes, totals = sizes[sizes > 0], totals[sizes > 0]
    if not spread:
        return 0
    between = float((sizes * ((totals / sizes - totals.sum() / sizes.sum()) / spread) ** 2).sum())
    # Rounded, so that attributes which tie do so in the page as well.
    return round((between - len(sizes) + 1) / int(sizes.sum()), 9)


def axis_of(
    cut: Cut, classes: Classes, options: PlotOptions, most: int | None = metrics.MOST_BLOCKS
) -> Axis:
    counts = count_values(cut, classes)
    totals = value_totals(cut, counts, classes)
    blocks = tuple(stack_blocks(cut, counts, totals, classes, options, most))
    judged = counts[:, : classes.known or None]
    if classes.focus:
        return Axis(cut, blocks, explained(judged.sum(axis=1), totals, classes.focus.spread))
    return Axis(cut, blocks, int(judged.max(axis=1).sum()) / int(judged.sum()))


def framed(
    axes: list[Axis], subject: Subject, classes: Classes, options: PlotOptions
) -> list[Axis]:
    tested = [axis for axis in axes if not classes.focus or axis.cut.name != classes.reference]
    found = standing_out([b for axis in tested for b in axis.blocks], subject, classes, options)
    most = metrics.MOST_FRAMES if classes.focus else None
    chosen = {block: replace(block, highlighted=True) for block in found[:most]}
    return [replace(axis, blocks=tuple(chosen.get(b, b) for b in axis.blocks)) for axis in axes]


def in_order(axes: list[Axis], order: str | None) -> list[Axis]:
    if order in (None, "given"):
        return axes
    pure_first = order == "pure-blocks"
    return sorted(
        axes, key=lambda axis: (-pure_first * sum(b.highlighted for b in axis.blocks), -axis.purity)
    )


def choose_axes(subject: Subject, classes: Classes, options: PlotOptions) -> list[Axis]:
    """A folded branch shows its purest attribute, as the likeliest to give a rule."""
    groups: dict[str | tuple[str, ...], list[Axis]] = {}
    for name in drawn_names(subject, options):
        branch = branch_of(subject.paths.get(name, ()), options.level)
        groups.setdefault(branch or name, []).append(axis_of(subject.cuts[name], classes, options))
    axes = []
    for key, members in groups.items():
        best = max(members, key=lambda axis: axis.purity)
        is_folded = isinstance(key, tuple) and len(members) > 1
        axes.append(
            replace(best, branch=tuple(key), branch_size=len(members)) if is_folded else best
        )
    if not options.attributes and len(axes) > MOST_AXES:
        kept = set(in_order(axes, "purity")[:MOST_AXES])
        axes = [axis for axis in axes if axis in kept]
    return in_order(framed(axes, subject, classes, options), options.order)
