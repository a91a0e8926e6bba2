"""Sums and ratios of attributes: their values, their type, and what the types forbid."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, listed, quoted
from srgtool.scheme.derived.expressions import DECIMALS, Constant, Number, Source
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute
from srgtool.table.names import fold

DAYS = "days"

_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
}  # fmt: skip
_ROUNDED_UP_TO = 1e6  # beyond it, a float has hardly so many decimals


def values_of(tree: Number, sources: Mapping[str, NDArray[np.float64]]) -> NDArray[np.float64]:
    if isinstance(tree, Source):
        return sources[tree.name]
    if isinstance(tree, Constant):
        return np.array(tree.value)
    with np.errstate(all="ignore"):
        values = _OPERATIONS[tree.op](values_of(tree.left, sources), values_of(tree.right, sources))
        if tree.op in "+-":
            values = np.where(abs(values) < _ROUNDED_UP_TO, values.round(DECIMALS), values)
    # Adding 0 turns -0 into 0.
    return np.where(np.isfinite(values), values + 0.0, np.nan)


@dataclass(frozen=True)
class _Scale:
    unit: str | None = None
    # How far it moves when the zero of its interval sources, or of its dates, moves by one.
    shift: float = 0.0
    dates: float = 0.0
    intervals: tuple[str, ...] = ()
    constant: float | None = None


def typed_result(
    attribute: Attribute,
    tree: Number,
    sources: Mapping[str, Attribute],
    doubt: Callable[[tuple[str, ...], InputError], None],
) -> Attribute:
    """`doubt` hears of each product that the zeros of some sources make meaningless."""
    what = f"{quoted(attribute.name)} cannot be derived"

    def scale_of(tree: Number) -> _Scale:
        if isinstance(tree, Constant):
            return _Scale(constant=tree.value)
        if isinstance(tree, Source):
            source = sources[tree.name]
            if source.is_date:
                return _Scale(DAYS, dates=1)
            if source.type is Measurement.INTERVAL:
                return _Scale(source.unit, shift=1, intervals=(source.name,))
            return _Scale(source.unit)
        left, right = scale_of(tree.left), scale_of(tree.right)
        if left.constant is not None and right.constant is not None:
            return _Scale(constant=float(values_of(tree, {})))
        if tree.op == "-" and left.constant is not None and right.shift == 1:
            return _Scale(right.unit)  # the constant is a point on that scale, as in 2024 - year
        if tree.op in "+-":
            return _sum(left, right, _OPERATIONS[tree.op], what)
        if tree.op == "*" and left.constant is not None:
            left, right = right, left
        if right.constant:
            # It may be a change of unit, so the old one cannot be kept.
            factor = _OPERATIONS[tree.op](1, right.constant)
            return replace(left, unit=None, shift=left.shift * factor, dates=left.dates * factor)
        if left.dates or right.dates:
            raise InputError(f"{what}: dates have no products.", "Subtract one from another first.")
        if names := tuple(name for side in (left, right) if side.shift for name in side.intervals):
            cause = (
                f"the zero of {listed(dict.fromkeys(names))} is a convention, as that of °C is, "
                "so its products and ratios mean nothing."
            )
            doubt(names, InputError(cause))
        if left.unit and right.unit and not (tree.op == "/" and _alike(left.unit, right.unit)):
            return _Scale(f"{left.unit}{tree.op}{right.unit}")
        return _Scale()

    scale = scale_of(tree)
    if abs(scale.dates) > 10**-DECIMALS:
        raise InputError(f"{what}: it is no span of time.", "Subtract one date from another.")
    kind = Measurement.INTERVAL if abs(scale.shift) > 10**-DECIMALS else Measurement.RATIO
    return replace(attribute, type=kind, unit=scale.unit, partial=False)


def _sum(left: _Scale, right: _Scale, join: Callable[[Any, Any], Any], what: str) -> _Scale:
    if left.unit and right.unit and not _alike(left.unit, right.unit):
        raise InputError(
            f"{what}: it adds or subtracts {quoted(left.unit)} and {quoted(right.unit)}.",
            "If one unit converts to the other, multiply or divide by the factor.",
        )
    shift, dates = join(left.shift, right.shift), join(left.dates, right.dates)
    return _Scale(left.unit or right.unit, shift, dates, left.intervals + right.intervals)


def _alike(unit: str, other: str) -> bool:
    return fold(unit) == fold(other) or {fold(unit), fold(other)} <= {"d", "day", DAYS}
