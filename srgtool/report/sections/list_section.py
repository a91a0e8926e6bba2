"""A rule list in sentences, and a panel for each rule."""

from collections.abc import Iterator

from srgtool.report.counts.evidence import ClassShare, Evidence
from srgtool.report.document import (
    Bar,
    Cell,
    Exhibit,
    FigureTable,
    Section,
    Text,
    Wording,
    rule_id,
    strong,
    text,
)
from srgtool.report.figures import (
    FEW,
    NOTHING,
    count,
    percent,
    rate_cell,
    times,
    too_few,
)
from srgtool.report.sentences import sentence, steps_of
from srgtool.rules.conditions import is_two_case
from srgtool.rules.ruleset import RuleSet

LIFT_NOTE = "Lift compares a rate with the base rate: 2× is twice as common as among all cases."


def rate_cells(evidence: Evidence, share: ClassShare, label: str | None) -> list[Cell]:
    """How many cases a rule takes, the rate of `label` among them, and its lift."""
    if share.is_hidden:
        return [Cell(FEW), Cell(NOTHING), Cell(NOTHING)]
    size = Cell(count(share.cases), f"{percent(share.cases / evidence.scores.cases)} of all")
    if share.rate is None or label is None:
        return [size, Cell(NOTHING), Cell(NOTHING)]
    base = evidence.share(label).rate
    about = "" if evidence.scores.positive_class else evidence.answer(label)
    rate = Cell(percent(share.rate), about, Bar(share.rate, base))
    return [size, rate, Cell(times(share.rate / base if base else None))]


def rate_heading(evidence: Evidence, otherwise: str) -> Wording:
    label = evidence.scores.positive_class
    return otherwise if label is None else evidence.outcome(label)


def decided_share(evidence: Evidence, number: int, label: str | None) -> ClassShare:
    return evidence.share(label, evidence.scores.tally.tables["decided"].where(rule=number))


def list_rules(evidence: Evidence, rules: RuleSet) -> Section:
    positive, lines = evidence.scores.positive_class, []

    def answer(label: str | None) -> Text:
        if label is None:
            return text("do not flag the case." if evidence.only_flags else "give no answer.")
        return text("predict ", evidence.answer(label), ".")

    for number, rule in enumerate(rules.rules):
        label = positive or rule.label
        words = text(
            rule_id(rule.id), " If ", sentence(rule.when, evidence.scheme), ", ", answer(rule.label)
        )
        lines.append(
            [Cell(words), *rate_cells(evidence, decided_share(evidence, number, label), label)]
        )
    rest = positive or rules.default
    words = text(
        strong("Otherwise" if rules.rules else "For every case"), ", ", answer(rules.default)
    )
    lines.append([Cell(words), *rate_cells(evidence, decided_share(evidence, -1, rest), rest)])
    grid = FigureTable(
        ["Rule", "Cases", rate_heading(evidence, "Right"), "Lift"], lines, stacks=True
    )
    lead = "Read from the top. The first rule that fits a case decides it." * (len(rules.rules) > 1)
    return Section("The rules", [Exhibit(grid=grid, note=LIFT_NOTE)], lead)


def rule_panels(evidence: Evidence, rules: RuleSet) -> Section:
    panels = []
    for number, rule in enumerate(rules.rules):
        label = evidence.scores.positive_class or rule.label
        base, lines = evidence.share(label).rate, []
        for words, share in _steps(evidence, rules, number, label):
            if share is None or share.is_hidden:
                lines.append([Cell(words), Cell(FEW if share else NOTHING), Cell(NOTHING)])
                continue
            bar = None
            if share.rate is not None and share.low is not None and share.high is not None:
                bar = Bar(share.rate, base, (share.low, share.high))
            rate = rate_cell(share.rate, share.low, share.high, bar)
            lines.append([Cell(words), Cell(count(share.cases)), rate])
        grid = FigureTable(["Test", "Cases left", evidence.outcome(label)], lines)
        panels.append(
            Exhibit(text(rule_id(rule.id), " predicts ", evidence.answer(rule.label)), grid=grid)
        )
    lead = (
        "Each test narrows the cases further, so you can see what it adds. A dash stands where a "
        "figure could single out a few people."
    )
    return Section("Each rule, test by test", panels, lead, panels=True)


def _steps(
    evidence: Evidence, rules: RuleSet, number: int, label: str
) -> list[tuple[Wording, ClassShare | None]]:
    """A step has no figures where, beside the next one, they would single out a few rows."""
    steps = [*_tests(evidence, rules, number, label)]
    decided = decided_share(evidence, number, label)
    if not steps or steps[-1][1].rows != decided.rows:
        steps.append(("and no earlier rule fits", decided))
    shown: list[tuple[Wording, ClassShare | None]] = [steps[-1]]
    rows = decided.rows
    for words, share in reversed(steps[:-1]):
        close = too_few(share.rows - rows) or too_few(evidence.scores.rows - share.rows)
        shown.append((words, None if close and not share.is_hidden else share))
        rows = rows if close else share.rows
    return [("All cases", evidence.share(label)), *reversed(shown)]


def _tests(
    evidence: Evidence, rules: RuleSet, number: int, label: str
) -> Iterator[tuple[Wording, ClassShare]]:
    when = rules.rules[number].when
    if is_two_case(when):
        matched = evidence.scores.tally.tables["matched"].where(rule=number)
        yield sentence(when, evidence.scheme), evidence.share(label, matched)
        return
    for step, test in enumerate(steps_of(when, rules.scheme)):
        left = evidence.counts.tables["steps"].where(rule=number, step=step)
        words = text("and " * bool(step), sentence(test, evidence.scheme, nested=True))
        yield words, ClassShare.of(left.where(hit=1), left)
