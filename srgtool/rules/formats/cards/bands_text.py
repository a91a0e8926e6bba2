"""Writes a card as a table of bands, to print and to fill in. It does not read back."""

from dataclasses import replace

from srgtool.rules.cards.bands import Band, Block, typical_blocks
from srgtool.rules.formats.cards.card_text import change_text, units_text
from srgtool.rules.formats.cards.totals_table import (
    amount_text,
    score_lines,
    start_lines,
    totals_lines,
)
from srgtool.rules.formats.text_form import width
from srgtool.rules.formats.words import printable, word
from srgtool.rules.scorecard import PointRule, Scorecard

_HOW_TO_READ = "Under each name, take the line that fits the case. Where none does, add nothing."


def bands_text(card: Scorecard) -> str:
    start, blocks = typical_blocks(card)
    columns = list(map(word, card.classes)) if card.link == "softmax" else ["Points"]
    heads = ["Attribute", "Band", *columns] if card.classes else ["Attribute", "Band", "Effect"]
    rows = [[*heads, "Cases", "Rate" if card.classes else "Mean"]]
    if card.credit:
        rows.append(["Start", "every case", f"{card.credit_scores(start[None])[0]:g}", "", ""])
    elif card.classes and start.any():
        rows.append(["Start", "every case", *(f"{points:+g}" for points in start), "", ""])
    for block in blocks:
        for number, band in enumerate(block.bands):
            words = "" if number else block.name, _label(band, block, card)
            rows.append([*words, *_points(band, card), *_counts(band, card)])
    if card.is_quantity:
        reading = start_lines(replace(card, intercept=tuple(card.intercept + card.unit * start)))
    else:
        reading = score_lines(card) if card.credit else totals_lines(card)
    return "".join(f"{line}\n" for line in (*_aligned(rows), "", _HOW_TO_READ, *reading))


def _as_rule(band: Band) -> PointRule:
    return PointRule(band.when, band.points, per=band.per)


def _label(band: Band, block: Block, card: Scorecard) -> str:
    if band.per is None:
        return band.label
    of = f"{word(band.per.attribute)}, " * (len(block.attributes) > 1)
    return f"{band.label}: " * bool(band.label) + of + units_text(_as_rule(band), card)


def _points(band: Band, card: Scorecard) -> list[str]:
    if not card.classes:
        return [change_text(_as_rule(band), card) if band.points[0] else "0"]
    step = card.score_line[1] if card.credit else 1
    return [f"{points * step:+g}" if points else "0" for points in band.points]


def _counts(band: Band, card: Scorecard) -> list[str]:
    cases = "" if band.cases is None else f"{band.cases:,}"
    if band.rate is None:
        return [cases, ""]
    if not card.classes:
        return [cases, amount_text(float(f"{band.rate:.4g}"), card)]
    extreme = 0 < band.rate < 0.095 or 0.995 <= band.rate < 1
    return [cases, f"{band.rate:.{int(extreme)}%}"]


def _aligned(rows: list[list[str]]) -> list[str]:
    """Words to the left and numbers to the right, without the columns that have only a heading."""
    columns = []
    for number, cells in enumerate(zip(*rows, strict=True)):
        if number < 3 or any(cells[1:]):
            texts = [printable(cell).replace("\n", "\\n") for cell in cells]
            wide = max(map(width, texts))
            pads = [(text, " " * (wide - width(text))) for text in texts]
            columns.append([text + pad if number < 2 else pad + text for text, pad in pads])
    return ["   ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
