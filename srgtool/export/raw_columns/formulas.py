"""Arithmetic on the text of cells, in a form that both SQL and PMML can spell."""

from dataclasses import dataclass
from typing import Literal

Operation = Literal[
    "cell",  # its trimmed text
    "text",  # name: the trimmed text of another field
    "field",  # name: the number that another field reads, with a date in days
    "slice",  # text, start from 1, length
    "part",  # text, separator, position from 1
    "concat", "trim", "lower",
    "same",  # yes or no, unless one of the two is a gap
    "after",  # text, characters: what follows the run of them with which it starts
    "leading",  # text, characters: that run
    "without",  # text, character
    "whole",  # text of digits, perhaps with a sign
    "real",
    "number",  # any text: its number, or a gap
    "like",  # text, a pattern of SQL's LIKE
    "only",  # text, characters: it has no others
    "not in",  # text, texts
    "between",  # number, least, most
    "case",  # test, value, test, value, …, and perhaps a last value for all other cases
    "lookup",  # key, and then as for "case", with what the key may be in place of each test
    "named",  # name, value: worth keeping, where a format can name a value
    "rounded",  # number, the size up to which, if any: to nine decimals
    "+", "-", "*", "//",
    "/",  # a gap where the divisor is 0
    "%",  # with the sign of the dividend
    "<", "=", "and", "or",
]  # fmt: skip
_OF_TEXT = frozenset({
    "cell", "text", "slice", "part", "concat", "trim", "lower", "same", "leading", "after",
    "without",
})  # fmt: skip


@dataclass(frozen=True)
class Formula:
    operation: Operation
    arguments: tuple["Term", ...]

    def __add__(self, other: "Term") -> "Formula":
        return self if other == 0 else call("+", self, other)

    def __sub__(self, other: "Term") -> "Formula":
        return self if other == 0 else call("-", self, other)

    def __mul__(self, other: float) -> "Formula":
        return call("*", self, other)

    def __floordiv__(self, other: int) -> "Formula":
        return call("//", self, other)

    def __mod__(self, other: int) -> "Formula":
        return call("%", self, other)


Term = Formula | str | float | None


def call(operation: Operation, *arguments: Term) -> Formula:
    return Formula(operation, arguments)


CELL = call("cell")
DIGITS = "0123456789"
ROUNDED_TO = 1e9


def digits_at(start: int, length: int) -> Formula:
    return call("whole", call("slice", CELL, start, length))


def named(name: str, value: Term) -> Formula:
    return call("named", name, value)


def is_text(term: Term) -> bool:
    if not isinstance(term, Formula):
        return isinstance(term, str)
    if term.operation in ("case", "named", "lookup"):
        return is_text(term.arguments[2 if term.operation == "lookup" else 1])
    return term.operation in _OF_TEXT
