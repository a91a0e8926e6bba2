"""The ways to turn an attribute into numbers, and what a scheme stores of a fitted one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum


class Method(StrEnum):
    LABEL = "label"
    ORDINAL = "ordinal"
    ONE_HOT = "one-hot"
    BINARY = "binary"
    HASHING = "hashing"
    FREQUENCY = "frequency"
    MEAN = "mean"
    PROBABILITY_RATIO = "probability-ratio"
    JAMES_STEIN = "james-stein"
    SINE_COSINE = "sine-cosine"
    VISUAL_FREQUENCY = "visual-frequency"


class Family(StrEnum):
    RULES = "rules"
    TREE = "tree"
    DISTANCE = "distance"
    LINEAR = "linear"


BY_CODE = frozenset({Method.LABEL, Method.ORDINAL})
BY_TARGET = frozenset({Method.MEAN, Method.PROBABILITY_RATIO, Method.JAMES_STEIN})
BY_STATISTIC = BY_TARGET | {Method.FREQUENCY, Method.VISUAL_FREQUENCY}
MOST_COLUMNS = 10_000  # that one attribute may become


@dataclass(frozen=True)
class Fitted:
    """What a method learnt from a table, so that new data gets the same codes."""

    columns: tuple[str, ...] = ()  # one-hot: the levels that have a column; by target: the classes
    constant: str | None = None  # one-hot: the level that every row had
    buckets: int | None = None  # hashing
    origin: float | None = None  # sine-cosine: how the table writes the start, 0 or the period
    numbers: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # level: its codes
    unseen: tuple[float, ...] = ()  # the codes of any other value
