"""The shapes that a picture is made of. Both renderers draw these and nothing else.

A colour is `#rrggbb`, or the name of one of a theme's colours. Twin of marks.js.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from srgtool.plot.layout import metrics


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    colour: str
    opacity: float = 1
    outline: float = 0  # the width of its line; 0 fills it instead
    radius: float = 0


@dataclass(frozen=True)
class Band:
    """An S-curve between two middles, with a thickness at each end."""

    x0: float
    y0: float
    x1: float
    y1: float
    thickness0: float
    thickness1: float
    colour: str
    opacity: float = 1
    turned: bool = False  # it runs downwards


@dataclass(frozen=True)
class Line:
    x0: float
    y0: float
    x1: float
    y1: float
    colour: str
    opacity: float = 1
    thickness: float = 1


@dataclass(frozen=True)
class Text:
    """One line, from its left end on the baseline."""

    x: float
    y: float
    text: str
    colour: str = "ink"
    size: float = metrics.TEXT
    bold: bool = False
    turned: bool = False  # it runs upwards


Mark = Box | Band | Line | Text


@dataclass(frozen=True)
class MarkGroup:
    """Marks that share an origin."""

    name: str
    x: float
    y: float
    marks: tuple[Mark, ...]
    rule: Mapping[str, object] | None = None  # of a card, whose cases a click in the page shows
    size: tuple[float, float] = (0, 0)  # of what can be clicked


@dataclass(frozen=True)
class Picture:
    width: float
    height: float
    parts: tuple[MarkGroup, ...]  # back to front
