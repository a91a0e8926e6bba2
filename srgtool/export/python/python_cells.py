"""Python that reads a cell as the model read it. The readers are text, and import nothing."""

from collections.abc import Iterable, Sequence

from srgtool.export.raw_columns.amounts import decimal_swaps
from srgtool.export.raw_columns.fields import (
    FIRST_YEAR,
    AnyField,
    DateField,
    NumberField,
    TextField,
)
from srgtool.export.raw_columns.word_patterns import letter_ranges
from srgtool.scheme.numerals import number_text
from srgtool.table.cells.months import MONTH_NAMES
from srgtool.table.cells.parsed import GAP_MARKERS
from srgtool.table.names import PADDING

LINE = 100

_TEXT = """
def text(name):
    cell = row[name]
    if type(cell).__name__ in ("NoneType", "NAType", "NaTType") or cell != cell:
        return ""
    if type(cell).__name__ == "timedelta64":
        cell = cell.astype("timedelta64[us]").item()
    if hasattr(cell, "total_seconds"):
        cell = cell.total_seconds()
    return str(cell).strip(padding)
"""
_CODE = """
def code(name, spellings):
    try:
        return spellings[float(text(name))]
    except (KeyError, ValueError):
        return text(name)
"""
_HAS = """
def has(cell, word):
    def is_edge(character):
        return not any(first <= character <= last for first, last in letters)

    parts = f" {''.join(each.lower()[0] for each in cell)} ".split(word)
    return any(a and b and is_edge(a[-1]) and is_edge(b[0]) for a, b in zip(parts, parts[1:]))
"""
_RECKON = """
def reckon(formula):
    try:
        value = formula()
    except (TypeError, ZeroDivisionError):  # a gap
        return None
    return value if value - value == 0 else None

def rounded(value):
    return round(value * 1e9) / 1e9 if abs(value) < 1e6 else value
"""
_PIECES = """
def part(cell, separator, position):
    return "".join(cell.split(separator)[position - 1 : position])

def same(left, right):
    return None if {left, right} & {None, ""} else "yes" if left == right else "no"
"""
_NUMBER = """
def number(name, gaps=(), swaps=(), read=float, strays=False):
    cell = figure = text(name)
    if cell in gaps or cell.lower() in markers:
        return None
    is_written = isinstance(row[name], str) or ":" in cell
    for old, new in swaps if is_written else ():
        figure = figure.replace(old, new)
    read = read if is_written else float
    try:
        value = -read(figure[:-1]) if figure.endswith("-") else read(figure)
    except (KeyError, ValueError):
        if strays:
            return None
        raise ValueError(f"{name!r} is {cell!r}, not a number as in training") from None
    return None if value in gaps else value
"""
_CLOCK = """
def clock(cell):
    if ":" not in cell:
        return float(cell)
    figures, letters = cell.split()[0].rstrip("apmAPM."), cell.lower().replace(".", "")
    hours, minutes, seconds = [int(part) for part in (figures + ":0").split(":")[:3]]
    if "am" in letters or "pm" in letters:
        hours = hours % 12 + (12 if "pm" in letters else 0)
    if hours > 24 or minutes > 59:
        raise ValueError
    return (hours * 3600 + minutes * 60 + seconds) / 3600
"""
_AMOUNT = '''
def amount(signs, sizes, short_clock):
    """A reader of a sign and then figures, each with its unit."""

    def split(cell, texts):
        rest = cell.lstrip("".join(texts))
        return cell[: len(cell) - len(rest)], rest

    def read(cell):
        try:
            return float(cell)
        except ValueError:
            sign, rest = split(cell, signs)
        total, last = 0, None
        while rest or last is None:
            figure, rest = split(rest, "0123456789.")
            unit, rest = split(rest, sizes)
            if last in (":", "'"):
                size /= 60 if last == ":" else 12
            elif last is None and unit == ":" and ":" not in rest:
                size = short_clock or sizes[unit]
            else:
                size = sizes[unit if last is None else unit or None]
            total, last = total + float(figure) * size, unit
        return round(signs[sign] * total * 1e9) / 1e9

    return read
'''
_DATE = '''
def runs(cell, is_wanted):
    return "".join(each if is_wanted(each) else " " for each in cell).split()

def month_start(year, month):
    """In days since 1970. The count starts in March, so that leap days come last."""
    n = 12 * year + month - 3
    return (367 * n + 7) // 12 - 2 * (n // 12) + n // 48 - n // 1200 + n // 4800 - 719468

def moment(cell, order="ymd", first_year=1969):
    """Days since 1970, in UTC."""
    cell = cell.lower().translate({0xFF1A: ":", 0xFF0B: "+", 0xFF0D: "-", 0x2212: "-"})
    cell = "".join(str(int(each)) if each.isdecimal() else each for each in cell)
    if cell[:8].isdecimal():
        time = f" {cell[9:11]}:{cell[11:13]}:{cell[13:]}" if cell[9:15].isdecimal() else cell[8:]
        cell = f"{cell[:4]}-{cell[4:6]}-{cell[6:8]}{time}"
    day, colon, time = cell.partition(":")
    parts, words = runs(day, str.isdecimal), runs(day, str.isalpha)
    hour = int(parts.pop()) if colon else 0
    named = [n for n, names in enumerate(months, 1) for w in words if w[2:] and f" {w}" in names]
    if named:
        year_first = len(parts[0]) == 4 or (order == "ymd" and len(parts[-1]) < 4)
        parts.insert(1, str(named[0]))
        order = "ymd" if year_first else "dmy"
    elif len(parts[0]) == 4:
        order = "ymd"
    if len(parts) == 2 and len(parts[0]) == 4:
        parts.append("1")
    year, month, day = (int(dict(zip(order, parts, strict=True))[key]) for key in "ymd")
    year = year if year > 99 or "0000" in parts else (year - first_year) % 100 + first_year
    length = month_start(year, month + 1) - month_start(year, month)
    if not (year and 1 <= month <= 12 and 1 <= day <= length):
        raise ValueError
    rest = time.lstrip("0123456789:.,")
    figures = runs(time[: len(time) - len(rest)], str.isdecimal)
    minute, second, fraction = (figures + ["0"] * 3)[:3]
    if rest.strip()[:1] in ("a", "p"):
        hour = hour % 12 + 12 * (rest.strip()[0] == "p")
    zone = "".join(runs(rest, str.isdecimal)).ljust(4, "0")
    offset = (int(zone[:2]) * 60 + int(zone[2:4])) * (-1 if "-" in rest else 1)
    minutes = (month_start(year, month) + day - 1) * 1440 + hour * 60 + int(minute) - offset
    microseconds = (minutes * 60 + int(second)) * 10**6 + int(fraction[:6].ljust(6, "0"))
    return microseconds / 86_400_000_000

def date(name, order, gaps=(), first_year=1969, strays=False):
    cell = text(name)
    if cell in gaps or cell.removesuffix(" 00:00:00") in gaps or cell.lower() in markers:
        return None
    try:
        return moment(cell, order, first_year)
    except (ValueError, IndexError):
        if strays:
            return None
        raise ValueError(f"{name!r} is {cell!r}, not a date such as 2024-12-31") from None
'''
_MONTH = """
def month_of(days):
    year = 1969 + int(days // 365.2425)
    return max(n for n in range(1, 37) if month_start(year, n) <= days)
"""
# Each is counted round its period from 0: Sunday, December and midnight.
_PARTS = {
    "weekday": "({0} // 1 + 4) % 7",
    "month": "month_of({0}) % 12",
    "hour": "round({0} * 86_400_000_000) // 3_600_000_000 % 24",
}

