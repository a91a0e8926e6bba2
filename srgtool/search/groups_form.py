"""Groups as a person writes them: `1,2,3;odor,habitat`, or a YAML file of lists."""

import os
import re

from srgtool.errors import InputError, UsageError
from srgtool.files import read_text

Written = list[tuple[str, list[str]]]  # each group's place, for messages, and its words

_FILE_LIMIT = 1 << 20
_MOST_WORDS = 100_000
_WORD = re.compile(r'\s*(?:"((?:[^"]|"")*)"\s*|([^,;]*))([,;]|\Z)')
_SHAPE = "Write one list of attributes for each group, such as `cap: [shape, color]`."


def read_groups(text: str) -> Written:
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
