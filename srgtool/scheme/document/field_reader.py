"""Reads the fields of a scheme's document, and says where one is wrong.

YAML gives every scalar as text, and JSON gives numbers and booleans too. Both are accepted.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, TypeVar

from srgtool.errors import InputError, quoted, suggestion
from srgtool.scheme.numerals import plain_number
from srgtool.table.names import fold, trim

Path = tuple[str, ...]
Choice = TypeVar("Choice", bound=StrEnum)

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Place:
    source: str
    lines: Mapping[Path, int] = field(default_factory=dict)
    path: Path = ()

    def __truediv__(self, key: str) -> "Place":
        return replace(self, path=(*self.path, key))

    def error(self, fault: str, cure: str = "", at: str = "") -> InputError:
        """`fault` follows the field's name in a sentence. `at` is the key whose line to give."""
        known = ((*self.path, at)[:length] for length in range(len(self.path) + 1, 0, -1))
        line = next((self.lines[path] for path in known if path in self.lines), None)
        where = self.source if line is None else f"{self.source}, line {line}"
        return InputError(f"{where}: {self._subject()} {fault}.", cure)

    def _subject(self) -> str:
        match self.path:
            case ("attributes", name):
                return f"the attribute {quoted(name)}"
            case ("attributes", name, *keys):
                return f"`{'.'.join(keys)}` of {quoted(name)}"
            case (key, *_):
                return f"`{key}`"
        return "the scheme"


def mapping_at(node: Any, place: Place, keys: Collection[str] | None = None) -> Mapping[str, Any]:
    """A mapping without its empty fields, if `keys` says which fields there are."""
    if not isinstance(node, Mapping):
        raise place.error("is not a mapping", "Write it as `key: value` pairs.")
    if keys is None:
        return {text_at(key, place): value for key, value in node.items()}
    for key in node:
        if key not in keys:
            fault = f"has the unknown key {quoted(str(key))}"
            raise place.error(fault, suggestion(str(key), keys), at=key)
    return {key: value for key, value in node.items() if value is not None}


def text_at(node: Any, place: Place) -> str:
    if isinstance(node, str):
        return node
    if isinstance(node, int | float) and not isinstance(node, bool):
        return str(node)
    raise place.error(
        "has an entry that is not a piece of text",
        "Put quotes around an entry that is empty or has any of ? : , # [ ] { } in it.",
    )


def texts_at(node: Any, place: Place) -> tuple[str, ...]:
    """A list of cells or names. One may stand without brackets."""
    if isinstance(node, Mapping):
        raise place.error("is not a list", "Write it as [first, second].")
    items = node if isinstance(node, list | tuple) else [node]
    return tuple(trim(text_at(item, place)) for item in items)


def pairs_at(node: Any, place: Place) -> list[tuple[str, Any]]:
    """A mapping, or a list of keys and one-key mappings, which JSON tools cannot reorder."""
    pairs: list[tuple[str, Any]] = []
    for item in node if isinstance(node, list | tuple) else [node]:
        entries = item.items() if isinstance(item, Mapping) else [(item, None)]
        pairs.extend((trim(text_at(key, place)), value) for key, value in entries)
    return pairs


def number_at(node: Any, place: Place) -> float:
    text = text_at(node, place).strip()
    number = plain_number(text)
    if number is None:
        raise place.error(f"has {quoted(text)}, which is not a number", "Write one as 12 or 0.5.")
    return number


def positive_at(node: Any, place: Place) -> float:
    number = number_at(node, place)
    if number <= 0:
        raise place.error("is not above 0")
    return number


def whole_at(node: Any, place: Place, least: int, most: int) -> int:
    number = number_at(node, place)
    if not (number.is_integer() and least <= number <= most):
        raise place.error(f"is not a whole number from {least:,} to {most:,}")
    return int(number)


def flag_at(node: Any, place: Place) -> bool:
    flag = node if isinstance(node, bool) else _FLAGS.get(text_at(node, place).lower())
    if flag is None:
        raise place.error("is neither true nor false")
    return flag


def choice_at(node: Any, place: Place, choices: type[Choice]) -> Choice:
    text = text_at(node, place)
    try:
        return choices(fold(text))
    except ValueError:
        cure = f"Choose from {', '.join(choices)}."
        raise place.error(f"is {quoted(text)}, which is unknown", cure) from None
