"""Completes a scheme from a table in batches: types from the first rows, values from all."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from srgtool.scheme.apply.by_type.categories import with_values
from srgtool.scheme.apply.by_type.cell_formats import remembered
from srgtool.scheme.apply.by_type.quantities import check_unit, read_bins, with_named_points
from srgtool.scheme.apply.column_choices import NO_CHOICES, ColumnChoices
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.apply.column_types import describe_column
from srgtool.scheme.apply.guess_notes import (
    note_guesses,
    warn_of_absent,
)
from srgtool.scheme.apply.typed_cases import add_offers, arranged, columns_with_parts
from srgtool.scheme.derived.expressions import for_draft
from srgtool.scheme.derived.offers import parts_to_learn_from
from srgtool.scheme.document.hierarchy import pruned
from srgtool.scheme.infer.guess import Guess, cell_counts
from srgtool.scheme.measurement import CATEGORICAL, WORDED, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table import arrow
from srgtool.table.cells.parsed import GAP_MARKERS
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Column, Table


@dataclass(frozen=True)
class Survey:
    scheme: Scheme  # has every column of the table, in its order
    guesses: Mapping[str, Guess]  # for the columns that the given scheme lacked


def survey(
    batches: Batches,
    scheme: Scheme | None,
    *,
    target: str | None = None,
    need_target: bool = False,
    extend: bool = False,
    choices: ColumnChoices = NO_CHOICES,
    quantity: bool | None = False,
) -> Survey:
    """With `extend`, a nominal attribute that lists its values gains those that it lacks."""
    scheme = stated = scheme or Scheme()
    table = batches.first
    if choices or any(scheme.find(name) is None for name in named_columns(table, scheme)):
        table = batches.sample
    layout = arranged(table, scheme, choices, target, need_target=need_target or bool(target))
    columns, scheme, chosen, coded, target, *_ = layout
    attributes, guesses = {}, {}
    for name, column in columns.items():
        attribute, guess = describe_column(
            table,
            column,
            scheme,
            is_target=name == target,
            needed=name in chosen.wanted,
            quantity=quantity,
            special=chosen.special.get(name),
        )
        attribute = with_named_points(column, attribute, scheme.missing_for(attribute))
        attribute = _with_usual_gap(column, attribute, scheme)
        if guess is not None:
            guesses[name] = guess
            attributes[name] = _with_local_customs(table, column, attribute, guess)
        else:
            markers = scheme.missing_for(attribute)
            attributes[name] = check_unit(table, column, attribute, markers, learn=True)
    attributes = {name: layout.as_derived(attribute) for name, attribute in attributes.items()}
    standing = [*guesses.values()]
    if extend:
        standing = add_offers(table, layout, attributes, {}, standing)
    attributes |= {part.name: part for part in parts_to_learn_from(columns, scheme, {}, chosen)}
    note_guesses(table, standing, stated)
    warn_of_absent(table, columns, scheme, target)

    tallies: dict[str, Counter[str]] = {
        name: Counter()
        for name, attribute in attributes.items()
        if name in columns and name not in coded and _takes_values(attribute, extend)
    }
    unbounded = {n: a for n, a in attributes.items() if a.bins is not None and not a.bins.edges}
    for batch in batches.each() if tallies or unbounded else ():
        parts = columns_with_parts(batch, replace(scheme, attributes=tuple(attributes.values())))
        for name, tally in tallies.items():
            counts = cell_counts(parts[name]).tolist()
            tally.update(dict(zip(parts[name].cells, counts, strict=True)))
        for name, attribute in unbounded.items():
            markers = scheme.missing_for(attribute)
            reached = read_bins(batch, parts[name], attribute, markers, name in coded).attribute
            attributes[name] = max(attributes[name], reached, key=lambda a: len(a.values))
    for name, tally in tallies.items():
        attribute = attributes[name]
        known = {*attribute.cell_positions, *scheme.missing_for(attribute)}
        fresh = {cell: count for cell, count in tally.items() if count and cell not in known}
        attributes[name] = with_values(table, columns[name], attribute, fresh, name == target)
    hierarchy = pruned(scheme.hierarchy, attributes)
    whole = Scheme(tuple(attributes.values()), target, scheme.missing, hierarchy)
    return Survey(
        replace(whole, attributes=tuple(for_draft(a, whole) for a in whole.attributes)), guesses
    )


def _with_local_customs(
    table: Table, column: Column, attribute: Attribute, guess: Guess
) -> Attribute:
    """A draft keeps only what a later table could leave open: marks and the order of dates."""
    reading = remembered(table, column, attribute, guess.parsed).reading
    if reading.date_order or reading.thousands or reading.decimal == ",":
        return replace(attribute, reading=replace(reading, shapes=(), padding=""))
    return attribute


def _takes_values(attribute: Attribute, extend: bool) -> bool:
    if attribute.type not in CATEGORICAL or attribute.is_free_text:
        return False
    unlisted = attribute.partial or not attribute.values
    return unlisted or (extend and attribute.type is Measurement.NOMINAL)


def _with_usual_gap(column: Column, attribute: Attribute, scheme: Scheme) -> Attribute:
    """The attribute with the table's own mark for a gap first, which is what decoding writes."""
    if attribute.type is Measurement.IGNORE or column.declared:
        return attribute
    markers = scheme.missing_for(attribute)
    usual = () if attribute.type in WORDED else GAP_MARKERS
    texts = arrow.text_array(column.cells)
    is_gap = arrow.among(texts, markers) | arrow.among(arrow.call("utf8_lower", texts), usual)
    gaps = np.flatnonzero(is_gap).tolist()
    counts = cell_counts(column)[gaps]
    if not counts.any():
        return attribute
    gap = column.cells[gaps[int(np.argmax(counts))]]
    if gap == markers[0]:
        return attribute
    return replace(attribute, missing=tuple(dict.fromkeys((gap, *markers))))
