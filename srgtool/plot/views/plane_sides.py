"""Where each value of an attribute lies along the side of a plane."""

import math
from dataclasses import dataclass, replace

import numpy as np

from srgtool.plot.axis_bins import Cut, Floats, Scale, ticks_of
from srgtool.plot.layout.axes import axis_of
from srgtool.plot.layout.classes import Classes
from srgtool.plot.layout.labels import text_width
from srgtool.plot.plot_options import PlotOptions
from srgtool.scheme.cases import Mask

SIDE = 280
_MOST_BLOCKS = 12


@dataclass(frozen=True, eq=False)
class Side:
    """One attribute along a plane's edge, in pixels from its lower left corner."""

    cut: Cut
    starts: Floats  # for each rank, where its stretch starts and ends
    ends: Floats
    places: Floats  # for each rank
    room: float  # the length of a cell, whose cases are drawn together
    labels: list[tuple[float, str]]

    @property
    def cells(self) -> Floats:
        """For each case, the middle of its cell."""
        cell = np.minimum(self.places // self.room, round(SIDE / self.room) - 1)
        return ((cell + 0.5) * self.room)[self.cut.ranks]

    @property
    def run(self) -> int:
        """The width of its labels in one row. Numbers go across, whatever their width."""
        return 0 if has_numbers(self.cut) else sum(text_width(text) for _, text in self.labels)

    @property
    def walls(self) -> list[float]:
        return [] if has_numbers(self.cut) else [n * self.room for n in range(1, len(self.labels))]

    def stretches(self, passing: Mask) -> list[list[float]]:
        """Where these cases lie, with neighbours joined."""
        if passing.all():
            return [[0, SIDE]]
        ranks = np.unique(self.cut.ranks[passing])
        stretches: list[list[float]] = []
        for start, end in sorted(zip(self.starts[ranks], self.ends[ranks], strict=True)):
            if stretches and start <= stretches[-1][1] + 1e-6:
                stretches[-1][1] = end
            else:
                stretches.append([start, end])
        return stretches


def _named_side(cut: Cut, classes: Classes, options: PlotOptions) -> Side:
    """Each value gets the same room, since names have no distances. Like ones stand together."""
    most = None if cut.ordered else _MOST_BLOCKS  # a merged block would break the order
    sort = "class" if cut.word is None else "frequency"
    blocks = axis_of(cut, classes, replace(options, sort=sort), most).blocks
    room, places = SIDE / len(blocks), np.full(len(cut.values), np.nan)
    labels = [((at + 0.5) * room, block.value) for at, block in enumerate(blocks)]
    for block, (place, _) in zip(blocks, labels, strict=True):
        places[list(block.members)] = place
    return Side(cut, places - room / 2, places + room / 2, places, room, labels)


def _number_side(cut: Cut, scale: Scale, flipped: bool, most_cells: int) -> Side:
    """To scale, with far outliers held at the ends. Special codes and gaps stand apart."""
    numbers = scale.distinct[: scale.starts[cut.placed]]
    values = numbers[scale.ranks[cut.codes < cut.placed]]
    least, low, high, most = np.quantile(
        values[np.isfinite(values)], [0, 0.01, 0.99, 1], method="nearest"
    ).tolist()
    reach = high - low or math.inf
    low, high = low if low - least > reach else least, high if most - high > reach else most
    ticks = list(ticks_of(cut.attribute, numbers[(low <= numbers) & (numbers <= high)]))
    ticks[0] = (low, "≤ " * bool(numbers[0] < low) + ticks[0][1])
    ticks[-1] = (high, "≥ " * bool(numbers[-1] > high) + ticks[-1][1])
    held, cells, span = numbers.clip(low, high), most_cells, high / 2 - low / 2 or 1
    if span < 1e9 and np.all(held == held.round()):
        # As many whole numbers in each cell, or some would look fuller than they are.
        each = math.ceil((high - low + 1) / most_cells)
        cells = math.ceil((high - low + 1) / each)
        low, span = low - 0.5, cells * each / 2
    apart = np.unique(cut.codes[cut.codes >= cut.placed]).tolist()
    room = SIDE / (cells + 2 * len(apart))
    places, starts, ends = np.full((3, len(scale.distinct) + 1), np.nan)
    along = places[: len(held)] = (held / 2 - low / 2) / span * cells * room * (1 - 1e-9)
    between = (along[:-1] + along[1:]) / 2
    starts[: len(held)], ends[: len(held)] = np.r_[0, between], np.r_[between, cells * room]
    labels = [((at / 2 - low / 2) / span * cells * room, text) for at, text in ticks]
    labels[1:-1] = [at for at in labels[1:-1] if labels[0][0] + 40 < at[0] < labels[-1][0] - 40]
    for number, value in enumerate(apart):
        rank, place = scale.starts[value], (cells + 2 * number + 1.5) * room
        starts[rank], places[rank], ends[rank] = place - room / 2, place, place + room / 2
        labels.append((place, cut.values[value]))
    if flipped:
        starts, places, ends = SIDE - ends, SIDE - places, SIDE - starts
        labels = [(SIDE - place, text) for place, text in labels[::-1]]
    return Side(cut, starts, ends, places, room, labels)


def has_numbers(cut: Cut) -> bool:
    return cut.scale is not None and bool(cut.scale.ticks)


def side_of(cut: Cut, classes: Classes, options: PlotOptions, most_cells: int) -> Side:
    if cut.scale and has_numbers(cut):
        return _number_side(cut, cut.scale, cut.name in options.flip, most_cells)
    # Without a finite number, each of its blocks has one rank.
    return replace(_named_side(replace(cut, scale=None), classes, options), cut=cut)
