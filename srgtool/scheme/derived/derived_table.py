"""Which derived attributes a run needs, and the table's columns with those among them."""

import shlex
from collections.abc import Collection, Iterable, Iterator, Mapping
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
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.tables import Column, Table


def with_derived(
    table: Table,
    columns: Mapping[str, Column],
    scheme: Scheme,
    chosen: ChosenColumns,
    names: Iterable[str],
    learning: bool,
) -> tuple[dict[str, Column], Scheme]:
    """The columns, then those of `names` that are derived; and the scheme with their types."""
    own = {name: c for name, c in columns.items() if not is_computed(name, columns, scheme)}
    scheme = with_choices(table, own, scheme, replace(chosen, ignored=frozenset(), only=None), None)
    coded = coded_columns(table, own, scheme)
    deriver = Deriver(table, own, scheme, coded, learning, types=chosen.types)
    attributes, made = {attribute.name: attribute for attribute in scheme.attributes}, dict(columns)
    found = {attribute.name for attribute in map(scheme.find, names) if attribute}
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


def to_learn_from(scheme: Scheme, chosen: ChosenColumns) -> Iterator[str]:
    for attribute in scheme.attributes:
        is_used = attribute.type is not Measurement.IGNORE and not chosen.leaves_out(attribute.name)
        if is_used or attribute.name in chosen.wanted:
            yield attribute.name


def _following(scheme: Scheme, chosen: ChosenColumns) -> ChosenColumns:
    """What was derived unasked goes with its columns, unless it is named itself."""
    for attribute in scheme.attributes:
        name = attribute.name
        if not (attribute.derive and goes_with_sources(attribute)) or name in chosen.wanted:
            continue
        if any(map(chosen.leaves_out, columns_behind(name, scheme))):
            chosen = replace(chosen, ignored=chosen.ignored | {name})
        elif chosen.only is not None:
            chosen = replace(chosen, only=chosen.only | {name})
    return chosen


def without_leaks(
    table: Table, scheme: Scheme, chosen: ChosenColumns, target: str | None
) -> ChosenColumns:
    """The sources of the target give it away, and so may whatever else is derived from them."""
    chosen, family = _following(scheme, chosen), lineage(target or "", scheme)
    derived = (a.name for a in scheme.attributes if a.derive)
    related = (name for name in derived if not family.keys().isdisjoint(lineage(name, scheme)))
    target, *names = dict.fromkeys((*family, *related))
    names = [name for name in names if name not in chosen.wanted]
    unsaid = (scheme.find(name) or Attribute(name, Measurement.NOMINAL) for name in names)
    said = [
        a.name for a in unsaid if a.type != Measurement.IGNORE and not chosen.leaves_out(a.name)
    ]
    if said:
        text = f"Left out {listed(said)}, which would give the target {quoted(target)} away."
        say_once(table, target, "sources", text)
    return replace(chosen, ignored=chosen.ignored.union(names))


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
