"""The two inner loops of `grid`, as numba compiles them. They work on bare pointers, so
their machine code needs nothing from numba at run time."""

from typing import Any

import numba
from numba import types

from srgtool.runtime.compiled import popcount

_BLOCK = 8


@numba.njit(inline="always")
def _fill(mask: Any, bits: Any, words: int, tests: Any, at: int, width: int) -> None:
    for word in range(words):
        mask[word] = bits[word]
    for column in range(width):
        base = tests[at + column] * words
        for word in range(words):
            mask[word] &= bits[base + word]


@numba.njit(inline="always")
def _weigh(mask: Any, bits: Any, base: int, weights: Any, first: int, last: int) -> int:
    total = 0
    for step in range(last - first):
        word = first + step
        total += weights[word] * popcount(mask[word] & bits[base + word])
    return total


def _extend(
    bits: Any, weights: Any, tests: Any, allowed: Any, limits: Any, mask: Any, out: Any,
    words: int, split: int, count: int, width: int, spans: int, least: int,
) -> None:  # fmt: skip
    one, written = numba.uint64(1), 1
    for parent in range(count):
        filled, limit = False, limits[parent]
        for span in range(spans):
            todo = allowed[parent * spans + span]
            while todo:
                test = span * 64 + popcount(~todo & (todo - one))
                todo &= todo - one
                if not filled:
                    _fill(mask, bits, words, tests, parent * width, width)
                    filled = True
                base, wrong, word = test * words, 0, 0
                while word + _BLOCK <= split and wrong <= limit:
                    for step in range(_BLOCK):
                        at = word + step
                        wrong += weights[at] * popcount(mask[at] & bits[base + at])
                    word += _BLOCK
                if wrong <= limit:
                    wrong += _weigh(mask, bits, base, weights, word, split)
                if wrong > limit:
                    continue
                right = _weigh(mask, bits, base, weights, split, words)
                if right > 0 and right + wrong >= least:
                    out[written], out[written + 1] = parent, test
                    out[written + 2], out[written + 3] = right, wrong
                    written += 4
    out[0] = written


def _dominated(
    bits: Any, flip: Any, tests: Any, sizes: Any, ahead: Any, rivals: Any, rival_sizes: Any,
    mask: Any, out: Any, words: int, split: int, first: int, count: int, width: int, stride: int,
) -> None:  # fmt: skip
    for rule in range(count):
        out[rule] = 0
        if ahead[rule] == 0:
            continue
        _fill(mask, bits, words, tests, rule * width, width)
        for word in range(words):
            mask[word] ^= flip[word]
        # The fullest word of right cases and a word of wrong ones set most rivals aside at once.
        probe = split
        for word in range(split, words):
            if popcount(mask[word]) > popcount(mask[probe]):
                probe = word
        rights, wrongs = mask[probe], mask[first]
        for rival in range(ahead[rule]):
            if rights & ~rivals[probe * stride + rival] | wrongs & ~rivals[first * stride + rival]:
                continue
            if rival_sizes[rival] <= sizes[rule]:
                # From both ends, since either the right or the wrong cases may tell them apart.
                low, high = first, words - 1
                while low <= high and not (
                    mask[low] & ~rivals[low * stride + rival]
                    | mask[high] & ~rivals[high * stride + rival]
                ):
                    low, high = low + 1, high - 1
                if low > high:
                    out[rule] = 1
                    break


_BITS, _TALLY, _TESTS = (types.CPointer(t) for t in (types.uint64, types.int64, types.int32))


def compile_extend() -> Any:
    pointers = (_BITS, _TALLY, _TESTS, _BITS, _TALLY, _BITS, _TALLY)
    return numba.cfunc(types.void(*pointers, *[types.int64] * 6), error_model="numpy")(_extend)


def compile_dominated() -> Any:
    pointers = (_BITS, _BITS, _TESTS, _TALLY, _TALLY, _BITS, _TALLY, _BITS, _TALLY)
    return numba.cfunc(types.void(*pointers, *[types.int64] * 6), error_model="numpy")(_dominated)
