"""A date cell as a number, by slices and sums alone, for each way in which training wrote one.

The date functions of the engines depend on the session's time zone and date style, and differ over
offsets. Slices and sums mean the same everywhere.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product

from srgtool.export.raw_columns.formulas import CELL, DIGITS, Formula, Term, call, digits_at, named

ISO_PATTERN = "____-__-__%"

_UTC = r"(?: ?(?:Z|UTC|GMT))?"
_ISO = re.compile(rf"9999-99-99(?:[T ]99:99(?::99(?:\.9)?)?{_UTC} ?(?:[-+]99(?::?99)?)?)?")
_IN_FIGURES = re.compile(
    r"(?:(?P<first>9999|99?)[-/.年년] ?(?P<second>99?)(?:[-/.月월] ?(?P<third>9999|99?)[日일.]?)?"
    r"|(?P<year>9999)(?P<month>99)(?P<day>99))"
    r"(?:(?:T|,? )(?P<hour>99?):(?P<minute>99)(?::(?P<seconds>99(?P<fraction>\.9$)?))?"
    rf"(?: ?(?P<half>[APap])\.?[Mm]\.?)?{_UTC})?"
)
_ORDERS = {"d": "day", "m": "month", "y": "year"}
_PLACES = ("first", "second", "third")
_LONG_ENOUGH = 40
DAY = 86_400
_FIRST_OF_1970 = 719_469  # in the count of `Calendar._month_start`
_ISO_MARKS = "-:. TZUCGM+"


@dataclass(frozen=True)
class DateLayout:
    pattern: str  # as in SQL's LIKE
    year: Formula
    month: Formula
    day: Formula | int
    minutes: Formula | int = 0  # since midnight
    seconds: Formula | int = 0
    offset: Formula | int = 0  # seconds east of UTC
    marks: str = ""  # all that stands between the figures


def iso_layout(zoned: bool) -> DateLayout:
    """The time is optional, and so are its seconds and their fraction."""

    def perhaps(start: int) -> Formula:
        return call("whole", call("concat", "0", call("slice", CELL, start, 2)))

    tail = call("slice", CELL, 17, _LONG_ENOUGH)
    seconds = call("without", call("leading", tail, f"{DIGITS}:."), ":")
    zone = call("without", call("after", tail, f"{DIGITS}:. ZUTCGM"), ":")
    hhmm = call("whole", call("slice", call("concat", zone, "0000"), 1, 5))
    return DateLayout(
        ISO_PATTERN,
        digits_at(1, 4),
        digits_at(6, 2),
        digits_at(9, 2),
        perhaps(12) * 60 + perhaps(15),
        call("real", call("concat", "0", seconds)),
        # An hour counts 100 here, so 36 seconds for each; the minutes need 24 more.
        hhmm * 36 + hhmm % 100 * 24 if zoned else 0,
    )


def layouts_of(
    shapes: Sequence[str], order: str, first_year: int
) -> tuple[tuple[DateLayout, ...], str | None]:
    """The layouts that are not ISO, and a shape that has none, such as one with a month's name."""
    others = [shape for shape in shapes if not _ISO.fullmatch(shape)]
    found = [match for shape in others if (match := _IN_FIGURES.fullmatch(shape))]
    if len(found) < len(others):
        return (), next(shape for shape in others if not _IN_FIGURES.fullmatch(shape))
    unpadded = {key for m in found for key in (*_PLACES, "hour") if m[key] == "9"}
    if unpadded - {"hour"}:
        unpadded.update(_PLACES)
    alike = dict.fromkeys(shape for match in found for shape in _alike(match, unpadded, order))
    by_day: dict[str, list[DateLayout]] = {}
    for shape in alike:
        if not _ISO.fullmatch(shape):
            day = re.sub("99?:.*", "", shape)
            key = shape if day.startswith("9999-99-99") else day
            by_day.setdefault(key, []).append(_layout(shape, order, first_year))
    return tuple(_merged(day, layouts) for day, layouts in by_day.items()), None


