"""The part of the scheme that the text form carries, so that it gives the same predictions."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from srgtool.rules.binding.implied_types import clauses_by_attribute
from srgtool.rules.conditions import Bound, Clause, In
from srgtool.rules.formats.words import KEYWORDS, word
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.cell_reading import Reading
from srgtool.scheme.derived.expressions import with_sources
from srgtool.scheme.measurement import CATEGORICAL, LINEAR
from srgtool.scheme.model import DEFAULT_MISSING, Attribute, Scheme, Value
from srgtool.scheme.numerals import number_text
from srgtool.scheme.spellings import near_misses
from srgtool.table.names import fold

# The keys of a scheme's entry that do not change which level or number a cell is read as.
_PLAIN_KEYS = frozenset({"type", "values", "codes", "unit", "date"})


def declarations(rule_set: AnyModel, paper_names: Mapping[str, str]) -> list[str]:
    """A line for each attribute whose clauses, without it, might match other rows."""
    scheme = rule_set.scheme
    if scheme is None:
        return []
    from srgtool.scheme.document.plain_form import scheme_to_document

    uses = clauses_by_attribute(rule_set, target=True)
    used = tuple(
        _needed(with_sources(a, scheme), uses[a.name]) for a in scheme.attributes if a.name in uses
    )
    document = scheme_to_document(Scheme(used), for_json=False)
    lines = []
    scaled = {rule_set.target, *(rule.per.attribute for rule in rule_set.rules if rule.per)}
    if scheme.missing is not None and {"", *scheme.missing} != set(DEFAULT_MISSING):
        lines.append(f"MISSING {_entry_text(list(scheme.missing))}")
    for attribute in used:
        name, entry = attribute.name, document["attributes"][attribute.name]
        is_plain = attribute.type == "nominal" and not attribute.similar and name not in paper_names
        if attribute.derive and is_plain and _evident(attribute, uses[name]):
            entry = {key: item for key, item in entry.items() if key not in ("values", "codes")}
        if name in paper_names:
            lines.append(f"ATTRIBUTE {paper_names[name]} = {word(name)} {_entry_text(entry)}")
        elif not (entry.keys() <= _PLAIN_KEYS and _evident(attribute, uses[name])) or (
            name in scaled and (attribute.unit or attribute.is_date)
        ):
            lines.append(f"ATTRIBUTE {word(name)} {_entry_text(entry)}")
    return lines


def _needed(attribute: Attribute, clauses: list[Clause]) -> Attribute:
    attribute = replace(attribute, method=None, fitted=None)
    # Nearly every rule would need a line to say so. A file that leaves the mark in doubt says so.
    if attribute.reading == Reading(decimal="."):
        attribute = replace(attribute, reading=Reading())
    # `has` splits each cell anew, so the combinations that were seen would only be clutter.
    by_answer = attribute.separator and not any(isinstance(clause, In) for clause in clauses)
    if by_answer and not attribute.similar and all(v.cell == v.name for v in attribute.values):
        return replace(attribute, values=())
    return attribute


def _evident(attribute: Attribute, clauses: list[Clause]) -> bool:
    """Whether the clauses themselves say all that is needed to read the column."""
    if attribute.measured in LINEAR:
        return any(isinstance(clause, Bound) for clause in clauses)
    if attribute.measured not in CATEGORICAL or not _spelt_as_named(attribute):
        return False
    lists = [clause for clause in clauses if isinstance(clause, In)]
    if len(lists) < len(clauses) and not (lists and attribute.measured == "nominal"):
        return False
    if "?" in attribute.level_positions:
        return False
    # Values that look alike, such as AA and Aa or 1 and 1.0, stay apart only if both are known.
    spellings = Counter(map(fold, attribute.levels))
    return not any(
        spellings[fold(value)] > 1
        or any(twin in attribute.level_positions for twin in near_misses(value, is_class=True))
        for clause in lists
        for value in clause.values
    )


def _spelt_as_named(attribute: Attribute) -> bool:
    """Whether each cell is its value's name, or a spelling that would be merged with it anyway."""
    respelt = [value for value in attribute.values if value.cell != value.name]
    if not respelt:
        return True
    names = replace(attribute, values=tuple(Value(name, name, name) for name in attribute.levels))
    return all(names.respell(value.cell) == value.name for value in respelt)


def _entry_text(entry: Any) -> str:
    if isinstance(entry, Mapping):
        pairs = (f"{_entry_text(key)}: {_entry_text(item)}" for key, item in entry.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(entry, list | tuple):
        return f"[{', '.join(map(_entry_text, entry))}]"
    if isinstance(entry, bool):
        return str(entry).lower()
    if isinstance(entry, str):
        return entry if entry in KEYWORDS else word(entry)
    return number_text(entry)
