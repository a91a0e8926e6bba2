"""The rules that are still worth extending, and the tests that the Hansel chains offer each.

All the chains of a group are climbed side by side, one attribute at a time. A subset's rules grow
from the open rules of the subset below it on its chain. At a chain's bottom they grow from the
subset without the first attribute. So every subset is reached once, after all of its own subsets.
"""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgtool.runtime.workers import Workers
from srgtool.search.lattice.grid import Grid, Rules
from srgtool.training.bits.bitsets import Bits, Tally, pack_bits

_RULES_AT_ONCE = 1 << 17


@dataclass(frozen=True, eq=False)
class OpenRules:
    """Sets of tests are bitsets here."""

    rules: Rules
    keys: Bits  # of each rule
    stems: NDArray[np.int32]  # for each rule and each of its tests, the rule without that test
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


def frontier_of(
    grid: Grid, rules: Rules, earlier: OpenRules | None, workers: Workers
) -> OpenRules | None:
    """The frontier of `rules`, which grew from `earlier`. None if time ran out."""
    attributes = int(grid.places.max()) + 1
    before = pack_bits(_padded(grid.places, attributes) < np.arange(attributes + 1)[:, None])
    within = pack_bits(_padded(grid.sizes, 3) <= np.arange(3)[:, None])
    test_keys, spans = random_keys(len(grid.sizes)), before.shape[1]
    # Every stem was open one level down. Two with one key would only let more rules be counted.
    known = np.sort(earlier.keys) if earlier else np.zeros(1, dtype=np.uint64)
    keys, stems = np.empty(len(rules), dtype=np.uint64), np.empty_like(rules.tests)
    branches = np.zeros(len(known) * spans, dtype=np.uint64)
    for start in range(0, len(rules), _RULES_AT_ONCE):
        if workers.expired:
            return None
        part = slice(start, start + _RULES_AT_ONCE)
        tests = rules.tests[part]
        keys[part] = np.bitwise_xor.reduce(test_keys[tests], axis=1)
        stems[part] = _positions(known, keys[part, None] ^ test_keys[tests])
        bits = np.uint64(1) << (tests & 63).astype(np.uint64)
        np.bitwise_or.at(
            branches, (stems[part] * np.int64(spans) + (tests >> 6)).ravel(), bits.ravel()
        )
    return OpenRules(rules, keys, stems, branches.reshape(-1, spans), before, within)


def _positions(known: Bits, keys: Bits) -> NDArray[np.intp]:
    # Looking up in rising order stays in the cache.
    distinct, inverse = np.unique(keys.ravel(), return_inverse=True)
    return np.searchsorted(known[:-1], distinct)[inverse].reshape(keys.shape)


def random_keys(count: int) -> Bits:
    """The same on every run. The XOR of its members' keys stands for a set."""
    return np.frombuffer(hashlib.shake_128(b"srg").digest(8 * count), dtype="<u8")


def _padded(values: Tally, filler: int) -> Tally:
    return np.concatenate([values, np.full(-len(values) % 64, filler)])
