"""Writes a condition as text, in words or in the paper's notation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from srgtool.rules.binding.checked_clauses import implied_part
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Arc,
    Bound,
    Clause,
    Compare,
    Condition,
    Has,
    In,
    Missing,
    Not,
    OfReference,
    bounds_together,
    map_clauses,
)
from srgtool.rules.formats.paper_notation import in_codes
from srgtool.rules.formats.words import REFERENCE, bound_text, in_quotes, point_word, word
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.model import Scheme
from srgtool.scheme.numerals import number_text


@dataclass(frozen=True)
class _Signs:
    both: str
    either: str
    negation: str
    gap: str  # around = and <


_WORDS = _Signs(" AND ", " OR ", "NOT ", " ")
_PAPER = _Signs(" & ", " | ", "!", "")


def condition_text(condition: Condition, scheme: Scheme | None = None) -> str:
    condition = bounds_together(condition, scheme)
    return _text(map_clauses(condition, lambda clause: _named(clause, scheme)), _WORDS)


def in_notation(
    condition: Condition, model: AnyModel, paper_names: Mapping[str, str] | None
) -> str:
    """In words, unless `paper_names` is given."""
    if paper_names is None:
        return condition_text(condition, model.scheme)
    return _text(map_clauses(condition, lambda c: in_codes(c, paper_names, model.scheme)), _PAPER)


def _opened(condition: Condition) -> Condition:
    while isinstance(condition, All | AnyOf) and len(condition.parts) == 1:
        condition = condition.parts[0]
    return condition


def _text(condition: Condition, signs: _Signs) -> str:
    condition = _opened(condition)
    if isinstance(condition, Not):
        return f"{signs.negation}({_text(condition.part, signs)})"
    if not isinstance(condition, All | AnyOf):
        present = isinstance(condition, In | Has) and condition.negated and condition.over_gaps
        return _clause_text(condition, signs.gap) + " (and is present)" * present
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
        case Has(_, answer, negated):
            return f"{name} {'lacks' if negated else 'has'} {word(answer)}"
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


def _named(clause: Clause, scheme: Scheme | None) -> Clause:
    """`from Nov to Feb` rather than `from 11 to 2`, where the scheme has names for both ends."""
    if not isinstance(clause, Arc):
        return clause
    if attribute := (scheme and scheme.find(clause.attribute)) or implied_part(clause.attribute):
        first, last = attribute.point_name(clause.start), attribute.point_name(clause.end)
        if first and last:
            return replace(clause, names=(first, last))
    return clause
