"""The candidates of many groups, for many goals, spread over the workers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgtool.notes import muted, progress
from srgtool.rules.conditions import All
from srgtool.rules.ruleset import Counts
from srgtool.runtime.workers import Workers
from srgtool.search.lattice import search_size
from srgtool.search.lattice.attribute_tests import AttributeTests, Choices
from srgtool.search.lattice.grid import Rules, build_grid, cells_of, decode, padded
from srgtool.search.lattice.levelwise import Effort, climb
from srgtool.search.lattice.redundant_rules import sift
from srgtool.search.lattice.rule_floors import RuleFloors
from srgtool.training.bits.bitsets import Tally

Group = tuple[int, ...]

# Both are in words that brute force would count.
COMPILED_FROM = 3 * 10**7
BRANCHED_FROM = 10**9  # a group this large has all the workers to itself
_COUNTED_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class Findings:
    """Each goal's candidates in each group, as rows of test ids."""

    offered: AttributeTests
    goals: Sequence[RuleFloors]
    groups: Sequence[Group]
    rules: list[list[Tally]]  # by group, then by goal
    brute_force: int
    efforts: list[Effort]  # by goal

    @property
    def effort(self) -> Effort:
        total = Effort()
        for effort in self.efforts:
            total.add(effort)
        return total

    def attribute_shares(self) -> dict[int, float]:
        """For each attribute, the largest share that test it of a group's rules for one goal."""
        shares: dict[int, float] = {}
        for found in self.rules:
            for rules in found:
                uses = Counter(decode(test)[0] for test in rules.ravel().tolist() if test)
                for attribute, count in uses.items():
                    shares[attribute] = max(shares.get(attribute, 0), count / len(rules))
        return shares

    def candidates(self) -> Iterator[list[tuple[All, Counts]]]:
        """For each goal, the rules that no rule of any group dominates, the best first."""
        offered = self.offered
        cells = cells_of(offered, offered.choices, offered.counts)
        for number, goal in enumerate(self.goals):
            parts = [found[number] for found in self.rules]
            width = max(part.shape[1] for part in parts)
            ids = np.concatenate([padded(part, width) for part in parts])
            used = sorted({decode(test)[0] for test in set(ids.ravel().tolist()) if test})
            choices = _choices(offered, used, goal)
            grid = build_grid(offered, choices, cells, goal)
            tests = np.searchsorted(grid.ids, np.sort(ids, axis=1)).astype(np.int32)
            pieces = np.array_split(tests, 1 + len(tests) * grid.words // _COUNTED_AT_ONCE)
            right, wrong = np.hstack([grid.count(grid.masks(piece)) for piece in pieces])
            rules, trimmed = sift(grid, Rules(tests, right, wrong, grid.sizes[tests].sum(axis=1)))
            self.efforts[number].trimmed |= trimmed
            rows = zip(grid.ids[rules.tests].tolist(), rules.right, rules.wrong, strict=True)
            yield [(_condition(row, choices), Counts(int(r + w), int(r))) for row, r, w in rows]


def search_groups(
    offered: AttributeTests, groups: Sequence[Group], goals: Sequence[RuleFloors], workers: Workers
) -> Findings:
    sizes = [checked_size(offered, group, goals, workers) for group in groups]
    large = [
        rules * _words(offered, g) >= BRANCHED_FROM for g, rules in zip(groups, sizes, strict=True)
    ]
    small = [group for group, alone in zip(groups, large, strict=True) if not alone]
    findings = Findings(offered, goals, groups, [], sum(sizes), [Effort() for _ in goals])
    with progress("Searching the groups", len(small)) as advance:
        results = {}
        shared = (offered, goals, workers.alone())
        for group, result in zip(small, workers.map(_search_quietly, shared, small), strict=True):
            results[group] = result
            advance(1)
    for group in groups:
        if group not in results:
            own = time_share(workers, len(groups) - len(results))
            results[group] = search_group(offered, group, goals, own)
        rules, efforts = results[group]
        findings.rules.append(rules)
        for total, effort in zip(findings.efforts, efforts, strict=True):
            total.add(effort)
    return findings


def checked_size(
    offered: AttributeTests,
    group: Group,
    goals: Sequence[RuleFloors],
    workers: Workers,
    mining: bool = True,
) -> int:
    """How many rules brute force would test. Without a time limit, too many are refused."""
    total, words = 0, _words(offered, group)
    for goal in goals:
        choices = list(_choices(offered, group, goal).values())
        rules = search_size.brute_force(choices, goal.max_clauses)
        total += rules
        if workers.deadline is None and not search_size.feasible(rules, words):
            left = search_size.brute_force(search_size.extendable(choices, goal), goal.max_clauses)
            if not search_size.feasible(left, words):
                raise search_size.too_large(choices, goal.max_clauses, words, mining)
    return total


def search_group(
    offered: AttributeTests,
    group: Group,
    goals: Sequence[RuleFloors],
    workers: Workers,
    any_one: bool = False,
) -> tuple[list[Tally], list[Effort]]:
    cells = cells_of(offered, group, offered.weights)
    found: list[Tally] = []
    efforts: list[Effort] = []
    for goal in goals:
        choices = _choices(offered, group, goal)
        grid = build_grid(offered, choices, cells, goal)
        work = search_size.brute_force(choices.values(), goal.max_clauses) * grid.words
        grid = replace(grid, compiled=work >= COMPILED_FROM)
        rules, spent = climb(grid, goal, time_share(workers, len(goals) - len(found)), any_one)
        if spent.overflowed and workers.deadline is None:
            raise search_size.too_large(list(choices.values()), goal.max_clauses, grid.words)
        found.append(grid.ids[rules.tests])
        efforts.append(spent)
    return found, efforts


def time_share(workers: Workers, searches: int) -> Workers:
    """The workers for the next of several searches, so that a time limit starves none of them."""
    return workers if workers.deadline is None else workers.within(workers.seconds_left / searches)


def _search_quietly(
    shared: tuple[AttributeTests, Sequence[RuleFloors], Workers], group: Group
) -> tuple[list[Tally], list[Effort]]:
    offered, goals, workers = shared
    with muted():
        return search_group(offered, group, goals, workers)


def _choices(offered: AttributeTests, group: Sequence[int], goal: RuleFloors) -> dict[int, Choices]:
    return {attribute: offered.choices[attribute].with_lists(goal) for attribute in group}


def _words(offered: AttributeTests, group: Group) -> int:
    """About how many words a set of the group's cells takes."""
    cells = 8
    for attribute in group:
        cells = min(cells * len(offered.choices[attribute].tally), len(offered.labels))
    return cells // 64 + 2


def _condition(ids: list[int], choices: dict[int, Choices]) -> All:
    tests = (
        choices[attribute].tests[number] for attribute, number in map(decode, filter(None, ids))
    )
    return All(tuple(clause for test in tests for clause in test))
