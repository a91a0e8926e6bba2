"""Which blocks stand out, and get a frame. Twin of frames.js."""

import math
from collections.abc import Sequence

from srgtool.plot.layout.blocks import Block
from srgtool.plot.layout.classes import Classes, Focus
from srgtool.plot.plot_data import Subject
from srgtool.plot.plot_options import PlotOptions


def floors(classes: Classes, options: PlotOptions) -> tuple[float, float]:
    """The least purity, or share of the class in focus, and the least share of the cases."""
    purity, size = 0.8, 0.1
    if focus := classes.focus:
        # A very rare class may gather in a block that is a very small part of the table.
        purity, size = 0, 0.01 if focus.label is None else min(0.01, focus.base / 10)
    return (
        purity if options.min_purity is None else options.min_purity,
        size if options.min_size is None else options.min_size,
    )


def _evidence(block: Block, focus: Focus) -> float:
    """That the block differs from the other cases, as a chi-square of one degree of freedom.

    The normal test would take two rare cases, or one huge amount, for a pattern. So a class gets
    the G-test, and a quantity the likelihood ratio of a gamma distribution with its skewness.
    """
    inside, outside = block.judged, focus.judged - block.judged
    if not outside or not focus.spread:
        return 0
    if focus.label is None:
        distance = (block.mean - focus.base) / focus.spread
        tail = distance * focus.skew / 2
        discount = 2 * (tail - math.log1p(tail)) / tail**2 if tail > 0.001 else 1
        return discount * inside * distance**2 / (outside / focus.judged)
    others = math.floor(focus.base * focus.judged + 0.5) - block.total
    cells = (
        (block.total, inside * focus.base),
        (inside - block.total, inside * (1 - focus.base)),
        (others, outside * focus.base),
        (outside - others, outside * (1 - focus.base)),
    )
    return 2 * sum(seen * math.log(seen / expected) for seen, expected in cells if seen)


def standing_out(
    blocks: Sequence[Block], subject: Subject, classes: Classes, options: PlotOptions, side: int = 1
) -> list[Block]:
    """The pure and large blocks; or, strongest first, those above the base (below, at side -1)."""
    purity, size = floors(classes, options)
    rows, focus = sum(classes.cases), classes.focus
    large = [block for block in blocks if block.has_class and block.cases / rows >= size]
    if focus is None:
        return [block for block in large if block.purity >= purity]
    # About one table in twenty has a block past this by chance, however many blocks it has.
    chance = 2 + 2 * math.log(sum(len(cut.values) - 1 for cut in subject.cuts.values()))
    found = [
        block
        for block in large
        if len(block.members) == 1
        and side * (block.mean - focus.base) > 0
        and (focus.label is None or side < 0 or block.mean >= purity)
        and _evidence(block, focus) >= chance
    ]
    return sorted(found, key=lambda block: (-side * block.mean, -block.cases))
