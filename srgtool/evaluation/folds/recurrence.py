"""How often the same rule comes out of different training folds."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

from srgtool.evaluation.scores.card_scores import chief_column, point_condition
from srgtool.rules.conditions import All, AnyOf, Arc, Bound, Condition, In, Not
from srgtool.rules.formats.text_form import condition_text
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import rest_name


@dataclass(frozen=True)
class Recurrence:
    """Rules that differ at most in their bounds, shown by the commonest of them."""

    condition: str
    label: str  # the class that it speaks for; for a quantity, `higher` or `lower`
    folds: int  # those with exactly this rule
    similar_folds: int  # those with this rule, whatever its bounds


def recurring_rules(models: Sequence[AnyModel]) -> tuple[Recurrence, ...]:
    """The most frequent first. The order of clauses and of listed values makes no difference."""
    exact: dict[Hashable, set[int]] = {}
    families: dict[Hashable, dict[Hashable, tuple[str, str]]] = {}
    for number, model in enumerate(models):
        for when, text, label, per in _described(model):
            key = label, per, _key(when, bounds=True)
            exact.setdefault(key, set()).add(number)
            family = families.setdefault((label, per, _key(when, bounds=False)), {})
            family.setdefault(key, (text, label))
    found = []
    for family in families.values():
        best = max(family, key=lambda key: len(exact[key]))
        similar = set().union(*(exact[key] for key in family))
        found.append(Recurrence(*family[best], len(exact[best]), len(similar)))
    return tuple(sorted(found, key=lambda rule: (-rule.similar_folds, -rule.folds)))


def _described(model: AnyModel) -> Iterator[tuple[Condition, str, str, str | None]]:
    """Each rule's condition, its text, what it speaks for, and what its points go by."""
    if isinstance(model, RuleSet):
        for rule in model.rules:
            yield rule.when, condition_text(rule.when, model.scheme), rule.label, None
        return
    for own in model.rules:
        if model.link == "softmax":
            column = chief_column(own)
            label = model.classes[column]
            label = label if own.points[column] == max(own.points) else rest_name(label)
        else:
            label = (model.classes or ("lower", "higher"))[own.points[0] > 0]
        yield own.when, point_condition(model, own), label, own.per.attribute if own.per else None


def recurring_attributes(models: Sequence[AnyModel]) -> dict[str, int]:
    """For each attribute, the number of folds whose rules test it."""
    return dict(Counter(name for model in models for name in model.attributes).most_common())


def _key(condition: Condition, bounds: bool) -> Hashable:
    if isinstance(condition, All | AnyOf):
        parts = frozenset(_key(part, bounds) for part in condition.parts)
        return next(iter(parts)) if len(parts) == 1 else (type(condition).__name__, parts)
    if isinstance(condition, Not):
        return Not, _key(condition.part, bounds)
    if isinstance(condition, In):
        return In, condition.attribute, frozenset(condition.values), condition.negated
    if isinstance(condition, Bound) and not bounds:
        return Bound, condition.attribute, condition.op in ("<", "<=")
    if isinstance(condition, Arc) and not bounds:
        return Arc, condition.attribute
    return condition
