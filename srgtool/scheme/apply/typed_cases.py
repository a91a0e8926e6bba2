"""A table and a scheme become cases. What the scheme lacks is inferred."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, quoted
from srgtool.scheme.apply.by_type.cell_formats import recall
from srgtool.scheme.apply.by_type.coded import coded_columns, note_nameless_codes
from srgtool.scheme.apply.by_type.quantities import cell_numbers
from srgtool.scheme.apply.column_choices import NO_CHOICES, ChosenColumns, ColumnChoices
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
from srgtool.scheme.derived.expressions import with_derivations
from srgtool.scheme.derived.offers import (
    choose_columns,
    known_part,
    offers_of,
    parts_to_learn_from,
    possible,
    type_part,
)
from srgtool.scheme.document.hierarchy import pruned
from srgtool.scheme.infer.guess import DECLARED, Guess
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.tables import Column, Table

__all__ = ["apply_scheme", "choose_target", "type_column"]

_HOURS_AND_GAP = (*map(str, range(24)), "")


class Layout(NamedTuple):
    """A table's columns and their roles, before any is typed."""

    columns: dict[str, Column]  # under the scheme's names, with the derived ones last
    scheme: Scheme  # with the user's choices in it
    chosen: ChosenColumns
    coded: set[str]
    target: str | None
    weight: str | None
    derived: dict[str, Attribute]

    def as_derived(self, attribute: Attribute) -> Attribute:
        """An attribute keeps its derivation, whatever type it is given."""
        made = self.derived.get(attribute.name)
        if made is None or (made.derive, made.sources) == (attribute.derive, attribute.sources):
            return attribute
        return replace(attribute, derive=made.derive, sources=made.sources)


def arranged(
    table: Table,
    scheme: Scheme,
    choices: ColumnChoices = NO_CHOICES,
    target: str | None = None,
    weight: str | None = None,
    need_target: bool = True,
    only: Collection[str] | None = None,
) -> Layout:
    """The arguments are those of `apply_scheme`."""
    columns = stored = named_columns(table, scheme)
    stated, scheme = scheme, with_derivations(scheme, choices.derive)
    for name in (a.name for a in scheme.attributes if a.derive and a is not stated.find(a.name)):
        if (own := find_name(name, stored)) and not stored[own].declared:
            cause = f"{table.source} has a column {quoted(own)} already."
            raise UsageError(cause, "Give --derive another name for the new attribute.")
    recall(table, scheme.attributes)
    chosen = choose_columns(choices, table, stored, scheme)
    asked = {*chosen.wanted, *chosen.types}.difference(stored, (a.name for a in scheme.attributes))
    offers = (a for a in possible(table, stored).values() if a.name in asked) if asked else ()
    scheme = replace(scheme, attributes=(*scheme.attributes, *offers))
    if target is None and scheme.target is None:
        weighing = weight and find_name(weight, stored)
        target = choose_target(table, stored, scheme, None, weighing, need_target, chosen)
    if any(attribute.derive for attribute in scheme.attributes):
        from srgtool.scheme.derived import derived_table

        aim = target or scheme.target or ""
        if only is None:
            chosen, names = derived_table.to_learn_from(table, stored, scheme, chosen, aim)
        else:
            names = [*only]
        if need_target or derived_table.is_computed(aim, stored, scheme):
            names.append(aim)
        columns, scheme = derived_table.with_derived(
            table, stored, scheme, chosen, [*names, weight], only is None
        )
    derived = {
        a.name: a if a.name in columns or only is not None else _ignored(a)
        for a in scheme.attributes
        if a.derive
    }
    if weight is not None:
        weight = require_name(weight, columns, table, "which --weight names", scheme)
    target = choose_target(table, columns, scheme, target, weight, need_target, chosen)
    scheme = with_choices(table, columns, scheme, chosen, target)
    coded = coded_columns(table, {n: c for n, c in stored.items() if c is columns[n]}, scheme)
    return Layout(columns, scheme, chosen, coded, target, weight, derived)


