"""The ways to form groups of attributes. A group holds positions among the cases' attributes."""

import os
import random
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from math import comb

from srgtool.errors import InputError, UsageError, counted, listed, quoted, suggestion
from srgtool.files import read_text
from srgtool.notes import note
from srgtool.rules.conditions import attributes_of
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Branch

Written = list[tuple[str, list[str]]]  # each group's place, for messages, and its words

_FILE_LIMIT = 1 << 20
_MOST_WORDS = 100_000
_WORD = re.compile(r'\s*(?:"((?:[^"]|"")*)"\s*|([^,;]*))([,;]|\Z)')
_SHAPE = "Write one list of attributes for each group, such as `cap: [shape, color]`."
Group = tuple[int, ...]

FREQUENT = 0.5
_LARGEST_JOINED = 5  # the largest group in the paper's experiments


def consecutive(attributes: Iterable[int], size: int) -> list[Group]:
    """In the given order. A lone last attribute joins the group before it."""
    order = tuple(attributes)
    groups = [order[start : start + size] for start in range(0, len(order), size)]
    if size > 1 and len(groups) > 1 and len(groups[-1]) == 1:
        groups[-2:] = [groups[-2] + groups[-1]]
    return distinct(groups)


def drawn(attributes: int, size: int, count: int, seed: int) -> list[Group]:
    """Different groups at random, or all that there are."""
    size = min(size, attributes)
    if comb(attributes, size) <= count:
        return list(combinations(range(attributes), size))
    # Of Python's random functions, only `random` is promised to repeat in every version.
    chance = random.Random(seed).random
    groups: dict[Group, None] = {}
    while len(groups) < count:
        shuffled = sorted(range(attributes), key=lambda _: chance())
        groups[tuple(sorted(shuffled[:size]))] = None
    return list(groups)


def frequent(shares: Mapping[int, float], size: int) -> list[Group]:
    """The attributes in at least half of a group's rules, regrouped with the most used first."""
    ranked = sorted(shares, key=lambda attribute: (-shares[attribute], attribute))
    chosen = [attribute for attribute in ranked if shares[attribute] >= FREQUENT]
    return consecutive(chosen or ranked, size)


def given(text: str, cases: Cases) -> list[Group]:
    """The groups that `--groups` names."""
    if text.strip().lower() == "all":
        return [tuple(range(len(cases.attributes)))]
    positions = _positions(cases)
    return distinct(
        [positions[_attribute(word, place, cases)] for word in words]
        for place, words in _read_groups(text)
    )


def named_groups(text: str, cases: Cases) -> list[tuple[str, ...]]:
    """The groups that `--groups` names, as the attributes' own names."""
    return [tuple(names) for names in named(given(text, cases), cases)]


def spelt_out(text: str, cases: Cases) -> str:
    """The same groups as text that needs no file, for work that repeats or runs elsewhere."""
    return ";".join(
        ",".join('"' + name.replace('"', '""') + '"' for name in names)
        for names in named_groups(text, cases)
    )


def from_hierarchy(cases: Cases) -> list[Group]:
    """One group for each branch of the scheme's hierarchy: the attributes directly under it."""
    positions = _positions(cases)
    groups = distinct(
        [positions[name] for name in names if name in positions]
        for names in _leaves(cases.scheme.hierarchy)
    )
    if not groups:
        raise UsageError(
            "srg4 needs an expert's groups.", "Give --groups, or a scheme with a `hierarchy`."
        )
    used = set().union(*groups)
    if outside := [name for name, position in positions.items() if position not in used]:
        note(f"Left out what the scheme's hierarchy lacks: {listed(outside)}.")
    return groups


def from_rules(rules: RuleSet | None, cases: Cases) -> list[Group]:
    """The attributes of earlier rules. Those that share a rule stay together.

    Rules that share an attribute are joined too, as long as that leaves a small group.
    """
    if rules is None:
        raise UsageError("srg5 needs earlier rules.", "Name their file with --from-rules.")
    positions = _positions(cases)
    groups: list[set[int]] = []
    for rule in rules.rules:
        names = [_attribute(name, "--from-rules", cases) for name in attributes_of(rule.when)]
        group = {positions[name] for name in names}
        if any(group <= other for other in groups):
            continue
        for other in list(groups):
            if other <= group or (other & group and len(other | group) <= _LARGEST_JOINED):
                group |= other
                groups.remove(other)
        groups.append(group)
    if not groups:
        raise InputError("The rules in --from-rules test no attribute.", "Give rules that do.")
    return distinct(groups)


