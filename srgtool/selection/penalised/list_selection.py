"""From a pool and the user's options to the list search, and from its list to rules."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from srgtool.errors import FloorError
from srgtool.notes import muted, note, warn
from srgtool.rules.conditions import All, conjunction
from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.search.beam.sequential_cover import Workspace, mine_auto
from srgtool.search.pool import Pool
from srgtool.selection.choice import Choice
from srgtool.selection.penalised.chance import Chance
from srgtool.selection.penalised.decision_list import DecisionList, Terms
from srgtool.selection.penalised.local_search import MOST_WORK, ListSearch, Outcome
from srgtool.selection.penalised.rule_edits import tidied
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training import list_tuning as tuned
from srgtool.training.limits import floor_on_set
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

_LIMITS = {
    "min_cases": "--min-cases", "min_coverage": "--min-coverage", "max_clauses": "--max-clauses",
    "negation": "--no-negation", "monotone": "--monotone", "groups": "--groups",
}  # fmt: skip
_AS_HEAVY = 0.98


def select_penalised(pool: Pool, options: SelectionOptions, workers: Workers) -> Choice:
    """Rules of the default algorithm must beat chance, unless there is a price, and are edited
    further. Others are taken as they are."""
    choice = _selected(pool, options, workers)
    empty = pool.options.algorithm == "auto" and not choice.rules and options.budget != 0
    if empty and (flag := _blocking_limit(pool, options, workers)):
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
        elif floor_on_set(pool.options):
            paying = [rule for rule in real if _pays(rule, problem, outcome.terms)]
            cure = "Lower --min-precision, or admit smaller rules with a lower --price."
            raise floors_unmet(problem, paying, cure)
    if chance and outcome.rules and outcome.terms.chance is None and pool.options.min_recall:
        provenance["untested"] = True
        warn(
            "Rules that beat chance do not reach --min-recall, so some of these may be noise.\n"
            "Expect a lower recall on new rows: `srg cv` measures it."
        )
    return Choice((*kept, *outcome.rules), default_name(pool, outcome.found.default), provenance)


def _searched(
    pool: Pool,
    problem: SearchProblem,
    rules: Sequence[Candidate],
    options: SelectionOptions,
    chance: Chance | None,
    workers: Workers,
) -> Outcome:
    price = None if options.price is None else options.price * problem.row_weight
    spent = sum(rule.clauses for rule in options.kept)
    budget = math.inf if options.budget is None else options.budget - spent
    written, mined = partial(_written, pool=pool, options=options), pool.options
    dearer = search_weights(pool.training, mined)[1]
    if floor_on_set(mined) or mined.min_recall is not None or dearer > 1:
        from srgtool.selection.penalised.class_floors import Sweep, flagging

        sweep = Sweep(problem, rules, price, budget, chance, workers)
        return flagging(sweep, pool, dearer, written)
    search = ListSearch(problem, rules, mined.algorithm == "auto", workers)
    found, terms = search.best(_defaults(problem, pool, options), price, budget, chance)
    if search.inserter.work > MOST_WORK:
        note("The search for a shorter list stopped at its limit of effort, so one may exist.")
    return Outcome(found, written(found), terms, search.cut_short)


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
    floored = limits.precision or limits.coverage or limits.cases
    # The search may have seen only a sample, or rounded weights.
    exact = exact_for((*options.kept, *rules), pool.training) if floored else None
    return limits.within_floors(rules, options.kept, exact) if exact else rules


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
