"""Sets of weighted cases as bitsets.

Every 64-bit word holds cases of one class and one weight, so one popcount pass counts all classes.
A case whose weight is 5 has a bit in a word of weight 1 and another in a word of weight 4.
Weights are whole numbers, which makes every count exact on any thread and either counting path.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.cases import Mask

Bits = NDArray[np.uint64]
Tally = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class BitLayout:
    cases: int
    slots: NDArray[np.int32]  # the case at each bit; -1 pads the end of a run of words
    word_weights: Tally
    class_starts: Tally  # class c has the words from class_starts[c] up to class_starts[c + 1]

    @property
    def words(self) -> int:
        return len(self.word_weights)

    @property
    def classes(self) -> int:
        return len(self.class_starts) - 1

    @cached_property
    def everything(self) -> Bits:
        return pack_bits(self.slots >= 0)

    def of_class(self, label: int) -> Bits:
        bits = np.zeros_like(self.everything)
        words = slice(self.class_starts[label], self.class_starts[label + 1])
        bits[words] = self.everything[words]
        return bits

    def pack(self, masks: Mask) -> Bits:
        """Masks over the cases, in the last dimension, as bitsets."""
        return pack_bits(masks.take(self.slots, axis=-1)) & self.everything

    def unpack(self, bits: Bits) -> Mask:
        mask = np.zeros(self.cases, dtype=bool)
        mask[self.slots[unpack_bits(bits & self.everything)]] = True
        return mask

    def count(self, bits: Bits) -> Tally:
        """The weight of each class in each bitset. The last dimension becomes the classes."""
        weighted = np.bitwise_count(bits) * self.word_weights
        return np.add.reduceat(weighted, self.class_starts[:-1], axis=-1)

    def weigh(self, bits: Bits) -> Tally:
        """The weight of each bitset."""
        return np.bitwise_count(bits) @ self.word_weights


def pack_bits(masks: Mask) -> Bits:
    return np.packbits(masks, axis=-1, bitorder="little").view(np.uint64)


def unpack_bits(bits: Bits) -> Mask:
    octets = np.ascontiguousarray(bits).view(np.uint8)
    return np.unpackbits(octets, axis=-1, bitorder="little").view(np.bool_)


def lay_out(
    labels: NDArray[np.integer], weights: Tally, classes: int, order: NDArray[np.intp] | None = None
) -> BitLayout:
    """Bits for the cases of positive weight, in `order` within a class. No class has no word."""
    return lay_out_together(labels, [weights], classes, order)[0]


def lay_out_together(
    labels: NDArray[np.integer],
    weightings: Sequence[Tally],
    classes: int,
    order: NDArray[np.intp] | None = None,
) -> list[BitLayout]:
    """A layout for each way to weigh the cases. They share their slots, and so every bitset.

    Weightings that are proportional within a class share its words. Any other gets words of its
    own, which weigh nothing in the rest.
    """
    order = np.arange(len(labels)) if order is None else order
    order = order[np.argsort(labels[order], kind="stable")]
    edges = np.searchsorted(labels[order], np.arange(classes + 1))
    runs: list[NDArray[np.int32]] = []
    word_weights: list[Tally] = []
    starts = [0]
    for label in range(classes):
        members = order[edges[label] : edges[label + 1]].astype(np.int32)
        shapes: dict[bytes, tuple[Tally, Tally]] = {}
        for number, weights in enumerate(weightings):
            unit = int(np.gcd.reduce(weights[members])) or 1
            held = weights[members] // unit
            _, units = shapes.setdefault(
                held.tobytes(), (held, np.zeros(len(weightings), np.int64))
            )
            units[number] = unit
        for held, units in shapes.values():
            for plane in range(max(1, int(held.max(initial=0)).bit_length())):
                run = members[(held >> plane) & 1 == 1]
                words = -(-len(run) // 64) or int(plane == 0)
                runs += [run, np.full(words * 64 - len(run), -1, dtype=np.int32)]
                word_weights += [units << plane] * words
        starts.append(len(word_weights))
    slots, by_weighting = np.concatenate(runs), np.array(word_weights, dtype=np.int64).T.copy()
    return [BitLayout(len(labels), slots, weights, np.array(starts)) for weights in by_weighting]
