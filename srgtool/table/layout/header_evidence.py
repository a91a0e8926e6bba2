"""Judges whether a row is more like a row of names or like the cases under it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from srgtool.table.cells.parsed import GAP_MARKERS
from srgtool.table.sources.delimited.rows import Row

# Loose on purpose: any number, amount, date or time.
_FIGURE = re.compile(r"[-+−(]?[$€£¥]? ?[-+−]?[.,]?\d[\d.,'/: \xa0T-]*([eE][-+]?\d+)? ?[%$€£¥)Z]?")
_FEWEST_FOR_CATEGORIES = 6


@dataclass
class Likeness:
    """How many of a row's cells give each kind of evidence."""

    words_over_figures: int = 0
    strangers: int = 0  # a word that a column of few, repeated words never has
    figures: int = 0  # a figure over figures
    recurring: int = 0  # a word that its column has again
    columns: int = 0

    @property
    def is_case(self) -> bool:
        against = self.words_over_figures + self.strangers
        if self.words_over_figures:
            return self.recurring > against and self.recurring + self.figures > 4 * against
        if self.figures:
            return self.figures + self.recurring > against
        return 2 * self.recurring > self.columns

    @property
    def is_names(self) -> bool:
        """Whether it is plainly names. A row may be neither this nor plainly a case."""
        if self.figures or self.recurring:
            return False
        return self.words_over_figures > 0 or self.strangers >= max(3, 0.75 * self.columns)


def is_figure(text: str) -> bool:
    return bool(_FIGURE.fullmatch(text))


def likeness(row: Row, below: Sequence[Row]) -> Likeness:
    # A header comes again where files were joined.
    others = [other.texts for other in below if other.filled and other.texts != row.texts]
    found = Likeness()
    figures = []
    for number, text in enumerate(row.texts):
        if text.lower() in GAP_MARKERS:
            continue
        found.columns += 1
        cells = [cells[number] for cells in others if number < len(cells)]
        values = {cell for cell in set(cells) if cell.lower() not in GAP_MARKERS}
        numeric = all(map(is_figure, values))
        if is_figure(text) and numeric:
            figures.append(text)
        elif text in values:
            found.recurring += 1
        elif values and numeric:
            found.words_over_figures += 1
        elif values and len(cells) >= max(_FEWEST_FOR_CATEGORIES, 3 * len(values)):
            found.strangers += 1
    repeats = sum(other.texts == row.texts for other in below)
    if not found.words_over_figures and repeats > max(1, len(below) // 50):
        found.recurring, found.strangers = found.columns - len(figures), 0
    if found.recurring or not _are_labels(figures, found.strangers > 0):
        found.figures = len(figures)
    return found


def _are_labels(figures: list[str], beside_names: bool) -> bool:
    """Columns are named by years, by their positions, or by points on a scale."""
    try:
        numbers = [float(figure) for figure in figures]
    except ValueError:
        return beside_names and len(set(figures)) == len(figures) > 2
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    rising, falling = all(step > 0 for step in steps), all(step < 0 for step in steps)
    if all(re.fullmatch(r"(19|20)\d\d", figure) for figure in figures):
        return rising or falling
    counted = steps == {1} and all(map(str.isdigit, figures))
    return (counted and numbers[0] == 0) or (beside_names and (rising or falling))
