"""Takes the signs, currencies and units off numbers, and brings them into one unit."""

import re
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from srgtool.errors import InputError, quoted
from srgtool.table import arrow
from srgtool.table.cells.units import (
    DECIMALS,
    HOURS,
    LIMITS,
    MINUTES,
    Sizes,
    common_sizes,
    is_known,
    is_lone,
    may_be_unit,
    size_in,
    terms,
)
from srgtool.table.tables import Column, Table

_SYMBOL = (
    r"(?:[A-Z]{1,2})?\$|[€£¥₹₩₽₺₪₫฿₴₦₱]|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|INR|SEK|NOK|DKK|PLN"
    r"|CZK|HUF|BRL|MXN|RUB|ZAR|KRW|HKD|SGD|kr\.?|Rs\.?|zł|Kč|Ft|円|元|%|‰"
)
_FIGURE = r"[.,]?\d(?:[\d.,' ]*\d)?\.?(?:[eE][-+]?\d+)?"
_BARE = r"^[-+]?[\d.,]+(?:[eE][-+]?\d+)?$"
_DRESSED = (
    rf"^(?P<before>[-+(<>≤≥]?=? ?)(?P<prefix>{_SYMBOL})? ?(?P<within>[-+(]?)(?P<figure>{_FIGURE})"
    r"(?P<closed>[)+]?)(?P<suffix> ?[^\d ()+,.#-][^\d()+,#-]*[23]?)?(?P<after>[-)]?)$"
)
# Checked apart, since Arrow takes long to compile a class of all letters.
_MEASURE = r"(?:[^\W\d_]|[%°℃㎡/'\"′″€$£])(?:[^\W\d_]|[%°./' €$£]){0,18}[23]?"
_SEVERAL_TERMS = r"^(?:-?\d+(?:[.,]\d+)? ?[^\d .,/:-]\D*\d|-?\d+:\d\d|P[T\d])"
_FEET = r"^\d' ?\d\d?(?:\.\d+)?(?:\"|'')?$"  # and not 1'000
# Accountants put a loss in brackets, and some ledgers put the minus last.
_SIGNS = {"#": 1, "+#": 1, "-#": -1, "(#)": -1, "#-": -1}
_ENDS = dict.fromkeys(("<=#", ">=#", "≤#", "≥#", "#+"), 1)
_SIGNS_AND_LIMITS = _SIGNS | _ENDS | {f"{sign}#": share for sign, share in LIMITS.items()}
_CELLS_TO_TRY = 200
_ONE_FAMILY = 0.9  # of the rows that have a unit


class Unit(NamedTuple):
    symbol: str = ""  # money or a share, which converts into nothing
    measure: str = ""
    attached: bool = False  # the measure follows the figure without a space


@dataclass(frozen=True)
class Amounts:
    """The terms of some cells. One such as `2h 50m` has several, side by side."""

    positions: NDArray[np.intp]  # among the column's cells
    figures: arrow.Array  # digits, marks, spaces between thousands, perhaps a sign and an exponent
    signs: NDArray[np.float64]
    units: list[Unit]
    unit_codes: NDArray[np.intp]

    def __add__(self, other: "Amounts") -> "Amounts":
        return Amounts(
            np.append(self.positions, other.positions),
            pa.concat_arrays([self.figures, other.figures]),
            np.append(self.signs, other.signs),
            self.units + other.units,
            np.append(self.unit_codes, other.unit_codes + len(self.units)),
        )

    def each(self, by_unit: list[float] | list[bool]) -> NDArray[np.float64]:
        return np.array(by_unit)[self.unit_codes]

    @property
    def computed(self) -> NDArray[np.bool_]:
        """The terms whose figures were worked out from a clock's, and have a decimal point."""
        return self.each([unit.measure in (HOURS, MINUTES) for unit in self.units]) > 0


@dataclass(frozen=True)
class Scale:
    """How a column's amounts come into one unit."""

    unit: str | None = None  # "" for plain numbers, and None where nothing has settled it
    sizes: tuple[tuple[str, float], ...] = ()
    doubt: InputError | None = None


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
        positions[bare], arrow.take(texts, bare), np.ones(count), [Unit()], np.zeros(count, np.intp)
    )
    if not bare.all():
        texts, positions = arrow.in_ascii(arrow.take(texts, ~bare)), positions[~bare]
        single = ~arrow.matches(texts, _FEET)
        found = _with_dressed(found, arrow.take(texts, single), positions[single])
        rest = arrow.matches(texts, _SEVERAL_TERMS) & ~np.isin(positions, found.positions)
        found = _with_terms(found, arrow.take(texts, rest), positions[rest])
    return found if len(found.positions) else None


