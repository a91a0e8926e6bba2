"""What the default search and its selection both work on: the cases left to learn from, as bits."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import AnyOf
from srgtool.rules.matching import matches
from srgtool.scheme.cases import Mask
from srgtool.training.bits.bitsets import Tally
from srgtool.training.bits.case_bits import CaseBits, build_case_bits
from srgtool.training.clause_set import ClauseSet, build_clause_set
from srgtool.training.mining_options import MiningOptions
from srgtool.training.sampling import thinned
from srgtool.training.training_cases import TrainingCases
from srgtool.training.weighting import case_weights

Groups = tuple[frozenset[str], ...]
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Limits:
    """What each rule must meet."""

    clauses: int | None = None
    precision: float = 0
    coverage: float = 0
    groups: Groups = ()  # one of them must hold all its attributes, if there are any


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """With `--class` there are two classes here: 0 for all the others, and 1."""

    clause_set: ClauseSet
    open_classes: tuple[int, ...]  # those that rules may predict
    limits: Limits
    row_weight: float  # of an average row of the table; in a sample, less than `space.unit`
    grains: Floats  # for each class, the weight of one of its rows here
    factors: Floats  # for each class, its weight here over its weight before classes were weighted
    class_totals: Floats  # the latter, in the whole table

    @property
    def case_bits(self) -> CaseBits:
        return self.clause_set.case_bits

    def meets_floors(self, tally: Tally, labels: NDArray[np.integer]) -> Mask:
        """For rules of these classes, given the weight of each class that each one matches."""
        plain = tally / self.factors
        own, covered = plain[np.arange(len(labels)), labels], plain.sum(axis=1)
        precise = own >= (self.limits.precision - 1e-12) * covered
        return precise & (covered >= (self.limits.coverage - 1e-12) * self.class_totals[labels])

    def reweighted(self, scale: Tally) -> "SearchProblem":
        """The same cases, with each class's weight multiplied by a whole number."""
        case_bits = self.case_bits.reweighted(scale)
        return replace(
            self,
            clause_set=self.clause_set.on(case_bits),
            row_weight=self.row_weight * case_bits.unit / self.case_bits.unit,
            grains=self.grains * scale,
            factors=self.factors * scale,
        )


def build_problem(
    training: TrainingCases, options: MiningOptions, groups: Groups = (), threads: int = 1
) -> SearchProblem | None:
    """None if the rules to keep leave no case."""
    plain, weights = case_weights(training), case_weights(training, options.class_weight)
    open_classes = tuple(range(len(training.classes)))
    if options.target_class is not None:
        training, open_classes = _one_against_rest(training, options.target_class), (1,)
    classes = len(training.classes)
    class_totals = np.bincount(training.labels, plain, classes).astype(np.float64)
    if options.keep is not None and options.keep.rules:
        left = ~matches(AnyOf(tuple(rule.when for rule in options.keep.rules)), training.cases)
        if not left.any():
            return None
        training, plain, weights = training.take(left), plain[left], weights[left]
    rows, plain_sums = training.counts.sum(), np.bincount(training.labels, plain, classes)
    training, weights = thinned(training, weights, options.seed)
    sums = np.bincount(training.labels, weights, classes)
    # Uneven weights make a count as noisy as if each row had this weight.
    squares = np.bincount(training.labels, weights / training.counts * weights, classes)
    # With --class, the precision floor is on the set as a whole.
    floors = options.min_precision if options.target_class is None else ()
    return SearchProblem(
        build_clause_set(build_case_bits(training, weights, threads)),
        open_classes,
        Limits(options.max_clauses, min(floors, default=0), options.min_coverage or 0, groups),
        float(sums.sum() / rows),
        squares / np.maximum(sums, 1),
        np.maximum(sums, 1) / np.maximum(plain_sums, 1),
        class_totals,
    )


def _one_against_rest(training: TrainingCases, name: str) -> TrainingCases:
    labels = (training.labels == training.classes.index(name)).astype(np.int32)
    return replace(training, classes=("", name), labels=labels)
