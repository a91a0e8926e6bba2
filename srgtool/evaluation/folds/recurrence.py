"""How often the same rule comes out of different training folds."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from srgtool.rules.conditions import All, AnyOf, Arc, Bound, Condition, In, Not
from srgtool.rules.formats.text_form import condition_text
from srgtool.rules.ruleset import Rule, RuleSet


@dataclass(frozen=True)
class Recurrence:
    """Rules that differ at most in their bounds, shown by the commonest of them."""

    condition: str
    label: str
    folds: int  # those with exactly this rule
    similar_folds: int  # those with this rule, whatever its bounds


def recurring_rules(rule_sets: Sequence[RuleSet]) -> tuple[Recurrence, ...]:
    """The most frequent first. The order of clauses and of listed values makes no difference."""
    exact: dict[Hashable, set[int]] = {}
    families: dict[Hashable, dict[Hashable, Rule]] = {}
    for number, rule_set in enumerate(rule_sets):
        for rule in rule_set.rules:
            key = rule.label, _key(rule.when, bounds=True)
            exact.setdefault(key, set()).add(number)
            family = families.setdefault((rule.label, _key(rule.when, bounds=False)), {})
            family.setdefault(key, rule)
    found = []
    for family in families.values():
        best = max(family, key=lambda key: len(exact[key]))
        similar = set().union(*(exact[key] for key in family))
        text = condition_text(family[best].when, rule_sets[min(exact[best])].scheme)
        found.append(Recurrence(text, family[best].label, len(exact[best]), len(similar)))
    return tuple(sorted(found, key=lambda rule: (-rule.similar_folds, -rule.folds)))


def recurring_attributes(rule_sets: Sequence[RuleSet]) -> dict[str, int]:
    """For each attribute, the number of folds whose rules test it."""
    return dict(Counter(name for rules in rule_sets for name in rules.attributes).most_common())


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
