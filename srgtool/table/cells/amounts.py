"""Takes the signs, currencies and units off numbers, and leaves their figures."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from srgtool.table import arrow

_CURRENCY = (
    r"(?:[A-Z]{1,2})?\$|[€£¥₹₩₽₺₪₫฿₴₦₱]|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|INR|SEK|NOK|DKK|PLN"
    r"|CZK|HUF|BRL|MXN|RUB|ZAR|KRW|HKD|SGD|kr\.?|Rs\.?|zł|Kč|Ft|円|元"
)
_MEASURES = (
    "mg", "kg", "lb", "lbs", "oz", "µm", "mm", "cm", "km", "ft", "mi", "ml", "mL", "m²", "m2",
    "km/h", "mph", "m/s", "°", "°C", "°F", "℃", "ms", "sec", "min", "hrs", "yrs", "hours", "days",
    "weeks", "months", "years", "Hz", "kHz", "MHz", "GHz", "kW", "kWh", "kcal", "mmHg", "hPa",
    "bpm", "KB", "kB", "MB", "GB", "TB", "pcs", "units",
)  # fmt: skip
# Without a space these would take in codes such as 4g and 2h.
_LETTERS = ("g", "t", "m", "l", "L", "s", "h", "K", "V", "W")
_SINGULARS = ("hour", "day", "week", "month", "year", "unit")
_FIGURE = r"[.,]?\d(?:[\d.,' ]*\d)?\.?(?:[eE][-+]?\d+)?"
_BARE = r"^[-+]?[\d.,]+(?:[eE][-+]?\d+)?$"
_DRESSED = (
    rf"^(?P<before>[-+(]? ?)(?P<prefix>{_CURRENCY}|%)? ?(?P<within>[-+(]?)(?P<figure>{_FIGURE})"
    rf"(?P<closed>\)?)(?: ?(?P<suffix>{_CURRENCY}|%|‰|{'|'.join(_MEASURES + _SINGULARS)})"
    rf"| (?P<letter>[{''.join(_LETTERS)}]))?(?P<after>[-)]?)$"
)
# Accountants put a loss in brackets, and some ledgers put the minus last.
_SIGNS = {"#": 1, "+#": 1, "-#": -1, "(#)": -1, "#-": -1}


@dataclass(frozen=True)
class Amounts:
    positions: NDArray[np.intp]  # among the column's cells
    figures: arrow.Array  # digits, marks, spaces between thousands, perhaps a sign and an exponent
    signs: NDArray[np.float64]
    units: list[str]  # the first is "", for none
    unit_codes: NDArray[np.intp]

    @property
    def has_measures(self) -> bool:
        """Whether any unit is something other than money or a share."""
        return any(unit in _MEASURES + _LETTERS for unit in self.units)


def amounts_in(texts: arrow.Array, positions: NDArray[np.intp]) -> Amounts | None:
    """Those of the cells at `positions` that have the shape of a number, if any do."""
    if len(positions):
        texts = arrow.take(texts, positions)
        likely = arrow.matches(texts, r"^[^0-9]{0,6}[0-9０-９٠-٩۰-۹०-९]")
        texts, positions = arrow.take(texts, likely), positions[likely]
    if not len(positions):
        return None
    bare = arrow.matches(texts, _BARE)
    count = int(bare.sum())
    found = Amounts(
        positions[bare], arrow.take(texts, bare), np.ones(count), [""], np.zeros(count, np.intp)
    )
    if not bare.all():
        found = _with_dressed(found, arrow.in_ascii(arrow.take(texts, ~bare)), positions[~bare])
    return found if len(found.positions) else None


def _with_dressed(bare: Amounts, texts: arrow.Array, positions: NDArray[np.intp]) -> Amounts:
    matched, parts = arrow.extract(texts, _DRESSED)
    if not matched.any():
        return bare
    shapes, shape_codes = arrow.distinct(
        arrow.concatenated(parts["before"], parts["within"], "#", parts["closed"], parts["after"])
    )
    signs = np.array([_SIGNS.get(s.replace(" ", ""), np.nan) for s in shapes.to_pylist()], float)
    signs = signs[shape_codes]
    # Labels are written (1) and 18- too, so such a column is not one of losses.
    short = arrow.matches(arrow.take(texts, matched), r"^(?:\(\d\d?\)|\d+-)$")
    if short.all() and not len(bare.positions):
        return bare
    signs[arrow.matches(arrow.take(texts, matched), r"^\d+-$")] = np.nan

    spelt, unit_codes = arrow.distinct(
        arrow.concatenated(parts["prefix"], parts["suffix"], parts["letter"])
    )
    names = [unit + "s" if unit in _SINGULARS else unit for unit in spelt.to_pylist()]
    numbers = {unit: number for number, unit in enumerate(dict.fromkeys(["", *names]))}
    return Amounts(
        np.append(bare.positions, positions[matched]),
        pa.concat_arrays([bare.figures, arrow.swap(parts["figure"], "'", " ")]),
        np.append(bare.signs, signs),
        list(numbers),
        np.append(bare.unit_codes, np.array([numbers[name] for name in names])[unit_codes]),
    )
