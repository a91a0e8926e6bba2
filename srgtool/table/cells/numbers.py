"""Numbers as people write them: with either decimal mark, thousands separators and units."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from srgtool.errors import InputError, quoted
from srgtool.notes import note, warn
from srgtool.table import arrow
from srgtool.table.cells.amounts import Amounts, Scale, amounts_in, in_one_unit
from srgtool.table.cells.parsed import Parsed, parsed_cells
from srgtool.table.tables import Column, Table

_EXPONENT = r"(?:[eE][-+]?\d{1,3})?"
PLAIN_NUMBER = rf"^[-+]?(?:\d+\.?\d*|\.\d+){_EXPONENT}$"
_INFINITY = r"^[-+−]?(?i:inf|infinity|∞)$"
# In `Table.settled`: the marks of a column in the table that a model was learnt from.
USUAL_MARKS = "usual marks"
_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
_CELLS_OF_EVIDENCE = 200
_NO_SCALE = Scale()


@dataclass(frozen=True)
class _Choice:
    mark: str
    doubt: InputError | None = None


def parse_numbers(
    table: Table, column: Column, missing: Collection[str] = (), usual: Scale = _NO_SCALE
) -> Parsed:
    """Each of the column's distinct cells as a number. `12.5%` is 12.5, with the unit `%`.

    `usual` has the units of the table that a scheme or a model was learnt from.
    """
    cells = column.cells
    if isinstance(cells, arrow.WholeCells) and not any(m.lstrip("-").isdigit() for m in missing):
        numbers = arrow.to_numpy(cells.numbers, np.dtype(str(cells.numbers.type)).type)
        return Parsed(numbers.astype(np.float64), np.zeros(len(cells), np.bool_))
    texts = arrow.text_array(cells)
    values = np.full(len(texts), np.nan)
    digits = arrow.to_mask(arrow.call("ascii_is_decimal", texts))
    missing = [marker for marker in missing if marker.isdigit()] if digits.all() else missing
    declared = arrow.among(texts, missing) if missing else np.zeros(len(texts), np.bool_)
    mark = (
        "."
        if column.native
        else table.options.decimal or table.settled.get((column.name, "decimal"))
    )

    plain = digits & ~declared
    if mark == "." and not plain.all():
        plain = arrow.matches(texts, PLAIN_NUMBER) & ~declared
    values[plain] = _floats(texts if plain.all() else arrow.take(texts, plain))

    doubt, scale, thousands = None, _NO_SCALE, ""
    amounts = amounts_in(texts, np.flatnonzero(~plain & ~declared))
    if amounts is not None:
        fits = _fits(amounts)
        choice = _Choice(mark) if mark else _choose_mark(table, column, amounts, fits)
        fit = fits[choice.mark]
        figures = arrow.take(amounts.figures, fit)
        if arrow.matches(figures, f"[{_OTHER[choice.mark]}]").any():
            thousands = _OTHER[choice.mark]
        figures = arrow.swap(figures, _OTHER[choice.mark], "")
        figures = arrow.swap(arrow.swap(figures, " ", ""), ",", ".")
        numbers = np.full(len(fit), np.nan)
        numbers[fit] = _floats(figures)
        numbers[amounts.computed] = _floats(arrow.take(amounts.figures, amounts.computed))
        scale = in_one_unit(table, column, amounts, numbers * amounts.signs, values, usual)
        doubt = choice.doubt or scale.doubt
    values[np.isinf(values)] = np.nan
    _read_infinities(texts, values, declared)
    mark = table.options.decimal or table.settled.get((column.name, "decimal"))
    marks = mark + thousands if mark and not column.native else ""
    parsed = parsed_cells(texts, values, declared, doubt)
    return replace(parsed, marks=marks, unit=scale.unit, units=scale.sizes)


def _fits(amounts: Amounts) -> dict[str, NDArray[np.bool_]]:
    """For each decimal mark, the figures that can be read with it."""
    written = ~amounts.computed
    return {mark: arrow.matches(amounts.figures, _written_with(mark)) & written for mark in _OTHER}


def _read_infinities(
    texts: arrow.Array, values: NDArray[np.float64], gaps: NDArray[np.bool_]
) -> None:
    unread = np.flatnonzero(np.isnan(values) & ~gaps)
    if len(unread):
        found = unread[arrow.matches(arrow.take(texts, unread), _INFINITY)]
        values[found] = np.where(arrow.matches(arrow.take(texts, found), "^[-−]"), -np.inf, np.inf)


def _floats(texts: arrow.Array) -> NDArray[np.float64]:
    return arrow.to_numpy(arrow.cast(texts, pa.float64()), np.float64)


def _written_with(mark: str) -> str:
    """Thousands come in threes, or in twos above the first three as in India."""
    point, other = f"[{mark}]", f"[{_OTHER[mark]}]"
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{other}\d{{3}})+|(?: \d{{3}})+)"
    ungrouped = rf"\d+(?:{point}\d+)?|{point}\d+"
    if mark == ".":
        grouped, ungrouped = grouped + r"|[1-9]\d?(?:,\d\d)+,\d{3}", ungrouped + r"|\d+\."
    return rf"^[-+]?(?:(?:{ungrouped}){_EXPONENT}|(?:{grouped})(?:{point}\d+)?)$"


def _evidence(fits: dict[str, NDArray[np.bool_]]) -> str | None:
    """The mark that more cells need. `1,234` needs neither; `1,5` and `1.234,000` need a comma."""
    points, commas = (int((fits[mark] & ~fits[other]).sum()) for mark, other in _OTHER.items())
    return None if not points + commas else "." if points >= commas else ","


def _choose_mark(
    table: Table, column: Column, amounts: Amounts, fits: dict[str, NDArray[np.bool_]]
) -> _Choice:
    mark = _evidence(fits)
    if mark is None:
        either = fits["."] & arrow.matches(amounts.figures, "[.,]")
        if not either.any():
            return _Choice(".")
        choice = _open_mark(table, column, amounts, either)
        if choice.doubt is not None:
            return choice
        mark = choice.mark
    if table.settled.get((column.name, USUAL_MARKS), mark)[0] != mark:
        note(
            f"{table.source} has a decimal {_NAMES[mark]} in {quoted(column.name)}, and is read "
            f"so. It was a decimal {_NAMES[_OTHER[mark]]} in training."
        )
    table.settled[column.name, "decimal"] = mark
    return _Choice(mark)


def _open_mark(
    table: Table, column: Column, amounts: Amounts, either: NDArray[np.bool_]
) -> _Choice:
    """The mark of a column whose cells, such as 1,234, can be read with `either`."""
    position = int(amounts.positions[either.argmax()])
    seen = {mark for mark in _OTHER if (either & arrow.matches(amounts.figures, f"[{mark}]")).any()}
    found = (
        f"{table.place_of_cell(column, position)}: {quoted(column.name)} has "
        f"{quoted(column.cells[position])}"
    )
    usual = _usual_marks(table, column)
    if usual and _has_left(table, usual[0]):
        return _Choice(_OTHER[usual[0]])
    mark = usual[0] if usual else _mark_of_file(table)
    if mark is None:
        doubt = InputError(
            f"{found}, where the mark may stand before decimals or between thousands.",
            "Give the file's decimal mark: --decimal point or --decimal comma.",
        )
        return _Choice(".", doubt)
    found += f", and is read with a decimal {_NAMES[mark]}"
    cure = f"If that is wrong, give --decimal {_NAMES[_OTHER[mark]]}."
    if usual and not seen.issubset(usual):
        warn(f"{found}, as in training, where no mark stood between thousands. {cure}")
    elif not usual and ("," in seen or mark == "," or table.delimiter not in (None, ",")):
        note(f"{found}. {cure}")
    return _Choice(mark)


def _usual_marks(table: Table, column: Column) -> str | None:
    """The column's marks in training, else the decimal mark that the other columns had."""
    usual = {name: marks for (name, key), marks in table.settled.items() if key == USUAL_MARKS}
    if column.name not in usual and len(others := {marks[0] for marks in usual.values()}) == 1:
        return others.pop()
    return usual.get(column.name)


