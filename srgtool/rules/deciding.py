"""Which rule decides each case, and how often it is right."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError
from srgtool.rules.conditions import is_two_case
from srgtool.rules.matching import matches, positions_of
from srgtool.rules.ruleset import Counts, Rule, RuleSet
from srgtool.scheme.cases import MISSING, Cases, Mask


def rule_masks(rule_set: RuleSet, cases: Cases, reference: Cases | None = None) -> Mask:
    """For each rule and row, whether the rule on its own matches.

    Two-case rules need `reference`. If it is `cases` itself, no row is its own reference.
    """
    masks = np.empty((len(rule_set.rules), cases.rows), dtype=bool)
    for position, rule in enumerate(rule_set.rules):
        if not is_two_case(rule.when):
            masks[position] = matches(rule.when, cases)
        elif reference is None:
            raise UsageError(
                f"{rule.id or 'A rule'} compares each case with a reference case.",
                "Give eval or predict a table of labelled cases with --reference TABLE.",
            )
        else:
            from srgtool.rules.two_case import two_case_matches

            masks[position] = two_case_matches(rule, cases, reference)
    return masks


def first_match(masks: Mask) -> NDArray[np.intp]:
    """For each row, the position of the first rule that matches it, or -1."""
    first = np.full(masks.shape[1], -1, dtype=np.intp)
    for position in reversed(range(len(masks))):
        np.copyto(first, position, where=masks[position])
    return first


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


def confidence(counts: Counts | None, classes: int) -> float | None:
    """Laplace's estimate of precision, which keeps a rule with few cases away from 0 and 1."""
    if counts is None:
        return None
    return (counts.correct + 1) / (counts.covered + max(classes, 2))
