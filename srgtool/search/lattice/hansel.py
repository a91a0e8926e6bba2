"""Hansel chains, and the walks that restore a monotone Boolean function along them.

A subset of n attributes is a number whose n binary digits, from the left, say which are in it.
Read each 1 as an opening bracket and each 0 as a closing one. A chain keeps the matched digits,
and turns the unmatched ones from 0 to 1, from right to left.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

Chain = tuple[int, ...]

STARTS = ("bottom", "top", "middle")
ORDERS = ("shortest", "longest")
WALKS = tuple(product(STARTS, ORDERS))


@dataclass(frozen=True)
class Labelling:
    """A monotone function's value on every subset, and the subsets tested to find them all."""

    labels: tuple[bool, ...]
    tested: tuple[int, ...]  # in the order of testing


def digits(subset: int, n: int) -> str:
    return format(subset, f"0{n}b")


def members(subset: int, n: int) -> tuple[int, ...]:
    """The positions, from 0, of the attributes in a subset."""
    return tuple(position for position in range(n) if subset >> (n - 1 - position) & 1)


def chains(n: int, order: str = "shortest") -> Iterator[Chain]:
    """The chains of the n-cube, each from its bottom. Memory does not grow with their number."""
    pairs = range(n // 2 + 1)
    for count in reversed(pairs) if order == "shortest" else pairs:
        yield from _chains_with(n, count)


def _chains_with(n: int, pairs: int) -> Iterator[Chain]:
    # Digits left, ones left, brackets open, the bottom so far, and its unmatched zeros.
    stack: list[tuple[int, int, int, int, tuple[int, ...]]] = [(n, pairs, 0, 0, ())]
    while stack:
        left, ones, depth, subset, free = stack.pop()
        if ones == 0:
            chain = [subset]
            for place in (*range(left - depth), *free):
                subset |= 1 << place
                chain.append(subset)
            yield tuple(chain)
            continue
        left -= 1
        stack.append((left, ones - 1, depth + 1, subset | 1 << left, free))
        if depth:
            stack.append((left, ones, depth - 1, subset, free))
        elif left >= 2 * ones:
            stack.append((left, ones, 0, subset, (left, *free)))


def restore(
    n: int, holds: Callable[[int], bool], start: str = "bottom", order: str = "shortest"
) -> Labelling:
    """Label every subset, asking `holds` only about those that monotonicity leaves open.

    No rule has no attribute, so the empty subset is false without a test.
    """
    labels: dict[int, bool] = {0: False}
    tested = []
    for chain in chains(n, order):
        while unknown := [subset for subset in chain if subset not in labels]:
            subset = unknown[{"bottom": 0, "top": -1, "middle": (len(unknown) - 1) // 2}[start]]
            tested.append(subset)
            _spread(labels, subset, holds(subset), n)
    return Labelling(tuple(labels[subset] for subset in range(1 << n)), tuple(tested))


def _spread(labels: dict[int, bool], subset: int, label: bool, n: int) -> None:
    """True spreads to every superset, and false to every subset."""
    waiting = [subset]
    while waiting:
        subset = waiting.pop()
        if subset not in labels:
            labels[subset] = label
            waiting += [subset | 1 << k if label else subset & ~(1 << k) for k in range(n)]
