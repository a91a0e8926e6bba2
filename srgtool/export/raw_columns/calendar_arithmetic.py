"""A date cell as a number, by arithmetic alone.

The date functions of the engines depend on the session's time zone and date style, and differ over
offsets. Slices and sums mean the same everywhere.
"""

from srgtool.export.raw_columns.date_layouts import DateLayout, iso_layout
from srgtool.export.raw_columns.fields import DateField
from srgtool.export.raw_columns.formulas import CELL, Formula, Term, call

DAY = 86_400
_FIRST_OF_1970 = 719_469  # in the count of `_day_number`


def date_formula(field: DateField, *, presence: bool = False) -> Formula:
    """Seconds since 1970 in UTC, or the field's part. With `presence`, just 1. A gap gives none."""
    branches: list[Term] = []
    if gaps := gaps_like_dates(field):
        branches += [call("in", CELL, *gaps), None]
    for layout in (*field.layouts, iso_layout(field.zoned)):
        value = 1 if presence else _PARTS[field.part](layout)
        branches += [call("like", CELL, layout.pattern), value]
    return call("case", *branches)


def gaps_like_dates(field: DateField) -> list[str]:
    """Markers such as 9999-12-31, also as a column of timestamps prints them."""
    gaps = [gap for gap in field.gaps if gap[:1].isdigit() or (gap and field.layouts)]
    days = [gap for gap in gaps if len(gap) == len("9999-12-31") and gap[4] == "-"]
    return [*gaps, *(f"{day}{mark}00:00:00" for day in days for mark in " T")]


def _month_start(layout: DateLayout, later: int = 0) -> Formula:
    """Counted from March of the year 0, so that leap days come last in a year."""
    months = layout.year * 12 + layout.month - (3 - later)
    leap_days = months // 48 - months // 1200 + months // 4800
    return (months * 367 + 7) // 12 - months // 12 * 2 + leap_days


def _day_number(layout: DateLayout) -> Formula:
    return _month_start(layout) + layout.day


def _clock(layout: DateLayout) -> Formula | int:
    """The minute in UTC, as seconds from the start of the day that is written."""
    return 0 if layout.minutes is None else layout.minutes * 60 - layout.offset


def _days_moved(layout: DateLayout) -> Formula | int:
    return _clock(layout) // DAY if layout.offset else 0


def _seconds(layout: DateLayout) -> Formula:
    # A float, or the product would overflow a 32-bit integer.
    return (_day_number(layout) - _FIRST_OF_1970) * float(DAY) + _clock(layout) + layout.seconds


def _weekday(layout: DateLayout) -> Formula:
    return (_day_number(layout) + _days_moved(layout) + 2) % 7


def _month(layout: DateLayout) -> Formula:
    moved = _days_moved(layout)
    if isinstance(moved, int):
        return layout.month % 12
    day, length = moved + layout.day, _month_start(layout, 1) - _month_start(layout)
    return (layout.month + call("case", call("<", day, 1), -1, call("<", length, day), 1, 0)) % 12


def _hour(layout: DateLayout) -> Formula | int:
    return (_clock(layout) + DAY) // 3600 % 24


_PARTS = {None: _seconds, "weekday": _weekday, "month": _month, "hour": _hour}
