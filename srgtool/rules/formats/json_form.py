"""The JSON form of rules and rule sets, which rules.schema.json describes."""

import json
from collections.abc import Mapping
from typing import Any

from srgtool.errors import InputError
from srgtool.rules.formats.condition_json import condition_from_document, condition_to_document
from srgtool.rules.formats.json_checks import (
    check_format,
    check_keys,
    needed,
    number_at,
    text_at,
    whole_number,
)
from srgtool.rules.formats.model_json import (
    MODEL_KEYS,
    needs_new_version,
    shared_fields,
    shared_keys,
)
from srgtool.rules.formats.words import printable
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import Counts, Rule, RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.numerals import tidy

__all__ = [
    "condition_to_document", "rule_from_document", "rule_to_document", "rules_from_document",
    "rules_to_document", "rules_to_json",
]  # fmt: skip

FORMAT = "srg-rules"
VERSION = 3

_SET_KEYS = (*MODEL_KEYS, "default", "default_counts")
_RULE_KEYS = ("id", "class", "covered", "correct", "by_class", "decided", "when", "comment")


def _counts_document(counts: Counts) -> dict[str, Any]:
    document: dict[str, Any] = {"covered": int(counts.covered), "correct": int(counts.correct)}
    if counts.by_class is not None:
        document["by_class"] = {name: tidy(rows) for name, rows in counts.by_class}
    return document


def rule_to_document(rule: Rule) -> dict[str, Any]:
    document: dict[str, Any] = {"id": rule.id} if rule.id else {}
    document["class"] = rule.label
    if rule.counts:
        document |= _counts_document(rule.counts)
    if rule.decided:
        document["decided"] = _counts_document(rule.decided)
    return document | {"when": condition_to_document(rule.when)}


def rules_to_document(rule_set: AnyModel) -> dict[str, Any]:
    if isinstance(rule_set, Scorecard):
        from srgtool.rules.formats.cards.card_json import card_to_document

        return card_to_document(rule_set)
    shared = shared_keys(rule_set)
    document = {
        "format": FORMAT,
        "version": VERSION if needs_new_version(shared) else 2,
        "target": rule_set.target,
        "rules": [rule_to_document(rule) for rule in rule_set.rules],
        "default": rule_set.default,
    }
    if rule_set.default_counts:
        document["default_counts"] = _counts_document(rule_set.default_counts)
    return document | shared


def rules_to_json(rule_set: AnyModel) -> str:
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
    if "by_class" in value and "when" not in value:
        return False
    return any(isinstance(item, Mapping) or _spans_lines(item) for item in value.values())


def _line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def rules_from_document(document: Any, source: str) -> RuleSet:
    check_format(document, FORMAT, VERSION, source)
    check_keys(document, _SET_KEYS, source)
    shared, default = shared_fields(document, source), document.get("default")
    return RuleSet(
        rules=tuple(
            rule_from_document(rule, f"{source}, rule {number}")
            for number, rule in enumerate(document["rules"], 1)
        ),
        default=None if default is None else text_at(default, "default", source),
        default_counts=_counts(document.get("default_counts"), source),
        **shared,
    )


def rule_from_document(document: Any, place: str) -> Rule:
    if not isinstance(document, dict):
        raise InputError(f'{place}: a rule must be an object with "when" and "class".')
    check_keys(document, _RULE_KEYS, place)
    return Rule(
        when=condition_from_document(needed(document, "when", place), place),
        label=text_at(needed(document, "class", place), "class", place),
        id=text_at(document.get("id", ""), "id", place),
        counts=_counts(document, place) if "covered" in document or "correct" in document else None,
        decided=_counts(document.get("decided"), place),
        place=place,
    )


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
    if "by_class" not in pair:
        return Counts(covered, correct)
    given = pair["by_class"]
    if not isinstance(given, dict) or any(
        number_at(n, "by_class", place) < 0 for n in given.values()
    ):
        raise InputError(f'{place}: "by_class" must give each class a count of 0 or more.')
    return Counts(covered, correct, tuple(sorted(given.items())))
