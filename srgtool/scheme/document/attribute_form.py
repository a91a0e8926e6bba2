"""One attribute in a scheme's document."""

import math
from collections.abc import Mapping
from dataclasses import fields as fields_of
from dataclasses import replace
from itertools import pairwise
from typing import Any

from srgtool.errors import quoted
from srgtool.scheme.bins import MOST_BINS, Bins
from srgtool.scheme.cell_reading import Reading
from srgtool.scheme.date_parts import PERIODS, date_part
from srgtool.scheme.document.field_reader import (
    Place,
    choice_at,
    flag_at,
    mapping_at,
    number_at,
    positive_at,
    text_at,
    texts_at,
    whole_at,
)
from srgtool.scheme.document.values_form import read_values, write_values
from srgtool.scheme.measurement import CATEGORICAL, LINEAR, NUMERIC, Measurement
from srgtool.scheme.methods import BY_STATISTIC, BY_TARGET, MOST_COLUMNS, Fitted, Method
from srgtool.scheme.model import Attribute
from srgtool.scheme.numerals import date_number, tidy
from srgtool.table.names import trim

_NAMED = CATEGORICAL | {Measurement.CYCLICAL}
_ANY = frozenset(Measurement)
# Each key, and the types that can have it.
KEYS: dict[str, frozenset[Measurement]] = {
    "type": _ANY,
    "date": frozenset({Measurement.INTERVAL}),
    "unit": _ANY,
    "period": frozenset({Measurement.CYCLICAL}),
    "values": _NAMED,
    "groups": CATEGORICAL,
    "similar": frozenset({Measurement.NOMINAL}),
    "open_scale": frozenset({Measurement.ORDINAL}),
    "separator": frozenset({Measurement.NOMINAL}),
    "source": frozenset({Measurement.CYCLICAL}),
    "part": frozenset({Measurement.CYCLICAL}),
    "derive": _ANY,
    "sources": _ANY,
    "special": NUMERIC,
    "trusted": _ANY,
    "reading": _ANY,
    "bins": NUMERIC,
    "codes": _ANY,
    "missing": _ANY,
    "merge": _ANY,
    "method": _ANY,
    "fitted": _ANY,
}
_MARKS = {"point": ".", "comma": ","}
_MARK_NAMES: dict[str | None, str] = {mark: name for name, mark in _MARKS.items()}
_ORDERS = {order: order for order in ("dmy", "mdy", "ymd")}


def read_attribute(name: str, node: Any, place: Place) -> Attribute:
    fields = mapping_at({"type": node} if isinstance(node, str | None) else node, place, KEYS)
    if "derive" in fields and "type" not in fields:
        # Its type follows from its sources, which only a table has.
        return replace(read_attribute(name, {**fields, "type": "nominal"}, place), partial=True)
    if "type" not in fields:
        raise place.error("has no type", f"Add `type:` and one of {', '.join(Measurement)}.")
    if fields["type"] == "date":
        fields = {**fields, "type": "interval", "date": True}
    kind = choice_at(fields["type"], place / "type", Measurement)
    # Ignoring a column for a while should not take more than changing its type.
    if kind is Measurement.IGNORE:
        derive = text_at(fields["derive"], place / "derive") if "derive" in fields else None
        return _as_date_part(Attribute(name, kind, derive=derive), fields, place)
    for key in fields:
        if kind not in KEYS[key]:
            owners = " or ".join(owner for owner in Measurement if owner in KEYS[key])
            cure = f"Remove it, or make the attribute {owners}."
            raise place.error(f"is {kind}, so it cannot have `{key}`", cure, at=key)

    def optional(key: str, read: Any) -> Any:
        return read(fields[key], place / key) if key in fields else None

    attribute = Attribute(
        name,
        kind,
        unit=optional("unit", text_at),
        period=optional("period", positive_at),
        is_date=bool(optional("date", flag_at)),
        missing=optional("missing", texts_at),
        merge=optional("merge", flag_at),
        open_scale=bool(optional("open_scale", flag_at)),
        separator=optional("separator", _separator),
        reading=optional("reading", _read_reading) or Reading(),
        derive=optional("derive", text_at),
        sources=optional("sources", _sources) or (),
        special=optional("special", _special) or (),
        trusted=bool(optional("trusted", flag_at)),
    )
    if attribute.sources and not attribute.derive:
        raise place.error("has `sources` but no `derive`", at="sources")
    for key in ("bins", "date", "part") if attribute.special else ():
        if key in fields:
            raise place.error(f"has both `special` and `{key}`", "Remove one.", at="special")
    if fields.keys() & {"source", "part"}:
        return _with_method(_as_date_part(attribute, fields, place), fields, place)
    if attribute.separator and fields.keys() & {"groups", "similar"}:
        raise place.error("has a `separator`, so it cannot have groups", at="separator")
    if "bins" in fields:
        if "values" in fields:
            raise place.error("has both `values` and `bins`", "Remove one.")
        attribute = _with_bins(attribute, fields["bins"], place / "bins")
    elif kind in LINEAR and "codes" in fields:
        raise place.error(f"is {kind}, so it can have `codes` only with `bins`", at="codes")
    attribute = read_values(attribute, fields, place)
    if kind is Measurement.CYCLICAL and attribute.period is None:
        if not attribute.values or attribute.bins or fields.get("codes", "count") != "count":
            raise place.error("is cyclical but has no period", "Add one, such as `period: 360`.")
        attribute = replace(attribute, period=float(len(attribute.levels)))
    return _with_method(attribute, fields, place)


