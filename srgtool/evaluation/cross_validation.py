"""How well rules learnt with some options do on rows that they were not learnt from."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import counted
from srgtool.evaluation.documents import (
    Rows,
    class_documents,
    class_rows,
    headline,
    record,
    rows_of,
)
from srgtool.evaluation.folds.holdout import FoldPlan, Trial, each_fold, holding_out, plan_for
from srgtool.evaluation.folds.recurrence import Recurrence, recurring_attributes, recurring_rules
from srgtool.evaluation.scores.confusion import pooled
from srgtool.evaluation.scores.ratios import Amount
from srgtool.evaluation.scores.tally import class_order
from srgtool.evaluation.scoring import Scores
from srgtool.notes import warn
from srgtool.rules.ruleset import RuleSet
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.selection.selecting import fit
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions

_LOCAL = Workers()


@dataclass(frozen=True)
class FoldScore:
    fold: int
    rows: int  # held out
    accuracy: float
    balanced_accuracy: float
    errors: Amount
    unclassified: Amount
    rules: int
    clauses: int


@dataclass(frozen=True, eq=False, repr=False)
class CrossValidation(Scores):
    """Its scores are pooled: every row counts once, as its own fold's rules classified it."""

    folds: tuple[FoldScore, ...]
    rule_sets: tuple[RuleSet, ...]

    def __repr__(self) -> str:
        return (
            f"CrossValidation(folds={len(self.folds)}, accuracy={self.accuracy:.4f}, "
            f"clauses={self.clauses:.1f})"
        )

    @property
    def clauses(self) -> float:
        return fmean(fold.clauses for fold in self.folds)

    @property
    def standard_error(self) -> float:
        """Of the mean accuracy, from the spread of the folds."""
        return stdev(fold.accuracy for fold in self.folds) / len(self.folds) ** 0.5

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
    cases: Cases,
    folds: NDArray[np.integer],
    mining: MiningOptions,
    selection: SelectionOptions,
    workers: Workers = _LOCAL,
) -> CrossValidation:
    """`folds` has a number for each row. Each number's rows are held out in turn."""
    plan = plan_for(cases, folds, mining, selection, workers)
    report = report_of(cases, plan, each_fold(_trial, plan, workers))
    warn_if_cut_short([report])
    return report


def _trial(plan: FoldPlan, fold: int) -> Trial:
    with holding_out(plan, fold) as turn:
        rules = turn.trivial or fit(turn.training, turn.mining, turn.selection, turn.workers)
        return turn.trial(rules)


def report_of(cases: Cases, plan: FoldPlan, trials: Sequence[Trial]) -> CrossValidation:
    target = cases.target
    assert target is not None
    folds = tuple(
        FoldScore(
            fold=name,
            rows=int((plan.folds == name).sum()),
            accuracy=confusion.accuracy,
            balanced_accuracy=confusion.balanced_accuracy,
            errors=confusion.errors,
            unclassified=confusion.unclassified,
            rules=len(rules.rules),
            clauses=rules.clauses,
        )
        for name, (rules, confusion) in zip(plan.fold_names, trials, strict=True)
    )
    return CrossValidation(
        target=target.attribute.name,
        rows=plan.cases.rows,
        unlabelled=int(target.missing.sum()),
        weighted=cases.weights is not None,
        confusion=pooled(
            [confusion for _, confusion in trials], class_order(target, target.levels)
        ),
        folds=folds,
        rule_sets=tuple(rules for rules, _ in trials),
    )


def warn_if_cut_short(reports: Sequence[CrossValidation]) -> None:
    by_fold = zip(*(report.rule_sets for report in reports), strict=True)
    if cut := sum(any(rules.provenance.get("cut_short") for rules in sets) for sets in by_fold):
        warn(f"The time limit cut the search short in {counted(cut, 'fold')}.")


def summary_of(report: CrossValidation) -> dict[str, Any]:
    return headline(report) | {"standard_error": report.standard_error, "clauses": report.clauses}


def validation_to_document(report: CrossValidation) -> dict[str, Any]:
    return {
        **summary_of(report),
        "cut_short": report.cut_short,
        "folds": [record(fold) for fold in report.folds],
        "rules": [record(rule) for rule in report.rules],
        "attributes": report.attributes,
        **class_documents(report.confusion),
    }


def validation_rows(report: CrossValidation, section: str = "folds") -> Rows:
    if section == "summary":
        summary = summary_of(report)
        return [list(summary), list(summary.values())]
    if section in ("classes", "confusion"):
        return class_rows(report.confusion, section)
    return rows_of({"folds": FoldScore, "rules": Recurrence}[section], getattr(report, section))
