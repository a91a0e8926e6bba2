"""How well a model learnt with some options does on rows that it was not learnt from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import Any

from srgtool.errors import InputError, counted
from srgtool.evaluation.documents import (
    Rows,
    class_documents,
    class_rows,
    headline,
    probability_headline,
    record,
    record_rows,
    rows_of,
)
from srgtool.evaluation.folds.assignment import Folds
from srgtool.evaluation.folds.fold_types import RawRows
from srgtool.evaluation.folds.full_table_scores import scored_on_every_row
from srgtool.evaluation.folds.holdout import (
    FoldPlan,
    Learners,
    Trial,
    each_fold,
    holding_out,
    plan_for,
)
from srgtool.evaluation.folds.recurrence import Recurrence, recurring_attributes, recurring_rules
from srgtool.evaluation.held_out import fold_scores, pooled
from srgtool.evaluation.measures import measures_for
from srgtool.evaluation.model_scores import Scores
from srgtool.evaluation.scores.ratios import Amount
from srgtool.notes import warn
from srgtool.rules.kinds import AnyModel
from srgtool.rules.scorecard import Scorecard
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions

_LOCAL = Workers()
_OF_CLASSES = ("errors", "unclassified", "precision", "recall")


@dataclass(frozen=True, kw_only=True)
class FoldScore:
    """The scores that are not for this kind of target are None."""

    fold: int
    rows: int  # held out
    accuracy: float | None = None
    balanced_accuracy: float | None = None
    errors: Amount | None = None
    unclassified: Amount | None = None
    rules: int
    clauses: int
    auc: float | None = None
    average_precision: float | None = None
    log_loss: float | None = None
    brier: float | None = None
    r2: float | None = None
    mae: float | None = None
    rmse: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class CrossValidation(Scores):
    """Its scores are pooled: every row counts once, as its own fold's model predicted it."""

    folds: tuple[FoldScore, ...]
    rule_sets: tuple[AnyModel, ...]

    def __repr__(self) -> str:
        size = f"clauses={self.clauses:.1f}"
        return f"CrossValidation(folds={len(self.folds)}, {self._leading_score}, {size})"

    @property
    def clauses(self) -> float:
        return fmean(fold.clauses for fold in self.folds)

    @property
    def is_scorecard(self) -> bool:
        return any(isinstance(model, Scorecard) for model in self.rule_sets)

    @property
    def standard_error(self) -> float | None:
        """Of the accuracy, or of R²."""
        return self.error_of("r2" if self.tally.is_quantity else "accuracy")

    def error_of(self, measure: str) -> float | None:
        """The standard error of a score, from the spread of the folds that have one."""
        scores = [score for fold in self.folds if (score := getattr(fold, measure)) is not None]
        return stdev(scores) / len(scores) ** 0.5 if len(scores) > 1 else None

    @property
    def rules(self) -> tuple[Recurrence, ...]:
        return recurring_rules(self.rule_sets)

    @property
    def attributes(self) -> dict[str, int]:
        return recurring_attributes(self.rule_sets)

    @property
    def cut_short(self) -> bool:
        return any(rules.provenance.get("cut_short") for rules in self.rule_sets)


def cross_validate(
    learner: Learners,
    cases: Cases,
    folds: Folds,
    mining: MiningOptions,
    selection: SelectionOptions,
    workers: Workers = _LOCAL,
    raw: RawRows | None = None,
) -> CrossValidation:
    """With `raw`, the table behind `cases`, each fold infers its own types."""
    plan = plan_for(learner, cases, folds, mining, selection, workers, raw)
    trials = each_fold(_trial, plan, workers)
    warn_of_folds(plan, trials)
    report = report_of(scored_on_every_row(plan, cases, [[trial] for trial in trials]), trials)
    warn_if_cut_short([report])
    return report


def _trial(plan: FoldPlan, fold: int) -> Trial:
    with holding_out(plan, fold) as turn:
        if not turn.learnable:
            return turn.guess()
        try:
            model = plan.learner.fit(turn.training, turn.mining, turn.selection, turn.workers)
        except InputError as error:
            return turn.guess(error)
        return turn.trial(model)


def warn_of_folds(plan: FoldPlan, trials: Sequence[Trial]) -> None:
    """What stops the learner in every fold is a fault of the options, and is raised."""
    refusals = [trial.refusal for trial in trials if trial.refusal]
    if refusals and not any(trial.learnt for trial in trials):
        raise refusals[0]
    remarks: dict[str, list[str]] = {}
    for fold, trial in zip(plan.folds.names, trials, strict=True):
        refused = [f"no rules were learnt, since {trial.refusal.cause}"] if trial.refusal else []
        for remark in (*trial.remarks, *refused):
            remarks.setdefault(remark, []).append(str(fold))
    for remark, folds in remarks.items():
        warn(f"With fold {' or '.join(folds)} held out, {remark}")


def scores_of(scores: Scores) -> dict[str, Any]:
    """Every measure that is for this kind of target."""
    return {key: getattr(scores, key) for key in measures_for(scores.tally.is_quantity)}


def report_of(plan: FoldPlan, trials: Sequence[Trial]) -> CrossValidation:
    models, tallies = tuple(t.model for t in trials), [plan.tallies.get(t, t.tally) for t in trials]
    by_fold, folds = fold_scores(models, tallies, plan.positive_class), []
    for name, model, own in zip(plan.folds.names, models, by_fold, strict=True):
        found = scores_of(own) | {"rules": len(model.rules), "clauses": model.clauses}
        if not own.tally.is_quantity:
            found |= {"errors": own.errors, "unclassified": own.unclassified}
        folds.append(FoldScore(fold=name, rows=own.rows, **found))
    tally = replace(pooled(by_fold), unlabelled=plan.unlabelled)
    return CrossValidation(tally, own.positive_class, tuple(folds), models)


def warn_if_cut_short(reports: Sequence[CrossValidation]) -> None:
    by_fold = zip(*(report.rule_sets for report in reports), strict=True)
    if cut := sum(any(rules.provenance.get("cut_short") for rules in sets) for sets in by_fold):
        warn(f"The time limit cut the search short in {counted(cut, 'fold')}.")


def records_for(report: CrossValidation, entries: Sequence[Any]) -> list[dict[str, Any]]:
    """Folds or points of the frontier, without the keys of the other kind of target."""
    quantity = report.tally.is_quantity
    others = {*measures_for(not quantity), *(_OF_CLASSES if quantity else ())}
    return [{k: v for k, v in record(entry).items() if k not in others} for entry in entries]


def summary_of(report: CrossValidation) -> dict[str, Any]:
    size = {"standard_error": report.standard_error, "clauses": report.clauses}
    return headline(report) | size | probability_headline(report)


def validation_to_document(report: CrossValidation) -> dict[str, Any]:
    return {
        **summary_of(report),
        "standard_errors": {key: report.error_of(key) for key in scores_of(report)},
        "cut_short": report.cut_short,
        "folds": records_for(report, report.folds),
        "rules": [record(rule) for rule in report.rules],
        "attributes": report.attributes,
        **class_documents(report),
    }


def validation_rows(report: CrossValidation, section: str = "folds") -> Rows:
    if section == "summary":
        return record_rows([summary_of(report)])
    if section == "folds":
        return record_rows(records_for(report, report.folds))
    return rows_of(Recurrence, report.rules) if section == "rules" else class_rows(report, section)
