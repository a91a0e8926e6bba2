"""One objective, minimised over several orders of classes."""

import math
from dataclasses import dataclass

from srgtool.notes import progress
from srgtool.runtime.workers import Workers
from srgtool.selection.choice import Choice
from srgtool.selection.optimal.first_solutions import OrderTrial, SolverPlan
from srgtool.selection.optimal.formulation import formulate
from srgtool.selection.optimal.objective import Objective
from srgtool.selection.optimal.solver import solve

# In rows or clauses. It is above the solver's own tolerances, and far below any price.
_TOLERANCE = 1e-5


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
