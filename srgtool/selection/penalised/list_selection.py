"""From a pool and the user's options to the list search, and from its list to rules."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from srgtool.errors import FloorError
from srgtool.notes import muted, note, warn
from srgtool.rules.conditions import All, conjunction
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.search.beam.sequential_cover import Workspace, mine_auto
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
from srgtool.training.mining_options import MiningOptions
from srgtool.training.problem import (
    Candidate,
    SearchProblem,
    build_problem,
    candidate,
    floors_unmet,
    search_weights,
)
from srgtool.training.rows.exact_counts import exact_for
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import case_weights, true_weights

if TYPE_CHECKING:
    from srgtool.selection.penalised.class_floors import Sweep

_LIMITS = {
    "min_cases": "--min-cases", "min_coverage": "--min-coverage", "max_clauses": "--max-clauses",
    "negation": "--no-negation", "monotone": "--monotone", "groups": "--groups",
}  # fmt: skip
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
    choice = _selected(pool, options, workers)
    if choice.provenance.get("no_finding") and (flag := _blocking_limit(pool, options, workers)):
        return replace(choice, provenance={"price": choice.provenance["price"], "limit": flag})
    return choice


def _blocking_limit(pool: Pool, options: SelectionOptions, workers: Workers) -> str | None:
    """The flag of a limit, if that and not chance is why there is no rule."""
    mined, training = pool.options, pool.training
    if (mined.min_cases or 0) > training.counts.sum():
        return "--min-cases"
    for name, flag in _LIMITS.items():
        if getattr(mined, name) != (unset := getattr(MiningOptions, name)):
            mined = replace(mined, **{name: unset})
            with muted(), suppress(FloorError):
                if _selected(mine_auto(training, mined, workers), options, workers).rules:
                    return flag
    return None


def _selected(pool: Pool, options: SelectionOptions, workers: Workers) -> Choice:
    kept, problem = options.kept, _problem(pool, options, workers)
    if problem is None:
        return Choice(kept, default_name(pool))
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
    outcome = _searched(pool, problem, rules, options, chance, workers)
    rows = pool.training.counts.sum()
    if chance and outcome.found.errors and rows < tuned.TESTABLE_ROWS:
        untested = _searched(pool, problem, rules, options, None, workers)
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
        elif _floor_on_set(pool):
            paying = [rule for rule in real if _pays(rule, problem, outcome.terms)]
            cure = "Lower --min-precision, or admit smaller rules with a lower --price."
            raise floors_unmet(problem, paying, cure)
    chosen = (*kept, *outcome.rules)
    if pool.options.min_recall is not None:
        _check_recall(chosen, pool)
        if chance and outcome.rules and not outcome.terms.chance:
            provenance["untested"] = True
            warn(
                "Rules that beat chance do not reach --min-recall, so some of these may be noise.\n"
                "Expect a lower recall on new rows: `srg cv` measures it."
            )
    return Choice(chosen, default_name(pool, outcome.found.default), provenance)


def _floor_on_set(pool: Pool) -> bool:
    mined = pool.options
    return bool(
        mined.target_class is not None and mined.min_precision and mined.algorithm == "auto"
    )


def _searched(
    pool: Pool,
    problem: SearchProblem,
    rules: Sequence[Candidate],
    options: SelectionOptions,
    chance: Chance | None,
    workers: Workers,
) -> _Outcome:
    price, budget = _price_and_budget(problem, options)
    dearer = search_weights(pool.training, pool.options)[1]
    floored = _floor_on_set(pool) or pool.options.min_recall is not None
    if not floored and dearer == 1:
        search = ListSearch(problem, rules, pool.options.algorithm == "auto", workers)
        found, terms = search.best(_defaults(problem, pool, options), price, budget, chance)
        if search.inserter.work > MOST_WORK:
            note("The search for a shorter list stopped at its limit of effort, so one may exist.")
        return _Outcome(found, _written(found, pool, options), terms, search.cut_short)
    from srgtool.selection.penalised.class_floors import Sweep, for_dear_misses

    sweep = Sweep(problem, rules, price, budget, chance, workers)
    if floored:
        return (_most_recall if _floor_on_set(pool) else _fewest_alarms)(pool, sweep, options)
    found, terms = for_dear_misses(sweep, dearer)
    return _Outcome(found, _written(found, pool, options), terms, sweep.cut_short)


def _most_recall(pool: Pool, sweep: "Sweep", options: SelectionOptions) -> _Outcome:
    """If the set falls short on the whole table, the search aims that much higher."""
    from srgtool.selection.penalised.class_floors import PrecisionFloor

    floor = aim = min(pool.options.min_precision)

    def shortfall(chosen: Sequence[Rule]) -> float:
        alarms, hits, _ = _flagged((*options.kept, *chosen), pool)
        return 0 if reaches(hits, hits + alarms, floor) else floor - hits / (hits + alarms)

    for attempt in range(1, _FLOOR_RAISES + 1):
        search = PrecisionFloor(sweep, aim, _flagged(options.kept, pool, exact=False)[:2])
        found, terms = search.best()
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
    return _Outcome(found, chosen, terms, sweep.cut_short)


def _fewest_alarms(pool: Pool, sweep: "Sweep", options: SelectionOptions) -> _Outcome:
    """This too aims higher if the set falls short on the whole table."""
    from srgtool.selection.penalised.class_floors import RecallFloor

    floor = aim = pool.options.min_recall or 0
    for attempt in range(1, _FLOOR_RAISES + 1):
        found, terms = RecallFloor(sweep, aim, _flagged(options.kept, pool, exact=False)[:2]).best()
        chosen = _written(found, pool, options)
        _, hits, whole = _flagged((*options.kept, *chosen), pool)
        if reaches(hits, whole, floor):
            break
        aim = min(1, aim + 2**attempt * (floor - hits / whole))
    return _Outcome(found, chosen, terms, sweep.cut_short)


def _check_recall(rules: Sequence[Rule], pool: Pool) -> None:
    _, hits, whole = _flagged(rules, pool)
    if not reaches(hits, whole, pool.options.min_recall or 0):
        other = "--min-precision" if pool.options.min_precision else "the limits on the rules"
        raise FloorError(
            "No set of rules meets --min-recall. "
            f"The best recall found is {math.floor(hits / whole * 1000) / 10}%.",
            f"Lower it, or ease {other}.",
        )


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


def default_name(pool: Pool, default: int | None = None) -> str | None:
    """Without `default`, that of a list with no rules."""
    if pool.options.target_class is None:
        commonest = int(pool.training.class_sizes.argmax())
        return pool.training.classes[commonest if default is None else default]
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


def _flagged(rules: Sequence[Rule], pool: Pool, exact: bool = True) -> Floats:
    """The weight to which these rules give `--class` wrongly and rightly, and that of the class.

    `exact` is on every row by its true weight, and otherwise as the search counts.
    """
    label = pool.options.target_class
    training = exact_for(rules, pool.training) if exact else pool.training
    weights = true_weights(training) if exact else case_weights(training)
    given = np.zeros(training.cases.rows, dtype=bool)
    for rule in reversed(rules):
        given[matches(rule.when, training.cases)] = rule.label == label
    own = training.labels == training.classes.index(label or "")
    return np.append(np.bincount(own, weights * given, 2), weights @ own).astype(np.float64)