def _sources(node: Any, place: Place) -> tuple[Attribute, ...]:
    entries = mapping_at(node, place).items()
    return tuple(read_attribute(name, entry, place / name) for name, entry in entries)


def _special(node: Any, place: Place) -> tuple[float, ...]:
    return tuple(dict.fromkeys(number_at(text, place) for text in texts_at(node, place)))


def _separator(node: Any, place: Place) -> str:
    text = text_at(node, place)
    if len(text) != 1 or text.isalnum():
        raise place.error("is not one character of punctuation", 'Write one as ";" or "|".')
    return text


def _as_date_part(attribute: Attribute, fields: Mapping[str, Any], place: Place) -> Attribute:
    if not fields.keys() & {"source", "part"}:
        return attribute
    part = text_at(fields.get("part", ""), place / "part")
    if "source" not in fields or part not in PERIODS:
        cure = f"Give the column of dates as `source`, and as `part` one of {', '.join(PERIODS)}."
        raise place.error("is not a known part of a date", cure, at="part")
    fixed = date_part(part, text_at(fields["source"], place / "source"))
    attribute = replace(attribute, source=fixed.source, part=part)
    if attribute.type is Measurement.IGNORE:
        return attribute
    if fields.keys() & {"values", "bins", "codes"} or attribute.period not in (None, fixed.period):
        raise place.error("is part of a date, so its period and values are fixed")
    return replace(attribute, period=fixed.period, values=fixed.values)


def _with_bins(attribute: Attribute, node: Any, place: Place) -> Attribute:
    node = {"edges": node} if isinstance(node, list) else node
    fields = mapping_at(node, place, ("start", "width", "count", "edges", "names"))
    names = texts_at(fields.get("names", []), place / "names")
    given = fields.keys() - {"names"}
    if given == {"edges"}:
        texts = texts_at(fields["edges"], place / "edges")
        if not 0 < len(texts) < MOST_BINS:
            raise place.error(f"needs from 1 to {MOST_BINS - 1:,} edges")
        bins = Bins(tuple(_point(attribute, text, place / "edges") for text in texts), names=names)
    elif given - {"count"} == {"start", "width"}:
        start = _point(attribute, fields["start"], place / "start")
        bins = Bins((), start, positive_at(fields["width"], place / "width"), names)
        if "count" in fields or names:
            count = whole_at(fields.get("count", len(names)), place / "count", 2, MOST_BINS)
            bins = bins.with_count(count)
    else:
        raise place.error("is not understood", "Give `start` and `width`, or else `edges`.")
    if any(low >= high for low, high in pairwise((*bins.edges, math.inf))):
        raise place.error("has edges that do not rise", "List each edge once, lowest first.")
    if names and not len(set(names)) == len(names) == len(bins.edges) + 1:
        raise place.error(f"makes {len(bins.edges) + 1} bins, and needs a different name for each")
    try:
        return attribute.with_bins(bins)
    except OverflowError:
        raise place.error("goes past the year 9999") from None


