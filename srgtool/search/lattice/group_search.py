"""The candidates of many groups, for many goals, spread over the workers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from srgtool.errors import UsageError, counted
from srgtool.notes import muted, progress
from srgtool.rules.conditions import All
from srgtool.rules.ruleset import Counts
from srgtool.runtime.workers import Workers
from srgtool.search.lattice.attribute_tests import AttributeTests, Choices, RuleFloors
from srgtool.search.lattice.grid import Rules, build_grid, cells_of, decode, padded, sift
from srgtool.search.lattice.levelwise import Effort, climb
from srgtool.training.bits.bitsets import Tally

# Pruning leaves a few in a hundred, and a search of this size then takes minutes.
MOST_RULES = 5 * 10**9
MOST_WORDS = 10**12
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
        rules = brute_force(choices, goal.max_clauses)
        total += rules
        if workers.deadline is None and not feasible(rules, words):
            left = brute_force(extendable(choices, goal), goal.max_clauses)
            if not feasible(left, words):
                raise too_large(choices, goal.max_clauses, words, mining)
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
        work = brute_force(choices.values(), goal.max_clauses) * grid.words
        grid = replace(grid, compiled=work >= COMPILED_FROM)
        rules, spent = climb(grid, goal, time_share(workers, len(goals) - len(found)), any_one)
        if spent.overflowed and workers.deadline is None:
            raise too_large(list(choices.values()), goal.max_clauses, grid.words)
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


def brute_force(choices: Iterable[Choices], max_clauses: int | None) -> int:
    """The rules with at most one test an attribute. A merged list stands alone."""
    by_size, lists = Counter({0: 1}), 0
    for own in choices:
        plain = len(own.tests) - own.lists
        # Without a limit, sizes need not be told apart.
        sizes = own.sizes if max_clauses else [0] * len(own.tests)
        lists += sum(size <= (max_clauses or 0) for size in sizes[plain:])
        tests = Counter(sizes[:plain])
        for total, count in list(by_size.items()):
            for size, ways in tests.items():
                if total + size <= (max_clauses or 0):
                    by_size[total + size] += count * ways
    return by_size.total() - 1 + lists


def extendable(choices: Iterable[Choices], goal: RuleFloors) -> list[Choices]:
    """Without the attributes that `--prune subsets` will never combine with another."""
    if goal.prune != "subsets":
        return list(choices)
    return [own for own in choices if not goal.met(*own.counts(goal, own.table)).any()]


def feasible(rules: int, words: int) -> bool:
    return rules <= MOST_RULES and rules * words <= MOST_WORDS


def too_large(
    choices: Sequence[Choices], max_clauses: int | None, words: int, mining: bool = True
) -> UsageError:
    """The error for a group, with a limit on clauses under which its search is short."""
    clauses = 1
    while clauses + 1 < (max_clauses or 2 * len(choices)):
        if not feasible(25 * brute_force(choices, clauses + 1), words):
            break
        clauses += 1
    cure = f"Shrink it with --max-clauses {clauses} or smaller --groups."
    if mining:
        cure += " Or give up some rules, with --prune subsets or a --time-limit."
    return UsageError(
        f"This search is too large to finish: a group of {counted(len(choices), 'attribute')} "
        f"has {amount(brute_force(choices, max_clauses))} rules to test.",
        cure,
    )


def amount(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{Decimal(count):.1e}"
