"""A table and a scheme become cases. What the scheme lacks is inferred."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, counted, listed, quoted, suggestion
from srgtool.notes import warn
from srgtool.scheme.apply.categories import read_categories
from srgtool.scheme.apply.coded import coded_columns, holds_quantities, note_nameless_codes
from srgtool.scheme.apply.column_matching import find_name, last_column, named_columns, require_name
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.apply.quantities import (
    cell_numbers,
    on_cycle,
    parse_cells,
    read_bins,
    with_named_points,
    with_unit,
)
from srgtool.scheme.cases import Cases, Categories, Numbers, TypedColumn
from srgtool.scheme.document.hierarchy import pruned
from srgtool.scheme.infer.inference import DECLARED, SERIAL_DATES, Guess, guess_type
from srgtool.scheme.measurement import CATEGORICAL, LINEAR, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text
from srgtool.table.cells.parsed import Parsed
from srgtool.table.tables import Column, Table

_MANY_CLASSES = 20


def apply_scheme(
    table: Table,
    scheme: Scheme | None = None,
    *,
    target: str | None = None,
    weight: str | None = None,
    need_target: bool = True,
    only: Collection[str] | None = None,
) -> Cases:
    """Type the table's columns, raw or coded.

    Without `only`, the cases are for learning: values that the scheme lacks join it. With `only`,
    just those columns and the target are typed, and such values follow the attribute's levels.
    Without `need_target`, the target may be absent, and the last column is not taken for it.
    """
    scheme = scheme or Scheme()
    columns = named_columns(table, scheme)
    if need_target and only is None:
        require_rows(table)
    if weight is not None:
        weight = require_name(weight, columns, table, "which --weight names")
    target = choose_target(table, columns, scheme, target, weight, need_target)
    wanted = None if only is None else _wanted(table, columns, only) | {target}
    given = {attribute.name: attribute for attribute in scheme.attributes}
    coded = coded_columns(table, columns, scheme)
    attributes: dict[str, Attribute] = {}
    typed: dict[str, TypedColumn] = {}
    guesses: list[Guess] = []
    for name, column in columns.items():
        if name == weight or (wanted is not None and name not in wanted):
            kept = given.get(name) if name != weight else None
            attributes[name] = kept or Attribute(name, Measurement.IGNORE)
            continue
        attribute, guess = describe_column(
            table, column, scheme, is_target=name == target, tested=only is not None
        )
        parsed = None
        if guess is not None:
            parsed = guess.parsed
            guesses.append(replace(guess, parsed=None))
        elif attribute.type in LINEAR and name not in coded:
            parsed = parse_cells(table, column, attribute, scheme.missing_for(attribute))
            attribute = with_unit(table, column, attribute, parsed, learn=only is None)
        if attribute.type is not Measurement.IGNORE:
            learn = only is None and (need_target or attribute.type is Measurement.NOMINAL)
            typed[name] = type_column(
                table, column, attribute, scheme, name in coded, name == target, learn, parsed
            )
            attribute = typed[name].attribute
        attributes[name] = attribute
    note_guesses(table, guesses, scheme if only is None else None)
    if only is None:
        warn_of_absent(table, columns, scheme, target)
        note_nameless_codes(table, columns, scheme, attributes)
        _warn_of_many_classes(table, typed.get(target or ""))
    elif given.keys() >= attributes.keys():
        attributes = given | attributes
    else:
        attributes |= {name: kept for name, kept in given.items() if name not in attributes}
    complete = Scheme(
        tuple(attributes.values()), target, scheme.missing, pruned(scheme.hierarchy, attributes)
    )
    weights = None if weight is None else _weights(table, columns[weight])
    return Cases(complete, typed, table.rows, table.source, weights)


def require_rows(table: Table) -> None:
    if not table.rows:
        raise InputError(f"{table.source} has a header but no cases.")


def describe_column(
    table: Table, column: Column, scheme: Scheme, *, is_target: bool, tested: bool = False
) -> tuple[Attribute, Guess | None]:
    """The scheme's attribute for a column, else a guess. A column that rules test is kept."""
    given = scheme.find(column.name)
    if given is not None and given.name != column.name:
        given = None
    if given is not None and not _must_guess(table, column, given, is_target, tested):
        return given, None
    markers = scheme.missing_for(given or Attribute(column.name, Measurement.NOMINAL))
    guess = guess_type(table, column, markers, is_target=is_target, needed=tested)
    if given is not None and guess.attribute.missing is None:
        return replace(guess.attribute, missing=given.missing), guess
    return guess.attribute, guess


def type_column(
    table: Table,
    column: Column,
    attribute: Attribute,
    scheme: Scheme,
    coded: bool = False,
    is_target: bool = False,
    learn: bool = False,
    parsed: Parsed | None = None,
) -> TypedColumn:
    markers = scheme.missing_for(attribute)
    if attribute.bins is not None:
        return read_bins(table, column, attribute, markers, coded)
    if attribute.type in CATEGORICAL:
        return read_categories(
            table, column, attribute, markers, coded=coded, is_target=is_target, learn=learn
        )
    attribute = with_named_points(column, attribute, markers)
    values = cell_numbers(table, column, attribute, markers, parsed)
    return Numbers(attribute, on_cycle(values, attribute).take(column.codes))


