"""Which derived attributes a run needs, and the table's columns with those among them."""

import shlex
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from srgtool.errors import listed, quoted
from srgtool.scheme.apply.by_type.coded import coded_columns
from srgtool.scheme.apply.by_type.quantities import parse_cells
from srgtool.scheme.apply.column_choices import ChosenColumns
from srgtool.scheme.apply.column_names import find_name
from srgtool.scheme.apply.column_types import with_choices
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.apply.typed_column import ColumnUse, read_column
from srgtool.scheme.cases import TypedColumn
from srgtool.scheme.derived.derived_columns import Deriver
from srgtool.scheme.derived.expressions import columns_behind, lineage
from srgtool.scheme.derived.offers import Offer, goes_with_sources
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Column, Table


def with_derived(
    table: Table,
    columns: Mapping[str, Column],
    scheme: Scheme,
    chosen: ChosenColumns,
    names: Iterable[str | None],
    learning: bool,
) -> tuple[dict[str, Column], Scheme]:
    """The columns, then those of `names` that are derived; and the scheme with their types."""
    own = {name: c for name, c in columns.items() if not is_computed(name, columns, scheme)}
    scheme = with_choices(table, own, scheme, replace(chosen, ignored=frozenset(), only=None), None)
    coded = coded_columns(table, own, scheme)
    deriver = Deriver(table, own, scheme, coded, learning, chosen=chosen)
    attributes, made = {attribute.name: attribute for attribute in scheme.attributes}, dict(columns)
    found = {attribute.name for attribute in map(scheme.find, filter(None, names)) if attribute}
    for name, attribute in attributes.items():
        if name in own or name not in found or not attribute.derive:
            continue
        if name in columns:
            text = f"Derived {quoted(name)} anew, and did not read that column of {table.source}."
            say_once(table, name, "derived", text)
        if attribute.type is Measurement.IGNORE:
            attribute = replace(attribute, type=Measurement.NOMINAL, partial=True)
        attributes[name], made[name] = deriver.derived(attribute)
    return made, replace(scheme, attributes=tuple(attributes.values()))


def is_computed(name: str, columns: Mapping[str, Column], scheme: Scheme) -> bool:
    """Whether the table has its sources. A coded table has the attribute itself, under a type."""
    attribute = scheme.find(name)
    if not (attribute and attribute.derive) or (name in columns and columns[name].declared):
        return False
    return all(find_name(source, columns) for source in columns_behind(name, scheme))


def to_learn_from(
    table: Table, columns: Mapping[str, Column], scheme: Scheme, chosen: ChosenColumns, target: str
) -> tuple[ChosenColumns, list[str]]:
    """The choices with all that they imply, and the scheme's attributes that are left."""
    family = lineage(find_name(target, columns) or target, scheme)
    # The sources of the target give it away, and so may whatever else is derived from them.
    target, *leaks = family
    for attribute in scheme.attributes:
        name = attribute.name
        if not attribute.derive or name in family or name in chosen.wanted:
            continue
        sources = columns_behind(name, scheme)
        if goes_with_sources(attribute) and any(map(chosen.leaves_out, sources)):
            chosen = replace(chosen, ignored=chosen.ignored | {name})
        elif goes_with_sources(attribute) and chosen.only is not None:
            chosen = replace(chosen, only=chosen.only | {name})
        leaks += [name] * any(source in family for source in sources)
    ignored = {a.name for a in scheme.attributes if a.type is Measurement.IGNORE} - chosen.wanted
    leaks = [name for name in leaks if name not in chosen.wanted]
    if said := [name for name in leaks if name not in ignored and not chosen.leaves_out(name)]:
        text = f"Left out {listed(said)}, which would give the target {quoted(target)} away."
        say_once(table, target, "sources", text)
    chosen = replace(chosen, ignored=chosen.ignored.union(leaks))
    names = (attribute.name for attribute in scheme.attributes)
    return chosen, [name for name in names if name not in ignored and not chosen.leaves_out(name)]


def offered_columns(
    table: Table,
    columns: Mapping[str, Column],
    scheme: Scheme,
    coded: Collection[str],
    typed: Mapping[str, TypedColumn],
    offer: Offer,
) -> dict[str, TypedColumn]:
    deriver, made = Deriver(table, columns, scheme, coded, True, typed), {}
    for attribute, column in map(deriver.derived, offer.attributes):
        if attribute.type in LINEAR:
            # What nobody asked for must not stop the run.
            odd = np.flatnonzero(parse_cells(table, column, attribute, [""]).stray).tolist()
            if odd:
                attribute = replace(attribute, missing=tuple(column.cells[p] for p in odd))
        use = ColumnUse(coded=False, is_target=False, learning=True, need_target=True)
        made[attribute.name] = read_column(table, column, attribute, None, scheme, use)
    them, pattern = ("it", next(iter(made))) if len(made) == 1 else ("them", offer.pattern)
    flag = "--ignore " + shlex.quote(f'"{pattern}"' if "," in pattern else pattern)
    text = f"Rules may also test {listed(made)}. To leave {them} out, give {flag}"
    say_once(table, offer.pattern, "offered", text)
    return made
