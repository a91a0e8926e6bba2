"""One rule drawn on the attributes that it uses. Twin of rule_panel.js.

Each attribute is an axis of at most a few blocks: what the rule asks for, what it excludes and
the rest. The matched cases flow through them, and widen at the end to show the errors.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from srgtool.errors import counted
from srgtool.plot.axis_bins import Integers
from srgtool.plot.clause_words import axis_tested, condition_words
from srgtool.plot.layout import metrics
from srgtool.plot.layout.axis_marks import badge_marks, plated
from srgtool.plot.layout.labels import (
    class_words,
    lift_text,
    percent,
    shortened,
    text_width,
    wrapped,
)
from srgtool.plot.layout.marks import Band, Box, Line, Mark, Text
from srgtool.plot.layout.metrics import BAR, ROW
from srgtool.plot.layout.panels.rule_roles import Role, may_hold, roles_of
from srgtool.plot.layout.positions import badge_width
from srgtool.rules.conditions import All, In, Missing, clauses_of
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Counts, Rule, RuleSet
from srgtool.scheme.cases import Cases, Mask

_PAD = 12
_LEAST_WIDTH = 400
_OUTCOME_HEIGHT = 56
_PALE = 0.3
# What a case is to a rule.
CORRECT, ERROR, MISSED, SPARED = range(4)


@dataclass(frozen=True)
class Stage:
    """One attribute of a rule."""

    attribute: str
    named: str
    struck: str
    counts: list[list[int]]  # by Role and outcome
    left: int  # the cases that this attribute and those before it have not ruled out
    left_correct: int


@dataclass(frozen=True)
class Flow:
    words: str  # the condition
    label: str  # the class, in words
    stages: tuple[Stage, ...]
    passes: tuple[list[list[list[int]]], ...]  # between two stages: by Role, Role and outcome
    outcomes: list[int]


def _with_class(cases: Cases) -> Mask:
    return matches(Missing(cases.scheme.target or "", negated=True), cases)


def _in_class(cases: Cases, label: str | None) -> Mask:
    return matches(In(cases.scheme.target or "", () if label is None else (label,)), cases)


def decisions(rule_set: RuleSet, cases: Cases) -> list[Counts]:
    """What each rule decides after those before it, and last what is left to the default."""
    undecided, counts = _with_class(cases), []
    steps = [(rule.when, rule.label) for rule in rule_set.rules]
    for when, label in [*steps, (All(()), rule_set.default)]:
        decided = undecided & matches(when, cases)
        counts.append(Counts(int(decided.sum()), int((decided & _in_class(cases, label)).sum())))
        undecided = undecided & ~decided
    return counts


def flow_of(rule: Rule, cases: Cases) -> Flow:
    """Counts the rule on its own, over the cases that have a class, as `srg eval` does."""
    known, in_class = _with_class(cases), _in_class(cases, rule.label)
    outcomes = 2 * ~matches(rule.when, cases) + ~in_class

    def tally(*keys: Integers) -> list:
        shape = (*[len(Role)] * len(keys), 4)
        cells = np.ravel_multi_index((*keys, outcomes), shape)[known]
        counts: list = np.bincount(cells, minlength=np.prod(shape)).reshape(shape).tolist()
        return counts

    names = list(dict.fromkeys(map(axis_tested, clauses_of(rule.when))))
    roles = [roles_of(rule.when, name, cases) for name in names]
    stages = []
    for number, role in enumerate(roles):
        left = may_hold(rule.when, names[: number + 1], cases) & known
        sizes = int(left.sum()), int((left & in_class).sum())
        stages.append(Stage(role.axis, role.named, role.struck, tally(role.codes), *sizes))
    passes = tuple(tally(a.codes, b.codes) for a, b in pairwise(roles))
    label = class_words(cases.scheme.target, rule.label)
    return Flow(condition_words(rule.when, cases), label, tuple(stages), passes, tally())


@dataclass(frozen=True)
class Panel:
    width: float
    height: float
    marks: tuple[Mark, ...]


@dataclass(frozen=True)
class _Step:
    """A block of a panel. `rise` is how far its bottom lies above the axis's."""

    role: int
    lines: list[str]
    counts: list[int]
    rise: float
    height: float


