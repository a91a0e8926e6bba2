"""The lattice of a group's subsets: a column for each Hansel chain, and a row for each size."""

import textwrap
from collections.abc import Sequence
from math import comb
from typing import TYPE_CHECKING, Any

from srgtool.errors import UsageError, counted
from srgtool.files import FilePath
from srgtool.plot.static.image_files import figure_style, printable, save_figure
from srgtool.search.lattice import hansel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from srgtool.search.published.subset_labels import LabelledGroup

MOST_ATTRIBUTES = 7
MOST_GROUPS = 60

# Lengths are in inches.
_ROW = 0.62
_LINE = 0.17
_MARGIN = 0.25
_PAGE = 11.0
_LETTERS_AN_INCH = 11
_LONGEST_NAME = 28
_INK, _FAINT = "#222222", "#d9d9d9"
_FILLS = {True: "#8ecbf0", False: "#ffffff"}

Panel = tuple[int, list[str], hansel.Labelling | None]  # attributes, the caption's lines, labels


def draw_chains(n: int, order: str, path: FilePath, format: str) -> None:
    _check(n, 1)
    caption = f"{counted(comb(n, n // 2), 'chain')}, {2**n} subsets"
    _draw([(n, [caption], None)], "", order, path, format)


def draw_labelled(
    groups: Sequence["LabelledGroup"], meaning: str, order: str, path: FilePath, format: str
) -> None:
    """`meaning` says what the label 1 stands for."""
    _check(max(len(group.attributes) for group in groups), len(groups))
    panels: list[Panel] = []
    for group in groups:
        n, tested = len(group.attributes), len(group.labelling.tested)
        caption = [f"{tested} tested, {2**n - tested} inferred"]
        for place, name in enumerate(group.attributes):
            caption.append(f"{hansel.digits(1 << n - 1 - place, n)}  {_short(name)}")
        panels.append((n, caption, group.labelling))
    _draw(panels, meaning, order, path, format)


def _check(attributes: int, groups: int) -> None:
    if attributes > MOST_ATTRIBUTES or groups > MOST_GROUPS:
        raise UsageError(
            f"A picture holds at most {MOST_GROUPS} groups of {MOST_ATTRIBUTES} attributes.",
            "Draw fewer, or use --format text or json.",
        )


def _short(name: str) -> str:
    name = printable(name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _column(n: int) -> float:
    return 0.42 + 0.085 * n


def _draw(panels: Sequence[Panel], meaning: str, order: str, path: FilePath, format: str) -> None:
    corners, left, top, bottom, width = [], _MARGIN, _MARGIN, 0.0, 5.6 if meaning else 0.0
    for n, caption, _ in panels:
        wide = max(comb(n, n // 2) * _column(n), max(map(len, caption)) / _LETTERS_AN_INCH)
        if left > _MARGIN and left + wide > _PAGE:
            left, top = _MARGIN, bottom + _MARGIN
        corners.append((left, top))
        left += wide + 2 * _MARGIN
        width = max(width, left - _MARGIN)
        bottom = max(bottom, top + len(caption) * _LINE + (n + 1) * _ROW)
    key = textwrap.wrap(printable(meaning), int((width - 1) * _LETTERS_AN_INCH)) if meaning else []
    height = bottom + _MARGIN + (len(key) * _LINE + 1.05 if key else 0)
    with figure_style():
        from matplotlib.figure import Figure

        figure = Figure(figsize=(width, height))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        for panel, corner in zip(panels, corners, strict=True):
            _draw_panel(axes, panel, order, *corner)
        if key:
            _draw_key(axes, key, bottom + _MARGIN)
        save_figure(figure, path, format)


def _draw_panel(axes: "Axes", panel: Panel, order: str, left: float, top: float) -> None:
    from matplotlib.collections import LineCollection

    n, caption, labelling = panel
    for number, line in enumerate(caption):
        weight = "normal" if number else "bold"
        axes.text(left, top + number * _LINE, line, size=9, weight=weight, va="top", color=_INK)
    top += len(caption) * _LINE + _ROW / 2 + 0.08
    # The longest chain stands in the middle, which gives the lattice its diamond shape.
    chains = list(hansel.chains(n, "longest"))
    places = {
        subset: (left + (column + 0.5) * _column(n), top + (n - subset.bit_count()) * _ROW)
        for column, chain in enumerate(chains[1::2][::-1] + chains[::2])
        for subset in chain
    }
    edges = [(places[s], places[s | 1 << k]) for s in places for k in range(n) if not s >> k & 1]
    axes.add_collection(LineCollection(edges, colors=_FAINT, linewidths=0.6))
    spines = [(places[chain[0]], places[chain[-1]]) for chain in chains]
    axes.add_collection(LineCollection(spines, colors=_INK, linewidths=1.8))
    steps = {subset: step for step, subset in enumerate(labelling.tested if labelling else (), 1)}
    for subset, (x, y) in places.items():
        text = hansel.digits(subset, n)
        if labelling is None:
            _node(axes, x, y, text, False, True)
            continue
        label = labelling.labels[subset]
        _node(axes, x, y, f"{text}={label:d}", label, subset in steps)
        if subset in steps:
            axes.text(x + 0.05, y - 0.15, str(steps[subset]), size=7, color=_INK)


def _draw_key(axes: "Axes", meaning: list[str], top: float) -> None:
    entries = (
        ("=1", True, True, "\n".join(meaning)),
        ("=0", False, True, "no rule does"),
        ("    ", False, True, "tested, with its turn above it; the dark lines are the chains"),
        ("    ", False, False, "inferred from other subsets"),
    )
    for text, label, tested, words in entries:
        _node(axes, _MARGIN + 0.15, top + 0.07, text, label, tested)
        axes.text(_MARGIN + 0.45, top, words, size=9, va="top", color=_INK)
        top += 0.28 + words.count("\n") * _LINE


def _node(axes: "Axes", x: float, y: float, text: str, label: bool, tested: bool) -> None:
    box: dict[str, Any] = {
        "boxstyle": "round,pad=0.3",
        "facecolor": _FILLS[label],
        "edgecolor": _INK,
        "linewidth": 1.3 if tested else 0.7,
        "linestyle": "solid" if tested else (0, (3, 2)),
    }
    axes.text(x, y, text, size=8, ha="center", va="center", color=_INK, bbox=box)
