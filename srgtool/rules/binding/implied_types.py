"""What a rule's own clauses say about an attribute that no scheme describes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from srgtool.errors import InputError, quoted
from srgtool.rules.binding.checked_clauses import Vocabulary, implied_part, resolve_with
from srgtool.rules.conditions import Arc, Bound, Clause, In, OfReference, clauses_of
from srgtool.rules.formats.words import DATE, word
from srgtool.rules.kinds import AnyModel, AnyRule, SameModel, changed, rules_of
from srgtool.scheme.derived.expressions import Arithmetic, expression_of, with_sources
from srgtool.scheme.measurement import CATEGORICAL, Measurement
from srgtool.scheme.model import Attribute, Scheme, Value


def typing_clauses(rule: AnyRule) -> list[Clause]:
    """A rule's clauses. Points for each unit need a number, as a bound does, and count as one."""
    per = rule.per
    return [*clauses_of(rule.when), *([Bound(per.attribute, ">=", per.low)] if per else [])]


def target_clause(model: AnyModel, name: str) -> Clause:
    """A clause that asks of the target's column what the model does."""
    return Bound(name, ">=", 0) if model.is_quantity else In(name, model.labels)


def clauses_by_attribute(rule_set: AnyModel, target: bool = False) -> dict[str, list[Clause]]:
    """Whether a clause is about the case or its reference makes no difference to a type."""
    uses: dict[str, list[Clause]] = defaultdict(list)
    for rule in rules_of(rule_set):
        for clause in typing_clauses(rule):
            plain = clause.clause if isinstance(clause, OfReference) else clause
            uses[clause.attribute].append(plain)
    if target and rule_set.target is not None:
        uses[rule_set.target].append(target_clause(rule_set, rule_set.target))
    return uses


def implied_attribute(name: str, clauses: Sequence[Clause]) -> Attribute | None:
    """Nominal for lists, a number or a date for such bounds, and otherwise not known."""
    if any(isinstance(clause, Arc) for clause in clauses):
        entry = "period: 360"
        if part := implied_part(name):
            entry = f"source: {word(part.source or '')}, part: {part.part}"
        raise InputError(
            f"The rules test {quoted(name)} with an arc, but nothing gives its period.",
            f"Give a --scheme, or add a line: ATTRIBUTE {word(name)} {{type: cyclical, {entry}}}",
        )
    bounds = [clause.value for clause in clauses if isinstance(clause, Bound)]
    if not bounds:
        values = _listed_values(clauses)
        return Attribute(name, Measurement.NOMINAL, values, partial=True) if values else None
    if all(isinstance(bound, str) and DATE.fullmatch(bound) for bound in bounds):
        return Attribute(name, Measurement.INTERVAL, is_date=True)
    if any(isinstance(bound, str) for bound in bounds):
        return None
    return Attribute(name, Measurement.RATIO)


def _listed_values(clauses: Sequence[Clause]) -> tuple[Value, ...]:
    named = dict.fromkeys(value for c in clauses if isinstance(c, In) for value in c.values)
    return tuple(Value(value, value, value) for value in named)


def _derived_by_use(attribute: Attribute, clauses: list[Clause]) -> Attribute:
    implied = implied_attribute(attribute.name, clauses) or replace(attribute, partial=False)
    if isinstance(expression_of(attribute), Arithmetic):
        implied = Attribute(attribute.name, Measurement.RATIO)
    return replace(implied, derive=attribute.derive, sources=attribute.sources)


def with_types(rule_set: SameModel) -> SameModel:
    """The rules with a scheme that has just their attributes, for work without a table."""
    scheme = rule_set.scheme or Scheme()
    attributes = []
    for name, clauses in clauses_by_attribute(rule_set).items():
        attribute = scheme.find(name) or implied_attribute(name, clauses)
        if attribute and attribute.is_untyped:
            attribute = _derived_by_use(attribute, clauses)
        bounded = any(isinstance(clause, Bound) for clause in clauses)
        if bounded and (
            not attribute or (attribute.measured in CATEGORICAL and not attribute.levels)
        ):
            raise InputError(
                f"The rules put bounds on {quoted(name)}, but nothing gives its values' order.",
                f"Give a --scheme, or add a line: ATTRIBUTE {word(name)} "
                "{type: ordinal, values: [low, high]}",
            )
        attribute = attribute or Attribute(name, Measurement.NOMINAL)
        if attribute.measured in CATEGORICAL and not attribute.levels:
            attribute = replace(attribute, values=_listed_values(clauses))
        attributes.append(with_sources(attribute, scheme))
    classes = None if rule_set.target is None else scheme.find(rule_set.target)
    if classes and classes.name not in rule_set.attributes:
        attributes.append(classes)
    used = Scheme(tuple(attributes), rule_set.target, scheme.missing)
    return resolve_with(changed(rule_set, scheme=used), Vocabulary(used, strict=False))