def _steps(stage: Stage, case_height: float) -> tuple[list[_Step], float]:
    words = (stage.named, "any other", f"except {stage.struck}", stage.struck, "the rest")
    steps, rise = [], 0.0
    for role, counts in enumerate(stage.counts):
        # A negation is drawn even if no case has its values.
        unseen = not any(stage.counts[Role.EXCEPTED]) and role == Role.STRUCK and stage.struck
        if any(counts) or unseen:
            lines = wrapped(words[role], metrics.PANEL_LABEL_WIDTH, 4)
            height = max(sum(counts) * case_height, 10 if role == Role.STRUCK else 2)
            slot = max(height, len(lines) * ROW)
            steps.append(_Step(role, lines, counts, rise + (slot - height) / 2, height))
            rise += slot + 5
    return steps, rise


def _step_marks(step: _Step, x: float, floor: float, colour: str) -> Iterator[Mark]:
    y = floor - step.rise
    for outcome, paint, opacity in (
        (CORRECT, colour, 1), (ERROR, "error", 1), (MISSED, colour, _PALE), (SPARED, "rest", 0.55),
    ):  # fmt: skip
        if step.counts[outcome]:
            tall = step.height * step.counts[outcome] / sum(step.counts)
            y -= tall
            yield Box(x, y, BAR, tall, paint, opacity)
    bottom = floor - step.rise
    top = bottom - step.height
    if step.role != Role.OTHER:
        yield Box(x, top, BAR, step.height, "ink", outline=1)
    if step.role in (Role.STRUCK, Role.EXCEPTED):
        yield Line(x, bottom, x + BAR, top, "ink", thickness=1.3)
    if step.role == Role.STRUCK:
        yield Line(x, top, x + BAR, bottom, "ink", thickness=1.3)
    for number, line in enumerate(step.lines):
        middle = (top + bottom) / 2 + (number - (len(step.lines) - 1) / 2) * ROW
        if step.role == Role.OTHER:
            yield Text(x + BAR + 6, middle + 4, line, "muted")
        else:
            yield from plated(x + BAR + 4, middle, line)
        if step.role == Role.STRUCK:
            yield Line(
                x + BAR + 4, middle + 0.5, x + BAR + 8 + text_width(line), middle + 0.5, "error"
            )


def _left_words(stage: Stage, label: str) -> list[str]:
    return [f"{stage.left:,} left", f"{percent(stage.left_correct, stage.left)} {label}"]


def _score_lines(flow: Flow, decided: Counts, published: bool) -> list[str]:
    correct, errors, missed, _ = flow.outcomes
    covered, in_class, cases = correct + errors, correct + missed, sum(flow.outcomes)
    size = counted(covered, "case")
    shares = f"precision {percent(correct, covered)}, recall {percent(correct, in_class)}"
    if published:
        lines = [f"{size}, {shares}, coverage {percent(covered, in_class)}"]
    else:
        lift = lift_text(correct, covered, in_class, cases)
        lines = [f"{size} ({percent(covered, cases)}), {shares}, lift {lift}"]
    if decided.covered < covered:
        wrong = counted(decided.covered - decided.correct, "error")
        lines.append(f"After the rules before it: {counted(decided.covered, 'case')}, {wrong}")
    return lines


@dataclass(frozen=True)
class _Frame:
    """Where a panel's axes stand. The last x is that of the matched cases."""

    stacks: list[list[_Step]]
    xs: list[float]
    floor: float
    case_height: float
    ends: list[float]  # where the correct cases and the errors start, on the last axis
    paints: tuple[str, str]


def _bands(flow: Flow, frame: _Frame) -> Iterator[Mark]:
    def floors(steps: list[_Step]) -> dict[int, list[float]]:
        """For each role, where its correct cases and its errors start."""
        bottoms = [(step, frame.floor - step.rise) for step in steps]
        return {s.role: [y, y - s.counts[CORRECT] * frame.case_height] for s, y in bottoms}

    def take(starts: list[float], outcome: int, tall: float) -> float:
        starts[outcome] -= tall
        return starts[outcome] + tall / 2

    covered = flow.outcomes[CORRECT] + flow.outcomes[ERROR]
    for number, steps in enumerate(frame.stacks):
        is_last = number == len(frame.stacks) - 1
        starts = floors(steps)
        stops = {0: frame.ends.copy()} if is_last else floors(frame.stacks[number + 1])
        for step, role, outcome in product(steps, stops, (CORRECT, ERROR)):
            cases = (step.counts if is_last else flow.passes[number][step.role][role])[outcome]
            if cases:
                tall = cases * frame.case_height
                wide = _OUTCOME_HEIGHT * cases / covered if is_last else tall
                y0, y1 = take(starts[step.role], outcome, tall), take(stops[role], outcome, wide)
                run = (frame.xs[number] + BAR, y0, frame.xs[number + 1], y1)
                yield Band(*run, max(tall, 1.2), max(wide, 1.2), frame.paints[outcome], 0.55)


