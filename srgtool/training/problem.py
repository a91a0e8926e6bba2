"""What the default search and its selection both work on: the cases left to learn from, as bits."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.cases import Mask
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.bits.case_bits import CaseBits, build_case_bits
from srgtool.training.clause_set import ClauseSet, build_clause_set
from srgtool.training.limits import Groups, Limits, limits_of
from srgtool.training.list_options import undecided
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.samples import thinned
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import case_weights

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """With `--class` there are two classes here: 0 for all the others, and 1."""

    clause_set: ClauseSet
    open_classes: tuple[int, ...]  # those that rules may predict
    limits: Limits
    row_weight: float  # of an average row of the table; in a sample, less than `case_bits.unit`
    grains: Floats  # for each class, the weight of one of its rows here
    class_totals: Floats  # for each class, its plain weight in the whole table
    row_shares: Floats  # for each class, the share of its rows that a sample holds
    plain_scale: float  # plain weights here over those of the table

    @property
    def case_bits(self) -> CaseBits:
        return self.clause_set.case_bits

    def meets_floors(self, bits: Bits, labels: NDArray[np.integer]) -> Mask:
        """For rules of these classes that match these cases."""
        plain = self.case_bits.plain.count(bits) / self.plain_scale
        right = plain[np.arange(len(labels)), labels]
        return self.limits.meets_floors(right, plain.sum(axis=1) - right, self.class_totals[labels])

    def rows_in(self, bits: Bits) -> Floats:
        """How many of the table's rows each bitset stands for."""
        return (self.case_bits.rows.count(bits) / self.row_shares).sum(axis=-1)

    def reweighted(self, scale: Tally) -> "SearchProblem":
        """The same cases, with each class's weight multiplied by a whole number."""
        case_bits = self.case_bits.reweighted(scale)
        return replace(
            self,
            clause_set=self.clause_set.on(case_bits),
            row_weight=self.row_weight * case_bits.unit / self.case_bits.unit,
            grains=self.grains * scale,
        )


def build_problem(
    training: TrainingCases, options: MiningOptions, groups: Groups = (), threads: int = 1
) -> SearchProblem | None:
    """None if the rules to keep leave no case."""
    plain, weights = case_weights(training), case_weights(training, options.class_weight)
    limits = limits_of(options, training.cases, groups)
    open_classes = tuple(range(len(training.classes)))
    if options.target_class is not None:
        training, open_classes = _one_against_rest(training, options.target_class), (1,)
    classes = len(training.classes)
    class_totals = np.bincount(training.labels, plain, classes).astype(np.float64)
    if kept := options.kept.rules:
        left = undecided(kept, training.cases)
        if not left.any():
            return None
        training, plain, weights = training.take(left), plain[left], weights[left]
        if limits.rules is not None:
            limits = replace(limits, rules=limits.rules - len(kept))
    sample, sample_plain = thinned(training, plain, options.seed)
    _, weights = thinned(training, weights, options.seed)
    sums = np.bincount(sample.labels, weights, classes)
    # Uneven weights make a count as noisy as if each row had this weight.
    squares = np.bincount(sample.labels, weights / sample.counts * weights, classes)
    return SearchProblem(
        build_clause_set(build_case_bits(sample, weights, threads, sample_plain), limits),
        open_classes,
        limits,
        float(sums.sum() / training.counts.sum()),
        squares / np.maximum(sums, 1),
        class_totals,
        np.maximum(sample.class_sizes, 1) / np.maximum(training.class_sizes, 1),
        float(sample_plain.sum() / plain.sum()),
    )


def _one_against_rest(training: TrainingCases, name: str) -> TrainingCases:
    labels = (training.labels == training.classes.index(name)).astype(np.int32)
    return replace(training, classes=("", name), labels=labels)
