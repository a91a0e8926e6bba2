"""Whether a table is the one that a model was learnt from. A model keeps only counts of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from srgtool.evaluation.drift.drift_counts import DriftCounts
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.report.counts.batch_counts import BatchCounts
from srgtool.rules.kinds import AnyModel, rules_of
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import PointRule
from srgtool.rules.summary import ValueSummary
from srgtool.rules.summary_counts import digest_of

# same       every count is the same
# different  it is not the training table, nor does it hold it. It may still share some rows.
# may hold   it has at least as many rows of every kind
# alike      its shares are closer than those of two separate samples would be
# unknown    the model has no counts to compare
Relation = Literal["same", "different", "may hold", "alike", "unknown"]

# The mean squared z score is 1 for separate samples, and 0.1 where they share nine rows in ten.
_ALIKE, _ALIKE_IN_FEW, _MANY_COUNTS = 0.15, 0.01, 8


@dataclass(frozen=True)
class TrainingRows:
    relation: Relation
    rows: int | None = None


def compare_rows(model: AnyModel, tally: CaseTally, counts: BatchCounts) -> TrainingRows:
    """`model` is as it was read, since binding may respell the conditions that its digest is of."""
    summary, here = model.training, counts.rows
    rows = summary.rows if summary else model.provenance.get("rows")
    if not isinstance(rows, int) or rows <= 0:
        return TrainingRows("unknown")
    pairs = list(_column_counts(model, counts.columns))
    unedited = summary is None or summary.digest == digest_of(rule.when for rule in model.rules)
    if unedited and tally.rows == here:
        pairs += _rule_counts(model, tally)
    pairs = [(old, new) for old, new in pairs if 0 < old + new < rows + here]
    if here == rows and pairs and all(old == new for old, new in pairs):
        return TrainingRows("same", rows)
    # Without a digest, other counts may come from edited rules and not from other rows.
    if here >= rows and not (summary and pairs):
        return TrainingRows("unknown" if here == rows else "may hold", rows)
    if here >= rows and all(0 <= new - old <= here - rows for old, new in pairs):
        return TrainingRows("may hold", rows)
    scores = [_squared_z(old, rows, new, here) for old, new in pairs]
    if scores and fmean(scores) < (_ALIKE if len(scores) >= _MANY_COUNTS else _ALIKE_IN_FEW):
        return TrainingRows("alike", rows)
    return TrainingRows("different", rows)


def _squared_z(old: int, rows: int, new: int, here: int) -> float:
    share = (old + new) / (rows + here)
    return (old / rows - new / here) ** 2 / (share * (1 - share) * (1 / rows + 1 / here))


def _column_counts(model: AnyModel, columns: DriftCounts | None) -> Iterator[tuple[int, int]]:
    if model.training is None or columns is None:
        return
    for name, found in columns.columns.items():
        before = model.training.columns[name]
        yield before.gaps, found.gaps
        bins = (
            before.values.items() if isinstance(before, ValueSummary) else enumerate(before.counts)
        )
        yield from ((rows, found.bins[key]) for key, rows in bins)


def _rule_counts(model: AnyModel, tally: CaseTally) -> Iterator[tuple[int, int]]:
    if isinstance(model, RuleSet) and model.default_counts and model.default in tally.classes:
        rest = tally.tables["decided"].where(rule=-1, true=tally.classes.index(model.default))
        yield model.default_counts.correct, int(rest.total("rows"))
    for number, rule in enumerate(rules_of(model)):
        matched = tally.tables["matched"].where(rule=number)
        if isinstance(rule, PointRule):
            if rule.covered is not None:
                yield rule.covered, int(matched.total("rows"))
        elif rule.counts is not None:
            yield rule.counts.covered, int(matched.total("rows"))
            if rule.label in tally.classes:
                right = matched.where(true=tally.classes.index(rule.label))
                yield rule.counts.correct, int(right.total("rows"))
