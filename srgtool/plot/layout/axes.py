"""Which axes are drawn, in what order, and the classes that colour them. Twin of axes.js."""

from dataclasses import dataclass, replace

import numpy as np

from srgtool.plot.cutting import Cut, Integers
from srgtool.plot.layout import metrics
from srgtool.plot.layout.blocks import Block, count_values, stack_blocks
from srgtool.plot.palettes import class_colours
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.subject import MOST_AXES, Subject, branch_of, drawn_names


@dataclass(frozen=True, eq=False)
class Classes:
    """The values of the reference attribute. Without one, all cases form a single class."""

    reference: str | None
    names: tuple[str, ...]
    colours: tuple[str, ...]
    cases: tuple[int, ...]
    codes: Integers  # for each case, its class
    known: int  # how many of the names are values of the reference, and not its gaps


@dataclass(frozen=True, eq=False)
class Axis:
    cut: Cut
    blocks: tuple[Block, ...]  # bottom to top
    purity: float  # the share of cases that are in the dominant class of their value
    branch: tuple[str, ...] = ()  # the folded branch that this attribute stands for
    branch_size: int = 0


def classes_of(subject: Subject, reference: str | None, palette: str) -> Classes:
    rows = subject.cases.rows
    if reference is None:
        colours = tuple(class_colours(palette, 1, False))
        return Classes(None, ("all cases",), colours, (rows,), np.zeros(rows, np.intp), 0)
    cut = subject.cuts[reference]
    sizes = np.bincount(cut.codes, minlength=len(cut.values))
    present = np.flatnonzero(sizes)
    gaps = int(sizes[-1] > 0)
    return Classes(
        reference,
        tuple(cut.values[value] for value in present),
        (*class_colours(palette, len(present) - gaps, cut.ordered), *["muted"] * gaps),
        tuple(sizes[present].tolist()),
        np.searchsorted(present, cut.codes),
        len(present) - gaps,
    )


def axis_of(
    cut: Cut, classes: Classes, options: PlotOptions, most: int | None = metrics.MOST_BLOCKS
) -> Axis:
    counts = count_values(cut, classes.codes, len(classes.names))
    blocks = stack_blocks(cut, counts, options, classes.known, most)
    judged = counts[:, : classes.known or None]
    return Axis(cut, tuple(blocks), int(judged.max(axis=1).sum()) / int(judged.sum()))


def in_order(axes: list[Axis], order: str) -> list[Axis]:
    if order == "given":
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
    return in_order(axes, options.order)
