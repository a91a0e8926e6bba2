"""The counting loop as numba compiles it. It works on bare pointers, so its machine code needs
nothing from numba at run time."""

from typing import Any

import numba
from numba import types

from srgtool.runtime.compiled import popcount


def _loop(
    columns: Any, masks: Any, weights: Any, out: Any, sets: int, words: int, width: int,
    first: int, last: int,
) -> None:  # fmt: skip
    # A block of words stays in the cache while every mask passes over it: in 32 KiB of the first
    # level, if two sweeps fit there. From the second, wide vector units wait for their words.
    block = 4096 // width // 4 * 4 if width <= 512 else max(16, 32768 // width)
    stop = first
    while stop < last:  # `range` with a step could raise, and raising needs numba's runtime
        start, stop = stop, min(stop + block, last)
        for row in range(sets):
            at, to = row * words, row * width
            word = start
            while word < stop:
                mask, weight, base = masks[at + word], weights[word], word * width
                if mask == 0:
                    word += 1
                elif word + 3 < stop and _even_run(masks, weights, at, word):
                    second, third = masks[at + word + 1], masks[at + word + 2]
                    fourth = masks[at + word + 3]
                    for column in range(width):
                        out[to + column] += weight * (
                            popcount(columns[base + column] & mask)
                            + popcount(columns[base + width + column] & second)
                            + popcount(columns[base + 2 * width + column] & third)
                            + popcount(columns[base + 3 * width + column] & fourth)
                        )
                    word += 4
                else:
                    for column in range(width):
                        out[to + column] += weight * popcount(columns[base + column] & mask)
                    word += 1


@numba.njit(inline="always")
def _even_run(masks: Any, weights: Any, at: int, word: int) -> bool:
    """Whether the next four words are worth counting in one sweep."""
    weight = weights[word]
    return bool(
        masks[at + word + 1] != 0
        and masks[at + word + 2] != 0
        and weights[word + 1] == weight
        and weights[word + 2] == weight
        and weights[word + 3] == weight
    )


def compile_counting() -> Any:
    bits, tally = types.CPointer(types.uint64), types.CPointer(types.int64)
    signature = types.void(bits, bits, tally, tally, *[types.int64] * 5)
    return numba.cfunc(signature, error_model="numpy")(_loop)
