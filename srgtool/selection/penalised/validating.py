"""On a small noisy table, cross-validates the price of a clause within the training cases."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Mask
from srgtool.search.beam.covering import MOST_RULES, cover, first_goals
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.selection.penalised.inserting import Inserter
from srgtool.selection.penalised.rule_edits import edited
from srgtool.training.bits.bitsets import Tally
from srgtool.training.bits.case_bits import build_case_bits
from srgtool.training.candidates import allowed, candidate
from srgtool.training.clause_set import build_clause_set
from srgtool.training.problem import SearchProblem
from srgtool.training.sampling import lots

ROWS = range(50, 2001)  # fewer say nothing, and more need no check
FACTORS = (4, 2, 1, 0.5)
_FOLDS = 5


def suits(problem: SearchProblem) -> bool:
    return int(problem.case_bits.training.counts.sum()) in ROWS


def price_factor(
    problem: SearchProblem, default: int, price: float, least: float, seed: int, workers: Workers
) -> float:
    """The multiple of `price` that held-out rows prefer.

    Held-out errors are noisy too, so another price must win by a margin: one standard error of
    the paired difference to buy more clauses, and half of one to buy fewer.
    """
    case_bits = problem.case_bits
    counts = case_bits.training.counts
    row_weights = case_bits.weights / counts
    # The noise in a count, and so the price, goes with the root of the rows.
    prices = [max(least, price * factor * (1 - 1 / _FOLDS) ** 0.5) for factor in FACTORS]
    errors, variances = np.zeros((2, len(FACTORS)))
    for held in _held_out(problem, seed):
        if workers.expired:
            return 1
        right = np.array(list(_verdicts(problem, counts - held, default, prices, workers)))
        errors += (~right * held * row_weights).sum(axis=1)
        variances += ((right != right[FACTORS.index(1)]) * held * row_weights**2).sum(axis=1)
    scores = errors + np.sqrt(variances) * [0.5 if factor > 1 else 1 for factor in FACTORS]
    return min(FACTORS, key=lambda factor: (scores[FACTORS.index(factor)], abs(factor - 1)))


def _held_out(problem: SearchProblem, seed: int) -> Iterator[Tally]:
    """For each stratified fold, how many of each case's rows it holds."""
    training = problem.case_bits.training
    cases = np.repeat(np.arange(training.cases.rows), training.counts)
    cases = cases[np.lexsort((lots(len(cases), seed, 1), training.labels[cases]))]
    for fold in range(_FOLDS):
        yield np.bincount(cases[fold::_FOLDS], minlength=training.cases.rows)


def _verdicts(
    problem: SearchProblem, counts: Tally, default: int, prices: list[float], workers: Workers
) -> Iterator[Mask]:
    """For each price, the cases got right by a quick search that sees only `counts` of the rows."""
    case_bits, seen = problem.case_bits, counts > 0
    training = replace(case_bits.training, counts=counts).take(seen)
    weights = np.maximum(1, case_bits.weights * counts // case_bits.training.counts)[seen]
    inner = replace(
        problem,
        clause_set=build_clause_set(build_case_bits(training, weights)),
        class_totals=problem.class_totals * (1 - 1 / _FOLDS),
    )
    rules = cover(inner, first_goals(inner), MOST_RULES, workers.alone()).rules
    inserter, current = Inserter(inner, allowed(inner, rules)), DecisionList(inner, (), default)
    for price in prices:
        terms = Terms(price, np.inf)
        current = inserter.filled(edited(inserter.filled(current, terms), terms), terms)
        whole = [candidate(problem, rule.parts, rule.label) for rule in current.rules]
        yield case_bits.layout.unpack(DecisionList(problem, whole, default).right_from[0])
