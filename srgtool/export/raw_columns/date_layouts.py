"""Where the figures stand in a date, for each way in which the training cells wrote one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product

from srgtool.export.raw_columns.formulas import CELL, DIGITS, Formula, Term, call, digits_at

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
