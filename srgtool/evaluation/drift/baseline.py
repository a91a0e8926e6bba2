"""What new rows are compared with: the summary in a model, or a training table."""

from dataclasses import dataclass

import numpy as np

from srgtool.errors import InputError
from srgtool.notes import warn
from srgtool.rules.binding.bind import bind
from srgtool.rules.kinds import AnyModel
from srgtool.rules.summary import TrainingSummary
from srgtool.rules.summary_counts import column_summaries, digest_of
from srgtool.rules.training_counts import rule_masks
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table


@dataclass(frozen=True)
class Baseline:
    summary: TrainingSummary
    taken: tuple[int, ...] | None  # as a model's `rows_taken` gives them


def stored_baseline(model: AnyModel) -> Baseline:
    summary = model.training
    if summary is None:
        raise InputError(
            "These rules hold no summary of their training rows. Text and version 1 files do not.",
            "Give the training table with --train TABLE.",
        )
    taken, whole = model.training_taken, summary.columns.keys() >= set(model.attributes)
    unedited = summary.digest == digest_of(rule.when for rule in model.rules)
    if taken is None or not (unedited and whole and all(0 <= n <= summary.rows for n in taken)):
        raise InputError(
            "These rules have been edited since they were counted on their training rows.",
            "Give the training table with --train TABLE.",
        )
    return Baseline(summary, taken)


def table_baseline(model: AnyModel, table: Table, scheme: Scheme | None) -> Baseline:
    if not table.rows:
        raise InputError(f"{table.source} has a header but no cases.")
    bound, cases = bind(model, table, scheme, need_target=False)
    rows = np.ones(cases.rows, dtype=np.int64)
    columns = column_summaries(bound.attributes, cases, rows, None, (r.when for r in bound.rules))
    summary = TrainingSummary(cases.rows, columns)
    if model.needs_reference:
        warn("The rules need reference cases, so only their attributes are checked.")
        return Baseline(summary, None)
    return Baseline(summary, bound.rows_taken(rule_masks(bound, cases)))
