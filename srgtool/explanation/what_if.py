"""The cells that could stand in one row of a table, and what a model says of the row with them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError
from srgtool.notes import muted
from srgtool.rules.conditions import CaseClause, Has, Missing
from srgtool.rules.kinds import AnyModel, changed, clauses_in, rules_of
from srgtool.rules.models import Answers
from srgtool.rules.training_counts import answers_of
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Cases, Categories, Numbers
from srgtool.scheme.derived.expressions import columns_behind
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.tables import Column, Table, column_of

Floats = NDArray[np.float64]
Cells = Mapping[str, str]  # by column

_MOST_TRIED = 2_000  # of a column's own cells, and of the numbers on a grid
_MOST_WORDINGS = 256
_MOST_DECIMALS = 6
_DECIMAL_COMMA = re.compile(r"\d,\d\d?(?!\d|,)")


class OtherCell(NamedTuple):
    cell: str
    distance: float  # from the row's own, 0 to 1. Names have none, so all are equally far
    number: float = np.nan


@dataclass(frozen=True, eq=False)
class WhatIf:
    """Every change is made to the raw cells, so that derived attributes follow their sources."""

    model: AnyModel  # bound to the row
    row: Table  # its columns hold the cells of the rows around it too
    scheme: Scheme

    @cached_property
    def columns(self) -> dict[str, Column]:
        return named_columns(self.row, self.scheme)

    def cell(self, name: str) -> str:
        column = self.columns[name]
        return column.cells[column.codes[0]]

    def sources(self, name: str) -> tuple[str, ...]:
        """The columns of the table that an attribute is read from."""
        return (name,) if name in self.columns else columns_behind(name, self.scheme)

    def readers(self, column: str) -> list[str]:
        """The model's attributes that change with a column."""
        return [name for name in self.model.attributes if column in self.sources(name)]

    def cases(self, changes: Sequence[Cells], also: Sequence[str] = ()) -> Cases:
        """The row with each of the `changes`."""
        table, columns = self.row.take(np.zeros(len(changes), np.intp)), []
        for name, column in zip(self.columns, table.columns, strict=True):
            own = self.cell(name)
            made = column_of(name, [cells.get(name, own) for cells in changes])
            columns.append(replace(column, cells=made.cells, codes=made.codes))
        with muted():
            names = [*self.model.attributes, *also]
            table = table.with_columns(columns)
            return apply_scheme(
                table, replace(self.scheme, target=None), need_target=False, only=names
            )

    def answers(self, changes: Sequence[Cells]) -> Answers:
        return answers_of(self.model, self.cases(changes))

    def other_cells(self, name: str, near: Sequence[str] = ()) -> list[OtherCell]:
        """Nearest first. A gap is offered only where the model asks about gaps.

        Where the effect of a number is not in steps, all those around `near` are offered too.
        """
        attribute = self.scheme.find(name) or Attribute(name, Measurement.NOMINAL)
        own, cells = self.cell(name), self.columns[name].cells
        clauses = [c for c in clauses_in(self.model) if isinstance(c, CaseClause)]
        clauses = [clause for clause in clauses if clause.attribute == name]
        if words := [clause.value for clause in clauses if isinstance(clause, Has)]:
            others = list(_reworded(own, list(dict.fromkeys(words)), attribute))
        else:
            seen = [own, *near, *cells[:: max(1, len(cells) // _MOST_TRIED)]]
            others = self._values(name, attribute, clauses, seen)
        if any(isinstance(clause, Missing) for clause in clauses):
            others.append(OtherCell("", 1.0))
        return sorted((other for other in others if other.cell != own), key=lambda o: o.distance)

    def _typed(self, name: str, cells: Sequence[str]) -> Categories | Numbers:
        """As numbers, even if the rules see them in bins."""
        attribute, typist = self.scheme.find(name), self
        if attribute is not None and attribute.bins is not None:
            bare = Scheme((replace(attribute, bins=None, values=()),), missing=self.scheme.missing)
            typist = WhatIf(changed(self.model, rules=()), self.row, bare)
        return typist.cases([{name: cell} for cell in cells], [name]).columns[name]

    def _values(
        self, name: str, attribute: Attribute, clauses: Sequence[CaseClause], seen: list[str]
    ) -> list[OtherCell]:
        """`seen` starts with the row's own cell, and then any to look around."""
        if attribute.type is Measurement.IGNORE:
            return [OtherCell(cell, 0.5) for cell in seen if cell]
        column = self._typed(name, seen)
        raw = column.missing[0] or seen[0] in attribute.cell_positions
        made = [value.cell for value in attribute.values] if raw else []
        if isinstance(column, Numbers):
            cuts = [cut for clause in clauses for cut, _ in clause.cuts(attribute)]
            cuts += attribute.bins.edges if attribute.bins else ()
            made = [*made * (attribute.bins is None), *self._numbers(name, column, cuts)]
        cells = list(dict.fromkeys((*seen, *made)))
        try:
            column = self._typed(name, cells)
        except InputError:  # the table spells its cells in a way that these do not fit
            cells = list(dict.fromkeys(seen))
            column = self._typed(name, cells)
        numbers, distances = _distances(column)
        found = zip(cells, distances.tolist(), numbers.tolist(), column.missing, strict=True)
        return [OtherCell(cell, distance, n) for cell, distance, n, missing in found if not missing]

    def _numbers(self, name: str, column: Numbers, cuts: list[float]) -> Iterator[str]:
        """Either side of each bound, and a grid where a slope or a derived attribute reads it."""
        attribute, own = column.attribute, column.values[0]
        known = column.values[np.isfinite(column.values)]
        whole = len(known) > 1 or attribute.type is Measurement.ABSOLUTE
        decimals = _decimals(known if whole else np.r_[known, cuts])
        step = 10.0**-decimals
        made = [np.add.outer(cuts, [-step, 0, step])]
        slopes = [r.per for r in rules_of(self.model) if r.per and r.per.attribute == name]
        ends = [end for per in slopes if per.is_held for end in (per.low, per.high)]
        if slopes or self.readers(name) != [name]:
            middle = float(np.nan_to_num(own))
            reach = 366 if attribute.is_date else 3 * abs(middle)
            ends = ends or [*known, middle - reach, middle + reach]
            made += [np.linspace(np.nanmin(ends), np.nanmax(ends), _MOST_TRIED)]
            made += [np.add.outer(column.values[:2], step * np.arange(-_MOST_TRIED, _MOST_TRIED))]
        numbers = np.unique(np.round(np.concatenate([*map(np.ravel, made)]), decimals) + 0.0)
        if attribute.type in (Measurement.RATIO, Measurement.ABSOLUTE):
            numbers = numbers[numbers >= 0]
        cells = self.columns[name].cells[:_MOST_TRIED]
        comma = attribute.reading.decimal == "," or any(map(_DECIMAL_COMMA.search, cells))
        comma = comma and not self.columns[name].native
        for number in (numbers % attribute.period if attribute.period else numbers).tolist():
            if np.isfinite(number):
                cell = attribute.point_name(number) or attribute.spell(number)
                yield cell.replace(".", ",") if comma else cell


def _decimals(numbers: Floats) -> int:
    exact = (n for n in range(_MOST_DECIMALS) if np.allclose(numbers.round(n), numbers, 0, 1e-9))
    return next(exact, _MOST_DECIMALS)


def _distances(column: Categories | Numbers) -> tuple[Floats, Floats]:
    """Each row's number, if it has one, and how far it is from the first row's."""
    if isinstance(column, Categories):
        if column.attribute.measured is not Measurement.ORDINAL:
            return np.full(len(column.codes), np.nan), np.full(len(column.codes), 0.5)
        numbers = np.where(column.missing, np.nan, column.codes)
    else:
        numbers = column.values
    apart = np.abs(numbers - numbers[0])
    if period := column.attribute.period:
        apart = np.minimum(apart, period - apart)
    widest = apart[np.isfinite(apart)].max(initial=0) or 1
    return numbers, np.where(
        np.isnan(numbers), 1.0, np.nan_to_num(apart / widest, nan=0.5, posinf=1)
    )


def _reworded(cell: str, words: Sequence[str], attribute: Attribute) -> Iterator[OtherCell]:
    """The cell with some of the words or answers that the model tests added or taken out."""
    held = [word for word in words if attribute.has_answer(cell, word)]
    fewest = chain(*(combinations(words, size) for size in (1, 2, 3)))
    for turned in (*islice(fewest, _MOST_WORDINGS), held):
        if (separator := attribute.separator) is not None:
            kept = [answer for answer in attribute.answers_in(cell) if answer not in turned]
        else:
            gone = [word for word in turned if word in held]
            separator, kept = " ", [_without(cell, gone, attribute)]
        if text := separator.join(filter(None, [*kept, *(w for w in turned if w not in held)])):
            yield OtherCell(text, len(turned) / len(words))


def _without(text: str, words: Sequence[str], attribute: Attribute) -> str:
    for word in words:
        text = re.sub(rf"(?i)(?<!\w){re.escape(word)}(?!\w) ?", "", text)
        if attribute.has_answer(text, word):  # in a script without spaces
            text = text.replace(word, "")
    return text.strip()
