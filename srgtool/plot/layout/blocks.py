"""The blocks of one axis: counted, merged and sorted. Twin of blocks.js."""

from dataclasses import dataclass

import numpy as np

from srgtool.plot.cutting import Cut, Integers
from srgtool.plot.plot_options import PlotOptions


@dataclass(frozen=True)
class Block:
    members: tuple[int, ...]  # positions in the cut's values; several if the block is merged
    value: str
    counts: tuple[int, ...]  # by class
    cases: int
    judged: int  # the cases that have a class; all, if none has
    dominant: int  # the commonest class; the first, on a tie
    highlighted: bool

    @property
    def purity(self) -> float:
        return self.counts[self.dominant] / self.judged

    @property
    def stacking(self) -> list[int]:
        """The classes from the bottom of the block up."""
        return sorted(range(len(self.counts)), key=lambda number: number != self.dominant)


def count_values(cut: Cut, classes: Integers, class_count: int) -> Integers:
    """Cases by value and class."""
    cells = np.bincount(cut.codes * class_count + classes, minlength=len(cut.values) * class_count)
    return cells.reshape(-1, class_count)


def stack_blocks(
    cut: Cut, counts: Integers, options: PlotOptions, known: int, most: int | None
) -> list[Block]:
    """Bottom to top. Past `most` blocks, the smallest are merged.

    The first `known` classes are real ones, and any other stands for the cases with none.
    """
    sizes = counts.sum(axis=1).tolist()
    total = sum(sizes)

    def block(members: list[int]) -> Block:
        by_class = counts[members].sum(axis=0).tolist()
        has_class = any(by_class[:known])
        judged = by_class[:known] if has_class else by_class
        cases, top = sum(by_class), max(judged)
        value = cut.values[members[0]] if len(members) == 1 else f"{len(members):,} others"
        pure = has_class and top / sum(judged) >= options.min_purity
        framed = pure and cases / total >= options.min_size
        return Block(
            tuple(members), value, tuple(by_class), cases, sum(judged), judged.index(top), framed
        )

    free = options.view != "lines" and (not cut.ordered or options.sort_ordered)
    present = [value for value, size in enumerate(sizes) if size]
    small = {value for value in present if free and sizes[value] / total < options.merge_small}
    if most is not None and len(present) > most and cut.scale is None:
        small.update(sorted(present, key=lambda value: -sizes[value])[most - 1 :])
    if len(small) == 1:
        small = set()
    blocks = [block([value]) for value in present if value not in small]
    if free:
        blocks.sort(key=lambda b: (b.cases / total < options.move_small, *_rank(b, options.sort)))
    if small:
        blocks.append(block(sorted(small)))
    return blocks[::-1] if cut.name in options.flip else blocks


def _rank(block: Block, sort: str) -> tuple[float, ...]:
    return (
        block.dominant if sort == "class" else 0,
        0 if sort == "frequency" else -block.purity,
        -block.cases,
    )
