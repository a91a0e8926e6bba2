"""The two kinds of model by name, for code that changes one or must tell them apart."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar, cast

from srgtool.rules.conditions import Bound, Clause, Missing, clauses_of, with_gaps_shown
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.rules.scorecard import PointRule, Scorecard
from srgtool.scheme.model import Scheme

AnyRule = Rule | PointRule
AnyModel = RuleSet | Scorecard
SameModel = TypeVar("SameModel", bound=AnyModel)


def changed(model: SameModel, **fields: Any) -> SameModel:
    """`dataclasses.replace`, typed to give back the kind that it was given."""
    return cast(SameModel, replace(cast(Any, model), **fields))


def rules_of(model: AnyModel) -> Iterable[AnyRule]:
    return model.rules


def showing_gaps(model: SameModel, gapped: Iterable[str] = ()) -> SameModel:
    """With the tests marked whose attribute had gaps in training, or is among `gapped`."""
    columns = model.training.columns if model.training else {}
    names = {*gapped, *(name for name, column in columns.items() if column.gaps)}
    if not names:
        return model
    rules = (replace(rule, when=with_gaps_shown(rule.when, names)) for rule in rules_of(model))
    return changed(model, rules=tuple(rules))


def clauses_in(*models: AnyModel) -> list[Clause]:
    return [c for model in models for rule in rules_of(model) for c in clauses_of(rule.when)]


def bounded_attributes(model: AnyModel) -> set[str]:
    return {clause.attribute for clause in clauses_in(model) if isinstance(clause, Bound)}


def tested_by_value(model: AnyModel) -> set[str]:
    """The attributes of its clauses, apart from those that are only tested for a gap."""
    return {clause.attribute for clause in clauses_in(model) if not isinstance(clause, Missing)}


def derivations_in(model: AnyModel) -> list[str]:
    """The `--derive` options that give a table the model's attributes and target."""
    scheme = model.scheme or Scheme()
    found = [a for name in (*model.attributes, model.target or "") if (a := scheme.find(name))]
    for attribute in found:
        found += attribute.sources
    return list({a.name: f'"{a.name}" = {a.derive}' for a in found if a.derive}.values())
