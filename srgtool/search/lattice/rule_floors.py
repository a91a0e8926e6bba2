"""What one search looks for: the user's limits, for one class and one precision floor."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgtool.training.bits.bitsets import Tally
from srgtool.training.limits import precise


@dataclass(frozen=True)
class RuleFloors:
    classes: tuple[int, ...]  # a case of any of these is right, and any other is wrong
    precision: float
    least: int  # the coverage floor, as a weight of cases
    max_clauses: int | None = None
    prune: str | None = None

    def met(self, right: Tally, wrong: Tally) -> NDArray[np.bool_]:
        return precise(right, wrong, self.precision) & (right + wrong >= self.least)

    def most_wrong(self, right: Tally) -> Tally:
        """More wrong cases than this put a rule with these right ones under the precision floor."""
        return (right * (1 / max(self.precision, 1e-6) - 1) * (1 + 1e-6)).astype(np.int64)
