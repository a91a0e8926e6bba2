"""Writes a model as text, in words or in the paper's notation."""

import unicodedata
from collections.abc import Mapping

from srgtool.errors import UsageError, counted, quoted
from srgtool.rules.conditions import CaseClause
from srgtool.rules.formats.condition_text import paper_names, rule_text
from srgtool.rules.formats.declarations import declarations
from srgtool.rules.formats.words import word
from srgtool.rules.kinds import AnyModel, bounded_attributes, clauses_in
from srgtool.rules.ruleset import Counts, Rule, RuleSet, with_ids
from srgtool.rules.scorecard import Scorecard

# Counts line up after the longest rule, unless it is longer than this.
_WIDEST_ALIGNED = 100


def counts_text(counts: Counts) -> str:
    """`120 cases, 97.5% correct`. It says 100% or 0% only where that is exact."""
    cases = counted(counts.covered, "case")
    if not counts.covered:
        return cases
    if counts.correct in (0, counts.covered):
        return f"{cases}, {'all' if counts.correct else 'none'} correct"
    return f"{cases}, {min(max(counts.correct / counts.covered, 0.001), 0.999):.1%} correct"


def rules_to_text(rule_set: AnyModel, notation: str = "words", *, bare: bool = False) -> str:
    """The text form. `bare` leaves out the comments and the lines that describe attributes."""
    if notation not in ("words", "paper"):
        raise UsageError(f"The notation is {quoted(notation)}.", "Give words or paper.")
    names = paper_names(rule_set) if notation == "paper" else None
    if isinstance(rule_set, Scorecard):
        from srgtool.rules.formats.cards.card_text import card_comments, card_lines

        lines, comments = card_lines(rule_set, names), card_comments(rule_set)
    else:
        lines, comments = _list_lines(rule_set, names), [_summary(rule_set)]
    comments += _gap_comments(rule_set) + _order_comments(rule_set)
    head = [] if rule_set.target is None else [f"TARGET {word(rule_set.target)}"]
    if bare:
        return "".join(f"{line}\n" for line in (*head, *(text for text, _ in lines)))
    described = declarations(rule_set, names or {})
    tail = ["", "# How the table's cells are read", *described] if described else []
    return "".join(f"{line}\n" for line in (*head, *_with_remarks(lines), *comments, *tail))


def _list_lines(rule_set: RuleSet, names: Mapping[str, str] | None) -> list[tuple[str, str]]:
    lines = []
    for rule in with_ids(rule_set.rules):
        lines.append((f"{word(rule.id)}: {rule_text(rule, rule_set, names)}", rule_remark(rule)))
    if rule_set.default is not None:
        rest = rule_set.default_counts
        lines.append((f"ELSE {word(rule_set.default)}", counts_text(rest) if rest else ""))
    return lines


def rule_remark(rule: Rule) -> str:
    """The cases that a rule decides, so that the counts of a list add up to its rows."""
    if rule.counts and rule.decided and rule.decided.covered != rule.counts.covered:
        return f"{counts_text(rule.decided)} (matches {rule.counts.covered:,})"
    return counts_text(rule.counts) if rule.counts else ""


def width(text: str) -> int:
    """The columns that `text` takes in a terminal."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def _with_remarks(lines: list[tuple[str, str]]) -> list[str]:
    widths = [width(text) if remark else 0 for text, remark in lines]
    column = max((n for n in widths if n <= _WIDEST_ALIGNED), default=0)
    return [
        f"{text}{' ' * (column - n)}  # {remark}" if remark else text
        for (text, remark), n in zip(lines, widths, strict=True)
    ]


def _summary(rule_set: RuleSet) -> str:
    rules = rule_set.rules
    text = f"# {counted(len(rules), 'rule')}, {counted(rule_set.clauses, 'clause')}."
    ordered = len({rule.label for rule in rules}) > 1
    overlap = any(r.counts and r.decided and r.counts.covered != r.decided.covered for r in rules)
    if overlap or (ordered and any(rule.decided for rule in rules)):
        text += " The first rule that matches a case decides it; the counts follow that order."
    elif ordered:
        text += " The first rule that matches a case decides it."
    if rule_set.default is None:
        text += " A case that no rule matches is unclassified"
        decided = [rule.decided.covered for rule in rules if rule.decided]
        if rule_set.training and len(decided) == len(rules):
            text += f": {rule_set.training.rows - sum(decided):,} of {rule_set.training.rows:,}"
        text += "."
    return text


def _gap_comments(model: AnyModel) -> list[str]:
    """Without a summary of the training rows, any column may have gaps."""
    clauses = clauses_in(model)
    hidden = any(isinstance(c, CaseClause) and c.can_hide_gaps and not c.over_gaps for c in clauses)
    if model.training or not hidden:
        return []
    return ['# A negated test, such as "!=", matches only where the cell is present.']


def _order_comments(model: AnyModel) -> list[str]:
    """A reader would take a bound on letters, such as grades, to follow the alphabet."""
    bounded, comments = bounded_attributes(model), []
    for attribute in model.scheme.attributes if model.scheme else ():
        letters = [level.rstrip("+-").lower() for level in attribute.levels]
        if attribute.name in bounded and {*map(len, letters)} == {1} and letters != sorted(letters):
            order = " < ".join(map(word, attribute.levels))
            comments.append(f"# The order of {word(attribute.name)} is {order}.")
    return comments
