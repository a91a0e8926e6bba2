"""Columns as files spell them, beside the values that a typed table would hold."""

import math
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal


@dataclass(frozen=True)
class Kind:
    cells: dict  # each text, with its stored value
    scheme: dict = field(default_factory=dict)  # what a scheme says of the column
    refused_by: tuple = ()  # sql, pmml, python, or shared for SQL without a dialect
    clean: bool = True  # its stored values suit --typed-columns


def words(*texts, **more):
    cells = {text: text or None for text in texts}
    return Kind(cells, {"type": "nominal", **more.pop("scheme", {})}, **more)


def numbers(cells, **more):
    return Kind(cells | {"": None}, {"type": "ratio", **more.pop("scheme", {})}, **more)


def amounts(*texts):
    """No table stores these with a type."""
    return numbers({text: text for text in texts}, clean=False)


def dates(spell, moments, **more):
    cells = {spell(moment): moment for moment in moments} | {"": None, "NA": None}
    return Kind(cells, {"type": "interval", "date": True, **more.pop("scheme", {})}, **more)


def flags(true, false):
    return Kind({true: True, false: False, "": None}, {"type": "nominal"})


def zone(hours):
    return timezone(timedelta(hours=hours))


# Round the ends of months, of leap and common years, and of the epoch.
MOMENTS = [
    datetime.fromisoformat(text)
    for text in (
        "2024-02-29 23:30:00", "2024-03-01 00:52:00", "2024-03-01 12:00:05", "2023-02-28 22:10:00",
        "2023-12-31 20:00:00", "2024-01-01 03:00:00", "1969-12-31 00:00:00", "2000-02-28 19:07:00",
        "2024-06-09 09:09:00", "2038-10-05 00:00:01",
    )
]  # fmt: skip
MINUTES = [moment.replace(second=0) for moment in MOMENTS]
DAYS = [moment.date() for moment in MOMENTS]
ZONED = [moment.replace(tzinfo=zone(hours)) for moment in MOMENTS for hours in (9, -5.5, 0)]
FRACTIONS = [MOMENTS[1] + timedelta(microseconds=n) for n in (0, 1, 100_000, 250_000, 999_999)]

