"""A scorecard in sentences, and each rule's figures with their ranges."""

import math

import numpy as np

from srgtool.evaluation.scores.card_scores import MeanScore, RiskScore
from srgtool.report.counts.evidence import ClassShare, Evidence
from srgtool.report.document import (
    Cell,
    Exhibit,
    FigureTable,
    Section,
    Text,
    name,
    rule_id,
    series,
    strong,
    text,
)
from srgtool.report.figures import (
    FEW,
    NOTHING,
    amount,
    count,
    percent,
    rate_cell,
    times,
    too_few,
)
from srgtool.report.sections.list_section import LIFT_NOTE, rate_cells, rate_heading
from srgtool.report.sentences import place, sentence
from srgtool.rules.conditions import All
from srgtool.rules.formats.cards.card_text import effect_step, step_text
from srgtool.rules.formats.cards.totals_table import (
    COMPOUNDING,
    class_starts,
    cut_off,
    starting_amount,
)
from srgtool.rules.scorecard import PointRule, Scorecard

_WHOLE_CASES = (
    "The figures are of all the cases that a rule fits. Other rules fit those cases too, so a rule "
    "can subtract even where its figure is high."
)


def card_rules(evidence: Evidence, card: Scorecard) -> Section:
    pairs = list(enumerate(zip(card.rules, evidence.scores.rules, strict=True)))
    lines = []
    for number, (rule, score) in pairs:
        if isinstance(score, RiskScore):
            figures = rate_cells(evidence, _matched(evidence, number, score), score.label)
        else:
            figures = _mean_cells(evidence, number, score)
        lines.append(
            [_rule_cell(evidence, card, rule), _points_cell(evidence, card, rule), *figures]
        )
    if card.classes:
        headings = [
            "Rule",
            "Points",
            "Cases",
            rate_heading(evidence, "Share with the answer"),
            "Lift",
        ]
        note = f"{_WHOLE_CASES} {LIFT_NOTE}"
    else:
        average = text("Average ", name(evidence.scores.target))
        headings, note = ["Rule", "Effect", "Cases", average], _WHOLE_CASES
    exhibits = [Exhibit(grid=FigureTable(headings, lines, stacks=True), note=note)] if lines else []
    return Section("The rules", exhibits, _how_to_add(evidence, card))


def card_ranges(evidence: Evidence, card: Scorecard) -> Section:
    lines = []
    for number, (rule, score) in enumerate(zip(card.rules, evidence.scores.rules, strict=True)):
        if rule.when != All(()):
            figures = [Cell(FEW), Cell(NOTHING), Cell(NOTHING)]
            if not too_few(_rows(evidence, number)):
                figures = [Cell(count(score.covered)), *_with_range(evidence, score)]
            words = text(rule_id(rule.id), " If ", sentence(rule.when, evidence.scheme))
            lines.append([Cell(words), *figures])
    heading = rate_heading(evidence, "Share with the answer" if card.classes else "Average")
    grid = FigureTable(["Rule", "Cases", heading, "Range"], lines, stacks=True)
    return Section("How sure each rule's figure is", [Exhibit(grid=grid)] if lines else [])


def _with_range(evidence: Evidence, score: RiskScore | MeanScore) -> list[Cell]:
    if isinstance(score, RiskScore):
        about = "" if evidence.scores.positive_class else evidence.answer(score.label)
        rate = rate_cell(score.rate, score.rate_low, score.rate_high)
        return [Cell(rate.text, about), Cell(rate.aside or NOTHING)]
    mean, *ends = (
        amount(n, _spread(evidence)) for n in (score.mean, score.mean_low, score.mean_high)
    )
    return [Cell(mean), Cell(NOTHING if score.mean_low is None else " to ".join(ends))]


def _rows(evidence: Evidence, number: int) -> int:
    return int(evidence.scores.tally.tables["matched"].where(rule=number).total("rows"))


def _matched(evidence: Evidence, number: int, score: RiskScore) -> ClassShare:
    return evidence.share(score.label, evidence.scores.tally.tables["matched"].where(rule=number))


def _spread(evidence: Evidence) -> float:
    return evidence.scores.quantity.baseline_rmse if evidence.scores.quantity else 1


