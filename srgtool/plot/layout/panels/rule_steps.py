"""One rule in a narrow space: a bar for each clause, of the cases that are left after it."""

from srgtool.errors import counted
from srgtool.plot.layout.lettering import class_words, percent, shortened, wrapped
from srgtool.plot.layout.marks import Box, Line, Mark, Part, Picture, Text
from srgtool.plot.layout.metrics import ROW
from srgtool.plot.layout.panels.rule_words import condition_words
from srgtool.rules.conditions import In, Missing, conjunction
from srgtool.rules.matching import matches
from srgtool.rules.ruleset import Rule
from srgtool.scheme.cases import Cases

_BAR = 9
_GAP = 8


def rule_steps(rule: Rule, cases: Cases, colour: str, width: float) -> Picture:
    """Each bar is filled to the share of the rule's class. A line marks its share of all cases."""
    target = cases.scheme.target or ""
    left = matches(Missing(target, negated=True), cases)
    in_class = matches(In(target, (rule.label,)), cases)
    base = width * int(in_class.sum()) / max(int(left.sum()), 1)
    steps = [("All cases", left)]
    for at, part in enumerate(conjunction([rule.when]).parts):
        left = left & matches(part, cases)
        steps.append((f"{'AND' if at else 'IF'} {condition_words(part, cases, True)}", left))

    marks: list[Mark] = []
    y, label = 0, class_words(target, rule.label)
    for number, (words, mask) in enumerate(steps, 1):
        count, hits = int(mask.sum()), int((mask & in_class).sum())
        for line in wrapped(words, width, 8):
            y += ROW
            marks.append(Text(0, y - 3, line))
        is_last = number == len(steps)
        outcome = f"{counted(count, 'case')}, {percent(hits, count)} {label}"
        marks += [
            Box(0, y + 1, width, _BAR, "faint"),
            Box(0, y + 1, width * hits / max(count, 1), _BAR, colour),
            Line(base, y - 1, base, y + _BAR + 3, "ink"),
            Text(
                0,
                y + _BAR + ROW,
                shortened(outcome, width, bold=is_last),
                "ink" if is_last else "muted",
                bold=is_last,
            ),
        ]
        y += _BAR + ROW + _GAP
    return Picture(width, y, (Part("rule", 0, 0, tuple(marks)),))
