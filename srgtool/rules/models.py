"""What a rule list and a scorecard each say for themselves, so that others need not ask which."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol

from srgtool.rules.conditions import Condition
from srgtool.scheme.model import Attribute, Scheme

# `srg show` starts in half the time without numpy.
if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from srgtool.scheme.cases import Cases, Mask

    Floats = NDArray[np.float64]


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
    def kind(self) -> Literal["list", "points"]:
        """As `--model` names it."""

    @property
    def noun(self) -> str:
        """`rule list` or `scorecard`."""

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
    @property
    def is_quantity(self) -> bool: ...
    @property
    def predictable(self) -> tuple[str, ...]:
        """The classes that it can answer."""

    @property
    def sought(self) -> str | None:
        """The class that every probability is of. None where it is the predicted one."""

    @property
    def against_rest(self) -> bool:
        """Its first class stands for all of the target's but `sought`."""

    @property
    def has_probabilities(self) -> bool: ...
    @property
    def reads_cases(self) -> bool:
        """Whether its answer depends on more than which rules match."""

    @property
    def training_taken(self) -> tuple[int, ...] | None:
        """`rows_taken` for the training rows, if it has kept those counts."""

    @property
    def settings(self) -> dict[str, str]:
        """In words, all that shapes its answers besides its rules. `diff` compares these."""

    def for_target(self, target: Attribute, whole: bool) -> Model:
        """Checked against a scheme's word on its target, whose classes may be the `whole` list."""

    def outcome_text(self, rule: Any) -> str:
        """What follows the condition of one of its rules: `THEN yes` or `ADD 6`."""

    def answer(self, masks: Mask, cases: Cases | None = None) -> Answers:
        """`masks[rule, case]` says which rules match."""

    def rows_taken(self, masks: Mask) -> tuple[int, ...]:
        """The cases that each rule has a say in. A list ends with those left to the default."""

    def columns(self, asked: bool) -> tuple[str, ...]:
        """What `predict` adds to a table, if a class's probability is `asked` for or not."""

    def strengths(self, masks: Mask, cases: Cases, shown: NDArray[np.intp]) -> Floats:
        """How much each match of `np.nonzero(masks)` counts for its case's class in `shown`."""


def first_match(masks: Mask) -> NDArray[np.intp]:
    """For each case, the position of the first rule that matches it, or -1."""
    import numpy as np

    first = np.full(masks.shape[1], -1, dtype=np.intp)
    for position in reversed(range(len(masks))):
        np.copyto(first, position, where=masks[position])
    return first
