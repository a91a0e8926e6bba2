"""YAML text to lists, mappings and strings, within limits.

The tree is built from the parser's events, so every scalar stays the text that was typed (`no`,
`01`, `1.0`), no tag runs anything, and nesting and aliases are counted before they cost memory.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from srgtool.errors import InputError, quoted
from srgtool.scheme.document.field_reader import Path

DEEPEST = 250
MOST_ALIASES = 10_000
MOST_NODES = 2_000_000  # with each alias counted as all that it stands for
_KEYS_WITH_LINES = 3  # attributes, an attribute's name, and its field
_PLAIN_TAGS = (None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "map", "seq")))
_TOO_DEEP = f"this is nested over {DEEPEST} deep, which is the limit"
_NO_KEY: Any = object()
_MERGE: Any = object()
_QUOTE_CURE = "Put quotes around text that has any of ? : , # [ ] { } or starts with a sign."

_CURES = {
    "\t": "Indent with spaces, not tabs.",
    "\xa0": "Replace the no-break spaces near it with plain ones.",
    "```": "Remove the lines that start with ```.",
}

Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass
class _Open:
    """A list or a mapping whose end has not been read yet."""

    node: Any
    path: Path | None = ()
    anchor: str | None = None
    nodes_before: int = 0
    key: Any = _NO_KEY
    merged: dict[str, Any] = field(default_factory=dict)


def load_tree(text: str, source: str) -> tuple[Any, dict[Path, int]]:
    """The document in `text`, and the line of each of its outer keys."""
    lines: dict[Path, int] = {}
    anchors: dict[str, tuple[Any, int]] = {}
    stack = [_Open([])]
    nodes = aliases = line = 0

    def error(cause: str, cure: str = "") -> InputError:
        return InputError(f"{source}, line {line}: {cause}.", cure)

    def add(node: Any) -> None:
        parent = stack[-1]
        if isinstance(parent.node, list):
            parent.node.append(node)
        elif parent.key is _MERGE:
            for other in node if isinstance(node, list) else [node]:
                if not isinstance(other, dict):
                    raise error("`<<` is not followed by a mapping")
                parent.merged = other | parent.merged
            parent.key = _NO_KEY
        elif parent.key is not _NO_KEY:
            parent.node[parent.key], parent.key = node, _NO_KEY
        elif not isinstance(node, str):
            raise error("a key is empty, or is not text", _QUOTE_CURE)
        elif node in parent.node:
            raise error(f"{quoted(node)} is given twice", "Remove or rename one.")
        else:
            parent.key = node
            if parent.path is not None and len(stack) <= _KEYS_WITH_LINES + 1:
                lines[(*parent.path, node)] = line

    for event in _events(text, source):
        line = event.start_mark.line + 1
        if getattr(event, "tag", None) not in _PLAIN_TAGS:
            raise error(f"a scheme cannot have the tag {quoted(event.tag)}", _QUOTE_CURE)
        parent = stack[-1]
        if isinstance(event, yaml.ScalarEvent):
            nodes += 1
            node = event.value if event.value or event.style else None
            if event.anchor:
                anchors[event.anchor] = (node, 1)
            wants_key = isinstance(parent.node, dict) and parent.key is _NO_KEY
            if wants_key and node == "<<" and not event.style:
                parent.key = _MERGE
            else:
                add(node)
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(stack) > DEEPEST:
                raise error(_TOO_DEEP)
            path: Path | None = () if len(stack) == 1 else None
            if parent.path is not None and isinstance(parent.key, str):
                path = (*parent.path, parent.key)
            empty: Any = {} if isinstance(event, yaml.MappingStartEvent) else []
            stack.append(_Open(empty, path, event.anchor, nodes))
            nodes += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            done = stack.pop()
            closed = done.merged | done.node if done.merged else done.node
            if done.anchor:
                anchors[done.anchor] = (closed, nodes - done.nodes_before)
            add(closed)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise error(f"the alias *{event.anchor} has no whole anchor above", _QUOTE_CURE)
            aliases += 1
            if aliases > MOST_ALIASES:
                raise error(f"there are over {MOST_ALIASES:,} aliases, which is the limit")
            nodes += anchors[event.anchor][1]
            add(anchors[event.anchor][0])
        elif isinstance(event, yaml.DocumentStartEvent) and stack[0].node:
            raise error("a second document starts here", "Keep one scheme in a file.")
        if nodes > MOST_NODES:
            counting = ", counting what aliases stand for" if aliases else ""
            raise error(f"the scheme has over {MOST_NODES:,} entries{counting}, which is the limit")
    return next(iter(stack[0].node), None), lines


def _events(text: str, source: str) -> Iterator[Any]:
    try:
        yield from yaml.parse(text, Loader=Loader)
    except yaml.MarkedYAMLError as fault:
        mark = fault.problem_mark or fault.context_mark
        number = min(mark.line, text.rstrip().count("\n")) if mark else 0
        # Recent releases of libyaml look far enough ahead to meet their own limit first.
        if "nesting depth" in str(fault.problem):
            raise InputError(f"{source}, line {number + 1}: {_TOO_DEEP}.") from None
        start = fault.context_mark.line if fault.context_mark else number
        opened = f" ({fault.context} from line {start + 1})" if start < number else ""
        cure = f"Check the brackets and the indentation. {_QUOTE_CURE}"
        nearby = "".join(text.split("\n", number + 1)[max(0, number - 1) : number + 1])
        cure = next((c for sign, c in _CURES.items() if sign in nearby), cure)
        cause = f"{source}, line {number + 1}: this is not valid YAML: {fault.problem}{opened}."
        raise InputError(cause, cure) from None
    except (yaml.YAMLError, ValueError, OverflowError):
        raise InputError(
            f"{source} is not valid YAML: it has a control character or a bad escape.",
            'Write such a character inside double quotes, as in "\\x1b".',
        ) from None


def comments_by_line(text: str) -> dict[int, str]:
    """Each comment of a valid document, without its `#`."""
    lines = text.split("\n")
    code_ends = [0] * (len(lines) + 1)
    for token in yaml.scan(text, Loader=Loader):
        start, end = token.start_mark, token.end_mark
        if start.index != end.index and end.line < len(lines):
            for number in range(start.line, end.line):
                code_ends[number] = len(lines[number])
            code_ends[end.line] = end.column
    tails = (line[end:].strip() for line, end in zip(lines, code_ends, strict=False))
    return {number: tail[1:].strip() for number, tail in enumerate(tails, 1) if tail[:1] == "#"}
