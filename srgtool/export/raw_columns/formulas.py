"""Arithmetic on the text of one cell, in a form that both SQL and PMML can spell."""

from dataclasses import dataclass
from typing import Literal

Operation = Literal[
    "cell",  # its trimmed text
    "slice",  # text, start from 1, length
    "concat",
    "leading",  # text, characters: the run of them with which it starts
    "after",  # text, characters: what follows that run
    "without",  # text, character
    "whole",  # text of digits, perhaps with a sign
    "real",
    "like",  # text, a pattern of SQL's LIKE
    "in",  # text, texts
    "case",  # test, value, test, value, …, and perhaps a last value for all other cases
    "+", "-", "*", "//",
    "%",  # with the sign of the dividend
    "<",
]  # fmt: skip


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


def digits_at(start: int, length: int) -> Formula:
    return call("whole", call("slice", CELL, start, length))
