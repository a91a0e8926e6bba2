"""All that a report says, gathered in two passes over the table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from statistics import fmean
from typing import Literal

from srgtool.errors import InputError, counted
from srgtool.evaluation.drift.baseline import Baseline
from srgtool.evaluation.drift.drift_counts import DriftCounts
from srgtool.evaluation.drift.findings import judge
from srgtool.evaluation.model_evaluation import Evaluation
from srgtool.evaluation.scores.probabilities import Gain
from srgtool.evaluation.scores.ratios import independent_count, rate_of
from srgtool.evaluation.scores.subgroups import FEWEST_TO_SHOW
from srgtool.evaluation.scores.sums import Sums
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.evaluation.table_scores import ScoringTask, evaluate_tables
from srgtool.notes import muted
from srgtool.plot.layout.labels import class_words
from srgtool.report.counts.batch_counts import BatchCounts, count_batch, shared_summary
from srgtool.report.document import Text, name, text, value
from srgtool.report.figures import too_few
from srgtool.rules.cards.bands import Block, blocks_of
from srgtool.rules.kinds import AnyModel, changed
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.rules.summary import ValueSummary
from srgtool.rules.summary_counts import digest_of
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Scheme
from srgtool.table.names import fold
from srgtool.table.passes.batches import Batches
from srgtool.training.leaks import find_leaks

TOP = 0.1
FEW_FOUND = 0.25  # of the class that is sought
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


@dataclass(frozen=True)
class ClassShare:
    """Some cases, and how many of them have a class."""

    rows: int
    cases: float
    hits: float
    rate: float | None
    low: float | None
    high: float | None
    effective_rows: float  # with weights or units, how many equal rows would say as much

    @classmethod
    def of(cls, hits: Sums, cases: Sums) -> "ClassShare":
        sizes = int(cases.total("rows")), cases.total("weight"), hits.total("weight")
        return cls(*sizes, *rate_of(hits, cases), independent_count(cases))

    @property
    def is_hidden(self) -> bool:
        return too_few(self.rows)


@dataclass(frozen=True, eq=False)
class Evidence:
    scores: Evaluation
    counts: BatchCounts
    scheme: Scheme  # with the types that the table was read with
    training: TrainingRows
    leaks: tuple[tuple[str, ...], ...]  # each is one column, or two together
    drifted: tuple[str, ...]
    as_read: AnyModel  # the model as it was read
    weight: str | None
    # With `--by`, where a card is for ranking: its scores if the top of the ranking were flagged.
    top_scores: Evaluation | None
    blocks: Sequence[Block]  # a card's bands

    @property
    def model(self) -> AnyModel:
        return self.scores.model

    @property
    def outcomes(self) -> Sums:
        return self.scores.tally.tables["outcomes"]

    def position(self, label: str | None) -> int:
        """Of a class in the tally. No case has the position of a class that is not there."""
        classes = self.scores.tally.classes
        return classes.index(label) if label in classes else len(classes)

    def share(self, label: str | None, among: Sums | None = None) -> ClassShare:
        """The share that a class has of some cases, or of all."""
        cases = self.outcomes if among is None else among
        return ClassShare.of(cases.where(true=self.position(label)), cases)

    def rows_of(self, label: str) -> int:
        return int(self.outcomes.where(true=self.position(label)).total("rows"))

    def given(self, label: str) -> Sums:
        return self.outcomes.where(given=self.position(label))

    @property
    def only_flags(self) -> bool:
        """Whether it is a list for one class, with no answer for the cases that it leaves."""
        return self.scores.flagging is not None

    @cached_property
    def right(self) -> ClassShare:
        """Rules that only flag are also right where they leave a case of another class alone."""
        true, given = self.outcomes.keys["true"], self.outcomes.keys["given"]
        if self.only_flags:
            about = self.position(self.scores.positive_class)
            true, given = true == about, given == about
        return ClassShare.of(self.outcomes.take(true == given), self.outcomes)

    @property
    def right_by_guessing(self) -> float:
        """The share that is right if every case gets the commonest answer."""
        return (self.scores.flagging or self.scores.confusion).baseline

    def outcome(self, label: str) -> Text:
        """`churn = yes`, since a class's name says little on its own."""
        target = "outcome" if fold(self.scores.target) == fold(label) else self.scores.target
        return value(f"{target} {label}" if label[:1] in "<>≤≥" else f"{target} = {label}")

    def answer(self, label: str) -> Text:
        """A class by its own name, unless that is a number that would run into the figures."""
        return value(class_words(self.scores.target, label))

    @property
    def target(self) -> Text:
        """With the unit of a quantity."""
        unit = self.scores.tally.target.unit if self.scores.quantity else None
        return text(name(self.scores.target), *((" (in ", value(unit), ")") if unit else ()))


