"""How many errors a clause must save, when the user does not say."""

import math

from srgtool.selection.penalised.decision_list import NOISY, DecisionList
from srgtool.training.problem import SearchProblem

LEAST_PRICE = 0.4
NOISE_SHARE = 0.2
# A small noisy table leaves a search more to fit, so there the share is higher, up to this price.
_NOISY_SHARE = 0.3
_NOISY_PRICE = 3
# Where one class weighs more, a clause can pay by a few of its rows, so the price rises further.
_UNEVEN_POWER, _MOST_UNEVEN = 0.25, 1.5
_OPENING_PRICE = 1.4


def opening_price(problem: SearchProblem) -> float:
    """The least price of a rule's first clause.

    In a clean table clauses are cheap, and a string of rules for a row or two each would beat a
    few plain ones. Many classes need many small rules, so there it is scaled down.
    """
    case_bits = problem.case_bits
    return _OPENING_PRICE * case_bits.unit * 2 / max(2, case_bits.layout.classes - 1)


def noise_price(current: DecisionList) -> float:
    """A share of the standard deviation of the list's errors: for plain rows, of √errors.

    With more than two classes it is scaled down, because one clause can only fix confusion
    between two of them.
    """
    problem = current.problem
    unit = problem.case_bits.unit
    wrong = problem.case_bits.layout.count(current.matched[-1] ^ current.right_from[0])
    variances = wrong * problem.grains
    total = math.fsum(variances)
    noise = math.sqrt(total and min(total, 2 * math.fsum(variances**2) / total))
    price = max(LEAST_PRICE * unit, NOISE_SHARE * noise)
    if total and current.unexplained >= NOISY:
        price = max(price, min(_NOISY_SHARE * noise, _NOISY_PRICE * total / current.errors))
        grains = problem.grains[problem.grains > 0]
        price *= min(_MOST_UNEVEN, float(grains.max() / grains.min()) ** _UNEVEN_POWER)
    return price
