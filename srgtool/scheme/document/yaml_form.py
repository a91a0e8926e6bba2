"""Schemes as YAML files."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from srgtool.files import FilePath, read_text, source_name
from srgtool.scheme.document.plain_form import scheme_from_document, scheme_to_document
from srgtool.scheme.document.yaml_tree import comments_by_line, load_tree
from srgtool.scheme.model import Scheme

LARGEST_FILE = 32 << 20
GUESS = "Guess: "  # starts the comments that a draft writes

# The lines of comment above each attribute. Those under None head the file.
Comments = Mapping[str | None, Sequence[str]]

_WIDTH = 90
_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def read_scheme(path: FilePath) -> Scheme:
    return scheme_from_yaml(read_text(path, "a scheme", LARGEST_FILE), source_name(path))


def scheme_from_yaml(text: str, source: str = "the scheme") -> Scheme:
    document, lines = load_tree(text, source)
    return scheme_from_document(document, source, lines)


def read_commented_scheme(path: FilePath) -> tuple[Scheme, Comments]:
    """A scheme with its comments, so that editing it keeps them."""
    text, source = read_text(path, "a scheme", LARGEST_FILE), source_name(path)
    document, lines = load_tree(text, source)
    scheme = scheme_from_document(document, source, lines)
    owners = {n: key[1] if key[0] == "attributes" and key[1:] else None for key, n in lines.items()}
    starts, texts = sorted(owners), text.split("\n")
    comments: dict[str | None, list[str]] = {}
    for number, comment in comments_by_line(text).items():
        # A comment on a line of its own is about what follows; any other, about its line.
        position = bisect_right(starts, number) - (not texts[number - 1].lstrip().startswith("#"))
        owner = owners[starts[position]] if 0 <= position < len(starts) else None
        comments.setdefault(owner, []).append(comment)
    return scheme, comments


def scheme_to_yaml(scheme: Scheme, comments: Comments | None = None) -> str:
    comments = comments or {}
    lines = [_comment(text) for text in comments.get(None, ())]
    for key, node in scheme_to_document(scheme, for_json=False).items():
        if key != "attributes" or not node:
            lines += _dumped(key, node)
            continue
        lines.append("attributes:")
        for name, fields in node.items():
            above = map(_comment, comments.get(name, ()))
            lines += ["  " + line for line in (*above, *_dumped(name, fields))]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    return f"# {_visible(text)}".rstrip()


def _visible(text: str) -> str:
    """Python's escapes are valid inside YAML's double quotes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _dumped(key: str, node: Any) -> list[str]:
    text = yaml.dump(
        {key: node},
        Dumper=_SchemeDumper,
        default_flow_style=None if isinstance(node, dict | list) else False,
        sort_keys=False,
        allow_unicode=True,
        width=_WIDTH,
    )
    return [_visible(line) for line in text.removesuffix("\n").split("\n")]


def _represent_text(dumper: Any, text: str) -> Any:
    # In double quotes, line breaks and control characters are spelt out.
    style = None if text.isprintable() else '"'
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


def _represent_list(dumper: Any, items: list[Any]) -> Any:
    # A list in brackets that runs over a line would be folded in the middle of a phrase.
    texts = [item for item in items if isinstance(item, str)]
    phrases = any(" " in text for text in texts) and len(", ".join(texts)) > _WIDTH - 20
    return dumper.represent_sequence("tag:yaml.org,2002:seq", items, False if phrases else None)


_SchemeDumper: Any = type("_SchemeDumper", (_Dumper,), {})
_SchemeDumper.add_representer(str, _represent_text)
_SchemeDumper.add_representer(list, _represent_list)
