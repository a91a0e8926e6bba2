"""Cycles that people spell in words: months, days of the week and points of the compass."""

from collections.abc import Collection
from dataclasses import replace

from srgtool.scheme.model import Attribute, Value
from srgtool.scheme.numerals import clock_hours, number_text
from srgtool.table import arrow
from srgtool.table.cells.parsed import GAP_MARKERS
from srgtool.table.names import fold
from srgtool.table.tables import Column

_CELLS_TO_TRY = 200
_MONTHS = "January February March April May June July August September October November December"
_DAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"
# Each cycle's points in order, with the spellings of each.
_CYCLES = (
    [(name, name[:3]) for name in _MONTHS.split()],
    [(name, name[:3]) for name in _DAYS.split()],
    [("N", "north"), ("NE", "northeast"), ("E", "east"), ("SE", "southeast"),
     ("S", "south"), ("SW", "southwest"), ("W", "west"), ("NW", "northwest")],
    [(name,) for name in "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()],  # noqa: SIM905
)  # fmt: skip
_PERIODS = {
    "hour": 24, "minute": 60, "month": 12, "weekday": 7,
    **dict.fromkeys(("direction", "dir", "azimuth", "bearing", "heading", "angle", "wind"), 360),
}  # fmt: skip


def words_of(column: Column, markers: Collection[str]) -> list[str]:
    """The cells that start with a letter and mark no gap."""
    texts = arrow.text_array(column.cells)
    lettered = arrow.take(texts, arrow.matches(texts, r"^\pL")).to_pylist()
    return [cell for cell in lettered if cell not in markers and cell.lower() not in GAP_MARKERS]


def holds_clock_times(column: Column) -> bool:
    """By its first cells, of which some may be gaps."""
    cells = column.cells[:_CELLS_TO_TRY]
    return 2 * sum(clock_hours(cell) is not None for cell in cells) > len(cells)


def period_by_name(words: Collection[str]) -> int | None:
    return next((_PERIODS[word] for word in words if word in _PERIODS), None)


def cycle_of(cells: Collection[str]) -> list[tuple[str, ...]] | None:
    """The points of the cycle that all these cells are in."""
    if 0 < len(cells) <= 50:
        for points in _CYCLES:
            if {fold(cell) for cell in cells} <= {s.lower() for point in points for s in point}:
                return list(points)
    return None


def with_points(attribute: Attribute, cells: Collection[str]) -> Attribute:
    """A cyclical attribute with the named points that its cells are, spread over its period."""
    points = cycle_of(cells)
    if points is None:
        return attribute
    period = attribute.period or len(points)
    # Points that the table lacks are spelt like those that it has: Jan or January.
    folded = {fold(cell) for cell in cells}
    style = max(range(len(points[0])), key=lambda n: sum(p[n].lower() in folded for p in points))
    values = []
    for position, spellings in enumerate(points):
        number = position + 1 if period == len(points) else position * period / len(points)
        own = sorted(cell for cell in cells if fold(cell) in map(str.lower, spellings))
        values += [
            Value(cell, spellings[style], number_text(number)) for cell in own or [spellings[style]]
        ]
    return replace(attribute, values=tuple(values), period=float(period))


def point_of(attribute: Attribute, cell: str) -> str | None:
    """The attribute's named point that a cell means, in full or for short."""
    spellings = next(
        (point for point in cycle_of([cell]) or () if fold(cell) in map(str.lower, point)), ()
    )
    return next(filter(None, map(attribute.resolve, (cell, *spellings))), None)
