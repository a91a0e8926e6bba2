"""A scorecard as bars of points. The page cannot edit a card, so it is given these marks."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from srgtool.errors import counted
from srgtool.plot.card_steps import CardSteps
from srgtool.plot.clause_words import condition_words, number_words
from srgtool.plot.layout.axis_marks import badge_marks
from srgtool.plot.layout.classes import LARGEST_AMOUNT
from srgtool.plot.layout.labels import (
    amount_text,
    class_words,
    percent,
    risk_text,
    shortened,
    text_width,
    wrapped,
)
from srgtool.plot.layout.marks import Box, Line, Mark, MarkGroup, Picture, Text
from srgtool.plot.layout.metrics import ROW
from srgtool.plot.layout.positions import badge_width
from srgtool.plot.palettes import SHADES
from srgtool.rules.conditions import All, In, Missing
from srgtool.rules.formats.cards.card_text import step_text
from srgtool.rules.formats.cards.totals_table import totals_lines
from srgtool.rules.masks import matches
from srgtool.rules.scorecard import PointRule, Scorecard, by_attribute
from srgtool.scheme.cases import Cases, Mask, Numbers

_BAR = 11
_PAD = 5
_RISK_HEIGHT = 44
_RISK_COLUMN = 42


@dataclass(frozen=True)
class _Bar:
    points: float  # with points for each unit, those between the attribute's lowest and highest
    text: str
    colour: str


def _span(rule: PointRule, cases: Cases) -> tuple[float, float]:
    """The lowest and the highest value that points for each unit count."""
    assert rule.per is not None
    if rule.per.is_held:
        return rule.per.low, rule.per.high
    column = cases.columns[rule.per.attribute]
    assert isinstance(column, Numbers)
    finite = column.values[np.isfinite(column.values)]
    return (float(finite.min()), float(finite.max())) if len(finite) else (0, 0)


def _bars(rule: PointRule, steps: CardSteps, colours: Mapping[str, str]) -> list[_Bar]:
    card, (low, high) = steps.card, _span(rule, steps.cases) if rule.per else (0, 1)
    texts = [shortened(text, 130) for text in steps.points_texts(rule)]
    if card.link == "softmax":
        added = [pair for pair in zip(card.classes, rule.points, strict=True) if pair[1]]
        return [
            _Bar(points * (high - low), text, colours.get(name, "muted"))
            for (name, points), text in zip(added, texts, strict=True)
        ]
    [points] = rule.points
    colour = SHADES[-2 if points > 0 else 1]
    if card.sought:
        colour = colours.get(card.sought, SHADES[-1]) if points > 0 else "muted"
    return [_Bar(points * steps.line[1] * (high - low), texts[0], colour)]


def _words(rule: PointRule, card: Scorecard, cases: Cases) -> str:
    words = condition_words(rule.when, cases)
    if rule.per is None:
        return words
    attribute = cases.columns[rule.per.attribute].attribute
    low, high = (number_words(attribute, attribute.to_bound(end)) for end in _span(rule, cases))
    step = step_text(rule, card, "day" if attribute.is_date else "unit")
    each = f"each {step} of {attribute.name}, {low} to {high}"
    if rule.per.centre:
        each += f", counted from {number_words(attribute, attribute.to_bound(rule.per.centre))}"
    return each if rule.when == All(()) else f"{words}: {each}"


def _outcome(card: Scorecard, cases: Cases, mask: Mask) -> str:
    """How many cases a rule matches, and how they turned out."""
    known = matches(Missing(cases.scheme.target or "", negated=True), cases)
    count = int((mask & known).sum())
    text = f"{counted(count, 'case')} ({percent(count, int(known.sum()))})"
    if count and card.sought:
        hits = int((mask & matches(In(cases.scheme.target or "", card.classes[1:]), cases)).sum())
        return f"{text}, {percent(hits, count)} {class_words(card.target, card.classes[1])}"
    if count and cases.quantity is not None:
        values = cases.quantity.values
        if np.abs(values[known]).max() >= LARGEST_AMOUNT:
            return text
        return f"{text}, mean {amount_text(values[mask & known].mean(), values[known].std())}"
    return text


def _ruler(bars: list[_Bar], width: float) -> tuple[float, float]:
    """The x of no points, and the length of one point. Each bar's text lies beyond its end."""
    sides = [b for b in bars if b.points < 0], [b for b in bars if b.points >= 0]
    texts = [max((text_width(b.text, bold=True) + 6 for b in side), default=0) for side in sides]
    reaches = [max((abs(b.points) for b in side), default=0) for side in sides]
    length = max(width - sum(texts), 40) / (sum(reaches) or 1)
    return texts[0] + reaches[0] * length, length


