"""The report of `srg eval`, for a person."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from rich.console import RenderableType

from srgtool.cli.output.report_layout import (
    SLACK,
    figure,
    interval,
    omitted,
    paragraph,
    percent,
    rule_section,
    section,
    shortened,
    times,
)
from srgtool.cli.output.score_sections import (
    SHARED,
    group_section,
    positive_title,
    rows_scored,
    shared_sections,
    verdict,
)
from srgtool.errors import counted
from srgtool.evaluation.measures import MEASURES, quantity_text
from srgtool.evaluation.model_evaluation import Evaluation
from srgtool.evaluation.prediction.rule_rows import ADDED
from srgtool.evaluation.scores.ratios import Amount, share
from srgtool.evaluation.scores.rule_scores import RuleScore, overlaps
from srgtool.table.tables import Table

if TYPE_CHECKING:
    from srgtool.evaluation.comparison.model_table import Comparison

_RULES_SHOWN = 7
_POINTS_SHOWN = 20
_PAIRS_SHOWN = 3
_VOTES_IN_WORDS = ("none", "one", "two", "more")
_IDS_SHOWN = 6
_CASES_SHOWN = 20
_COMPARED = {"r2": ("r2", "mae"), "auc": ("auc", "accuracy")}


def evaluation_report(report: Evaluation, only: str | None, full: bool) -> list[RenderableType]:
    """The sections that have something to say, or `only` one in full."""
    own = (_list_sections if report.tally.in_order else _card_sections)(report, only, full)
    if only is not None or report.leader is not None:
        return own if only in (None, "rules") else [_SECTIONS[only](report, True)]
    first = ["summary", *shared_sections(report, full)]
    last = ["importance"] * (full and bool(report.model.rules)) + ["groups"] * bool(report.tally.by)
    shown = [_SECTIONS[name](report, full) for name in (*first, *last)]
    return [*shown[: len(first)], *own, *shown[len(first) :]]


def _card_sections(report: Evaluation, only: str | None, full: bool) -> list[RenderableType]:
    wanted = only == "rules" or (only is None and report.model.rules)
    return [_points(report, full or only is not None)] if wanted else []


def _list_sections(report: Evaluation, only: str | None, full: bool) -> list[RenderableType]:
    if only is not None:
        order = [_order] * (report.leader is None)
        return [part(report, True) for part in (*order, _rules)] if only == "rules" else []
    if report.leader is not None:
        pairs = [_overlap(report, full)] if report.overlap else []
        return [_one_rule(report.rules[0]), _rules(report, full), *pairs]
    rules = report.model.rules
    # A list that the default algorithm learnt relies on its order, so its overlaps are no news.
    shared = _algorithm(report) != "auto" and any(level.votes > 1 for level in report.votes)
    wanted = {
        _order: bool(rules) or report.default.label is not None,
        _rules: bool(rules),
        _overlap: (shared or (full and len(rules) > 1)) and "pairs" in report.tally.tables,
        _votes: shared or full,
    }
    return [part(report, full) for part, shown in wanted.items() if shown]


def _algorithm(report: Evaluation) -> str:
    """Empty for typed rules."""
    return str(report.model.provenance.get("algorithm", ""))


def _summary(report: Evaluation, full: bool) -> RenderableType:
    clauses = report.clauses
    size = f"{counted(len(report.model.rules), 'rule')}, {counted(clauses, 'clause')}"
    if (
        report.tally.in_order
        and _algorithm(report) != "auto"
        and (own := report.complexity).summed_cases
    ):
        size += (
            f"; complexity {_fraction(clauses, own.summed_cases)} summed, "
            f"{_fraction(clauses, own.distinct_cases)} distinct"
        )
    return paragraph(*verdict(report), size, *report.missed_floors)


def _fraction(clauses: int, cases: Amount) -> str:
    """Complexity as the paper writes it, which shows the clauses too."""
    return f"{clauses}/{figure(cases).replace(',', '')}"


def _shown(report: Evaluation, full: bool) -> list[RuleScore]:
    """All the rules, or those that decide the most cases, in the set's order."""
    if full or len(report.rules) <= _RULES_SHOWN + SLACK:
        return list(report.rules)
    largest = sorted(report.rules, key=lambda score: -score.decided)[:_RULES_SHOWN]
    return [score for score in report.rules if score in largest]


def _order(report: Evaluation, full: bool) -> RenderableType:
    scores, default = _shown(report, full), report.default
    entries = [(s.id, s.decided, s.decided_correct, s.label, s.condition) for s in scores]
    if default.label is not None:
        entries.append(("ELSE", default.decided, default.decided_correct, default.label, ""))
    rows = [
        [name, figure(decided), percent(share(correct, decided)), report.title_of(label), condition]
        for name, decided, correct, label, condition in entries
    ]
    hidden = len(report.rules) - len(scores)
    title = "Rules that decide the most cases" if hidden else "Rules in order"
    headings = ["Rule", "Decides", "Correct", "Class", "Condition"]
    return rule_section(title, headings, rows, omitted(hidden, "rule"), full)


