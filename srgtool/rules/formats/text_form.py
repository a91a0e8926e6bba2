"""Writes conditions and rule sets as text, in words or in the paper's notation."""

import unicodedata
from dataclasses import dataclass, replace

from srgtool.errors import UsageError, counted, quoted
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Arc,
    Bound,
    Clause,
    Compare,
    Condition,
    In,
    Missing,
    Not,
    OfReference,
    map_clauses,
)
from srgtool.rules.formats.declarations import declarations
from srgtool.rules.formats.paper_notation import in_codes, paper_names
from srgtool.rules.formats.words import REFERENCE, bound_text, in_quotes, point_word, word
from srgtool.rules.ruleset import Counts, Rule, RuleSet, with_ids
from srgtool.scheme.model import Scheme
from srgtool.scheme.numerals import number_text

# Counts line up after the longest rule, unless it is longer than this.
_WIDEST_ALIGNED = 100


@dataclass(frozen=True)
class _Signs:
    both: str
    either: str
    negation: str
    gap: str  # around = and <


_WORDS = _Signs(" AND ", " OR ", "NOT ", " ")
_PAPER = _Signs(" & ", " | ", "!", "")


def condition_text(condition: Condition, scheme: Scheme | None = None) -> str:
    return _text(map_clauses(condition, lambda clause: _named(clause, scheme)), _WORDS)


def _opened(condition: Condition) -> Condition:
    while isinstance(condition, All | AnyOf) and len(condition.parts) == 1:
        condition = condition.parts[0]
    return condition


def _text(condition: Condition, signs: _Signs) -> str:
    condition = _opened(condition)
    if isinstance(condition, Not):
        return f"{signs.negation}({_text(condition.part, signs)})"
    if not isinstance(condition, All | AnyOf):
        return _clause_text(condition, signs.gap)
    if not condition.parts:
        return "TRUE" if isinstance(condition, All) else "FALSE"
    texts = []
    for part in map(_opened, condition.parts):
        mixed = isinstance(part, All | AnyOf) and part.parts and type(part) is not type(condition)
        texts.append(f"({_text(part, signs)})" if mixed else _text(part, signs))
    return (signs.both if isinstance(condition, All) else signs.either).join(texts)


def _clause_text(clause: Clause, gap: str, prefix: str = "") -> str:
    name = prefix + word(clause.attribute)
    match clause:
        case In(_, (value,), negated):
            return gap.join((name, "!=" if negated else "=", word(value)))
        case In(_, values, negated):
            return f"{name} {'not in' if negated else 'in'} {{{', '.join(map(word, values))}}}"
        case Bound(_, op, bound):
            return gap.join((name, op, bound_text(bound)))
        case Arc(names=(first, last)):
            return f"{name} from {point_word(first)} to {point_word(last)}"
        case Arc(_, start, end):
            return f"{name} from {number_text(start)} to {number_text(end)}"
        case Missing(_, negated):
            return f"{name} is {'present' if negated else 'missing'}"
        case Compare(_, comparison):
            return gap.join((name, comparison, REFERENCE + name))
        # Without quotes, `ref.a = a` would compare the two cases.
        case OfReference(In(attribute, (value,), negated)) if value == attribute:
            return gap.join((REFERENCE + name, "!=" if negated else "=", in_quotes(value)))
        case OfReference(Bound(attribute, op, str(value))) if value == attribute:
            return gap.join((REFERENCE + name, op, in_quotes(value)))
        case OfReference(inner):
            return _clause_text(inner, gap, REFERENCE)


def counts_text(counts: Counts) -> str:
    """`120 cases, 97.5% correct`. It says 100% or 0% only where that is exact."""
    cases = counted(counts.covered, "case")
    if not counts.covered:
        return cases
    if counts.correct in (0, counts.covered):
        return f"{cases}, {'all' if counts.correct else 'none'} correct"
    return f"{cases}, {min(max(counts.correct / counts.covered, 0.001), 0.999):.1%} correct"


def rules_to_text(rule_set: RuleSet, notation: str = "words", *, bare: bool = False) -> str:
    """The text form. `bare` leaves out the comments and the lines that describe attributes."""
    if notation not in ("words", "paper"):
        raise UsageError(f"The notation is {quoted(notation)}.", "Give words or paper.")
    names = paper_names(rule_set) if notation == "paper" else {}
    ordered = len({rule.label for rule in rule_set.rules}) > 1
    lines: list[tuple[str, str]] = []
    for rule in with_ids(rule_set.rules):
        if notation == "paper":
            coded = map_clauses(rule.when, lambda c: in_codes(c, names, rule_set.scheme))
            when = _text(coded, _PAPER)
        else:
            when = condition_text(rule.when, rule_set.scheme)
        remark = _remark(rule, ordered)
        lines.append((f"{word(rule.id)}: IF {when} THEN {word(rule.label)}", remark))
    if rule_set.default is not None:
        rest = rule_set.default_counts
        lines.append((f"ELSE {word(rule_set.default)}", counts_text(rest) if rest else ""))
    head = [] if rule_set.target is None else [f"TARGET {word(rule_set.target)}"]
    if bare:
        return "".join(f"{line}\n" for line in (*head, *(text for text, _ in lines)))
    described = declarations(rule_set, names)
    tail = ["", "# How the table's cells are read", *described] if described else []
    body = (*_with_remarks(lines), _summary(rule_set, ordered))
    return "".join(f"{line}\n" for line in (*head, *body, *tail))


def _remark(rule: Rule, ordered: bool) -> str:
    """Where order matters, a late rule that looks poor on its own may be right on what is left."""
    if ordered and rule.counts and rule.decided and rule.decided != rule.counts:
        return f"{counts_text(rule.decided)} (matches {rule.counts.covered:,})"
    return counts_text(rule.counts) if rule.counts else ""


def _named(clause: Clause, scheme: Scheme | None) -> Clause:
    """`from Nov to Feb` rather than `from 11 to 2`, where the scheme has names for both ends."""
    attribute = scheme.find(clause.attribute) if scheme and isinstance(clause, Arc) else None
    if attribute and isinstance(clause, Arc):
        first, last = attribute.point_name(clause.start), attribute.point_name(clause.end)
        if first and last:
            return replace(clause, names=(first, last))
    return clause


def width(text: str) -> int:
    """The columns that `text` takes in a terminal."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def _with_remarks(lines: list[tuple[str, str]]) -> list[str]:
    widths = [width(text) for text, _ in lines]
    column = max((n for n in widths if n <= _WIDEST_ALIGNED), default=0)
    return [
        f"{text}{' ' * (column - n)}  # {remark}" if remark else text
        for (text, remark), n in zip(lines, widths, strict=True)
    ]


def _summary(rule_set: RuleSet, ordered: bool) -> str:
    text = f"# {counted(len(rule_set.rules), 'rule')}, {counted(rule_set.clauses, 'clause')}."
    if ordered and any(rule.decided for rule in rule_set.rules):
        text += " The first rule that matches a case decides it; the counts follow that order."
    elif ordered:
        text += " The first rule that matches a case decides it."
    if rule_set.default is None:
        text += " A case that no rule matches is unclassified."
    return text