READER_NAMES = frozenset({
    "text", "code", "number", "clock", "runs", "month_start", "moment", "date", "month_of",
    "padding", "markers", "months", "has", "letters", "reckon", "rounded", "amount", "part", "same",
})  # fmt: skip


def _wrapped(start: str, items: Iterable[str], end: str, joint: str = ",") -> list[str]:
    lines = ["   "]
    for item in items:
        if len(lines[-1]) + len(item) + 2 > LINE - 4:
            lines.append("   ")
        lines[-1] += f" {item}{joint}"
    return [start, *lines, end]


def readers(fields: Iterable[AnyField], words: Sequence[str]) -> list[str]:
    """The constants and functions that `reading` calls for these fields."""
    fields = list(fields)
    numbers = [field for field in fields if isinstance(field, NumberField)]
    dates = [field for field in fields if isinstance(field, DateField)]
    pieces = (ascii(PADDING[start : start + 14]) for start in range(0, len(PADDING), 14))
    lines = _wrapped("padding = (", pieces, ")", joint="")
    if numbers or dates:
        lines += _wrapped("markers = {", map(ascii, sorted(GAP_MARKERS)), "}")
    if dates:
        lines += _wrapped("months = (", (ascii(f" {names}") for names in MONTH_NAMES), ")")
    if words:
        ranges = (ascii(f"{first}{last} ") for first, last in letter_ranges("".join(words)))
        lines += _wrapped("letters = (", ranges, ").split()", joint="")
    functions = {
        _HAS: bool(words),
        _RECKON: any(field.origin == "number" for field in fields),
        _PIECES: any(field.origin == "text" for field in fields),
        _TEXT: True,
        _CODE: any(isinstance(field, TextField) and field.codes for field in fields),
        _NUMBER: bool(numbers),
        _CLOCK: any(field.clock for field in numbers),
        _AMOUNT: any(field.amount for field in numbers),
        _DATE: bool(dates),
        _MONTH: any(field.part == "month" for field in dates),
    }
    return [*lines, *"".join(code for code, needed in functions.items() if needed).splitlines()]


