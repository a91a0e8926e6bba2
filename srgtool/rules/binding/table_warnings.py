"""What only a table can tell about a model: unstated types, misspelt values, empty columns."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from srgtool.errors import counted, listed, quoted, suggestion
from srgtool.notes import note, warn
from srgtool.rules.binding.implied_types import implied_attribute
from srgtool.rules.conditions import Arc, Clause, Has, In
from srgtool.rules.formats.words import DATE
from srgtool.rules.kinds import AnyModel
from srgtool.rules.summary_counts import cell_counts
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.cases import Cases, Categories
from srgtool.scheme.infer.inference import guess_type
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import plain_number
from srgtool.table.cells.dates import parse_dates
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.cells.words import as_word
from srgtool.table.names import fold
from srgtool.table.tables import Column, Table

# A column is called empty if so long a run of gaps would have been rarer than this in training.
_UNLIKELY = 0.01
_SEPARATORS = ";|,"
_CELLS_TO_TRY = 50
_FEWEST_ROWS = 5  # where the training rows are not known


def typed_by_use(
    table: Table, column: Column, clauses: Sequence[Clause], scheme: Scheme
) -> Attribute | None:
    """The type that the clauses imply for a column that no scheme or header describes.

    Inference alone could differ from table to table: it takes 007 for a number, and a column of
    distinct values for an ID.
    """
    if column.declared:
        return None
    if any(isinstance(clause, Has) for clause in clauses):
        return _with_parts(table, column, clauses, scheme)
    is_arc = any(isinstance(clause, Arc) for clause in clauses)
    if is_arc and guess_type(table, column, scheme.missing or (), needed=True).attribute.period:
        return None  # times of day
    implied = implied_attribute(column.name, clauses)
    if implied and any(not (plain_number(n) or 0.0).is_integer() for n in implied.levels):
        text = f"Compared {quoted(column.name)} as text, since the rules test it with = or a list."
        say_once(table, column.name, "as text", f"{text} Numbers are tested with <= and >=.")
    elif implied and any(DATE.fullmatch(level) for level in implied.levels):
        text = (
            f"Compared {quoted(column.name)} as text, so a date matches only as the rules spell "
            "it. Dates are tested with <= and >=."
        )
        say_once(table, column.name, "as text", text, warn)
    if implied is None or implied.type is Measurement.NOMINAL:
        return implied
    # Units are left to inference, and so are words, so that the error is about the rule.
    if (column.name, "bounded") not in table.settled:
        markers = scheme.missing or ()
        parsed = (parse_dates if implied.is_date else parse_numbers)(table, column, markers)
        if parsed.stray.any():
            guessed = guess_type(table, column, markers, needed=True).attribute
            if len(guessed.reading.units) > 1:
                text = f"The bounds on {quoted(column.name)} are taken to be in {guessed.unit}."
                say_once(
                    table,
                    column.name,
                    "bounds",
                    f"{text} Write a unit after each to be sure.",
                    warn,
                )
            if guessed.reading.units or np.isnan(parsed.values).all():
                return None
        table.settled[column.name, "bounded"] = "numbers"
    return implied


def _with_parts(
    table: Table, column: Column, clauses: Sequence[Clause], scheme: Scheme
) -> Attribute:
    """`has` says that the cells have parts, but not whether they are answers or words."""
    key, name = (column.name, "separator"), column.name
    if key not in table.settled:
        asked = {fold(clause.value) for clause in clauses if isinstance(clause, Has)}
        markers = scheme.missing_for(Attribute(name, Measurement.NOMINAL))
        guessed = guess_type(table, column, markers, needed=True).attribute
        is_text = guessed.type is Measurement.TEXT and all(map(as_word, asked))
        found = (mark for mark in _SEPARATORS if any(mark in cell for cell in column.cells))
        mark = "" if is_text else next(found, None)
        if mark is None and all(map(as_word, asked)) and any(" " in cell for cell in column.cells):
            mark = None if asked.intersection(map(fold, column.cells)) else ""
        if mark is not None:
            table.settled[key] = mark
    if mark := table.settled.get(key, _SEPARATORS[0]):
        return Attribute(name, Measurement.NOMINAL, separator=mark)
    return Attribute(name, Measurement.TEXT)


def warn_of_empty(model: AnyModel, table: Table, cases: Cases) -> None:
    for name in model.attributes:
        column = cases.columns.get(name)
        if column is None or name == model.target or not cases.rows or not column.missing.all():
            continue
        text = (
            f"{table.source}: {quoted(column.attribute.source or name)}, which the rules test, is "
            f"empty in {counted(cases.rows, 'row')} out of {cases.rows:,}."
        )
        if model.training and name in model.training.columns:
            gaps, rows = model.training.columns[name].gaps, model.training.rows
            if gaps == rows or (gaps / rows) ** cases.rows > _UNLIKELY:
                continue
            text += f" In training it was empty in {gaps:,} out of {rows:,}."
        elif cases.rows < _FEWEST_ROWS:
            continue
        say_once(table, column.attribute.source or name, "empty", text, warn)


def warn_of_offsets(model: AnyModel, table: Table, cases: Cases) -> None:
    """A time with an offset is taken in UTC and one without as it stands, so the two differ."""
    tested = (cases.scheme.find(name) for name in model.attributes if model.training)
    for attribute in (a for a in tested if a and (a.is_date or a.part)):
        name, had = attribute.source or attribute.name, attribute.reading.has_offsets
        column = named_columns(table, cases.scheme).get(name)
        times = [cell for cell in column.cells[:_CELLS_TO_TRY] if ":" in cell] if column else []
        if had and times and not any(re.search(r"(?i):.*([-+]\d|Z|UTC|GMT)", t) for t in times):
            change = "has times without an offset, unlike in training. They are taken to be in UTC"
        elif not had and any(re.search(r":.*[-+][0:]*[1-9]", time) for time in times):
            change = "has times with an offset, unlike in training. They are turned into UTC"
        else:
            continue
        text = f"{table.source}: {quoted(name)} {change}, which may shift their hour and day."
        say_once(table, name, "offsets", text, warn)


def name_absent_values(
    uses: Mapping[str, Sequence[Clause]], table: Table, cases: Cases, known: Scheme, who: str
) -> None:
    """Where no scheme lists an attribute's values, only the table can reveal a slip."""
    for name, clauses in uses.items():
        column, given = cases.columns.get(name), known.find(name)
        vouched = given and given.levels and not given.partial
        if vouched or not isinstance(column, Categories) or (name, who) in table.settled:
            continue
        if column.attribute.is_free_text:
            continue
        table.settled[name, who] = "checked"
        counts = np.bincount(column.codes + 1, minlength=len(column.levels) + 1)[1:]
        present = [column.levels[position] for position in np.flatnonzero(counts)]
        named = dict.fromkeys(v for c in clauses if isinstance(c, In) for v in c.values)
        if answers := dict.fromkeys(c.value for c in clauses if isinstance(c, Has)):
            named = answers
            present = sorted({value for values, _ in cell_counts(column) for value in values})
        fine = {*present, *column.attribute.similar, *(given.levels if given else ())}
        if present and (absent := [value for value in named if value not in fine]):
            text = (
                f"{who} {quoted(name)} the {'value' if len(absent) == 1 else 'values'} "
                f"{listed(absent)}, not found in {counted(table.rows, 'row')} of {table.source}."
            )
            near = suggestion(absent[0], [level for level in present if level not in named])
            if near.startswith("Did"):
                warn(f"{text} {near}")
            elif len(absent) == len(named):
                warn(f"{text} It has {listed(present, 5)}.")
            else:
                note(text)
