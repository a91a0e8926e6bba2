"""Fills a pool by sequential covering: grow a rule, set its cases aside, grow the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srgtool.notes import progress
from srgtool.rules.conditions import All, size
from srgtool.rules.ruleset import Rule
from srgtool.scheme.cases import Mask
from srgtool.search.beam.candidates import Candidate, allowed, distinct, floors_unmet, simplified
from srgtool.search.beam.ground import Ground, Groups, build_ground
from srgtool.search.beam.growing import WIDTH, Goal, Path, grow
from srgtool.search.options import MiningOptions
from srgtool.search.pool import Pool
from srgtool.search.training import Training
from srgtool.search.workers import Workers

CAUTIONS = (2, 22, 100)
MOST_RULES = 8
_LEAST_PRECISION = 0.2  # a covering ends with its first rule under this
# A batch's counts should stay in the processor's cache.
_BATCH_COUNTS = 1 << 15
_LEAST_BATCH = 6
# With fewer words to count, threads mostly wait for the interpreter's lock.
_THREADED_FROM_WORDS = 1 << 17


@dataclass(frozen=True, eq=False)
class _Job:
    ground: Ground
    rules: int  # most for one goal
    workers: Workers


@dataclass(frozen=True)
class Covering:
    rules: list[Candidate]
    tested: int
    cut_short: bool


def mine_auto(training: Training, options: MiningOptions, workers: Workers) -> Pool:
    groups = _groups(training, options)
    search: dict[str, Any] = {"groups": [sorted(group) for group in groups]} if groups else {}
    ground = build_ground(training, options, groups, workers.threads)
    if ground is None:
        return Pool((), training, options, search | {"tested": 0})
    covering = cover(ground, first_goals(ground), MOST_RULES, workers)
    names, found = ground.space.training.classes, allowed(ground, covering.rules)
    if covering.rules and not found and options.keep is None:
        raise floors_unmet(ground, covering.rules)
    rules = tuple(Rule(All(rule.parts), names[rule.label]) for rule in found)
    search["tested"] = covering.tested
    if ground.row_weight < 0.999 * ground.space.unit:
        search["sampled"] = int(ground.space.training.counts.sum())
    if covering.cut_short:
        search["cut_short"] = True
    return Pool(rules, training, options, search, ground)


def _groups(training: Training, options: MiningOptions) -> Groups:
    if options.groups is None:
        return ()
    from srgtool.search.groups import named_groups

    return tuple(map(frozenset, named_groups(options.groups, training.cases)))


def first_goals(ground: Ground) -> list[Goal]:
    return [
        Goal(label, ground.space.layout.everything, caution, usable)
        for caution in CAUTIONS
        for usable in usable_clauses(ground)
        for label in ground.open_classes
    ]


def usable_clauses(ground: Ground) -> list[Mask | None]:
    """For each group, the clauses of the menu that test its attributes."""
    return [
        np.array([clause.attribute in group for clause in ground.menu.clauses], dtype=bool)
        for group in ground.limits.groups
    ] or [None]


def cover(ground: Ground, goals: Sequence[Goal], rules: int, workers: Workers) -> Covering:
    """Up to `rules` rules for each goal, each with its shorter forms."""
    step = max(_LEAST_BATCH, _BATCH_COUNTS // (WIDTH * max(1, len(ground.menu.clauses))))
    batches = [goals[start : start + step] for start in range(0, len(goals), step)]
    job = _Job(ground, rules, workers.alone())
    if ground.menu.bitsets.size < _THREADED_FROM_WORDS:
        workers = replace(workers, jobs=1)
    found: dict[tuple[int, Path], None] = {}
    tested, cut_short = 0, False
    with progress("Searching", len(batches)) as advance:
        for paths, count, stopped in workers.map(_cover_batch, job, batches):
            found |= dict.fromkeys(paths)
            tested, cut_short = tested + count, cut_short or stopped
            advance(1)
    return Covering(_candidates(ground, list(found)), tested, cut_short)


def _cover_batch(job: _Job, goals: Sequence[Goal]) -> tuple[list[tuple[int, Path]], int, bool]:
    space, menu = job.ground.space, job.ground.menu
    found: list[tuple[int, Path]] = []
    tested = 0
    for number in range(job.rules):
        if not goals:
            break
        if number and job.workers.expired:
            return found, tested, True
        paths, count = grow(job.ground, goals)
        tested += count
        going = []
        for goal, by_length in zip(goals, paths, strict=True):
            if not by_length:
                continue
            path = by_length[-1]
            shorter = [path[:n] + path[n + 1 :] for n in range(len(path))]
            found += [(goal.label, form) for form in (path, *shorter, *by_length[:-1]) if form]
            bits = np.bitwise_and.reduce(menu.bits(list(path))) & goal.cases
            own = bits & space.class_bits[goal.label]
            # Cases of other classes stay, so that the next rule must avoid them too.
            if space.weigh(own) > _LEAST_PRECISION * space.weigh(bits):
                going.append(replace(goal, cases=goal.cases & ~own))
        goals = going
    return found, tested, False


def _candidates(ground: Ground, found: list[tuple[int, Path]]) -> list[Candidate]:
    menu = ground.menu
    forms: dict[tuple[int, frozenset[int]], Path] = {}
    for label, path in found:
        forms.setdefault((label, frozenset(path)), path)
    used = sorted({clause for _, path in found for clause in path})
    clause_bits = dict(zip(used, menu.bits(used), strict=True))
    rules = []
    for (label, _), form in forms.items():
        bits = clause_bits[form[0]]
        for clause in form[1:]:
            bits = bits & clause_bits[clause]
        parts = simplified(menu, [menu.clauses[clause] for clause in form])
        rules.append(Candidate(parts, label, bits, sum(map(size, parts))))
    return distinct(rules)