def _rules(report: Evaluation, full: bool) -> RenderableType:
    published, rows = _algorithm(report).startswith("srg"), []
    for score in _shown(report, full):
        rates = percent(score.precision), interval(score.precision_low, score.precision_high)
        row = [score.id, report.title_of(score.label), figure(score.covered)]
        if published:
            size = percent(score.coverage), _fraction(score.clauses, score.covered)
            rows.append([*row, *rates, percent(score.recall), *size])
        else:
            rows.append(
                [*row, percent(score.share), *rates, percent(score.recall), times(score.lift)]
            )
    headings = ["Precision", "95% CI", "Recall"]
    headings = [*headings, "Coverage", "Complexity"] if published else ["Share", *headings, "Lift"]
    title = "Each rule on its own, over all rows"
    return section(
        title, ["Rule", "Class", "Cases", *headings], rows, (0, 1), _remarks(report, full), full
    )


def _points(report: Evaluation, full: bool) -> RenderableType:
    scores = (
        report.rules
        if full or len(report.rules) <= _POINTS_SHOWN + SLACK
        else report.rules[:_POINTS_SHOWN]
    )
    rows = [[score.id, f"{score.points:+,.6g}", figure(score.covered)] for score in scores]
    labels = {getattr(score, "label", "") for score in report.rules}
    with_class = len(labels) > 1
    for row, score in zip(rows, scores, strict=True):
        if report.tally.is_quantity:
            row.append(quantity_text(score.mean))
        else:
            row += [
                percent(score.rate),
                interval(score.rate_low, score.rate_high),
                times(score.lift),
            ]
        row += [score.label, score.condition] if with_class else [score.condition]
    if report.tally.is_quantity:
        title, headings = (
            f"Rules, with the mean {shortened(report.target, 30)} of their cases",
            ["Mean"],
        )
    else:
        about = "the class they move most" if len(labels) != 1 else report.title_of(*labels)
        title, headings = (
            f"Rules, with the rate of {shortened(about, 30)} in their cases",
            ["Rate", "95% CI", "Lift"],
        )
    headings = ["Rule", "Points", "Cases", *headings, *["Class"] * with_class, "Condition"]
    footer = omitted(len(report.rules) - len(scores), "rule")
    if weak := [score for score in report.rules if score.little_support]:
        footer.append(f"Little support: {_ids(weak, full)}.")
    return rule_section(title, headings, rows, footer, True, with_class)


def _importance(report: Evaluation, full: bool) -> RenderableType:
    rows = [[name, percent(part)] for name, part in report.importance.items()]
    return section("Feature importance", ["Attribute", "Share"], rows, full=full)


def _remarks(report: Evaluation, full: bool) -> list[str]:
    remarks = []
    dominant = [score for score in report.rules if score.dominant]
    if len(dominant) == 1:
        remarks.append(
            f"Dominant: {dominant[0].id} alone finds {percent(dominant[0].recall)} of "
            f"{shortened(report.title_of(dominant[0].label), 30)}."
        )
    elif dominant:
        remarks.append(f"Dominant in their classes: {_ids(dominant, full)}.")
    if weak := [score for score in report.rules if score.little_support]:
        remarks.append(f"Little support: {_ids(weak, full)}.")
    return remarks


def _ids(scores: Sequence[RuleScore], full: bool) -> str:
    shown = scores if full else scores[:_IDS_SHOWN]
    rest = f" and {len(scores) - len(shown):,} more" if len(shown) < len(scores) else ""
    return ", ".join(score.id for score in shown) + rest


def _one_rule(score: RuleScore) -> RenderableType:
    return paragraph(
        f"{score.id}: IF {score.condition} THEN {score.label}",
        f"It matches {figure(score.covered)}, {figure(score.correct)} of them correctly, and is "
        f"the first to match {figure(score.decided)}.",
    )


def _overlap(report: Evaluation, full: bool) -> RenderableType:
    rules, leader = report.rule_set, report.leader
    count = math.comb(len(rules.rules), 2) if leader is None else len(rules.rules) - 1
    most = _PAIRS_SHOWN if leader is None else _RULES_SHOWN
    pairs = overlaps(rules, report.tally, leader, None if full or count <= most + SLACK else most)
    title = "Overlap" if len(pairs) == count else "Pairs that overlap most"
    rows = [
        [
            pair.first,
            pair.second,
            figure(pair.shared),
            figure(pair.union),
            percent(pair.share, 2),
            figure(pair.added),
            percent(pair.added_share, 2),
        ]
        for pair in pairs
    ]
    headings = ["First", "Second", "Shared", "Union", "Overlap", "Second adds", "Of those missed"]
    footer = omitted(count - len(pairs), "pair")
    return section(title, headings, rows, (0, 1), footer, full)