KINDS = {
    "words": words("red", "Red", "RED", "blue", "light blue", "?", ""),
    "accents": words("Côte", "Cote", "İzmir", "Izmit", "ΟΔΟΣ", "Straße", "東京", "🙂", "🙃", ""),
    "alleles": words("AA", "Aa", "aa", ""),
    "escapes": words("a\\b", "a\\", "\\n", "it's", '"x"', "a\nb", "a\tc", "5%", "_", "${x}", "`"),
    "padded": words("\tx", "y\xa0", " z ", "\u3000w", "\tx ", "", clean=False),
    "true and false": flags("True", "False"),
    "yes and no": flags("Yes", "No"),
    "t and f": flags("t", "f"),
    "one and zero": flags("1", "0"),
    "numeric flags": Kind({"1": Decimal(1), "0": Decimal(0), "": None}, {"type": "nominal"}),
    "codes": Kind({t: Decimal(t) for t in ("3", "30", "2.5", "0", "-1")}, {"type": "nominal"}),
    "float codes": Kind({t: float(t) for t in ("3", "15", "20000000")}, {"type": "nominal"}),
    "zip codes": Kind({"02134": 2134, "10001": 10001, "00501": 501, "": None}, {"type": "nominal"}),
    "shifts": Kind(
        {"8:30": time(8, 30), "14:00": time(14), "": None}, {"type": "nominal"}, clean=False
    ),
    "versions": words("3.1", "3.10", "3.2", "007", "7"),
    "grades": words("F", "C", "A", "", scheme={"type": "ordinal", "values": ["F", "C", "A"]}),
    "answers": words(
        "sms", "app;sms", "App; web", "web ;  sms", "smsx;a_p", "?", "", scheme={"separator": ";"}
    ),
    "integers": numbers({"0": 0, "-3": -3, "+7": 7, "2000000000": 2_000_000_000, "NA": None}),
    "floats": numbers({"0.1": 0.1, "1e-7": 1e-7, ".5": 0.5, "1E22": 1e22, "nan": math.nan}),
    "decimals": numbers({t: Decimal(t) for t in ("0.10", "19.99", "-2.5", "100")} | {"-": None}),
    "sentinel": numbers(
        {"1": 1.0, "2.5": 2.5, "-999": -999.0, "-999.0": -999.0, "9-9": None},
        scheme={"missing": ["-999", "9-9"]},
    ),
    "infinite": numbers({"1": 1.0, "4.5": 4.5, "inf": math.inf, "-Infinity": -math.inf}),
    "padded numbers": numbers({"\t1": 1, "2\xa0": 2, " 30 ": 30, "\t": None}),
    "thousands": numbers({"4,750": 4750, "12": 12, "1,234,567": 1_234_567, "n/a": None}),
    "units": numbers({"60 months": 60, "36 months": 36, "1 month": 1}),
    "areas": numbers({"60 m2": 60, "22m2": 22, "102 m2": 102}),
    "money": numbers({"$1,200.50": 1200.5, "($30)": -30.0, "-$4": -4.0, "$ 7": 7.0, "−2": -2.0}),
    "rupees": numbers({"Rs. 1,20,000": 120_000.0, "Rs.50": 50.0, "Rs. 2.5": 2.5}),
    "shares": numbers({"12.5%": 12.5, "7 %": 7.0, "100%": 100.0}),
    "decimal comma": numbers({"1,5": 1.5, "12": 12.0, "-0,25": -0.25, "1 200,125 €": 1200.125}),
    "points between thousands": numbers(
        {"3.500": 3500.0, "1.234,5": 1234.5, "2,125": 2.125, "900": 900.0}, refused_by=("shared",)
    ),
    "minus last": numbers({"12.50-": -12.5, "3.25": 3.25}, refused_by=("sql", "pmml")),
    "other digits": numbers({"１２": 12, "٣": 3, "5": 5}, refused_by=("sql", "pmml", "python")),
    "bins": numbers({"5": 5, "20": 20, "41": 41}, scheme={"bins": {"edges": [20, 40.5]}}),
    "angles": numbers(
        {"0": 0, "10": 10, "350": 350, "360": 360, "-5": -5},
        scheme={"type": "cyclical", "period": 360},
    ),
    "months": words("Jan", "feb", "June", "Dec", "", scheme={"type": "cyclical", "period": 12}),
    "times of day": numbers(
        {"22:30": 22.5, "1:15 AM": 1.25, "12:00": 12.0, "12:45 a.m.": 0.75, "04:30 22 Apr": 4.5},
        scheme={"type": "cyclical", "period": 24},
    ),
    "stored times": numbers(
        {"22:30:09": time(22, 30, 9), "1:20 PM": time(13, 20), "0:00": time(0)},
        scheme={"type": "cyclical", "period": 24},
    ),
    "magnitudes": numbers({"$1.1M": 1.1e6, "$950": 950.0, "-$2,300.5K": -2300500.0, "($3B)": -3e9}),
    "land with a comma": numbers(
        {"1,5 m2": 1.5, "3 m2": 3.0, "0,07 ha": 700.0, "1.200,5 m2": 1200.5}, refused_by=("shared",)
    ),
    "durations": numbers(
        {"2h 50m": 170.0, "45m": 45.0, "5m": 5.0, "1 day, 3h and 1m": 1621.0, "7m": 7.0}
    ),
    "spans": amounts("1 days 15:23:00", "0 days 00:20:07.5", "12 days", "-3 days"),
    "race times": amounts("1:02:03", "59:30", "2:00:00", "-0:45:00"),
    "iso spans": amounts("PT1H5M", "P2DT3H", "PT30S"),
    "heights": amounts("5'11", "6'0\"", "180 cm"),
    "strays": numbers(
        {"1": 1.0, "2.5e1": 25.0, "-3": -3.0, "5-10": None, "1.2.3": None, "E": None},
        scheme={"reading": {"strays": True}},
    ),
    "limits": numbers({"<0.5": 0.25, "0.3": 0.3, "> 10": 11.0, "10+": 10.0, "≤ 2": 2.0}),
    "days": dates(date.isoformat, DAYS),
    "last day": dates(date.isoformat, [*DAYS, date.max], scheme={"missing": ["9999-12-31"]}),
    "timestamps": dates(datetime.isoformat, MOMENTS),
    "fractions": dates(str, FRACTIONS),
    "offsets": dates(str, ZONED),
    "short offsets": dates(lambda moment: f"{moment:%Y-%m-%dT%H:%M:%S%z}", ZONED),
    "zulu": dates(
        lambda moment: f"{moment:%Y-%m-%dT%H:%M:%S.%f}Z", [m.replace(tzinfo=UTC) for m in FRACTIONS]
    ),
    "offsets in minutes": dates(
        lambda moment: f"{moment:%Y-%m-%d %H:%M} +09", [m.replace(tzinfo=zone(9)) for m in MINUTES]
    ),
    "day first": dates(lambda day: f"{day:%d.%m.%Y}", DAYS),
    "short years": dates(lambda day: f"{day:%m/%d/%y}", DAYS),
    "births": dates(
        lambda day: f"{day:%d.%m.%y}",
        [date(1931, 12, 25), date(1968, 2, 29), date(2001, 5, 17)],
        scheme={"reading": {"first_year": 1930}},
    ),
    "american": dates(lambda moment: f"{moment:%-m/%-d/%Y %-I:%M %p}", MINUTES),
    "compact": dates(lambda day: f"{day:%Y%m%d}", DAYS),
    "year and month": dates(lambda day: f"{day:%Y-%m}", [day.replace(day=1) for day in DAYS]),
    "month names": dates(
        lambda moment: f"{moment:%a, %d %b %Y %H:%M:%S %z}", ZONED, refused_by=("sql", "pmml")
    ),
    "month first": dates(lambda day: f"{day:%B %-d, %Y}", DAYS, refused_by=("sql", "pmml")),
}