def _with_dressed(bare: Amounts, texts: arrow.Array, positions: NDArray[np.intp]) -> Amounts:
    matched, parts = arrow.extract(texts, _DRESSED)
    if not matched.any():
        return bare
    texts = arrow.take(texts, matched)
    # Labels are written (1) and 18- too, so such a column is not one of losses.
    if arrow.matches(texts, r"^(?:\(\d\d?\)|\d+-)$").all() and not len(bare.positions):
        return bare
    shapes, shape_codes = arrow.distinct(
        arrow.concatenated(parts["before"], parts["within"], "#", parts["closed"], parts["after"])
    )
    signs = np.array(
        [_SIGNS_AND_LIMITS.get(s.replace(" ", ""), np.nan) for s in shapes.to_pylist()]
    )
    signs = signs[shape_codes].astype(np.float64)
    signs[arrow.matches(texts, r"^\d+-$|^[<>] ?0+(?:[.,]0*)?(?:[^\d.,]|$)")] = np.nan
    spelt, codes = arrow.distinct(arrow.concatenated(parts["prefix"], "#", parts["suffix"]))
    units = [_unit(*text.split("#")) for text in spelt.to_pylist()]
    kept = np.array([unit is not None for unit in units])[codes]
    figures = arrow.swap(arrow.take(parts["figure"], kept), "'", " ")
    known = [unit or Unit() for unit in units]
    return bare + Amounts(positions[matched][kept], figures, signs[kept], known, codes[kept])


def _unit(prefix: str, suffix: str) -> Unit | None:
    measure, symbol = suffix.strip(), ""
    if re.fullmatch(_SYMBOL, measure):
        return Unit(prefix + measure)
    if measure and not re.fullmatch(_MEASURE, measure):
        return None
    if money := re.fullmatch(r"(.+?) ?([€$元円]|EUR|USD)", measure):
        measure, symbol = money.groups()
    unit = Unit(prefix + symbol, measure, not suffix.startswith(" "))
    return unit if not measure or may_be_unit(measure, unit.attached) else None


def _with_terms(found: Amounts, texts: arrow.Array, positions: NDArray[np.intp]) -> Amounts:
    # Many keys, such as 3f8a, have this shape too, and reading them all would be slow.
    if not any(terms(text.removeprefix("-")) for text in texts[:_CELLS_TO_TRY].to_pylist()):
        return found
    units: dict[str, int] = {}
    rows = [
        (position, figure, -1.0 if text[0] == "-" else 1.0, units.setdefault(unit, len(units)))
        for position, text in zip(positions.tolist(), texts.to_pylist(), strict=True)
        # pandas writes an hour less than none as `-1 days +23:00:00`.
        if not (text[0] == "-" and " " in text and ":" in text)
        for figure, unit in terms(text.removeprefix("-"))
    ]
    if not rows:
        return found
    places, figures, signs, codes = zip(*rows, strict=True)
    spelt = [Unit(measure=unit, attached=True) for unit in units]
    return found + Amounts(
        np.array(places), arrow.text_array(figures), np.array(signs), spelt, np.array(codes)
    )


def in_one_unit(
    table: Table,
    column: Column,
    amounts: Amounts,
    numbers: NDArray[np.float64],
    values: NDArray[np.float64],
    usual: Scale,
) -> Scale:
    """Adds to the `values` of the plain cells those of the amounts, whose terms have `numbers`.

    A cell in a unit that does not convert gets none.
    """
    scale, places = Scale(), amounts.positions
    if any(unit.measure for unit in amounts.units):
        counts = np.bincount(column.codes, minlength=len(values))
        plain = int(counts[~np.isnan(values)].sum())
        # A cell that no row of this fold has must not weigh, but is read all the same.
        rows = np.where(np.isnan(numbers), 0, counts[places] + 1e-6) / np.bincount(places)[places]
        sizes, scale = _converted(table, column, amounts, numbers, rows, plain, usual)
        numbers = np.bincount(places, numbers * sizes)[places].astype(np.float64)
    converts = any(size != 1 for _, size in (*usual.sizes, *scale.sizes))
    rounded = converts & (np.abs(numbers) < 1e15)  # larger ones have no decimals, and may overflow
    values[places] = numbers
    values[places[rounded]] = numbers[rounded].round(DECIMALS)
    symbol, mixed = _symbol(table, column, amounts, values)
    unit = scale.unit or ""
    if symbol not in unit:
        unit = symbol if usual.sizes else symbol + unit
    return Scale(unit or None, scale.sizes, scale.doubt or mixed)


