"""Fills a pool by sequential covering: grow a rule, set its cases aside, grow the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srgtool.errors import quoted
from srgtool.notes import note, progress
from srgtool.rules.conditions import All, size
from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Mask
from srgtool.search.beam.beam_search import Path, Stem, grow
from srgtool.search.beam.pairs import interactions
from srgtool.search.pool import Pool
from srgtool.training import list_tuning as tuned
from srgtool.training.bits.bitsets import Bits
from srgtool.training.cuts import Floats
from srgtool.training.limits import Groups, reaches
from srgtool.training.mining_options import MiningOptions
from srgtool.training.problem import (
    Candidate,
    SearchProblem,
    allowed,
    build_problem,
    distinct,
    floors_unmet,
    simplified,
)
from srgtool.training.rows.training_cases import TrainingCases

# A batch's counts should stay in the processor's cache.
_BATCH_COUNTS = 1 << 15
_LEAST_BATCH = 6
# With fewer words to count, threads mostly wait for the interpreter's lock.
_THREADED_FROM_WORDS = 1 << 17


@dataclass(frozen=True, eq=False)
class GrowthTarget:
    """To match the cases of one class among `cases`, and few of the others."""

    label: int
    cases: Bits
    caution: float  # the m of the m-estimate: how many rows of doubt a rule must outweigh
    usable: Mask | None = None  # the clauses that it may use


class _RuleGain:
    """What the search maximises: the m-estimate of a rule's precision.

    A conjunction's counts are the weight of its hits, and of all its cases.
    """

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


@dataclass(frozen=True, eq=False)
class _Job:
    problem: SearchProblem
    rules: int  # most for one goal
    workers: Workers


@dataclass(frozen=True)
class Covering:
    rules: list[Candidate]
    tested: int
    cut_short: bool


@dataclass(frozen=True, eq=False)
class Workspace:
    """What a selection in the same process need not build again."""

    problem: SearchProblem
    candidates: Mapping[Rule, Candidate]


def mine_auto(training: TrainingCases, options: MiningOptions, workers: Workers) -> Pool:
    groups = _groups(training, options)
    search: dict[str, Any] = {"groups": [sorted(group) for group in groups]} if groups else {}
    problem = build_problem(training, options, groups, workers.threads)
    if problem is None:
        return Pool((), training, options, search | {"tested": 0})
    covering = cover(problem, first_goals(problem), tuned.MOST_RULES, workers)
    grown = distinct([*covering.rules, *_candidates(problem, interactions(problem))])
    names, found = problem.case_bits.training.classes, allowed(problem, grown)
    for name, (offered, values) in problem.clause_set.capped.items():
        note(
            f"{quoted(name)} has {values:,} values. The search tried only {offered:,} of them "
            "one by one. Grouping rare values would let it try them all."
        )
    if covering.rules and not found and options.keep is None:
        raise floors_unmet(problem, covering.rules)
    rules = tuple(Rule(All(rule.parts), names[rule.label]) for rule in found)
    search["tested"] = covering.tested
    if problem.row_weight < 0.999 * problem.case_bits.unit:
        search["sampled"] = int(problem.case_bits.training.counts.sum())
    if covering.cut_short:
        search["cut_short"] = True
    return Pool(
        rules, training, options, search, Workspace(problem, dict(zip(rules, found, strict=True)))
    )


def _groups(training: TrainingCases, options: MiningOptions) -> Groups:
    if options.groups is None:
        return ()
    from srgtool.search.groups import named_groups

    return tuple(map(frozenset, named_groups(options.groups, training.cases)))


def first_goals(problem: SearchProblem) -> list[GrowthTarget]:
    return [
        GrowthTarget(label, problem.case_bits.layout.everything, caution, usable)
        for caution in tuned.CAUTIONS
        for usable in usable_clauses(problem)
        for label in problem.open_classes
    ]


def usable_clauses(problem: SearchProblem) -> list[Mask | None]:
    """For each group, the clauses that test its attributes."""
    return [
        np.array([clause.attribute in group for clause in problem.clause_set.clauses], dtype=bool)
        for group in problem.limits.groups
    ] or [None]


def cover(
    problem: SearchProblem, goals: Sequence[GrowthTarget], rules: int, workers: Workers
) -> Covering:
    """Up to `rules` rules for each goal, each with its shorter forms."""
    step = max(
        _LEAST_BATCH, _BATCH_COUNTS // (tuned.WIDTH * max(1, len(problem.clause_set.clauses)))
    )
    batches = [goals[start : start + step] for start in range(0, len(goals), step)]
    job = _Job(problem, rules, workers.alone())
    if problem.clause_set.bitsets.size < _THREADED_FROM_WORDS:
        workers = replace(workers, jobs=1)
    found: dict[tuple[int, Path], None] = {}
    tested, cut_short = 0, False
    with progress("Searching", len(batches)) as advance:
        for paths, count, stopped in workers.map(_cover_batch, job, batches):
            found |= dict.fromkeys(paths)
            tested, cut_short = tested + count, cut_short or stopped
            advance(1)
    return Covering(_candidates(problem, list(found)), tested, cut_short)


def _cover_batch(
    job: _Job, goals: Sequence[GrowthTarget]
) -> tuple[list[tuple[int, Path]], int, bool]:
    case_bits, clause_set = job.problem.case_bits, job.problem.clause_set
    found: list[tuple[int, Path]] = []
    tested = 0
    for number in range(job.rules):
        if not goals:
            break
        if number and job.workers.expired:
            return found, tested, True
        steps = job.problem.limits.clauses or tuned.MOST_STEPS
        paths, count = grow(clause_set, _RuleGain(job.problem, goals), steps, tuned.WIDTH)
        tested += count
        going = []
        for goal, by_length in zip(goals, paths, strict=True):
            if not by_length:
                continue
            path = by_length[-1]
            shorter = [path[:n] + path[n + 1 :] for n in range(len(path))]
            found += [(goal.label, form) for form in (path, *shorter, *by_length[:-1]) if form]
            bits = np.bitwise_and.reduce(clause_set.bits(list(path))) & goal.cases
            own = bits & case_bits.class_bits[goal.label]
            # Cases of other classes stay, so that the next rule must avoid them too.
            if case_bits.weigh(own) > tuned.LEAST_PRECISION * case_bits.weigh(bits):
                going.append(replace(goal, cases=goal.cases & ~own))
        goals = going
    return found, tested, False


def _candidates(problem: SearchProblem, found: list[tuple[int, Path]]) -> list[Candidate]:
    clause_set = problem.clause_set
    forms: dict[tuple[int, frozenset[int]], Path] = {}
    for label, path in found:
        forms.setdefault((label, frozenset(path)), path)
    used = sorted({clause for _, path in found for clause in path})
    clause_bits = dict(zip(used, clause_set.bits(used), strict=True))
    sizes, rules = clause_set.sizes.tolist(), []
    for (label, _), form in forms.items():
        bits = clause_bits[form[0]]
        for clause in form[1:]:
            bits = bits & clause_bits[clause]
        clauses = [clause_set.clauses[clause] for clause in form]
        if len({clause.attribute for clause in clauses}) == len(form):
            rules.append(Candidate(tuple(clauses), label, bits, sum(sizes[n] for n in form)))
        else:
            parts = simplified(clause_set, clauses)
            rules.append(Candidate(parts, label, bits, sum(map(size, parts))))
    return distinct(rules)
