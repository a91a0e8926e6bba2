"""The keys that the JSON of a rule list and that of a scorecard share."""

from dataclasses import replace
from typing import Any

from srgtool.errors import InputError
from srgtool.rules.conditions import MAX_DEPTH
from srgtool.rules.formats.json_checks import check_depth, text_at
from srgtool.rules.formats.summary_json import summary_from_document, summary_to_document
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.document.plain_form import scheme_from_document, scheme_to_document
from srgtool.scheme.model import Scheme

MODEL_KEYS = (
    "format", "version", "target", "rules", "scheme", "provenance", "columns", "training",
    "comment", "$schema",
)  # fmt: skip


def shared_keys(model: AnyModel) -> dict[str, Any]:
    """Those that follow the rules."""
    document: dict[str, Any] = {}
    if model.scheme:
        document["columns"] = [attribute.name for attribute in model.scheme.attributes]
        document["scheme"] = scheme_to_document(model.scheme)
    if model.training:
        document["training"] = summary_to_document(model.training)
    if model.provenance:
        document["provenance"] = dict(model.provenance)
    return document


def needs_new_version(shared: dict[str, Any]) -> bool:
    """Whether these keys have words, special codes, units or derivations, which 0.2.0 lacks."""
    return bool(shared.get("scheme", {}).get("version", 1) > 2)


def shared_fields(document: dict[str, Any], source: str) -> dict[str, Any]:
    if not isinstance(document.get("rules"), list):
        raise InputError(f'{source}: "rules" must be a list of rules.')
    for key in ("scheme", "provenance"):
        if not isinstance(document.get(key, {}), dict | None):
            raise InputError(f'{source}: "{key}" must be an object.')
        check_depth(document.get(key), 2 * MAX_DEPTH, f'{source}: "{key}"')
    target, training = document.get("target"), document.get("training")
    return {
        "target": None if target is None else text_at(target, "target", source),
        "scheme": _scheme(document, source) if document.get("scheme") else None,
        "provenance": document.get("provenance") or {},
        "training": None if training is None else summary_from_document(training, source),
    }


def _scheme(document: dict[str, Any], source: str) -> Scheme:
    """Tools such as `jq -S` sort an object's keys, so "columns" keeps the attributes' order."""
    scheme = scheme_from_document(document["scheme"], source)
    columns = document.get("columns", [])
    if not isinstance(columns, list):
        raise InputError(f'{source}: "columns" must be a list of names.')
    order = {text_at(name, "columns", source): position for position, name in enumerate(columns)}
    attributes = sorted(scheme.attributes, key=lambda each: order.get(each.name, len(order)))
    return replace(scheme, attributes=tuple(attributes))