def _point(attribute: Attribute, node: Any, place: Place) -> float:
    if not attribute.is_date:
        return number_at(node, place)
    text = text_at(node, place)
    try:
        return date_number(text)
    except ValueError:
        raise place.error(f"has {quoted(text)}, not a date", "Write one as 2024-12-31.") from None


def unfit_reason(attribute: Attribute, method: Method) -> str | None:
    """Why `method` cannot code `attribute` at all."""
    if method is Method.LABEL:
        return None
    if method is Method.SINE_COSINE:
        needed = {Measurement.CYCLICAL}
    else:
        needed = {Measurement.ORDINAL} if method is Method.ORDINAL else set(CATEGORICAL)
    if attribute.measured in needed:
        return None
    return f"is {attribute.measured}, and {method} is for {' or '.join(sorted(needed))} attributes"


def _with_method(attribute: Attribute, fields: Mapping[str, Any], place: Place) -> Attribute:
    if "method" not in fields:
        if "fitted" in fields:
            raise place.error("has `fitted` but no `method`", at="fitted")
        return attribute
    method = choice_at(fields["method"], place / "method", Method)
    if reason := unfit_reason(attribute, method):
        raise place.error(reason, "Change its type or its method.", at="method")
    fitted = None
    if "fitted" in fields:
        fitted = _read_fitted(attribute, method, fields["fitted"], place / "fitted")
    return replace(attribute, method=method, fitted=fitted)


def _read_fitted(attribute: Attribute, method: Method, node: Any, place: Place) -> Fitted:
    def numbers(node: Any) -> tuple[float, ...]:
        return tuple(number_at(text, place) for text in texts_at(node, place))

    cure = "Remove `fitted` to fit it again."
    if method is Method.HASHING:
        buckets = mapping_at(node, place, ("buckets",)).get("buckets")
        return Fitted(buckets=whole_at(buckets, place / "buckets", 1, MOST_COLUMNS))
    if method is Method.SINE_COSINE:
        origin = mapping_at(node, place, ("origin",)).get("origin", 0)
        return Fitted(origin=number_at(origin, place / "origin"))
    if method is Method.ONE_HOT:
        fields = mapping_at(node, place, ("columns", "constant"))
        constant = text_at(fields["constant"], place) if "constant" in fields else None
        fitted = Fitted(texts_at(fields.get("columns", []), place), constant)
        levels = [*fitted.columns, *([] if constant is None else [constant])]
    elif method in BY_STATISTIC:
        fields = mapping_at(node, place, ("classes", "numbers", "unseen"))
        rows = mapping_at(fields.get("numbers"), place / "numbers")
        fitted = Fitted(
            texts_at(fields.get("classes", []), place),
            numbers={level: numbers(row) for level, row in rows.items()},
            unseen=numbers(fields.get("unseen", [])),
        )
        levels = list(rows)
        width = len(fitted.columns) if method in BY_TARGET else 1
        if not width or any(len(r) != width for r in (fitted.unseen, *fitted.numbers.values())):
            raise place.error("lacks some of its numbers", cure)
    else:
        raise place.error(f"has no use, as {method} learns nothing from a table", "Remove it.")
    by_answer = attribute.separator and method is Method.ONE_HOT
    for level in levels:
        if level not in (attribute.answers if by_answer else attribute.level_positions):
            raise place.error(f"has {quoted(level)}, which is not one of its values", cure)
    return fitted


