"""SPSS, Stata and SAS store dates and times as plain numbers. Only a column's format tells."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from srgtool.table.sources.typed_values import cell_text

Speller = Callable[[float], str]

_SPSS_START, _START = datetime(1582, 10, 14), datetime(1960, 1, 1)
_DAY = 86_400
_SPSS_MOMENTS = "[AEJS]?DATE|QYR|MOYR|WKYR|DATETIME|YMDHMS"
# By name, without the width. A last letter among BCDNPS chooses the separator.
_SAS_MOMENTS = (
    r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|([BE]|IS)8601D[NTXZ]|[BE]8601LX"
    r"|NLDATM\w*|(EUR|[A-Z]{3})DFDT"
)
_SAS_DAYS = (
    r"DATE|DAY|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|DOWNAME|JULDAY|JULIAN|MONNAME|MONTH"
    r"|MONYY|QTRR?|WEEKDA(TE|TX|Y)|WEEK[UVW]|WORDDAT[EX]|YEAR|YYMON|YYWEEK[UVW]|([BE]|IS)8601DA"
    r"|NLDATE\w*|MINGUO|NENGO|HEBDATE|HDATE|[A-Z]{3}DF(DD|DE|DN|DWN|MN|MY|WDX|WKX)"
)
_SAS_SPANS = "TIME|HHMM|HOUR|([BE]|IS)8601(T[MXZ]|LZ)"
_SAS_TIMES_OF_DAY = "TOD|TIMEAMPM|NLTIME|NLTIMAP"
_STATA_MONTHS = {"m": 1, "q": 3, "h": 6}
_STATA_TIME_OF_DAY = r"([Hh]{2}|MM|mm|SS|ss|\.s+|[aApP]\.?[mM]\.?|[:_ .])+"
# The leap seconds that Stata's %tC counts came just before the first days of these months.
_LEAPS = (
    (7, (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)),
    (1, (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)),
)


def time_speller(kind: str, form: str | None) -> Speller | None:
    """What writes a column's numbers as dates or times, if its display format is one of those."""
    if kind == "dta":
        return _stata_speller(form or "")
    name = re.sub(r"[\d.]*$", "", (form or "").upper())
    choices: dict[str, Speller]
    if kind in ("sav", "por"):
        choices = {_SPSS_MOMENTS: partial(_moment, _SPSS_START, 1), "D?TIME": _span}
    else:
        choices = {
            _SAS_MOMENTS: partial(_moment, _START, 1),
            _SAS_DAYS: lambda days: _moment(_START, _DAY, days // 1),
            _SAS_SPANS: _span,
            _SAS_TIMES_OF_DAY: lambda seconds: _span(seconds % _DAY),
        }
    return next((spell for names, spell in choices.items() if re.fullmatch(names, name)), None)


def _stata_speller(form: str) -> Speller | None:
    """A week, month, quarter or half-year becomes its first day. A year is a number already."""
    found = re.fullmatch(r"%-?(?:t([cCdwmqh])|d)(.*)", form)
    if found is None:
        return None
    unit = found[1] or "d"
    if unit in "cC" and re.fullmatch(_STATA_TIME_OF_DAY, found[2]):
        return lambda ticks: _span(ticks / 1000 % _DAY)
    if unit in _STATA_MONTHS:
        return partial(_month, _STATA_MONTHS[unit])
    spellers: dict[str, Speller] = {
        "c": partial(_moment, _START, 0.001),
        "C": _leaping_moment,
        "d": lambda days: _moment(_START, _DAY, days // 1),
        # Every year has 52 weeks, of which the last is longer.
        "w": lambda n: _moment(datetime(1960 + int(n // 52), 1, 1), 7 * _DAY, n % 52 // 1),
    }
    return spellers[unit]


def _moment(start: datetime, seconds: float, count: float) -> str:
    # So far from its start, a double holds no finer a time than this.
    return cell_text(start + timedelta(milliseconds=round(count * seconds * 1000)))


def _leaping_moment(ticks: float) -> str:
    for leap in sorted(datetime(year, month, 1) for month, years in _LEAPS for year in years):
        if ticks >= (leap - _START).total_seconds() * 1000:
            ticks -= 1000
    return _moment(_START, 0.001, ticks)


def _month(months: int, count: float) -> str:
    year, month = divmod(int(count // 1) * months, 12)
    return cell_text(datetime(1960 + year, month + 1, 1))


def _span(seconds: float) -> str:
    """A time of day or a duration, whose hours may pass 24."""
    whole, ticks = divmod(round(abs(seconds) * 10**6), 10**6)
    clock = f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"
    return "-" * (seconds < 0) + clock + (f".{ticks:06}" if ticks else "")
