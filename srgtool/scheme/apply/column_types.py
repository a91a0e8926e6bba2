"""Says what a column measures: the user's choice, else the scheme's word, else a guess."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from srgtool.errors import InputError, UsageError, quoted
from srgtool.scheme.apply.by_type.coded import holds_quantities
from srgtool.scheme.apply.by_type.quantities import with_gaps_for_strays
from srgtool.scheme.apply.column_choices import ChosenColumns
from srgtool.scheme.apply.column_names import find_name, last_column, require_name
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.document.edits import Edits, edit_types
from srgtool.scheme.infer.guess import Guess
from srgtool.scheme.infer.inference import guess_quantity, guess_type, stated_type
from srgtool.scheme.infer.number_types import without_codes
from srgtool.scheme.measurement import CATEGORICAL, LINEAR, NUMERIC, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text
from srgtool.table.tables import Column, Table

NOTHING_CHOSEN = ChosenColumns()


def choose_target(
    table: Table,
    columns: Mapping[str, Column],
    scheme: Scheme,
    target: str | None,
    weight: str | None,
    needed: bool,
    chosen: ChosenColumns = NOTHING_CHOSEN,
) -> str | None:
    role = "the target" if target is not None else "the scheme's target"
    target = scheme.target if target is None else target
    if target is None:
        if needed:
            target = last_column(columns, scheme, {weight, *chosen.ignored})
            text = f"The target is the last column, {quoted(target)}. --target names another."
            say_once(table, target, "target", text)
    elif needed:
        target = require_name(target, columns, table, role, scheme)
    else:
        known = scheme.find(target)
        target = find_name(target, columns, scheme) or (known.name if known else target)
    if target is not None and target == weight:
        raise UsageError(f"{quoted(target)} cannot be both the target and the weight.")
    if target in chosen.ignored & chosen.named:
        raise UsageError(f"{quoted(target or '')} cannot be both the target and ignored.")
    return target


def with_choices(
    table: Table,
    columns: Mapping[str, Column],
    scheme: Scheme,
    chosen: ChosenColumns,
    target: str | None,
) -> Scheme:
    """The scheme with the user's choices in it."""
    attributes = {attribute.name: attribute for attribute in scheme.attributes}
    for name, column in columns.items():
        given, kind = attributes.get(name), chosen.types.get(name)
        if name != target and chosen.leaves_out(name):
            attributes[name] = Attribute(name, Measurement.IGNORE)
        elif kind is not None and given is not None and given.type is not Measurement.IGNORE:
            attributes[name] = edit_types(Scheme((given,)), Edits(types={name: kind})).attributes[0]
        elif kind is not None:
            markers = scheme.missing_for(Attribute(name, Measurement.NOMINAL))
            attributes[name] = stated_type(table, column, kind, markers)
        elif name in chosen.wanted and given is not None and given.type is Measurement.IGNORE:
            del attributes[name]
    if tuple(attributes.values()) == scheme.attributes:
        return scheme
    return replace(scheme, attributes=tuple(attributes.values()))


def describe_column(
    table: Table,
    column: Column,
    scheme: Scheme,
    *,
    is_target: bool,
    tested: bool = False,
    needed: bool = False,
    quantity: bool | None = False,
    special: Sequence[float] | None = None,
) -> tuple[Attribute, Guess | None]:
    """The scheme's attribute for a column, else a guess.

    A column that is `tested` by rules, or `needed`, is kept. `quantity` is about the target.
    `special` has the codes that the user names for it.
    """
    given = scheme.find(column.name)
    if given is not None and given.name != column.name:
        given = None
    markers = scheme.missing_for(given or Attribute(column.name, Measurement.NOMINAL))
    guess, is_number = None, is_target and quantity is not False
    if not (is_number and given is not None and given.measured in LINEAR and not given.is_date):
        if is_number and (quantity or given is None or given.type is Measurement.IGNORE):
            guess = guess_quantity(table, column, markers, required=bool(quantity))
        if guess is None and (not given or _must_guess(table, column, given, is_target, tested)):
            guess = guess_type(table, column, markers, is_target=is_target, needed=tested or needed)
    if guess is not None:
        guess = with_gaps_for_strays(table, column, without_codes(column, guess, special), markers)
        missing = guess.attribute.missing
        if missing is None and given is not None:
            missing = given.missing
        if column.missing and guess.attribute.type is not Measurement.IGNORE:
            # The source's reader has emptied these cells, but an export of it still has them.
            missing = tuple(dict.fromkeys((*(missing or markers), *column.missing)))
        given = replace(guess.attribute, missing=missing)
    assert given is not None
    if special is None or given.measured not in NUMERIC or given.is_date:
        return given, guess
    if is_target:
        # No quantity can be learnt from a code.
        gaps = (*(given.missing or markers), *map(number_text, special))
        return replace(given, missing=gaps), guess
    return replace(given, special=tuple(special)), guess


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
