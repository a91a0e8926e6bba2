"""On a small noisy table, cross-validates the price of a clause within the training cases."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from srgtool.scheme.cases import Mask
from srgtool.search.beam.candidates import allowed, candidate
from srgtool.search.beam.covering import MOST_RULES, cover, first_goals
from srgtool.search.beam.ground import Ground
from srgtool.search.beam.menu import build_menu
from srgtool.search.beam.sampling import lots
from srgtool.search.beam.space import build_space
from srgtool.search.bitsets import Tally
from srgtool.search.workers import Workers
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.selection.penalised.editing import edited
from srgtool.selection.penalised.inserting import Inserter

ROWS = range(50, 2001)  # fewer say nothing, and more need no check
FACTORS = (4, 2, 1, 0.5)
_FOLDS = 5


def suits(ground: Ground) -> bool:
    return int(ground.space.training.counts.sum()) in ROWS


def price_factor(
    ground: Ground, default: int, price: float, least: float, seed: int, workers: Workers
) -> float:
    """The multiple of `price` that held-out rows prefer.

    Held-out errors are noisy too, so another price must win by a margin: one standard error of
    the paired difference to buy more clauses, and half of one to buy fewer.
    """
    space = ground.space
    counts = space.training.counts
    row_weights = space.weights / counts
    # The noise in a count, and so the price, goes with the root of the rows.
    prices = [max(least, price * factor * (1 - 1 / _FOLDS) ** 0.5) for factor in FACTORS]
    errors, variances = np.zeros((2, len(FACTORS)))
    for held in _held_out(ground, seed):
        if workers.expired:
            return 1
        right = np.array(list(_verdicts(ground, counts - held, default, prices, workers)))
        errors += (~right * held * row_weights).sum(axis=1)
        variances += ((right != right[FACTORS.index(1)]) * held * row_weights**2).sum(axis=1)
    scores = errors + np.sqrt(variances) * [0.5 if factor > 1 else 1 for factor in FACTORS]
    return min(FACTORS, key=lambda factor: (scores[FACTORS.index(factor)], abs(factor - 1)))


def _held_out(ground: Ground, seed: int) -> Iterator[Tally]:
    """For each stratified fold, how many of each case's rows it holds."""
    training = ground.space.training
    cases = np.repeat(np.arange(training.cases.rows), training.counts)
    cases = cases[np.lexsort((lots(len(cases), seed, 1), training.labels[cases]))]
    for fold in range(_FOLDS):
        yield np.bincount(cases[fold::_FOLDS], minlength=training.cases.rows)


def _verdicts(
    ground: Ground, counts: Tally, default: int, prices: list[float], workers: Workers
) -> Iterator[Mask]:
    """For each price, the cases got right by a quick search that sees only `counts` of the rows."""
    space, seen = ground.space, counts > 0
    training = replace(space.training, counts=counts).take(seen)
    weights = np.maximum(1, space.weights * counts // space.training.counts)[seen]
    inner = replace(
        ground,
        menu=build_menu(build_space(training, weights)),
        class_totals=ground.class_totals * (1 - 1 / _FOLDS),
    )
    rules = cover(inner, first_goals(inner), MOST_RULES, workers.alone()).rules
    inserter, current = Inserter(inner, allowed(inner, rules)), DecisionList(inner, (), default)
    for price in prices:
        terms = Terms(price, np.inf)
        current = inserter.filled(edited(inserter.filled(current, terms), terms), terms)
        whole = [candidate(ground, rule.parts, rule.label) for rule in current.rules]
        yield space.layout.unpack(DecisionList(ground, whole, default).right_from[0])
