"""Each attribute as a recipe for reading its raw column."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from srgtool.export.raw_columns.amounts import (
    INFINITIES,
    Amount,
    Swaps,
    amount_formula,
    amount_of,
    clock_formula,
    needs_terms,
    swaps_of,
)
from srgtool.export.raw_columns.dates import DateLayout, layouts_of
from srgtool.export.raw_columns.formulas import Formula
from srgtool.scheme.infer.cycles import cycle_of, point_of
from srgtool.scheme.measurement import WORDED
from srgtool.scheme.model import CLOCK, Attribute, Scheme
from srgtool.scheme.numerals import number_text, plain_number
from srgtool.scheme.spellings import FLAGS, near_misses
from srgtool.table.cells.units import HOURS
from srgtool.table.names import fold

_EXACT_DIGITS = 15
FIRST_YEAR = 1969  # as in POSIX
DOTTED = ("İ", "İ".lower())
# What R, pandas and the databases' own loaders turn into NULL, in lower case.
NULL_WORDS = frozenset({"na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"})


@dataclass(frozen=True, kw_only=True)
class Field:
    name: str  # the attribute's
    column: str
    gaps: tuple[str, ...]  # the cells that the scheme calls missing
    padding: str  # what stood round its training cells, besides spaces
    lowered: bool = False  # its text is compared in lower case
    odd_shape: str | None = None  # of a training cell that only Python can read
    strays: bool = False  # training had cells that were no number or date, and took them for gaps
    # Where its cells come from: the table, or a derivation that gives trimmed text or numbers.
    origin: Literal["table", "text", "number"] = "table"

    @property
    def sentinels(self) -> list[float]:
        """Numbers, such as -999, that stand for a gap."""
        numbers = (plain_number(gap) for gap in self.gaps)
        return list(dict.fromkeys(number for number in numbers if number is not None))


@dataclass(frozen=True, kw_only=True)
class TextField(Field):
    levels: Mapping[str, str]  # each known text, with its level
    is_flag: bool = False  # a database may hold it as a boolean
    # Where its cells are numbers, the spelling of each, since a database may print 03 as 3.00.
    codes: Mapping[float, str] = field(default_factory=dict)
    separator: str = ""
    folds_answers: bool = False  # the answers between separators are compared in lower case

    @cached_property
    def is_dotted(self) -> bool:
        """Most engines lower İ to i, where `predict` keeps its dot."""
        return any(DOTTED[1] in text.lower() for text in self.levels)

    @cached_property
    def null_texts(self) -> dict[str, str]:
        """Its known texts that a loader may turn into NULL, with their levels."""
        return {text: level for text, level in self.levels.items() if text.lower() in NULL_WORDS}


@dataclass(frozen=True, kw_only=True)
class NumberField(Field):
    swaps: Swaps = ()  # replacements that take the units and separators off a cell
    decimal: str = "."
    has_marks: bool = False  # its training cells had points between thousands
    infinite: bool = False  # its cells may say inf
    points: Mapping[str, float] = field(default_factory=dict)  # the named points of a cycle
    period: float | None = None
    clock: bool = False  # its hours are written as times of day
    amount: Amount | None = None  # how to read a cell that the swaps leave no plain number

    @property
    def has_colons(self) -> bool:
        return self.clock or bool(self.amount and HOURS in self.amount.sizes)

    @property
    def formula(self) -> Formula | None:
        if self.amount:
            return amount_formula(self.amount)
        return clock_formula() if self.clock else None


@dataclass(frozen=True, kw_only=True)
class DateField(Field):
    layouts: tuple[DateLayout, ...] = ()  # other than ISO
    order: str = ""  # of day, month and year, where the cell leaves it open
    first_year: int = FIRST_YEAR  # of the century in which years of two digits lie
    zoned: bool = False  # its cells may end in an offset from UTC
    part: str | None = None  # weekday, month or hour, each counted round its period from 0
    period: float | None = None


AnyField = TextField | NumberField | DateField


def field_of(attribute: Attribute, scheme: Scheme, learnt: bool) -> AnyField:
    """Without `learnt`, the attribute may not know how its cells are written."""
    # To a bound or a slope, a special code is a gap.
    gaps = (*scheme.missing_for(attribute), *map(number_text, attribute.special))
    if attribute.is_date or attribute.part:
        return _date_field(attribute, gaps, learnt)
    if attribute.bins is None and attribute.type in WORDED:
        return _text_field(attribute, gaps)
    return _number_field(attribute, gaps)


def _date_field(attribute: Attribute, gaps: tuple[str, ...], learnt: bool) -> DateField:
    reading = attribute.reading
    first_year = reading.first_year or FIRST_YEAR
    layouts, odd_shape = layouts_of(reading.shapes, reading.date_order or "dmy", first_year)
    return DateField(
        name=attribute.name,
        column=attribute.source or attribute.name,
        gaps=gaps,
        padding=reading.padding,
        odd_shape=odd_shape,
        strays=reading.strays,
        layouts=layouts,
        first_year=first_year,
        order=reading.date_order or ("dmy" if layouts else ""),
        zoned=reading.has_offsets or not learnt,
        part=attribute.part,
        period=attribute.period,
    )


def _number_field(attribute: Attribute, gaps: tuple[str, ...]) -> NumberField:
    reading, named = attribute.reading, attribute.bins is None and bool(attribute.values)
    clock = attribute.unit == CLOCK and attribute.period == 24
    decimal = reading.decimal or "."
    lowered = named and _ignores_case(attribute, gaps)
    levels = _spellings(attribute, gaps, lowered) if named else {}
    points = {text: attribute.to_number(level) for text, level in levels.items()}
    shapes = [shape for shape in reading.shapes if not (named and point_of(attribute, shape))]
    clock = clock or (attribute.period == 24 and any(":" in shape for shape in shapes))
    shapes = [shape for shape in shapes if not (clock and ":" in shape)]
    swaps: Swaps = ()
    amount, units = None, {} if clock else dict(reading.units)
    if needs_terms(shapes, units):
        finite = [shape for shape in shapes if shape.lower() not in INFINITIES]
        amount, odd_shape = amount_of(finite, units, decimal)
    else:
        swaps, odd_shape = swaps_of(shapes, decimal, None if clock else attribute.unit)
    return NumberField(
        name=attribute.name,
        column=attribute.name,
        gaps=gaps,
        padding=reading.padding,
        lowered=lowered,
        odd_shape=odd_shape,
        strays=reading.strays,
        amount=amount,
        swaps=swaps,
        decimal=decimal,
        has_marks=decimal == "," and any("9.9" in shape for shape in shapes),
        infinite=any(shape.lower() in INFINITIES for shape in shapes),
        points=points,
        period=attribute.period,
        clock=clock,
    )


def _text_field(attribute: Attribute, gaps: tuple[str, ...]) -> TextField:
    flag_words = _flag_words(attribute)
    has_letters = any(text.lower() != text.upper() for text in attribute.cell_positions)
    lowered = _ignores_case(attribute, gaps) if has_letters else bool(flag_words)
    codes = _codes(attribute, gaps)
    levels = _spellings(attribute, gaps, lowered)
    for word, level in flag_words.items():
        if word not in gaps:
            levels.setdefault(word, level)
    # Other spellings of a number never reach a test.
    spare = {t for t in levels if (n := plain_number(t)) is not None and codes.get(n, t) != t}
    return TextField(
        name=attribute.name,
        column=attribute.name,
        gaps=tuple(dict.fromkeys(f for gap in gaps for f in lower_forms(gap))) if lowered else gaps,
        padding=attribute.reading.padding,
        lowered=lowered,
        levels={text: level for text, level in levels.items() if text not in spare},
        is_flag=bool(flag_words),
        codes=codes,
        separator=attribute.separator or "",
        folds_answers=attribute.merge is not False,
    )


def _spellings(attribute: Attribute, gaps: tuple[str, ...], lowered: bool) -> dict[str, str]:
    levels = {text: attribute.levels[p] for text, p in attribute.cell_positions.items()}
    if attribute.period is not None:
        for spelling in (text for point in cycle_of(attribute.levels) or () for text in point):
            if level := point_of(attribute, spelling):
                levels.setdefault(spelling, level)
    if attribute.merge is not False:
        # A database or a DataFrame that takes the column for numbers turns 1 into 1.0.
        for text, level in list(levels.items()):
            for twin in near_misses(text, is_class=False):
                if twin not in gaps:
                    levels.setdefault(twin, level)
    if lowered:
        return {form: level for text, level in levels.items() for form in lower_forms(text)}
    return levels


def _flag_words(attribute: Attribute) -> dict[str, str]:
    """Further spellings of a flag, which include all that databases print for a boolean."""
    values = tuple(value for value in attribute.values if value.cell.lower() not in NULL_WORDS)
    attribute = replace(attribute, values=values)
    if sides := attribute.flag_levels:
        return {word: sides[side] for word, side in FLAGS.items() if side in sides}
    known = {text.lower(): attribute.levels[p] for text, p in attribute.cell_positions.items()}
    sides = {FLAGS[text]: level for text, level in known.items() if text in FLAGS}
    if not known.keys() <= FLAGS.keys() or len(sides) < len(attribute.levels):
        return {}
    # Perhaps half a flag, but a lone F may as well be a grade, which 0 and N are not.
    words = {"true": True, "false": False}
    if all(len(text) > 1 for text in known):
        words |= {"1": True, "0": False}
    return {word: sides[side] for word, side in words.items() if side in sides}


def _codes(attribute: Attribute, gaps: tuple[str, ...]) -> dict[float, str]:
    """None, unless every cell is a number that a float holds and that tells its level."""
    levels = attribute.cell_positions
    codes: dict[float, str] = {}
    for cell in (value.cell for value in attribute.values):
        number = plain_number(cell)
        if cell.lower() in NULL_WORDS:
            continue
        if number is None or len(cell) > _EXACT_DIGITS or "e" in cell.lower():
            return {}
        # Where the other values are not known, 007 may stand beside 7, and 3.1 beside 3.10.
        is_doubtful = attribute.partial and cell != str(int(number))
        if is_doubtful or levels[codes.setdefault(number, cell)] != levels[cell]:
            return {}
    marked = {number: gap for gap in gaps if (number := plain_number(gap)) is not None}
    return {} if not codes or marked.keys() & codes.keys() else codes | marked


def _ignores_case(attribute: Attribute, gaps: tuple[str, ...]) -> bool:
    """Whether `predict` reads every known text, in capitals or not, as the same level."""
    if not any(text.lower() != text.upper() for text in attribute.cell_positions):
        return False
    markers = {gap.lower() for gap in gaps}
    for text, position in attribute.cell_positions.items():
        for other in {text.lower(), text.upper()}:
            twin = other if other in attribute.cell_positions else attribute.respell(other)
            if twin is None or attribute.cell_positions[twin] != position or other in markers:
                return False
    return True


def lower_forms(text: str) -> list[str]:
    """SQLite lowers only the ASCII letters, and most other engines one letter at a time."""
    if text.isascii():
        return [text.lower()]
    cased = (text, text.lower(), text.upper(), text.capitalize())
    spellings = [each.replace(*DOTTED) for each in cased if fold(each) == fold(text)]
    partly = [re.sub("[A-Z]+", lambda found: found[0].lower(), each) for each in spellings]
    singly = ["".join(map(str.lower, each)) for each in spellings]
    return list(dict.fromkeys([*map(str.lower, spellings), *singly, *partly]))
