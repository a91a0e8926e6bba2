"""How many rules brute force would test, and the refusal of a search that could not finish."""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal

from srgtool.errors import UsageError, counted
from srgtool.search.lattice.attribute_tests import Choices
from srgtool.search.lattice.rule_floors import RuleFloors

# Pruning leaves a few in a hundred, and a search of this size then takes minutes.
MOST_RULES = 5 * 10**9
MOST_WORDS = 10**12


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
