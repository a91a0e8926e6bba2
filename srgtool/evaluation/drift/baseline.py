"""What new rows are compared with: the summary in a model, or a training table."""

from dataclasses import dataclass

import numpy as np

from srgtool.errors import InputError
from srgtool.notes import warn
from srgtool.rules.binding.bind import bind
from srgtool.rules.kinds import AnyModel
from srgtool.rules.models import first_match
from srgtool.rules.scorecard import Scorecard
from srgtool.rules.summary import TrainingSummary
from srgtool.rules.summary_counts import column_summaries, digest_of
from srgtool.rules.training_counts import rule_masks
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table


@dataclass(frozen=True)
class Baseline:
    summary: TrainingSummary
    taken: tuple[int, ...] | None  # as `rows_taken` gives them


def rows_taken(model: AnyModel, cases: Cases) -> tuple[int, ...]:
    """The rows that each rule of a card matches, or that each of a list decides, then the rest."""
    masks = rule_masks(model, cases)
    if isinstance(model, Scorecard):
        return tuple(masks.sum(axis=1).tolist())
    outcomes = len(masks) + 1
    return tuple(np.bincount(first_match(masks) % outcomes, minlength=outcomes).tolist())


def stored_baseline(model: AnyModel) -> Baseline:
    summary = model.training
    if summary is None:
        raise InputError(
            "These rules hold no summary of their training rows. Text and version 1 files do not.",
            "Give the training table with --train TABLE.",
        )
    if isinstance(model, Scorecard):
        taken = [rule.covered for rule in model.rules if rule.covered is not None]
    else:
        taken = [rule.decided.covered for rule in model.rules if rule.decided]
    unedited = summary.digest == digest_of(rule.when for rule in model.rules)
    whole = len(taken) == len(model.rules) and summary.columns.keys() >= set(model.attributes)
    if not isinstance(model, Scorecard):
        taken.append(summary.rows - sum(taken))
    if not (unedited and whole and all(0 <= rows <= summary.rows for rows in taken)):
        raise InputError(
            "These rules have been edited since they were counted on their training rows.",
            "Give the training table with --train TABLE.",
        )
    return Baseline(summary, tuple(taken))


def table_baseline(model: AnyModel, table: Table, scheme: Scheme | None) -> Baseline:
    if not table.rows:
        raise InputError(f"{table.source} has a header but no cases.")
    bound, cases = bind(model, table, scheme, need_target=False)
    rows = np.ones(cases.rows, dtype=np.int64)
    summary = TrainingSummary(cases.rows, column_summaries(bound.attributes, cases, rows, None))
    if model.needs_reference:
        warn("The rules need reference cases, so only their attributes are checked.")
        return Baseline(summary, None)
    return Baseline(summary, rows_taken(bound, cases))
