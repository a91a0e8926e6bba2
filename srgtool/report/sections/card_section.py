"""A scorecard in sentences, and as bands with their figures."""

import itertools
import math

import numpy as np

from srgtool.evaluation.scores.card_scores import MeanScore, RiskScore
from srgtool.evaluation.scores.subgroups import FEWEST_TO_SHOW
from srgtool.evaluation.scores.sums import Sums
from srgtool.report.counts.evidence import ClassShare, Evidence
from srgtool.report.document import (
    Bar,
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
    value,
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


def card_bands(evidence: Evidence, card: Scorecard) -> Section:
    """A panel for each attribute, from which a reader takes one line."""
    numbers, label, panels = itertools.count(), evidence.scores.positive_class, []
    figure = [rate_heading(evidence, "Average")] * (card.is_quantity or label is not None)
    headings = ["Band", "Effect" if card.is_quantity else "Points", "Cases", *figure]
    for block in evidence.blocks:
        parts = [evidence.counts.tables["bands"].where(band=next(numbers)) for _ in block.bands]
        # With one small band hidden, the others and the whole would still give it away.
        small = sum(rows for part in parts if too_few(rows := part.total("rows")))
        spare = min(
            (p for p in parts if p.total("rows") >= FEWEST_TO_SHOW), key=_size, default=None
        )
        lines = []
        for band, part in zip(block.bands, parts, strict=True):
            rule = PointRule(band.when, band.points, per=band.per)
            words = Cell(value(band.label)) if block.exclusive else _rule_cell(evidence, card, rule)
            figures = _band_figures(evidence, part, too_few(small) and part is spare)
            lines.append([words, _points_cell(evidence, card, rule), *figures[: 1 + len(figure)]])
        panels.append(
            Exhibit(series(map(name, block.attributes)), grid=FigureTable(headings, lines))
        )
    lead = (
        "The same rules, by column. Take the one line of each table that fits the case, and "
        "nothing where none does. A dash stands where a figure could single out a few people."
    )
    return Section("The card, band by band", panels, lead, panels=True)


def _size(cases: Sums) -> float:
    return cases.total("rows")


def _band_figures(evidence: Evidence, cases: Sums, hidden: bool) -> list[Cell]:
    share = ClassShare.of(cases.where(hit=1), cases)
    if hidden or share.is_hidden or not share.cases:
        return [Cell(FEW if share.is_hidden else NOTHING if hidden else "0"), Cell(NOTHING)]
    if evidence.model.is_quantity:
        figure = Cell(amount(cases.total("actual") / share.cases, _spread(evidence)))
    else:
        base = evidence.share(evidence.scores.positive_class).rate
        bar = Bar(share.rate or 0, base, (share.low or 0, share.high or 0))
        figure = rate_cell(share.rate, share.low, share.high, bar)
    return [Cell(count(share.cases)), figure]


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
    start = "For " if rule.when == All(()) else text(words, ", for ")
    # A quantity's starting amount is that of a case with the values that a gap counts as.
    centre = per.centre or per.gap * (rule.when == All(()) and card.is_quantity)
    if centre:
        words = text(start, each, " after " if dated else " above ", at(centre))
        aside = text(f"The opposite {'before' if dated else 'below'} it. ", aside)
    else:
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
    if not points:
        return Cell("0")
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
        ends = zip(("under", "over"), card.bounds or (), strict=False)
        limits = [f"{side} {amount(n, _spread(evidence))}" for side, n in ends if math.isfinite(n)]
        held = f" The result is never {' or '.join(limits)}." * bool(limits)
        return text("Start from ", strong(start), rest, held)
    if card.link == "ordinal":
        steps = zip(card.classes, card.thresholds, strict=False)
        return text(
            "Add the points of every rule that fits a case. The answer is ",
            series([*(text(evidence.answer(c), f" up to {_total(n)}") for c, n in steps),
                    text(evidence.answer(card.classes[-1]), " above that.")]),
        )  # fmt: skip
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
    if card.credit:
        score, step = card.score_line
        less = "the total" if step == -1 else f"{-step:.4g} for each point"
        lead = text(lead, f"The credit score is {score:g} less {less}. ")
    if (least := cut_off(card)) is None:
        return text(
            lead, "No total is high enough to flag a case, so use the totals to rank cases."
        )
    return text(lead, "With ", strong(points_from(least)), ", the rules flag the case.")


def _total(points: float) -> str:
    return f"{round(points, 2) + 0:g}".replace("-", "−")


def points_from(least: tuple[float, bool]) -> str:
    total, included = least
    words = f"{total:g} points or more" if included else f"over {total:.4g} points"
    return words.replace("-", "−")
