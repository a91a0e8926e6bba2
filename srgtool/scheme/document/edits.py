"""Changes to a scheme. They are made in its document, so they are checked as a file would be."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from srgtool.errors import InputError, listed, quoted, suggestion
from srgtool.scheme.apply.column_choices import NO_CHOICES, ColumnChoices
from srgtool.scheme.derived.expressions import with_derivations
from srgtool.scheme.document.attribute_form import KEYS
from srgtool.scheme.document.plain_form import scheme_from_document, scheme_to_document
from srgtool.scheme.infer.cycles import cycle_of, period_by_name
from srgtool.scheme.infer.guess import name_words
from srgtool.scheme.infer.ordered_values import known_order
from srgtool.scheme.measurement import CATEGORICAL, NUMERIC, Measurement
from srgtool.scheme.model import DEFAULT_MISSING, Attribute, Scheme

Fields = dict[str, Any]
# An attribute, the name of a group, and its values.
Group = tuple[str, str, Sequence[str]]


@dataclass(frozen=True)
class Edits:
    """Each mapping is by attribute. Its entries are spelt as in a scheme file."""

    target: str | None = None
    missing: Sequence[str] = ()
    all_as: Measurement | None = None  # nominal or ordinal, with the values numbered from 1
    types: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    periods: Mapping[str, str | float] = field(default_factory=dict)
    orders: Mapping[str, Sequence[str]] = field(default_factory=dict)
    groups: Sequence[Group] = ()
    similar: Sequence[Group] = ()
    bins: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    codes: Mapping[str | None, str | Mapping[str, str]] = field(default_factory=dict)  # None: all
    methods: Mapping[str, str] = field(default_factory=dict)
    branches: Sequence[tuple[Sequence[str], Sequence[str]]] = ()  # a path, and its attributes


def edit_scheme(scheme: Scheme, edits: Edits, choices: ColumnChoices = NO_CHOICES) -> Scheme:
    scheme = with_markers(with_derivations(scheme, choices.derive), edits.missing)
    if edits.target is not None:
        scheme = replace(scheme, target=_attribute(scheme, edits.target).name)
    chosen = choices.among([attribute.name for attribute in scheme.attributes], "The scheme")
    left_out = {a.name: "ignore" for a in scheme.numbered if chosen.leaves_out(a.name)}
    edits = replace(edits, types={**edits.types, **chosen.types, **left_out})
    scheme = edit_values(edit_types(scheme, edits), edits)
    coded = (
        replace(a, special=chosen.special[a.name])
        if a.name in chosen.special and a.measured in NUMERIC and not (a.is_date or a.part)
        else a
        for a in scheme.attributes
    )
    return replace(scheme, attributes=tuple(coded))


def with_markers(scheme: Scheme, markers: Sequence[str]) -> Scheme:
    """The scheme with more cells that mean a gap, in every attribute."""

    def extended(missing: Sequence[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*missing, *markers)))

    def without(attribute: Attribute) -> Attribute:
        values = tuple(value for value in attribute.values if value.cell not in markers)
        missing = None if attribute.missing is None else extended(attribute.missing)
        fitted = attribute.fitted if values == attribute.values else None
        return replace(attribute, values=values, missing=missing, fitted=fitted)

    if not markers:
        return scheme
    missing = extended(DEFAULT_MISSING if scheme.missing is None else scheme.missing)
    return replace(scheme, attributes=tuple(map(without, scheme.attributes)), missing=missing)


def _attribute(scheme: Scheme, name: str) -> Attribute:
    attribute = scheme.find(name)
    if attribute is None:
        cure = suggestion(name, (known.name for known in scheme.attributes))
        raise InputError(f"There is no attribute {quoted(name)}.", cure)
    return attribute


def _edited(scheme: Scheme, change: Callable[[dict[str, Fields], Fields], None]) -> Scheme:
    document = scheme_to_document(scheme, for_json=False)
    change(document["attributes"], document)
    return scheme_from_document(document, "With these options")


def edit_types(scheme: Scheme, edits: Edits) -> Scheme:
    """The edits that come first, as a table may then supply the values of a changed attribute."""
    kinds: dict[str, str] = {}
    if edits.all_as is not None:
        kinds = {a.name: edits.all_as for a in scheme.stored if a.type != Measurement.IGNORE}
    for names, kind in ((edits.orders, "ordinal"), (edits.periods, "cyclical")):
        attributes = (_attribute(scheme, name) for name in names)
        kinds |= {a.name: kind for a in attributes if a.type is not Measurement.CYCLICAL}
    kinds |= {_attribute(scheme, name).name: kind for name, kind in edits.types.items()}

    def change(attributes: dict[str, Fields], _: Fields) -> None:
        for name, kind in kinds.items():
            attributes[name] = _retyped(_attribute(scheme, name), attributes[name], kind)
        for key, changes in (("unit", edits.units), ("period", edits.periods)):
            for name, value in changes.items():
                attributes[_attribute(scheme, name).name][key] = value

    return _edited(scheme, change)


def _retyped(attribute: Attribute, fields: Fields, kind: str) -> Fields:
    if kind == Measurement.IGNORE:
        return fields | {"type": kind}
    bare = {key: fields[key] for key in ("derive", "sources", "trusted") if key in fields}
    if kind == "date":
        return fields if attribute.is_date else bare | {"type": kind}
    if kind == attribute.type or kind not in tuple(Measurement):
        return fields | {"type": kind}
    dropped = {"method", "fitted"} | (set() if attribute.bins else {"codes"})
    if attribute.bins and kind in CATEGORICAL:
        return fields if kind == Measurement.ORDINAL else bare | {"type": kind}
    fields = {k: v for k, v in fields.items() if kind in KEYS[k] and k not in dropped}
    fields["type"] = kind
    if kind == Measurement.ORDINAL and "values" in fields:
        order = known_order(attribute.levels, attribute.name)
        fields["values"] = _reordered(attribute, order or attribute.levels)
    if kind == Measurement.CYCLICAL:
        # The table, or --order, puts the points of a cycle in their order.
        points = cycle_of([value.cell for value in attribute.values])
        period = period_by_name(name_words(attribute.name))
        if points or not attribute.values or known_order(attribute.levels, attribute.name):
            fields.pop("values", None)
            fields["period"] = period or (points and len(points))
    return fields


def _reordered(attribute: Attribute, levels: Sequence[str]) -> dict[str, str]:
    ranks = {level: rank for rank, level in enumerate(levels)}
    values = sorted(attribute.values, key=lambda value: ranks[value.name])
    return {value.cell: value.member or value.name for value in values}


def _in_order(attribute: Attribute, texts: Sequence[str]) -> dict[str, str]:
    """The attribute's values in the order of `texts`, which may add some."""
    levels = [attribute.resolve(text) or text for text in texts]
    if left := [level for level in attribute.levels if level not in levels]:
        cause = f"The order of {quoted(attribute.name)} leaves out {listed(left)}."
        raise InputError(cause, "List every value, lowest first.")
    names: dict[str, str] = {}
    for level in levels:
        values = (value for value in attribute.values if value.name == level)
        names |= {value.cell: value.member or value.name for value in values} or {level: level}
    return names


