"""Grows one rule for each of several goals, by beams that advance together.

Stepping all the beams at once turns many small array operations into a few large ones.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.cases import Mask
from srgtool.training.bits.bitsets import Bits
from srgtool.training.limits import reaches
from srgtool.training.problem import SearchProblem

WIDTH = 4
MOST_STEPS = 7

Path = tuple[int, ...]  # positions in the clause set


@dataclass(frozen=True, eq=False)
class GrowthTarget:
    """To match the cases of one class among `cases`, and few of the others."""

    label: int
    cases: Bits
    caution: float  # the m of the m-estimate: how many rows of doubt a rule must outweigh
    usable: Mask | None = None  # the clauses that it may use


class _Stem(NamedTuple):
    goal: int
    path: Path
    size: int
    bits: Bits
    precision: float


def grow(problem: SearchProblem, goals: Sequence[GrowthTarget]) -> tuple[list[list[Path]], int]:
    """For each goal, the conjunction of each length with the best m-estimate, where that beats
    all shorter ones. Also how many conjunctions were tested."""
    clause_set, case_bits = problem.clause_set, problem.case_bits
    own_bits = case_bits.class_bits[[goal.label for goal in goals]]
    cases = np.array([goal.cases for goal in goals])
    priors = case_bits.weigh(cases & own_bits) / np.maximum(1, case_bits.weigh(cases))
    doubts = np.array([goal.caution for goal in goals]) * case_bits.unit
    # Of clauses that do equally well, the first wins.
    ramp = 1 - 1e-12 * np.arange(len(clause_set.clauses))
    thrift = ramp / np.sqrt(clause_set.sizes)
    best: list[dict[int, Path]] = [{} for _ in goals]
    best_scores = priors * (1 + 1e-9)
    stems = [
        _Stem(n, (), 0, goal.cases, priors[n]) for n, goal in enumerate(goals) if 0 < priors[n] < 1
    ]
    tested = 0
    for _ in range(problem.limits.clauses or MOST_STEPS):
        if not stems or not clause_set.clauses:
            break
        owners = np.array([stem.goal for stem in stems])
        masks = np.array([stem.bits for stem in stems])
        own = masks & own_bits[owners]
        masks ^= own
        counts = clause_set.count(np.concatenate([own, masks])).astype(np.float64)
        hits, covered = counts[: len(stems)], counts[len(stems) :]
        covered += hits
        _bar(problem, goals, stems, hits, covered)
        tested += hits.size

        doubt = doubts[owners, None]
        # Each clause forfeits one hit, which keeps a rule from growing to fit single cases.
        toll = case_bits.unit
        head = (
            doubt * priors[owners, None] - toll * np.array([stem.size for stem in stems])[:, None]
        )
        scores = hits + head
        scores -= toll * clause_set.sizes
        scores /= covered + doubt
        scores *= ramp
        for row, clause in enumerate(scores.argmax(axis=1).tolist()):
            stem = stems[row]
            if scores[row, clause] > best_scores[stem.goal] and hits[row, clause]:
                best_scores[stem.goal] = scores[row, clause] * (1 + 1e-9)
                best[stem.goal][len(stem.path)] = (*stem.path, clause)

        # FOIL's gain. No extension beats the score that a stem would have with its errors gone.
        before = np.array([stem.precision for stem in stems])[:, None]
        gains = np.log((hits + 1e-9) / ((covered + 1e-9) * before)) * hits * thrift
        least = (best_scores - priors) * doubts / np.maximum(1e-12, 1 - best_scores)
        gains *= (hits > least[owners, None]) & (covered > hits)
        stems = _next_stems(problem, stems, gains, hits, covered)
    return [list(by_length.values()) for by_length in best], tested


def _bar(
    problem: SearchProblem,
    goals: Sequence[GrowthTarget],
    stems: list[_Stem],
    hits: NDArray[np.float64],
    covered: NDArray[np.float64],
) -> None:
    """Count no hits for the clauses that the user's limits rule out."""
    limits, case_bits = problem.limits, problem.case_bits
    if not (limits.clauses or limits.coverage or limits.cases or limits.groups):
        return
    everything = case_bits.layout.everything
    weights = case_bits.layout.count(everything)
    plain = case_bits.plain.count(everything) / problem.plain_scale
    rows = case_bits.rows.count(everything) / problem.row_shares
    for row, stem in enumerate(stems):
        goal = goals[stem.goal]
        label, misses = goal.label, covered[row] - hits[row]
        # The goal's cases may be a remainder, and then so is the floor.
        share = case_bits.weigh(goal.cases) / weights.sum()
        floors = (limits.coverage * problem.class_totals[label], plain), (limits.cases, rows)
        for floor, totals in floors:
            if floor:
                others = (totals.sum() - totals[label]) / (weights.sum() - weights[label])
                reach = hits[row] * totals[label] / weights[label] + misses * others
                hits[row] *= reaches(reach, floor, share)
        if limits.clauses:
            hits[row] *= problem.clause_set.sizes <= limits.clauses - stem.size
        if goal.usable is not None:
            hits[row] *= goal.usable


def _next_stems(
    problem: SearchProblem,
    stems: list[_Stem],
    gains: NDArray[np.float64],
    hits: NDArray[np.float64],
    covered: NDArray[np.float64],
) -> list[_Stem]:
    """For each goal, the extensions of most gain. Those with equal counts are taken as one."""
    rows = np.arange(len(stems))
    offers: list[tuple[float, float, float, int, int]] = []
    for _ in range(WIDTH):
        clauses = gains.argmax(axis=1)
        columns = (gains[rows, clauses], hits[rows, clauses], covered[rows, clauses], clauses)
        offers += zip(*(column.tolist() for column in (*columns, rows)), strict=True)
        gains[rows, clauses] = 0
    offers.sort(key=itemgetter(0), reverse=True)
    taken: dict[int, dict[tuple[float, float], tuple[_Stem, int]]] = defaultdict(dict)
    for gain, hit, cover, clause, row in offers:
        if gain < 1e-6:
            break
        beam = taken[stems[row].goal]
        if len(beam) < WIDTH:
            beam.setdefault((hit, cover), (stems[row], clause))
    chosen = [(*counts, *step) for beam in taken.values() for counts, step in beam.items()]
    if not chosen:
        return []
    added = np.array([step[-1] for step in chosen])
    bits, sizes = problem.clause_set.bits(added), problem.clause_set.sizes[added].tolist()
    bits &= np.array([stem.bits for _, _, stem, _ in chosen])
    return [
        _Stem(stem.goal, (*stem.path, clause), stem.size + size, mask, hit / cover)
        for (hit, cover, stem, clause), size, mask in zip(chosen, sizes, bits, strict=True)
    ]
