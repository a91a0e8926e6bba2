"""A table and its draft scheme as the page of the editor."""

import json
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from srgtool.errors import InputError
from srgtool.files import FilePath, read_text
from srgtool.notes import muted
from srgtool.plot.offline.assembly import offline_page
from srgtool.scheme.apply.by_type.categories import with_values
from srgtool.scheme.apply.by_type.quantities import parse_cells, with_named_points
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.apply.typed_cases import columns_with_parts
from srgtool.scheme.derived.expressions import Piece, Test, expression_of, source_names
from srgtool.scheme.document.attribute_form import KEYS, write_attribute
from srgtool.scheme.document.edits import Edits
from srgtool.scheme.document.plain_form import VERSION, scheme_to_document
from srgtool.scheme.document.yaml_form import (
    GUESS,
    LARGEST_FILE,
    read_commented_scheme,
    scheme_to_yaml,
)
from srgtool.scheme.document.yaml_tree import load_tree
from srgtool.scheme.infer.draft import Draft, draft_scheme
from srgtool.scheme.infer.guess import cell_counts
from srgtool.scheme.infer.inference import stated_type
from srgtool.scheme.infer.ordered_values import known_order
from srgtool.scheme.measurement import CATEGORICAL, EXPLANATIONS, LINEAR, Measurement
from srgtool.scheme.model import DEFAULT_MISSING, Attribute, Scheme
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Column, Table

_MOST_CELLS = 20_000_000  # of a table that is counted whole
_MOST_VALUES, _FIRST_ROWS = 1_000_000, 100_000  # a page with more values has only the first rows'
_LARGEST = 1e308  # JSON has no infinity
_DATE = ("Days or moments in the calendar", "2024-02-29")


