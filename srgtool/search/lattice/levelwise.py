"""The search of one group for one goal, from single tests up to the longest rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from srgtool.notes import progress
from srgtool.runtime.workers import Workers
from srgtool.search.lattice.attribute_tests import RuleFloors
from srgtool.search.lattice.grid import Grid, Rules, joined
from srgtool.search.lattice.open_rules import OpenRules, frontier_of, random_keys
from srgtool.search.lattice.redundant_rules import sift
from srgtool.search.lattice.rule_counts import Rivals, dominated, extend, rivals_of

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
    longest = goal.max_clauses or 2 * attributes + int(grid.sizes.max())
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
