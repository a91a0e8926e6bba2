"""Drops the rules that no selection needs.

A rule is dominated by another of its class that matches every right case of it, no other wrong
case, and has no more clauses. Putting that one in its place never makes a rule set worse.
"""

from dataclasses import replace

import numpy as np

from srgtool.search.lattice.grid import Grid, Rules, joined
from srgtool.search.lattice.rule_counts import Rivals, dominated, rivals_of

MOST_RULES = 20_000
_MOST_IN_A_HURRY = 2_000
_MOST_WORDS = 1 << 25  # in the bitsets of the rules kept
_COMPILED_FROM_RULES = 5000
_BLOCK = 512


def sift(grid: Grid, rules: Rules, hurried: bool = False) -> tuple[Rules, bool]:
    """The rules that no other dominates, the best first, and whether there were too many to keep.

    Past the limit, a rule stays only if it matches a right case that no better one does.
    """
    if len(rules) >= _COMPILED_FROM_RULES:
        grid = replace(grid, compiled=True)
    rules = _ranked(grid, rules)
    most = min(_MOST_IN_A_HURRY if hurried else MOST_RULES, max(_BLOCK, _MOST_WORDS // grid.words))
    room = min(len(rules), most + _BLOCK)
    rivals = Rivals(np.empty((grid.words, room), dtype=np.uint64), np.empty(room, dtype=np.int64))
    kept, count = [rules.take(slice(0))], 0
    for start in range(0, len(rules), _BLOCK):
        if count >= most:
            return joined(
                [*kept, _reaching(grid, rules.take(slice(start, None)), rivals, count)]
            ), True
        block = rules.take(slice(start, start + _BLOCK))
        ahead = np.full(len(block), count)
        block = block.take(~dominated(grid, block.tests, block.sizes, rivals, ahead))
        own = rivals_of(grid, block)
        stays = ~dominated(grid, block.tests, block.sizes, own, np.arange(len(block)))
        kept.append(block.take(stays))
        fresh = slice(count, count + len(kept[-1]))
        rivals.merits[:, fresh], rivals.sizes[fresh] = own.merits[:, stays], own.sizes[stays]
        count = fresh.stop
    return joined(kept), False


def _ranked(grid: Grid, rules: Rules) -> Rules:
    """In an order that puts every rule after those that dominate it.

    Of rules that match the same cases the first is the shortest, then the one with fewest `not`.
    """
    negations = grid.negated[rules.tests].sum(axis=1)
    keys = (*rules.tests.T[::-1], negations, rules.sizes, rules.wrong, rules.wrong - rules.right)
    return rules.take(np.lexsort(keys))


def _reaching(grid: Grid, rules: Rules, rivals: Rivals, count: int) -> Rules:
    """Each rule that is the first to match some right case."""
    reached = np.bitwise_or.reduce(rivals.merits[:, :count], axis=1)
    unreached = (grid.bits[0] & ~reached)[grid.split :]
    words = np.flatnonzero(unreached)
    narrow = replace(grid, bits=grid.bits[:, grid.split + words] & unreached[words])
    seen, rows = np.zeros((1, len(words)), dtype=np.uint64), []
    for start in range(0, len(rules), _BLOCK):
        masks = narrow.masks(rules.tests[start : start + _BLOCK])
        seen = np.bitwise_or.accumulate(np.vstack([seen[-1], masks]))
        rows.append(start + np.flatnonzero((seen[1:] != seen[:-1]).any(axis=1)))
    return rules.take(np.concatenate(rows))
