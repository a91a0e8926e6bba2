"""The JSON form of conditions."""

from typing import Any, get_args

from srgtool.errors import InputError, quoted, suggestion
from srgtool.rules.conditions import (
    MAX_DEPTH,
    All,
    AnyOf,
    CaseClause,
    Clause,
    Compare,
    CompareOp,
    Condition,
    Not,
    OfReference,
)
from srgtool.rules.formats.json_checks import check_keys, needed, text_at

_KINDS = {op: kind for kind in get_args(CaseClause) for op in kind.ops}


def condition_to_document(condition: Condition) -> dict[str, Any]:
    if isinstance(condition, All | AnyOf):
        key = "all" if isinstance(condition, All) else "any"
        return {key: [condition_to_document(part) for part in condition.parts]}
    if isinstance(condition, Not):
        return {"not": condition_to_document(condition.part)}
    if isinstance(condition, OfReference):
        return {"of": "ref", **condition_to_document(condition.clause)}
    if isinstance(condition, Compare):
        return {"attribute": condition.attribute, "op": condition.op, "with": "ref"}
    test = zip(("op", *condition.keys), condition.to_json(), strict=True)
    return {"attribute": condition.attribute, **dict(test)}


def condition_from_document(document: Any, place: str, depth: int = 0) -> Condition:
    if depth > MAX_DEPTH:
        raise InputError(f"{place}: the rule is nested more than {MAX_DEPTH} deep, the limit.")
    if isinstance(document, dict) and ("attribute" in document or "op" in document):
        return _clause(document, place)
    if isinstance(document, dict) and len(document) == 1:
        [(key, inner)] = document.items()
        if key == "not":
            return Not(condition_from_document(inner, place, depth + 1))
        if key in ("all", "any") and isinstance(inner, list):
            parts = tuple(condition_from_document(part, place, depth + 1) for part in inner)
            return All(parts) if key == "all" else AnyOf(parts)
    raise InputError(
        f"{place}: this is not a condition.",
        'Write a clause with "attribute" and "op", {"all": […]}, {"any": […]} or {"not": …}.',
    )


def _clause(document: dict[str, Any], place: str) -> Clause:
    name = text_at(needed(document, "attribute", place), "attribute", place)
    op: Any = text_at(needed(document, "op", place), "op", place)
    for key in ("of", "with"):
        if document.get(key, "ref") != "ref":
            raise InputError(f'{place}: "{key}" can only be "ref", the reference case.')
    if "with" in document:
        check_keys(document, ("attribute", "op", "with"), place)
        if op not in get_args(CompareOp):
            cure = suggestion(op, get_args(CompareOp))
            raise InputError(f"{place}: {quoted(op)} does not compare two cases.", cure)
        return Compare(name, op)
    if op not in _KINDS:
        equality = op in ("=", "==", "!=")
        cure = 'Write "in" or "not in", with "values".' if equality else suggestion(op, _KINDS)
        raise InputError(f"{place}: {quoted(op)} is not an op.", cure)
    kind = _KINDS[op]
    check_keys(document, ("attribute", "op", "of", *kind.keys), place)
    clause = kind.from_json(name, op, [needed(document, key, place) for key in kind.keys], place)
    return OfReference(clause) if "of" in document else clause
