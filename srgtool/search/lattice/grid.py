"""Tests as bitsets over the cases, rules as rows of test numbers, and the two counts that a search
spends its time in. Numpy and the compiled loops agree exactly.

A rule is dominated by another of its class that matches every right case of it, no other wrong
case, and has no more clauses. Putting that one in its place never makes a rule set worse.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.cases import Mask, Rows
from srgtool.search.lattice.attribute_tests import AttributeTests, Choices, RuleFloors
from srgtool.training.bits.bitsets import Bits, Tally, lay_out, unpack_bits
from srgtool.training.cuts import Positions

MOST_RULES = 20_000
_MOST_IN_A_HURRY = 2_000
_MOST_WORDS = 1 << 25  # in the bitsets of the rules kept
_COMPILED_FROM_RULES = 5000
_BLOCK = 512
_NUMPY_WORDS = 1 << 16
# A test's id is the same in every grid: its attribute's position from 1, then its own number.
_ID_SHIFT = 20
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Cells:
    """The cases, with those that a group's tests cannot tell apart held once."""

    cases: Positions  # one for each cell
    weights: Tally


@dataclass(frozen=True, eq=False)
class Grid:
    """Test 0 is always true, and pads a short rule. The rest are in their attributes' order."""

    bits: Bits  # one row a test; the words before `split` hold the wrong cases
    word_weights: Tally
    split: int
    ids: Tally
    places: Tally  # the place of each test's attribute in the group
    sizes: Tally
    negated: Tally
    closed: NDArray[np.bool_]  # merged lists
    compiled: bool = False

    @property
    def words(self) -> int:
        return self.bits.shape[1]

    def masks(self, tests: NDArray[np.int32]) -> Bits:
        masks = self.bits[tests[:, 0]]
        for column in tests.T[1:]:
            masks &= self.bits[column]
        return masks

    def count(self, masks: Bits) -> tuple[Tally, Tally]:
        """The right and the wrong weight in each mask."""
        ones, split = np.bitwise_count(masks), self.split
        right = ones[:, split:] @ self.word_weights[split:]
        return right, ones[:, :split] @ self.word_weights[:split]


@dataclass(frozen=True, eq=False)
class Rules:
    tests: NDArray[np.int32]  # one row a rule, in rising order
    right: Tally
    wrong: Tally
    sizes: Tally

    def __len__(self) -> int:
        return len(self.tests)

    def take(self, rows: Rows) -> "Rules":
        return Rules(self.tests[rows], self.right[rows], self.wrong[rows], self.sizes[rows])


def joined(parts: Sequence[Rules]) -> Rules:
    if not parts:
        none = np.zeros(0, dtype=np.int64)
        return Rules(np.zeros((0, 1), dtype=np.int32), none, none, none)
    width = max(part.tests.shape[1] for part in parts)
    parts = [replace(part, tests=padded(part.tests, width)) for part in parts]
    return Rules(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Rules)))


def padded(tests: NDArray[Any], width: int) -> NDArray[Any]:
    missing = width - tests.shape[1]
    return np.hstack([np.zeros((len(tests), missing), tests.dtype), tests]) if missing else tests


def decode(test_id: int) -> tuple[int, int]:
    """The attribute and the number among its tests."""
    return (test_id >> _ID_SHIFT) - 1, test_id & ((1 << _ID_SHIFT) - 1)


def cells_of(offered: AttributeTests, attributes: Iterable[int], weights: Tally) -> Cells:
    keys = offered.labels.astype(np.int64)
    span = int(keys.max()) + 1
    for attribute in attributes:
        choices = offered.choices[attribute]
        if span * len(choices.tally) >= 1 << 62:
            used, keys = np.unique(keys, return_inverse=True)
            span = len(used)
        keys, span = keys * len(choices.tally) + choices.atoms, span * len(choices.tally)
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    # With the cells mixed up, a word or two is enough to tell most pairs of sets apart.
    order = np.argsort(np.arange(len(first), dtype=np.uint64) * _GOLDEN)
    return Cells(first[order], np.bincount(inverse, weights).astype(np.int64)[order])


def build_grid(
    offered: AttributeTests, choices: Mapping[int, Choices], cells: Cells, goal: RuleFloors
) -> Grid:
    right = (offered.labels[cells.cases, None] == np.array(goal.classes)).any(axis=1)
    layout = lay_out(right.astype(np.int32), cells.weights, 2)
    bits, rows = [layout.everything], [(0, -1, 0, 0, 0)]
    for place, (attribute, own) in enumerate(choices.items()):
        atoms = own.atoms[cells.cases]
        for number, (test, size) in enumerate(zip(own.tests, own.sizes, strict=True)):
            bits.append(layout.pack(own.table[number][atoms]))
            negated = test[0].can_hide_gaps
            closed = number >= len(own.tests) - own.lists
            rows.append(((attribute + 1 << _ID_SHIFT) + number, place, size, negated, closed))
    ids, places, sizes, negations, lists = np.array(rows, dtype=np.int64).T.copy()
    split = int(layout.class_starts[1])
    return Grid(
        np.array(bits), layout.word_weights, split, ids, places, sizes, negations, lists > 0
    )


