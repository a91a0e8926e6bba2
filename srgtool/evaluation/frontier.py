"""Held-out accuracy against size: each fold is mined once, and selected from many times."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, takewhile
from statistics import fmean, stdev
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError
from srgtool.evaluation.cross_validation import (
    CrossValidation,
    report_of,
    validation_to_document,
    warn_if_cut_short,
)
from srgtool.evaluation.documents import record
from srgtool.evaluation.folds.holdout import FoldPlan, Trial, each_fold, holding_out, plan_for
from srgtool.rules.ruleset import RuleSet
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.selection.selecting import pool_for, select
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions

_LOCAL = Workers()
_LOWEST_PRICE = 0.5
_LOWER_PRICES = 3


@dataclass(frozen=True)
class Point:
    """The cross-validation of `fit` with one more option. Sizes are means over the folds."""

    budget: int | None
    price: float | None
    clauses: float
    rules: float
    accuracy: float
    balanced_accuracy: float
    standard_error: float  # of the frontier's measure
    precision: float | None  # these two are for the class that the rules were to predict, if one
    recall: float | None
    suggested: bool = False

    @property
    def setting(self) -> str:
        if self.budget is not None:
            return f"--budget {self.budget}"
        return "as given" if self.price is None else f"--price {self.price:g}"


@dataclass(frozen=True, eq=False)
class Frontier:
    """Cross-validations of rule sets of several sizes."""

    points: tuple[Point, ...]  # smallest first
    measure: str  # accuracy, or balanced_accuracy where the options trade accuracy for a class
    validation: CrossValidation  # with the options as they were given


@dataclass(frozen=True, eq=False)
class _Trials:
    given: Trial
    by_budget: dict[int, Trial]
    by_price: dict[float, Trial] | None  # None where no price would make a difference

    def within(self, budget: int) -> Trial | None:
        """A budget that the fold's rules meet as they are changes nothing."""
        return self.given if self.given[0].clauses <= budget else self.by_budget.get(budget)

    def at(self, price: float) -> Trial | None:
        return self.given if self.by_price is None else self.by_price.get(price)


def trace_frontier(
    cases: Cases,
    folds: NDArray[np.integer],
    mining: MiningOptions,
    selection: SelectionOptions,
    workers: Workers = _LOCAL,
) -> Frontier:
    """Budgets give the sets that are smaller than the options' own, and lower prices the larger."""
    plan = plan_for(cases, folds, mining, selection, workers)
    by_fold = each_fold(_trials, plan, workers)
    given = report_of(cases, plan, [trials.given for trials in by_fold])
    label = plan.mining.target_class
    for_recall = label is not None and mining.algorithm == "auto" and mining.min_precision
    balanced = selection.class_weight or mining.class_weight or for_recall
    measure = "balanced_accuracy" if balanced else "accuracy"

    budgets = sorted({budget for trials in by_fold for budget in trials.by_budget})
    prices = sorted({price for trials in by_fold for price in trials.by_price or ()}, reverse=True)
    settings = [
        *((budget, None, [trials.within(budget) for trials in by_fold]) for budget in budgets),
        *((None, price, [trials.at(price) for trials in by_fold]) for price in prices),
    ]
    reports, points = [given], [_point(None, None, given, measure, label)]
    for budget, price, trials in settings:
        if all(trials):
            reports.append(report_of(cases, plan, [trial for trial in trials if trial]))
            points.append(_point(budget, price, reports[-1], measure, label))
    warn_if_cut_short(reports)

    distinct: dict[tuple[float, float], Point] = {}
    for point in points:
        distinct.setdefault((point.clauses, point.accuracy), point)
    points = sorted(distinct.values(), key=lambda point: point.clauses)
    best = max(points, key=lambda point: getattr(point, measure))
    floor = getattr(best, measure) - best.standard_error
    chosen = next(point for point in points if getattr(point, measure) >= floor)
    return Frontier(tuple(replace(p, suggested=p is chosen) for p in points), measure, given)


def _point(
    budget: int | None,
    price: float | None,
    report: CrossValidation,
    measure: str,
    label: str | None,
) -> Point:
    score = None if label is None else report.classes[label]
    return Point(
        budget,
        price,
        report.clauses,
        fmean(fold.rules for fold in report.folds),
        report.accuracy,
        report.balanced_accuracy,
        stdev(getattr(fold, measure) for fold in report.folds) / len(report.folds) ** 0.5,
        None if score is None else score.precision,
        None if score is None else score.recall,
    )


def _trials(plan: FoldPlan, fold: int) -> _Trials:
    with holding_out(plan, fold) as turn:
        if turn.trivial is not None:
            return _Trials(turn.trial(turn.trivial), {}, None)
        pool = pool_for(turn.training, turn.mining, turn.selection, turn.workers)

        def trial(**changes: Any) -> Trial:
            return turn.trial(select(pool, replace(turn.selection, **changes), turn.workers))

        given, by_budget = trial(), {}
        kept = turn.selection.keep or turn.mining.keep
        for budget in takewhile(lambda budget: budget < given[0].clauses, _budgets()):
            # A budget too small for any rule that meets the floors is not on the frontier.
            with suppress(InputError):
                if kept is None or budget >= kept.clauses:
                    by_budget[budget] = trial(budget=budget)
        prices = _lower_prices(given[0]) if turn.selection.price is None else []
        return _Trials(given, by_budget, {price: trial(price=price) for price in prices})


def _budgets() -> Iterator[int]:
    """1, 2, 3, 4, 6, 8, 12, 16, 24, …"""
    yield 1
    for doublings in count():
        yield 2 << doublings
        yield 3 << doublings


def _lower_prices(rules: RuleSet) -> list[float]:
    """Powers of two, so that folds which chose different prices still have some in common."""
    own = rules.provenance.get("price") or 0
    ladder = takewhile(lambda price: price < own, (_LOWEST_PRICE * 2**n for n in count()))
    return list(ladder)[-_LOWER_PRICES:]


def frontier_to_document(frontier: Frontier) -> dict[str, Any]:
    points = [record(point) for point in frontier.points]
    return validation_to_document(frontier.validation) | {"frontier": points}
