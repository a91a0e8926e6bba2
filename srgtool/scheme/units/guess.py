"""Finds the rows that belong together: by the user's word, by a record number, or as copies."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, counted, listed, quoted
from srgtool.notes import warn
from srgtool.scheme.apply.column_names import find_name, named_columns, require_name
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.cases import Cases, Units
from srgtool.scheme.infer.guess import (
    FEW_ROWS,
    FEW_VALUES,
    MEASURE_WORDS,
    cell_counts,
    name_words,
    naming,
)
from srgtool.scheme.infer.record_numbers import named_record, record_name
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import plain_number
from srgtool.table.tables import Column, Table

Codes = NDArray[np.integer]

_LEAST_REPEATS = 0.02  # of the rows. Fewer change no test, and are not worth a line
_MANY_UNITS = 20  # two random rows share a unit at most once in so many times
_FEW_PEOPLE = 5
_ADJACENT = 0.9
_ALIKE = 0.1  # the share of the target's variance that lies between units, where it matters
_ODD = 0x9E3779B97F4A7C15
_UNDO = "--independent takes each row as a case of its own."


def find_units(
    table: Table,
    scheme: Scheme | None,
    group_by: str | None = None,
    independent: bool = False,
    target: str | None = None,
) -> Units | None:
    """None where each row is a unit of its own. A guess is said in a note."""
    scheme = scheme or Scheme()
    columns = named_columns(table, scheme)
    if group_by is not None:
        return _named_units(table, columns, group_by, scheme)
    if independent or table.rows < FEW_ROWS:
        return None
    target = find_name(target or scheme.target or list(columns)[-1], columns, scheme)
    return repeated_records(table, scheme, target) or _copies(table, columns, target)


def with_units(cases: Cases, units: Units | None) -> Cases:
    """No rule on a person's number would carry over to new people, unless `--only` asks for one."""
    name = None if units is None else units.column
    if name is None or not record_name(name) or name in (*cases.vouched, cases.scheme.target):
        return replace(cases, units=units)
    # What the user derived from it, such as a branch from an account's first digits, stays.
    gone = {n for n, c in cases.attributes.items() if name in (n, c.attribute.source)}
    attributes = tuple(
        Attribute(a.name, Measurement.IGNORE, source=a.source, part=a.part, derive=a.derive)
        if a.name in gone
        else a
        for a in cases.scheme.attributes
    )
    columns = {n: column for n, column in cases.columns.items() if n not in gone}
    scheme = replace(cases.scheme, attributes=attributes)
    return replace(cases, scheme=scheme, columns=columns, units=units)


def _named_units(table: Table, columns: dict[str, Column], name: str, scheme: Scheme) -> Units:
    from srgtool.scheme.units.unit_keys import unit_gaps, unit_keys

    name = require_name(name, columns, table, "which --group-by names", scheme)
    own = table.with_columns([columns[name]])
    keys, gaps = unit_keys(replace(own, has_header=True), name), unit_gaps(columns[name])
    if table.rows > 1 and (gaps.all() or (keys == keys[0]).all()):
        found = "is empty" if gaps.all() else "has one value"
        raise InputError(
            f"{table.source}: {quoted(name)}, which --group-by names, {found} in every row.",
            "Name the column that tells people or sites apart.",
        )
    if gaps.any():
        text = (
            f"{table.place(int(gaps.argmax()))}: {quoted(name)} is missing in "
            f"{counted(int(gaps.sum()), 'row')}, and each counts as a unit of its own."
        )
        say_once(table, name, "unit gaps", text, warn)
    return Units(name, keys)


