"""The JSON form of rules and rule sets, which rules.schema.json describes."""

import json
import sys
from collections.abc import Mapping
from dataclasses import replace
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
    In,
    Missing,
    Not,
    OfReference,
)
from srgtool.rules.formats.json_reading import (
    check_depth,
    check_format,
    check_keys,
    parse_json,
    whole_number,
)
from srgtool.rules.formats.words import printable
from srgtool.rules.ruleset import Counts, Rule, RuleSet
from srgtool.scheme.document.plain_form import scheme_from_document, scheme_to_document
from srgtool.scheme.model import Scheme
from srgtool.scheme.numerals import tidy

__all__ = [
    "check_format", "condition_to_document", "parse_json", "rule_from_document",
    "rule_to_document", "rules_from_document", "rules_to_document", "rules_to_json",
]  # fmt: skip

FORMAT = "srg-rules"
VERSION = 1

_SET_KEYS = (
    "format", "version", "target", "rules", "default", "default_counts", "scheme", "provenance",
    "columns", "comment", "$schema",
)  # fmt: skip
_RULE_KEYS = ("id", "class", "covered", "correct", "decided", "when", "comment")
_OPERANDS = {
    "in": ("values",), "not in": ("values",), "arc": ("from", "to"), "missing": (), "present": (),
    **dict.fromkeys(get_args(BoundOp), ("value",)),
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
        case Bound(_, op, value):
            test = {"op": op, "value": value if isinstance(value, str) else tidy(value)}
        case Arc(_, start, end):
            test = {"op": "arc", "from": tidy(start), "to": tidy(end)}
        case Missing(_, negated):
            test = {"op": "present" if negated else "missing"}
        case Compare(_, comparison):
            test = {"op": comparison, "with": "ref"}
    return {"attribute": condition.attribute, **test}


def _counts_document(counts: Counts) -> dict[str, int]:
    return {"covered": int(counts.covered), "correct": int(counts.correct)}


def rule_to_document(rule: Rule) -> dict[str, Any]:
    document: dict[str, Any] = {"id": rule.id} if rule.id else {}
    document["class"] = rule.label
    if rule.counts:
        document |= _counts_document(rule.counts)
    if rule.decided:
        document["decided"] = _counts_document(rule.decided)
    return document | {"when": condition_to_document(rule.when)}


def rules_to_document(rule_set: RuleSet) -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "target": rule_set.target,
        "rules": [rule_to_document(rule) for rule in rule_set.rules],
        "default": rule_set.default,
    }
    if rule_set.default_counts:
        document["default_counts"] = _counts_document(rule_set.default_counts)
    if rule_set.scheme:
        document["columns"] = [attribute.name for attribute in rule_set.scheme.attributes]
        document["scheme"] = scheme_to_document(rule_set.scheme)
    if rule_set.provenance:
        document["provenance"] = dict(rule_set.provenance)
    return document


def rules_to_json(rule_set: RuleSet) -> str:
    """A line for each clause and for each attribute of the scheme, so that diffs are short."""
    return printable(_laid_out(rules_to_document(rule_set), "")) + "\n"


def _laid_out(value: Any, indent: str) -> str:
    if not _spans_lines(value):
        return _line(value)
    inner = indent + "  "
    if isinstance(value, list):
        lines = [_laid_out(item, inner) for item in value]
        return f"[\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}]"
    if value.keys() <= {"all", "any", "not"} and len(value) == 1:
        [(key, item)] = value.items()
        return f"{{{_line(key)}: {_laid_out(item, indent)}}}"
    lines = [f"{_line(str(key))}: {_laid_out(item, inner)}" for key, item in value.items()]
    return f"{{\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}}}"


def _spans_lines(value: Any) -> bool:
    if isinstance(value, list):
        return any(isinstance(item, Mapping) for item in value)
    if not isinstance(value, Mapping) or isinstance(value.get("type"), str):
        return False
    return any(isinstance(item, Mapping) or _spans_lines(item) for item in value.values())


def _line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def rules_from_document(document: Any, source: str) -> RuleSet:
    check_format(document, FORMAT, VERSION, source)
    check_keys(document, _SET_KEYS, source)
    if not isinstance(document.get("rules"), list):
        raise InputError(f'{source}: "rules" must be a list of rules.')
    for key in ("scheme", "provenance"):
        if not isinstance(document.get(key, {}), dict | None):
            raise InputError(f'{source}: "{key}" must be an object.')
        check_depth(document.get(key), 2 * MAX_DEPTH, f'{source}: "{key}"')
    target, default = document.get("target"), document.get("default")
    return RuleSet(
        target=None if target is None else _text(target, "target", source),
        rules=tuple(
            rule_from_document(rule, f"{source}, rule {number}")
            for number, rule in enumerate(document["rules"], 1)
        ),
        default=None if default is None else _text(default, "default", source),
        scheme=_scheme(document, source) if document.get("scheme") else None,
        provenance=document.get("provenance") or {},
        default_counts=_counts(document.get("default_counts"), source),
    )


