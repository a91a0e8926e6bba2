"""Prints the rates of the counting kernel and of a bare numba loop, in rows tested a second."""

import json
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

from srgtool.runtime.compiled import popcount
from srgtool.training.bits.bit_counts import Counter

# About what a search of the census table holds: 49,152 rows and 512 clauses.
WORDS, BITSETS, MASKS = 768, 512, 256
_CACHED_BITSETS = 4


@numba.njit(nogil=True)
def bare_loop(bitsets: Any, masks: Any, out: Any) -> None:
    for row in range(masks.shape[0]):
        for column in range(bitsets.shape[0]):
            total = 0
            for word in range(masks.shape[1]):
                total += popcount(masks[row, word] & bitsets[column, word])
            out[row, column] = total


def aligned(words: np.ndarray) -> np.ndarray:
    """A copy that starts on a cache line, as the kernel's own bitsets do."""
    store = np.empty(words.size + 8, dtype=np.uint64)
    skip = -store.ctypes.data // 8 % 8
    copy = store[skip : skip + words.size].reshape(words.shape)
    copy[:] = words
    return copy


def rates(rounds: int) -> dict[str, float]:
    random = np.random.default_rng(0)
    # Random words are never empty, so the kernel can skip none.
    bitsets, masks = (
        aligned(random.integers(0, 1 << 64, (count, WORDS), dtype=np.uint64))
        for count in (BITSETS, MASKS)
    )
    out, weights = np.zeros((MASKS, BITSETS), dtype=np.int64), np.ones(WORDS, dtype=np.int64)
    one, two = (Counter(bitsets, weights, compiled=True, threads=threads) for threads in (1, 2))
    bare_loop(bitsets, masks, out)
    if not (np.array_equal(one.count(masks), out) and np.array_equal(two.count(masks), out)):
        raise SystemExit("The kernel and the bare loop disagree.")

    def bare_in_cache() -> None:
        for first in range(0, BITSETS, _CACHED_BITSETS):
            bare_loop(bitsets[first : first + _CACHED_BITSETS], masks, out)

    helper, half = ThreadPoolExecutor(1), MASKS // 2

    def bare_on_two() -> None:
        other = helper.submit(bare_loop, bitsets, masks[half:], out[half:])
        bare_loop(bitsets, masks[:half], out[:half])
        other.result()

    loops: dict[str, Callable[[], object]] = {
        "bare": lambda: bare_loop(bitsets, masks, out),
        "bare in cache": bare_in_cache,
        "bare on two": bare_on_two,
        "one": lambda: one.count(masks),
        "two": lambda: two.count(masks),
    }
    seconds: dict[str, list[float]] = {name: [] for name in loops}
    for _ in range(rounds):
        for name, loop in loops.items():
            started = time.perf_counter()
            loop()
            seconds[name].append(time.perf_counter() - started)
    found = {name: 64 * WORDS * BITSETS * MASKS / np.median(s) for name, s in seconds.items()}
    found["bare speed-up"] = found.pop("bare on two") / found["bare"]
    # The bare loop is credited with the better of its two orders of work.
    found["bare"] = max(found["bare"], found.pop("bare in cache"))
    return found


if __name__ == "__main__":
    print(json.dumps(rates(int(sys.argv[1]))))