@dataclass(frozen=True, eq=False)
class _Grouping:
    """The rows by their value in one column, without those that have none."""

    name: str
    column: Column

    @cached_property
    def sizes(self) -> NDArray[np.intp]:
        sizes = cell_counts(self.column)
        repeated = np.flatnonzero(sizes > 1).tolist()
        sizes[[p for p in repeated if self.column.cells[p] in ("", "?", "NA")]] = 0
        return sizes

    @cached_property
    def pairs(self) -> tuple[Codes, Codes]:
        """Each further row of a group, and the row of the group before it."""
        codes = self.column.codes
        order = np.argsort(codes, kind="stable")
        same = (np.diff(codes[order]) == 0) & (self.sizes[codes[order[1:]]] > 0)
        return order[1:][same], order[:-1][same]

    @property
    def could_be_people(self) -> bool:
        rows = int(self.sizes.sum())
        repeats = rows - int(np.count_nonzero(self.sizes))
        shared = float(self.sizes @ (self.sizes - 1.0))
        few_shared = shared * _MANY_UNITS <= rows * (rows - 1.0)
        return few_shared and repeats >= max(5, _LEAST_REPEATS * len(self.column.codes))

    @property
    def is_sorted(self) -> bool:
        later, earlier = self.pairs
        return bool(np.mean(later - earlier == 1) >= _ADJACENT)

    def fixes(self, other: Column) -> bool:
        """Whether the other column keeps its value within groups, as a date of birth does."""
        later, earlier = self.pairs
        shares = cell_counts(other) / len(other.codes)
        changes_due = len(later) * float(1 - shares @ shares)
        changes = int(np.count_nonzero(other.codes[later] != other.codes[earlier]))
        return other is not self.column and changes_due >= 5 and changes <= 0.02 * changes_due

    def likeness(self, outcome: NDArray[np.float64]) -> float:
        """The correlation of the outcome between rows of a group, less twice its noise."""
        later, earlier = (outcome[rows] - outcome.mean() for rows in self.pairs)
        return float(np.mean(later * earlier) / (outcome.var() or 1) - 2 / np.sqrt(len(later)))


def _outcome(target: Column) -> NDArray[np.float64]:
    """A quantity's ranks, or whether a row has the commonest class."""
    numbers = list(map(plain_number, target.cells)) if len(target.cells) > FEW_VALUES else [None]
    if numbers.count(None) > len(numbers) / 2:
        return (target.codes == cell_counts(target).argmax()).astype(np.float64)
    return np.argsort(np.argsort([n or 0.0 for n in numbers])).astype(np.float64)[target.codes]


def _numbers_many_things(group: _Grouping, kind: str = "id") -> bool:
    """Whether its name ends in a word of this kind, and each of many values has several rows."""
    named = not naming(kind).isdisjoint(name_words(group.name)[-1:])
    named = named and 2 * len(group.column.cells) <= len(group.column.codes)
    return named and named_record(group.name, group.sizes[group.sizes > 0])


def repeated_records(
    table: Table, scheme: Scheme | None, target: str | None, whole: bool = True
) -> Units | None:
    """By a record number that repeats. Without `whole`, these are a table's first rows."""
    columns = named_columns(table, scheme or Scheme())
    target = target and find_name(target, columns, scheme)
    found = []
    for group in (_Grouping(name, column) for name, column in columns.items() if name != target):
        person = record_name(group.name)
        if (person or _numbers_many_things(group)) and group.could_be_people:
            likeness = 0.0 if target is None else group.likeness(_outcome(columns[target]))
            signs = likeness > _ALIKE, any(map(group.fixes, columns.values()))
            # The number of a product or a shop needs every sign, and a person's needs one.
            if (any(signs) or group.is_sorted) if person else all(signs):
                found.append((likeness, group.name))
    if not found:
        return None
    from srgtool.scheme.units.unit_keys import unit_keys

    name, *others = (name for _, name in sorted(found, key=lambda pair: -pair[0]))
    keys = unit_keys(replace(table.with_columns([columns[name]]), has_header=True), name)
    found_in = f": {len(np.unique(keys)):,} in {table.rows:,} rows" * whole
    text = f"{quoted(name)} repeats, so rows that share it are one unit of evidence{found_in}. "
    text += _UNDO
    if others:
        text += f" {listed(others)} could be the unit too, with --group-by."
    say_once(table, name, "unit", text)
    return Units(name, keys, guessed=True)


def _note_runs(table: Table, columns: dict[str, Column], target: str) -> None:
    """A column with no telling name may still hold people. That is too often wrong to act on."""
    for name, column in columns.items():
        # A dozen subjects may as well be school subjects, so they are too few to group unasked.
        least = _FEW_PEOPLE if record_name(name) else _MANY_UNITS
        if name == target or not least <= len(column.cells) <= table.rows / 2:
            continue
        group = _Grouping(name, column)
        numbered = _numbers_many_things(group) or _numbers_many_things(group, "serial")
        if numbered or len(column.cells) < _MANY_UNITS or _is_in_alike_runs(group, columns, target):
            text = (
                f"Many rows share a value of {quoted(name)}. If they belong to one person or "
                f"site, give --group-by {shlex.quote(name)}"
            )
            return say_once(table, name, "runs", text)


