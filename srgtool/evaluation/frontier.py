"""A held-out score against size: each fold is mined once, and selected from many times."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, takewhile
from statistics import fmean
from typing import Any

from srgtool.errors import InputError
from srgtool.evaluation.cross_validation import (
    CrossValidation,
    records_for,
    report_of,
    scores_of,
    validation_to_document,
    warn_if_cut_short,
    warn_of_folds,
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
from srgtool.evaluation.measures import MEASURES, check_measure, measure_key
from srgtool.option_checks import one_of
from srgtool.rules.kinds import AnyModel
from srgtool.rules.scorecard import Scorecard
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions

_LOCAL = Workers()
_LOWEST_PRICE = 0.5
_LOWER_PRICES = 3
_LOWER_PRICES_OF_A_CARD = 2  # a card grows faster as its price falls, and takes long to learn


@dataclass(frozen=True, kw_only=True)
class Point:
    """The cross-validation of `fit` with one more option. Sizes are means over the folds."""

    budget: int | None
    price: float | None
    clauses: float
    rules: float
    accuracy: float | None = None
    balanced_accuracy: float | None = None
    standard_error: float  # of the frontier's measure
    precision: float | None  # these two are for the class that the rules were to predict, if one
    recall: float | None
    suggested: bool = False
    auc: float | None = None
    average_precision: float | None = None
    log_loss: float | None = None
    brier: float | None = None
    r2: float | None = None
    mae: float | None = None
    rmse: float | None = None

    @property
    def setting(self) -> str:
        if self.budget is not None:
            return f"--budget {self.budget}"
        return "as given" if self.price is None else f"--price {self.price:g}"


@dataclass(frozen=True, eq=False)
class Frontier:
    """Cross-validations of models of several sizes."""

    points: tuple[Point, ...]  # smallest first
    measure: str  # the score that the suggested point goes by
    validation: CrossValidation  # with the options as they were given


@dataclass(frozen=True, eq=False)
class _Trials:
    given: Trial
    by_budget: dict[int, Trial]
    by_price: dict[float, Trial] | None  # None where no price would make a difference

    @property
    def all(self) -> list[Trial]:
        return [self.given, *self.by_budget.values(), *(self.by_price or {}).values()]

    def within(self, budget: int) -> Trial | None:
        """A budget that the fold's rules meet as they are changes nothing."""
        return self.given if self.given.model.clauses <= budget else self.by_budget.get(budget)

    def at(self, price: float) -> Trial | None:
        return self.given if self.by_price is None else self.by_price.get(price)


def trace_frontier(
    learner: Learners,
    cases: Cases,
    folds: Folds,
    mining: MiningOptions,
    selection: SelectionOptions,
    workers: Workers = _LOCAL,
    raw: RawRows | None = None,
    measure: str | None = None,
) -> Frontier:
    """Budgets give the models smaller than the options' own, and lower prices the larger."""
    if measure is not None:
        measure = one_of("frontier", measure_key(str(measure)), list(MEASURES))
        check_measure(measure, cases.quantity is not None, "--frontier")
    plan = plan_for(learner, cases, folds, mining, selection, workers, raw)
    by_fold = each_fold(_trials, plan, workers)
    warn_of_folds(plan, [trials.given for trials in by_fold])
    plan = scored_on_every_row(plan, cases, [trials.all for trials in by_fold])
    given = report_of(plan, [trials.given for trials in by_fold])
    label = plan.mining.target_class
    measure = measure or _usual_measure(given, mining, selection)
    if getattr(given, measure) is None:
        raise InputError(
            f"The {MEASURES[measure].title} of these rules is undefined.",
            "Every case needs a class: give --else, or name another score.",
        )

    budgets = sorted({budget for trials in by_fold for budget in trials.by_budget})
    prices = sorted({price for trials in by_fold for price in trials.by_price or ()}, reverse=True)
    settings = [
        *((budget, None, [trials.within(budget) for trials in by_fold]) for budget in budgets),
        *((None, price, [trials.at(price) for trials in by_fold]) for price in prices),
    ]
    reports, points = [given], [_point(None, None, given, measure, label)]
    for budget, price, trials in settings:
        if all(trials):
            reports.append(report_of(plan, [trial for trial in trials if trial]))
            if getattr(reports[-1], measure) is not None:
                points.append(_point(budget, price, reports[-1], measure, label))
    warn_if_cut_short(reports)

    distinct: dict[tuple[float, float], Point] = {}
    for point in points:
        distinct.setdefault((point.clauses, getattr(point, measure)), point)
    points = sorted(distinct.values(), key=lambda point: point.clauses)
    sign = -1 if MEASURES[measure].lower_is_better else 1
    best = max(points, key=lambda point: sign * getattr(point, measure))
    floor = sign * getattr(best, measure) - best.standard_error
    chosen = next(point for point in points if sign * getattr(point, measure) >= floor)
    return Frontier(tuple(replace(p, suggested=p is chosen) for p in points), measure, given)