def write_attribute(attribute: Attribute, *, as_list: bool) -> dict[str, Any]:
    """The inverse of `read_attribute`."""
    fields = {
        "type": None if attribute.is_untyped else str(attribute.type),
        "derive": attribute.derive,
        "date": attribute.is_date or None,
        "unit": attribute.unit,
        "source": attribute.source,
        "part": attribute.part,
        "open_scale": attribute.open_scale or None,
        "separator": attribute.separator,
        "period": attribute.period and tidy(attribute.period),
        "bins": attribute.bins and _write_bins(attribute, attribute.bins),
        **({} if attribute.part else write_values(attribute, as_list=as_list)),
        "missing": None if attribute.missing is None else list(attribute.missing),
        "special": list(map(tidy, attribute.special)) or None,
        "trusted": attribute.trusted or None,
        "merge": attribute.merge,
        "reading": _write_reading(attribute.reading),
        "method": attribute.method and str(attribute.method),
        "fitted": attribute.fitted and _write_fitted(attribute, attribute.fitted),
        "sources": {a.name: write_attribute(a, as_list=as_list) for a in attribute.sources} or None,
    }
    return {key: value for key, value in fields.items() if value is not None}


def _write_bins(attribute: Attribute, bins: Bins) -> dict[str, Any]:
    def point(number: float) -> str | float:
        return attribute.spell(number) if attribute.is_date else tidy(number)

    fields: dict[str, Any]
    if bins.start is None or bins.width is None:
        fields = {"edges": [point(edge) for edge in bins.edges]}
    else:
        fields = {"start": point(bins.start), "width": tidy(bins.width)}
        if bins.edges:
            fields["count"] = len(bins.edges) + 1
    return fields | ({"names": list(bins.names)} if bins.names else {})


def _write_fitted(attribute: Attribute, fitted: Fitted) -> dict[str, Any]:
    def numbers(row: tuple[float, ...]) -> float | list[float]:
        return tidy(row[0]) if len(row) == 1 else [tidy(number) for number in row]

    if attribute.method is Method.HASHING:
        return {"buckets": fitted.buckets}
    if attribute.method is Method.SINE_COSINE:
        return {"origin": tidy(fitted.origin or 0)}
    if attribute.method is Method.ONE_HOT:
        constant = {} if fitted.constant is None else {"constant": fitted.constant}
        return {"columns": list(fitted.columns), **constant}
    return {
        **({"classes": list(fitted.columns)} if fitted.columns else {}),
        "numbers": {level: numbers(row) for level, row in fitted.numbers.items()},
        "unseen": numbers(fitted.unseen),
    }


def _read_reading(node: Any, place: Place) -> Reading:
    fields = mapping_at(node, place, [field.name for field in fields_of(Reading)])
    units = mapping_at(fields.get("units", {}), place / "units")

    def choice(key: str, choices: Mapping[str, str]) -> str | None:
        text = text_at(fields[key], place / key) if key in fields else None
        if text is not None and text not in choices:
            cure = f"Choose from {', '.join(choices)}."
            raise (place / key).error(f"is {quoted(text)}, which is unknown", cure)
        return text and choices[text]

    reading = Reading(
        choice("decimal", _MARKS),
        choice("thousands", _MARKS),
        choice("date_order", _ORDERS),
        texts_at(fields.get("shapes", []), place / "shapes"),
        text_at(fields.get("padding", ""), place / "padding"),
        tuple(sorted((unit, positive_at(size, place / "units")) for unit, size in units.items())),
        flag_at(fields.get("strays", False), place / "strays"),
        whole_at(fields["first_year"], place / "first_year", 1000, 9000)
        if "first_year" in fields
        else None,
    )
    if reading.thousands and reading.decimal in (None, reading.thousands):
        raise place.error("needs the other mark as `decimal` beside `thousands`")
    if trim(reading.padding):
        raise (place / "padding").error("has a character that is not a kind of space")
    return reading


def _write_reading(reading: Reading) -> dict[str, Any] | None:
    fields = {
        "decimal": _MARK_NAMES.get(reading.decimal),
        "thousands": _MARK_NAMES.get(reading.thousands),
        "date_order": reading.date_order,
        "shapes": list(reading.shapes),
        "padding": reading.padding,
        "units": {unit: tidy(size) for unit, size in reading.units},
        "strays": reading.strays,
        "first_year": reading.first_year,
    }
    return {key: value for key, value in fields.items() if value} or None
