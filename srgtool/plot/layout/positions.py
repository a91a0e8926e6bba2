"""Where each axis, block and link lies, as plain numbers. Twin of positions.js.

The unit is the CSS pixel. x runs right from the left margin, and y down from the axes' top.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.plot.axis_bins import Integers
from srgtool.plot.clause_words import axis_tested
from srgtool.plot.layout import metrics
from srgtool.plot.layout.axes import Axis, choose_axes
from srgtool.plot.layout.blocks import Block
from srgtool.plot.layout.classes import Classes, colouring
from srgtool.plot.layout.labels import (
    amount_text,
    lift_text,
    rough_percent,
    shortened,
    text_width,
    wrapped,
)
from srgtool.plot.layout.metrics import BAR, GAP, ROW
from srgtool.plot.layout.panels.rule_roles import Role, roles_of
from srgtool.plot.plot_data import Subject
from srgtool.plot.plot_options import PlotOptions
from srgtool.rules.conditions import clauses_of

BADGE_TEXT = 9
FIGURE_GAP = 3
_MOST_BADGES = 3

Badge = tuple[str, bool]  # a rule's id, and whether the rule excludes the block


@dataclass(frozen=True)
class PlacedBlock:
    block: Block
    label: str  # empty if the block goes unlabelled
    badges: tuple[Badge, ...]
    shown: bool
    figure: str = ""  # its share of the class in focus, or its mean
    top: float = 0
    height: float = 0

    @property
    def words_width(self) -> int:
        """Of the label and the figure, which the badges follow."""
        figure = text_width(self.figure, bold=True) + FIGURE_GAP if self.figure else 0
        return text_width(self.label) + figure


@dataclass(frozen=True, eq=False)
class PlacedAxis:
    axis: Axis
    title: tuple[str, ...]
    branch_title: str
    blocks: tuple[PlacedBlock, ...]  # bottom to top
    ticks: tuple[tuple[float, str], ...]  # y and label, on a numeric axis of the lines view
    flipped: bool
    x: float = 0
    width: float = 0  # up to the next axis

    @property
    def apart(self) -> list[int]:
        """Its values that lie beyond its end in the lines view, the outermost first."""
        values = (placed.block.members[0] for placed in self.blocks)
        return sorted((value for value in values if value >= self.axis.cut.placed), reverse=True)

    def places(self) -> Integers:
        """For each case, its position in `blocks`."""
        place_of_value = np.zeros(len(self.axis.cut.values), np.intp)
        for place, placed in enumerate(self.blocks):
            place_of_value[list(placed.block.members)] = place
        return place_of_value[self.axis.cut.codes]


@dataclass(frozen=True, eq=False)
class Layout:
    classes: Classes
    axes: tuple[PlacedAxis, ...]
    width: float
    height: float
    case_height: float
    turned: bool  # the titles run upwards


def badge_width(text: str) -> int:
    return text_width(text, BADGE_TEXT, bold=True) + 6


def lay_out(subject: Subject, options: PlotOptions) -> Layout:
    classes = colouring(subject, options)
    axes = [] if options.view == "rules" else choose_axes(subject, classes, options)
    lines = options.view == "lines"
    turned = lines and len(axes) > metrics.MOST_UPRIGHT_TITLES
    longest = max((len(axis.blocks) for axis in axes), default=0)
    stacked = metrics.CROWDED_HEIGHT if longest > metrics.CROWDED else metrics.HEIGHT
    case_height = stacked / subject.cases.rows
    if lines:
        height = max(metrics.HEIGHT, (longest + 1) * ROW)
    else:
        height = math.ceil(
            max((sum(_slots(a.blocks, case_height)) for a in axes), default=0) - 1e-6
        )

    placed = []
    for axis in axes:
        labelled = _labelled(axis, subject, classes, options, turned)
        spread = _on_line(labelled, height) if lines else _stacked(labelled, case_height, height)
        placed.append(replace(spread, width=_least_width(spread, turned)))
    room = options.width - 2 * metrics.MARGIN
    spare = max(room - sum(axis.width for axis in placed), 0) // max(len(placed) - 1, 1)
    x = 0.0
    for number, item in enumerate(placed):
        width = item.width + (spare if number < len(placed) - 1 else 0)
        placed[number] = replace(item, x=x, width=width)
        x += width
    return Layout(classes, tuple(placed), max(x, room), height, case_height, turned)


def _badges(axis: Axis, subject: Subject) -> list[list[Badge]]:
    """For each block, the rules of the first list that name it."""
    found: list[list[Badge]] = [[] for _ in axis.blocks]
    for rule in subject.sets[0].rules.rules if subject.sets else ():
        if axis.cut.name not in map(axis_tested, clauses_of(rule.when)):
            continue
        roles = roles_of(rule.when, axis.cut.name, subject.cases).codes
        named = set(np.unique(axis.cut.codes[roles == Role.NAMED]).tolist())
        excluded = (roles == Role.STRUCK) | (roles == Role.EXCEPTED)
        struck = set(np.unique(axis.cut.codes[excluded]).tolist())
        for block, badges in zip(axis.blocks, found, strict=True):
            is_named = not named.isdisjoint(block.members)
            if is_named or not struck.isdisjoint(block.members):
                badges.append(("not " * (not is_named) + shortened(rule.id, 60), not is_named))
    for badges in found:
        if len(badges) > _MOST_BADGES:
            badges[_MOST_BADGES - 1 :] = [(f"+{len(badges) - _MOST_BADGES + 1}", False)]
    return found


def _figure(block: Block, classes: Classes) -> str:
    focus = classes.focus
    if focus is None or not block.has_class:
        return ""
    if focus.label is None:
        return f"({amount_text(block.mean, focus.spread)})"
    hits = block.counts[focus.label]
    lift = lift_text(hits, block.judged, classes.cases[focus.label], focus.judged)
    return f"({rough_percent(hits, block.judged)}{f', ×{lift}' * block.highlighted})"


def _labelled(
    axis: Axis, subject: Subject, classes: Classes, options: PlotOptions, turned: bool
) -> PlacedAxis:
    cut = axis.cut
    flipped = cut.name in options.flip
    name = cut.title + " ↓" * flipped
    ticked = options.view == "lines" and cut.scale is not None
    blocks = []
    for block, badges in zip(axis.blocks, _badges(axis, subject), strict=True):
        shown = block.highlighted or not options.only_pure or options.view != "blocks"
        if not shown or (ticked and block.members[0] < cut.placed):
            blocks.append(PlacedBlock(block, "", (), shown))
        else:
            label = shortened(block.value, metrics.LABEL_WIDTH)
            figure = _figure(block, classes) if options.view == "blocks" else ""
            blocks.append(PlacedBlock(block, label, tuple(badges), shown, figure))
    title = wrapped(name, metrics.TITLE_WIDTH, 1 if turned else 3, bold=True)
    branch = ""
    if axis.branch:
        branch = f"▸ {shortened(axis.branch[-1], metrics.TITLE_WIDTH)} ({axis.branch_size:,})"
    return PlacedAxis(axis, tuple(title), branch, tuple(blocks), (), flipped)


def _slots(blocks: Sequence[Block], case_height: float) -> list[float]:
    """Each block gets room for its label, so labels need no leader lines and never collide."""
    return [max(block.cases * case_height + GAP, ROW) for block in blocks]


def _stacked(axis: PlacedAxis, case_height: float, height: float) -> PlacedAxis:
    slots = _slots(axis.axis.blocks, case_height)
    gap = (height - sum(slots)) / max(len(slots) - 1, 1)
    floor = height if len(slots) > 1 else height - gap / 2
    blocks = []
    for placed, slot in zip(axis.blocks, slots, strict=True):
        tall = placed.block.cases * case_height
        blocks.append(replace(placed, top=floor - (slot + tall) / 2, height=tall))
        floor -= slot + gap
    return replace(axis, blocks=tuple(blocks))


def _span(axis: PlacedAxis, height: float) -> float:
    """The length of an axis in the lines view."""
    return height - ROW - 2 * ROW * len(axis.apart)


def number_heights(
    axis: PlacedAxis, numbers: NDArray[np.float64], height: float
) -> NDArray[np.float64]:
    """The y of numbers in the lines view. Infinities lie at the ends."""
    ticks = axis.axis.cut.scale.ticks if axis.axis.cut.scale else ()
    # Halves cannot overflow.
    low, high = (ticks[at][0] / 2 if ticks else 0 for at in (0, -1))
    shares = (numbers / 2 - low) / (high - low) if high > low else np.full(len(numbers), 0.5)
    rise = ROW / 2 + shares.clip(0, 1) * _span(axis, height)
    return rise if axis.flipped else height - rise


def _on_line(axis: PlacedAxis, height: float) -> PlacedAxis:
    """The lines view spaces values evenly, and puts numbers where they belong."""
    cut, apart = axis.axis.cut, axis.apart
    blocks, ticks = [], []
    named = [p for p in axis.blocks if p.block.members[0] < cut.placed]
    for placed in axis.blocks:
        value = placed.block.members[0]
        if value in apart:
            depth = ROW / 2 + 2 * ROW * apart.index(value)
            blocks.append(replace(placed, top=height - depth if axis.flipped else depth))
        elif cut.scale is not None:
            ends = cut.scale.distinct[[cut.scale.starts[value], cut.scale.starts[value + 1] - 1]]
            ys = number_heights(axis, ends, height).tolist()
            blocks.append(replace(placed, top=min(ys), height=max(ys) - min(ys)))
        else:
            share = named.index(placed) / (len(named) - 1) if len(named) > 1 else 0.5
            rise = ROW / 2 + share * _span(axis, height) + 2 * ROW * len(apart) * axis.flipped
            blocks.append(replace(placed, top=height - rise))
    if cut.scale is not None and cut.scale.ticks:
        numbers, labels = zip(*cut.scale.ticks, strict=True)
        ys = number_heights(axis, np.array(numbers), height).tolist()
        ticks = list(zip(ys, labels, strict=True))
    return replace(axis, blocks=tuple(blocks), ticks=tuple(ticks))


def _least_width(axis: PlacedAxis, turned: bool) -> int:
    labels = [text_width(label) for _, label in axis.ticks] + [
        placed.words_width + sum(badge_width(text) + 2 for text, _ in placed.badges)
        for placed in axis.blocks
    ]
    if turned:
        return BAR + 3 + max(labels) + ROW * bool(axis.branch_title)
    titles = [text_width(axis.branch_title), *(text_width(t, bold=True) for t in axis.title)]
    return max(BAR + max(labels) + metrics.FREE_RUN, max(titles) + 12, metrics.LEAST_AXIS_WIDTH)