def _ignored(attribute: Attribute) -> Attribute:
    return Attribute(attribute.name, Measurement.IGNORE, derive=attribute.derive)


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
    stated = scheme or Scheme()
    if need_target and only is None:
        require_rows(table)
    layout = arranged(table, stated, choices, target, weight, need_target, only)
    columns, scheme, chosen, coded, target, weight, _ = layout
    parts = {name: part for name in only or () if (part := known_part(name, columns, scheme))}
    tested = (_tested(table, columns, name, scheme) for name in only or () if name not in parts)
    wanted = None if only is None else {*tested, target}
    given = {attribute.name: attribute for attribute in scheme.attributes}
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
            special=None if name in layout.derived else chosen.special.get(name),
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
    for name, attribute in attributes.items():
        attributes[name] = layout.as_derived(attribute)
        if name in typed and attributes[name] is not attribute:
            typed[name] = replace(typed[name], attribute=attributes[name])
    if only is None:
        guesses = add_offers(table, layout, attributes, typed, guesses)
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
    named = chosen.wanted.union(a.name for a in stated.attributes).intersection(typed)
    vouched = named & chosen.wanted.union(a.name for a in stated.attributes if a.trusted)
    return Cases(complete, typed, table.rows, table.source, weights, vouched, stated=named)


def add_offers(
    table: Table,
    layout: Layout,
    attributes: dict[str, Attribute],
    typed: dict[str, TypedColumn],
    guesses: Collection[Guess],
) -> list[Guess]:
    """Adds what the table offers unasked, and the derivations that are ignored.

    Returns the guesses that still stand.
    """
    columns, scheme, chosen = layout.columns, layout.scheme, layout.chosen
    guessed = {guess.attribute.name: guess for guess in guesses if guess.reason != DECLARED}
    free = {
        name: attribute
        for name, attribute in attributes.items()
        if name != layout.target and (attribute.type is not Measurement.IGNORE or name in guessed)
    }
    attributes |= {n: a for n, a in layout.derived.items() if n not in attributes}
    for offer in list(offers_of(columns, free, typed)):
        from srgtool.scheme.derived.derived_table import offered_columns

        fresh = [a for a in offer.attributes if a.name not in columns]
        attributes |= {attribute.name: _ignored(attribute) for attribute in fresh}
        if fresh := [a for a in fresh if a.name not in chosen.ignored and not scheme.find(a.name)]:
            known = replace(scheme, attributes=tuple(attributes.values()))
            offer = offer._replace(attributes=fresh)
            typed |= offered_columns(table, columns, known, layout.coded, typed, offer)
            attributes |= {a.name: typed[a.name].attribute for a in fresh}
            if (name := offer.instead_of) in guessed and name not in chosen.wanted:
                attributes[name] = Attribute(name, Measurement.IGNORE)
                del guessed[name]
                typed.pop(name, None)
    return [g for g in guesses if g.reason == DECLARED or g.attribute.name in guessed]


def columns_with_parts(table: Table, scheme: Scheme) -> dict[str, Column]:
    """The table's columns, and one for each derived attribute of the scheme that it can give."""
    columns = named_columns(table, scheme)
    used = [a for a in scheme.attributes if a.type is not Measurement.IGNORE]
    if any(attribute.derive for attribute in used):
        from srgtool.scheme.derived.derived_table import is_computed, with_derived

        names = [a.name for a in used if is_computed(a.name, columns, scheme)]
        columns, _ = with_derived(table, columns, scheme, ChosenColumns(), names, learning=False)
    for part in used:
        if part.source and known_part(part.name, columns, scheme):
            numbers = type_part(table, columns, part, scheme, {}).values
            codes = np.nan_to_num(numbers, nan=24).astype(np.int32)
            columns[part.name] = Column(part.name, _HOURS_AND_GAP, codes, part.type, native=True)
    return columns


def require_rows(table: Table) -> None:
    if not table.rows:
        raise InputError(f"{table.source} has a header but no cases.")


def _tested(table: Table, columns: Mapping[str, Column], name: str, scheme: Scheme) -> str:
    given = scheme.find(name)
    if given and given.source and find_name(name, columns) is None:
        name = given.source
    return require_name(name, columns, table, "which the rules test", scheme)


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
