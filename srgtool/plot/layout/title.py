"""A picture's title and legend. Twin of title.js."""

from srgtool.errors import counted
from srgtool.plot.layout import metrics
from srgtool.plot.layout.axis_marks import badge_marks
from srgtool.plot.layout.classes import Classes, classes_of
from srgtool.plot.layout.frames import floors
from srgtool.plot.layout.labels import (
    amount_text,
    class_words,
    percent,
    share_text,
    shortened,
    text_width,
)
from srgtool.plot.layout.marks import Box, Line, Mark, Text
from srgtool.plot.layout.positions import badge_width
from srgtool.plot.layout.scene import Entry, Scene
from srgtool.plot.plot_data import Subject
from srgtool.plot.plot_options import PlotOptions

_LEGEND_ROW = 19


def _short(text: str) -> str:
    return shortened(text, metrics.LABEL_WIDTH)


def _class_entries(classes: Classes, target: str | None, wanted: set[str] | None) -> list[Entry]:
    """Classes that share the grey of those out of focus share an entry."""
    named = target if classes.reference == target else None
    bare = any(class_words(named, name) == name for name in classes.names[: classes.known])
    entries = [("none", "", _short(classes.reference or "") + ":")] * bare
    pooled = classes.colours.count("rest") > 1
    others = 0
    for name, colour, cases in zip(classes.names, classes.colours, classes.cases, strict=True):
        if pooled and colour == "rest":
            others += cases
        elif wanted is None or name in wanted:
            entries.append(("box", colour, f"{_short(class_words(named, name))} ({cases:,})"))
    return entries + [("box", "rest", f"other classes ({others:,})")] * pooled


def _colour_entries(classes: Classes, target: str | None, options: PlotOptions) -> list[Entry]:
    focus = classes.focus
    if classes.reference is None:
        return [("box", classes.colours[0], "a value, as tall as its share of the cases")]
    if focus and focus.label is None:
        low, base, high = (
            amount_text(n, focus.spread) for n in (focus.low, focus.base, focus.high)
        )
        return [
            ("none", "", f"Mean of {_short(classes.reference)}:"),
            ("box", focus.shade(focus.low), f"{low} or less"),
            ("box", focus.shade(focus.base), f"{base}, as in all cases"),
            ("box", focus.shade(focus.high), f"{high} or more"),
            *[("plain", "", "( ): a block's mean"), ("frame", "frame", "highest means")]
            * (options.view == "blocks"),
        ]
    entries = _class_entries(classes, target, None)
    if options.view != "blocks":
        return entries
    if focus and focus.label is not None:
        name = class_words(
            target if classes.reference == target else None, classes.names[focus.label]
        )
        rate = percent(classes.cases[focus.label], focus.judged)
        entries.append(("plain", "", f"(%): a block's share of {_short(name)}"))
        entries.append(("tick", "ink", f"base rate, {rate}"))
        return [*entries, ("frame", "frame", "highest shares, × the base rate")]
    entries += [("box", "rest", "other classes")] * (not options.all_classes)
    purity, size = map(share_text, floors(classes, options))
    return [*entries, ("frame", "frame", f"≥ {purity} pure, ≥ {size} of cases")]


def _entries(scene: Scene, subject: Subject, options: PlotOptions) -> list[Entry]:
    target = subject.cases.scheme.target
    predicted = {rule.label for named in subject.sets for rule in named.rules.rules}
    if options.view != "rules":
        entries = _colour_entries(scene.classes, target, options)
    elif predicted:
        entries = _class_entries(classes_of(subject, target, options.palette), target, predicted)
    else:
        return []
    entries += scene.legend
    if predicted:
        entries.append(("box", "error", "a rule's errors"))
    if options.view == "rules":
        entries += [("pale", "rest", "other classes"), ("cross", "ink", "excluded")]
        entries.append(("plain", "", "Pale cases are not matched."))
    return entries


def heading_of(
    scene: Scene, subject: Subject, options: PlotOptions, width: float
) -> tuple[list[Mark], float]:
    """Its marks and its height."""
    size = counted(subject.cases.rows, "case")
    if scene.left_out:
        size += f", {scene.left_out} (the rest: --all-attributes)"
    title = shortened(options.title or "", width - text_width(size) - 12, 15, bold=True)
    after = text_width(title, 15, bold=True) + 10 if title else 0
    marks: list[Mark] = [Text(0, 12, title, size=15, bold=True), Text(after, 12, size, "muted")]
    entries = _entries(scene, subject, options)
    x, y = 0, 32 if entries else 8
    for kind, colour, words in entries:
        swatch = 0 if not colour else badge_width(colour) + 4 if kind == "badge" else 17
        if x and x + swatch + text_width(words) > width:
            x, y = 0, y + _LEGEND_ROW
        if kind == "badge":
            marks += badge_marks(x, y, (colour, colour != "R"))
        elif kind == "cross":
            marks.append(Box(x, y - 6, 12, 12, colour, outline=1))
            marks += [Line(x, y + rise, x + 12, y - rise, colour) for rise in (6, -6)]
        elif kind == "tick":
            marks.append(Line(x, y, x + 13, y, colour, thickness=1.2))
        elif colour:
            opacity, outline = 0.55 if kind == "pale" else 1, 2 * (kind == "frame")
            marks.append(Box(x, y - 6, 12, 12, colour, opacity, outline, 2))
        marks.append(Text(x + swatch, y + 4, words, bold=kind == "none"))
        x += swatch + text_width(words, bold=kind == "none") + (8 if kind == "none" else 16)
    return marks, y + 16
