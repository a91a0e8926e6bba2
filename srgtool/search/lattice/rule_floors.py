"""What one search looks for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgtool.training.bits.bitsets import Tally

# A floor typed as 95% must admit 19 of 20, whichever way the division rounds.
_SLACK = 1e-12


@dataclass(frozen=True)
class RuleFloors:
    classes: tuple[int, ...]  # a case of any of these is right, and any other is wrong
    precision: float
    least: int  # the coverage floor, as a weight of cases
    max_clauses: int | None = None
    prune: str = "rules"

    def met(self, right: Tally, wrong: Tally) -> NDArray[np.bool_]:
        return precise(right, wrong, self.precision) & (right + wrong >= self.least)

    def most_wrong(self, right: Tally) -> Tally:
        """More wrong cases than this put a rule with these right ones under the precision floor."""
        return (right * (1 / max(self.precision, 1e-6) - 1) * (1 + 1e-6)).astype(np.int64)


def precise(right: Tally, wrong: Tally, floor: float) -> NDArray[np.bool_]:
    return (right > 0) & (right >= (floor - _SLACK) * (right + wrong))


def least_weight(coverage: float, class_weight: int) -> int:
    return max(1, int(np.ceil(coverage * class_weight * (1 - _SLACK))))
