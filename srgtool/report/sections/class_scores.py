"""The evidence on a model of classes: its scores, its mistakes, gains and calibration."""

import math
from itertools import pairwise
from typing import cast

import numpy as np

from srgtool.evaluation.scores.probabilities import CalibrationBand, ClassRanking
from srgtool.evaluation.scores.subgroups import FEWEST_TO_SHOW
from srgtool.report.counts.evidence import ClassShare, Evidence, is_for_ranking
from srgtool.report.document import (
    Cell,
    Chart,
    ChartPoint,
    Exhibit,
    FigureTable,
    Section,
    Wording,
    text,
)
from srgtool.report.figures import (
    NOTHING,
    count,
    percent,
    rate_cell,
    share_axis,
    times,
    too_few,
)
from srgtool.rules.scorecard import Scorecard

_MOST_IN_A_MATRIX = 6
_MOST_CURVES = 5
_MOST_CLASSES = 30
_SHARES_LISTED = (0.01, 0.05, 0.1, 0.2, 0.3, 0.5)


def class_sections(evidence: Evidence) -> list[Section]:
    exhibits = [_scores(evidence), _confusion(evidence)]
    if evidence.scores.positive_class is None:
        exhibits.append(_each_class(evidence))
    sections = [Section("How often the rules are right", exhibits)]
    probabilities = evidence.scores.probabilities
    rankings = [r for r in probabilities.rankings if 0 < r.rate < 1] if probabilities else []
    if len(rankings) > 1:
        rankings = [r for r in rankings if not too_few(evidence.rows_of(r.label))]
    if rankings and evidence.model.rules:
        rankings = sorted(rankings, key=lambda ranking: -ranking.rate)[:_MOST_CURVES]
        charts = _gains(evidence, rankings), _cutoffs(evidence), _calibration(evidence, rankings)
        ranking = Section("How well the rules rank the cases", [chart for chart in charts if chart])
        sections.insert(0 if is_for_ranking(evidence.scores) else 1, ranking)
    return sections


def _cell(share: ClassShare) -> Cell:
    return Cell(NOTHING) if share.is_hidden else rate_cell(share.rate, share.low, share.high)


def _found(evidence: Evidence, label: str) -> ClassShare:
    own = evidence.outcomes.where(true=evidence.position(label))
    return ClassShare.of(own.where(given=evidence.position(label)), own)


def _scores(evidence: Evidence) -> Exhibit:
    scores, label, lines = evidence.scores, evidence.scores.positive_class, []
    if label is not None and len(evidence.given(label)):
        outcome, base = evidence.outcome(label), evidence.share(label)
        flagged = evidence.share(label, evidence.given(label))
        found = Cell(NOTHING) if flagged.is_hidden else _cell(_found(evidence, label))
        same = NOTHING if flagged.is_hidden else percent(flagged.cases / base.cases)
        lines += [
            [
                Cell(text("Flagged cases that have ", outcome), "Precision"),
                _cell(flagged),
                Cell(percent(base.rate), "picking at random"),
            ],
            [
                Cell(text("Cases with ", outcome, " that are flagged"), "Recall"),
                found,
                Cell(same, "picking at random"),
            ],
        ]
    unanswered = ". No answer counts as wrong." * (
        scores.unclassified > 0 and not evidence.only_flags
    )
    lines.append(
        [
            Cell("Cases with the right answer", f"Accuracy{unanswered}"),
            Cell(percent(evidence.right.rate, True), _cell(evidence.right).aside),
            Cell(percent(evidence.right_by_guessing, True), "the commonest answer"),
        ]
    )
    if scores.auc is not None:
        words: Wording = "How often a case with an answer ranks above a case without it"
        if label is not None:
            words = text(
                "How often a case with ", evidence.outcome(label), " ranks above one without"
            )
        lines.append(
            [
                Cell(words, "AUC"),
                rate_cell(scores.auc, *(scores.interval("auc") or (None, None))),
                Cell("50%", "a coin toss"),
            ]
        )
    note = "These rules give an answer but no chance of it, so they cannot rank the cases."
    grid = FigureTable(["Measure", "The rules", "Guessing"], lines)
    return Exhibit(grid=grid, note="" if scores.probabilities else note)


