"""What a scorecard is learnt from: the cases, and what the user asks of a term."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.points import tuning
from srgtool.points.attribute_bins import BinnedCases, bin_cases
from srgtool.points.terms import Term, TermValues, per_unit
from srgtool.rules.conditions import All, Bound, Condition, Has, In
from srgtool.rules.scorecard import PerUnit
from srgtool.scheme.cases import Mask, Numbers
from srgtool.scheme.measurement import LINEAR
from srgtool.training.cuts import Floats
from srgtool.training.limits import Limits
from srgtool.training.rows.training_cases import TrainingCases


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
        columns = map(cases.attributes.get, sorted(cases.attributes)) if cases.quantity else ()
        measured = (c for c in columns if isinstance(c, Numbers) and not c.attribute.is_date)
        found = (per_unit(c, self.training.counts) for c in measured if c.attribute.type in LINEAR)
        return [per for per in found if per is not None]

    @cached_property
    def offered(self) -> NDArray[np.bool_]:
        """Which of the binned clauses a term may use."""
        allowed = [not self._lacks_a_word(c) and self._has_form(c) for c in self.binned.clauses]
        return np.array(allowed, dtype=bool)

    def _has_form(self, clause: Condition) -> bool:
        return self.limits.negation or Limits(negation=False).admits_form(clause)

    def _lacks_a_word(self, clause: Condition) -> bool:
        """A text lacks nearly every word, so the search tries only those that it has."""
        if not (isinstance(clause, Has) and clause.negated):
            return False
        return self.training.cases.columns[clause.attribute].attribute.is_free_text

    @property
    def longest(self) -> int:
        return self.limits.clauses or tuning.LONGEST

    def sign(self, term: Term) -> float | None:
        """The sign that `--monotone` asks of the term's points: 0 for any, None for none."""
        if not self.limits.directions:
            return 0
        if term not in self._signs:
            signs = self._allowed_signs(All(tuple(term.parts)))
            if term.per is not None:
                # Under the centre, units would turn the step that a condition makes the other way.
                if len(signs) < 2 and term.per.low < term.per.centre:
                    signs = set()
                signs &= self._allowed_signs(Bound(term.per.attribute, ">", term.per.centre))
            self._signs[term] = sum(signs) if signs else None
        return self._signs[term]

    def _allowed_signs(self, when: Condition) -> set[int]:
        return {sign for sign in (1, -1) if next(self.limits.against(when, sign > 0), None) is None}

    def permits(self, term: Term) -> bool:
        """Whether it keeps to the user's limits."""
        if term.clauses > (self.limits.clauses or math.inf) or self.sign(term) is None:
            return False
        alone = len(term.parts) == 1 and all(map(self._lacks_a_word, term.parts))
        if alone or not all(map(self._has_form, term.parts)):
            return False
        mask = self.values.mask(term)
        return bool(mask.any()) and self._meets_floor(mask)

    def admits(self, term: Term) -> bool:
        """Whether the search may take it too: it is short, and rests on enough rows."""
        long = term.clauses > self.longest
        if long or any(map(self._lacks_a_word, term.parts)) or not self.permits(term):
            return False
        mask = self.values.mask(term)
        if self.is_rare(term):
            named = term.clauses == 1 and any(isinstance(part, Has | In) for part in term.parts)
            return named and self._has_rows(mask, tuning.FEWEST_ROWS)
        if self.training.classes:
            return True
        barred = [self.values.mask(term.without(part)) & ~mask for part in term.parts]
        if not all(self._has_rows(side, self._fewest_rows) for side in barred):
            return False
        return term.per is None or all(self._varies(term.per, side) for side in (mask, *barred))

    def is_rare(self, term: Term) -> bool:
        return not self._has_rows(self.values.mask(term), self._fewest_rows)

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


def evidence(weights: NDArray[np.number], counts: NDArray[np.int64]) -> Floats:
    """Weights that add up to the number of equal rows that would say as much, by Kish's rule."""
    shares = weights / weights.max()
    return np.asarray(shares * (shares.sum() / (shares @ (shares / counts))), dtype=np.float64)
