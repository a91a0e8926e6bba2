"""Numba's side of the kernels. Importing it costs half a second, so only large work does."""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import intrinsic


@intrinsic
def _popcount(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


popcount: Callable[[Any], int] = _popcount
