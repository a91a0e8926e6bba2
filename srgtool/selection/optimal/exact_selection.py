"""From a pool to the best list of its rules, with what was proven about it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srgtool.errors import counted
from srgtool.notes import muted, note, progress, warn
from srgtool.runtime.workers import Workers
from srgtool.search.pool import Pool
from srgtool.selection.choice import Choice
from srgtool.selection.optimal.formulation import formulate
from srgtool.selection.optimal.objective import (
    Candidates,
    Objective,
    candidates_of,
    clauses_in,
    including,
    objective_of,
    with_floor,
)
from srgtool.selection.optimal.orders import OrderTrial, SolverPlan, plan_for
from srgtool.selection.optimal.solver import solve
from srgtool.selection.selection_options import SelectionOptions

# In rows or clauses. It is above the solver's own tolerances, and far below any price.
_TOLERANCE = 1e-5
DEFAULT_SECONDS = 60


@dataclass(frozen=True)
class _Proof:
    minimised: str
    objective: float
    bound: float
    status: str


def select_optimal(
    pool: Pool, options: SelectionOptions, workers: Workers, start: Choice | None = None
) -> Choice:
    """The list with the least errors + price × clauses; without a price, with the fewest errors
    and then the fewest clauses. It is never worse than `start`, whose rules join the pool."""
    limited = workers if workers.deadline is not None else workers.within(DEFAULT_SECONDS)
    price = options.price
    if price is None:
        price = float(start.provenance.get("price", 0)) if start else 0.0
    goal = objective_of(pool, options, price)
    defaults = _defaults(goal, options, start)
    if start is not None:
        start = Choice(start.rules[len(goal.pinned) :], defaults[0])
        if goal.target is not None and pool.options.min_precision:
            goal = with_floor(goal, max(pool.options.min_precision), start)

    offered = (*pool.rules, *(start.rules if start else ()))
    rules = [rule for rule in offered if goal.target in (None, rule.label)]
    candidates = candidates_of(goal, rules, limited.within(limited.seconds_left / 3))
    if start is None:
        start = _greedy(replace(pool, rules=candidates.rules), goal, options, limited)
    candidates = including(goal, candidates, start.rules)
    plan = plan_for(goal, candidates, start, defaults, limited)
    best, proof = _optimise(goal, plan, limited)

    provenance = _provenance(goal, plan, best, proof)
    if price:
        provenance["price"] = price
    if proof.status == "time limit" and workers.deadline is not None:
        provenance["cut_short"] = True
    _say(provenance, len(pool.rules), workers)
    return Choice((*goal.pinned, *best.rules), best.default, provenance)


def _defaults(goal: Objective, options: SelectionOptions, start: Choice | None) -> list[str | None]:
    if options.otherwise is not None or start is None:
        return [options.otherwise]
    if goal.target is None:
        return list(dict.fromkeys([start.default, *goal.classes]))
    return [start.default]


def _greedy(pool: Pool, goal: Objective, options: SelectionOptions, workers: Workers) -> Choice:
    from srgtool.selection.published import select_published

    with muted():
        rules = select_published(pool, "srg1", options, workers).rules
    return Choice(rules[len(goal.pinned) :], options.otherwise)


def _optimise(goal: Objective, plan: SolverPlan, workers: Workers) -> tuple[Choice, _Proof]:
    too_large = not workers.expired and not plan.solvable
    unit, pinned = goal.case_bits.unit, sum(rule.clauses for rule in goal.pinned)
    errors = "missed cases" if goal.floor else "errors"

    def proof(minimised: str, outcome: Outcome, scale: float, offset: float) -> _Proof:
        status = "too large" if too_large else "unproven" if outcome.finished else "time limit"
        objective, bound = (scale * value + offset for value in (outcome.value, outcome.bound))
        return _Proof(minimised, objective, bound, "optimal" if outcome.proven else status)

    defaults = {trial.order.default for trial in plan.trials}
    least = min(_unavoidable(goal, plan.candidates, default) for default in defaults)
    if goal.price:
        found = minimise(goal, plan, least, workers)
        name = f"{errors} + price * clauses"
        return found.choice, proof(name, found, 1 / unit, pinned * goal.price / unit)
    share = workers.within(workers.seconds_left * 0.75)
    first = minimise(goal, plan, least, share)
    second = minimise(goal, replace(plan, trials=first.trials), 0, workers, int(first.value))
    if first.proven:
        return second.choice, proof("clauses", second, 1, pinned)
    first = replace(first, value=goal.errors(second.choice))
    partial = proof(errors, first, 1 / unit, 0)
    # The second stage may stumble on the fewest errors. That proves nothing about the clauses.
    return second.choice, replace(partial, status="time limit") if first.proven else partial


def _unavoidable(goal: Objective, candidates: Candidates, default: str | None) -> int:
    """The errors that no choice of candidates avoids."""
    saved = goal.right(default)
    labels = np.array([rule.label for rule in candidates.rules], dtype=object)
    for label in set(labels):
        saved |= np.bitwise_or.reduce(candidates.bits[labels == label], axis=0) & goal.right(label)
    errors = goal.pinned_errors + goal.case_bits.layout.count(goal.undecided & ~saved)
    return int(errors[goal.counted].sum())


def _provenance(goal: Objective, plan: SolverPlan, best: Choice, proof: _Proof) -> dict[str, Any]:
    errors = goal.errors_by_class(best.rules, best.default).sum() / goal.case_bits.unit
    orders = [list(layers) for layers in sorted({trial.order.layers for trial in plan.trials})]
    return {
        "status": proof.status,
        "minimised": proof.minimised,
        "objective": _plain(proof.objective),
        "bound": _plain(proof.bound),
        "gap": _plain(1 - proof.bound / proof.objective if proof.objective else 0),
        "errors": _plain(errors),
        "clauses": clauses_in(best) + sum(rule.clauses for rule in goal.pinned),
        "class_orders": orders if plan.order_matters else "any",
    }


def _plain(number: float) -> float:
    number = round(float(number), 6)
    return int(number) if number == math.floor(number) else number


def _say(provenance: dict[str, Any], candidates: int, workers: Workers) -> None:
    pool = f"the pool of {counted(candidates, 'rule')}"
    if provenance["status"] == "optimal":
        scope = "" if provenance["class_orders"] == "any" else ", for the orders of classes tried"
        errors = counted(round(provenance["errors"], 2), "training error")
        note(f"Optimal over {pool}{scope}: {errors}, {counted(provenance['clauses'], 'clause')}.")
        return
    figures = (
        f"{provenance['minimised']} = {provenance['objective']:,.6g}, "
        f"and the bound is {provenance['bound']:,.6g} (gap {provenance['gap']:.1%})"
    )
    if provenance["status"] == "too large":
        cure = f"The solver cannot take {pool} on so many cases. Raise the floors to shrink it."
    elif provenance["status"] == "time limit" and workers.deadline is None:
        cure = f"The solver stopped after {DEFAULT_SECONDS} s. Allow more with --time-limit."
    else:
        cure = ""
    warn(f"Not proven optimal: {figures}.\n{cure}".rstrip())


@dataclass(frozen=True)
class Outcome:
    trials: list[OrderTrial]
    choice: Choice
    value: float
    bound: float
    finished: bool

    @property
    def proven(self) -> bool:
        return self.bound >= self.value


def minimise(
    goal: Objective,
    plan: SolverPlan,
    least: float,
    workers: Workers,
    most_errors: int | None = None,
) -> Outcome:
    """Minimise the goal's score, or the clauses of lists with at most `most_errors`.

    `least` is a bound known beforehand. Every answer of the solver is scored again exactly.
    """

    def rank(trial: OrderTrial) -> tuple[float, float]:
        score, clauses = goal.score(trial.choice)
        if most_errors is None:
            return score, clauses
        return clauses if score <= most_errors else math.inf, score

    unit = goal.case_bits.unit if most_errors is None else 1.0
    margin = _TOLERANCE * unit
    # The best goes first, because its optimum cuts the others short.
    trials = sorted(plan.trials, key=rank)
    best, bound, finished = min(plan.start, trials[0], key=rank), math.inf, True
    with progress("Solving", len(trials)) as advance:
        for position, trial in enumerate(trials):
            value = rank(best)[0]
            if value <= least:
                break
            candidates, incidence = plan.problem(trial.order.default)
            if incidence is None or workers.expired:
                bound, finished = least, False
                break
            model = formulate(goal, candidates, incidence, trial.order)
            if most_errors is None:
                costs, offset = model.errors + goal.price * model.clauses, model.settled_errors
            else:
                costs, offset = model.clauses, 0
                spare = most_errors - model.settled_errors + 0.5
                model.cap(model.errors / goal.case_bits.unit, spare / goal.case_bits.unit)
            leads = rank(trial)[0] <= value
            solution = solve(
                model.program,
                costs / unit,
                model.values(trial.layers) if leads else None,
                cutoff=math.inf if leads else (value - offset - margin / 2) / unit,
                seconds=workers.seconds_left / min(2, len(trials) - position),
            )
            if solution.values is not None:
                found = OrderTrial(trial.order, model.chosen(solution.values)).lean(goal)
                trials[position] = min(trial, found, key=rank)
                best = min(best, trials[position], key=rank)
            bound = min(bound, solution.bound * unit + offset)
            finished &= solution.finished
            advance(1)

    value, bound = rank(best)[0], max(bound, least)
    if most_errors is not None or not goal.price:
        bound = math.ceil(min(bound, value) - min(margin, 0.5))  # the objective is a whole number
    return Outcome(
        trials, best.choice, value, value if bound >= value - margin else bound, finished
    )
