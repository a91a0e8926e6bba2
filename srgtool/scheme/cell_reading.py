"""How a column was written in the table that a scheme or a model was learnt from."""

import re
from dataclasses import dataclass

MOST_SHAPES = 40
MORE_SHAPES = "…"  # ends a list of shapes that was cut short


@dataclass(frozen=True)
class Reading:
    """It settles what a new table leaves open, and tells an export what it must be able to read."""

    decimal: str | None = None  # "." or ","
    thousands: str | None = None  # "." or ",", if the cells had one between thousands
    date_order: str | None = None  # dmy, mdy or ymd
    # The cells that are not plain numbers or ISO dates, with 9 for digits: `9,9 kg`, `99/99/9999`.
    shapes: tuple[str, ...] = ()
    padding: str = ""  # what was trimmed off the cells, other than plain spaces
    # The units that its cells had, each with its size in the attribute's own unit. With these,
    # a cell is the sum of its parts, as in `2h 50m`, and a unit of their family is converted.
    units: tuple[tuple[str, float], ...] = ()
    strays: bool = False  # some cells were no numbers or dates, so any such cell is a gap
    first_year: int | None = None  # of the century that years of two digits lie in; else 1969

    @property
    def has_offsets(self) -> bool:
        """Whether some of its times said how far they are from UTC."""
        return any(re.search(r"(?i)[:T]99.*([-+]9|Z|UTC|GMT)", shape) for shape in self.shapes)
