"""Writes a condition as text, in words or in the paper's notation.

There, x5=3 says that the fifth attribute has the value whose code is 3.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from srgtool.notes import note
from srgtool.rules.binding.checked_clauses import implied_part, scheme_numbering
from srgtool.rules.conditions import (
    COMPARISONS,
    All,
    AnyOf,
    Bound,
    CaseClause,
    Clause,
    Compare,
    Condition,
    In,
    Not,
    OfReference,
    bounds_together,
    clauses_of,
    map_clauses,
)
from srgtool.rules.formats.words import NUMBER, NUMBERED, REFERENCE, in_quotes, word
from srgtool.rules.kinds import AnyModel, AnyRule
from srgtool.scheme.measurement import CATEGORICAL
from srgtool.scheme.model import Attribute, Scheme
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
        map_clauses(condition, lambda c: _in_codes(c, paper_names, model.scheme)), _PAPER, None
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


def paper_names(rule_set: AnyModel) -> dict[str, str]:
    """The x1, x2, … of each attribute for which that would read back as the same clauses."""
    scheme = rule_set.scheme
    if scheme is None or scheme.target is None:
        if not all(map(NUMBERED.fullmatch, rule_set.attributes)):
            note("The attributes keep their names. A --scheme with a target would number them.")
        return {}
    numbers = scheme_numbering(scheme, rule_set.target)
    names = {name: f"x{n}" for n, name in numbers.items() if scheme.find(f"x{n}") is None}
    for rule in rule_set.rules:
        for clause in clauses_of(rule.when):
            attribute = scheme.find(clause.attribute)
            if attribute and any(_code(attribute, v) is None for v in _levels(clause, attribute)):
                names.pop(attribute.name, None)
    return {name: names[name] for name in rule_set.attributes if name in names}


def _levels(clause: Clause, attribute: Attribute) -> tuple[str, ...]:
    if isinstance(clause, OfReference):
        return _levels(clause.clause, attribute)
    if isinstance(clause, Bound) and attribute.measured in CATEGORICAL:
        return (str(clause.value),)
    return clause.values if isinstance(clause, In) else ()


def _code(attribute: Attribute, level: str) -> str | None:
    """A level's code, if it is its own. A similarity group has none, and keeps its name."""
    if level in attribute.similar:
        return level if attribute.level_of(level) is None else None
    code = attribute.code_of(level)
    return code if code is not None and attribute.level_of(code) == level else None


def _in_codes(clause: Clause, names: Mapping[str, str], scheme: Scheme | None) -> Condition:
    attribute = scheme.find(clause.attribute) if scheme else None
    if attribute is None or attribute.name not in names:
        return clause
    if isinstance(clause, OfReference):
        inner = _in_codes(clause.clause, names, scheme)
        return map_clauses(inner, OfReference)  # type: ignore[arg-type]
    name = names[attribute.name]
    codes = [_code(attribute, level) or "" for level in _levels(clause, attribute)]
    if isinstance(clause, In):
        tests = tuple(In(name, (code,), clause.negated) for code in codes)
        return All(tests) if clause.negated else AnyOf(tests)
    if isinstance(clause, Bound) and codes:
        code = codes[0]
        plain = NUMBER.fullmatch(code) and number_text(float(code)) == code
        return Bound(name, clause.op, float(code) if plain else code)
    return replace(clause, attribute=name)
