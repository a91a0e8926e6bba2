"""From a pool and the user's options to the list search, and from its list to rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srgtool.notes import note, warn
from srgtool.rules.conditions import All, conjunction
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.search.beam.sequential_cover import Workspace
from srgtool.search.pool import Pool
from srgtool.selection.choice import Choice
from srgtool.selection.penalised.bounds import tidied
from srgtool.selection.penalised.chance import Chance
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.selection.penalised.local_search import MOST_WORK, ListSearch
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training import list_tuning as tuned
from srgtool.training.cuts import Floats
from srgtool.training.limits import Limits, reaches, undecided
from srgtool.training.problem import (
    Candidate,
    SearchProblem,
    build_problem,
    candidate,
    floors_unmet,
)
from srgtool.training.rows.exact_counts import exact_for
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import case_weights, true_weights

_FLOOR_RAISES = 3
_AS_HEAVY = 0.98


@dataclass(frozen=True)
class _Outcome:
    found: DecisionList
    rules: list[Rule]
    terms: Terms
    cut_short: bool


def select_penalised(pool: Pool, options: SelectionOptions, workers: Workers) -> Choice:
    """Rules of the default algorithm must beat chance, unless there is a price, and are edited
    further. Others are taken as they are."""
    kept, problem = options.kept, _problem(pool, options, workers)
    if problem is None:
        return Choice(kept, _default_name(pool, int(np.argmax(pool.training.class_sizes))))
    names, rewrites = problem.case_bits.training.classes, pool.options.algorithm == "auto"
    built = pool.workspace.candidates if isinstance(pool.workspace, Workspace) else {}
    rules = [
        built.get(rule)
        or candidate(problem, conjunction([rule.when]).parts, names.index(rule.label))
        for rule in pool.rules
        if rule.label in names
    ]
    rules = [rule for rule in rules if rule.size]
    chance = Chance(problem) if rewrites and options.price is None else None
    problem = replace(problem, repeats=chance.repeats) if chance else problem
    on_set = pool.options.target_class is not None and pool.options.min_precision and rewrites
    search = _most_recall if on_set else _fewest_errors
    outcome = search(pool, problem, rules, options, chance, workers)
    if (
        chance
        and outcome.found.errors
        and (rows := pool.training.counts.sum()) < tuned.TESTABLE_ROWS
    ):
        untested = search(pool, problem, rules, options, None, workers)
        if not untested.found.errors:
            outcome = untested
            warn(
                f"These rules fit every row, but {rows} rows are too few to tell them from chance."
            )
    provenance: dict[str, Any] = {"price": round(outcome.terms.price / problem.row_weight, 4)}
    if outcome.cut_short:
        provenance["cut_short"] = True
    if not outcome.rules and not kept and options.budget != 0:
        real = [rule for rule in rules if chance is None or chance.stands_alone(rule)]
        if chance and not real:
            provenance["no_finding"] = True
        elif on_set:
            paying = [rule for rule in real if _pays(rule, problem, outcome.terms)]
            cure = "Lower --min-precision, or admit smaller rules with a lower --price."
            raise floors_unmet(problem, paying, cure)
    return Choice((*kept, *outcome.rules), _default_name(pool, outcome.found.default), provenance)


def _fewest_errors(
    pool: Pool,
    problem: SearchProblem,
    rules: Sequence[Candidate],
    options: SelectionOptions,
    chance: Chance | None,
    workers: Workers,
) -> _Outcome:
    search = ListSearch(problem, rules, pool.options.algorithm == "auto", workers)
    defaults = _defaults(problem, pool, options)
    found, terms = search.best(defaults, *_price_and_budget(problem, options), chance)
    if search.inserter.work > MOST_WORK:
        note("The search for a shorter list stopped at its limit of effort, so one may exist.")
    return _Outcome(found, _written(found, pool, options), terms, search.cut_short)


def _most_recall(
    pool: Pool,
    problem: SearchProblem,
    rules: Sequence[Candidate],
    options: SelectionOptions,
    chance: Chance | None,
    workers: Workers,
) -> _Outcome:
    """If the set falls short on the whole table, the search aims that much higher."""
    from srgtool.selection.penalised.precision import RecallSearch

    training, label, kept = pool.training, pool.options.target_class or "", options.kept
    floor = aim = min(pool.options.min_precision)
    pinned = _flagged(kept, training, label, case_weights(training).astype(np.float64))

    def shortfall(chosen: Sequence[Rule]) -> float:
        exact = exact_for((*kept, *chosen), training)
        alarms, hits = _flagged((*kept, *chosen), exact, label, true_weights(exact))
        return 0 if reaches(hits, hits + alarms, floor) else floor - hits / (hits + alarms)

    for attempt in range(1, _FLOOR_RAISES + 1):
        search = RecallSearch(problem, rules, aim, pinned)
        found, terms = search.best(*_price_and_budget(problem, options), chance, workers)
        chosen = _written(found, pool, options)
        if not shortfall(chosen) or not search.meets_floor(found.rules):
            break
        aim = min(1, aim + 2**attempt * shortfall(chosen))
    while chosen and shortfall(chosen) and search.meets_floor(found.rules):
        chosen = min((chosen[:n] + chosen[n + 1 :] for n in range(len(chosen))), key=shortfall)
    if shortfall(chosen):
        warn(
            "With the rules to keep, the set's precision stays under --min-precision.\n"
            "Only the other rules meet it. Lower it, or keep fewer rules."
        )
    return _Outcome(found, chosen, terms, search.cut_short)


def _price_and_budget(
    problem: SearchProblem, options: SelectionOptions
) -> tuple[float | None, float]:
    price = None if options.price is None else options.price * problem.row_weight
    spent = sum(rule.clauses for rule in options.kept)
    return price, math.inf if options.budget is None else options.budget - spent


def _written(found: DecisionList, pool: Pool, options: SelectionOptions) -> list[Rule]:
    names, cases = found.problem.case_bits.training.classes, pool.training.cases
    rewrites = pool.options.algorithm == "auto"
    rules = [
        Rule(All(tidied(rule.parts, cases) if rewrites else rule.parts), names[rule.label])
        for rule in found.rules
    ]
    limits = found.problem.limits
    # A published search judges its own floors, on all the rows.
    limits = limits if rewrites else replace(limits, precision=0, coverage=0)
    return _within_floors(rules, options.kept, pool.training, limits)


def _pays(rule: Candidate, problem: SearchProblem, terms: Terms) -> bool:
    hits = problem.case_bits.weigh(rule.bits & problem.case_bits.class_bits[rule.label])
    return bool(hits > terms.price * rule.size and rule.size <= terms.budget)


def _problem(pool: Pool, options: SelectionOptions, workers: Workers) -> SearchProblem | None:
    if isinstance(pool.workspace, Workspace):
        return pool.workspace.problem
    mined = replace(pool.options, class_weight=options.class_weight, keep=options.keep)
    groups = pool.search.get("groups", ()) if mined.algorithm == "auto" else ()
    return build_problem(pool.training, mined, tuple(map(frozenset, groups)), workers.threads)


def _defaults(problem: SearchProblem, pool: Pool, options: SelectionOptions) -> list[int]:
    """The classes to try as the default: the two heaviest, unless the options settle it."""
    if pool.options.target_class is not None:
        return [0]
    if options.otherwise is not None:
        return [pool.training.classes.index(options.otherwise)]
    case_bits = problem.case_bits
    weights = case_bits.weigh(case_bits.class_bits)
    # Balanced classes differ only by rounding, and then the commonest is the natural default.
    weights = np.minimum(weights, _AS_HEAVY * weights.max())
    return np.lexsort((-case_bits.plain.weigh(case_bits.class_bits), -weights))[:2].tolist()


def _default_name(pool: Pool, default: int) -> str | None:
    if pool.options.target_class is None:
        return pool.training.classes[default]
    others = [name for name in pool.training.classes if name != pool.options.target_class]
    return others[0] if len(others) == 1 else None


def _within_floors(
    rules: Sequence[Rule], kept: Sequence[Rule], training: TrainingCases, limits: Limits
) -> list[Rule]:
    """Those of `rules` that meet the floors on each rule, when they stand after `kept`.

    The search may have seen only a sample, or rounded weights.
    """
    if not (limits.precision or limits.coverage or limits.cases):
        return list(rules)
    training = exact_for((*kept, *rules), training)
    weights, left = true_weights(training), undecided(kept, training.cases)
    reaching, sound = left.copy(), []
    for rule in rules:
        mask = matches(rule.when, training.cases) & left
        own = training.labels == training.classes.index(rule.label)
        right, wrong, total = (weights[m].sum() for m in (mask & own, mask & ~own, own))
        if limits.meets_floors(right, wrong, total) and (
            training.counts[mask & reaching].sum() >= limits.cases
        ):
            sound.append(rule)
            reaching &= ~mask
    return sound


def _flagged(rules: Sequence[Rule], training: TrainingCases, label: str, weights: Floats) -> Floats:
    """The weight to which these rules give the class wrongly, and rightly."""
    given = np.zeros(training.cases.rows, dtype=bool)
    for rule in reversed(rules):
        given[matches(rule.when, training.cases)] = rule.label == label
    own = training.labels == training.classes.index(label)
    return np.bincount(own, weights * given, 2).astype(np.float64)