def edit_values(scheme: Scheme, edits: Edits) -> Scheme:
    def change(attributes: dict[str, Fields], document: Fields) -> None:
        def renewed(name: str) -> Fields:
            """The fields of an attribute whose levels change, without what rested on the old."""
            fields = attributes[_attribute(scheme, name).name]
            fields.pop("codes", None)
            fields.pop("fitted", None)
            return fields

        for name, texts in edits.orders.items():
            renewed(name)["values"] = _in_order(_attribute(scheme, name), texts)
        for key, groups in (("groups", edits.groups), ("similar", edits.similar)):
            for name, group, members in groups:
                renewed(name).setdefault(key, {})[group] = list(members)
                renewed(name).pop("separator", None)
        for name, bins in edits.bins.items():
            renewed(name)["bins"] = bins
        for_all = edits.codes.get(None, "count" if edits.all_as else None)
        for fields in attributes.values():
            if (
                for_all
                and fields.get("type") in CATEGORICAL
                and fields.keys() & {"values", "groups"}
            ):
                fields["codes"] = for_all
        for column, codes in edits.codes.items():
            if column is not None:
                attributes[_attribute(scheme, column).name]["codes"] = codes
        for name, method in edits.methods.items():
            fields = attributes[_attribute(scheme, name).name]
            if fields.get("method") != method:
                fields |= {"method": method, "fitted": None}
        for path, names in edits.branches:
            _branch(document.setdefault("hierarchy", {}), path).extend(names)

    return _edited(scheme, change)


def _branch(branches: Fields, path: Sequence[str]) -> list[Any]:
    """The children of the branch at `path`, which is made if need be."""
    children: list[Any] = branches.setdefault(path[0], [])
    for name in path[1:]:
        found = next((c for c in children if isinstance(c, dict) and name in c), None)
        if found is None:
            children.append(found := {name: []})
        children = found[name]
    return children