def panel_of(rule: Rule, flow: Flow, decided: Counts, colour: str, published: bool) -> Panel:
    """`published` gives the paper's coverage in place of the share of cases and the lift."""
    correct, errors, _, _ = flow.outcomes
    case_height = metrics.PANEL_HEIGHT / max(sum(flow.outcomes), 1)
    label, badge = shortened(flow.label, metrics.PANEL_LABEL_WIDTH), shortened(rule.id, 60)
    stacks = [_steps(stage, case_height) for stage in flow.stages]
    titles = [wrapped(s.attribute, metrics.PANEL_LABEL_WIDTH, 2, bold=True) for s in flow.stages]
    results = [f"{correct:,} {label}", counted(errors, "error")]
    widths = [
        max(
            *(BAR + text_width(line) + metrics.FREE_RUN for step in steps for line in step.lines),
            *(text_width(line, bold=True) + 14 for line in title),
            *(text_width(line) + 14 for line in _left_words(stage, label)),
        )
        for stage, (steps, _), title in zip(flow.stages, stacks, titles, strict=True)
    ]
    scores = _score_lines(flow, decided, published)
    indent = badge_width(badge) + 6
    last = BAR + 8 + max(text_width(results[0]), text_width(results[1], bold=True), 40)
    inner = max(sum(widths) + last, _LEAST_WIDTH, indent + max(map(text_width, scores)))
    spare = (inner - sum(widths) - last) // max(len(widths), 1)
    xs = [float(_PAD + sum(widths[:at]) + spare * at) for at in range(len(widths) + 1)]

    heading = wrapped(f"IF {flow.words} THEN {flow.label}", inner - indent, 6)
    marks = list(badge_marks(_PAD, _PAD + 6, (badge, False)))
    for number, line in enumerate(heading + scores):
        paint = "ink" if number < len(heading) else "muted"
        marks.append(Text(_PAD + indent, _PAD + 10 + number * ROW, line, paint))
    top = _PAD + (len(heading + scores) + max(map(len, titles), default=1)) * ROW + 12
    floor = top + max([_OUTCOME_HEIGHT + 2 * ROW, *(height for _, height in stacks)])

    # The matched cases fill the last axis, however few they are.
    talls = [_OUTCOME_HEIGHT * count / max(correct + errors, 1) for count in (correct, errors)]
    ends = [floor - 6, floor - _OUTCOME_HEIGHT - 2 * ROW + 6 + talls[ERROR]]
    frame = _Frame([steps for steps, _ in stacks], xs, floor, case_height, ends, (colour, "error"))
    marks += _bands(flow, frame)
    for stage, steps, title, x in zip(flow.stages, frame.stacks, titles, xs, strict=False):
        for number, line in enumerate(title):
            marks.append(Text(x, top - 4 - (len(title) - 1 - number) * ROW, line, bold=True))
        for step in steps:
            marks += _step_marks(step, x, floor, colour)
        for number, line in enumerate(_left_words(stage, label)):
            marks.append(Text(x, floor + 15 + number * ROW, line, "muted"))
    marks.append(Text(xs[-1], top - 4, "matched", bold=True))
    for outcome, count in enumerate((correct, errors)):
        tall, wrong = max(talls[outcome], 1.2), outcome == ERROR and count > 0
        paint = frame.paints[outcome] if count else "faint"
        marks.append(Box(xs[-1], ends[outcome] - tall, BAR, tall, paint))
        place = xs[-1] + BAR + 6, ends[outcome] - tall / 2 + 4
        marks.append(Text(*place, results[outcome], "error" if wrong else "ink", bold=wrong))
    return Panel(inner + 2 * _PAD, floor + 2 * ROW + _PAD, tuple(marks))
