"""The rules that are still worth extending, and the tests that the Hansel chains offer each.

All the chains of a group are climbed side by side, one attribute at a time. A subset's rules grow
from the open rules of the subset below it on its chain. At a chain's bottom they grow from the
subset without the first attribute. So every subset is reached once, after all of its own subsets.
"""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgtool.search.bitsets import Bits, Tally, pack_bits
from srgtool.search.lattice.grid import Grid, Rules


@dataclass(frozen=True, eq=False)
class Frontier:
    """Sets of tests are bitsets here."""

    rules: Rules
    stems: NDArray[np.intp]  # for each rule and each of its tests, the rule without that test
    branches: Bits  # for each stem, the tests that make an open rule of it
    before: Bits  # for each place in the group, the tests of the attributes before it
    within: Bits  # for each number of clauses up to 2, the tests that have no more

    def allowed(self, grid: Grid, rows: slice, max_clauses: int) -> Bits:
        """The tests to try on each rule: the next on the chains, if no part of the result is
        already known to be pure, too small or dominated."""
        step, below = next_attributes(grid.places[self.rules.tests[rows]], len(self.before) - 1)
        tests = self.before[below] | self.before[step + 1] & ~self.before[np.maximum(step, 0)]
        tests &= self.within[np.minimum(max_clauses - self.rules.sizes[rows], 2)]
        for stem in self.stems[rows].T:
            tests &= self.branches[stem]
        return tests


def next_attributes(subsets: Tally, n: int) -> tuple[Tally, Tally]:
    """Where the chains go from each subset, given as a row of rising places among n.

    One step adds the first result, and climbs the subset's own chain; it is -1 at the top. Adding
    any place under the second result gives the bottom of another chain.
    """
    count, ones = subsets.shape
    # The last unmatched zero is where zeros first lead ones by the most, reading from the left.
    ends = np.hstack([subsets, np.full((count, 1), n)])
    lead = ends - 2 * np.arange(ones + 1)
    peak = lead.argmax(axis=1)
    rows = np.arange(count)
    step = np.where(lead[rows, peak] > 0, ends[rows, peak] - 1, -1)
    bottom = lead[rows, peak] == lead[:, -1]
    return step, np.where(bottom, np.clip(step, 0, ends[:, 0]), 0)


def frontier_of(grid: Grid, rules: Rules, attributes: int) -> Frontier:
    places = _padded(grid.places, attributes)
    before = pack_bits(places < np.arange(attributes + 1)[:, None])
    within = pack_bits(_padded(grid.sizes, 3) <= np.arange(3)[:, None])
    # Two stems with one key would only let a few more rules be counted.
    keys = random_keys(len(grid.sizes))[rules.tests]
    keys ^= np.bitwise_xor.reduce(keys, axis=1, keepdims=True)
    distinct, stems = np.unique(keys.ravel(), return_inverse=True)
    spans, tests = before.shape[1], rules.tests.ravel()
    branches = np.zeros(len(distinct) * spans, dtype=np.uint64)
    bits = np.uint64(1) << (tests & 63).astype(np.uint64)
    np.bitwise_or.at(branches, stems * spans + (tests >> 6), bits)
    return Frontier(rules, stems.reshape(keys.shape), branches.reshape(-1, spans), before, within)


def random_keys(count: int) -> Bits:
    """The same on every run. The XOR of its members' keys stands for a set."""
    return np.frombuffer(hashlib.shake_128(b"srg").digest(8 * count), dtype="<u8")


def _padded(values: Tally, filler: int) -> Tally:
    return np.concatenate([values, np.full(-len(values) % 64, filler)])