def gather(task: ScoringTask, batches: Batches, positive: str | None = None) -> Evidence:
    first = batches.sample
    task, _, columns = task.started(first)
    scores = evaluate_tables(task, batches, positive=positive)
    if scores.rows < FEWEST_TO_SHOW:
        raise InputError(
            f"{first.source} has {counted(scores.rows, 'row')} to score, and a report on fewer "
            f"than {FEWEST_TO_SHOW} would give them away.",
            "Use `srg eval`.",
        )
    with muted():
        cases = task.bound(first)[1]
    blocks = blocks_of(scores.model) if isinstance(scores.model, Scorecard) else []
    bands = [band.when for block in blocks for band in block.bands]
    top_scores = None
    if task.by and (lowered := _flagging_the_top(task.model, scores)):
        with muted():
            top_scores = evaluate_tables(replace(task, model=lowered), batches, positive=positive)
    counts = batches.total(
        partial(count_batch, task, scores.positive_class, bands), columns, last=True
    )
    drifted = []
    if counts.columns and (summary := shared_summary(scores.model)):
        drifted = judge(scores.model, Baseline(summary, None), counts.columns, cases.scheme).moved
    return Evidence(
        scores,
        counts,
        cases.scheme,
        compare_rows(task.model, scores.tally, counts),
        _leaks(scores, cases),
        tuple(drifted),
        task.model,
        task.weight,
        top_scores,
        blocks,
    )


def top_tenth(scores: Evaluation) -> Gain | None:
    """What the likeliest tenth of the cases would catch, unless that is a handful of rows."""
    if scores.positive_class is None or too_few(TOP * scores.rows) or not scores.model.rules:
        return None
    return next((gain for gain in scores.gains if gain.flagged == TOP), None)


def is_for_ranking(scores: Evaluation) -> bool:
    """Whether it flags so few, as a card for a rare class does, that its ranking says more."""
    top, label = top_tenth(scores), scores.positive_class or ""
    if top is None or label not in scores.classes:
        return False
    own = scores.classes[label]
    if scores.model.sought is not None and (own.recall or 0) < FEW_FOUND:
        return own.covered < TOP * scores.cases
    flagged = scores.tally.tables["outcomes"].where(given=scores.tally.classes.index(label))
    return flagged.total("rows") < FEWEST_TO_SHOW


def _flagging_the_top(card: AnyModel, scores: Evaluation) -> AnyModel | None:
    top, sought = top_tenth(scores), scores.model.sought
    if not (top and is_for_ranking(scores) and top.label == sought and 0 < top.threshold < 1):
        return None
    # A hair under the threshold, so that the cases on it are flagged.
    return changed(card, costs=(top.threshold * (1 - 1e-6), 1 - top.threshold))


def _leaks(scores: Evaluation, cases: Cases) -> tuple[tuple[str, ...], ...]:
    """Those that `fit` found. Typed rules and older files are judged on the first rows."""
    model = scores.model
    if model.training is None:
        found = find_leaks(replace(cases, vouched=frozenset()), scores.positive_class)
        return tuple(leak.attributes for leak in found)
    recorded = model.provenance.get("leaks")
    leaks = recorded if isinstance(recorded, list) else []
    named = (map(leak.get, ("attribute", "partner")) for leak in leaks if isinstance(leak, Mapping))
    return tuple(tuple(map(str, filter(None, names))) for names in named)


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
    for column, found in columns.columns.items():
        before = model.training.columns[column]
        yield before.gaps, found.gaps
        bins = (
            before.values.items() if isinstance(before, ValueSummary) else enumerate(before.counts)
        )
        yield from ((rows, found.bins[key]) for key, rows in bins)


def _rule_counts(model: AnyModel, tally: CaseTally) -> Iterator[tuple[int, int]]:
    def rows(table: str, rule: int, label: str | None = None) -> int:
        keys = {} if label is None else {"true": tally.classes.index(label)}
        return int(tally.tables[table].where(rule=rule, **keys).total("rows"))

    if not isinstance(model, RuleSet):
        yield from ((old, rows("matched", n)) for n, old in enumerate(model.training_taken or ()))
        return
    if model.default_counts and model.default in tally.classes:
        yield model.default_counts.correct, rows("decided", -1, model.default)
    for number, rule in enumerate(model.rules):
        if rule.counts is not None:
            yield rule.counts.covered, rows("matched", number)
            if rule.label in tally.classes:
                yield rule.counts.correct, rows("matched", number, rule.label)
