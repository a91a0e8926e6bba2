"""From a pool and the user's options to the list search, and from its list to rules."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from srgtool.notes import warn
from srgtool.rules.conditions import All, conjunction
from srgtool.rules.deciding import rule_masks
from srgtool.rules.models import first_match
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.runtime.workers import Workers
from srgtool.search.pool import Pool
from srgtool.selection.choice import Choice
from srgtool.selection.penalised.bounds import tidied
from srgtool.selection.penalised.decision_list import Terms
from srgtool.selection.penalised.precision import RecallSearch
from srgtool.selection.penalised.searching import ListSearch
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.candidates import Candidate, candidate, floors_unmet
from srgtool.training.problem import Floats, SearchProblem, build_problem
from srgtool.training.weighting import case_weights


def select_penalised(pool: Pool, options: SelectionOptions, workers: Workers) -> Choice:
    """Rules of the default algorithm are edited further. Others are taken as they are."""
    kept = options.keep.rules if options.keep else ()
    problem = _problem(pool, options, workers)
    if problem is None:
        return Choice(kept, _default_name(pool, int(np.argmax(pool.training.class_sizes))))
    names, rewrites = problem.case_bits.training.classes, pool.options.algorithm == "auto"
    rules = [
        candidate(problem, conjunction([rule.when]).parts, names.index(rule.label))
        for rule in pool.rules
        if rule.label in names
    ]
    rules = [rule for rule in rules if rule.size]
    price = None if options.price is None else options.price * problem.row_weight
    budget = math.inf if options.budget is None else options.budget - sum(r.clauses for r in kept)
    search: ListSearch | RecallSearch
    if pool.options.target_class is not None and pool.options.min_precision and rewrites:
        search = RecallSearch(problem, rules, min(pool.options.min_precision), _flagged(pool, kept))
        found, terms = search.best(price, budget, workers)
        if not found.rules and not kept and budget:
            paying = [rule for rule in rules if _pays(rule, problem, terms)]
            cure = "Lower --min-precision, or admit smaller rules with a lower --price."
            raise floors_unmet(problem, paying, cure)
        if not search.meets_floor(found.rules):
            warn(
                "With the rules to keep, the set's precision stays under --min-precision.\n"
                "Only the other rules meet it. Lower it, or keep fewer rules."
            )
    else:
        search = ListSearch(problem, rules, rewrites, workers)
        seed = pool.options.seed if rewrites else None
        found, terms = search.best(_defaults(problem, pool, options), price, budget, seed)
    provenance: dict[str, Any] = {"price": round(terms.price / found.problem.row_weight, 4)}
    if search.cut_short:
        provenance["cut_short"] = True
    chosen = [
        Rule(All(tidied(r.parts, pool.training.cases) if rewrites else r.parts), names[r.label])
        for r in found.rules
    ]
    return Choice((*kept, *chosen), _default_name(pool, found.default), provenance)


def _flagged(pool: Pool, rules: Sequence[Rule]) -> Floats:
    """The weight that these rules give the target class wrongly, and rightly."""
    training, label = pool.training, pool.options.target_class
    deciding = first_match(rule_masks(RuleSet(None, tuple(rules)), training.cases))
    flagged = np.array([*(rule.label == label for rule in rules), False])[deciding]
    own = training.labels == training.class_number(label or "")
    return np.bincount(own, case_weights(training) * flagged, 2).astype(np.float64)


def _pays(rule: Candidate, problem: SearchProblem, terms: Terms) -> bool:
    hits = problem.case_bits.weigh(rule.bits & problem.case_bits.class_bits[rule.label])
    return bool(hits > terms.price * rule.size and rule.size <= terms.budget)


def _problem(pool: Pool, options: SelectionOptions, workers: Workers) -> SearchProblem | None:
    if isinstance(pool.workspace, SearchProblem):
        return pool.workspace
    mined = replace(pool.options, class_weight=options.class_weight, keep=options.keep)
    groups = pool.search.get("groups", ()) if mined.algorithm == "auto" else ()
    return build_problem(pool.training, mined, tuple(map(frozenset, groups)), workers.threads)


def _defaults(problem: SearchProblem, pool: Pool, options: SelectionOptions) -> list[int]:
    """The classes to try as the default: the two heaviest, unless the options settle it."""
    if pool.options.target_class is not None:
        return [0]
    if options.otherwise is not None:
        return [pool.training.classes.index(options.otherwise)]
    weights = problem.case_bits.weigh(problem.case_bits.class_bits)
    return np.argsort(-weights, kind="stable")[:2].tolist()


def _default_name(pool: Pool, default: int) -> str | None:
    if pool.options.target_class is None:
        return pool.training.classes[default]
    others = [name for name in pool.training.classes if name != pool.options.target_class]
    return others[0] if len(others) == 1 else None
