"""The class that a rule set gives each row."""

from srgtool.rules.binding.bind import bind
from srgtool.rules.deciding import rule_masks
from srgtool.rules.models import first_match


def predictions(rule_set, table, scheme=None):
    bound, cases = bind(rule_set, table, scheme, need_target=False)
    classes = [*(rule.label for rule in bound.rules), bound.default]
    return [classes[position] for position in first_match(rule_masks(bound, cases))]
