"""The whole picture: heading, legend, a view's scene and the rules' panels. Twin of picture.js."""

import math
from collections.abc import Sequence
from dataclasses import replace

from srgtool.errors import counted
from srgtool.plot.layout import metrics
from srgtool.plot.layout.axis_marks import block_marks, label_marks, link_marks, title_height
from srgtool.plot.layout.classes import target_colours
from srgtool.plot.layout.labels import class_words, percent, shortened
from srgtool.plot.layout.marks import Box, MarkGroup, Picture, Text
from srgtool.plot.layout.metrics import MARGIN, PANEL_GAP
from srgtool.plot.layout.panels.card_bars import card_bars
from srgtool.plot.layout.panels.rule_panel import Panel, decisions, flow_of, panel_of
from srgtool.plot.layout.positions import lay_out
from srgtool.plot.layout.scene import Scene
from srgtool.plot.layout.title import heading_of
from srgtool.plot.plot_data import NamedRules, Subject
from srgtool.plot.plot_options import PlotOptions
from srgtool.rules.ruleset import Counts, RuleSet

_SET_HEADING = 42
_CARD_WIDTH = 630  # two fit a page


def parallel_scene(subject: Subject, options: PlotOptions, left_out: str = "") -> Scene:
    """The views on parallel axes. That of the rules has none."""
    layout = lay_out(subject, options)
    if not layout.axes:
        return Scene(layout.width, 0, (), layout.classes)
    top = title_height(layout)
    parts = (
        MarkGroup("links", 0, top, tuple(link_marks(layout, options))),
        MarkGroup("blocks", 0, top, tuple(block_marks(layout, options))),
        MarkGroup("labels", 0, top, tuple(label_marks(layout))),
    )
    badges = {struck for axis in layout.axes for b in axis.blocks for _, struck in b.badges}
    legend = [("badge", "R", "in a rule")] * (False in badges)
    legend += [("badge", "not R", "excluded by a rule")] * (True in badges)
    return Scene(layout.width, top + layout.height, parts, layout.classes, legend, left_out)


def picture_of(subject: Subject, options: PlotOptions, scene: Scene) -> Picture:
    sets = [named for named in subject.sets if named.rules.rules]
    # However far the axes run, the rules stay within the first page of them.
    room = min(scene.width, max(options.width, metrics.PAGE_WIDTH) - 2 * MARGIN)
    panels, panels_width, panels_height = _panels(sets, subject, options, room)
    # A scene with rules of its own has drawn the card.
    is_drawn = any(part.rule for part in scene.parts)
    cards = Picture(0, 0, ()) if is_drawn else cards_of(subject, options.palette)
    width = max(scene.width, panels_width, cards.width)
    heading, y = heading_of(scene, subject, options, width)
    y += MARGIN
    parts = [MarkGroup("heading", MARGIN, MARGIN, tuple(heading)), *_moved(scene.parts, MARGIN, y)]
    y += scene.height + (MARGIN if scene.parts and (panels or cards.parts) else 0)
    parts += _moved(cards.parts, MARGIN, y)
    y += cards.height
    parts += _moved(panels, MARGIN, y)
    return Picture(width + 2 * MARGIN, math.ceil(y + panels_height + MARGIN), tuple(parts))


def _moved(parts: Sequence[MarkGroup], x: float, y: float) -> list[MarkGroup]:
    return [replace(part, x=x + part.x, y=y + part.y) for part in parts]


def _model_heading(name: str, summary: str, width: float) -> tuple[Text, Text]:
    return (
        Text(0, 14, shortened(name, width, 13, bold=True), size=13, bold=True),
        Text(0, 31, shortened(summary, width), "muted"),
    )


def cards_of(subject: Subject, palette: str) -> Picture:
    """The scorecards, side by side."""
    parts: list[MarkGroup] = []
    left, height = 0.0, 0.0
    for named in subject.cards:
        card = named.card
        bars = card_bars(card, subject.cases, target_colours(subject.cases, palette), _CARD_WIDTH)
        about = f"{card.target} = {card.sought}" if card.sought else card.target
        summary = f"{counted(len(card.rules), 'rule')} for {about}. Every rule that matches counts."
        parts.append(MarkGroup("card", left, 0, _model_heading(named.name, summary, bars.width)))
        parts += _moved(bars.parts, left, _SET_HEADING)
        left, height = left + bars.width + 2 * PANEL_GAP, max(height, _SET_HEADING + bars.height)
    return Picture(max(left - 2 * PANEL_GAP, 0), height, tuple(parts))


def _summary(rules: RuleSet, decided: Sequence[Counts]) -> str:
    """With no default, accuracy would count every case that the rules leave alone as wrong."""
    size = f"{counted(len(rules.rules), 'rule')}, {counted(rules.clauses, 'clause')}"
    decided = decided[:-1] if rules.default is None else decided
    right, cases = sum(c.correct for c in decided), sum(c.covered for c in decided)
    if rules.default is None:
        matched = f"{counted(cases, 'case')} matched, {percent(right, cases)} right"
        return f"{size}; {matched}; otherwise unclassified"
    otherwise = class_words(rules.target, rules.default)
    return f"{size}, accuracy {percent(right, cases)}; otherwise {otherwise}"


def _panels(
    sets: Sequence[NamedRules], subject: Subject, options: PlotOptions, room: float
) -> tuple[list[MarkGroup], float, float]:
    """One set flows across the width; two stand in a column each."""
    colours = target_colours(subject.cases, options.palette) if sets else {}
    parts: list[MarkGroup] = []
    left, height = 0.0, 0.0
    for named in sets:
        decided = decisions(named.rules, subject.cases)
        panels = [
            panel_of(
                rule,
                flow_of(rule, subject.cases),
                counts,
                colours.get(rule.label, "muted"),
                options.purity,
            )
            for rule, counts in zip(named.rules.rules, decided, strict=False)
        ]
        width = max(*(panel.width for panel in panels), room if len(sets) == 1 else 0)
        heading = _model_heading(named.name, _summary(named.rules, decided), width)
        parts.append(MarkGroup("set", left, 0, heading))
        y: float = _SET_HEADING
        for row in _rows(panels, width if len(sets) == 1 else 0):
            x, tall = left, max(panel.height for panel in row)
            for panel in row:
                wide = panel.width if len(sets) == 1 else width
                frame = Box(0, 0, wide, tall, "faint", outline=1, radius=6)
                parts.append(MarkGroup("rule", x, y, (frame, *panel.marks)))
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
