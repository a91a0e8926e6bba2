"""A list that looks the class up by one attribute with many values.

Each value may hold too few rows to pay for a clause until all the others are listed too and the
price has fallen, so adding one rule at a time never gets there.
"""

from collections.abc import Iterator

import numpy as np

from srgtool.rules.conditions import In
from srgtool.scheme.cases import Categories
from srgtool.selection.penalised.clause_price import LEAST_PRICE, noise_price
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.training.candidates import allowed, candidate
from srgtool.training.problem import SearchProblem

_MANY_VALUES = 24


def lookups(
    empty: DecisionList, names: frozenset[str], price: float | None
) -> Iterator[DecisionList]:
    """For each such attribute among `names`, the list of the values that pay for themselves."""
    problem = empty.problem
    for name, column in problem.case_bits.training.cases.attributes.items():
        if name not in names or not isinstance(column, Categories):
            continue
        if len(column.levels) <= _MANY_VALUES or column.attribute.separator:
            continue
        asked = LEAST_PRICE * problem.case_bits.unit if price is None else price
        found = _lookup(empty, column, asked)
        while price is None and noise_price(found) > 1.05 * asked:
            asked = noise_price(found)
            found = _lookup(empty, column, asked)
        yield found.pruned(Terms(asked, np.inf))


def _lookup(empty: DecisionList, column: Categories, price: float) -> DecisionList:
    problem: SearchProblem = empty.problem
    case_bits, classes = problem.case_bits, problem.case_bits.layout.classes
    cells = (column.codes.astype(np.intp) + 1) * classes + case_bits.training.labels
    table = np.bincount(cells, case_bits.weights, (len(column.levels) + 1) * classes)
    table = table.reshape(-1, classes)[1:]
    best = np.where(table.max(axis=1) - table[:, empty.default] > price, table.argmax(axis=1), -1)
    rules = [
        candidate(problem, (In(column.attribute.name, values),), label)
        for label in problem.open_classes
        if (values := tuple(column.levels[code] for code in np.flatnonzero(best == label)))
    ]
    return empty.holding(allowed(problem, rules))