def distinct(groups: Iterable[Iterable[int]]) -> list[Group]:
    """Each group once, with each of its attributes once and in the table's order."""
    return [group for group in dict.fromkeys(tuple(sorted(set(g))) for g in groups) if group]


def named(groups: Sequence[Group], cases: Cases) -> list[list[str]]:
    names = list(cases.attributes)
    return [[names[position] for position in group] for group in groups]


def _positions(cases: Cases) -> dict[str, int]:
    return {name: position for position, name in enumerate(cases.attributes)}


def _leaves(branches: Iterable[Branch]) -> Iterator[list[str]]:
    for _, children in branches:
        yield [child for child in children if isinstance(child, str)]
        yield from _leaves(child for child in children if not isinstance(child, str))


def _attribute(word: str, place: str, cases: Cases) -> str:
    """The attribute with this name, or else with this number: 5 or x5."""
    scheme = cases.scheme
    found, number = scheme.find(word), word.lower().removeprefix("x")
    if found is None and number.isascii() and number.isdigit() and len(number) < 10:
        if not 1 <= int(number) <= len(scheme.numbered):
            raise InputError(
                f"{place}: there is no attribute {word}.",
                f"{cases.source} has {counted(len(scheme.numbered), 'attribute')}, "
                "numbered from 1 without the target.",
            )
        found = scheme.numbered[int(number) - 1]
    if found is None:
        raise InputError(
            f"{place}: {cases.source} has no attribute {quoted(word)}.",
            suggestion(word, cases.attributes),
        )
    if found.name == scheme.target:
        raise InputError(f"{place}: {quoted(found.name)} is the target.", "Leave it out.")
    if found.name not in cases.attributes:
        raise InputError(
            f"{place}: {quoted(found.name)} is ignored, so no rule can test it.",
            "Leave it out, or give it a type in the scheme.",
        )
    return found.name


def _read_groups(text: str) -> Written:
    """Groups as a person writes them: `1,2,3;odor,habitat`, or a YAML file of lists."""
    is_file = os.path.exists(text) and not os.path.isdir(text)
    if is_file or text.lower().endswith((".yaml", ".yml")):
        return _from_file(text)
    groups: list[list[str]] = [[]]
    for quote, bare, separator in _WORD.findall(text):
        if word := quote.replace('""', '"') or bare.strip():
            groups[-1].append(word)
        if separator == ";":
            groups.append([])
    if not any(groups):
        raise UsageError(
            "--groups names no attribute.", "Give groups as '1,2,3;odor,habitat', a file, or all."
        )
    return [("--groups", words) for words in groups if words]


def _from_file(path: str) -> Written:
    import yaml

    text = read_text(path, "groups", _FILE_LIMIT)
    try:
        # Nodes keep every name as typed, and know their lines.
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{place}: this is not valid YAML.", _SHAPE) from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply.", _SHAPE) from None
    if isinstance(root, yaml.MappingNode) and [key.value for key, _ in root.value] == ["groups"]:
        inner = root.value[0][1]
        nested = isinstance(inner, yaml.CollectionNode)
        if nested and not all(isinstance(node, yaml.ScalarNode) for node in inner.value):
            root = inner
    if not isinstance(root, yaml.CollectionNode) or not root.value:
        raise InputError(f"{path} holds no groups.", _SHAPE)
    mapping = isinstance(root, yaml.MappingNode)
    groups, total = [], 0
    for node in [value for _, value in root.value] if mapping else root.value:
        place = f"{path}, line {node.start_mark.line + 1}"
        items = node.value if isinstance(node, yaml.SequenceNode) else [node]
        total += len(items)
        if total > _MOST_WORDS:
            raise InputError(f"{path} lists over {_MOST_WORDS:,} attributes, the limit for groups.")
        if not items or not all(isinstance(i, yaml.ScalarNode) and i.value for i in items):
            raise InputError(f"{place}: this group is not a list of attributes.", _SHAPE)
        groups.append((place, [item.value for item in items]))
    return groups
