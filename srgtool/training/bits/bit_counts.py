"""The one count that search and selection need: the weight that each of a few sets of cases
shares with each of many."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from srgtool.training.bits.bitsets import Bits, Tally

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

# From this many words in a bitset, or in all of them, the compiled loop repays its loading.
COMPILED_FROM_WORDS = 256
COMPILED_FROM_ALL_WORDS = 1 << 18
# Below this many word operations, handing work to a thread costs more than it saves.
THREADED_FROM = 1 << 23
_LEAST_ROWS = 32
_NUMPY_CHUNK = 1 << 15
_LANES = 8


def worth_compiling(bitsets: int, words: int) -> bool:
    if words < COMPILED_FROM_WORDS and bitsets * words < COMPILED_FROM_ALL_WORDS:
        return False
    from srgtool.runtime.machine_code import may_run

    return may_run()


class Counter:
    """Counts against fixed bitsets, stored word by word to skip the empty words of a mask."""

    def __init__(
        self, bitsets: Bits, word_weights: Tally, compiled: bool, threads: int = 1
    ) -> None:
        self.size, self.words = bitsets.shape
        self.compiled, self.threads = compiled, threads
        self.weights = np.ascontiguousarray(word_weights, dtype=np.int64)
        self.width = max(1, -(-self.size // _LANES)) * _LANES
        self.columns = _aligned_zeros(self.words, self.width)
        self.columns[:, : self.size] = bitsets.T

    def weighted(self, word_weights: Tally) -> "Counter":
        """The same bitsets with other weights."""
        other = copy(self)
        other.weights = np.ascontiguousarray(word_weights, dtype=np.int64)
        return other

    def count(self, masks: Bits) -> Tally:
        """The weight of `mask & bitset`, one row a mask and one column a bitset."""
        counts = self._compiled(masks) if self.compiled else self._numpy(masks)
        return counts[:, : self.size]

    def _numpy(self, masks: Bits) -> Tally:
        """In batches of masks that fill about as many words as each other."""
        counts = np.empty((len(masks), self.width), dtype=np.int64)
        filled_first = np.argsort(masks == 0, axis=1, kind="stable")
        filled = np.count_nonzero(masks, axis=1)
        waiting, weights = np.argsort(-filled), self.weights.astype(np.float64)
        while len(waiting):
            most = int(filled[waiting[0]])
            step = max(1, _NUMPY_CHUNK // max(1, most * self.width))
            rows, waiting = waiting[:step], waiting[step:]
            words = filled_first[rows, :most]
            shared = self.columns[words]
            shared &= masks[rows[:, None], words, None]
            # Sums of whole numbers under 2**53 are exact in floating point, where BLAS is fast.
            # One product a mask is too small for its threads, which crawl on a busy machine.
            sums = weights[words][:, None] @ np.bitwise_count(shared).astype(np.float64)
            counts[rows] = sums[:, 0]
        return counts

    def _compiled(self, masks: Bits) -> Tally:
        from srgtool.runtime.machine_code import load_loop

        loop = load_loop("srgtool.training.bits.popcount_loop", "compile_counting", 4, 5)
        masks = np.ascontiguousarray(masks, dtype=np.uint64)

        def add_counts(out: Tally, rows: range, words: range) -> None:
            arrays = (self.columns, masks[rows.start :], self.weights, out[rows.start :])
            sizes = (len(rows), self.words, self.width, words.start, words.stop)
            loop(*[array.ctypes.data for array in arrays], *sizes)

        out = np.zeros((len(masks), self.width), dtype=np.int64)
        rows, words = range(len(masks)), range(self.words)
        if self.threads == 1 or not _worth_threads(masks, self.width):
            add_counts(out, rows, words)
        elif len(rows) >= _LEAST_ROWS * self.threads:
            shares = _dwindling(len(rows), self.threads)
            _side_by_side(add_counts, [(out, share, words) for share in shares], self.threads)
        else:
            # With few masks the work is in fetching the bitsets, so each thread takes a stretch.
            shares = _shares(np.count_nonzero(masks, axis=0), self.threads)
            parts = [(np.zeros_like(out), rows, share) for share in shares]
            _side_by_side(add_counts, parts, self.threads)
            out = np.sum([part[0] for part in parts], axis=0)
        return out


def _worth_threads(masks: Bits, width: int) -> bool:
    least = THREADED_FROM / width
    return bool(masks.size >= least and 7 * np.count_nonzero(masks.ravel()[::7]) >= least)


def _shares(work: Tally, count: int) -> list[range]:
    """Stretches with about equal sums of `work`."""
    done = np.cumsum(work)
    cuts = np.searchsorted(done, np.arange(1, count) * done[-1] / count).tolist()
    return [range(*ends) for ends in pairwise([0, *cuts, len(work)])]


def _dwindling(rows: int, threads: int) -> list[range]:
    """Ever shorter stretches, so that threads end together even if one is held up."""
    ends = [0]
    while left := rows - ends[-1]:
        ends.append(ends[-1] + min(left, max(8, left * 2 // (3 * threads))))
    return [range(*pair) for pair in pairwise(ends)]


def _side_by_side(
    task: Callable[..., None], parts: Sequence[tuple[object, ...]], threads: int
) -> None:
    waiting = iter(parts)

    def work() -> None:
        for part in waiting:
            task(*part)

    others = [_threads(threads - 1).submit(work) for _ in range(threads - 1)]
    work()
    for other in others:
        other.result()


@cache
def _threads(count: int) -> "ThreadPoolExecutor":
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(count)


def _aligned_zeros(rows: int, width: int) -> Bits:
    """Rows that start on a cache line, which vector loads need for their full speed."""
    store = np.zeros(rows * width + _LANES, dtype=np.uint64)
    skip = -store.ctypes.data // 8 % _LANES
    return store[skip : skip + rows * width].reshape(rows, width)
