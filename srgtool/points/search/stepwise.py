"""Adds, drops and swaps terms, judging each after all the others have been refitted.

The loss is taken to be quadratic, so every move's exact effect comes from one matrix inverse.
"""

from dataclasses import dataclass

import numpy as np

from srgtool.points import tuning
from srgtool.scheme.cases import Mask
from srgtool.training.cuts import Floats

_LEAST_GAIN = 0.05


@dataclass(frozen=True, eq=False)
class Bargain:
    """What each of some terms would gain and cost. The loss is w·curvature·w / 2 − pulls·w."""

    pulls: Floats
    curvature: Floats  # with the ridge
    ridge: Floats
    prices: Floats
    uses: Floats  # [term, attribute]: 1 where it tests it
    attribute_price: float  # paid once, by the first term to test each
    sizes: Floats
    signs: Floats  # that a weight must have, or 0
    pinned: Mask
    budget: float
    most_terms: float


def stepwise(bargain: Bargain, chosen: list[int], moves: int) -> tuple[list[int], Floats]:
    """The terms after at most so many additions and swaps, and their weights."""
    chosen, first = list(chosen), 0.0
    # Of terms that do equally well the first wins, whatever the rounding errors.
    ramp = 1 - 1e-7 * np.arange(len(bargain.pulls))
    while True:
        rows = bargain.curvature[chosen]
        inverse = np.linalg.inv(rows[:, chosen])
        weights, spread = inverse @ bargain.pulls[chosen], inverse.diagonal()
        users = bargain.uses[chosen].sum(axis=0)
        alone = bargain.uses[chosen] * (users == 1) * bargain.attribute_price
        freed = bargain.prices[chosen] + alone.sum(axis=1) - weights**2 / spread / 2
        unwanted = np.where(weights * bargain.signs[chosen] < 0, np.abs(freed) + 1, freed)
        freed[bargain.pinned[chosen]] = unwanted[bargain.pinned[chosen]] = -np.inf
        if unwanted.max() > 0:
            del chosen[int((unwanted * ramp[: len(chosen)][::-1]).argmax())]
            continue
        if moves <= 0:
            return chosen, weights
        moves -= 1

        # The first row is for adding a term, and each other for putting it in a chosen one's place.
        shadows = inverse @ rows
        news = bargain.curvature.diagonal() - (rows * shadows).sum(axis=0)
        moved = np.vstack([np.zeros(len(news)), shadows / spread[:, None]])
        pulls = bargain.pulls - weights @ rows + moved * np.append(0, weights)[:, None]
        news = np.maximum(news + moved**2 * np.append(0, spread)[:, None], 1e-12)
        prices = bargain.prices + bargain.uses @ ((users == 0) * bargain.attribute_price)
        gains = pulls**2 / news / 2 * ramp - prices
        gains[1:] += freed[:, None] - alone @ bargain.uses.T
        room = bargain.budget - bargain.sizes[chosen].sum() + np.append(0, bargain.sizes[chosen])
        gains[(bargain.sizes > room[:, None]) | (pulls * bargain.signs < 0)] = 0
        gains[:, chosen] = 0
        gains[_redundant(bargain, chosen)] = 0
        if np.count_nonzero(bargain.sizes[chosen]) >= bargain.most_terms:
            gains[0] = 0
        growth = bargain.sizes - np.append(0, bargain.sizes[chosen])[:, None]
        rates = np.where(gains > _LEAST_GAIN, gains / np.maximum(growth, 0.5), 0)
        place, term = map(int, np.unravel_index(rates.argmax(), rates.shape))
        first = first or rates[place, term]
        if rates[place, term] <= (0 if place else tuning.ROUND_SHARE * first):
            return chosen, weights
        chosen[place - 1 if place else len(chosen) : place or None] = [term]


def _redundant(bargain: Bargain, chosen: list[int]) -> Mask:
    """For each move, whether its term is a sum of those that stay. The ridge would pay for one."""
    rows = bargain.curvature[chosen]
    rows[np.arange(len(chosen)), chosen] -= bargain.ridge[chosen] * 0.999
    shadows, own = (
        np.linalg.solve(rows[:, chosen], rows),
        bargain.curvature.diagonal() - bargain.ridge,
    )
    spanned = own - (rows * shadows).sum(axis=0) < 1e-5 * own + 0.01 * bargain.ridge
    return spanned & (np.abs(np.vstack([np.zeros(len(own)), shadows])) < 0.2)
