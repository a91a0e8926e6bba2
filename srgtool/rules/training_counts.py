"""Which rule decides each case, and how often it is right."""

from dataclasses import replace
from typing import cast

import numpy as np

from srgtool.errors import InputError, UsageError
from srgtool.rules.conditions import bounds_together, is_two_case
from srgtool.rules.kinds import SameModel, changed, rules_of, showing_gaps
from srgtool.rules.level_masks import positions_of
from srgtool.rules.masks import matches
from srgtool.rules.models import Answers, Model
from srgtool.rules.ruleset import Counts, Rule, RuleSet
from srgtool.rules.scorecard import Scorecard, by_attribute
from srgtool.rules.summary import TrainingSummary
from srgtool.rules.summary_counts import RowCounts, column_summaries, digest_of
from srgtool.scheme.cases import MISSING, Cases, Mask
from srgtool.scheme.numerals import tidy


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

            # A card is refused such rules when it is read.
            masks[position] = two_case_matches(cast(Rule, rule), cases, reference)
    return masks


def answers_of(model: Model, cases: Cases, reference: Cases | None = None) -> Answers:
    """What a model that is bound to `cases` says of each."""
    return model.answer(rule_masks(model, cases, reference), cases)


def with_counts(rule_set: RuleSet, cases: Cases, counts: RowCounts | None = None) -> RuleSet:
    """The rules numbered from R1, with their counts and a summary of the cases that have a class.

    `counts` says how many rows each case stands for. The cases' weights, which are sums over those
    rows, shape only the counts by class.
    """
    target = cases.target
    if target is None:
        raise InputError(f"{cases.source} has no class column to count the rules against.")
    classes, labelled = positions_of(target.levels), target.codes != MISSING
    rows = labelled * (1 if counts is None else counts)
    weights = None
    if cases.weights is not None and (total := cases.weights[labelled].sum()) > 0:
        weights = cases.weights * (rows.sum() / total)

    def tally(mask: Mask, label: str | None) -> Counts:
        codes = target.codes[at := np.flatnonzero(mask)]
        plain = np.bincount(codes, rows[at], len(classes))
        shares = plain if weights is None else np.bincount(codes, weights[at], len(classes))
        by_class = (
            (target.levels[c], tidy(float(f"{shares[c]:.12g}"))) for c in shares.nonzero()[0]
        )
        correct = plain[classes[label]] if label in classes else 0
        return Counts(int(plain.sum()), int(correct), tuple(sorted(by_class)))

    left = labelled.copy()
    rules: list[Rule] = []
    for rule, mask in zip(rule_set.rules, rule_masks(rule_set, cases), strict=True):
        own, decided = tally(mask & labelled, rule.label), tally(mask & left, rule.label)
        rules.append(replace(rule, id=f"R{len(rules) + 1}", counts=own, decided=decided))
        left &= ~mask
    rest = tally(left, rule_set.default)
    return _summarised(replace(rule_set, rules=tuple(rules), default_counts=rest), cases, rows)


def with_card_counts(card: Scorecard, cases: Cases, counts: RowCounts | None = None) -> Scorecard:
    """The same for a scorecard, over all the cases, with its rules in the printed order."""
    rows = np.ones(cases.rows, dtype=np.int64) if counts is None else counts
    rules = (replace(rule, when=bounds_together(rule.when, cases.scheme)) for rule in card.rules)
    counted = tuple(
        replace(rule, id=f"R{number}", covered=int(rows[matches(rule.when, cases)].sum()))
        for number, rule in enumerate(by_attribute(rules, cases.scheme), 1)
    )
    return _summarised(replace(card, rules=counted), cases, rows)


def _summarised(model: SameModel, cases: Cases, rows: RowCounts) -> SameModel:
    rules = [replace(r, when=bounds_together(r.when, cases.scheme)) for r in rules_of(model)]
    columns = column_summaries(model.attributes, cases, rows, conditions=(r.when for r in rules))
    summary = TrainingSummary(int(rows.sum()), columns, digest_of(rule.when for rule in rules))
    return showing_gaps(changed(model, rules=tuple(rules), training=summary))
