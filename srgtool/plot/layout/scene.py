"""What a view draws, between a picture's heading and its rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgtool.plot.axis_bins import Integers
from srgtool.plot.layout.classes import Classes
from srgtool.plot.layout.marks import MarkGroup

Entry = tuple[str, str, str]  # a legend's kind of swatch, its colour or text, and its words
Texts = tuple[list[str], Integers]  # a few texts, and for each case the position of its own


@dataclass(frozen=True, eq=False)
class Station:
    """A point on each case's path, by which the page traces one."""

    xs: NDArray[np.float64]
    ys: NDArray[np.float64]
    name: str = ""
    notes: Texts | None = None  # what it adds to the case's total


@dataclass(frozen=True, eq=False)
class Scene:
    width: float
    height: float
    parts: Sequence[MarkGroup]
    classes: Classes
    legend: Sequence[Entry] = ()  # after that of the colours
    left_out: str = ""  # `6 of 19 attributes`, if no more fit
    stations: Sequence[Station] = ()
    planes: Sequence[Mapping[str, object]] = ()  # in which the page lets a rule be dragged
