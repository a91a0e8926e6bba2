"""JSON from a file that anyone may have written: limits, versions and short errors."""

import json
import math
import sys
from collections import Counter
from collections.abc import Iterable
from typing import Any

from srgtool.errors import InputError, quoted, suggestion

_WHAT = {"srg-rules": "a rule set", "srg-points": "a scorecard", "srg-pool": "a pool of candidates"}
_CURES = {
    "srg-rules": "Give the output of `srg mine` here.",
    "srg-points": "Give the output of `srg mine` here.",
    "srg-pool": "Choose rules from it with `srg select` first.",
}


def parse_json(text: str, source: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        document = dict(pairs)
        if len(document) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{source}: an object has the key {quoted(key)} twice.", "Keep one.")
        return document

    def finite(digits: str) -> float:
        if not math.isfinite(number := float(digits)):
            raise InputError(f"{source}: {quoted(digits)} is not a finite number.")
        return number

    try:
        return json.loads(text, object_pairs_hook=unique, parse_float=finite, parse_constant=finite)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: not valid JSON. {cause}.",
            "The file may have been cut short." if cut_short else "Check its commas and quotes.",
        ) from None
    except RecursionError:
        raise InputError(f"{source}: the JSON is nested too deeply.") from None
    except ValueError:
        raise InputError(f"{source}: a number has thousands of digits.") from None


def check_format(document: Any, name: str, newest_version: int, source: str) -> None:
    """Refuse a document of another format, or of a version that this release does not know."""
    wanted = _WHAT.get(name, name)
    found = document.get("format") if isinstance(document, dict) else None
    if found != name:
        if isinstance(found, str) and found in _WHAT:
            raise InputError(f"{source} is {_WHAT[found]}, not {wanted}.", _CURES[found])
        raise InputError(
            f"{source} is JSON, but not {wanted}.",
            f'That is an object with "format": "{name}" and "version": {newest_version}.',
        )
    version = whole_number(document.get("version"))
    if version is None or version < 1:
        raise InputError(
            f'{source}: "version" must be a whole number from 1.',
            f'Write "version": {newest_version}.',
        )
    if version > newest_version:
        raise InputError(
            f"{source} is {name} version {version}, but this srg reads up to version "
            f"{newest_version}.",
            "Upgrade srgtool.",
        )


def whole_number(value: Any) -> int | None:
    """To JSON, 1.0 is 1."""
    return (
        int(value) if type(value) is int or (type(value) is float and value.is_integer()) else None
    )


def check_keys(document: dict[str, Any], known: Iterable[str], place: str) -> None:
    """A misspelt key would otherwise change what a rule means, and nobody would be told."""
    for key in document:
        if key not in known:
            raise InputError(f"{place}: {quoted(key)} is not a key here.", suggestion(key, known))


def check_depth(document: Any, limit: int, place: str) -> None:
    layer = [document]
    for _ in range(limit + 1):
        layer = [
            item
            for value in layer
            if isinstance(value, dict | list)
            for item in (value.values() if isinstance(value, dict) else value)
        ]
        if not layer:
            return
    raise InputError(f"{place} is nested more than {limit} deep, which is the limit.")


def needed(document: dict[str, Any], key: str, place: str) -> Any:
    if key not in document:
        raise InputError(f'{place}: "{key}" is missing.')
    return document[key]


def text_at(value: Any, key: str, place: str) -> str:
    # A whole number has one spelling. JSON has already lost that of 1.0 or true.
    if type(value) is int:
        return str(value)
    if not isinstance(value, str):
        raise InputError(f'{place}: "{key}" takes strings.', "Put the name or value in quotes.")
    return value


def number_at(value: Any, key: str, place: str) -> float:
    if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
        raise InputError(f'{place}: "{key}" must be a finite number.')
    return float(value)
