"""Whether a share of the rows has moved: by more than chance would, and by enough to matter."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# The chance of a false alarm that all the comparisons of one check may have between them.
FALSE_ALARMS = 0.03
LARGE_PSI = 0.1
# A small share has a small PSI even when it vanishes, as a rule for a rare class may.
_LARGE_FACTOR = 3
_LEAST_SHARE = 0.01


@dataclass(frozen=True)
class Share:
    """Some of the training rows, and the same part of the new rows."""

    part: str  # `missing`, `= Yes`, `<= 40`, or a rule's id
    training: int
    training_rows: int
    new: int
    new_rows: int
    # Where it was picked as the largest of so many parts, `training` may be an upper bound.
    picked_from: int = 1

    @property
    def rates(self) -> tuple[float, float]:
        return self.training / max(self.training_rows, 1), self.new / max(self.new_rows, 1)

    @property
    def psi(self) -> float:
        return stability_index(
            (self.training, self.training_rows - self.training),
            (self.new, self.new_rows - self.new),
        )

    @property
    def p_value(self) -> float:
        """The G test with Yates's correction. The training rows are a sample too."""
        rows, inside = self.training_rows + self.new_rows, self.training + self.new
        if not (self.training_rows and self.new_rows and 0 < inside < rows):
            return 1.0
        excess = self.new - inside * self.new_rows / rows
        excess = math.copysign(max(abs(excess) - 0.5, 0), excess)
        half = 0.0
        for sample, sign in ((self.new_rows, 1), (self.training_rows, -1)):
            for total, side in ((inside, 1), (rows - inside, -1)):
                expected, off = sample * total / rows, sign * side * excess
                half += (expected + off) * math.log1p(off / expected)
        return min(1.0, self.picked_from * math.erfc(math.sqrt(max(half, 0))))

    @property
    def multiplied(self) -> bool:
        before, after = self.rates
        sides = (sorted((before, after)), sorted((1 - before, 1 - after)))
        return any(high >= max(_LARGE_FACTOR * low, _LEAST_SHARE) for low, high in sides)


def stability_index(training: Sequence[int], new: Sequence[int]) -> float:
    """The population stability index (PSI) of two ways to split rows into the same parts.

    An empty part counts as half a row, or as its share on the other side if that is less.
    """
    rows, new_rows = sum(training), sum(new)
    if not rows or not new_rows:
        return 0.0
    index = 0.0
    for before, after in _shares(training, new):
        low, high = before or min(0.5 / rows, after), after or min(0.5 / new_rows, before)
        index += (high - low) * math.log(high / low)
    return index


def _shares(training: Sequence[int], new: Sequence[int]) -> Iterable[tuple[float, float]]:
    rows, new_rows = sum(training), sum(new)
    pairs = zip(training, new, strict=True)
    return [(before / rows, after / new_rows) for before, after in pairs if before or after]