def _is_in_alike_runs(group: _Grouping, columns: dict[str, Column], target: str) -> bool:
    column = group.column
    runs = np.count_nonzero(column.codes[1:] != column.codes[:-1]) + 1
    if runs > 1.1 * len(column.cells) or not group.could_be_people or _is_measured(column):
        return False
    alike = group.likeness(_outcome(columns[target])) > _ALIKE
    return alike and any(map(group.fixes, columns.values()))


def _is_measured(column: Column) -> bool:
    """Dates, years and fractions sort a table without naming anyone."""
    cells = column.cells[:FEW_ROWS]
    numbers = [number for number in map(plain_number, cells) if number is not None]
    return (
        any(number % 1 for number in numbers)
        or (bool(numbers) and all(1500 <= number <= 2100 for number in numbers))
        or all(cell[:1].isdigit() and any(map(cell.count, "-/:")) for cell in cells)
        or not MEASURE_WORDS.isdisjoint(name_words(column.name))
    )


def _copies(table: Table, columns: dict[str, Column], target: str | None) -> Units | None:
    copies = _pasted(table.columns)
    if copies is None:
        if target is not None:
            _note_runs(table, columns, target)
        return None
    from srgtool.scheme.units.unit_keys import copy_keys

    text = (
        f"{table.place(int(copies[0]))}: {counted(len(copies), 'row')} of {table.rows:,} look "
        f"like pasted copies, so each set of identical rows counts as one unit of evidence. {_UNDO}"
    )
    say_once(table, "", "copies", text)
    return Units(None, copy_keys(table), guessed=True)


def _pasted(columns: Sequence[Column]) -> Codes | None:
    """The rows that repeat an earlier one, if chance is no likely cause.

    Honest tables of a few categories, such as the Titanic's, are full of identical rows.
    """
    rows = len(columns[0].codes)
    keys = _row_hashes([column.codes for column in columns])
    if _repeats(keys) < max(10, _LEAST_REPEATS * rows):
        return None
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    copies = np.setdiff1d(np.arange(rows), first, assume_unique=True)
    if counts.min() < counts.max():
        if len(counts) >= FEW_ROWS and np.gcd.reduce(counts) > 1:
            return copies
        # Where one column settles the rest, as a coin's year does its age, this is a tally.
        if len(copies) > rows / 2 and max(len(column.cells) for column in columns) >= len(first):
            return None
    shuffled = _row_hashes(
        [c.codes[np.argsort(_scrambled(rows, n))] for n, c in enumerate(columns)]
    )
    if 10 * _repeats(shuffled) > len(copies):
        return None
    # Rows that agree by chance lie in a crowd, where others agree in all cells but one.
    repeated, crowded, named = counts > 1, np.zeros(len(first), bool), np.zeros(len(first), bool)
    for position, column in enumerate(columns):
        codes = column.codes[first]
        rest = keys[first] - _cell_hashes(codes, position)
        _, places, alike = np.unique(rest, return_inverse=True, return_counts=True)
        crowded |= alike[places] > 1
        if len(column.cells) >= 0.8 * len(first):
            named |= np.bincount(codes)[codes] == 1
    return copies if np.mean((named | ~crowded)[repeated]) > 0.5 else None


def _scrambled(count: int, salt: int) -> NDArray[np.uint64]:
    """Numbers that look random. numpy's generators take longer to import than a small fit."""
    values = (np.arange(count, dtype=np.uint64) + np.uint64(salt + 1 << 32)) * np.uint64(_ODD)
    values = (values ^ values >> np.uint64(29)) * np.uint64(_ODD)
    return values ^ values >> np.uint64(32)


def _cell_hashes(codes: Codes, position: int) -> NDArray[np.uint64]:
    return _scrambled(int(codes.max()) + 1, position).take(codes)


def _row_hashes(columns: Sequence[Codes]) -> NDArray[np.uint64]:
    keys = np.zeros(len(columns[0]), dtype=np.uint64)
    for position, codes in enumerate(columns):
        keys += _cell_hashes(codes, position)
    return keys


def _repeats(keys: NDArray[np.uint64]) -> int:
    return int(np.count_nonzero(np.diff(np.sort(keys)) == 0))
