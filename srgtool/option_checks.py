"""The ranges of options, which their dataclasses check for commands and functions alike."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

from srgtool.errors import OptionError, suggestion


def whole(option: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise OptionError(option, f"is {value!r}.", f"Give a whole number, {least} or more.")
    return int(value)


def real(option: str, value: Any, most: float = math.inf) -> float:
    if not (isinstance(value, Real) and math.isfinite(value) and 0 <= float(value) <= most):
        cure = "Give a number, 0 or more." if most == math.inf else f"Give 0 to {most}."
        raise OptionError(option, f"is {value!r}.", cure)
    return float(value)


def one_of(option: str, value: Any, choices: Sequence[str]) -> str:
    if value not in choices:
        raise OptionError(option, f"is {value!r}.", suggestion(str(value), choices))
    return str(value)
