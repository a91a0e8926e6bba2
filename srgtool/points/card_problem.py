"""What a scorecard is learnt from: the target as a response, and what the user asks of a term."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.points import tuning
from srgtool.points.attribute_bins import BinnedCases, bin_cases
from srgtool.points.glm import Response
from srgtool.points.terms import Term, TermValues, span
from srgtool.rules.conditions import All
from srgtool.rules.scorecard import Link, PerUnit
from srgtool.scheme.cases import Mask, Numbers
from srgtool.scheme.measurement import LINEAR
from srgtool.training.cuts import Floats
from srgtool.training.limits import Limits
from srgtool.training.rows.training_cases import TrainingCases


@dataclass(frozen=True)
class CardTarget:
    """What the card predicts. A quantity is learnt as `(value - centre) / spread`."""

    link: Link
    risk: int | None = None  # with logit, the class
    centre: float = 0.0
    spread: float = 1.0

    def response(self, training: TrainingCases, weights: Floats) -> Response:
        if (quantity := training.cases.quantity) is not None:
            return Response(self.link, (quantity.values[None] - self.centre) / self.spread, weights)
        classes = np.arange(len(training.classes)) if self.risk is None else np.array([self.risk])
        return Response(self.link, (training.labels == classes[:, None]).astype(float), weights)


@dataclass(frozen=True, eq=False)
class CardProblem:
    training: TrainingCases
    weights: Floats  # from `evidence`
    limits: Limits
    kept: tuple[Term, ...] = ()
    budget: float = np.inf
    _signs: dict[Term, float | None] = field(default_factory=dict)

    @cached_property
    def binned(self) -> BinnedCases:
        return bin_cases(self.training.cases, self.training.counts)

    @cached_property
    def values(self) -> TermValues:
        return TermValues(self.training.cases)

    @cached_property
    def slopes(self) -> list[PerUnit]:
        """The attributes that may earn points for each unit: those with differences."""
        cases = self.training.cases
        columns = cases.attributes.values() if cases.quantity is not None else ()
        measured = (c for c in columns if isinstance(c, Numbers) and not c.attribute.is_date)
        found = (per_unit(c, self.training.counts) for c in measured if c.attribute.type in LINEAR)
        return [per for per in found if per is not None]

    @cached_property
    def offered(self) -> NDArray[np.bool_]:
        """Which of the binned clauses a term may use."""
        clauses = self.binned.clauses
        if self.limits.negation:
            return np.ones(len(clauses), dtype=bool)
        return np.array(list(map(Limits(negation=False).admits_form, clauses)), dtype=bool)

    @property
    def longest(self) -> int:
        return self.limits.clauses or tuning.LONGEST

    def sign(self, term: Term) -> float | None:
        """The sign that `--monotone` asks of the term's points: 0 for any, None for none."""
        if not self.limits.directions:
            return 0
        if term not in self._signs:
            when, directions = All(tuple(term.parts)), self.limits.directions
            signs = {s for s in (1, -1) if next(self.limits.against(when, s > 0), None) is None}
            if term.per is not None:
                # Below zero, units would turn the step that a condition makes the other way.
                if len(signs) < 2 and term.per.low < 0:
                    signs = set()
                if term.per.attribute in directions:
                    signs &= {directions[term.per.attribute]}
            self._signs[term] = sum(signs) if signs else None
        return self._signs[term]

    def admits(self, term: Term) -> bool:
        if term.clauses > self.longest or self.sign(term) is None:
            return False
        if not self.limits.negation and not Limits(negation=False).admits(All(tuple(term.parts))):
            return False
        # Far from zero, units would mostly stand in for a constant, and read as nonsense.
        if term.per and term.parts and max(term.per.low, -term.per.high) > 4 * span(term.per):
            return False
        mask = self.values.mask(term)
        if not self._has_rows(mask, self._fewest_rows) or not self._meets_floor(mask):
            return False
        if self.training.classes:
            return True
        barred = [self.values.mask(term.without(part)) & ~mask for part in term.parts]
        if not all(self._has_rows(side, self._fewest_rows) for side in barred):
            return False
        return term.per is None or all(self._varies(term.per, side) for side in (mask, *barred))

    @cached_property
    def _fewest_rows(self) -> float:
        """A few outliers of a quantity would pay for a clause that takes them in, or out."""
        rows = 0 if self.training.classes else self.training.counts.sum()
        return max(tuning.FEWEST_ROWS, tuning.FEWEST_BY_ROOT * math.sqrt(rows))

    def _meets_floor(self, mask: Mask) -> bool:
        """`--min-cases` is about the table's rows, not a sample's."""
        if (sampling := self.training.cases.sampling) is None:
            return self._has_rows(mask, self.limits.cases)
        return not self.limits.cases or bool(sampling.stands_for[mask].sum() >= self.limits.cases)

    def _varies(self, per: PerUnit, mask: Mask) -> bool:
        """Where nearly all have one value, such as 0, the few others alone would set the slope."""
        units = self.values.units(per)
        return self._has_rows(mask & (units != np.median(units[mask])), self._fewest_rows)

    def _has_rows(self, mask: Mask, least: float) -> bool:
        return bool(np.count_nonzero(mask) >= least or self.training.counts[mask].sum() >= least)

    def unevenness(self, term: Term) -> float:
        """How much more a term's cases vary by chance for their weights, if these are uneven."""
        if self.training.cases.weights is None:
            return 1.0
        mask = self.values.mask(term)
        weights = self.weights[mask]
        return max(1.0, float(weights @ (weights / self.training.counts[mask]) / weights.sum()))

    def on(self, training: TrainingCases, weights: Floats) -> "CardProblem":
        return replace(self, training=training, weights=weights)


def evidence(weights: NDArray[np.number], counts: NDArray[np.int64]) -> Floats:
    """Weights that add up to the number of equal rows that would say as much, by Kish's rule."""
    shares = weights / weights.max()
    return np.asarray(shares * (shares.sum() / (shares @ (shares / counts))), dtype=np.float64)


def per_unit(column: Numbers, counts: NDArray[np.int64]) -> PerUnit | None:
    """The range leaves out a few far outliers, which would steer the points and then be scaled
    by them."""
    known = np.isfinite(column.values)
    order = np.argsort(column.values[known])
    values, below = column.values[known][order], np.cumsum(counts[known][order])
    if np.count_nonzero(np.diff(values)) < 2:
        return None
    shares = np.array([tuning.OUTLYING_SHARE, 0.25, 0.5, 0.75, 1 - tuning.OUTLYING_SHARE])
    least, lower, median, upper, most = values[np.searchsorted(below, shares * below[-1])]
    reach = 3 * (upper - lower)
    held = values[(values >= min(least, lower - reach)) & (values <= max(most, upper + reach))]
    if held[0] == held[-1]:
        return None
    return PerUnit(column.attribute.name, float(held[0]), float(held[-1]), float(median))