def _by_size(evidence: Evidence) -> list[str]:
    """The classes that may be named: those that the model predicts, and those with enough rows."""
    classes, predictable = evidence.scores.classes, evidence.scores.tally.predictable
    named = (c for c in classes if c in predictable or not too_few(evidence.rows_of(c)))
    return sorted(named, key=lambda label: -classes[label].cases)


def _confusion(evidence: Evidence) -> Exhibit:
    confusion, chosen = evidence.scores.confusion, _by_size(evidence)[:_MOST_IN_A_MATRIX]
    places = [at for at, label in enumerate(confusion.labels) if label in chosen]
    rest = [at for at in range(len(confusion.labels)) if at not in places]
    sides: list[tuple[Wording, list[int]]] = [
        (evidence.answer(confusion.labels[at]), [at]) for at in places
    ]
    sides += [("another", rest)] * bool(rest)
    columns = [(text("Predicted ", words), members) for words, members in sides]
    columns.append(
        (text("Not flagged" if evidence.only_flags else "No answer"), [len(confusion.labels)])
    )
    columns = [column for column in columns if confusion.matrix[:, column[1]].any()]
    given = [*map(evidence.position, confusion.labels), -1]

    def cell(true: list[int], predicted: list[int]) -> Cell:
        rows = sum(evidence.outcomes.where(given=given[at]).total("rows") for at in predicted)
        if too_few(rows):
            return Cell(NOTHING)
        cases = confusion.matrix[np.ix_(true, predicted)].sum()
        return Cell(count(cases), tone="right" if true == predicted and true is not rest else "")

    lines = [
        [Cell(text("Really ", words)), *(cell(true, predicted) for _, predicted in columns)]
        for words, true in sides
    ]
    grid = FigureTable(["Cases", *(words for words, _ in columns)], lines, stacks=len(columns) > 3)
    return Exhibit("Predictions against what happened (confusion matrix)", grid=grid)


def _each_class(evidence: Evidence) -> Exhibit:
    labels = [c for c in _by_size(evidence) if evidence.rows_of(c) >= FEWEST_TO_SHOW]
    lines = [
        [
            Cell(evidence.answer(label)),
            Cell(count(evidence.scores.classes[label].cases)),
            _cell(_found(evidence, label)),
            _cell(evidence.share(label, evidence.given(label))),
        ]
        for label in labels[:_MOST_CLASSES]
    ]
    headings = ["Answer", "Cases", "Found (recall)", "Right when predicted (precision)"]
    left = len(evidence.scores.classes) - len(lines)
    note = f"Rarer answers that are not listed: {left:,}." if left else ""
    return Exhibit("Each answer", grid=FigureTable(headings, lines, stacks=True), note=note)


def _gains(evidence: Evidence, rankings: list[ClassRanking]) -> Exhibit:
    rows = evidence.scores.rows
    gains = [[g for g in r.gains if not too_few(g.flagged * rows)] for r in rankings]
    curves = [
        (
            evidence.answer(ranking.label),
            [ChartPoint(0, 0), *(ChartPoint(g.flagged, g.caught) for g in own)],
        )
        for ranking, own in zip(rankings, gains, strict=True)
    ]
    chart = Chart(
        share_axis("Cases taken, likeliest first"),
        share_axis("Share found"),
        curves,
        ("at random", ChartPoint(0, 0), ChartPoint(1, 1)),
        joined=True,
    )
    listed = [same for same in zip(*gains, strict=True) if same[0].flagged in _SHARES_LISTED]
    headings: list[Wording] = [
        "Take",
        *(evidence.answer(ranking.label) for ranking in rankings),
    ]
    lines = [
        [Cell(f"The top {same[0].flagged:.0%}"), *(Cell(percent(g.caught)) for g in same)]
        for same in listed
    ]
    sought: Wording = "each answer"
    if len(rankings) == 1:
        headings, sought = (
            ["Take", "Share found", "Lift"],
            evidence.outcome(rankings[0].label),
        )
        lines = [
            [*line, Cell(times(same[0].lift))] for line, same in zip(lines, listed, strict=True)
        ]
    lead = text(
        "If you can act on only some cases, take the likeliest first. This is the share of the "
        "cases with ",
        sought,
        " that you would find.",
    )
    grid = FigureTable(headings, lines, stacks=len(headings) > 4) if lines else None
    return Exhibit("What a short list would catch (gains)", lead, chart, grid)


