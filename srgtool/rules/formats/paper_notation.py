"""The paper's names: x5=3 says that the fifth attribute has the value whose code is 3."""

from collections.abc import Mapping
from dataclasses import replace

from srgtool.notes import note
from srgtool.rules.binding.checked_clauses import scheme_numbering
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Bound,
    Clause,
    Condition,
    In,
    OfReference,
    clauses_of,
    map_clauses,
)
from srgtool.rules.formats.words import NUMBER, NUMBERED
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.measurement import CATEGORICAL
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text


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


def in_codes(clause: Clause, names: Mapping[str, str], scheme: Scheme | None) -> Condition:
    attribute = scheme.find(clause.attribute) if scheme else None
    if attribute is None or attribute.name not in names:
        return clause
    if isinstance(clause, OfReference):
        inner = in_codes(clause.clause, names, scheme)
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