def _merged(day: str, layouts: list[DateLayout]) -> DateLayout:
    """Layouts that differ only in the time share the arithmetic of the day, which is long."""
    if len(layouts) == 1:
        return layouts[0]

    def either(values: list[Term]) -> Formula:
        tests = (call("like", CELL, layout.pattern) for layout in layouts)
        return call("case", *chain.from_iterable(zip(tests, values, strict=True)))

    seconds: list[Term] = [layout.seconds for layout in layouts]
    return replace(
        layouts[0],
        pattern=day.replace("9", "_") + "%",
        minutes=either([layout.minutes for layout in layouts]),
        seconds=either(seconds) if any(seconds) else 0,
        marks="".join(layout.marks for layout in layouts),
    )


def _alike(match: re.Match[str], unpadded: set[str], order: str) -> Iterator[str]:
    """Where training had 1/5/2024 9:00 AM, new rows may have 12/25/2024 10:00 PM."""
    choices: list[Sequence[str]] = []
    end, year = 0, "first" if match["first"] == "9999" else _PLACES[order.index("y")]
    for key in (*_PLACES, "hour", "half"):
        text = match[key]
        if text is None or key == year or text == "9999" or (key != "half" and key not in unpadded):
            continue
        forms = ("9", "99") if key != "half" else "AP" if text.isupper() else "ap"
        choices += [[match.string[end : match.start(key)]], forms]
        end = match.end(key)
    return map("".join, product(*choices, [match.string[end:]]))


def _layout(shape: str, order: str, first_year: int) -> DateLayout:
    match = _IN_FIGURES.fullmatch(shape)
    assert match is not None
    if match["year"]:
        keys = {name: name for name in _ORDERS.values()}
    else:
        letters = "ymd" if match["first"] == "9999" else order
        keys = {_ORDERS[letter]: place for letter, place in zip(letters, _PLACES, strict=True)}

    def figure(key: str) -> Formula:
        return digits_at(match.start(key) + 1, len(match[key]))

    year = figure(keys["year"])
    if match[keys["year"]] != "9999":
        year = (year + -first_year % 100) % 100 + first_year
    day = figure(keys["day"]) if match[keys["day"]] else 1
    pattern = (shape[:-1] + "%" if match["fraction"] else shape).replace("9", "_")
    if not match["hour"]:
        return DateLayout(pattern, year, figure(keys["month"]), day, marks=shape)
    hour = figure("hour")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] in "Pp")
    seconds: Formula | int = figure("seconds") if match["seconds"] else 0
    if match["fraction"]:
        seconds = call("real", call("slice", CELL, match.start("seconds") + 1, len("00.000000")))
    minutes = hour * 60 + figure("minute")
    return DateLayout(pattern, year, figure(keys["month"]), day, minutes, seconds, marks=shape)


class Calendar:
    """The formulas for one column. All but `is_laid_out` need a cell for which that one holds."""

    def __init__(self, layouts: Sequence[DateLayout], zoned: bool, gaps: Sequence[str]) -> None:
        self.layouts, self.zoned, self.gaps = (*layouts, iso_layout(zoned)), zoned, gaps
        self.year, self.month, self.day = map(self._figure, ("year", "month", "day"))
        self.offset = self._figure("offset") if zoned else 0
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
        if gaps := _gaps_like_dates(self.gaps):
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

    def number(self, part: str | None) -> Formula:
        """Seconds since 1970 in UTC, or a part of the date."""
        parts = {None: self._seconds, "weekday": self._weekday, "month": self._month}
        return call("case", self.is_real, parts.get(part, self._hour)())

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
        return self.day + self.clock // DAY if self.zoned else self.day

    def _weekday(self) -> Formula:
        return (self._month_start() + self._day_in_utc() + 2) % 7

    def _month(self) -> Formula:
        if not self.zoned:
            return self.month % 12
        day, length = self._day_in_utc(), self._month_start(1) - self._month_start()
        return (self.month + call("case", call("<", day, 1), -1, call("<", length, day), 1, 0)) % 12

    def _hour(self) -> Formula:
        return (self.clock + DAY) // 3600 % 24


def _gaps_like_dates(markers: Sequence[str]) -> list[str]:
    """Markers such as 9999-12-31, also as a column of timestamps prints them."""
    gaps = [gap for gap in markers if gap[:1].isdigit()]
    days = [gap for gap in gaps if len(gap) == len("9999-12-31") and gap[4] == "-"]
    return [*gaps, *(f"{day}{mark}00:00:00" for day in days for mark in " T")]
