"""The JSON form of conditions."""

from typing import Any, get_args

from srgtool.errors import InputError, quoted, suggestion
from srgtool.rules.conditions import (
    MAX_DEPTH,
    All,
    AnyOf,
    Arc,
    Bound,
    BoundOp,
    CaseClause,
    Clause,
    Compare,
    CompareOp,
    Condition,
    Has,
    In,
    Missing,
    Not,
    OfReference,
)
from srgtool.rules.formats.json_checks import check_keys, needed, number_at, text_at
from srgtool.scheme.numerals import tidy

_OPERANDS = {
    "in": ("values",), "not in": ("values",), "arc": ("from", "to"), "missing": (), "present": (),
    **dict.fromkeys(("has", "lacks", *get_args(BoundOp)), ("value",)),
}  # fmt: skip


def condition_to_document(condition: Condition) -> dict[str, Any]:
    if isinstance(condition, All | AnyOf):
        key = "all" if isinstance(condition, All) else "any"
        return {key: [condition_to_document(part) for part in condition.parts]}
    if isinstance(condition, Not):
        return {"not": condition_to_document(condition.part)}
    if isinstance(condition, OfReference):
        return {"of": "ref", **condition_to_document(condition.clause)}
    test: dict[str, Any]
    match condition:
        case In(_, values, negated):
            test = {"op": "not in" if negated else "in", "values": list(values)}
        case Has(_, answer, negated):
            test = {"op": "lacks" if negated else "has", "value": answer}
        case Bound(_, op, value):
            test = {"op": op, "value": value if isinstance(value, str) else tidy(value)}
        case Arc(_, start, end):
            test = {"op": "arc", "from": tidy(start), "to": tidy(end)}
        case Missing(_, negated):
            test = {"op": "present" if negated else "missing"}
        case Compare(_, comparison):
            test = {"op": comparison, "with": "ref"}
    return {"attribute": condition.attribute, **test}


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
    if op not in _OPERANDS:
        equality = op in ("=", "==", "!=")
        cure = 'Write "in" or "not in", with "values".' if equality else suggestion(op, _OPERANDS)
        raise InputError(f"{place}: {quoted(op)} is not an op.", cure)
    check_keys(document, ("attribute", "op", "of", *_OPERANDS[op]), place)
    operands = [needed(document, key, place) for key in _OPERANDS[op]]
    clause: CaseClause
    if op in ("in", "not in"):
        if not isinstance(operands[0], list) or not operands[0]:
            raise InputError(f'{place}: "values" of {quoted(name)} must be a list of strings.')
        clause = In(name, tuple(text_at(item, "values", place) for item in operands[0]), op != "in")
    elif op in ("has", "lacks"):
        clause = Has(name, text_at(operands[0], "value", place), op == "lacks")
    elif op == "arc":
        clause = Arc(
            name, number_at(operands[0], "from", place), number_at(operands[1], "to", place)
        )
    elif operands:
        value = operands[0]
        clause = Bound(
            name, op, value if isinstance(value, str) else number_at(value, "value", place)
        )
    else:
        clause = Missing(name, op == "present")
    return OfReference(clause) if "of" in document else clause