@dataclass(frozen=True, eq=False)
class Rivals:
    """Rules that may dominate others, by the cases that they treat rightly: the right cases that
    they match, and the wrong ones that they do not. Dominance is then a superset."""

    merits: Bits  # one row a word, one column a rule
    sizes: Tally


def rivals_of(grid: Grid, rules: Rules) -> Rivals:
    merits = grid.masks(rules.tests) ^ _wrong_cases(grid)
    return Rivals(np.ascontiguousarray(merits.T), rules.sizes)


def extend(grid: Grid, parents: Rules, allowed: Bits, limits: Tally, least: int) -> Rules:
    """Each parent with each test in its row of `allowed`, if that leaves a right case, no more
    wrong weight than the parent's limit, and at least `least` in all."""
    if _compiles(grid):
        out = np.empty(4 * int(np.bitwise_count(allowed).sum()) + 1, dtype=np.int64)
        arrays = (grid.bits, grid.word_weights, parents.tests, allowed, limits, _scratch(grid), out)
        shape = (*parents.tests.shape, allowed.shape[1])
        _run("compile_extend", arrays, (grid.words, grid.split, *shape, least))
        parent, test, right, wrong = out[1 : out[0]].reshape(-1, 4).T.copy()
    else:
        parent, test = np.nonzero(unpack_bits(allowed))
        right, wrong = np.empty((2, len(parent)), dtype=np.int64)
        masks, step = grid.masks(parents.tests), max(1, _NUMPY_WORDS // grid.words)
        for start in range(0, len(parent), step):
            part = slice(start, start + step)
            right[part], wrong[part] = grid.count(masks[parent[part]] & grid.bits[test[part]])
        kept = (right > 0) & (wrong <= limits[parent]) & (right + wrong >= least)
        parent, test, right, wrong = parent[kept], test[kept], right[kept], wrong[kept]
    tests = np.hstack([parents.tests[parent], test[:, None].astype(np.int32)])
    return Rules(tests, right, wrong, parents.sizes[parent] + grid.sizes[test])


def dominated(
    grid: Grid, tests: NDArray[np.int32], sizes: Tally, rivals: Rivals, ahead: Tally, first: int = 0
) -> Mask:
    """Whether one of the first `ahead` rivals has all of each rule's merits, in no more clauses.

    Only the words from `first` on are compared.
    """
    out = np.zeros(len(tests), dtype=np.int64)
    most = int(ahead.max(initial=0))
    if most and _compiles(grid):
        given = (grid.bits, _wrong_cases(grid), tests, sizes, ahead, rivals.merits, rivals.sizes)
        shape = (grid.words, grid.split, first, *tests.shape, rivals.merits.shape[1])
        _run("compile_dominated", (*given, _scratch(grid), out), shape)
    elif most:
        step = max(1, 4 * _NUMPY_WORDS // max(most, grid.words))
        for start in range(0, len(tests), step):
            part = slice(start, start + step)
            merits = grid.masks(tests[part]) ^ _wrong_cases(grid)
            rule, rival = np.nonzero(
                (merits[:, grid.split, None] & ~rivals.merits[grid.split, :most] == 0)
                & (merits[:, first, None] & ~rivals.merits[first, :most] == 0)
                & (np.arange(most) < ahead[part, None])
                & (rivals.sizes[:most] <= sizes[part, None])
            )
            for word in range(grid.words - 1, first, -1):
                inside = merits[rule, word] & ~rivals.merits[word, rival] == 0
                rule, rival = rule[inside], rival[inside]
                if not len(rule):
                    break
            out[start + rule] = 1
    return out > 0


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


def _compiles(grid: Grid) -> bool:
    if not grid.compiled:
        return False
    from srgtool.runtime.machine_code import may_run

    return may_run()


def _wrong_cases(grid: Grid) -> Bits:
    bits = grid.bits[0].copy()
    bits[grid.split :] = 0
    return bits


def _scratch(grid: Grid) -> Bits:
    return np.empty(grid.words, dtype=np.uint64)


def _run(name: str, arrays: tuple[NDArray[Any], ...], numbers: tuple[int, ...]) -> None:
    from srgtool.runtime.machine_code import load_loop

    loop = load_loop("srgtool.search.lattice.loops", name, len(arrays), len(numbers))
    whole = [np.ascontiguousarray(array) for array in arrays]
    loop(*[array.ctypes.data for array in whole], *numbers)
