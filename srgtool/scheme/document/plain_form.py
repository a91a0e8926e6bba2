"""A scheme as plain lists and mappings: what YAML files, rule sets and pools hold."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from srgtool.errors import InputError
from srgtool.scheme.document.attribute_form import read_attribute, write_attribute
from srgtool.scheme.document.field_reader import (
    Path,
    Place,
    mapping_at,
    text_at,
    texts_at,
    whole_at,
)
from srgtool.scheme.document.hierarchy import read_hierarchy, write_hierarchy
from srgtool.scheme.model import Attribute, Scheme

VERSION = 3
_SINCE_VERSION_2 = frozenset({"open_scale", "separator", "source", "reading"})
_SINCE_VERSION_3 = frozenset({"derive", "special", "trusted", "units", "strays", "first_year"})
_KEYS = ("version", "target", "missing", "attributes", "hierarchy")
_LONG_LIST = 50
_BINS_IN_ALL = 100_000


def scheme_from_document(
    document: Any, source: str, lines: Mapping[Path, int] | None = None
) -> Scheme:
    """`lines` has the line of each key in `source`, for messages."""
    place = Place(source, lines or {})
    if not isinstance(document, Mapping):
        cure = "A scheme is a YAML mapping with `attributes`. `srg scheme DATA` drafts one."
        raise InputError(f"{source} is not a scheme.", cure)
    if document.get("format") in ("srg-rules", "srg-pool"):
        what = "a rule set" if document["format"] == "srg-rules" else "a pool"
        raise InputError(f"{source} is {what}, not a scheme.", "`srg scheme DATA` drafts one.")
    version = whole_at(document.get("version", VERSION), place / "version", 1, 10**6)
    if version > VERSION:
        raise InputError(
            f"{source} is a version {version} scheme, and this srg reads up to version {VERSION}.",
            "Upgrade srgtool.",
        )
    fields = mapping_at(document, place, _KEYS)
    place_of_all = place / "attributes"
    attributes, bins = [], 0
    for name, node in mapping_at(fields.get("attributes", {}), place_of_all).items():
        attributes.append(read_attribute(name, node, place_of_all / name))
        # A few bytes of YAML can ask for thousands of bins.
        bins += len(attributes[-1].values) if attributes[-1].bins else 0
        if bins > _BINS_IN_ALL:
            raise place_of_all.error(f"has over {_BINS_IN_ALL:,} bins, which is the limit", at=name)
    scheme = Scheme(tuple(attributes))
    target = text_at(fields["target"], place / "target") if "target" in fields else None
    known = None if target is None else scheme.find(target)
    return replace(
        scheme,
        target=known.name if known else target,
        missing=texts_at(fields["missing"], place / "missing") if "missing" in fields else None,
        hierarchy=read_hierarchy(fields.get("hierarchy", {}), scheme, place / "hierarchy"),
    )


def scheme_to_document(scheme: Scheme, *, for_json: bool = True) -> dict[str, Any]:
    """For JSON, named values stand in a list, as JSON tools may reorder an object's keys."""
    attributes = {a.name: write_attribute(a, as_list=for_json) for a in scheme.attributes}
    fields = {
        "version": max(map(_version_of, attributes.values()), default=1),
        "target": scheme.target,
        "missing": None if scheme.missing is None else list(scheme.missing),
        "attributes": attributes,
        "hierarchy": write_hierarchy(scheme.hierarchy) or None,
    }
    return {key: value for key, value in fields.items() if value is not None}


def _version_of(fields: Mapping[str, Any]) -> int:
    """An older srg can still read a scheme that has nothing new in it."""
    is_text = fields.get("type") == "text" or (
        fields.get("separator") == " " and "values" not in fields
    )
    if is_text or _SINCE_VERSION_3.intersection((*fields, *fields.get("reading", ()))):
        return 3
    return 2 if _SINCE_VERSION_2.intersection(fields) else 1


def compact_scheme(scheme: Scheme, used: Collection[str]) -> Scheme:
    """What a rule set carries: every attribute, but no long value list of an unused one."""
    needed = {*used, scheme.target}

    def compact(attribute: Attribute) -> Attribute:
        attribute = replace(attribute, method=None, fitted=None)
        if attribute.name in needed or attribute.bins or len(attribute.values) <= _LONG_LIST:
            return attribute
        return replace(attribute, values=(), similar={}, partial=False)

    return replace(scheme, attributes=tuple(map(compact, scheme.attributes)))
