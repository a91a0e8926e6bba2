"""What the search for a list's rules maximises: the m-estimate of a rule's precision."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from srgtool.scheme.cases import Mask
from srgtool.search.beam.beam_search import Stem
from srgtool.training.bits.bitsets import Bits
from srgtool.training.cuts import Floats
from srgtool.training.limits import reaches
from srgtool.training.problem import SearchProblem


@dataclass(frozen=True, eq=False)
class GrowthTarget:
    """To match the cases of one class among `cases`, and few of the others."""

    label: int
    cases: Bits
    caution: float  # the m of the m-estimate: how many rows of doubt a rule must outweigh
    usable: Mask | None = None  # the clauses that it may use


class RuleGain:
    """A conjunction's counts are the weight of its hits, and of all its cases."""

    def __init__(self, problem: SearchProblem, goals: Sequence[GrowthTarget]) -> None:
        self.problem, self.goals = problem, goals
        case_bits, sizes = problem.case_bits, problem.clause_set.sizes
        self._own = case_bits.class_bits[[goal.label for goal in goals]]
        cases = np.array([goal.cases for goal in goals])
        hits, covered = case_bits.weigh(cases & self._own), case_bits.weigh(cases)
        self._priors = hits / np.maximum(1, covered)
        self._doubts = np.array([goal.caution for goal in goals]) * case_bits.unit
        # Of clauses that do equally well, the first wins.
        self._ramp = 1 - 1e-12 * np.arange(len(sizes))
        self._thrift = self._ramp / np.sqrt(sizes)
        self.to_beat = self._priors * (1 + 1e-9)
        self.roots = [
            Stem(n, (), 0, goal.cases, (hits[n], covered[n]))
            for n, goal in enumerate(goals)
            if 0 < hits[n] < covered[n]
        ]

    def count(self, stems: Sequence[Stem]) -> Floats:
        masks = np.array([stem.bits for stem in stems])
        own = masks & self._own[[stem.goal for stem in stems]]
        masks ^= own
        counts = self.problem.clause_set.count(np.concatenate([own, masks])).astype(np.float64)
        counts = counts.reshape(2, len(stems), -1)
        counts[1] += counts[0]
        _bar(self.problem, self.goals, stems, *counts)
        return counts

    def score(self, stems: Sequence[Stem], counts: Floats) -> Floats:
        """Each clause forfeits one hit, which keeps a rule from growing to fit single cases."""
        (hits, covered), toll = counts, self.problem.case_bits.unit
        owners, sizes = np.array([(stem.goal, stem.size) for stem in stems]).T[:, :, None]
        doubt = self._doubts[owners]
        scores = hits + (doubt * self._priors[owners] - toll * sizes)
        scores -= toll * self.problem.clause_set.sizes
        scores /= covered + doubt
        scores *= self._ramp
        return scores

    def promise(self, stems: Sequence[Stem], counts: Floats, to_beat: Floats) -> Floats:
        """FOIL's gain. No extension beats the score that a stem would have with its errors gone."""
        hits, covered = counts
        before = np.array([stem.counts[0] / stem.counts[1] for stem in stems])[:, None]
        gains = np.log((hits + 1e-9) / ((covered + 1e-9) * before)) * hits * self._thrift
        least = (to_beat - self._priors) * self._doubts / np.maximum(1e-12, 1 - to_beat)
        gains *= (hits > least[[stem.goal for stem in stems], None]) & (covered > hits)
        return gains


def _bar(
    problem: SearchProblem,
    goals: Sequence[GrowthTarget],
    stems: Sequence[Stem],
    hits: Floats,
    covered: Floats,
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
