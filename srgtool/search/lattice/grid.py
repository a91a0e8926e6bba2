"""Tests as bitsets over the cases, and rules as rows of test numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.cases import Rows
from srgtool.search.lattice.attribute_tests import AttributeTests, Choices, RuleFloors
from srgtool.training.bits.bitsets import Bits, Tally, lay_out
from srgtool.training.cuts import Positions

# A test's id is the same in every grid: its attribute's position from 1, then its own number.
_ID_SHIFT = 20
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Cells:
    """The cases, with those that a group's tests cannot tell apart held once."""

    cases: Positions  # one for each cell
    weights: Tally


@dataclass(frozen=True, eq=False)
class Grid:
    """Test 0 is always true, and pads a short rule. The rest are in their attributes' order."""

    bits: Bits  # one row a test; the words before `split` hold the wrong cases
    word_weights: Tally
    split: int
    ids: Tally
    places: Tally  # the place of each test's attribute in the group
    sizes: Tally
    negated: Tally
    closed: NDArray[np.bool_]  # merged lists
    compiled: bool = False

    @property
    def words(self) -> int:
        return self.bits.shape[1]

    def masks(self, tests: NDArray[np.int32]) -> Bits:
        masks = self.bits[tests[:, 0]]
        for column in tests.T[1:]:
            masks &= self.bits[column]
        return masks

    def count(self, masks: Bits) -> tuple[Tally, Tally]:
        """The right and the wrong weight in each mask."""
        ones, split = np.bitwise_count(masks), self.split
        right = ones[:, split:] @ self.word_weights[split:]
        return right, ones[:, :split] @ self.word_weights[:split]


@dataclass(frozen=True, eq=False)
class Rules:
    tests: NDArray[np.int32]  # one row a rule, in rising order
    right: Tally
    wrong: Tally
    sizes: Tally

    def __len__(self) -> int:
        return len(self.tests)

    def take(self, rows: Rows) -> "Rules":
        return Rules(self.tests[rows], self.right[rows], self.wrong[rows], self.sizes[rows])


def joined(parts: Sequence[Rules]) -> Rules:
    if not parts:
        none = np.zeros(0, dtype=np.int64)
        return Rules(np.zeros((0, 1), dtype=np.int32), none, none, none)
    width = max(part.tests.shape[1] for part in parts)
    parts = [replace(part, tests=padded(part.tests, width)) for part in parts]
    return Rules(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Rules)))


def padded(tests: NDArray[Any], width: int) -> NDArray[Any]:
    missing = width - tests.shape[1]
    return np.hstack([np.zeros((len(tests), missing), tests.dtype), tests]) if missing else tests


def decode(test_id: int) -> tuple[int, int]:
    """The attribute and the number among its tests."""
    return (test_id >> _ID_SHIFT) - 1, test_id & ((1 << _ID_SHIFT) - 1)


def cells_of(offered: AttributeTests, attributes: Iterable[int], weights: Tally) -> Cells:
    keys = offered.labels.astype(np.int64)
    span = int(keys.max()) + 1
    for attribute in attributes:
        choices = offered.choices[attribute]
        if span * len(choices.tally) >= 1 << 62:
            used, keys = np.unique(keys, return_inverse=True)
            span = len(used)
        keys, span = keys * len(choices.tally) + choices.atoms, span * len(choices.tally)
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    # With the cells mixed up, a word or two is enough to tell most pairs of sets apart.
    order = np.argsort(np.arange(len(first), dtype=np.uint64) * _GOLDEN)
    return Cells(first[order], np.bincount(inverse, weights).astype(np.int64)[order])


def build_grid(
    offered: AttributeTests, choices: Mapping[int, Choices], cells: Cells, goal: RuleFloors
) -> Grid:
    right = (offered.labels[cells.cases, None] == np.array(goal.classes)).any(axis=1)
    layout = lay_out(right.astype(np.int32), cells.weights, 2)
    bits, rows = [layout.everything], [(0, -1, 0, 0, 0)]
    for place, (attribute, own) in enumerate(choices.items()):
        atoms = own.atoms[cells.cases]
        for number, (test, size) in enumerate(zip(own.tests, own.sizes, strict=True)):
            bits.append(layout.pack(own.table[number][atoms]))
            negated = test[0].can_hide_gaps
            closed = number >= len(own.tests) - own.lists
            rows.append(((attribute + 1 << _ID_SHIFT) + number, place, size, negated, closed))
    ids, places, sizes, negations, lists = np.array(rows, dtype=np.int64).T.copy()
    split = int(layout.class_starts[1])
    return Grid(
        np.array(bits), layout.word_weights, split, ids, places, sizes, negations, lists > 0
    )
