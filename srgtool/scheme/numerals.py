"""Numbers and dates as schemes, rules and coded tables spell them."""

import math
import re
from datetime import UTC, datetime, timedelta

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d))? ?(?:([ap])\.?m\.?)?(?: \d\d? [a-z]{3})?",
    re.ASCII | re.IGNORECASE,
)
_EPOCH = datetime(1970, 1, 1)
_DAY = timedelta(days=1)


def plain_number(text: str) -> float | None:
    """The finite number that `text` spells in digits and a point, if it does."""
    number = float(text) if _PLAIN.fullmatch(text) else math.nan
    return number if math.isfinite(number) else None


def tidy(number: float) -> int | float:
    """A whole number as an int, so that it prints without `.0`."""
    number = float(number)
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def number_text(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(tidy(number))


def clock_hours(text: str) -> float | None:
    """23:30 and 11:30 PM are 23.5, and so is a timetable's `23:30 22 Mar`."""
    if not (time := _CLOCK.fullmatch(text)):
        return None
    hours, minutes, seconds = (int(part or 0) for part in time.groups()[:3])
    if hours > (12 if time[4] else 24):
        return None
    if time[4]:
        hours = hours % 12 + 12 * (time[4].lower() == "p")
    return (hours * 3600 + minutes * 60 + seconds) / 3600


def clock_text(hours: float) -> str | None:
    """The time that reads back as exactly these hours, if there is one."""
    minutes, seconds = divmod(round(min(abs(hours), 25) * 3600), 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")
    return text if clock_hours(text) == hours else None


def date_text(days: float) -> str:
    """Days since 1970-01-01 as an ISO date, with the time unless it is midnight."""
    # A float of days is exact to under a microsecond in this era, but not in far ones.
    moment = _EPOCH + timedelta(seconds=round(days * 86_400))
    if (moment - _EPOCH) / _DAY != days:
        moment = _EPOCH + timedelta(days=days)
    return moment.isoformat().removesuffix("T00:00:00")


def date_number(text: str) -> float:
    """The inverse of `date_text`. Raises ValueError for anything but an ISO date."""
    if not re.match(r"\d{4}-\d\d-\d\d", text):
        raise ValueError(f"{text!r} is not an ISO date")
    moment = datetime.fromisoformat(text)
    if moment.tzinfo is not None:
        try:
            moment = moment.astimezone(UTC).replace(tzinfo=None)
        except OverflowError:
            raise ValueError(f"{text!r} is out of range") from None
    return (moment - _EPOCH) / _DAY
