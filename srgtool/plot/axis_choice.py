"""The axes of a plot whose attributes were not named: which come first, and how many fit."""

from dataclasses import replace
from itertools import accumulate, zip_longest

import numpy as np

from srgtool.errors import listed
from srgtool.notes import note
from srgtool.plot.axis_bins import Integers
from srgtool.plot.clause_words import axis_tested
from srgtool.plot.layout import metrics
from srgtool.plot.layout.axes import axis_of, explained
from srgtool.plot.layout.classes import Classes, colouring
from srgtool.plot.layout.frames import standing_out
from srgtool.plot.layout.positions import lay_out
from srgtool.plot.plot_data import Subject, drawn_names
from srgtool.plot.plot_options import PlotOptions
from srgtool.rules.conditions import clauses_of
from srgtool.rules.kinds import rules_of


def _is_open(options: PlotOptions) -> bool:
    """Whether it is left to us which axes to draw."""
    chosen = options.attributes or options.all_attributes or options.level is not None
    return not chosen and options.draws_attributes


def arranged(subject: Subject, options: PlotOptions) -> Subject:
    """Without constant attributes, and with the rules' attributes, then the most telling, first.

    The table's order stays where the purity of all the attributes is seen on one page anyway.
    """
    if options.attributes:
        return subject
    names = drawn_names(subject, options)
    colour = set(subject.shown).difference(names)
    constant = dict.fromkeys(name for name in names if not np.ptp(subject.cuts[name].codes))
    least = 2 if options.view == "paired" else 1
    if constant and len(names) - len(constant) >= least and not options.all_attributes:
        if options.draws_attributes:
            note(f"Left out {listed(constant)}: the same in every case.")
        names = [name for name in names if name not in constant]
    if options.order is None:
        crowded = _is_open(options) and _fitting(names, subject, options) < len(names)
        if crowded or colouring(subject, options).focus:
            names = by_interest(names, subject, options)
        names = _rules_first(names, subject, options)
    return replace(subject, shown=(*names, *colour))


def on_a_page(subject: Subject, options: PlotOptions) -> tuple[Subject, str]:
    """An arranged subject with only the axes that fit, and the words that say so."""
    if not _is_open(options):
        return subject, ""
    names = drawn_names(subject, options)
    ranked = names
    if options.order is not None:
        ranked = _rules_first(by_interest(names, subject, options), subject, options)
    kept = ranked[: _fitting(ranked, subject, options)]
    shown = tuple(name for name in names if name in kept)
    return replace(subject, shown=shown), left_out(len(kept), len(names))


def left_out(drawn: int, attributes: int) -> str:
    return f"{drawn:,} of {attributes:,} attributes" if drawn < attributes else ""


def tested_axes(subject: Subject) -> list[str]:
    """In the rules' order."""
    rules = [rule for model in subject.models for rule in rules_of(model)]
    tested = (n for r in rules for n in (*map(axis_tested, clauses_of(r.when)), *r.attributes))
    return list(dict.fromkeys(tested))


def _rules_first(names: list[str], subject: Subject, options: PlotOptions) -> list[str]:
    """In the rules' order. If they do not all fit, in that of `names`, so that the best stay."""
    used = [name for name in tested_axes(subject) if name in names]
    if _is_open(options) and _fitting(used, subject, options) < len(used):
        used = [name for name in names if name in used]
    return list(dict.fromkeys([*used, *names]))


def by_interest(names: list[str], subject: Subject, options: PlotOptions) -> list[str]:
    """In turn, the axis of the next strongest frame and the next that explains most."""
    classes = colouring(subject, options)
    cuts = [subject.cuts[name] for name in names if name != classes.reference]
    first = []
    if classes.focus:
        axes = [axis_of(cut, classes, options) for cut in cuts]
        owners = {block: axis.cut.name for axis in axes for block in axis.blocks}
        strongest = standing_out(list(owners), subject, classes, options)[: metrics.MOST_FRAMES]
        first = [owners[block] for block in strongest]
        scores = {axis.cut.name: axis.purity for axis in axes}
    else:
        scores = {cut.name: separation(cut.codes, classes) for cut in cuts}
    turns = zip_longest(dict.fromkeys(first), sorted(scores, key=lambda name: -scores[name]))
    return list(dict.fromkeys([*(n for turn in turns for n in turn if n is not None), *names]))


def separation(codes: Integers, classes: Classes) -> float:
    """How well these groups of cases tell the focus, or else all the classes, beyond chance."""
    count, focus = len(classes.names), classes.focus
    cells = np.bincount(codes * count + classes.codes, minlength=(codes.max() + 1) * count)
    counts = cells.reshape(-1, count)[:, : classes.known]
    sizes, gain = counts.sum(axis=1), 0.0
    if focus:
        totals = (
            np.bincount(codes, focus.amounts) if focus.label is None else counts[:, focus.label]
        )
        return explained(sizes, totals.astype(float), focus.spread)
    for totals in counts.T.astype(float):
        share = totals.sum() / sizes.sum()
        gain += share * (1 - share) * explained(sizes, totals, (share * (1 - share)) ** 0.5)
    return gain


def _fitting(names: list[str], subject: Subject, options: PlotOptions) -> int:
    """How many of the first axes fit a page. A frame widens a label, so fewer are tried again."""
    room = max(options.width, metrics.PAGE_WIDTH) - 2 * metrics.MARGIN
    count = min(len(names), room // metrics.LEAST_AXIS_WIDTH)
    while count > 1:
        tight = replace(options, attributes=tuple(names[:count]), order="given", width=400)
        ends = list(accumulate(axis.width for axis in lay_out(subject, tight).axes))
        if ends[-1] <= room:
            break
        count = max(sum(end <= room for end in ends), 1)
    return count