def editor_html(
    tables: Table | Iterable[Table],
    start: Scheme | FilePath | None,
    edits: Edits,
    choices: ColumnChoices,
) -> str:
    path = None if start is None or isinstance(start, Scheme) else start
    known, comments = read_commented_scheme(path) if path else (start, None)
    assert known is None or isinstance(known, Scheme)
    batches = Batches.of(tables)
    whole = batches.whole(_MOST_CELLS // len(batches.first.columns))
    table = whole or batches.sample
    draft = _with_absent(draft_scheme(batches, known, edits, comments, choices), known)
    if sum(len(column.cells) for column in table.columns) > _MOST_VALUES:
        table = table.take(slice(_FIRST_ROWS))
    scheme, unread = draft.scheme, _unread_entries(path)
    with muted():
        columns = columns_with_parts(table, scheme)
        entries = [_entry(table, columns.get(a.name), a, draft, unread) for a in scheme.attributes]
    name = PurePath(table.source).name
    meanings = {str(kind): told[:2] for kind, told in EXPLANATIONS.items()} | {"date": _DATE}
    settings = {
        "table": name,
        "file": f"{PurePath(path).stem if path else name.split('.')[0]}.yaml",
        "rows": table.rows,
        "isWhole": whole is not None and whole.rows == table.rows,
        "meanings": meanings,
        "keys": {key: sorted(kinds) for key, kinds in KEYS.items()},
        "versions": [scheme_to_document(scheme)["version"], VERSION],
        "comments": draft.comments.get(None, []),
        "target": scheme.target,
        "missing": scheme.missing,
        "defaultMissing": DEFAULT_MISSING,
        "hierarchy": scheme.hierarchy,
    }
    data = {"attributes": json.dumps(entries).encode()}
    return offline_page("editor", f"Scheme of {name}", ["editor.css"], settings, data)


def _with_absent(draft: Draft, known: Scheme | None) -> Draft:
    """A draft drops the attributes that its table lacks, but the editor must lose nothing."""
    absent = [a for a in known.attributes if not draft.scheme.find(a.name)] if known else []
    if not (known and absent):
        return draft
    attributes = (*draft.scheme.attributes, *absent)
    scheme = replace(draft.scheme, attributes=attributes, hierarchy=known.hierarchy)
    return replace(draft, scheme=scheme)


def _unread_entries(path: FilePath | None) -> dict[str, Any]:
    """The file's ignored attributes that have further keys, which a `Scheme` does not hold."""
    if path is None or not os.path.isfile(path):
        return {}
    entries = load_tree(read_text(path, "a scheme", LARGEST_FILE), "")[0].get("attributes") or {}
    return {
        name: entry
        for name, entry in entries.items()
        if isinstance(entry, dict) and entry.get("type") == "ignore" and len(entry) > 1
    }


def _entry(
    table: Table, column: Column | None, attribute: Attribute, draft: Draft, unread: dict[str, Any]
) -> dict[str, Any]:
    name, scheme = attribute.name, draft.scheme
    yaml = scheme_to_yaml(Scheme((attribute,))).partition("attributes:\n")[2]
    if name in unread and attribute.type is Measurement.IGNORE:
        yaml = f"  {json.dumps(name)}: {json.dumps(unread[name])}\n"
    comments = draft.comments.get(name, ())
    entry: dict[str, Any] = {
        "name": name,
        "type": "date" if attribute.is_date else attribute.type,
        "yaml": yaml,
        "guesses": [line.removeprefix(GUESS) for line in comments if line.startswith(GUESS)],
        "comments": [line for line in comments if not line.startswith(GUESS)],
        "specs": {_family(attribute): write_attribute(attribute, as_list=True)},
        "cells": [],
        "counts": [],
        "numbers": {},
        "isAbsent": column is None and not (attribute.derive or attribute.source),
        "neededBy": [a.name for a in scheme.attributes if name in _typed_sources(a)],
        "isCondition": isinstance(expression_of(attribute), Test),
    }
    if column is None:
        return entry
    counts = cell_counts(column)
    # In the table's own order, the cells of columns without repeats would line up as rows.
    used = np.array(sorted(np.flatnonzero(counts).tolist(), key=list(column.cells).__getitem__))
    tally = {column.cells[position]: int(counts[position]) for position in used.tolist()}
    specs, numbers, order = {}, {}, None
    for each in _readings(table, column, attribute, scheme, tally):
        if each.type in CATEGORICAL:
            order = known_order(each.levels, name)
        elif each.type is not Measurement.TEXT:
            parsed = parse_cells(table, column, each, [""])
            gaps = set(scheme.missing_for(each))
            strays = {column.cells[p] for p in used[parsed.stray[used]].tolist()} - gaps
            is_unread = np.isnan(parsed.values[used]).all() or (strays and not each.reading.strays)
            if each is not attribute and (is_unread or parsed.doubt):
                continue
            values = np.clip(parsed.values[used], -_LARGEST, _LARGEST).tolist()
            numbers[_family(each)] = [None if math.isnan(value) else value for value in values]
        specs[_family(each)] = write_attribute(each, as_list=True)
    cells = {"cells": list(tally), "counts": list(tally.values())}
    return entry | cells | {"specs": specs | entry["specs"], "numbers": numbers, "order": order}


def _family(attribute: Attribute) -> str:
    """The types of one family read the cells alike, and share their other keys."""
    if attribute.is_date:
        return "date"
    kind = attribute.type
    return "nominal" if kind in CATEGORICAL else "ratio" if kind in LINEAR else str(kind)


def _readings(
    table: Table, column: Column, attribute: Attribute, scheme: Scheme, tally: dict[str, int]
) -> Iterator[Attribute]:
    """The attribute as it is, and as `--type` would make it for each other family."""
    if attribute.type is not Measurement.IGNORE:
        yield attribute
    markers = scheme.missing_for(Attribute(attribute.name, Measurement.NOMINAL))
    shared = {key: getattr(attribute, key) for key in ("name", "derive", "sources", "trusted")}
    for kind in () if attribute.source else ("nominal", "ratio", "date", "cyclical", "text"):
        if kind == _family(attribute):
            continue
        with suppress(InputError):
            other = with_named_points(column, stated_type(table, column, kind, markers), markers)
            if kind == "nominal":
                known = {*other.cell_positions, *scheme.missing_for(other)}
                fresh = {cell: count for cell, count in tally.items() if cell not in known}
                other = with_values(table, column, other, fresh, False)
            if _family(other) == kind:
                yield replace(other, **shared)


def _typed_sources(attribute: Attribute) -> tuple[str, ...]:
    """The attributes whose types its derivation relies on."""
    tree = expression_of(attribute)
    return () if tree is None or isinstance(tree, Piece) else source_names(tree)
