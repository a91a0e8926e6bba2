"""The hierarchy of attributes: named branches, to any depth."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from srgtool.errors import quoted, suggestion
from srgtool.scheme.document.field_reader import Place, mapping_at, text_at
from srgtool.scheme.model import Branch, Scheme

DEEPEST = 100


def read_hierarchy(node: Any, scheme: Scheme, place: Place) -> tuple[Branch, ...]:
    def branches(node: Any, depth: int) -> Iterator[Branch]:
        if depth > DEEPEST:
            raise place.error(f"is nested over {DEEPEST} branches deep, which is the limit")
        for name, under in mapping_at(node, place).items():
            found = () if under is None else tuple(children(under, depth))
            if not found:
                raise place.error(f"has nothing under {quoted(name)}", at=name)
            yield name, found

    def children(node: Any, depth: int) -> Iterator[str | Branch]:
        for item in node if isinstance(node, list | tuple) else [node]:
            if isinstance(item, Mapping):
                yield from branches(item, depth + 1)
                continue
            name = text_at(item, place)
            attribute = scheme.find(name)
            if attribute is None:
                cure = suggestion(name, (known.name for known in scheme.attributes))
                raise place.error(f"has {quoted(name)}, which is not under `attributes`", cure)
            yield attribute.name

    return tuple(branches(node, 1))


def write_hierarchy(branches: Iterable[Branch]) -> dict[str, Any]:
    return {
        name: [child if isinstance(child, str) else write_hierarchy([child]) for child in children]
        for name, children in branches
    }


def pruned(branches: Iterable[Branch], names: Collection[str]) -> tuple[Branch, ...]:
    """The branches with only the attributes in `names`, and without those left empty."""
    kept = []
    for name, children in branches:
        left: list[str | Branch] = []
        for child in children:
            if not isinstance(child, str):
                left.extend(pruned([child], names))
            elif child in names:
                left.append(child)
        if left:
            kept.append((name, tuple(left)))
    return tuple(kept)