def _mean_cells(evidence: Evidence, number: int, score: MeanScore) -> list[Cell]:
    if too_few(rows := _rows(evidence, number)):
        return [Cell(FEW), Cell(NOTHING)]
    if rows == evidence.scores.rows:
        return [Cell("all"), Cell(NOTHING)]
    lift = "" if score.lift is None else f"{times(score.lift)} that of all"
    return [
        Cell(count(score.covered), f"{percent(score.share)} of all"),
        Cell(amount(score.mean, _spread(evidence)), lift),
    ]


def _rule_cell(evidence: Evidence, card: Scorecard, rule: PointRule) -> Cell:
    words, per = text("If ", sentence(rule.when, evidence.scheme)), rule.per
    if per is None:
        return Cell(text(rule_id(rule.id), " ", "Always" if rule.when == All(()) else words))
    attribute = evidence.scheme.find(per.attribute)
    dated = attribute is not None and attribute.is_date

    def at(number: float) -> Text:
        return place(attribute.to_bound(number) if attribute else number, attribute)

    each = text(
        f"each {step_text(rule, card, 'day' if dated else 'unit')} of ", name(per.attribute)
    )
    aside = text("An empty cell counts as ", at(per.gap), ".")
    if per.is_held:
        aside = text("Counted between ", at(per.low), " and ", at(per.high), ". ", aside)
    if rule.when == All(()) and not card.classes:
        # The starting amount is that of a case with these values.
        words = text("For ", each, " after " if dated else " above ", at(per.gap))
        aside = text(f"The opposite {'before' if dated else 'below'} it. ", aside)
    else:
        start = "For " if rule.when == All(()) else text(words, ", for ")
        words = text(start, each, " since 1970" * dated)
    return Cell(text(rule_id(rule.id), " ", words), aside)


def _signed(number: float, digits: int = 10) -> str:
    return f"{float(f'{number:.{digits}g}') + 0:+,.15g}".replace("-", "−")


def _points_cell(evidence: Evidence, card: Scorecard, rule: PointRule) -> Cell:
    if card.link == "softmax":
        pairs = zip(card.classes, rule.points, strict=True)
        given = [(n, evidence.answer(label)) for label, n in pairs if n]
        if len(given) == 1:
            return Cell(strong(_signed(given[0][0])), text("for ", given[0][1]))
        return Cell(series((text(strong(_signed(n)), " for ", label) for n, label in given), ", "))
    (points,) = rule.points
    words = _signed(points if card.classes else points * card.unit)
    if card.link == "log":
        change = points * card.unit * effect_step(rule, card)
        words = f"{_signed(100 * math.expm1(min(change, 700)), 3)}%"
    return Cell(words, tone="up" if points > 0 else "down")


def _how_to_add(evidence: Evidence, card: Scorecard) -> Text:
    if not card.rules:
        return text("There are no rules, so every case gets the same answer.")
    if not card.classes:
        start = amount(starting_amount(card), _spread(evidence))
        then = (
            "add the effect of"
            if card.link == "identity"
            else "apply, one after another, the per cent of"
        )
        compounds = card.link == "log" and any(rule.per for rule in card.rules)
        rest = f", and {then} every rule that fits the case." + f" {COMPOUNDING}" * compounds
        return text("Start from ", strong(start), rest)
    if card.link == "softmax":
        pairs = zip(card.classes, np.round(class_starts(card), 2).tolist(), strict=True)
        return text(
            "Keep a total for each answer, starting from ",
            series(text(f"{start:g} for ", evidence.answer(label)) for label, start in pairs),
            ". Add the points of every rule that fits the case. The highest total wins.",
        )
    outcome = evidence.outcome(card.classes[1])
    lead = text(
        "Add the points of every rule that fits a case. More points make ", outcome, " likelier. "
    )
    if (least := cut_off(card)) is None:
        return text(
            lead, "No total is high enough to flag a case, so use the totals to rank cases."
        )
    return text(lead, "With ", strong(points_from(least)), ", the rules flag the case.")


def points_from(least: tuple[float, bool]) -> str:
    total, included = least
    words = f"{total:g} points or more" if included else f"over {total:.4g} points"
    return words.replace("-", "−")
