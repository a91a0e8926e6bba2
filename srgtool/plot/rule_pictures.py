"""A model's rules as small pictures, to set into a document."""

from xml.etree.ElementTree import Element, SubElement, tostring

from srgtool.plot.layout.classes import target_colours
from srgtool.plot.layout.marks import Box, Line, Picture, Text
from srgtool.plot.layout.panels.card_bars import card_bars
from srgtool.plot.layout.panels.rule_steps import rule_steps
from srgtool.plot.palettes import THEMES
from srgtool.plot.static.saving import printable
from srgtool.rules.kinds import AnyModel
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.cases import Cases

CARD = "card"
_PAD = 4
_THEME = THEMES["light"]


def rule_pictures(model: AnyModel, cases: Cases, width: int = 328) -> dict[str, str]:
    """An `<svg>` for each rule of a list, by its id; or one for a scorecard, under `CARD`.

    `model` and `cases` are as `bind` returns them, with the target. The pictures hold counts and
    no rows, ids, styles or scripts. At the default width their text keeps its size on a phone.
    """
    colours, inner = target_colours(cases), width - 2 * _PAD
    if isinstance(model, Scorecard):
        return {CARD: _svg(card_bars(model, cases, colours, inner), "The points of each rule")}
    return {
        rule.id: _svg(
            rule_steps(rule, cases, colours.get(rule.label, "muted"), inner),
            f"The cases that are left after each clause of {rule.id}",
        )
        for rule in model.rules
    }


def _add(parent: Element, tag: str, **attributes: float | str) -> Element:
    texts = {
        name.replace("_", "-"): value if isinstance(value, str) else f"{round(value, 2):g}"
        for name, value in attributes.items()
    }
    return SubElement(parent, tag, texts)


def _svg(picture: Picture, title: str) -> str:
    width, height = picture.width + 2 * _PAD, picture.height + 2 * _PAD
    root = _add(
        Element("holder"),
        "svg",
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width:g} {height:g}",
        width=width,
        height=height,
        role="img",
        font_family="'DejaVu Sans', Verdana, sans-serif",
    )
    _add(root, "title").text = printable(title)
    _add(root, "rect", width=width, height=height, fill=_THEME["paper"])
    for part in picture.parts:
        group = _add(root, "g", transform=f"translate({part.x + _PAD:g} {part.y + _PAD:g})")
        for mark in part.marks:
            colour = _THEME.get(mark.colour, mark.colour)
            if isinstance(mark, Text):
                place = {"x": mark.x, "y": mark.y, "font_size": mark.size}
                weight = "bold" if mark.bold else "normal"
                _add(group, "text", **place, fill=colour, font_weight=weight).text = mark.text
            elif isinstance(mark, Line):
                _add(group, "line", x1=mark.x0, y1=mark.y0, x2=mark.x1, y2=mark.y1, stroke=colour)
            else:
                assert isinstance(mark, Box) and not mark.outline, "the small pictures use no other"
                size = {"width": mark.width, "height": mark.height, "rx": mark.radius}
                _add(group, "rect", x=mark.x, y=mark.y, **size, fill=colour, opacity=mark.opacity)
    return tostring(root, encoding="unicode")
