"""Writes a condition as text, in words or in the paper's notation."""

from collections.abc import Mapping
from dataclasses import dataclass

from srgtool.rules.binding.checked_clauses import implied_part
from srgtool.rules.conditions import (
    COMPARISONS,
    All,
    AnyOf,
    CaseClause,
    Clause,
    Compare,
    Condition,
    Not,
    OfReference,
    bounds_together,
    map_clauses,
)
from srgtool.rules.formats.paper_notation import in_codes
from srgtool.rules.formats.words import REFERENCE, in_quotes, word
from srgtool.rules.kinds import AnyModel, AnyRule
from srgtool.scheme.model import Scheme


@dataclass(frozen=True)
class _Signs:
    both: str
    either: str
    negation: str
    gap: str  # around = and <


_WORDS = _Signs(" AND ", " OR ", "NOT ", " ")
_PAPER = _Signs(" & ", " | ", "!", "")


def condition_text(condition: Condition, scheme: Scheme | None = None) -> str:
    return _text(bounds_together(condition, scheme), _WORDS, scheme or Scheme())


def rule_text(rule: AnyRule, model: AnyModel, paper_names: Mapping[str, str] | None = None) -> str:
    """Without its id."""
    always = rule.per and rule.when == All(())
    test = "" if always else f"IF {in_notation(rule.when, model, paper_names)} "
    return test + model.outcome_text(rule)


def in_notation(
    condition: Condition, model: AnyModel, paper_names: Mapping[str, str] | None
) -> str:
    """In words, unless `paper_names` is given."""
    if paper_names is None:
        return condition_text(condition, model.scheme)
    return _text(
        map_clauses(condition, lambda c: in_codes(c, paper_names, model.scheme)), _PAPER, None
    )


def _opened(condition: Condition) -> Condition:
    while isinstance(condition, All | AnyOf) and len(condition.parts) == 1:
        condition = condition.parts[0]
    return condition


def _text(condition: Condition, signs: _Signs, scheme: Scheme | None) -> str:
    condition = _opened(condition)
    if isinstance(condition, Not):
        return f"{signs.negation}({_text(condition.part, signs, scheme)})"
    if not isinstance(condition, All | AnyOf):
        present = isinstance(condition, CaseClause) and condition.negated and condition.over_gaps
        return _clause_text(condition, signs.gap, scheme) + " (and is present)" * present
    if not condition.parts:
        return "TRUE" if isinstance(condition, All) else "FALSE"
    texts = []
    for part in map(_opened, condition.parts):
        mixed = isinstance(part, All | AnyOf) and part.parts and type(part) is not type(condition)
        texts.append(f"({_text(part, signs, scheme)})" if mixed else _text(part, signs, scheme))
    return (signs.both if isinstance(condition, All) else signs.either).join(texts)


def _clause_text(clause: Clause, gap: str, scheme: Scheme | None) -> str:
    name = word(clause.attribute)
    if isinstance(clause, Compare):
        return gap.join((name, clause.op, REFERENCE + name))
    attribute = (
        (scheme.find(clause.attribute) or implied_part(clause.attribute)) if scheme else None
    )
    test = clause.clause if isinstance(clause, OfReference) else clause
    verb, rest = test.words(attribute)
    if test is not clause:
        # Without quotes, `ref.a = a` would compare the two cases.
        rest = in_quotes(rest) if verb in COMPARISONS and rest == clause.attribute else rest
        name = REFERENCE + name
    return (gap if verb in COMPARISONS else " ").join((name, verb, rest))
