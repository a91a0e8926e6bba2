"""The whole picture: heading, legend, axes and the rules' panels. Twin of picture.js."""

import math
from collections.abc import Sequence

from srgtool.errors import counted
from srgtool.plot.layout import metrics
from srgtool.plot.layout.axes import classes_of
from srgtool.plot.layout.axis_marks import (
    badge_marks,
    block_marks,
    label_marks,
    link_marks,
    title_height,
)
from srgtool.plot.layout.lettering import percent, share_text, shortened, text_width
from srgtool.plot.layout.marks import Box, Line, Mark, Part, Picture, Text
from srgtool.plot.layout.metrics import MARGIN, PANEL_GAP
from srgtool.plot.layout.panels.rule_flow import decisions, flow_of
from srgtool.plot.layout.panels.rule_panel import Panel, panel_of
from srgtool.plot.layout.positions import Layout, badge_width, lay_out
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.subject import NamedRules, Subject
from srgtool.rules.ruleset import Counts, RuleSet

_LEGEND_ROW = 19
_SET_HEADING = 42

Entry = tuple[str, str, str]  # a legend's kind of swatch, its colour or text, and its words


def picture_of(subject: Subject, options: PlotOptions) -> Picture:
    layout = lay_out(subject, options)
    sets = [named for named in subject.sets if named.rules.rules]
    panels, panels_width, panels_height = _panels(sets, subject, options, layout.width)
    width = max(layout.width, panels_width)
    heading, y = _heading(layout, subject, options, width)
    parts = [Part("heading", MARGIN, MARGIN, tuple(heading))]
    y += MARGIN
    if layout.axes:
        y += title_height(layout)
        parts += [
            Part("links", MARGIN, y, tuple(link_marks(layout, options))),
            Part("blocks", MARGIN, y, tuple(block_marks(layout, options))),
            Part("labels", MARGIN, y, tuple(label_marks(layout))),
        ]
        y += layout.height + (MARGIN if panels else 0)
    parts += [Part(part.name, MARGIN + part.x, y + part.y, part.marks) for part in panels]
    return Picture(width + 2 * MARGIN, math.ceil(y + panels_height + MARGIN), tuple(parts))


def _entries(layout: Layout, subject: Subject, options: PlotOptions) -> list[Entry]:
    classes, entries = layout.classes, []
    predicted = {rule.label for named in subject.sets for rule in named.rules.rules}
    if options.view == "rules":
        classes = classes_of(subject, subject.cases.scheme.target, options.palette)
    if classes.reference is None:
        entries.append(("box", classes.colours[0], "a value, as tall as its share of the cases"))
    else:
        entries.append(("none", "", shortened(classes.reference, metrics.LABEL_WIDTH) + ":"))
        for name, colour, cases in zip(classes.names, classes.colours, classes.cases, strict=True):
            if options.view != "rules" or name in predicted:
                words = f"{shortened(name, metrics.LABEL_WIDTH)} ({cases:,})"
                entries.append(("box", colour, words))
    if options.view == "blocks" and classes.reference is not None:
        if not options.all_classes:
            entries.append(("box", "rest", "other classes"))
        floors = (
            f"≥ {share_text(options.min_purity)} pure, ≥ {share_text(options.min_size)} of cases"
        )
        entries.append(("frame", "frame", floors))
    badges = {struck for axis in layout.axes for b in axis.blocks for _, struck in b.badges}
    entries += [("badge", "R", "in a rule")] * (False in badges)
    entries += [("badge", "not R", "excluded by a rule")] * (True in badges)
    if predicted:
        entries.append(("box", "error", "a rule's errors"))
    if options.view == "rules":
        entries += [("pale", "rest", "other classes"), ("cross", "ink", "excluded")]
        entries.append(("plain", "", "Pale cases are not matched."))
    return entries


def _heading(
    layout: Layout, subject: Subject, options: PlotOptions, width: float
) -> tuple[list[Mark], float]:
    size = counted(subject.cases.rows, "case")
    title = shortened(options.title or "", width - text_width(size) - 12, 15, bold=True)
    after = text_width(title, 15, bold=True) + 10 if title else 0
    marks: list[Mark] = [Text(0, 12, title, size=15, bold=True), Text(after, 12, size, "muted")]
    x, y = 0, 32
    for kind, colour, words in _entries(layout, subject, options):
        swatch = 0 if not colour else badge_width(colour) + 4 if kind == "badge" else 17
        if x and x + swatch + text_width(words) > width:
            x, y = 0, y + _LEGEND_ROW
        if kind == "badge":
            marks += badge_marks(x, y, (colour, colour != "R"))
        elif kind == "cross":
            marks.append(Box(x, y - 6, 12, 12, colour, outline=1))
            marks += [Line(x, y + rise, x + 12, y - rise, colour) for rise in (6, -6)]
        elif colour:
            opacity, outline = 0.55 if kind == "pale" else 1, 2 * (kind == "frame")
            marks.append(Box(x, y - 6, 12, 12, colour, opacity, outline, 2))
        marks.append(Text(x + swatch, y + 4, words, bold=kind == "none"))
        x += swatch + text_width(words, bold=kind == "none") + (8 if kind == "none" else 16)
    return marks, y + 16


def _summary(rules: RuleSet, decided: Sequence[Counts]) -> str:
    right, cases = sum(c.correct for c in decided), sum(c.covered for c in decided)
    otherwise = "unclassified" if rules.default is None else rules.default
    return (
        f"{counted(len(rules.rules), 'rule')}, {counted(rules.clauses, 'clause')}, "
        f"accuracy {percent(right, cases)}; otherwise {otherwise}"
    )


def _panels(
    sets: Sequence[NamedRules], subject: Subject, options: PlotOptions, room: float
) -> tuple[list[Part], float, float]:
    """One set flows across the width; two stand in a column each."""
    classes = classes_of(subject, subject.cases.scheme.target, options.palette) if sets else None
    colours = dict(zip(classes.names, classes.colours, strict=True)) if classes else {}
    parts: list[Part] = []
    left, height = 0.0, 0.0
    for named in sets:
        decided = decisions(named.rules, subject.cases)
        panels = [
            panel_of(rule, flow_of(rule, subject.cases), counts, colours.get(rule.label, "muted"))
            for rule, counts in zip(named.rules.rules, decided, strict=False)
        ]
        width = max(*(panel.width for panel in panels), room if len(sets) == 1 else 0)
        heading = (
            Text(0, 14, shortened(named.name, width, 13, bold=True), size=13, bold=True),
            Text(0, 31, shortened(_summary(named.rules, decided), width), "muted"),
        )
        parts.append(Part("set", left, 0, heading))
        y: float = _SET_HEADING
        for row in _rows(panels, width if len(sets) == 1 else 0):
            x, tall = left, max(panel.height for panel in row)
            for panel in row:
                wide = panel.width if len(sets) == 1 else width
                frame = Box(0, 0, wide, tall, "faint", outline=1, radius=6)
                parts.append(Part("rule", x, y, (frame, *panel.marks)))
                x += wide + PANEL_GAP
            y += tall + PANEL_GAP
        left, height = left + width + 2 * PANEL_GAP, max(height, y - PANEL_GAP)
    return parts, max(left - 2 * PANEL_GAP, 0), height


def _rows(panels: Sequence[Panel], width: float) -> list[list[Panel]]:
    rows: list[list[Panel]] = []
    x = math.inf
    for panel in panels:
        if x + panel.width > width:
            rows.append([])
            x = 0
        rows[-1].append(panel)
        x += panel.width + PANEL_GAP
    return rows
