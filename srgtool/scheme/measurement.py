"""Measurement types, and what each allows."""

from enum import StrEnum
from typing import NamedTuple


class Measurement(StrEnum):
    NOMINAL = "nominal"
    ORDINAL = "ordinal"
    INTERVAL = "interval"
    RATIO = "ratio"
    ABSOLUTE = "absolute"
    CYCLICAL = "cyclical"
    TEXT = "text"
    IGNORE = "ignore"


CATEGORICAL = frozenset({Measurement.NOMINAL, Measurement.ORDINAL})
WORDED = CATEGORICAL | {Measurement.TEXT}  # their cells stay text, and are no numbers
LINEAR = frozenset({Measurement.INTERVAL, Measurement.RATIO, Measurement.ABSOLUTE})
NUMERIC = LINEAR | {Measurement.CYCLICAL}
ORDERED = LINEAR | {Measurement.ORDINAL}


class Explanation(NamedTuple):
    meaning: str
    example: str
    operations: str
    tests: str  # in rules, beside `missing` and `present`


EXPLANATIONS = {
    Measurement.NOMINAL: Explanation(
        "Categories with no order", "occupation: nurse, teacher", "equal, not equal", "in, not in"
    ),
    Measurement.ORDINAL: Explanation(
        "Categories in order, at unknown distances",
        "grade: F, D, C, B, A",
        "the above, and less or greater",
        "in, not in, <, <=, >, >=",
    ),
    Measurement.INTERVAL: Explanation(
        "Numbers whose zero and unit are conventions",
        "temperature in °C; dates",
        "the above, and differences and means",
        "<, <=, >, >=",
    ),
    Measurement.RATIO: Explanation(
        "Numbers with a true zero", "weight in kg", "the above, and ratios", "<, <=, >, >="
    ),
    Measurement.ABSOLUTE: Explanation(
        "Counts: zero and unit are both fixed", "number of children", "all", "<, <=, >, >="
    ),
    Measurement.CYCLICAL: Explanation(
        "Numbers that wrap round after a period",
        "wind direction: 359° is 2° from 1°",
        "equal, and distance round the cycle",
        "arc",
    ),
    Measurement.TEXT: Explanation(
        "Free text, or names of several words", "a comment", "whether a word is in it", "has, lacks"
    ),
    Measurement.IGNORE: Explanation("A column to leave out", "customer ID", "none", "none"),
}
