"""The loop of `histograms` as numba compiles it, on bare pointers."""

from typing import Any

import numba
from numba import types


def _loop(
    bins: Any, rows: Any, first: Any, second: Any, out: Any, count: int, columns: int
) -> None:
    for number in range(count):
        base, one, other = rows[number] * columns, first[number], second[number]
        for column in range(columns):
            at = 2 * bins[base + column]
            out[at] += one
            out[at + 1] += other


def compile_histograms() -> Any:
    floats = types.CPointer(types.float64)
    pointers = (types.CPointer(types.int32), types.CPointer(types.int64), floats, floats, floats)
    return numba.cfunc(types.void(*pointers, types.int64, types.int64), error_model="numpy")(_loop)