def choose_target(
    table: Table,
    columns: Mapping[str, Column],
    scheme: Scheme,
    target: str | None,
    weight: str | None,
    needed: bool,
) -> str | None:
    role = "the target" if target is not None else "the scheme's target"
    target = scheme.target if target is None else target
    if target is None:
        if needed:
            target = last_column(columns, scheme, weight)
            text = f"The target is the last column, {quoted(target)}. --target names another."
            say_once(table, target, "target", text)
    elif needed:
        target = require_name(target, columns, table, role)
    else:
        known = scheme.find(target)
        target = find_name(target, columns) or (known.name if known else target)
    if target is not None and target == weight:
        raise UsageError(f"{quoted(target)} cannot be both the target and the weight.")
    return target


def _wanted(table: Table, columns: Mapping[str, Column], only: Collection[str]) -> set[str | None]:
    return {require_name(name, columns, table, "which the rules test") for name in only}


def _must_guess(
    table: Table, column: Column, attribute: Attribute, is_target: bool, tested: bool
) -> bool:
    """Whether the scheme's word on a column does not hold for this use of it."""
    if is_target and attribute.measured not in CATEGORICAL:
        return True
    if not holds_quantities(column, attribute):
        return False
    cause = f"{table.source}: {quoted(column.name)} holds quantities in place of its values."
    if tested:
        raise InputError(cause, "Give the raw table, or one with label codes.")
    say_once(table, column.name, "quantities", f"{cause} It is read as {column.declared}.")
    return True


def note_guesses(table: Table, guesses: Collection[Guess], scheme: Scheme | None) -> None:
    for guess in guesses:
        attribute, name = guess.attribute, guess.attribute.name
        if guess.doubt is not None and scheme is not None:
            say_once(table, name, "doubt", guess.doubt, warn)
        if attribute.type is Measurement.IGNORE and guess.reason != DECLARED:
            text = f"Ignored {quoted(name)}, which looks like an ID: {guess.reason}."
            say_once(table, name, "ignored", text)
        elif guess.reason == SERIAL_DATES:
            text = (
                f"{quoted(name)} holds {guess.reason}, and is read as numbers. "
                "For dates, format the column as dates and save the file again."
            )
            say_once(table, name, "serial dates", text, warn)
        elif attribute.period is not None:
            text = (
                f"Took the period of {quoted(name)} to be {number_text(attribute.period)}. "
                "A scheme can give another."
            )
            say_once(table, name, "period", text, warn)
    names = [guess.attribute.name for guess in guesses if guess.reason != DECLARED]
    if scheme is not None and scheme.attributes and names:
        text = f"Inferred the type of {listed(names)}, which the scheme does not give."
        say_once(table, "", "inferred", text)


def warn_of_absent(
    table: Table, columns: Mapping[str, Column], scheme: Scheme, target: str | None
) -> None:
    # A method such as one-hot puts several columns, named after it, in an attribute's place.
    spread = {
        name[: mark.start()]
        for name, column in columns.items()
        if column.declared
        for mark in re.finditer("[=_]", name)
    }
    absent = [
        attribute.name
        for attribute in scheme.attributes
        if attribute.name not in columns
        and attribute.name not in spread
        and not (attribute.fitted and attribute.fitted.constant)
        and attribute.name != target
        and attribute.type is not Measurement.IGNORE
    ]
    if absent:
        spare = [name for name in columns if scheme.find(name) is None]
        hint = suggestion(absent[0], spare) if spare else ""
        text = f"{table.source} has no column {listed(absent)}, which the scheme describes."
        say_once(table, "", "absent", f"{text} {hint}" if hint.startswith("Did") else text, warn)


def _warn_of_many_classes(table: Table, target: TypedColumn | None) -> None:
    if isinstance(target, Categories) and len(target.levels) > max(_MANY_CLASSES, table.rows / 5):
        name = target.attribute.name
        text = (
            f"The target {quoted(name)} has {len(target.levels):,} classes in "
            f"{counted(table.rows, 'row')}. If it is a quantity, give it bins in a scheme."
        )
        say_once(table, name, "classes", text, warn)


def _weights(table: Table, column: Column) -> NDArray[np.float64]:
    attribute = Attribute(column.name, Measurement.RATIO)
    weights = cell_numbers(table, column, attribute, ()).take(column.codes)
    wrong = np.flatnonzero(~(weights >= 0))
    if len(wrong):
        cell = column.cells[column.codes[wrong[0]]]
        raise InputError(
            f"{table.place(int(wrong[0]))}: the weight {quoted(column.name)} is {quoted(cell)}.",
            "Every row needs a weight of 0 or more.",
        )
    return weights