def _usual_measure(
    report: CrossValidation, mining: MiningOptions, selection: SelectionOptions
) -> str:
    if report.tally.is_quantity:
        return "r2"
    if report.is_scorecard:
        return "log_loss" if report.positive_class is None else "auc"
    # Where the other classes stay unclassified, a false alarm would not lower the accuracy.
    if mining.target_class and report.unclassified and report.auc is not None:
        return "auc"
    # These options give up accuracy for a class.
    for_recall = mining.target_class and mining.algorithm == "auto" and mining.min_precision
    balanced = selection.class_weight or mining.class_weight or for_recall
    return "balanced_accuracy" if balanced else "accuracy"


def _point(
    budget: int | None,
    price: float | None,
    report: CrossValidation,
    measure: str,
    label: str | None,
) -> Point:
    score = None if label is None else report.classes.get(label)
    return Point(
        budget=budget,
        price=price,
        clauses=report.clauses,
        rules=fmean(fold.rules for fold in report.folds),
        standard_error=report.error_of(measure) or 0.0,
        precision=None if score is None else score.precision,
        recall=None if score is None else score.recall,
        **scores_of(report),
    )


def _trials(plan: FoldPlan, fold: int) -> _Trials:
    learner = plan.learner
    with holding_out(plan, fold) as turn:
        if not turn.learnable:
            return _Trials(turn.guess(), {}, None)

        def trial(**changes: Any) -> Trial:
            return turn.trial(
                learner.select(pool, replace(turn.selection, **changes), turn.workers)
            )

        try:
            pool = learner.pool_for(turn.training, turn.mining, turn.selection, turn.workers)
            given, by_budget = trial(), {}
        except InputError as error:
            return _Trials(turn.guess(error), {}, None)
        kept = turn.selection.keep or turn.mining.keep
        for budget in takewhile(lambda budget: budget < given.model.clauses, _budgets()):
            # A budget too small for any rule that meets the floors is not on the frontier.
            with suppress(InputError):
                if kept is None or budget >= kept.clauses:
                    by_budget[budget] = trial(budget=budget)
        prices = _lower_prices(given.model) if turn.selection.price is None else []
        return _Trials(given, by_budget, {price: trial(price=price) for price in prices})


def _budgets() -> Iterator[int]:
    """1, 2, 3, 4, 6, 8, 12, 16, 24, …"""
    yield 1
    for doublings in count():
        yield 2 << doublings
        yield 3 << doublings


def _lower_prices(model: AnyModel) -> list[float]:
    """Powers of two, so that folds which chose different prices still have some in common."""
    own = model.provenance.get("price") or 0
    ladder = takewhile(lambda price: price < own, (_LOWEST_PRICE * 2**n for n in count()))
    return list(ladder)[
        -(_LOWER_PRICES_OF_A_CARD if isinstance(model, Scorecard) else _LOWER_PRICES) :
    ]


def frontier_to_document(frontier: Frontier) -> dict[str, Any]:
    points = records_for(frontier.validation, frontier.points)
    return validation_to_document(frontier.validation) | {"frontier": points}
