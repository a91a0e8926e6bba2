"""A picture's marks as a matplotlib figure, for SVG, PNG and PDF."""

from dataclasses import dataclass, field, replace

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import BoxStyle
from matplotlib.path import Path

from srgtool.plot.layout.marks import Band, Box, Line, Picture, Text
from srgtool.plot.palettes import THEMES
from srgtool.plot.static.image_files import figure_style

_PIXELS_AN_INCH = 96
_POINTS_A_PIXEL = 72 / _PIXELS_AN_INCH
_MOST_VECTOR_MARKS = 20_000  # more would make a file that viewers choke on
_CLEAR = (0.0, 0.0, 0.0, 0.0)
_CURVE = [Path.CURVE4] * 3
_THEME = THEMES["light"]


@dataclass
class _Shapes:
    paths: list[Path] = field(default_factory=list)
    fills: list[tuple[float, ...]] = field(default_factory=list)
    edges: list[tuple[float, ...]] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)

    def add(self, mark: Box | Band | Line, x: float, y: float) -> None:
        path, stroke = _outline(mark)
        colour = to_rgba(_THEME.get(mark.colour, mark.colour), mark.opacity)
        self.paths.append(Path(np.add(path.vertices, (x, y)), path.codes))
        self.fills.append(_CLEAR if stroke else colour)
        self.edges.append(colour if stroke else _CLEAR)
        self.widths.append(stroke * _POINTS_A_PIXEL)


def _curve(x0: float, y0: float, x1: float, y1: float) -> list[tuple[float, float]]:
    third = (x1 - x0) / 3
    return [(x0, y0), (x0 + third, y0), (x1 - third, y1), (x1, y1)]


def _outline(mark: Box | Band | Line) -> tuple[Path, float]:
    """A mark's path, and the width of its stroke, or 0 if it is filled."""
    if isinstance(mark, Line):
        return Path([(mark.x0, mark.y0), (mark.x1, mark.y1)]), mark.thickness
    if isinstance(mark, Box):
        radius = min(mark.radius, mark.height / 2)
        style = BoxStyle.Round(0, radius) if radius else BoxStyle.Square(0)
        return style(mark.x, mark.y, mark.width, mark.height, 1), mark.outline
    if mark.turned:
        level = replace(mark, x0=mark.y0, y0=mark.x0, x1=mark.y1, y1=mark.x1, turned=False)
        path, stroke = _outline(level)
        return Path(np.flip(path.vertices, axis=1), path.codes), stroke
    # A thin band would vanish where it is steep, so it is stroked.
    if max(mark.thickness0, mark.thickness1) <= 2:
        middle = _curve(mark.x0, mark.y0, mark.x1, mark.y1)
        return Path(middle, [Path.MOVETO, *_CURVE]), mark.thickness0
    half0, half1 = mark.thickness0 / 2, mark.thickness1 / 2
    upper = _curve(mark.x0, mark.y0 - half0, mark.x1, mark.y1 - half1)
    lower = _curve(mark.x1, mark.y1 + half1, mark.x0, mark.y0 + half0)
    codes = [Path.MOVETO, *_CURVE, Path.LINETO, *_CURVE, Path.CLOSEPOLY]
    return Path([*upper, *lower, upper[0]], codes), 0


def figure_of(picture: Picture) -> Figure:
    """The figure's data coordinates are the picture's pixels."""
    with figure_style():
        size = picture.width / _PIXELS_AN_INCH, picture.height / _PIXELS_AN_INCH
        figure = Figure(figsize=size, dpi=_PIXELS_AN_INCH, facecolor=_THEME["paper"])
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, picture.width), ylim=(picture.height, 0))
        axes.set_axis_off()
        for part in picture.parts:
            shapes = _Shapes()
            for mark in part.marks:
                if not isinstance(mark, Text):
                    shapes.add(mark, part.x, part.y)
                    continue
                axes.text(
                    part.x + mark.x,
                    part.y + mark.y,
                    mark.text,
                    color=_THEME.get(mark.colour, mark.colour),
                    size=mark.size * _POINTS_A_PIXEL,
                    weight="bold" if mark.bold else "normal",
                    rotation=90 if mark.turned else 0,
                    rotation_mode="anchor",
                )
            collection = PathCollection(
                shapes.paths,
                facecolors=shapes.fills,
                edgecolors=shapes.edges,
                linewidths=shapes.widths,
                capstyle="butt",
                snap=False,
                clip_on=False,
                rasterized=len(shapes.paths) > _MOST_VECTOR_MARKS,
            )
            axes.add_collection(collection, autolim=False)
    return figure