def _has_left(table: Table, mark: str) -> bool:
    """Whether a column that had this decimal mark in training plainly has the other now."""
    return any(
        table.settled.get((other.name, USUAL_MARKS), "")[:1] == mark
        and not other.native
        and _mark_of_column(other) == _OTHER[mark]
        for other in table.columns
    )


def _mark_of_file(table: Table) -> str | None:
    """What the other columns and the delimiter say, if they agree."""
    if ("", "marks") not in table.settled:
        marks = {_mark_of_column(other) for other in table.columns if not other.native}
        table.settled["", "marks"] = "".join(sorted(filter(None, marks)))
    marks_used = table.settled["", "marks"]
    if table.delimiter == ";":
        # Semicolons are the custom where the decimal mark is a comma, but not only there.
        return marks_used if len(marks_used) == 1 else None
    if marks_used == ",":
        return None if table.delimiter in (None, ",") else ","
    return "."


def _mark_of_column(column: Column) -> str | None:
    texts = arrow.text_array(column.cells)[:_CELLS_OF_EVIDENCE]
    amounts = amounts_in(texts, np.arange(len(texts)))
    if amounts is None:
        return None
    fits = _fits(amounts)
    values = np.full(len(texts), np.nan)
    values[amounts.positions[fits["."] | fits[","]]] = 0
    values[arrow.matches(texts, _INFINITY)] = 0
    # Lists such as 1,2,3 and 1,2 are not numbers, and say nothing.
    is_numeric = not parsed_cells(texts, values, np.zeros(len(texts), np.bool_)).stray.any()
    return _evidence(fits) if is_numeric else None
