"""The orders of classes that the exact selection tries, and the first solution in each.

Rules of one class can stand in any order. Rules of different classes cannot, if they share a case,
and leaving their order to the solver makes all but toy problems hopeless. So each program fixes a
sequence of layers, each for one class, and the solver fills each layer from that class's rules.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress, permutations

import numpy as np

from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.selection.choice import Choice
from srgtool.selection.optimal.objective import Candidates, Incidence, Objective, incidence_of
from srgtool.training.bits.bitsets import Bits

# Exceptions for the default class, and a second layer for any class, weaken the relaxation. With
# more wrong matches than this their proofs take minutes, so such orders are left out.
MOST_WRONG_MATCHES = 1_500
_MOST_PERMUTED = 3


@dataclass(frozen=True)
class Order:
    layers: tuple[str, ...]
    default: str | None

    def holds(self, other: "Order") -> bool:
        """Whether every list in the other order is one in this order, with some layers empty."""
        layers = iter(self.layers)
        return self.default == other.default and all(label in layers for label in other.layers)


def order_matters(candidates: Candidates) -> bool:
    """Whether candidates of two classes share a case."""
    labels = np.array([rule.label for rule in candidates.rules], dtype=object)
    reached = np.zeros(candidates.bits.shape[1], dtype=np.uint64)
    for label in dict.fromkeys(labels):
        bits = np.bitwise_or.reduce(candidates.bits[labels == label], axis=0)
        if (bits & reached).any():
            return True
        reached |= bits
    return False


def plain_orders(labels: Sequence[str], default: str | None, mixed: bool) -> list[Order]:
    """One layer a class: in every order for up to three classes, else as given."""
    # Rules for the default class only serve as exceptions to later ones.
    others = tuple(label for label in labels if label != default)
    if not mixed or not others:
        return [Order(others, default)]
    if len(labels) <= _MOST_PERMUTED:
        return [Order(p, default) for p in permutations(labels) if p[-1] != default]
    return [Order((*(label for label in labels if label == default), *others), default)]


def classes_in_turn(goal: Objective, candidates: Candidates, start: Choice) -> list[str]:
    """The candidates' classes as they first come in `start`, and then from the rarest."""
    sizes = dict(zip(goal.classes, goal.case_bits.training.class_sizes, strict=True))
    rest = sorted({rule.label for rule in candidates.rules}, key=lambda name: (sizes[name], name))
    return list(dict.fromkeys([*(rule.label for rule in start.rules), *rest]))


def layered(
    goal: Objective, choice: Choice, classes: Sequence[str]
) -> tuple[Order, list[list[Rule]]]:
    """An order with room for `choice` and for the other `classes`, and the rules in its layers.

    A rule moves forward past those that share no case with it, which keeps the layers few.
    """
    labels: list[str] = []
    layers: list[list[Rule]] = []
    reach: list[Bits] = []
    for rule in choice.rules:
        bits = goal.case_bits.bits(rule.when) & goal.undecided
        rivals = [n for n, label in enumerate(labels) if label != rule.label]
        after = max((n for n in rivals if (reach[n] & bits).any()), default=-1)
        if rule.label not in labels[after + 1 :]:
            labels.append(rule.label)
            layers.append([])
            reach.append(np.zeros_like(bits))
        place = labels.index(rule.label, after + 1)
        layers[place].append(rule)
        reach[place] |= bits
    absent = [label for label in classes if label not in (*labels, choice.default)]
    return Order((*labels, *absent), choice.default), layers + [[] for _ in absent]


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
