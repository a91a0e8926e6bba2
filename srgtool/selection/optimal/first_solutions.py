"""Which orders of classes to solve for, and the first solution in each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress

import numpy as np

from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.selection.choice import Choice
from srgtool.selection.optimal.objective import Objective
from srgtool.selection.optimal.orders import (
    Order,
    classes_in_turn,
    layered,
    order_matters,
    plain_orders,
)
from srgtool.selection.optimal.presolve import Candidates, Incidence, incidence_of

# Exceptions for the default class, and a second layer for any class, weaken the relaxation. With
# more wrong matches than this their proofs take minutes, so such orders are left out.
MOST_WRONG_MATCHES = 1_500


@dataclass(frozen=True)
class OrderTrial:
    """An order, and the best rules known for its layers."""

    order: Order
    layers: Sequence[Sequence[Rule]]

    @property
    def choice(self) -> Choice:
        return Choice(tuple(rule for layer in self.layers for rule in layer), self.order.default)

    def lean(self, goal: Objective) -> "OrderTrial":
        """While only errors count, the solver is free to take rules that add nothing."""
        needed = iter(goal.needed(self.choice))
        return OrderTrial(
            self.order, [[rule for rule in layer if next(needed)] for layer in self.layers]
        )


@dataclass(frozen=True)
class SolverPlan:
    candidates: Candidates
    problem: Callable[[str | None], tuple[Candidates, Incidence | None]]  # for a default class
    trials: Sequence[OrderTrial]
    start: OrderTrial  # its order may be none of the trials'
    order_matters: bool

    @property
    def solvable(self) -> bool:
        return self.problem(self.start.order.default)[1] is not None


def plan_for(
    goal: Objective,
    candidates: Candidates,
    start: Choice,
    defaults: Sequence[str | None],
    workers: Workers,
) -> SolverPlan:
    """It depends on the problem's size and never on the clock, so that a proof can be repeated."""
    start = Choice(tuple(compress(start.rules, goal.needed(start))), start.default)
    mixed = order_matters(candidates)
    incidence = incidence_of(goal, candidates, workers)
    classes = classes_in_turn(goal, candidates, start)
    own = OrderTrial(*layered(goal, start, classes))
    small = incidence and _wrong_matches(goal, candidates, incidence) <= MOST_WRONG_MATCHES

    @lru_cache(maxsize=2)
    def problem(default: str | None) -> tuple[Candidates, Incidence | None]:
        if small or default not in classes:
            return candidates, incidence
        used = candidates.take([n for n, r in enumerate(candidates.rules) if r.label != default])
        return used, incidence_of(goal, used, workers)

    trials = []
    for default in defaults:
        labels = [label for label in classes if small or label != default]
        trials += [_regrouped(start, order) for order in plain_orders(labels, default, mixed)]
    if small and min(goal.score(trial.choice) for trial in trials) > goal.score(start):
        trials = [trial for trial in trials if not own.order.holds(trial.order)] + [own]
    return SolverPlan(candidates, problem, trials, own, mixed)


def _wrong_matches(goal: Objective, candidates: Candidates, incidence: Incidence) -> int:
    labels = np.array([goal.classes.index(rule.label) for rule in candidates.rules], dtype=np.intp)
    return int((labels[incidence.rules] != incidence.labels[incidence.cases]).sum())


def _regrouped(choice: Choice, order: Order) -> OrderTrial:
    return OrderTrial(
        order, [[r for r in choice.rules if r.label == label] for label in order.layers]
    )
