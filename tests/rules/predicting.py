"""The class that a rule set gives each row."""

from srgtool.rules.binding.bind import bind
from srgtool.rules.models import first_match
from srgtool.rules.training_counts import rule_masks


def predictions(rule_set, table, scheme=None):
    bound, cases = bind(rule_set, table, scheme, need_target=False)
    classes = [*(rule.label for rule in bound.rules), bound.default]
    return [classes[position] for position in first_match(rule_masks(bound, cases))]