def _cutoffs(evidence: Evidence) -> Exhibit | None:
    scores = evidence.scores
    shown = [c for c in scores.cutoffs if c.flagged < 1 and not too_few(c.flagged * scores.rows)]
    # Two neighbouring lines would tell the outcomes of the few rows between them.
    steps = [abs(d.flagged - c.flagged) * scores.rows for c, d in pairwise(shown)]
    apart = [c for c, step in zip(shown, [*steps, 0], strict=False) if not too_few(step)]
    if scores.positive_class is None or len(apart) < 3:
        return None
    lines = [
        [
            Cell(
                f"{percent(c.threshold)} or more",
                "" if c.points is None else f"{c.points:g} points",
            ),
            *(Cell(percent(share)) for share in (c.flagged, c.recall, c.specificity, c.precision)),
        ]
        for c in apart
    ]
    headings = [
        "Flag a chance of",
        "Flagged",
        "Found (sensitivity)",
        "Others left alone (specificity)",
        "Precision",
    ]
    lead = "A lower cut-off finds more of the cases sought, and flags more of the others."
    return Exhibit(
        "Where to draw the line (cut-offs)", lead, grid=FigureTable(headings, lines, stacks=True)
    )


def _shown_bands(ranking: ClassRanking) -> list[CalibrationBand]:
    chances, rows = ranking.probabilities[ranking.table.keys["step"]], ranking.table["rows"]
    return [
        band
        for band in ranking.calibration
        if rows[(chances >= band.low) & (chances <= band.high)].sum() >= FEWEST_TO_SHOW
    ]


def _calibration(evidence: Evidence, rankings: list[ClassRanking]) -> Exhibit | None:
    bands = [_shown_bands(ranking) for ranking in rankings]
    if not any(bands):
        return None
    single = len(rankings) == 1

    def point(band: CalibrationBand) -> ChartPoint:
        interval = (band.observed_low or 0, band.observed_high or 0) if single else None
        return ChartPoint(band.predicted, band.observed or 0, interval)

    curves = [
        (evidence.answer(r.label), [*map(point, own)])
        for r, own in zip(rankings, bands, strict=True)
    ]
    top = max(max(p.x, p.y, *(p.interval or ())) for _, points in curves for p in points)
    x, y = share_axis("Chance that the rules give", top), share_axis("Share that had it", top)
    end = x.ticks[-1][0]
    chart = Chart(x, y, curves, ("exactly right", ChartPoint(0, 0), ChartPoint(end, end)))
    card = evidence.model
    totalled = card.sought is not None
    lines = [
        [
            Cell(_totals(cast(Scorecard, card), band) if totalled else evidence.answer(band.label)),
            Cell(count(band.cases)),
            Cell(percent(band.predicted)),
            rate_cell(band.observed, band.observed_low, band.observed_high),
        ]
        for own in bands
        for band in (own if single else own[-1:])
    ]
    headings = ["Points" if totalled else "Answer", "Cases", "Chance given", "Share that had it"]
    skip = int(single and not totalled)
    grid = FigureTable(headings[skip:], [line[skip:] for line in lines])
    lead = text(
        "The rules give each case a chance of ",
        evidence.outcome(rankings[0].label) if single else "each answer",
        ". Cases with a similar chance are grouped here. The chances can be trusted as far as ",
        "they match what happened.",
    )
    note = "" if single else "The table has the likeliest group for each answer."
    return Exhibit("Can the chances be trusted? (calibration)", lead, chart, grid, note=note)


def _totals(card: Scorecard, band: CalibrationBand) -> str:
    """The totals of points that give these chances."""
    sign, totals = (1 if band.label == card.classes[1] else -1), []
    for chance in (band.low, band.high):
        if not 1e-12 < chance < 1 - 1e-12:
            return "highest" if (chance > 0.5) == (sign > 0) else "lowest"
        totals.append((sign * math.log(chance / (1 - chance)) - card.intercept[0]) / card.unit)
    ends = (f"{round(total, 1) + 0:g}".replace("-", "−") for total in sorted(totals))
    return " to ".join(dict.fromkeys(ends))
