"""Bins: ranges of a numeric attribute. Each holds its lower edge, and the outer two are open."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

MOST_BINS = 10_000


@dataclass(frozen=True)
class Bins:
    edges: tuple[float, ...] = ()  # between the bins, rising; none while their count is unknown
    start: float | None = None
    width: float | None = None
    names: tuple[str, ...] = ()

    def with_count(self, count: int) -> "Bins":
        """`count` bins of equal width."""
        # In decimals, three steps of 0.1 end at 0.3, which is what a cell holds.
        start, width = Decimal(repr(self.start)), Decimal(repr(self.width))
        return replace(self, edges=tuple(float(start + step * width) for step in range(1, count)))

    def count_to_reach(self, largest: float) -> int:
        """How many bins of equal width it takes for the last to start at or below `largest`."""
        steps = (Decimal(repr(largest)) - Decimal(repr(self.start))) / Decimal(repr(self.width))
        return max(2, int(steps) + 1)

    def labels(self, spell: Callable[[float], str], dates: bool) -> tuple[str, ...]:
        if self.names or not self.edges:
            return self.names
        edges = [spell(edge) for edge in self.edges]
        return (
            f"{'before' if dates else 'under'} {edges[0]}",
            *(f"{low} to <{high}" for low, high in pairwise(edges)),
            f"{edges[-1]} or {'later' if dates else 'more'}",
        )
