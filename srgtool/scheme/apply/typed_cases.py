"""A table and a scheme become cases. What the scheme lacks is inferred."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, quoted
from srgtool.scheme.apply.by_type.cell_formats import recall
from srgtool.scheme.apply.by_type.coded import coded_columns, note_nameless_codes
from srgtool.scheme.apply.by_type.derived import (
    choose_columns,
    known_part,
    parts_to_learn_from,
    type_part,
)
from srgtool.scheme.apply.by_type.quantities import (
    cell_numbers,
)
from srgtool.scheme.apply.column_choices import NO_CHOICES, ColumnChoices
from srgtool.scheme.apply.column_names import find_name, named_columns, require_name
from srgtool.scheme.apply.column_types import choose_target, describe_column, with_choices
from srgtool.scheme.apply.guess_notes import (
    note_guesses,
    refuse_together,
    warn_of_absent,
    warn_of_many_classes,
    with_ways_out,
)
from srgtool.scheme.apply.typed_column import ColumnUse, read_column, type_column
from srgtool.scheme.cases import Cases, TypedColumn
from srgtool.scheme.document.hierarchy import pruned
from srgtool.scheme.infer.guess import Guess
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.tables import Column, Table

__all__ = ["apply_scheme", "choose_target", "type_column"]


def apply_scheme(
    table: Table,
    scheme: Scheme | None = None,
    *,
    target: str | None = None,
    weight: str | None = None,
    need_target: bool = True,
    only: Collection[str] | None = None,
    choices: ColumnChoices = NO_CHOICES,
    quantity: bool | None = False,
) -> Cases:
    """Type the table's columns, raw or coded.

    Without `only`, the cases are for learning: values that the scheme lacks join it. With `only`,
    just those columns and the target are typed, and such values follow the attribute's levels.
    Without `need_target`, the target may be absent, and the last column is not taken for it.
    With `quantity` the target is a number, and with None it is one if it plainly is a quantity.
    """
    scheme = stated = scheme or Scheme()
    columns = named_columns(table, scheme)
    if need_target and only is None:
        require_rows(table)
    if weight is not None:
        weight = require_name(weight, columns, table, "which --weight names", scheme)
    recall(table, scheme.attributes)
    chosen = choose_columns(choices, table, columns)
    target = choose_target(table, columns, scheme, target, weight, need_target, chosen)
    scheme = with_choices(table, columns, scheme, chosen, target)
    parts = {name: part for name in only or () if (part := known_part(name, columns, scheme))}
    wanted = None if only is None else _wanted(table, columns, only, parts, scheme) | {target}
    given = {attribute.name: attribute for attribute in scheme.attributes}
    coded = coded_columns(table, columns, scheme)
    attributes: dict[str, Attribute] = {}
    typed: dict[str, TypedColumn] = {}
    guesses: list[Guess] = []
    faults: dict[str, InputError] = {}
    for name, column in columns.items():
        if name == weight or (wanted is not None and name not in wanted):
            kept = given.get(name) if name != weight else None
            attributes[name] = kept or Attribute(name, Measurement.IGNORE)
            continue
        attribute, guess = describe_column(
            table,
            column,
            scheme,
            is_target=name == target,
            tested=only is not None,
            needed=name in chosen.wanted,
            quantity=quantity,
        )
        attributes[name] = attribute
        if guess is not None:
            guesses.append(replace(guess, parsed=None))
        if attribute.type is Measurement.IGNORE:
            continue
        if name in given:
            table.check_unambiguous(name, given)
        use = ColumnUse(name in coded, name == target, only is None, need_target)
        try:
            typed[name] = read_column(table, column, attribute, guess, scheme, use)
            attributes[name] = typed[name].attribute
        except InputError as fault:
            faults[name] = with_ways_out(fault, guess) if only is None and name != target else fault
    refuse_together(faults)
    offered = (
        parts_to_learn_from(columns, scheme, typed, chosen) if only is None else parts.values()
    )
    for part in list(offered):
        if part.type is not Measurement.IGNORE:
            typed[part.name] = type_part(table, columns, part, scheme, typed, learn=only is None)
            part = typed[part.name].attribute
        attributes[part.name] = part
    note_guesses(table, guesses, stated if only is None else None)
    if only is None:
        warn_of_absent(table, columns, scheme, target)
        note_nameless_codes(table, columns, scheme, attributes)
        warn_of_many_classes(table, typed.get(target or ""))
    elif given.keys() >= attributes.keys():
        attributes = given | attributes
    else:
        attributes |= {name: kept for name, kept in given.items() if name not in attributes}
    complete = Scheme(
        tuple(attributes.values()), target, scheme.missing, pruned(scheme.hierarchy, attributes)
    )
    weights = None if weight is None else _weights(table, columns[weight])
    vouched = chosen.wanted.union(attribute.name for attribute in stated.attributes)
    return Cases(complete, typed, table.rows, table.source, weights, vouched.intersection(typed))


def require_rows(table: Table) -> None:
    if not table.rows:
        raise InputError(f"{table.source} has a header but no cases.")


def _wanted(
    table: Table,
    columns: Mapping[str, Column],
    only: Collection[str],
    parts: Collection[str],
    scheme: Scheme,
) -> set[str | None]:
    wanted: set[str | None] = set()
    for name in (name for name in only if name not in parts):
        given = scheme.find(name)
        if given and given.source and find_name(name, columns) is None:
            name = given.source
        wanted.add(require_name(name, columns, table, "which the rules test", scheme))
    return wanted


def _weights(table: Table, column: Column) -> NDArray[np.float64]:
    attribute = Attribute(column.name, Measurement.RATIO)
    weights = cell_numbers(table, column, attribute, ()).take(column.codes)
    wrong = np.flatnonzero(~(weights >= 0) | np.isinf(weights))
    if len(wrong):
        cell = column.cells[column.codes[wrong[0]]]
        raise InputError(
            f"{table.place(int(wrong[0]))}: the weight {quoted(column.name)} is {quoted(cell)}.",
            "Every row needs a finite weight of 0 or more.",
        )
    return weights
