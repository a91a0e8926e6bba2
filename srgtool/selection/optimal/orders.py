"""The orders of classes that the exact selection tries.

Rules of one class can stand in any order. Rules of different classes cannot, if they share a case,
and leaving their order to the solver makes all but toy problems hopeless. So each program fixes a
sequence of layers, each for one class, and the solver fills each layer from that class's rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from srgtool.rules.ruleset import Rule
from srgtool.selection.choice import Choice
from srgtool.selection.optimal.objective import Objective
from srgtool.selection.optimal.presolve import Candidates
from srgtool.training.bits.bitsets import Bits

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
