"""What a rule list and a scorecard have in common. Scoring and prediction use only this."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from srgtool.rules.conditions import Condition
from srgtool.scheme.model import Scheme

# `srg show` starts in half the time without numpy.
if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from srgtool.scheme.cases import Cases, Mask


@dataclass(frozen=True, eq=False)
class Answers:
    """What a model says of each of some cases."""

    classes: tuple[str, ...]  # none where the target is a quantity
    predicted: NDArray[np.intp]  # positions in `classes`; -1 where it names no class
    probabilities: NDArray[np.float64]  # [case, class]; NaN where the model has no counts to tell
    amounts: NDArray[np.float64] | None = None  # the predicted quantity
    totals: NDArray[np.float64] | None = None  # a scorecard's points, [case, column of points]

    @property
    def labels(self) -> list[str | None]:
        names = [*self.classes, None]
        return [names[position] for position in self.predicted.tolist()]

    @property
    def confidence(self) -> NDArray[np.float64]:
        """The probability of the predicted class, or NaN."""
        import numpy as np

        padded = np.pad(self.probabilities, ((0, 0), (0, 1)), constant_values=np.nan)
        return padded[np.arange(len(padded)), self.predicted]


class ModelRule(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def when(self) -> Condition: ...
    @property
    def clauses(self) -> int: ...


class Model(Protocol):
    @property
    def target(self) -> str | None: ...
    @property
    def rules(self) -> Sequence[ModelRule]: ...
    @property
    def scheme(self) -> Scheme | None: ...
    @property
    def provenance(self) -> Mapping[str, Any]: ...
    @property
    def classes(self) -> tuple[str, ...]: ...
    @property
    def attributes(self) -> tuple[str, ...]: ...
    @property
    def clauses(self) -> int: ...
    @property
    def needs_reference(self) -> bool: ...

    def answer(self, masks: Mask, cases: Cases | None = None) -> Answers:
        """`masks[rule, case]` says which rules match. Only points for each unit read `cases`."""


def first_match(masks: Mask) -> NDArray[np.intp]:
    """For each case, the position of the first rule that matches it, or -1."""
    import numpy as np

    first = np.full(masks.shape[1], -1, dtype=np.intp)
    for position in reversed(range(len(masks))):
        np.copyto(first, position, where=masks[position])
    return first
