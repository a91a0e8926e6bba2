"""Holds a list to the floors on every row and its true weight.

The search may have seen only a sample, or rounded weights.
"""

from collections.abc import Sequence

import numpy as np

from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Rule
from srgtool.training.limits import Limits
from srgtool.training.list_options import undecided
from srgtool.training.problem import Floats
from srgtool.training.rows.exact_counts import exact_for
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import true_weights


def within_floors(
    rules: Sequence[Rule], kept: Sequence[Rule], training: TrainingCases, limits: Limits
) -> list[Rule]:
    """Those of `rules` that meet the floors on each rule, when they stand after `kept`."""
    if not (limits.precision or limits.coverage or limits.cases):
        return list(rules)
    training = exact_for((*kept, *rules), training)
    weights, left = true_weights(training), undecided(kept, training.cases)
    reaching, sound = left.copy(), []
    for rule in rules:
        mask = matches(rule.when, training.cases) & left
        own = training.labels == training.classes.index(rule.label)
        right, wrong, total = (weights[m].sum() for m in (mask & own, mask & ~own, own))
        if limits.meets_floors(right, wrong, total) and (
            training.counts[mask & reaching].sum() >= limits.cases
        ):
            sound.append(rule)
            reaching &= ~mask
    return sound


def flagged(rules: Sequence[Rule], training: TrainingCases, label: str, weights: Floats) -> Floats:
    """The weight to which these rules give the class wrongly, and rightly."""
    given = np.zeros(training.cases.rows, dtype=bool)
    for rule in reversed(rules):
        given[matches(rule.when, training.cases)] = rule.label == label
    own = training.labels == training.classes.index(label)
    return np.bincount(own, weights * given, 2).astype(np.float64)
