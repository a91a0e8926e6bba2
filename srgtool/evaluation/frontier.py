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
)
from srgtool.evaluation.documents import Rows, record_rows
from srgtool.evaluation.folds.holdout import (
    FoldPlan,
    Round,
    Trial,
    Trials,
    run_rounds,
)
from srgtool.evaluation.measures import MEASURES, check_measure, measure_key
from srgtool.option_checks import one_of
from srgtool.rules.kinds import AnyModel
from srgtool.runtime.workers import Workers
from srgtool.training.mining_options import MiningOptions

_LOWEST_PRICE = 0.5
# A card grows faster as its price falls, and takes long to learn.
_LOWER_PRICES = {"list": 3, "points": 2}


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

    def to_dict(self) -> dict[str, Any]:
        return self.validation.to_dict() | {"frontier": records_for(self.validation, self.points)}

    def to_rows(self, section: None = None) -> Rows:
        return record_rows(records_for(self.validation, self.points))


def trace_frontier(plan: FoldPlan, workers: Workers, measure: str | None = None) -> Frontier:
    """Budgets give the models smaller than the options' own, and lower prices the larger."""
    if measure is not None:
        measure = one_of("frontier", measure_key(str(measure)), list(MEASURES))
        check_measure(measure, plan.cases.quantity is not None, "--frontier")
    plan, by_round = run_rounds(plan, _trials, workers)
    given = report_of(plan, [trials[None] for trials in by_round])
    label = plan.mining.target_class
    measure = measure or _usual_measure(given, plan.mining)
    if getattr(given, measure) is None:
        raise InputError(
            f"The {MEASURES[measure].title} of these rules is undefined.",
            "Every case needs a class: give --else, or name another score.",
        )

    points = [_point(None, None, given, measure, label)]
    tried: set[Any] = {setting for trials in by_round for setting in trials if setting}
    for budget, price in sorted(tried, key=lambda s: (s[0] is None, s[0] or -s[1])):
        found = [trial for trials in by_round if (trial := _trial_with(budget, price, trials))]
        report = report_of(plan, found) if len(found) == len(by_round) else None
        if report and getattr(report, measure) is not None:
            points.append(_point(budget, price, report, measure, label))

    distinct: dict[tuple[float, float], Point] = {}
    for point in points:
        distinct.setdefault((point.clauses, getattr(point, measure)), point)
    points = sorted(distinct.values(), key=lambda point: point.clauses)
    sign = -1 if MEASURES[measure].lower_is_better else 1
    best = max(points, key=lambda point: sign * getattr(point, measure))
    floor = sign * getattr(best, measure) - best.standard_error
    chosen = next(point for point in points if sign * getattr(point, measure) >= floor)
    return Frontier(tuple(replace(p, suggested=p is chosen) for p in points), measure, given)


def _usual_measure(report: CrossValidation, mining: MiningOptions) -> str:
    if report.tally.is_quantity:
        return "r2"
    if report.is_scorecard:
        return "log_loss" if report.positive_class is None else "auc"
    # Where the other classes stay unclassified, a false alarm would not lower the accuracy.
    if mining.target_class and report.unclassified and report.auc is not None:
        return "auc"
    # These options give up accuracy for a class.
    for_recall = mining.target_class and mining.algorithm == "auto" and mining.min_precision
    balanced = mining.class_weight or for_recall or mining.min_recall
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


def _trials(turn: Round) -> Trials:
    """By budget and price."""
    if not turn.learnable:
        return {None: turn.guess()}

    def trial(**changes: Any) -> Trial:
        selection = replace(turn.selection, **changes)
        return turn.trial(turn.learner.select(pool, selection, turn.workers))

    try:
        pool = turn.learner.pool_for(turn.training, turn.mining, turn.selection, turn.workers)
        given = trial()
    except InputError as error:
        return {None: turn.guess(error)}
    trials: Trials = {None: given}
    kept = turn.mining.keep
    for budget in takewhile(lambda budget: budget < given.model.clauses, _budgets()):
        # A budget too small for any rule that meets the floors is not on the frontier.
        with suppress(InputError):
            if kept is None or budget >= kept.clauses:
                trials[budget, None] = trial(budget=budget)
    prices = _lower_prices(given.model) if turn.selection.price is None else []
    return trials | {(None, price): trial(price=price) for price in prices}


def _trial_with(budget: int | None, price: float | None, trials: Trials) -> Trial | None:
    """A budget that the rules meet changes nothing, nor does a price where nothing was learnt."""
    given = trials[None]
    same = not given.learnt if budget is None else given.model.clauses <= budget
    return given if same else trials.get((budget, price))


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
    return list(ladder)[-_LOWER_PRICES[model.kind] :]
