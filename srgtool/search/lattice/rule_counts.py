"""The two counts that the search spends its time in. Numpy and the compiled loops agree exactly."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.cases import Mask
from srgtool.search.lattice.grid import Grid, Rules
from srgtool.training.bits.bitsets import Bits, Tally, unpack_bits

_NUMPY_WORDS = 1 << 16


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
