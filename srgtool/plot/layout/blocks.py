"""The blocks of one axis: counted, merged and sorted. Twin of blocks.js."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgtool.plot.axis_bins import Cut, Integers
from srgtool.plot.layout.classes import Classes
from srgtool.plot.plot_options import PlotOptions


@dataclass(frozen=True, eq=False)
class Block:
    members: tuple[int, ...]  # positions in the cut's values; several if the block is merged
    value: str
    counts: tuple[int, ...]  # by class
    cases: int
    has_class: bool  # some of its cases have one
    judged: int  # the cases that have a class; all, if none has
    dominant: int  # the commonest class; the first, on a tie
    lowest: int  # the class at its bottom: the one in focus, or else the dominant one
    total: float  # its cases of the class in focus, or the sum of its amounts
    highlighted: bool = False

    @property
    def purity(self) -> float:
        return self.counts[self.dominant] / self.judged

    @property
    def mean(self) -> float:
        return self.total / self.judged

    @property
    def stacking(self) -> list[int]:
        """The classes from the bottom of the block up."""
        return sorted(range(len(self.counts)), key=lambda number: number != self.lowest)


def count_values(cut: Cut, classes: Classes) -> Integers:
    """Cases by value and class."""
    count = len(classes.names)
    cells = np.bincount(cut.codes * count + classes.codes, minlength=len(cut.values) * count)
    return cells.reshape(-1, count)


def value_totals(cut: Cut, counts: Integers, classes: Classes) -> NDArray[np.floating]:
    """For each value, its cases of the class in focus, or the sum of its amounts."""
    focus = classes.focus
    if focus is None:
        return np.zeros(len(counts))
    if focus.label is None:
        return np.bincount(cut.codes, focus.amounts, len(cut.values)).astype(float)
    return counts[:, focus.label].astype(float)


def stack_blocks(
    cut: Cut,
    counts: Integers,
    totals: NDArray[np.floating],
    classes: Classes,
    options: PlotOptions,
    most: int | None,
) -> list[Block]:
    """Bottom to top. Past `most` blocks, the smallest are merged."""
    sizes = counts.sum(axis=1).tolist()
    rows, focus = sum(sizes), classes.focus

    def block(members: list[int]) -> Block:
        by_class = counts[members].sum(axis=0).tolist()
        has_class = any(by_class[: classes.known])
        judged = by_class[: classes.known] if has_class else by_class
        dominant = judged.index(max(judged))
        return Block(
            members=tuple(members),
            value=cut.values[members[0]] if len(members) == 1 else f"{len(members):,} others",
            counts=tuple(by_class),
            cases=sum(by_class),
            has_class=has_class,
            judged=sum(judged),
            dominant=dominant,
            lowest=dominant if focus is None or focus.label is None else focus.label,
            total=float(np.cumsum(totals[members])[-1]),
        )

    def rank(block: Block) -> tuple[float, ...]:
        strength = block.mean if focus else block.purity
        return (
            block.cases / rows < options.move_small,
            block.dominant if options.sort == "class" and not focus else 0,
            0 if options.sort == "frequency" else -strength,
            -block.cases,
        )

    free = options.view != "lines" and (not cut.ordered or options.sort_ordered)
    present = [value for value, size in enumerate(sizes) if size]
    small = {value for value in present if free and sizes[value] / rows < options.merge_small}
    if most is not None and len(present) > most and cut.scale is None:
        small.update(sorted(present, key=lambda value: -sizes[value])[most - 1 :])
    if len(small) == 1:
        small = set()
    blocks = [block([value]) for value in present if value not in small]
    if free:
        blocks.sort(key=rank)
    if small:
        blocks.append(block(sorted(small)))
    return blocks[::-1] if cut.name in options.flip else blocks
