"""The classes that colour a picture, and its focus, if it has one. Twin of classes.js."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.plot.axis_bins import Cut, Integers, cut_column
from srgtool.plot.clause_words import MISSING_LABEL
from srgtool.plot.palettes import SHADES, class_colours
from srgtool.plot.plot_data import Subject
from srgtool.plot.plot_options import PlotOptions
from srgtool.scheme.cases import Cases

LARGEST_AMOUNT = 1e140  # squares of larger amounts would overflow when they are added up


@dataclass(frozen=True, eq=False)
class Focus:
    """What blocks are compared by in place of purity: one class's share, or a quantity's mean.

    A share is the mean of ones and zeros, so both have the same fields.
    """

    label: int | None  # the class; None for a quantity
    amounts: NDArray[np.float64] | None  # for each case, its quantity, or 0 if it has none
    judged: int  # the cases that have a class or an amount
    base: float  # the mean of those
    spread: float  # their standard deviation
    skew: float = 0  # of a quantity
    low: float = 0  # the means that get the first and the last shade
    high: float = 1

    def shade(self, mean: float) -> str:
        reach = self.high - self.base if mean > self.base else self.base - self.low
        side = min(max((mean - self.base) / reach, -1), 1) if reach > 0 else 0
        return SHADES[math.floor((side + 1) * (len(SHADES) - 1) / 2 + 0.5)]


@dataclass(frozen=True, eq=False)
class Classes:
    """The values of the reference attribute. Without one, or with a quantity, there is one."""

    reference: str | None
    names: tuple[str, ...]
    colours: tuple[str, ...]
    cases: tuple[int, ...]
    codes: Integers  # for each case, its class
    known: int  # how many of the names are values of the reference, and not its gaps
    focus: Focus | None = None


def classes_of(subject: Subject, reference: str | None, palette: str) -> Classes:
    rows = subject.cases.rows
    if reference is None:
        colours = tuple(class_colours(palette, 1, False))
        return Classes(None, ("all cases",), colours, (rows,), np.zeros(rows, np.intp), 0)
    return _classes_in(subject.cuts[reference], palette)


def _classes_in(cut: Cut, palette: str) -> Classes:
    sizes = np.bincount(cut.codes, minlength=len(cut.values))
    present = np.flatnonzero(sizes)
    gaps = int(sizes[-1] > 0)
    return Classes(
        cut.name,
        tuple(cut.values[value] for value in present),
        (*class_colours(palette, len(present) - gaps, cut.ordered), *["muted"] * gaps),
        tuple(sizes[present].tolist()),
        np.searchsorted(present, cut.codes),
        len(present) - gaps,
    )


def target_colours(cases: Cases, palette: str = "safe") -> dict[str, str]:
    """The colour of each class, as in a picture that the target colours."""
    if cases.target is None:
        return {}
    classes = _classes_in(cut_column(cases.target, 1), palette)
    return dict(zip(classes.names, classes.colours, strict=True))


def colouring(subject: Subject, options: PlotOptions) -> Classes:
    """The classes as these options show them."""
    reference = None if options.view == "frequency" else options.reference
    classes = classes_of(subject, reference, options.palette)
    if options.target_class in classes.names[: classes.known]:
        return _by_share(classes, classes.names.index(options.target_class), options.all_classes)
    is_quantity = reference == subject.cases.scheme.target and subject.cases.quantity is not None
    if reference is not None and is_quantity and options.view != "lines" and not options.purity:
        return _by_mean(subject.cuts[reference]) or classes
    return classes


def _by_share(classes: Classes, label: int, all_classes: bool) -> Classes:
    judged = sum(classes.cases[: classes.known])
    base = classes.cases[label] / judged
    colours = tuple(
        colour if all_classes or number == label or number >= classes.known else "rest"
        for number, colour in enumerate(classes.colours)
    )
    focus = Focus(label, None, judged, base, math.sqrt(base * (1 - base)))
    return replace(classes, colours=colours, focus=focus)


def _by_mean(cut: Cut) -> Classes | None:
    assert cut.scale is not None
    values = np.append(cut.scale.distinct, np.nan)[cut.scale.ranks]
    known = np.abs(values) < LARGEST_AMOUNT
    present = values[known]
    if not len(present):
        return None
    # Added in order, as the page adds them, so that both round alike.
    base = float(np.cumsum(present)[-1]) / len(present)
    spread = math.sqrt(np.cumsum((present - base) ** 2)[-1] / len(present))
    skew = float((((present - base) / (spread or 1)) ** 3).mean())
    ends = max(base - spread, float(present.min())), min(base + spread, float(present.max()))
    focus = Focus(None, np.where(known, values, 0), len(present), base, spread, skew, *ends)
    names, cases = (cut.name, MISSING_LABEL), (len(present), len(values) - len(present))
    colours = (focus.shade(base), "muted")
    return Classes(cut.name, names, colours, cases, (~known).astype(np.intp), 1, focus)
