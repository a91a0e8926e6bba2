"""The search of one group for one goal, from single tests up to the longest rules.

All the Hansel chains of a group are climbed side by side, one attribute at a time. A subset's rules
grow from the open rules of the subset below it on its chain. At a chain's bottom they grow from the
subset without the first attribute. So every subset is reached once, after all of its own subsets.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from srgtool.notes import progress
from srgtool.runtime.workers import Workers
from srgtool.search.lattice.attribute_tests import RuleFloors
from srgtool.search.lattice.grid import (
    Grid,
    Rivals,
    Rules,
    dominated,
    extend,
    joined,
    rivals_of,
    sift,
)
from srgtool.training.bits.bitsets import Bits, Tally, pack_bits

_RULES_AT_ONCE = 1 << 17
MOST_OPEN_WORDS = 1 << 27  # what the open rules of one level may take up
_BRANCH_WORK = 1 << 25  # in words counted; it keeps a branch to some hundredths of a second
_MOST_UNSIFTED = 1 << 19
_RIVALS = 128


@dataclass
class Effort:
    tested: int = 0
    best: float = 0.0  # the highest precision at the coverage floor, if no rule met both floors
    trimmed: bool = False  # there were too many candidates to keep
    overflowed: bool = False  # there were too many open rules to go on with
    cut_short: bool = False

    def add(self, other: "Effort") -> None:
        self.tested += other.tested
        self.best = max(self.best, other.best)
        self.trimmed |= other.trimmed
        self.overflowed |= other.overflowed
        self.cut_short |= other.cut_short


@dataclass(frozen=True, eq=False)
class OpenRules:
    """The rules that are still worth extending. Sets of tests are bitsets here."""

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


@dataclass(frozen=True, eq=False)
class _Level:
    """What the branches of one level share."""

    grid: Grid
    goal: RuleFloors
    frontier: OpenRules
    longest: int  # in clauses
    last: bool
    leaders: Rules  # the best candidates so far
    pure: Rules  # the largest pure ones
    rivals: Rivals
    pure_rivals: Rivals
    workers: Workers


@dataclass(frozen=True, eq=False)
class _Growth:
    found: Rules
    open: Rules
    effort: Effort = field(default_factory=Effort)


def climb(
    grid: Grid, goal: RuleFloors, workers: Workers, any_one: bool = False
) -> tuple[Rules, Effort]:
    """The candidates that no other dominates. `any_one` stops at the first level with one."""
    attributes = int(grid.places.max()) + 1
    longest = 2 * attributes + int(grid.sizes.max())
    longest = min(longest, goal.max_clauses or longest)
    growth = _single_tests(grid, goal, longest)
    effort, kept, frontier = growth.effort, joined([]), None
    for depth in range(2, attributes + 2):
        kept = _sifted(grid, [kept, growth.found], effort, workers)
        if depth > attributes or (any_one and len(kept)) or not len(growth.open):
            break
        frontier = frontier_of(grid, growth.open, frontier, workers)
        if frontier is None:
            effort.cut_short = True
            break
        pure, leaders = (
            kept.take(np.flatnonzero(kept.wrong == 0)[:_RIVALS]),
            kept.take(slice(_RIVALS)),
        )
        rivals = (rivals_of(grid, leaders), rivals_of(grid, pure))
        last = depth == attributes
        level = _Level(grid, goal, frontier, longest, last, leaders, pure, *rivals, workers.alone())
        growth = _grow(level, workers, effort)
        if effort.overflowed and workers.deadline is None:
            break
    return kept, effort


def _single_tests(grid: Grid, goal: RuleFloors, longest: int) -> _Growth:
    tests = np.flatnonzero(grid.sizes <= longest)[1:].astype(np.int32)[:, None]
    rules = Rules(tests, *grid.count(grid.masks(tests)), grid.sizes[tests[:, 0]])
    rules = rules.take((rules.right > 0) & (rules.right + rules.wrong >= goal.least))
    found = rules.take(goal.met(rules.right, rules.wrong))
    extendable = (rules.wrong > 0) & (rules.sizes < longest) & ~grid.closed[rules.tests[:, 0]]
    still_open = rules.take(extendable)
    if goal.prune == "subsets":
        still_open = still_open.take(~np.isin(_subsets(grid, still_open), _subsets(grid, found)))
    return _Growth(found, still_open, Effort(len(tests), _best_precision(rules)))


def _grow(level: _Level, workers: Workers, effort: Effort) -> _Growth:
    """One step up every chain."""
    grid, parents = level.grid, level.frontier.rules
    branches = list(_branches(level))
    depth = parents.tests.shape[1] + 1
    room = MOST_OPEN_WORDS // (4 * depth + level.frontier.before.shape[1])
    found, still_open, fruitful, unsifted = [], [], [], 0
    with progress(f"Rules over {depth} attributes", len(branches)) as advance:
        for growth in workers.map(_grow_branch, level, branches):
            effort.add(growth.effort)
            found.append(growth.found)
            if level.goal.prune == "subsets":
                fruitful.append(np.unique(_subsets(grid, growth.found)))
            unsifted += len(growth.found)
            if unsifted > _MOST_UNSIFTED:
                found, unsifted = [_sifted(grid, found, effort, workers)], 0
            room -= len(growth.open)
            if room >= 0:
                still_open.append(growth.open)
            else:
                effort.overflowed = effort.cut_short = True
            if workers.expired or (effort.overflowed and workers.deadline is None):
                effort.cut_short = True
                break
            advance(1)
    rules = joined(still_open)
    if fruitful:
        rules = rules.take(~np.isin(_subsets(grid, rules), np.concatenate(fruitful)))
    return _Growth(joined(found), rules)


def _branches(level: _Level) -> Iterator[slice]:
    """Stretches of the open rules. They do not depend on the number of workers."""
    grid, count = level.grid, len(level.frontier.rules)
    depth = level.frontier.rules.tests.shape[1]
    step = max(1, _BRANCH_WORK * (depth + 1) // (len(grid.sizes) * max(grid.words, 64)))
    return (slice(start, start + step) for start in range(0, count, step))


def _grow_branch(level: _Level, rows: slice) -> _Growth:
    grid, goal, parents = level.grid, level.goal, level.frontier.rules.take(rows)
    if level.workers.expired:
        return _Growth(joined([]), joined([]), Effort(cut_short=True))
    allowed = level.frontier.allowed(grid, rows, level.longest)
    # A test that removes no wrong case is no better than none, in this rule or in any longer one.
    limits = parents.wrong - 1
    if len(level.leaders):
        # A rule that cannot grow is of use only if it is precise, so its count may stop early.
        final = level.last | (parents.sizes + 1 == level.longest)
        limits = np.where(final, np.minimum(limits, goal.most_wrong(parents.right)), limits)
    rules = extend(grid, parents, allowed, limits, goal.least)
    rules.tests.sort(axis=1)
    effort = Effort(int(np.bitwise_count(allowed).sum()), _best_precision(rules))
    found = rules.take(goal.met(rules.right, rules.wrong))
    still_open = rules.take((rules.wrong > 0) & (rules.sizes < level.longest) & (not level.last))
    if goal.prune == "subsets":
        return _Growth(found, still_open, effort)
    nets = level.leaders.wrong - level.leaders.right
    # A rival that is no better is left to `sift`, which prefers the plainer of two equal rules.
    ahead = np.searchsorted(nets, found.wrong - found.right)
    found = found.take(~dominated(grid, found.tests, found.sizes, level.rivals, ahead))
    # Nothing grown from a rule can beat a pure one, as short, that has all of its right cases.
    ahead = np.searchsorted(-level.pure.right, -still_open.right, side="right")
    hopeless = dominated(
        grid, still_open.tests, still_open.sizes + 1, level.pure_rivals, ahead, grid.split
    )
    return _Growth(found, still_open.take(~hopeless), effort)


def _sifted(grid: Grid, parts: list[Rules], effort: Effort, workers: Workers) -> Rules:
    hurried = workers.expired
    rules, trimmed = sift(grid, joined(parts), hurried)
    effort.cut_short |= hurried and trimmed
    effort.trimmed |= trimmed
    return rules


def _subsets(grid: Grid, rules: Rules) -> np.ndarray:
    """A key for the attributes of each rule."""
    keys = random_keys(int(grid.places.max()) + 2)
    return np.bitwise_xor.reduce(keys[grid.places[rules.tests]], axis=1)


def _best_precision(rules: Rules) -> float:
    return float((rules.right / (rules.right + rules.wrong)).max(initial=0))
