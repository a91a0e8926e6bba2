"""Reads a rule list or a scorecard from a file, in JSON or as text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from srgtool.errors import InputError, listed, quoted
from srgtool.files import FilePath, read_text, source_name
from srgtool.notes import muted, warn
from srgtool.rules.binding.checked_clauses import (
    Vocabulary,
    place_of,
    resolve_with,
    scheme_numbering,
)
from srgtool.rules.binding.merged_scheme import merged_scheme
from srgtool.rules.conditions import All, Arc, Bound, OfReference, clauses_of, conjunction
from srgtool.rules.formats.cards import card_json
from srgtool.rules.formats.condition_text import condition_text
from srgtool.rules.formats.json_checks import parse_json
from srgtool.rules.formats.json_form import rules_from_document
from srgtool.rules.kinds import AnyModel, AnyRule, changed, rules_of, showing_gaps
from srgtool.rules.ruleset import with_ids
from srgtool.scheme.model import Scheme

MAX_BYTES = 64 << 20

_BOUNDS_TO_COMPARE = 50
_JSON = re.compile(r"\s*(\{|\[\s*[\[{\]])")
_RULE_WORD = re.compile(r"\bthen\b|=>|->|[⇒→]|^\s*(if|target|else)\s", re.IGNORECASE | re.MULTILINE)
_FORMAT_KEY = re.compile(r'"format":\s*"srg-')
_SCHEME_KEY = re.compile(r"^attributes:", re.MULTILINE)


@dataclass(frozen=True)
class RuleFile:
    """Read once, since it may be a pipe. Its kind is known before the table's scheme is."""

    text: str
    source: str

    @classmethod
    def at(cls, path: FilePath) -> "RuleFile":
        return cls(read_text(path, "a rule set", MAX_BYTES), source_name(path))

    @cached_property
    def as_written(self) -> AnyModel:
        """Before any other scheme has its say."""
        with muted():
            return _as_written(self.text, self.source)

    def model(self, scheme: Scheme | None) -> AnyModel:
        return parse_rules(self.text, self.source, scheme)


def read_rules(path: FilePath, scheme: Scheme | None = None) -> AnyModel:
    """The rules in `path`, each with an id. `scheme` joins the one that they carry."""
    return RuleFile.at(path).model(scheme)


def parse_rules(text: str, source: str = "the rules", scheme: Scheme | None = None) -> AnyModel:
    rule_set = _as_written(text, source)
    rules = with_ids(rules_of(rule_set))
    _check_ids(rules)
    own = rule_set.scheme
    # Only a learnt scheme is known to have every column. Any other waits for the table.
    numbers = scheme_numbering(own, rule_set.target) if own and own.target else {}
    joined = merged_scheme(rule_set, scheme)
    vocabulary = Vocabulary(joined or Scheme(), numbers)
    rule_set = resolve_with(changed(rule_set, rules=rules, scheme=joined), vocabulary)
    for rule in rule_set.rules:
        _check_arcs(rule)
        _warn_if_empty(rule, joined or Scheme())
    return showing_gaps(rule_set)


def _check_ids(rules: Iterable[AnyRule]) -> None:
    seen = set()
    for rule in rules:
        if rule.id in seen:
            raise InputError(
                f"{place_of(rule)}: an earlier rule has the id {quoted(rule.id)} too.",
                "Rename one, or leave its id out.",
            )
        # `predict` separates the ids of the matching rules with spaces.
        if rule.id.split() != [rule.id]:
            raise InputError(
                f"{place_of(rule)}: the id {quoted(rule.id)} has a space in it.",
                "Join its words with - or _.",
            )
        seen.add(rule.id)


def _check_arcs(rule: AnyRule) -> None:
    for clause in clauses_of(rule.when):
        arc = clause.clause if isinstance(clause, OfReference) else clause
        if isinstance(arc, Arc) and arc.names:
            raise InputError(
                f"{place_of(rule)}: nothing says where {listed(arc.names)} lie on the cycle of "
                f"{quoted(arc.attribute)}.",
                "Give numbers, or a --scheme that lists its values.",
            )


def _warn_if_empty(rule: AnyRule, scheme: Scheme) -> None:
    """As `age between 45 and 30` is."""
    bounds = [part for part in conjunction([rule.when]).parts if isinstance(part, Bound)]
    for low, high in product(bounds[:_BOUNDS_TO_COMPARE], repeat=2):
        alike = isinstance(low.value, str) == isinstance(high.value, str)
        if low.attribute != high.attribute or not (alike and low.is_lower) or high.is_lower:
            continue
        attribute = scheme.find(low.attribute)
        start, end = low.rank(attribute), high.rank(attribute)
        if start > end or (low.value == high.value and (low.op, high.op) != (">=", "<=")):
            test = condition_text(All((low, high)), scheme)
            warn(f"{place_of(rule)}: the rule never matches, as no value meets {test}.")
            return


def _as_written(text: str, source: str) -> AnyModel:
    return _from_json(text, source) if _JSON.match(text) else _from_text(text, source)


def _from_json(text: str, source: str) -> AnyModel:
    document = parse_json(text, source)
    if isinstance(document, dict) and document.get("format") == card_json.FORMAT:
        return card_json.card_from_document(document, source)
    return rules_from_document(document, source)


def _from_text(text: str, source: str) -> AnyModel:
    from srgtool.rules.formats.cards.card_parser import card_from_text, looks_like_card
    from srgtool.rules.formats.parsing.list_parser import rules_from_text

    try:
        return rules_from_text(text, source)
    except InputError:
        if _FORMAT_KEY.search(text):
            raise InputError(
                f"{source}, line 1: there is other text before the JSON.", "Remove it."
            ) from None
        if _SCHEME_KEY.search(text):
            raise InputError(
                f"{source} is a scheme, not a rule set.", "Give it with --scheme."
            ) from None
        # No card reads as a list, and a list may well have a value or an attribute called add.
        if looks_like_card(text):
            return card_from_text(text, source)
        first = text.lstrip().partition("\n")[0]
        if (
            re.search(r"[,;\t]", first)
            and not _RULE_WORD.search(first)
            and not (re.search(r"[=<>{#]", first))
        ):
            raise InputError(
                f"{source} looks like a table, not a rule set.",
                "The rules come first and the table second. `srg fit` learns rules from a table.",
            ) from None
        raise
