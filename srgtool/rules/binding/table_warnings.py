"""What only a table can reveal about a model: a misspelt value, an empty column, a new clock."""

import re

import numpy as np

from srgtool.errors import counted, listed, quoted, suggestion
from srgtool.notes import note, warn
from srgtool.rules.binding.implied_types import clauses_by_attribute, target_clause
from srgtool.rules.conditions import Has, In
from srgtool.rules.kinds import AnyModel
from srgtool.rules.summary_counts import cell_counts
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.cases import Cases, Categories
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table

# A column is called empty if so long a run of gaps would have been rarer than this in training.
_UNLIKELY = 0.01
_CELLS_TO_TRY = 50
_FEWEST_ROWS = 5  # where the training rows are not known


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


def name_absent_values(rule_set: AnyModel, table: Table, cases: Cases, known: Scheme) -> None:
    """Where no scheme lists an attribute's values, only the table can reveal a slip."""
    uses = clauses_by_attribute(rule_set)
    if rule_set.target is not None:
        uses[rule_set.target].append(target_clause(rule_set, rule_set.target))
    for name, clauses in uses.items():
        column, given = cases.columns.get(name), known.find(name)
        vouched = given and given.levels and not given.partial
        if vouched or not isinstance(column, Categories) or (name, "checked") in table.settled:
            continue
        table.settled[name, "checked"] = "against the rules"
        counts = np.bincount(column.codes + 1, minlength=len(column.levels) + 1)[1:]
        present = [column.levels[position] for position in np.flatnonzero(counts)]
        named = dict.fromkeys(v for c in clauses if isinstance(c, In) for v in c.values)
        if answers := dict.fromkeys(c.value for c in clauses if isinstance(c, Has)):
            named = answers
            present = sorted({value for values, _ in cell_counts(column) for value in values})
        fine = {*present, *column.attribute.similar, *(given.levels if given else ())}
        if present and (absent := [value for value in named if value not in fine]):
            text = (
                f"The rules give {quoted(name)} the {'value' if len(absent) == 1 else 'values'} "
                f"{listed(absent)}, not found in {counted(table.rows, 'row')} of {table.source}."
            )
            near = suggestion(absent[0], [level for level in present if level not in named])
            if near.startswith("Did"):
                warn(f"{text} {near}")
            elif len(absent) == len(named):
                warn(f"{text} It has {listed(present, 5)}.")
            else:
                note(text)
