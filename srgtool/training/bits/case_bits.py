"""Weighted training cases laid out as bits, and the bitset of any condition over them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.conditions import All, Condition
from srgtool.rules.masks import matches
from srgtool.scheme.cases import Cases, Categories, Numbers
from srgtool.training.bits import bit_counts
from srgtool.training.bits.bitsets import BitLayout, Bits, Tally, lay_out_together, pack_bits
from srgtool.training.cuts import Ranks, ranks_of
from srgtool.training.rows.training_cases import TrainingCases


@dataclass(frozen=True, eq=False)
class CaseBits:
    training: TrainingCases
    weights: Tally
    unit: float  # the weight of an average row
    layout: BitLayout
    plain: BitLayout  # the same bits, without the weights of classes
    rows: BitLayout  # and without any weights
    slotted: Cases  # one row a bit
    class_bits: Bits
    threads: int
    _known: dict[Condition, Bits] = field(default_factory=dict)
    _ranks: dict[Numbers, Ranks] = field(default_factory=dict)

    def bits(self, condition: Condition) -> Bits:
        if isinstance(condition, All):
            return self.all_of(condition.parts)
        bits = self._known.get(condition)
        if bits is None:
            bits = pack_bits(matches(condition, self.slotted)) & self.layout.everything
            self._known[condition] = bits
        return bits

    def all_of(self, parts: Iterable[Condition]) -> Bits:
        bits = self.layout.everything
        for part in parts:
            bits = bits & self.bits(part)
        return bits

    def ranks(self, column: Numbers) -> Ranks:
        """For a column of `training`. Gaps come last."""
        if column not in self._ranks:
            values, ranks = ranks_of(column.values)
            self._ranks[column] = values, ranks.astype(np.min_scalar_type(-len(values) - 1))
        return self._ranks[column]

    def weigh(self, bits: Bits) -> Tally:
        return self.layout.weigh(bits)

    def counter(self, bitsets: Bits) -> bit_counts.Counter:
        compiled = bit_counts.worth_compiling(*bitsets.shape)
        return bit_counts.Counter(bitsets, self.layout.word_weights, compiled, self.threads)

    def reweighted(self, scale: Tally) -> "CaseBits":
        """The same bits, with each class's weight multiplied by a whole number."""
        words = np.repeat(scale, np.diff(self.layout.class_starts))
        layout = replace(self.layout, word_weights=self.layout.word_weights * words)
        weights = self.weights * scale[self.training.labels]
        unit = float(weights.sum() / self.training.counts.sum())
        return replace(self, weights=weights, unit=unit, layout=layout)


def build_case_bits(
    training: TrainingCases, weights: Tally, threads: int = 1, plain: Tally | None = None
) -> CaseBits:
    """`plain` is the weights before classes were weighted. Without it, rows are not told apart
    from their weights either."""
    weightings = [weights] * 3 if plain is None else [weights, plain, training.counts]
    layout, unweighted, rows = lay_out_together(
        training.labels, weightings, len(training.classes), _clustered(training)
    )
    class_bits = np.array([layout.of_class(label) for label in range(layout.classes)])
    unit = float(weights.sum() / training.counts.sum())
    slotted = training.cases.take(layout.slots)
    return CaseBits(training, weights, unit, layout, unweighted, rows, slotted, class_bits, threads)


def _clustered(training: TrainingCases) -> NDArray[np.intp]:
    """The cases sorted by their most telling attributes, so that a rule fills few words."""
    step = max(1, training.cases.rows // 4096)
    labels, classes = training.labels[::step], len(training.classes)
    digits: list[tuple[float, NDArray[np.intp]]] = []
    for column in training.cases.attributes.values():
        if isinstance(column, Categories):
            codes = np.minimum(column.codes.astype(np.intp) + 1, 63)
        else:
            sample = np.sort(column.values[::step])
            cuts = sample[[int(len(sample) * share) for share in (0.25, 0.5, 0.75, 0.95)]]
            codes = (column.values > cuts[:, None]).sum(axis=0, dtype=np.uint8).astype(np.intp)
        table = np.bincount(codes[::step] * classes + labels, minlength=64 * classes).reshape(
            64, -1
        )
        purity = ((table**2).sum(axis=1) / np.maximum(1, table.sum(axis=1))).sum()
        digits.append((-purity, codes))
        digits = sorted(digits, key=lambda digit: digit[0])[:8]
    keys = np.zeros(training.cases.rows, dtype=np.int64)
    for _, codes in digits:
        keys = keys << 6 | codes
    return np.argsort(keys, kind="stable")
