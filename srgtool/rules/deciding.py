"""Which rule decides each case, and how often it is right."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError
from srgtool.rules.conditions import is_two_case
from srgtool.rules.matching import matches, positions_of
from srgtool.rules.models import Answers, Model
from srgtool.rules.ruleset import Counts, Rule, RuleSet
from srgtool.rules.scorecard import Scorecard, by_attribute
from srgtool.scheme.cases import MISSING, Cases, Mask


def rule_masks(model: Model, cases: Cases, reference: Cases | None = None) -> Mask:
    """For each rule and row, whether the rule on its own matches.

    Two-case rules need `reference`. If it is `cases` itself, no row is its own reference.
    """
    masks = np.empty((len(model.rules), cases.rows), dtype=bool)
    for position, rule in enumerate(model.rules):
        if not is_two_case(rule.when):
            masks[position] = matches(rule.when, cases)
        elif reference is None:
            raise UsageError(
                f"{rule.id or 'A rule'} compares each case with a reference case.",
                "Give eval or predict a table of labelled cases with --reference TABLE.",
            )
        else:
            from srgtool.rules.two_case import two_case_matches

            assert isinstance(rule, Rule), "only a list has two-case rules"
            masks[position] = two_case_matches(rule, cases, reference)
    return masks


def answers_of(model: Model, cases: Cases, reference: Cases | None = None) -> Answers:
    """What a model that is bound to `cases` says of each."""
    return model.answer(rule_masks(model, cases, reference), cases)


def with_counts(
    rule_set: RuleSet, cases: Cases, counts: NDArray[np.integer] | None = None
) -> RuleSet:
    """The rules numbered from R1, with their counts over the cases that have a class.

    `counts` says how many rows each case stands for.
    """
    target = cases.target
    if target is None:
        raise InputError(f"{cases.source} has no class column to count the rules against.")
    classes = positions_of(target.levels)

    def rows_in(mask: Mask) -> int:
        return int(np.count_nonzero(mask) if counts is None else counts @ mask)

    def tally(mask: Mask, label: str) -> Counts:
        correct = rows_in(mask & (target.codes == classes[label])) if label in classes else 0
        return Counts(rows_in(mask), correct)

    labelled = target.codes != MISSING
    left = labelled.copy()
    rules: list[Rule] = []
    for rule, mask in zip(rule_set.rules, rule_masks(rule_set, cases), strict=True):
        own, decided = tally(mask & labelled, rule.label), tally(mask & left, rule.label)
        rules.append(replace(rule, id=f"R{len(rules) + 1}", counts=own, decided=decided))
        left &= ~mask
    rest = None if rule_set.default is None else tally(left, rule_set.default)
    return replace(rule_set, rules=tuple(rules), default_counts=rest)


def with_card_counts(
    card: Scorecard, cases: Cases, counts: NDArray[np.integer] | None = None
) -> Scorecard:
    """The rules as the printed card orders them, numbered from R1, with their counts.

    `counts` says how many rows each case stands for.
    """
    rules = []
    for rule in by_attribute(card.rules, card.scheme):
        mask = matches(rule.when, cases)
        covered = int(np.count_nonzero(mask) if counts is None else counts @ mask)
        rules.append(replace(rule, id=f"R{len(rules) + 1}", covered=covered))
    return replace(card, rules=tuple(rules))
