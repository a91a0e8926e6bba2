"""The loop of `BinnedCases.histograms` as numba compiles it, on bare pointers."""

from typing import Any

import numba
from numba import types


def _loop(
    bins: Any, starts: Any, rows: Any, first: Any, second: Any, out: Any, count: int, columns: int
) -> None:
    for number in range(count):
        base, one, other = rows[number] * columns, first[number], second[number]
        for column in range(columns):
            at = 2 * (starts[column] + bins[base + column])
            out[at] += one
            out[at + 1] += other


def compile_histograms() -> Any:
    floats, positions = types.CPointer(types.float64), types.CPointer(types.int64)
    pointers = (types.CPointer(types.uint16), positions, positions, floats, floats, floats)
    return numba.cfunc(types.void(*pointers, types.int64, types.int64), error_model="numpy")(_loop)
