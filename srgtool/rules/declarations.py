"""The part of the scheme that the text form carries, so that it gives the same predictions."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from srgtool.rules.conditions import Bound, Clause, In, OfReference, clauses_of
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.spelling import number_text, word
from srgtool.scheme.measurement import CATEGORICAL, LINEAR
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.names import fold

# The keys of a scheme's entry that do not change which level or number a cell is read as.
_PLAIN_KEYS = frozenset({"type", "values", "codes", "unit", "method", "fitted"})


def declarations(rule_set: RuleSet, paper_names: Mapping[str, str]) -> list[str]:
    """A line for each attribute whose clauses, without it, might match other rows."""
    scheme = rule_set.scheme
    if scheme is None:
        return []
    from srgtool.scheme.document import scheme_to_document

    uses: dict[str, list[Clause]] = defaultdict(list)
    if rule_set.target is not None:
        labels = [rule.label for rule in rule_set.rules] + [rule_set.default or ""]
        uses[rule_set.target].append(In(rule_set.target, tuple(labels)))
    for rule in rule_set.rules:
        for clause in clauses_of(rule.when):
            plain = clause.clause if isinstance(clause, OfReference) else clause
            uses[clause.attribute].append(plain)
    used = tuple(attribute for attribute in scheme.attributes if attribute.name in uses)
    document = scheme_to_document(Scheme(used, missing=scheme.missing))
    lines = []
    if scheme.missing is not None:
        lines.append(f"GAPS {_entry_text(list(scheme.missing))}")
    for attribute in used:
        name, entry = attribute.name, document["attributes"][attribute.name]
        if name in paper_names:
            lines.append(f"ATTRIBUTE {paper_names[name]} = {word(name)} {_entry_text(entry)}")
        elif not (entry.keys() <= _PLAIN_KEYS and _evident(attribute, uses[name])):
            lines.append(f"ATTRIBUTE {word(name)} {_entry_text(entry)}")
    return lines


def _evident(attribute: Attribute, clauses: list[Clause]) -> bool:
    """Whether the clauses themselves say all that is needed to read the column."""
    if attribute.measured in LINEAR:
        return any(isinstance(clause, Bound) for clause in clauses)
    if attribute.measured not in CATEGORICAL or any(v.cell != v.name for v in attribute.values):
        return False
    lists = [clause for clause in clauses if isinstance(clause, In)]
    if len(lists) < len(clauses) and not (lists and attribute.measured == "nominal"):
        return False
    spellings = Counter(map(fold, attribute.levels))
    return all(spellings[fold(value)] <= 1 for clause in lists for value in clause.values)


def _entry_text(entry: Any) -> str:
    if isinstance(entry, Mapping):
        pairs = (f"{word(str(key))}: {_entry_text(item)}" for key, item in entry.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(entry, list | tuple):
        return f"[{', '.join(map(_entry_text, entry))}]"
    if isinstance(entry, bool):
        return str(entry).lower()
    return word(entry) if isinstance(entry, str) else number_text(entry)
