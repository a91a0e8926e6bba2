"""Which columns the model leans on, and how it treats the groups of one column."""

from typing import cast

from srgtool.evaluation.model_evaluation import Evaluation
from srgtool.evaluation.scores.subgroups import (
    FEWEST_TO_JUDGE,
    FEWEST_TO_SHOW,
    GroupErrors,
    GroupRates,
    GroupScore,
)
from srgtool.report.counts.evidence import Evidence
from srgtool.report.document import (
    Bar,
    Cell,
    Exhibit,
    FigureTable,
    Section,
    Text,
    Wording,
    name,
    strong,
    text,
    value,
)
from srgtool.report.figures import amount, count, percent, rate_cell, too_few
from srgtool.report.sections.card_section import points_from
from srgtool.rules.formats.cards.totals_table import cut_off
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.derived.expressions import columns_behind

_MOST_COLUMNS = 15
_RATES = {
    "false_negative_rate": "miss",
    "false_positive_rate": "wrongly flag",
}


def importance(evidence: Evidence) -> Section:
    shares = list(evidence.scores.importance.items())
    if not any(share for _, share in shares):
        return Section("", [])
    lines = [
        [Cell(name(column)), Cell(percent(share), bar=Bar(share / shares[0][1]))]
        for column, share in shares[:_MOST_COLUMNS]
    ]
    if rest := shares[_MOST_COLUMNS:]:
        lines.append([Cell(f"{len(rest):,} more"), Cell(percent(sum(share for _, share in rest)))])
    lead = (
        "Each column's share of the work that the rules do (feature importance). A column that "
        "is not listed may still matter: the rules may get the same information from another."
    )
    return Section(
        "Which columns matter", [Exhibit(grid=FigureTable(["Column", "Share"], lines))], lead
    )


def groups(evidence: Evidence) -> Section:
    scores, by = evidence.top_scores or evidence.scores, evidence.scores.tally.by
    if by is None:
        return Section("", [])
    label = scores.positive_class
    headings: list[Wording] = [name(by), "Cases"]
    lead = text("The rules use this column. " if by in _columns_tested(evidence) else "")
    lead = lead or text(
        "The rules do not test this column, but can still treat its groups differently. "
    )
    if scores.quantity is not None:
        headings += ["Real average", "Too high (+) or low (−)", "Off by"]
    elif label is None:
        headings += ["Right"]
    elif not _can_judge_flags(evidence):
        headings += [evidence.outcome(label)]
        lead = text("The rules flag too few cases to compare their errors between groups.")
    else:
        if evidence.top_scores and (least := cut_off(cast(Scorecard, scores.model))):
            share = percent(scores.classes[label].covered / scores.cases)
            lead = text(
                lead, "They predict very few cases outright, so here ", strong("flagged"),
                f" means the top of the ranking: the {share} of all cases with ",
                f"{points_from(least)}. ",
            )  # fmt: skip
        outcome = evidence.outcome(label)
        headings += [outcome, "Flagged", "Wrongly flagged", "Missed"]
        lead = text(
            lead, strong("Wrongly flagged"), " is the share of the cases without ", outcome,
            " that are flagged (the false-positive rate). ", strong("Missed"),
            " is the share of those with it that are not (the false-negative rate).",
        )  # fmt: skip
    lines = [
        [
            Cell(value(group.group)),
            Cell(count(group.cases), f"{percent(group.share)} of all"),
            *_figures(evidence, group),
        ]
        for group in scores.groups
    ]
    note = ""
    if any(group.pooled for group in scores.groups):
        note = f"Groups of fewer than {FEWEST_TO_JUDGE} rows are pooled and not named."
    gaps = [g for key in _RATES if (g := _widest_gap(scores, key))] * _can_judge_flags(evidence)
    exhibit = Exhibit(grid=FigureTable(headings, lines, stacks=True), points=gaps, note=note)
    return Section(text("Results by ", name(by)), [exhibit], lead)


def _columns_tested(evidence: Evidence) -> set[str]:
    """With those that a tested attribute is derived from."""
    names = evidence.model.attributes
    return {*names, *(column for each in names for column in columns_behind(each, evidence.scheme))}


def _can_judge_flags(evidence: Evidence) -> bool:
    if (label := evidence.scores.positive_class) is None:
        return False
    flagged = evidence.given(label).total("rows")
    return evidence.top_scores is not None or flagged >= FEWEST_TO_SHOW


def _is_thin(group: GroupRates, key: str) -> bool:
    """Whether an error rate is of only a few rows."""
    having = round((group.base_rate or 0) * group.rows)
    return key in _RATES and too_few(
        having if key == "false_negative_rate" else group.rows - having
    )


def _figures(evidence: Evidence, group: GroupScore) -> list[Cell]:
    if isinstance(group, GroupErrors):
        assert evidence.scores.quantity is not None
        spread = evidence.scores.quantity.baseline_rmse
        ends = (amount(end, spread, signed=True) for end in (group.bias_low, group.bias_high))
        bias = Cell(
            amount(group.bias, spread, True), "" if group.bias_low is None else " to ".join(ends)
        )
        return [Cell(amount(group.mean, spread)), bias, Cell(amount(group.mae, spread))]
    assert isinstance(group, GroupRates)
    keys = ["base_rate", "flagged_rate", "false_positive_rate", "false_negative_rate"]
    if not _can_judge_flags(evidence):
        keys = keys[:1]
    return [
        Cell("too few") if _is_thin(group, key) else rate_cell(*_rate(group, key))
        for key in (keys if evidence.scores.positive_class else ["accuracy"])
    ]


def _rate(group: GroupScore, key: str) -> tuple[float, float, float]:
    return getattr(group, key), getattr(group, f"{key}_low"), getattr(group, f"{key}_high")


def _widest_gap(scores: Evaluation, key: str) -> Text | None:
    """The two groups whose ranges lie furthest apart, if any two do not overlap."""
    named = [g for g in scores.groups if isinstance(g, GroupRates) and not g.pooled]
    rates = {
        g.group: _rate(g, key)
        for g in named
        if getattr(g, key) is not None and not _is_thin(g, key)
    }
    if len(rates) < 2:
        return None
    worst, best = max(rates, key=lambda g: rates[g][1]), min(rates, key=lambda g: rates[g][2])
    if rates[worst][1] <= rates[best][2]:
        return None
    by = scores.tally.by
    high, low = (text(value(f"{by} = {g}"), f" ({percent(rates[g][0])})") for g in (worst, best))
    return text(
        f"The rules {_RATES[key]} a larger share where ",
        high,
        " than where ",
        low,
        ", by more than luck would explain.",
    )