def _converted(
    table: Table,
    column: Column,
    amounts: Amounts,
    numbers: NDArray[np.float64],
    rows: NDArray[np.float64],
    bare: float,
    usual: Scale,
) -> tuple[NDArray[np.float64], Scale]:
    """The size of each term's unit. `rows` is by term, and `bare` counts those of plain cells."""
    known = dict(usual.sizes)
    counts = np.bincount(amounts.unit_codes, rows, len(amounts.units)).tolist()
    bare += sum(n for unit, n in zip(amounts.units, counts, strict=True) if not unit.measure)
    measures = _measures(amounts, counts, numbers, known, bare)
    measured: dict[str, float] = {}
    for measure, count in zip(measures, counts, strict=True):
        if measure and count:
            measured[measure] = measured.get(measure, 0) + count
    base, sizes = "", dict[str, float]()
    if measured:
        money = any(unit.symbol for unit in amounts.units if unit.measure in measured)
        into = "" if bare and usual.unit is None else usual.unit
        base, sizes = common_sizes(measured, known, into, money)
    each = amounts.each([sizes.get(m or "", np.nan) if m != "" else 1.0 for m in measures])
    # The terms of one amount fall in size. `2 h 3 h` is a list.
    each[1:][(np.diff(amounts.positions) == 0) & ~(np.diff(each) < 0)] = np.nan
    if not known and sum(measured[u] for u in sizes) < _ONE_FAMILY * sum(measured.values()):
        other = amounts.each([m in measured and m not in sizes for m in measures]) > 0
        position = int(amounts.positions[other.argmax()])
        cause = (
            f"{quoted(column.name)} has {quoted(column.cells[position])} among amounts in {base}."
        )
        doubt = InputError(f"{table.place_of_cell(column, position)}: {cause}")
        each[amounts.each([measure != "" for measure in measures]) > 0] = np.nan
        # A few names that start with a digit are no mix of units.
        return each, Scale(doubt=doubt if 2 * sum(measured.values()) > table.rows else None)
    recorded = () if all(map(is_lone, sizes)) else tuple(sorted((known | sizes).items()))
    return each, Scale("h:mm" if base in (HOURS, MINUTES) else base, recorded)


def _measures(
    amounts: Amounts, counts: list[float], numbers: NDArray[np.float64], known: Sizes, bare: float
) -> list[str | None]:
    """For each of the units its measure: "" for none, and None for letters that make a code."""
    spelt = {unit.measure for unit in amounts.units}.union(known)
    measured = round(sum(compress(counts, (unit.measure for unit in amounts.units))))

    def measure(unit: Unit) -> str | None:
        text, letter = unit.measure, unit.attached and len(unit.measure) == 1
        if text == MINUTES and (HOURS not in spelt or (known and MINUTES not in known)):
            text, letter = HOURS, True
        if not text or text in known or (unit.symbol and size_in("magnitude", text)):
            return text
        # 12B may be a seat, and 1990s is a decade.
        if text == "B" and spelt.isdisjoint("kKM"):
            return None
        if letter and spelt <= {"", "s"} and not np.nansum(numbers % 10):
            return None
        # Among plain numbers, 12abc is a slip and 4g a code, but 5k is short for 5000.
        short = text in "kKMB万亿" and (measured > 2 or bool(known))
        odd = not is_known(text) or text in (HOURS, MINUTES) or (letter and not short)
        return None if odd and 0 < round(bare) >= measured else text

    return list(map(measure, amounts.units))


def _symbol(
    table: Table, column: Column, amounts: Amounts, values: NDArray[np.float64]
) -> tuple[str, InputError | None]:
    """The column's currency or per cent sign, and a doubt if it has two."""
    read = ~np.isnan(values[amounts.positions])
    counts: dict[str, int] = {}
    for unit, count in zip(
        amounts.units, np.bincount(amounts.unit_codes[read]).tolist(), strict=False
    ):
        if unit.symbol and count:
            counts[unit.symbol] = counts.get(unit.symbol, 0) + count
    if not counts:
        return "", None
    symbol = table.settled.setdefault((column.name, "unit"), max(counts, key=counts.__getitem__))
    odd, marked = np.zeros((2, len(values)), np.bool_)
    marked[amounts.positions] = amounts.each([bool(unit.symbol) for unit in amounts.units])
    odd[amounts.positions] = amounts.each([u.symbol not in ("", symbol) for u in amounts.units])
    if symbol == "%":
        # Beside 12%, a bare 0.12 may be the same share.
        odd |= ~marked & (np.abs(values) <= 1) & (values != 0)
    odd &= ~np.isnan(values)
    if not odd.any():
        return symbol, None
    position = int(odd.argmax())
    return symbol, InputError(
        f"{table.place_of_cell(column, position)}: {quoted(column.name)} is in {symbol}, but the "
        f"cell is {quoted(column.cells[position])}.",
        "Write the whole column in one unit.",
    )
