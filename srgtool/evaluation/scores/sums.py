"""Sums by key that come out the same, to the last bit, however the rows are cut up and ordered.

Floating-point addition depends on its order. So each number is cut into digits of 24 bits at fixed
places, and the digits are added as integers. Only places some 96 bits under the largest number are
dropped, and which those are does not depend on the order either.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Digits = dict[int, Ints]  # the numbers are the sum of `digits[place] * 2 ** (24 * place)`

_BITS = 24
_PLACES = 5
_CELLS_A_RUN = 1 << 21


def digits_of(values: Floats, power: int = 0) -> Digits:
    """Of the finite numbers `values * 2 ** power`."""
    largest = np.abs(values).max(initial=0)
    if not largest:
        return {}
    top = (int(np.frexp(largest)[1]) + power - 1) // _BITS
    digits, rest = {}, np.ldexp(values, power - top * _BITS)
    for place in range(top, top - _PLACES, -1):
        whole = np.trunc(rest)
        digits[place] = whole.astype(np.int64)
        rest = (rest - whole) * 2.0**_BITS
        if not rest.any():
            break
    return digits


def sizes_of(rows: int, weights: Floats | None) -> dict[str, Digits]:
    """The amounts `rows`, `weight` and `squares`, the last being that of the weights."""
    ones = {0: np.ones(rows, dtype=np.int64)}
    if weights is None:
        return {"rows": ones, "weight": ones, "squares": ones}
    power = int(np.frexp(weights.max(initial=0))[1])
    squares = digits_of(np.ldexp(weights, -power) ** 2, 2 * power)
    return {"rows": ones, "weight": digits_of(weights), "squares": squares}


@dataclass(frozen=True, eq=False)
class Sums:
    """A small table. Its entries have whole-number keys, and amounts that add up."""

    keys: Mapping[str, NDArray[np.integer]]
    amounts: Mapping[str, Digits]
    # For a key that is a rounded number, how many of its low bits are gone.
    dropped: Mapping[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.keys.values())))

    def __getitem__(self, name: str) -> Floats:
        return self._scaled(name, 0)

    def __neg__(self) -> "Sums":
        return replace(self, amounts=self._each(np.negative))

    def _each(self, change: Callable[[Ints], Ints]) -> dict[str, Digits]:
        return {
            name: {place: change(values) for place, values in digits.items()}
            for name, digits in self.amounts.items()
        }

    def _scaled(self, name: str, power: int) -> Floats:
        values = np.zeros(len(self))
        for place, digits in sorted(self.amounts[name].items()):
            values += np.ldexp(digits.astype(np.float64), place * _BITS - power)
        return values

    @property
    def units(self) -> dict[str, NDArray[np.integer]]:
        """The key `unit`, if it has one, for `by` to keep."""
        return {name: keys for name, keys in self.keys.items() if name == "unit"}

    def divided(self, by: int) -> "Sums":
        return replace(self, amounts={name: digits_of(self[name] / by) for name in self.amounts})

    def total(self, name: str) -> float:
        return float(self.whole()[name].sum())

    def effective_rows(self) -> Floats:
        """Kish's count of equal rows that say as much as the weighted ones, whatever the unit."""
        power = max(self.amounts["weight"], default=0) * _BITS
        weights, squares = self._scaled("weight", power), self._scaled("squares", 2 * power)
        return np.divide(weights**2, squares, out=np.zeros(len(self)), where=squares > 0)

    def take(self, entries: NDArray[np.integer] | NDArray[np.bool_] | slice) -> "Sums":
        keys = {name: values[entries] for name, values in self.keys.items()}
        return replace(self, keys=keys, amounts=self._each(lambda values: values[entries]))

    def runs(self, width: int) -> Iterator["Sums"]:
        """One or more runs of entries, each small enough to repeat `width` times."""
        step = max(1, _CELLS_A_RUN // max(1, width))
        return (self.take(slice(start, start + step)) for start in range(0, len(self) or 1, step))

    def where(self, **wanted: int) -> "Sums":
        return self.take(np.all([self.keys[name] == key for name, key in wanted.items()], axis=0))

    def by(self, **keys: NDArray[np.integer]) -> "Sums":
        """Summed under other keys, given for each entry. The result is in their order."""
        joint = np.zeros(len(self), dtype=np.int64)
        for values in keys.values():
            count, ranks = _ranked(values.astype(np.int64, copy=False))
            joint = joint * count + ranks
        count, positions = _ranked(joint)
        examples = np.zeros(count, dtype=np.intp)
        examples[positions] = np.arange(len(positions))
        return Sums(
            {name: values[examples].astype(np.int64) for name, values in keys.items()},
            self._each(lambda values: _added(values, positions, count)),
            {name: bits for name, bits in self.dropped.items() if name in keys},
        )

    def whole(self) -> "Sums":
        """All the entries as one."""
        amounts = self._each(lambda values: values.sum(keepdims=True))
        return Sums({"all": np.zeros(1, dtype=np.int64)}, amounts)

    def rounded(self, dropped: Mapping[str, int]) -> "Sums":
        """With this many low bits gone from these keys. Equal keys are not yet joined."""
        keys = dict(self.keys)
        for name, bits in dropped.items():
            keys[name] = keys[name] >> min(63, bits - self.dropped[name])
        return replace(self, keys=keys, dropped={**self.dropped, **dropped})

    def at_most(self, entries: int) -> "Sums":
        """With its last key rounded no more than it takes to leave this many entries."""
        if len(self) <= entries:
            return self
        *others, (name, last) = self.keys.items()
        apart = np.zeros(len(self) - 1, dtype=bool)
        for _, values in others:
            apart |= values[1:] != values[:-1]

        def fits(bits: int) -> bool:
            return bool(np.count_nonzero(apart | (last[1:] >> bits != last[:-1] >> bits)) < entries)

        coarser = self.rounded({name: self.dropped[name] + bisect_left(range(63), True, key=fits)})
        return coarser.by(**coarser.keys)


class Totals(tuple[Any, ...]):
    """Several things that are summed over batches, each with its like."""

    def __add__(self, other: Any) -> "Totals":
        return Totals(own + more for own, more in zip(self, other, strict=True))


def summed(parts: Iterable[Sums]) -> Sums:
    """The sum of one or more tables with the same columns, rounded as the coarsest is."""
    tables = list(parts)
    dropped = {name: max(t.dropped[name] for t in tables) for name in tables[0].dropped}
    tables = [table.rounded(dropped) for table in tables]
    keys = {name: np.concatenate([t.keys[name] for t in tables]) for name in tables[0].keys}
    amounts = {}
    for name in tables[0].amounts:
        places = {place for table in tables for place in table.amounts[name]}
        amounts[name] = {
            place: np.concatenate(
                [t.amounts[name].get(place, np.zeros(len(t), dtype=np.int64)) for t in tables]
            )
            for place in places
            if place > max(places) - _PLACES
        }
    return Sums(keys, amounts, dropped).by(**keys)


def _ranked(keys: Ints) -> tuple[int, NDArray[np.intp]]:
    """How many keys differ, and the rank of each. Most lie close enough together to count."""
    if len(keys) and int(keys.max()) - int(low := keys.min()) < 4 * len(keys):
        offsets = keys - low
        ranks = np.cumsum(np.bincount(offsets) > 0) - 1
        return int(ranks[-1]) + 1, ranks[offsets]
    distinct, ranks = np.unique(keys, return_inverse=True)
    return len(distinct), ranks


def _added(values: Ints, positions: NDArray[np.integer], count: int) -> Ints:
    sums = np.zeros(count, dtype=np.int64)
    np.add.at(sums, positions, values)
    return sums
