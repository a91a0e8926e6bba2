"""A date cell as a number, by arithmetic alone.

The date functions of the engines depend on the session's time zone and date style, and differ over
offsets. Slices and sums mean the same everywhere.
"""

from itertools import chain

from srgtool.export.raw_columns.date_layouts import DateLayout, iso_layout
from srgtool.export.raw_columns.fields import DateField
from srgtool.export.raw_columns.formulas import CELL, DIGITS, Formula, call, named

DAY = 86_400
_FIRST_OF_1970 = 719_469  # in the count of `Calendar._month_start`
_ISO_MARKS = "-:. TZUCGM+"


class Calendar:
    """The formulas for one field. All but `is_laid_out` need a cell for which that one holds."""

    def __init__(self, field: DateField) -> None:
        self.field = field
        self.layouts: tuple[DateLayout, ...] = (*field.layouts, iso_layout(field.zoned))
        self.year, self.month, self.day = map(self._figure, ("year", "month", "day"))
        self.offset = self._figure("offset") if field.zoned else 0
        # The minute in UTC, as seconds from the start of the day that is written.
        self.clock = self._figure("minutes") * 60 - self.offset

    def _figure(self, name: str) -> Formula:
        *others, last = self.layouts
        pairs = ((call("like", CELL, each.pattern), getattr(each, name)) for each in others)
        value = getattr(last, name)
        return named(name, call("case", *chain(*pairs), value) if others else value)

    @property
    def is_laid_out(self) -> Formula:
        """The cell looks like a date, so that no cast of its figures fails, and marks no gap."""
        marks = _ISO_MARKS + "".join(layout.marks for layout in self.layouts)
        tests = [
            call("or", *(call("like", CELL, layout.pattern) for layout in self.layouts)),
            call("only", CELL, "".join(dict.fromkeys(DIGITS + marks))),
        ]
        if gaps := gaps_like_dates(self.field):
            tests.append(call("not in", CELL, *gaps))
        return call("and", *tests)

    @property
    def is_real(self) -> Formula:
        """The calendar has this day, as it does not have 2024-02-30 or 0000-00-00."""
        every_fourth = call("lookup", self.year % 4, 0, 29, 28)
        february = call("lookup", self.year % 400, 100, 28, 200, 28, 300, 28, every_fourth)
        length = call("lookup", self.month, 2, february, 4, 30, 6, 30, 9, 30, 11, 30, 31)
        ranges = ((self.year, 9999), (self.month, 12), (self.day, length))
        return call("and", *(call("between", figure, 1, most) for figure, most in ranges))

    @property
    def number(self) -> Formula:
        """Seconds since 1970 in UTC, or the field's part."""
        parts = {None: self._seconds, "weekday": self._weekday, "month": self._month}
        return call("case", self.is_real, parts.get(self.field.part, self._hour)())

    def _month_start(self, later: int = 0) -> Formula:
        """Counted from March of the year 0, so that leap days come last in a year."""
        months = named("months", self.year * 12 + self.month - (3 - later))
        leap_days = months // 48 - months // 1200 + months // 4800
        return (months * 367 + 7) // 12 - months // 12 * 2 + leap_days

    def _seconds(self) -> Formula:
        # A float, or the product would overflow a 32-bit integer.
        days = self._month_start() + self.day - _FIRST_OF_1970
        return days * float(DAY) + self.clock + self._figure("seconds")

    def _day_in_utc(self) -> Formula:
        return self.day + self.clock // DAY if self.field.zoned else self.day

    def _weekday(self) -> Formula:
        return (self._month_start() + self._day_in_utc() + 2) % 7

    def _month(self) -> Formula:
        if not self.field.zoned:
            return self.month % 12
        day, length = self._day_in_utc(), self._month_start(1) - self._month_start()
        return (self.month + call("case", call("<", day, 1), -1, call("<", length, day), 1, 0)) % 12

    def _hour(self) -> Formula:
        return (self.clock + DAY) // 3600 % 24


def gaps_like_dates(field: DateField) -> list[str]:
    """Markers such as 9999-12-31, also as a column of timestamps prints them."""
    gaps = [gap for gap in field.gaps if gap[:1].isdigit()]
    days = [gap for gap in gaps if len(gap) == len("9999-12-31") and gap[4] == "-"]
    return [*gaps, *(f"{day}{mark}00:00:00" for day in days for mark in " T")]
