"""Finds pairs of clauses that tell the class together, though neither does alone.

A beam takes one step at a time, so it sees nothing in a pattern such as parity.
"""

import math
from collections import defaultdict

import numpy as np

from srgtool.rules.conditions import Arc, Bound
from srgtool.search.beam.growing import Path
from srgtool.training.bits.bitsets import Tally
from srgtool.training.problem import SearchProblem

_MOST_PAIRS = 4
_MOST_CLASSES = 4
_VALUES_AN_ATTRIBUTE = 3


def interactions(problem: SearchProblem) -> list[tuple[int, Path]]:
    """The quadrants of the pairs that interact most, each for the classes that it is rich in."""
    clause_set, case_bits = problem.clause_set, problem.case_bits
    splits = _even_splits(problem)
    if len(splits) < 2:
        return []
    bits = clause_set.bits([split[0] for split in splits])
    counter = case_bits.counter(bits).weighted(case_bits.rows.word_weights)
    sizes = case_bits.rows.weigh(case_bits.class_bits)
    rows = _quadrants(counter.count(bits), sizes.sum()) + 1e-9
    found: list[tuple[int, Path]] = []
    for label in sorted(problem.open_classes, key=lambda label: -sizes[label])[:_MOST_CLASSES]:
        prior = sizes[label] / sizes.sum()
        shares = _quadrants(counter.count(bits & case_bits.class_bits[label]), sizes[label]) / rows
        contrast = shares[0, 0] + shares[1, 1] - shares[0, 1] - shares[1, 0]
        variance = max(prior * (1 - prior), 1e-12) * (1 / rows).sum(axis=(0, 1))
        scores = np.triu(contrast**2 / variance, 1).ravel()
        # The greatest of n squared standard scores is about 2 ln n by chance alone.
        strong = np.flatnonzero(scores > 2 * math.log(len(scores)))
        for pair in strong[np.argsort(-scores[strong], kind="stable")[:_MOST_PAIRS]].tolist():
            first, second = divmod(pair, len(splits))
            found += [
                (label, (one, other))
                for row, one in enumerate(splits[first])
                for column, other in enumerate(splits[second])
                if shares[row, column, first, second] > prior
            ]
    return found


def _quadrants(both: Tally, total: int) -> Tally:
    """From the counts that each two splits share: by side of the first, and side of the second."""
    first, second = both.diagonal()[:, None], both.diagonal()[None, :]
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
        elif clause_set.sizes[split[0]] == 1 and len(taken) < _VALUES_AN_ATTRIBUTE:
            taken.append(split[:2])
    return [split for taken in by_attribute.values() for split in taken]
