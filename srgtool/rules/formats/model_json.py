"""The keys that the JSON of a rule list and that of a scorecard share."""

from dataclasses import replace
from typing import Any

from srgtool.errors import InputError
from srgtool.rules.conditions import MAX_DEPTH
from srgtool.rules.formats.json_checks import check_depth, number_at, text_at, whole_number
from srgtool.rules.kinds import AnyModel
from srgtool.rules.summary import ColumnSummary, NumberSummary, TrainingSummary, ValueSummary
from srgtool.scheme.document.plain_form import scheme_from_document, scheme_to_document
from srgtool.scheme.model import Scheme
from srgtool.scheme.numerals import tidy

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
        document["training"] = _summary_document(model.training)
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
        "training": None if training is None else _summary(training, source),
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


def _summary_document(summary: TrainingSummary) -> dict[str, Any]:
    columns = [
        {"attribute": name, "gaps": column.gaps, **_column_document(column)}
        for name, column in summary.columns.items()
    ]
    return {"rows": summary.rows, "digest": summary.digest, "attributes": columns}


def _column_document(column: ColumnSummary) -> dict[str, Any]:
    if isinstance(column, ValueSummary):
        counts = {"values": list(column.values), "counts": list(column.values.values())}
        return counts | {"singles": column.singles, "whole": column.whole}
    document: dict[str, Any] = {"edges": list(map(tidy, column.edges))}
    document["counts"] = list(column.counts)
    if column.range:
        document["range"] = list(map(tidy, column.range))
    if column.special:
        document["special"] = [[tidy(code), rows] for code, rows in column.special]
    return document | ({"infinite": column.infinite} if column.infinite else {})


def _summary(document: Any, source: str) -> TrainingSummary:
    try:
        rows = _count(document["rows"], 2**62)
        columns = {
            text_at(entry["attribute"], "attribute", source): _column(entry, rows, source)
            for entry in document["attributes"]
        }
        return TrainingSummary(rows, columns, text_at(document["digest"], "digest", source))
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f'{source}: "training" is damaged.', "Remove that key: no prediction depends on it."
        ) from None


def _column(entry: Any, rows: int, source: str) -> ColumnSummary:
    gaps = _count(entry["gaps"], rows)
    counts = tuple(_count(count, rows - gaps) for count in entry["counts"])
    if "values" in entry:
        names = (text_at(name, "values", source) for name in entry["values"])
        singles = _count(entry["singles"], rows - gaps)
        return ValueSummary(gaps, dict(zip(names, counts, strict=True)), singles, entry["whole"])
    edges = tuple(number_at(edge, "edges", source) for edge in entry["edges"])
    codes = tuple(
        (number_at(c, "special", source), _count(n, rows)) for c, n in entry.get("special", ())
    )
    binned = rows - gaps - sum(count for _, count in codes)
    if len(counts) != len(edges) + 1 or sum(counts) != binned or list(edges) != sorted(edges):
        raise ValueError("the bins do not fit")
    ends = None
    if "range" in entry:
        low, high = (number_at(end, "range", source) for end in entry["range"])
        ends = low, high
    infinite = _count(entry.get("infinite", 0), rows - gaps)
    return NumberSummary(gaps, edges, counts, ends, infinite, codes)


def _count(value: Any, most: int) -> int:
    count = whole_number(value)
    if count is None or not 0 <= count <= most:
        raise ValueError("not a count")
    return count
