"""Grows one conjunction for each of several goals, by beams that advance together.

Stepping all the beams at once turns many small array operations into a few large ones.
"""

from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple, Protocol

import numpy as np

from srgtool.training.bits.bitsets import Bits
from srgtool.training.clause_set import ClauseSet
from srgtool.training.cuts import Floats

Path = tuple[int, ...]  # positions in the clause set


class Stem(NamedTuple):
    """A conjunction that is still growing."""

    goal: int
    path: Path
    size: int
    bits: Bits
    counts: tuple[float, ...]


class Objective(Protocol):
    """What a search maximises. Its tables have a row for each stem and a column for each clause."""

    roots: list[Stem]  # the empty conjunction of each goal, with the cases that it starts from
    to_beat: Floats  # for each goal, the score that a first conjunction must pass

    def count(self, stems: Sequence[Stem]) -> Floats:
        """One table for each count that the score needs. Where the first is 0, it is not taken."""

    def score(self, stems: Sequence[Stem], counts: Floats) -> Floats:
        """How good each stem is with each clause added. Scores worth having are above 0."""

    def promise(self, stems: Sequence[Stem], counts: Floats, to_beat: Floats) -> Floats:
        """How much each is worth growing further, or 0 if it is not."""


def grow(
    clause_set: ClauseSet, objective: Objective, steps: int, width: int
) -> tuple[list[list[Path]], int]:
    """For each goal, the conjunction of each length with the best score, where that beats all
    shorter ones. Also how many conjunctions were tested."""
    stems, to_beat, tested = objective.roots, objective.to_beat.copy(), 0
    best: list[dict[int, Path]] = [{} for _ in to_beat]
    for _ in range(steps):
        if not stems or not clause_set.clauses:
            break
        counts = objective.count(stems)
        scores = objective.score(stems, counts)
        tested += scores.size
        for row, clause in enumerate(scores.argmax(axis=1).tolist()):
            stem = stems[row]
            if scores[row, clause] > to_beat[stem.goal] and counts[0, row, clause]:
                to_beat[stem.goal] = scores[row, clause] * (1 + 1e-9)
                best[stem.goal][len(stem.path)] = (*stem.path, clause)
        promise = objective.promise(stems, counts, to_beat)
        stems = _next_stems(clause_set, stems, promise, counts, width)
    return [list(by_length.values()) for by_length in best], tested


def _next_stems(
    clause_set: ClauseSet, stems: list[Stem], promise: Floats, counts: Floats, width: int
) -> list[Stem]:
    """For each goal, the extensions of most promise. Those with equal counts are taken as one."""
    rows = np.arange(len(stems))
    offers: list[tuple[float, tuple[float, ...], int, Stem]] = []
    for _ in range(width):
        clauses = promise.argmax(axis=1)
        tallies = zip(*counts[:, rows, clauses].tolist(), strict=True)
        offers += zip(
            promise[rows, clauses].tolist(), tallies, clauses.tolist(), stems, strict=True
        )
        promise[rows, clauses] = 0
    offers.sort(key=itemgetter(0), reverse=True)
    taken: dict[int, dict[tuple[float, ...], tuple[Stem, int]]] = defaultdict(dict)
    for gain, tally, clause, stem in offers:
        if gain < 1e-6:
            break
        if len(taken[stem.goal]) < width:
            taken[stem.goal].setdefault(tally, (stem, clause))
    chosen = [(tally, *step) for beam in taken.values() for tally, step in beam.items()]
    if not chosen:
        return []
    added = np.array([clause for _, _, clause in chosen])
    bits, sizes = clause_set.bits(added), clause_set.sizes[added].tolist()
    bits &= np.array([stem.bits for _, stem, _ in chosen])
    return [
        Stem(stem.goal, (*stem.path, clause), stem.size + size, mask, tally)
        for (tally, stem, clause), size, mask in zip(chosen, sizes, bits, strict=True)
    ]
