"""Scores the models that the folds of a sample gave on every row of the table, in one pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from srgtool.evaluation.folds.assignment import Dealer
from srgtool.evaluation.folds.holdout import FoldPlan, Trial
from srgtool.evaluation.prediction.predicted_table import with_header
from srgtool.evaluation.scores.model_tally import labelled_rows, tally_of
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.notes import muted, note
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.apply.learning_sample import Typing
from srgtool.scheme.cases import Cases
from srgtool.table.tables import Table


@dataclass(frozen=True, eq=False)
class _Tallies:
    by_model: Sequence[CaseTally]
    unlabelled: int

    def __add__(self, other: "_Tallies") -> "_Tallies":
        pairs = zip(self.by_model, other.by_model, strict=True)
        return _Tallies([own + more for own, more in pairs], self.unlabelled + other.unlabelled)


def scored_on_every_row(
    plan: FoldPlan, cases: Cases, trials: Sequence[Sequence[Trial]]
) -> FoldPlan:
    """The plan with the tallies of each fold's `trials`, if its `cases` are a sample."""
    if cases.sampling is None or (whole := cases.sampling.whole) is None:
        return plan
    assert plan.folds.deal is not None, "folds that are given row by row hold every row"
    pairs = zip(plan.folds.names, trials, strict=True)
    models = {fold: [trial.model for trial in own] for fold, own in pairs}
    task = partial(_tally_batch, whole.typing, plan.folds.deal, models, plan.centre)
    found = whole.batches.total(task)
    note(f"The folds learnt from a sample of {plan.cases.rows:,} rows, and scored every row.")
    tallies = dict(zip((trial for own in trials for trial in own), found.by_model, strict=True))
    return replace(plan, tallies=tallies, unlabelled=found.unlabelled)


def _tally_batch(
    typing: Typing,
    deal: Dealer,
    models: Mapping[int, Sequence[AnyModel]],
    centre: float,
    table: Table,
) -> _Tallies:
    tested = {name for own in models.values() for model in own for name in model.attributes}
    with muted():
        cases = typing(table, sorted(tested))
        folds, used = deal(with_header(table, cases.scheme)), cases.usable
    tallies = []
    for fold, own in models.items():
        held = cases.take(used & (folds == fold))
        tallies += [tally_of(model, held, each_rule=False, centre=centre) for model in own]
    return _Tallies(tallies, int((~labelled_rows(cases)).sum()))