def _scheme(document: dict[str, Any], source: str) -> Scheme:
    """Tools such as `jq -S` sort an object's keys, so "columns" keeps the attributes' order."""
    scheme = scheme_from_document(document["scheme"], source)
    columns = document.get("columns", [])
    if not isinstance(columns, list):
        raise InputError(f'{source}: "columns" must be a list of names.')
    order = {_text(name, "columns", source): position for position, name in enumerate(columns)}
    attributes = sorted(scheme.attributes, key=lambda each: order.get(each.name, len(order)))
    return replace(scheme, attributes=tuple(attributes))


def rule_from_document(document: Any, place: str) -> Rule:
    if not isinstance(document, dict):
        raise InputError(f'{place}: a rule must be an object with "when" and "class".')
    check_keys(document, _RULE_KEYS, place)
    return Rule(
        when=_condition(_needed(document, "when", place), place, 0),
        label=_text(_needed(document, "class", place), "class", place),
        id=_text(document.get("id", ""), "id", place),
        counts=_counts(document, place) if "covered" in document or "correct" in document else None,
        decided=_counts(document.get("decided"), place),
        place=place,
    )


def _condition(document: Any, place: str, depth: int) -> Condition:
    if depth > MAX_DEPTH:
        raise InputError(f"{place}: the rule is nested more than {MAX_DEPTH} deep, the limit.")
    if isinstance(document, dict) and ("attribute" in document or "op" in document):
        return _clause(document, place)
    if isinstance(document, dict) and len(document) == 1:
        [(key, inner)] = document.items()
        if key == "not":
            return Not(_condition(inner, place, depth + 1))
        if key in ("all", "any") and isinstance(inner, list):
            parts = tuple(_condition(part, place, depth + 1) for part in inner)
            return All(parts) if key == "all" else AnyOf(parts)
    raise InputError(
        f"{place}: this is not a condition.",
        'Write a clause with "attribute" and "op", {"all": […]}, {"any": […]} or {"not": …}.',
    )


def _clause(document: dict[str, Any], place: str) -> Clause:
    name = _text(_needed(document, "attribute", place), "attribute", place)
    op: Any = _text(_needed(document, "op", place), "op", place)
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
    operands = [_needed(document, key, place) for key in _OPERANDS[op]]
    clause: CaseClause
    if op in ("in", "not in"):
        if not isinstance(operands[0], list) or not operands[0]:
            raise InputError(f'{place}: "values" of {quoted(name)} must be a list of strings.')
        clause = In(name, tuple(_text(item, "values", place) for item in operands[0]), op != "in")
    elif op == "arc":
        clause = Arc(name, _number(operands[0], "from", place), _number(operands[1], "to", place))
    elif operands:
        value = operands[0]
        clause = Bound(
            name, op, value if isinstance(value, str) else _number(value, "value", place)
        )
    else:
        clause = Missing(name, op == "present")
    return OfReference(clause) if "of" in document else clause


def _needed(document: dict[str, Any], key: str, place: str) -> Any:
    if key not in document:
        raise InputError(f'{place}: "{key}" is missing.')
    return document[key]


def _text(value: Any, key: str, place: str) -> str:
    # A whole number has one spelling. JSON has already lost that of 1.0 or true.
    if type(value) is int:
        return str(value)
    if not isinstance(value, str):
        raise InputError(f'{place}: "{key}" takes strings.', "Put the name or value in quotes.")
    return value


def _number(value: Any, key: str, place: str) -> float:
    if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
        raise InputError(f'{place}: "{key}" must be a finite number.')
    return float(value)


def _counts(document: Any, place: str) -> Counts | None:
    if document is None:
        return None
    pair = document if isinstance(document, dict) else {}
    covered, correct = whole_number(pair.get("covered")), whole_number(pair.get("correct"))
    if covered is None or correct is None or not 0 <= correct <= covered < 2**63:
        raise InputError(
            f'{place}: "covered" and "correct" must be whole numbers, with correct no larger.',
            "Correct them, or leave both out.",
        )
    return Counts(covered, correct)
