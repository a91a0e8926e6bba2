"""Dates as people write them, as days since 1970-01-01. Times with an offset become UTC."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from srgtool.errors import InputError, quoted
from srgtool.notes import note
from srgtool.table import arrow
from srgtool.table.cells.months import month_number
from srgtool.table.cells.parsed import Parsed, parsed_cells
from srgtool.table.tables import Column, Table

_MICROSECONDS_A_DAY = 86_400_000_000
# As in POSIX, 69 is 1969 and 68 is 2068.
_FIRST_SHORT_YEAR = 1969

# In `Table.settled`: the order of a column in the table that a model was learnt from.
USUAL_ORDER = "usual order"

ISO_DATE = r"^[1-9]\d{3}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?$"
_LIKELY = r"\d.*[-/. 年년].*\d\d|\d\d.*[-/.年년].*\d|[^\d\s]{3}[ -]\d{4}$|^\d{8}(?:T|$)|[０-９]"
_WORD = r"[a-zà-ÿ]{3,10}"
_NTH = r"(?:st|nd|rd|th|er)?"
_DATE = (
    rf"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?(?P<first>\d{{1,4}}|{_WORD}){_NTH}"
    rf"(?P<mark>[-/]|\. ?| (?:of |de )?|[年년] ?)(?P<second>\d\d?|{_WORD}){_NTH}"
    r"(?P<mark2>[-/]|\. ?|\.?, ?| (?:de )?|[月월] ?)(?P<third>\d{1,4})[日일.]?"
    r"(?:(?:t|,? +(?:at )?)(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<seconds>\d\d)(?:[.,](?P<fraction>\d{1,6})\d*)?)? ?(?P<half>[ap])?(?:\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:(?P<east>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?)?$"
)
_YEAR_AND_MONTH = r"^(\d{4})[-/](\d\d)$"
_SEASON = "|".join(rf"^20{year:02}[-/]{year + 1:02}$" for year in range(12))
# Other forms, rewritten as the one above.
_REWRITES = (
    (r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3"),
    (r"^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)", r"\1-\2-\3t\4:\5:\6"),
    (_YEAR_AND_MONTH, r"\1-\2-01"),
    (rf"^({_WORD})\.?[ -](\d{{4}})$", r"1 \1 \2"),
)

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class _Field:
    """One of the three parts of each date."""

    numbers: Integers
    digits: Integers  # 0 for the name of a month


def parse_dates(
    table: Table, column: Column, missing: Collection[str] = (), first_year: int | None = None
) -> Parsed:
    """Each of the column's distinct cells as a date. 20240131 is one, so try numbers first.

    A year of two digits lies in the hundred years from `first_year`.
    """
    texts = arrow.text_array(column.cells)
    values = np.full(len(texts), np.nan)
    declared = arrow.among(texts, missing) if missing else np.zeros(len(texts), np.bool_)
    iso = arrow.matches(texts, ISO_DATE) & ~declared
    # Arrow refuses them all if one, such as 30 February, does not exist.
    with suppress(pa.ArrowInvalid):
        moments = arrow.cast(arrow.take(texts, iso), pa.timestamp("us"))
        values[iso] = arrow.to_numpy(moments, np.int64) / _MICROSECONDS_A_DAY
    rest = np.flatnonzero(np.isnan(values) & ~declared)
    rest = rest[arrow.matches(arrow.take(texts, rest), _LIKELY)]
    doubt = None
    if len(rest):
        others = arrow.call("utf8_lower", arrow.in_ascii(arrow.take(texts, rest)))
        values[rest], doubt = _spelt_dates(
            table, column, others, rest, first_year or _FIRST_SHORT_YEAR
        )
    order = table.options.date_order or table.settled.get((column.name, "order"))
    parsed = parsed_cells(texts, values, declared, doubt)
    return replace(parsed, date_order=order) if len(rest) else parsed


def _spelt_dates(
    table: Table, column: Column, texts: arrow.Array, positions: NDArray[np.intp], first_year: int
) -> tuple[NDArray[np.float64], InputError | None]:
    values = np.full(len(texts), np.nan)
    monthly = arrow.matches(texts, _YEAR_AND_MONTH)
    seasons = arrow.matches(texts, _SEASON)
    for pattern, replacement in _REWRITES:
        texts = arrow.substitute(texts, pattern, replacement)
    matched, parts = arrow.extract(texts, _DATE)
    if not matched.any():
        return values, None
    first, second, third = (_field(parts[name]) for name in ("first", "second", "third"))
    readings = {
        "dmy": _days(third, second, first, first_year),
        "mdy": _days(third, first, second, first_year),
        "ymd": _days(first, second, third, first_year),
    }
    in_figures = (first.digits > 0) & (second.digits > 0)
    # 1.2.10 is a version, 1-2/03 a code, and 1 2 30 a list.
    padded = (first.digits == 2) & (second.digits == 2)
    short = (first.digits < 4) & (third.digits < 4)
    marks = arrow.concatenated(parts["mark"], parts["mark2"])
    usual = arrow.matches(marks, r"^(?://|--|[年년] ?[月월] ?)$")
    dotted = arrow.matches(marks, r"^(?:\. ?){2}$") & (padded | ~short)
    possible = ~in_figures | usual | dotted

    open_order = possible & (first.digits > 0) & (first.digits <= 2) & (in_figures | short)
    days = np.fmax(np.fmax(readings["dmy"], readings["mdy"]), readings["ymd"])
    doubt = None
    if (open_order & ~np.isnan(days)).any():
        # 31-Jan-24 has its day first, unless the user says that years come first.
        readings["mdy"] = np.where(in_figures, readings["mdy"], readings["dmy"])
        candidates = {order: read[open_order] for order, read in readings.items()}
        order, doubt = _choose_order(table, column, candidates, positions[matched][open_order])
        days[open_order] = candidates[order]
    days[~possible] = np.nan
    values[matched] = (days * _MICROSECONDS_A_DAY + _microseconds(parts)) / _MICROSECONDS_A_DAY
    if doubt is None and (short & ~np.isnan(days)).any():
        position = int(np.flatnonzero(matched)[(short & ~np.isnan(days)).argmax()])
        _note_short_years(table, column, int(positions[position]), values[position])
    # Where 2012-13 or only its like is among them, 2011-12 is a season and not December.
    if np.isnan(values[monthly]).any() or (monthly.sum() > 1 and seasons[monthly].all()):
        values[monthly] = np.nan
    return values, doubt


def _field(texts: arrow.Array) -> _Field:
    spellings, codes = arrow.distinct(texts)
    words = spellings.to_pylist()
    numbers = [int(word) if word.isdigit() else month_number(word) for word in words]
    digits = [len(word) if word.isdigit() else 0 for word in words]
    return _Field(np.array(numbers)[codes], np.array(digits)[codes])


def _days(year: _Field, month: _Field, day: _Field, first_year: int) -> NDArray[np.float64]:
    """NaN where there is no such day."""
    in_century = (year.numbers - first_year) % 100 + first_year
    years = np.where(year.digits == 2, in_century, year.numbers)
    months = ((years - 1970) * 12 + month.numbers - 1).astype("datetime64[M]")
    start, end = ((months + step).astype("datetime64[D]").astype(np.int64) for step in (0, 1))
    valid = (
        np.isin(year.digits, (2, 4)) & (years >= 1000)
        & (month.digits <= 2) & (month.numbers >= 1) & (month.numbers <= 12)
        & np.isin(day.digits, (1, 2)) & (day.numbers >= 1) & (day.numbers <= end - start)
    )  # fmt: skip
    return np.where(valid, start + day.numbers - 1, np.nan)


def _microseconds(parts: dict[str, arrow.Array]) -> NDArray[np.float64]:
    """The time of day in UTC. NaN where there is no such time."""

    def number(name: str) -> NDArray[np.float64]:
        texts = arrow.concatenated("0." if name == "fraction" else "0", parts[name])
        return arrow.to_numpy(arrow.cast(texts, pa.float64()), np.float64)

    hour, minute, seconds = number("hour"), number("minute"), number("seconds")
    morning, afternoon = (arrow.among(parts["half"], [half]) for half in "ap")
    valid = (hour <= np.where(morning | afternoon, 12, 24)) & (minute < 60) & (seconds <= 60)
    hour = np.where(morning | afternoon, hour % 12 + 12 * afternoon, hour)
    offset = (number("hours") * 60 + number("minutes")) * (1 - 2 * arrow.among(parts["east"], "-"))
    whole = ((hour * 60 + minute - offset) * 60 + seconds) * 1e6
    return np.where(valid, whole + np.round(number("fraction") * 1e6), np.nan)


def _choose_order(
    table: Table,
    column: Column,
    readings: dict[str, NDArray[np.float64]],
    positions: NDArray[np.intp],
) -> tuple[str, InputError | None]:
    """The order in which most of the cells are dates."""
    known = table.options.date_order or table.settled.get((column.name, "order"))
    if known:
        return known, None
    counts = {order: int((~np.isnan(days)).sum()) for order, days in readings.items()}
    order = max(("dmy", "mdy"), key=counts.__getitem__)
    # A slip such as 30/02/24 must not turn a whole column round.
    if counts["ymd"] > 1.1 * counts[order] + 1 or not counts[order]:
        order = "ymd"
    usual = table.settled.get((column.name, USUAL_ORDER))
    if usual is not None and counts[usual] >= counts[order]:
        # Cells that only the other order can read are then refused as not being dates.
        table.settled[column.name, "order"] = usual
        return usual, None
    day_first, month_first = readings["dmy"], readings["mdy"]
    read = ~np.isnan(day_first) & ~np.isnan(month_first)
    only_day, only_month = (~np.isnan(days) & ~read for days in (day_first, month_first))

    def example(among: NDArray[np.bool_]) -> tuple[str, str]:
        position = int(positions[among.argmax()])
        return table.place_of_cell(column, position), quoted(column.cells[position])

    if order != "ymd" and only_day.any() and only_month.any():
        (place, cell), (_, other) = example(only_month), example(only_day)
        return order, InputError(
            f"{place}: {quoted(column.name)} has {cell} with the month first, but also {other} "
            "with the day first.",
            "Write its dates in one way, such as 2024-01-31.",
        )
    if order != "ymd" and counts["dmy"] == counts["mdy"]:
        differ = read & (day_first != month_first)
        if not differ.any():
            return order, None
        place, cell = example(differ)
        return order, InputError(
            f"{place}: {quoted(column.name)} has {cell}, with the day or the month first.",
            "Give --date-order dmy or --date-order mdy.",
        )
    if order != "ymd" and counts["ymd"] == counts[order] > 2:
        # Days taken for years would scatter the dates over three decades.
        spans = {o: np.nanmax(readings[o]) - np.nanmin(readings[o]) for o in (order, "ymd")}
        if 2 * spans["ymd"] < spans[order]:
            place, cell = example(~np.isnan(readings["ymd"]))
            return order, InputError(
                f"{place}: {quoted(column.name)} has {cell}, with the year first or last.",
                f"Give --date-order ymd or --date-order {order}.",
            )
    if usual is not None:
        note(
            f"{table.source} has the dates of {quoted(column.name)} in the order {order}, and is "
            f"read so. It was {usual} in training."
        )
    table.settled[column.name, "order"] = order
    return order, None


def _note_short_years(table: Table, column: Column, position: int, days: float) -> None:
    said = any((column.name, key) in table.settled for key in ("years", USUAL_ORDER))
    if not said and not np.isnan(days):
        table.settled[column.name, "years"] = "short"
        note(
            f"{table.place_of_cell(column, position)}: {quoted(column.name)} has years of two "
            f"digits, and {quoted(column.cells[position])} is read as "
            f"{np.datetime64(int(np.floor(days)), 'D')}. If that is wrong, give --date-order, or "
            "write the years in full."
        )
