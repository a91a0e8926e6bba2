"""How well a model learnt with some options does on rows that it was not learnt from."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import Any

from srgtool.evaluation.documents import (
    Rows,
    class_documents,
    class_rows,
    headline,
    record,
    record_rows,
    rows_of,
    summary_scores,
)
from srgtool.evaluation.folds.holdout import FoldPlan, Round, Trial, Trials, run_rounds
from srgtool.evaluation.held_out import fold_scores, pooled
from srgtool.evaluation.measures import measures_for
from srgtool.evaluation.model_scores import Scores
from srgtool.evaluation.scores.model_tally import scoring_of
from srgtool.evaluation.scores.ratios import Amount, Interval, amount, independent_count
from srgtool.rules.conditions import outline
from srgtool.rules.kinds import AnyModel, rules_of
from srgtool.runtime.workers import Workers
from srgtool.training.mining_options import MiningOptions

# The model of all the rows differs from each fold's, and so does its true score. These factors
# come from benchmarks/intervals.py.
_WIDENING = {"accuracy": 1.1, "flagging_accuracy": 1.1, "auc": 1.1, "r2": 1.2}
# A model of a few dozen people changes more with each of them, whatever its number of rows.
_FOR_FEW_UNITS = 3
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
    repeat: int = 1


@dataclass(frozen=True)
class FloorScore:
    """The held-out scores with one floor of precision: for the class asked for, or for all."""

    min_precision: float
    rules: float
    clauses: float
    covered: Amount
    correct: Amount
    precision: float | None
    precision_low: float | None
    precision_high: float | None
    recall: float | None
    recall_low: float | None
    recall_high: float | None
    accuracy: float  # of flagging, where the rules only flag a class
    empty_folds: int  # those that learnt no rule


@dataclass(frozen=True)
class Recurrence:
    """Rules that differ at most in their bounds, shown by the commonest of them."""

    condition: str
    label: str  # the class that it speaks for; for a quantity, `higher` or `lower`
    folds: int  # those with exactly this rule
    similar_folds: int  # those with this rule, whatever its bounds


@dataclass(frozen=True, eq=False, repr=False)
class CrossValidation(Scores):
    """Its scores are pooled: every row counts once, as its own fold's model predicted it.

    With repeats, a row is shared equally among its predictions.
    """

    folds: tuple[FoldScore, ...]
    rule_sets: tuple[AnyModel, ...]
    floors: tuple[FloorScore, ...] = ()  # where several were given

    def __repr__(self) -> str:
        size = f"clauses={self.clauses:.1f}"
        return f"CrossValidation(folds={len(self.folds)}, {self._leading_score}, {size})"

    @property
    def clauses(self) -> float:
        return fmean(fold.clauses for fold in self.folds)

    @property
    def repeats(self) -> int:
        return self.folds[-1].repeat

    @property
    def models(self) -> tuple[AnyModel, ...]:
        return self.rule_sets

    @property
    def standard_error(self) -> float | None:
        """Of the accuracy, or of R²."""
        return self.error_of("r2" if self.tally.is_quantity else "accuracy")

    def interval(self, measure: str) -> Interval | None:
        """Wider than that of one model, since each fold's differs from the model of all rows."""
        if (ends := super().interval(measure)) is None or measure not in _WIDENING:
            return ends
        score, widening = getattr(self, measure), _WIDENING[measure]
        if self.tally.unit:
            widening *= 1 + _FOR_FEW_UNITS / independent_count(self.tally.tables["outcomes"]) ** 0.5
        low, high = (score + widening * (end - score) for end in ends)
        if measure == "auc" and (own := [fold.auc for fold in self.folds if fold.auc is not None]):
            # Cases that tie within a fold are ranked across folds by noise, which lowers the AUC.
            high += max(0.0, fmean(own) - score)
        return low if measure == "r2" else max(0.0, low), min(1.0, high)

    def error_of(self, measure: str) -> float | None:
        """The standard error of a score, from the spread of the folds that have one."""
        scores = [score for fold in self.folds if (score := getattr(fold, measure)) is not None]
        # Repeats score the same rows again, so they do not make the estimate surer.
        return stdev(scores) / (len(scores) / self.repeats) ** 0.5 if len(scores) > 1 else None

    @property
    def rules(self) -> tuple[Recurrence, ...]:
        return recurring_rules(self.rule_sets)

    @property
    def attributes(self) -> dict[str, int]:
        """For each attribute, the number of folds whose rules test it."""
        return dict(Counter(name for m in self.rule_sets for name in m.attributes).most_common())

    @property
    def cut_short(self) -> bool:
        return any(rules.provenance.get("cut_short") for rules in self.rule_sets)

    def _summary(self) -> dict[str, Any]:
        size = {"standard_error": self.standard_error, "clauses": self.clauses}
        return headline(self) | size | summary_scores(self)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` writes."""
        return {
            **self._summary(),
            "standard_errors": {key: self.error_of(key) for key in scores_of(self)},
            "missed_floors": self.missed_floors,
            "cut_short": self.cut_short,
            "folds": records_for(self, self.folds),
            "rules": [record(rule) for rule in self.rules],
            "attributes": self.attributes,
            **class_documents(self),
            **({"floors": list(map(record, self.floors))} if self.floors else {}),
        }

    def to_rows(self, section: str | None = None) -> Rows:
        """What `--format csv` writes."""
        section = section or ("floors" if self.floors else "folds")
        if section == "summary":
            return record_rows([self._summary()])
        if section == "folds":
            return record_rows(records_for(self, self.folds))
        if section == "floors":
            return rows_of(FloorScore, self.floors)
        return rows_of(Recurrence, self.rules) if section == "rules" else class_rows(self, section)


def cross_validate(plan: FoldPlan, workers: Workers) -> CrossValidation:
    plan, by_round = run_rounds(plan, _trials, workers)
    report, floors = report_of(plan, [trials[None] for trials in by_round]), []
    for floor in _floors(plan.mining):
        own = report_of(plan, [trials[floor] for trials in by_round])
        floors.append(_floor_score(floor, own, plan.mining.target_class))
    return replace(report, floors=tuple(floors))


def _floors(mining: MiningOptions) -> list[float]:
    """Those to compare."""
    return sorted(mining.min_precision) if len(mining.min_precision) > 1 else []


def _trials(turn: Round) -> Trials:
    # A floor that is out of reach is a row of the comparison, and not the end of it.
    lenient = {"allow_empty": True} if _floors(turn.mining) else {}
    trials: Trials = {None: turn.fitted(**lenient)}
    for floor in _floors(turn.mining):
        trials[floor] = turn.fitted(min_precision=(floor,), **lenient)
    return trials


def _floor_score(floor: float, report: CrossValidation, label: str | None) -> FloorScore:
    rates = report.rates(label)
    scores = [score for score in report.classes.values() if label in (None, score.label)]
    return FloorScore(
        floor,
        fmean(fold.rules for fold in report.folds),
        report.clauses,
        amount(sum(score.covered for score in scores)),
        amount(sum(score.correct for score in scores)),
        *rates["precision"],
        *rates["recall"],
        (report.flagging or report).accuracy,
        sum(not fold.rules for fold in report.folds),
    )


def scores_of(scores: Scores) -> dict[str, Any]:
    """Every measure that is for this kind of target."""
    return {key: getattr(scores, key) for key in measures_for(scores.tally.is_quantity)}


def report_of(plan: FoldPlan, trials: Sequence[Trial]) -> CrossValidation:
    """From one trial for each of the plan's rounds."""
    models, folds = tuple(trial.model for trial in trials), []
    by_fold = fold_scores(models, [trial.tally for trial in trials], plan.positive_class)
    for (repeat, name), model, own in zip(plan.rounds, models, by_fold, strict=True):
        found = scores_of(own) | {"rules": len(model.rules), "clauses": model.clauses}
        if not own.tally.is_quantity:
            found |= {"errors": own.errors, "unclassified": own.unclassified}
        folds.append(FoldScore(fold=name, rows=own.rows, repeat=repeat + 1, **found))
    tally = replace(pooled(by_fold).averaged(len(plan.cuts)), unlabelled=plan.unlabelled)
    return CrossValidation(tally, own.positive_class, tuple(folds), models)


def recurring_rules(models: Sequence[AnyModel]) -> tuple[Recurrence, ...]:
    """The most frequent first. The order of clauses and of listed values makes no difference."""
    exact: dict[Hashable, set[int]] = {}
    families: dict[Hashable, dict[Hashable, tuple[str, str]]] = {}
    for number, model in enumerate(models):
        for rule, (text, label) in zip(rules_of(model), scoring_of(model).described(), strict=True):
            per = rule.per and rule.per.attribute
            key = label, per, outline(rule.when, bounds=True, values=True)
            exact.setdefault(key, set()).add(number)
            family = families.setdefault((label, per, outline(rule.when, values=True)), {})
            family.setdefault(key, (text, label))
    found = []
    for family in families.values():
        best = max(family, key=lambda key: len(exact[key]))
        similar = set().union(*(exact[key] for key in family))
        found.append(Recurrence(*family[best], len(exact[best]), len(similar)))
    return tuple(sorted(found, key=lambda rule: (-rule.similar_folds, -rule.folds)))


def records_for(report: CrossValidation, entries: Sequence[Any]) -> list[dict[str, Any]]:
    """Folds or points of the frontier, without the keys of the other kind of target."""
    quantity = report.tally.is_quantity
    others = {*measures_for(not quantity), *(_OF_CLASSES if quantity else ())}
    return [{k: v for k, v in record(entry).items() if k not in others} for entry in entries]
