"""Measurement types, and what each allows."""

from enum import StrEnum


class Measurement(StrEnum):
    NOMINAL = "nominal"
    ORDINAL = "ordinal"
    INTERVAL = "interval"
    RATIO = "ratio"
    ABSOLUTE = "absolute"
    CYCLICAL = "cyclical"
    IGNORE = "ignore"


CATEGORICAL = frozenset({Measurement.NOMINAL, Measurement.ORDINAL})
LINEAR = frozenset({Measurement.INTERVAL, Measurement.RATIO, Measurement.ABSOLUTE})
ORDERED = LINEAR | {Measurement.ORDINAL}
