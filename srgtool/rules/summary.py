"""What a model keeps of its training rows, so that new rows can be compared with them: counts."""

from collections.abc import Mapping
from dataclasses import dataclass

MOST_VALUES = 30


@dataclass(frozen=True)
class ValueSummary:
    """A nominal or ordinal column. One with several answers in a cell is counted by answer.

    Of free text it has only the words that the rules test.
    """

    gaps: int
    values: Mapping[str, int]  # the commonest
    # The rows with a value that no other row has. As many new rows will have an unseen one.
    singles: int = 0
    whole: bool = True  # `values` has them all


@dataclass(frozen=True)
class NumberSummary:
    gaps: int
    edges: tuple[float, ...]  # each lies between two values, and belongs to the bin below it
    counts: tuple[int, ...]  # one more than the edges
    range: tuple[float, float] | None = None  # of the finite values, rounded outwards
    infinite: int = 0
    special: tuple[tuple[float, int], ...] = ()  # each code with its rows, which are in no bin


ColumnSummary = ValueSummary | NumberSummary


@dataclass(frozen=True)
class TrainingSummary:
    rows: int
    columns: Mapping[str, ColumnSummary]  # those that the rules test
    digest: str = ""  # of the rules' conditions, which shows whether their counts still hold
