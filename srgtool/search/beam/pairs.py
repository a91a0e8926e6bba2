"""Finds pairs of clauses that tell the class together, though neither does alone.

A beam takes one step at a time, so it sees nothing in a pattern such as parity.
"""

import math
from collections import defaultdict

import numpy as np

from srgtool.rules.conditions import Arc, Bound
from srgtool.scheme.cases import Mask
from srgtool.search.beam.beam_search import Path
from srgtool.training import list_tuning as tuned
from srgtool.training.bits.bitsets import Tally
from srgtool.training.problem import SearchProblem

_SPLITS_AT_ONCE = 64


def interactions(problem: SearchProblem) -> list[tuple[int, Path]]:
    """The quadrants of the pairs that interact most, each for the classes that it is rich in."""
    clause_set, case_bits = problem.clause_set, problem.case_bits
    splits = _even_splits(problem)
    if len(splits) < 2:
        return []
    bits = clause_set.bits([split[0] for split in splits])
    counter = case_bits.counter(bits).weighted(case_bits.rows.word_weights)
    sizes = case_bits.rows.weigh(case_bits.class_bits)
    labels = sorted(problem.open_classes, key=lambda label: -sizes[label])[: tuned.PAIR_CLASSES]
    everything, total = case_bits.layout.everything, int(sizes.sum())
    margins = counter.count(np.vstack([everything, case_bits.class_bits[labels]]))
    # The greatest of n squared standard scores is about 2 ln n by chance alone.
    chance = 2 * math.log(len(splits) ** 2)
    strong: dict[int, list[tuple[float, int, int, Mask]]] = {label: [] for label in labels}
    for start in range(0, len(splits), _SPLITS_AT_ONCE):
        block = bits[start : start + _SPLITS_AT_ONCE]
        rows = _quadrants(counter.count(block), margins[0], total, start) + 1e-9
        spread = (1 / rows).sum(axis=(0, 1))
        for label, margin in zip(labels, margins[1:], strict=True):
            prior, both = sizes[label] / total, counter.count(block & case_bits.class_bits[label])
            shares = _quadrants(both, margin, sizes[label], start) / rows
            contrast = shares[0, 0] + shares[1, 1] - shares[0, 1] - shares[1, 0]
            scores = np.triu(contrast**2 / (max(prior * (1 - prior), 1e-12) * spread), 1)
            places = np.flatnonzero(scores > chance)
            for place in places[
                np.argsort(-scores.flat[places], kind="stable")[: tuned.MOST_PAIRS]
            ]:
                first, second = divmod(int(place), scores.shape[1])
                rich = shares[:, :, first, second] > prior
                strong[label].append((scores[first, second], start + first, start + second, rich))
    return [
        (label, (one, other))
        for label, pairs in strong.items()
        for _, first, second, rich in sorted(pairs, key=lambda pair: -pair[0])[: tuned.MOST_PAIRS]
        for row, one in enumerate(splits[first])
        for column, other in enumerate(splits[second])
        if rich[row, column]
    ]


def _quadrants(both: Tally, margin: Tally, total: int, start: int) -> Tally:
    """From the counts that a block of splits shares with every split, those for its pairs with
    itself and later splits: by side of the first, and side of the second."""
    both = both[:, start:]
    first, second = margin[start : start + len(both), None], margin[None, start:]
    return np.array([[both, first - both], [second - both, total - first - second + both]])


def _even_splits(problem: SearchProblem) -> list[Path]:
    """Each attribute's clauses that come nearest to halving the cases, each with its opposite."""
    clause_set = problem.clause_set
    everything = problem.case_bits.layout.everything
    shares = clause_set.count(everything[None])[0] / problem.case_bits.weigh(everything)
    sides: dict[int, Path] = defaultdict(tuple)
    for number, bitset in enumerate(np.maximum(clause_set.whole, clause_set.less).tolist()):
        sides[bitset] += (number,)
    by_attribute: dict[str, list[Path]] = defaultdict(list)
    for split in sorted(sides.values(), key=lambda split: abs(shares[split[0]] - 0.5)):
        clause = clause_set.clauses[split[0]]
        taken = by_attribute[clause.attribute]
        if isinstance(clause, Bound | Arc):
            taken += [] if taken else [split[:2]]
        elif clause_set.sizes[split[0]] == 1 and len(taken) < tuned.PAIR_VALUES:
            taken.append(split[:2])
    return [split for taken in by_attribute.values() for split in taken]
