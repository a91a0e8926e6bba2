"""Runs the rounds of a cross-validation. What a sample's folds learn is scored on every row."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial

from srgtool.errors import counted
from srgtool.evaluation.folds.assignment import Dealer
from srgtool.evaluation.folds.holdout import FoldPlan, Round, Trial, round_of
from srgtool.evaluation.scores.model_tally import labelled_rows, tally_of
from srgtool.evaluation.scores.sums import Totals
from srgtool.evaluation.table_units import in_units
from srgtool.notes import muted, note, progress, warn
from srgtool.rules.kinds import AnyModel
from srgtool.runtime.workers import Workers
from srgtool.scheme.apply.learning_sample import Typing
from srgtool.scheme.cases import TableBehind, Units
from srgtool.table.tables import Table

# By the setting that was tried. None is the options as they were given.
Trials = dict[Hashable, Trial]


def run_rounds(
    plan: FoldPlan, task: Callable[[Round], Trials], workers: Workers
) -> tuple[FoldPlan, list[Trials]]:
    """The trials of each of the plan's rounds, and the plan with its exact count of gaps."""
    by_round = []
    with progress("Folds", len(plan.rounds)) as advance:
        for trials in workers.map_apart(_silently, (task, plan), plan.rounds):
            by_round.append(trials)
            advance(1)
    _warn_of(plan, by_round)
    whole = plan.cases.sampling and plan.cases.sampling.whole
    return _on_every_row(plan, by_round, whole) if whole else (plan, by_round)


def _silently(shared: tuple[Callable[[Round], Trials], FoldPlan], at: tuple[int, int]) -> Trials:
    task, plan = shared
    with muted():
        return task(round_of(plan, *at))


def _warn_of(plan: FoldPlan, by_round: Sequence[Trials]) -> None:
    """What stops the learner in every fold is a fault of the options, and is raised."""
    given = [trials[None] for trials in by_round]
    refusals = [trial.refusal for trial in given if trial.refusal]
    if refusals and not any(trial.learnt for trial in given):
        raise refusals[0]
    remarks: dict[str, dict[str, None]] = {}
    for (_, fold), trial in zip(plan.rounds, given, strict=True):
        refused = [f"no rules were learnt, since {trial.refusal.cause}"] if trial.refusal else []
        for remark in (*trial.remarks, *refused):
            remarks.setdefault(remark, {})[str(fold)] = None
    for remark, folds in remarks.items():
        warn(f"With fold {' or '.join(folds)} held out, {remark}")
    provenances = ([trial.model.provenance for trial in trials.values()] for trials in by_round)
    if cut := sum(any(own.get("cut_short") for own in each) for each in provenances):
        warn(f"The time limit cut the search short in {counted(cut, 'fold')}.")


def _on_every_row(
    plan: FoldPlan, by_round: Sequence[Trials], whole: TableBehind
) -> tuple[FoldPlan, list[Trials]]:
    # Folds that are given row by row have no dealer, but they hold every row.
    dealers = [cut.deal for cut in plan.cuts if cut.deal]
    pairs = zip(plan.rounds, by_round, strict=True)
    models = [(*at, trial.model) for at, trials in pairs for trial in trials.values()]
    task = partial(_tally_batch, whole.typing, plan.cases.units, dealers, models, plan.centre)
    unlabelled, *found = whole.batches.total(task)
    note(f"The folds learnt from a sample of {plan.cases.rows:,} rows, and scored every row.")
    tallies = iter(found)
    exact = [{key: replace(t, tally=next(tallies)) for key, t in own.items()} for own in by_round]
    return replace(plan, unlabelled=unlabelled), exact


def _tally_batch(
    typing: Typing,
    units: Units | None,
    dealers: Sequence[Dealer],
    models: Sequence[tuple[int, int, AnyModel]],
    centre: float,
    table: Table,
) -> Totals:
    """The rows with no target, then each model's tally."""
    with muted():
        cases = typing(table, sorted({name for *_, model in models for name in model.attributes}))
        cases, folds = in_units(cases, table, units), [deal(table) for deal in dealers]
    rounds, used = {(repeat, fold) for repeat, fold, _ in models}, cases.usable
    held = {(repeat, fold): cases.take(used & (folds[repeat] == fold)) for repeat, fold in rounds}
    tallies = [
        tally_of(model, held[repeat, fold], each_rule=False, centre=centre)
        for repeat, fold, model in models
    ]
    return Totals([int((~labelled_rows(cases)).sum()), *tallies])
