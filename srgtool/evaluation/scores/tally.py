"""Labelled cases summed by their class and the rules that match them. Every score starts here."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, counted, quoted
from srgtool.evaluation.scores.patterns import match_patterns
from srgtool.notes import warn
from srgtool.rules.deciding import rule_masks
from srgtool.rules.models import first_match
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.cases import Cases, Categories
from srgtool.scheme.infer.ordering import by_alphabet, by_number
from srgtool.scheme.measurement import Measurement

# The confusion matrix grows with the square of this.
MOST_CLASSES = 2_000


@dataclass(frozen=True, eq=False)
class CaseTally:
    """The arrays have one entry for each kind of case: a class with a set of matching rules."""

    labels: tuple[str, ...]  # the classes that occur or that the rule set can predict
    outcomes: NDArray[np.intp]  # each rule's class, then the default's or -1
    masks: NDArray[np.bool_]  # [rule, kind]
    true: NDArray[np.intp]
    rows: NDArray[np.intp]
    weights: NDArray[np.float64]
    squares: NDArray[np.float64]  # sums of squared weights, in units of the heaviest row
    heaviest: float

    @cached_property
    def deciding(self) -> NDArray[np.integer]:
        """The first rule that matches, or -1."""
        return first_match(self.masks)

    @cached_property
    def predicted(self) -> NDArray[np.intp]:
        return self.outcomes[self.deciding]

    @cached_property
    def class_sizes(self) -> NDArray[np.float64]:
        return np.bincount(self.true, self.weights, len(self.labels)).astype(np.float64)


def class_order(target: Categories, labels: Collection[str]) -> tuple[str, ...]:
    """Ordinal classes by rank and others by name, so that any two reports line up."""
    names = by_number(sorted(labels)) or by_alphabet(labels)
    if target.attribute.measured is Measurement.ORDINAL:
        ranks = target.attribute.level_positions
        names = sorted(names, key=lambda name: ranks.get(name, len(ranks)))
    return tuple(names)


def tally_of(rules: RuleSet, cases: Cases, reference: Cases | None = None) -> CaseTally:
    """Rows with no class are left out, with a warning."""
    target = cases.target
    assert target is not None, "rules are bound with a target before they are scored"
    name, known = quoted(target.attribute.name), ~target.missing
    weights = np.ones(cases.rows) if cases.weights is None else cases.weights
    if not known.any():
        raise InputError(
            f"{cases.source} has no row with a class in {name}, so there is nothing to score.",
            "To classify such rows, use `srg predict`.",
        )
    if not weights[known].any():
        raise InputError(f"{cases.source}: every row with a class has a weight of 0.")
    if not known.all():
        warn(f"Left out {counted(int((~known).sum()), 'row')} with no {name}.")
    codes, weights = target.codes[known], weights[known]

    occurring = {target.levels[code] for code in np.flatnonzero(np.bincount(codes))}
    outcomes = [*(rule.label for rule in rules.rules), rules.default]
    labels = class_order(target, occurring | {label for label in outcomes if label is not None})
    if len(labels) > MOST_CLASSES:
        raise InputError(
            f"{cases.source}: {name} has {len(labels):,} classes, and a report holds "
            f"{MOST_CLASSES:,}.",
            "Name the class column with --target, or group its values in the scheme.",
        )
    position: dict[str | None, int] = {label: number for number, label in enumerate(labels)}
    true = np.array([position.get(level, -1) for level in target.levels])[codes]

    patterns, pattern_of_row = match_patterns(rule_masks(rules, cases, reference))
    kinds, kind_of_row = np.unique(pattern_of_row[known] * len(labels) + true, return_inverse=True)
    return CaseTally(
        labels,
        np.array([position.get(label, -1) for label in outcomes], dtype=np.intp),
        patterns[:, kinds // len(labels)],
        kinds % len(labels),
        np.bincount(kind_of_row),
        np.bincount(kind_of_row, weights).astype(np.float64),
        np.bincount(kind_of_row, (weights / weights.max()) ** 2).astype(np.float64),
        float(weights.max()),
    )