def _bar_marks(bar: _Bar, zero: float, length: float, y: float, pale: bool) -> Iterator[Mark]:
    wide = max(abs(bar.points) * length, 1)
    left = zero - wide if bar.points < 0 else zero
    yield Box(left, y, wide, _BAR, bar.colour, 0.45 if pale else 1)
    x = left - 4 - text_width(bar.text, bold=True) if bar.points < 0 else left + wide + 4
    yield Text(x, y + _BAR - 1.5, bar.text, bold=True)


def _risk_marks(steps: CardSteps, colour: str, width: float) -> Iterator[Mark]:
    """The risk at evenly spaced totals, from the lowest of the cases to the highest."""
    totals = steps.running[-1]
    low, high = totals.min(), totals.max()
    start = text_width("Points") + 8
    most = int(width - start) // _RISK_COLUMN
    if np.array_equal(totals, totals.round()):
        step = max(np.ceil((high - low) / (most - 1)), 1)
        shown = low + step * np.arange(np.ceil((high - low) / step) + 1)
    else:
        shown = np.unique([float(f"{total:.3g}") for total in np.linspace(low, high, most)])
    floor = ROW + _RISK_HEIGHT
    yield Text(0, floor - 3, "Risk", "muted")
    yield Text(0, floor + ROW, "Score" if steps.card.credit else "Points", "muted")
    for at, total in enumerate(shown.tolist()):
        risk = steps.risk(total)
        middle, tall = start + (at + 0.5) * _RISK_COLUMN, max(risk * _RISK_HEIGHT, 1)
        yield Box(middle - 12, floor - tall, 24, tall, colour)
        for text, y in ((risk_text(risk), floor - tall - 3), (f"{total + 0:g}", floor + ROW)):
            yield Text(middle - text_width(text) / 2, y, text)


def _footer(steps: CardSteps, colours: Mapping[str, str], width: float) -> tuple[list[Mark], float]:
    """How to read a total."""
    card, lines = steps.card, totals_lines(steps.card)
    marks: list[Mark] = []
    y = 0
    if card.sought:
        marks += _risk_marks(steps, colours.get(card.sought, SHADES[-1]), width)
        y = _RISK_HEIGHT + 2 * ROW + _PAD
    if card.link == "ordinal":
        spans = (" → ".join(re.split(r"\s{2,}", line.strip())) for line in lines)
        lines = ["; ".join(spans) + "."]
    scaled = any(rule.per for rule in card.rules)
    # Without the tables of totals. A card with points for each unit of a quantity has none.
    sentences = lines if card.classes or scaled else lines[:1]
    sentences = lines[-1:] if card.sought else sentences
    if scaled:
        sentences.append("A pale bar is the difference between the lowest and the highest value.")
    for line in wrapped(" ".join(sentences), width, 12):
        y += ROW
        marks.append(Text(0, y, line, "muted"))
    return marks, y + _PAD


def card_bars(card: Scorecard, cases: Cases, colours: Mapping[str, str], width: float) -> Picture:
    """A part for each rule, in the order of `by_attribute`, and then one for the totals."""
    steps, rules = CardSteps(card, cases), by_attribute(card.rules, card.scheme)
    bars = [_bars(rule, steps, colours) for rule in rules]
    badges = [shortened(rule.id, 60) for rule in rules]
    indent = max(map(badge_width, badges), default=0) + 6
    words_end = width * 0.56
    start = words_end + 8
    zero, length = _ruler([bar for some in bars for bar in some], width - start)
    zero += start

    parts, y = [], 0.0
    for rule, own, badge in zip(rules, bars, badges, strict=True):
        lines = wrapped(_words(rule, card, cases), words_end - indent, 8)
        outcome = _outcome(card, cases, matches(rule.when, cases))
        bars_top = _PAD + 1
        tall: float = max(_PAD + (len(lines) + 1) * ROW, bars_top + len(own) * ROW) + _PAD
        marks: list[Mark] = [Line(0, tall, width, tall, "faint")]
        marks += badge_marks(0, _PAD + 7, (badge, False))
        marks += [Text(indent, _PAD + 11 + at * ROW, line) for at, line in enumerate(lines)]
        outcome = shortened(outcome, words_end - indent)
        marks.append(Text(indent, _PAD + 11 + len(lines) * ROW, outcome, "muted"))
        for at, bar in enumerate(own):
            marks += _bar_marks(bar, zero, length, bars_top + at * ROW, rule.per is not None)
        marks.append(Line(zero, 0, zero, tall, "muted"))
        parts.append(MarkGroup("points", 0, y, tuple(marks), steps.button(rule), (width, tall)))
        y += tall
    footer, tall = _footer(steps, colours, width)
    return Picture(width, y + _PAD + tall, (*parts, MarkGroup("card", 0, y + _PAD, tuple(footer))))