def reading(field: AnyField, name: str) -> list[str]:
    """Statements that leave the field's value in the variable `name`."""
    lower = ".lower()" if field.lowered else ""
    if isinstance(field, TextField):
        if not field.codes:
            return [f"{name} = text({field.column!r}){lower}"]
        numbers = ", ".join(f"{number_text(n)}: {text!r}" for n, text in field.codes.items())
        return [f"{name} = code({field.column!r}, {{{numbers}}}){lower}"]
    gaps = [*(gap for gap in field.gaps if gap.lower() not in GAP_MARKERS), *field.sentinels]
    options = f", gaps={gaps!r}" * bool(gaps) + ", strays=True" * field.strays
    if isinstance(field, DateField):
        options += f", first_year={field.first_year}" * (field.first_year != FIRST_YEAR)
        lines = [f"{name} = date({field.column!r}, {field.order!r}{options})"]
        if field.part:
            lines += [f"if {name} is not None:", f"    {name} = {_PARTS[field.part].format(name)}"]
        return lines
    swaps = [*field.swaps, *decimal_swaps(field.decimal)]
    if amount := field.amount:
        swaps = [*amount.swaps]
        options += f", read=amount({amount.signs!r}, {amount.sizes!r}, {amount.short_clock!r})"
    swaps += [("∞", "inf")] * field.infinite
    options += f", swaps={swaps!r}" * bool(swaps) + ", read=clock" * field.clock
    lines = [f"{name} = number({field.column!r}{options})"]
    if field.points:
        points = ", ".join(f"{t!r}: {number_text(n)}" for t, n in field.points.items())
        named = f"{name} = {{{points}}}.get(text({field.column!r}){lower})"
        lines = [named, f"if {name} is None:", f"    {lines[0]}"]
    if field.period:
        lines += [f"if {name} is not None:", f"    {name} %= {number_text(field.period)}"]
    return lines


def answers(field: TextField, name: str) -> str:
    """The variable as `cell_tests.enclosed` gives it."""
    lower = ".lower()" if field.folds_answers else ""
    spaces = "" if field.separator == " " else ".replace(' ', '')"
    return f"{field.separator!r} + {name}{lower}{spaces} + {field.separator!r}"
