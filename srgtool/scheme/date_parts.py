"""The cycles in a date: its weekday, month and hour, as attributes of their own."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Value, unique_folds
from srgtool.table.names import fold

# `srg show` starts in half the time without numpy.
if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

PERIODS = {"weekday": 7, "month": 12, "hour": 24}
_POINTS = {
    "weekday": "Mon Tue Wed Thu Fri Sat Sun",
    "month": "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
}
# Days that the dates must span. Short of one turn, an arc is a bound on the calendar in disguise.
_LEAST_SPAN = {"weekday": 6, "month": 330, "hour": 1}


def part_name(part: str, source: str) -> str:
    return f"{part} of {source}"


def date_part(part: str, source: str) -> Attribute:
    """Monday and January are 1. Hours are whole, from 0."""
    points = enumerate(_POINTS.get(part, "").split(), 1)
    return Attribute(
        part_name(part, source),
        Measurement.CYCLICAL,
        values=tuple(Value(name, name, str(number)) for number, name in points),
        period=float(PERIODS[part]),
        source=source,
        part=part,
    )


def date_part_named(name: str, columns: Collection[str]) -> Attribute | None:
    """What a name such as `weekday of signup` means, if one of `columns` is `signup`."""
    part, _, text = name.partition(" of ")
    if fold(part) not in PERIODS:
        return None
    source = text if text in columns else unique_folds(columns).get(fold(text))
    return None if source is None else date_part(fold(part), source)


def part_numbers(part: str, days: NDArray[np.float64]) -> NDArray[np.float64]:
    """`days` are since 1970-01-01, a Thursday, with NaN for a gap."""
    import numpy as np

    gaps = np.isnan(days)
    # As a float of days, 05:00 may lie a hair before the hour.
    hours = np.round(np.where(gaps, 0, days) * 86_400_000).astype(np.int64) // 3_600_000
    if part == "month":
        numbers = hours.astype("datetime64[h]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    else:
        numbers = hours % 24 if part == "hour" else (hours // 24 + 3) % 7 + 1
    return np.where(gaps, np.nan, numbers)


def parts_on_offer(days: NDArray[np.float64]) -> list[str]:
    """The cycles that these dates go round."""
    import numpy as np

    days = days[~np.isnan(days)]
    if not len(days):
        return []
    dates = np.floor(days).astype(np.int64).astype("datetime64[D]")
    # The first or last day of each month stands for the month, and its weekday is an accident.
    monthly = any(((dates + n).astype("datetime64[M]") == dates + n).all() for n in (0, 1))
    return [
        part
        for part, span in _LEAST_SPAN.items()
        if np.ptp(days) >= span
        and np.count_nonzero(np.bincount(part_numbers(part, days).astype(np.intp))) > 2
        and not (monthly and part == "weekday")
    ]
