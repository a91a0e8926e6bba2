"""A condition in few words, for labels. Twin of rule_words.js."""

from srgtool.plot.axis_bins import MISSING_LABEL
from srgtool.plot.layout.labels import number_text
from srgtool.rules.conditions import All, AnyOf, Arc, Bound, Condition, Has, In, Missing, Not
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Scheme

_SIGNS = {"<": "<", "<=": "≤", ">": ">", ">=": "≥"}


def value_words(condition: Condition, scheme: Scheme) -> list[str]:
    """The values that a test on one attribute names, whether it admits or excludes them."""
    if isinstance(condition, All):
        return [
            " and ".join(word for part in condition.parts for word in value_words(part, scheme))
        ]
    if isinstance(condition, In):
        return list(condition.values)
    if isinstance(condition, Has):
        return [f"has {condition.value}"]
    if isinstance(condition, Bound):
        return [f"{_SIGNS[condition.op]} {number_text(condition.value)}"]
    if isinstance(condition, Arc):
        attribute = scheme.find(condition.attribute)
        ends = map(number_text, (condition.start, condition.end))
        return [" to ".join((attribute and attribute.level_of(end)) or end for end in ends)]
    return [MISSING_LABEL]


def condition_words(condition: Condition, cases: Cases, nested: bool = False) -> str:
    if isinstance(condition, Not):
        return f"NOT ({condition_words(condition.part, cases)})"
    if isinstance(condition, All | AnyOf):
        word, empty = (" AND ", "always") if isinstance(condition, All) else (" OR ", "never")
        several = len(condition.parts) > 1
        text = word.join(
            condition_words(part, cases, several or nested) for part in condition.parts
        )
        return f"({text})" if nested and several else text or empty
    name, values = condition.attribute, ", ".join(value_words(condition, cases.scheme))
    # A reader would count the gaps among "any other value", but they match no such clause.
    excludes = isinstance(condition, In | Has) and condition.negated
    aside = " (and is present)" if excludes and cases.columns[name].missing.any() else ""
    if isinstance(condition, In):
        if len(condition.values) == 1:
            return f"{name} {'≠' if condition.negated else '='} {values}{aside}"
        return f"{name} {'not in' if condition.negated else 'in'} {{{values}}}{aside}"
    if isinstance(condition, Has):
        return f"{name} {'lacks' if condition.negated else 'has'} {condition.value}{aside}"
    if isinstance(condition, Missing):
        return f"{name} is {'present' if condition.negated else 'missing'}"
    return f"{name} from {values}" if isinstance(condition, Arc) else f"{name} {values}"