def _votes(report: Evaluation, full: bool) -> RenderableType:
    if not full:
        cases = [0.0] * len(_VOTES_IN_WORDS)
        for level in report.votes:
            cases[min(level.votes, len(cases) - 1)] += level.cases
        parts = (
            f"{word} for {figure(n)}" for word, n in zip(_VOTES_IN_WORDS, cases, strict=True) if n
        )
        conflicts = sum(level.conflicts for level in report.votes)
        return paragraph(
            f"Votes on a case: {'; '.join(parts)}.",
            f"The votes name different classes for {figure(conflicts)}." if conflicts else "",
        )
    rows = []
    for level in report.votes:
        silent = not level.votes and report.default.label is None
        correct = percent(None if silent else share(level.correct, level.cases))
        rows.append([str(level.votes), figure(level.cases), correct, figure(level.conflicts)])
    return section("Votes", ["Rules that match", "Cases", "Correct", "In conflict"], rows)


_SECTIONS: dict[str, Callable[[Evaluation, bool], RenderableType]] = {
    "summary": _summary,
    **SHARED,
    "importance": _importance,
    "groups": group_section,
    "overlap": _overlap,
    "votes": _votes,
}


def cases_report(listing: Table, report: Evaluation, full: bool) -> list[RenderableType]:
    """The first listed rows, with their class and the attributes that the chosen rule tests."""
    wanted = [report.target]
    if report.leader is not None:
        wanted += report.model.rules[report.leader].attributes
    own = {column.name: column for column in listing.columns[len(ADDED) :]}
    columns = [*listing.columns[: len(ADDED)], *(own[name] for name in wanted if name in own)]
    shown = listing.rows if full else min(listing.rows, _CASES_SHOWN)
    rows = [[column.cells[column.codes[row]] for column in columns] for row in range(shown)]
    headings = [column.name for column in columns]
    footer = omitted(listing.rows - shown, "row")
    return [section("", headings, rows, range(1, len(columns)), footer, full)]


def comparison_report(found: "Comparison") -> list[RenderableType]:
    reports, measure, first = found.evaluations, found.measure, found.evaluations[0]
    columns = {"Model": list(found.names)}
    for key in found.options[0]:
        columns[key] = ["–" if own[key] is None else str(own[key]) for own in found.options]
    names = range(len(columns))
    columns["Rules"] = [figure(len(report.model.rules)) for report in reports]
    columns["Clauses"] = [figure(report.clauses) for report in reports]
    footer, about = [], {report.positive_class for report in reports}
    if None not in about:
        columns["Precision"] = [percent(report.precision) for report in reports]
        columns["Recall"] = [percent(report.recall) for report in reports]
        label = positive_title(first) if len(about) == 1 else "each model's own class"
        footer.append(f"Precision and recall are for {label}.")
    chief = MEASURES.get(measure, MEASURES["accuracy"])
    for key in reversed(_COMPARED.get(measure, (measure,))):
        own = MEASURES.get(key, chief)
        columns[own.heading] = [own.text(getattr(report, key)) for report in reports]
    if measure == "flagging_accuracy":
        footer.append(f"Accuracy is that of flagging {positive_title(first)} or not.")

    def signed(gap: float | None) -> str:
        if gap is None:
            return ""
        return f"{gap * 100:+.1f}" if chief.needs == "classes" else f"{gap:+.3f}"

    gaps = found.differences
    columns["Difference"] = [signed(gap.value) for gap in gaps]
    columns["95% CI"] = [
        "" if g.low is None else f"{signed(g.low)} to {signed(g.high)}" for g in gaps
    ]
    columns[""] = [gap.verdict for gap in gaps]
    footer.append(
        f"The difference is in {'points of ' * (chief.needs == 'classes')}{chief.title}, from the "
        "first model. Where its interval holds 0 it could be chance."
    )
    each = list(zip(found.names, reports, strict=True))
    if missed := [name for name, report in each if report.missed_floors]:
        footer.append(f"A floor that held in training fails here for {', '.join(missed)}.")
    footer += [f"{n} is worse than guessing." for n, r in each if r.against_guessing == "worse"]
    rows, title = list(zip(*columns.values(), strict=True)), f"Models on {rows_scored(first)}"
    return [section(title, list(columns), rows, (*names, len(columns) - 1), footer, full=True)]
