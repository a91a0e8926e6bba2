"""How names and numbers are written, so that they read back as they were."""

import json
import re
from contextlib import suppress

from srgtool.scheme.model import Attribute
from srgtool.scheme.numerals import number_text

# A name that is one of these must stand in quotes.
KEYWORDS = frozenset({
    "and", "or", "not", "if", "then", "else", "in", "is", "from", "to", "arc", "between",
    "missing", "present",
})  # fmt: skip
# These mean something only in some places, so a typed name may hold them bare.
_QUOTED_TOO = KEYWORDS | {"add", "has", "lacks"}
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?", re.ASCII)
NUMBERED = re.compile(r"[xX]_?(\d{1,9})", re.ASCII)
REFERENCE = "ref."

_PLAIN = re.compile(r"[\w.+\-/%$]+")
_AMOUNT = re.compile(r"[\w.+\-/%$€£¥₹°]+( [\w.+\-/%$€£¥₹°]+)*")
_ENDINGS = frozenset({"and", "or", "then", "else", "add"})
_NOT_ASCII = re.compile(r"[^\n -~]")


def printable(text: str) -> str:
    """JSON text in which whatever cannot be seen, or would steer a terminal, is an escape."""
    return _NOT_ASCII.sub(lambda c: c[0] if c[0].isprintable() else json.dumps(c[0])[1:-1], text)


def in_quotes(text: str) -> str:
    return printable(json.dumps(text, ensure_ascii=False))


def word(text: str) -> str:
    """A name or a value, in quotes unless it is one plain word."""
    lower = text.lower()
    plain = _PLAIN.fullmatch(text) and lower not in _QUOTED_TOO and not lower.startswith(REFERENCE)
    return text if plain else in_quotes(text)


def point_word(text: str) -> str:
    """The name of a place on a cycle. A time of day needs no quotes."""
    return text if re.fullmatch(r"\d+(:\d+)+", text, re.ASCII) else word(text)


def bound_text(value: float | str) -> str:
    if not isinstance(value, str):
        return number_text(value)
    if DATE.fullmatch(value) and " " not in value:
        return value
    # The quotes keep an ordinal's 007 from reading back as the number 7.
    return in_quotes(value) if NUMBER.fullmatch(value) else word(value)


def amount_text(number: float, attribute: Attribute) -> str:
    """In the table's own unit, such as `1200 CC` or `2h 30m`, if that reads back exactly."""
    text = attribute.spell(number)
    with suppress(ValueError):
        if attribute.to_number(text) == number:
            ends_early = not _ENDINGS.isdisjoint(text.lower().split())
            return text if _AMOUNT.fullmatch(text) and not ends_early else in_quotes(text)
    return number_text(number)
