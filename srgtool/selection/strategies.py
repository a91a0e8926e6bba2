"""From a pool to a rule set, by whichever strategy the options name."""

from dataclasses import replace
from typing import Any

from srgtool.errors import FloorError, UsageError, counted, quoted
from srgtool.notes import muted, warn
from srgtool.rules.kinds import tested_by_value
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.runtime.workers import Workers
from srgtool.scheme.document.plain_form import compact_scheme
from srgtool.search.pool import Pool, options_to_document
from srgtool.search.pool_search import search_training, unmet_floors
from srgtool.selection.choice import Choice
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.limits import for_list, pinned
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.exact_counts import counted_list

_LOCAL = Workers()


def for_search(workers: Workers) -> Workers:
    """The search leaves selection a share of any time limit."""
    return workers if workers.deadline is None else workers.within(workers.seconds_left * 0.7)


def select(pool: Pool, options: SelectionOptions, workers: Workers = _LOCAL) -> RuleSet:
    pool = suited(pool, options, workers)
    options = settled(pool, options)
    try:
        choice = _choose(pool, options, workers)
    except FloorError as error:
        if not pool.options.allow_empty:
            raise
        warn(f"{error.cause} The model has no rules.\n{error.cure}")
        choice = _no_rules(pool, options)
    training = pool.training
    if training.cases.sampling is not None and options.strategy != "auto":
        warn(
            f"The pool holds a sample, so {options.strategy} judged its floors on that.\n"
            "Give --strategy to `srg mine`, which then keeps every row."
        )
    default = choice.default if options.otherwise is None else options.otherwise
    rules = tuple(Rule(rule.when, rule.label) for rule in choice.rules)
    ruleset = RuleSet(training.cases.scheme.target, rules, default)
    provenance = provenance_of(pool, options) | dict(choice.provenance)
    if provenance.get("cut_short"):
        warn("The time limit cut the search short. These are the best rules found by then.")
    scheme = compact_scheme(training.cases.scheme, tested_by_value(ruleset))
    ruleset = replace(ruleset, scheme=scheme, provenance=provenance)
    return counted_list(ruleset, training)


def _no_rules(pool: Pool, options: SelectionOptions) -> Choice:
    from srgtool.selection.penalised.list_selection import default_name

    default = default_name(pool) if options.strategy == "auto" else None
    return Choice(options.kept, default, {"floor_unmet": True})


def settled(pool: Pool, options: SelectionOptions) -> SelectionOptions:
    """The options with names resolved, and the pool's own in place of those not given."""
    mined, training = options.over(pool.options), pool.training
    strategy = mined.strategy
    if strategy is None and mined.algorithm == "auto" and mined.around is None:
        strategy = "auto"
    elif strategy is None:
        from srgtool.selection.published import default_strategy

        strategy = default_strategy(pool)
    keep, otherwise = pinned(mined, training), options.otherwise
    if keep is not None and options.budget is not None and keep.clauses > options.budget:
        raise UsageError(
            f"The rules to keep have {counted(keep.clauses, 'clause')}, "
            f"and the budget is {options.budget}.",
            "Raise --budget, or keep fewer rules.",
        )
    if otherwise is not None:
        otherwise = training.classes[training.class_number(otherwise)]
        if otherwise == mined.target_class:
            raise UsageError(
                f"The rules predict {quoted(otherwise)}, so --else would give it to every case.",
                "Give --else another class.",
            )
    return replace(
        options, strategy=strategy, otherwise=otherwise, class_weight=mined.class_weight, keep=keep
    )


def suited(pool: Pool, options: SelectionOptions, workers: Workers) -> Pool:
    """The pool, mined again from its own cases if an option given only now steers the search."""
    mined = pool.options
    wanted = for_list(options.over(mined), pool.training)
    if mined.around is not None:
        from srgtool.search.around import check_block

        check_block(pool.rules, pool.training, wanted)
    # A pool of version 2 may not say why it is empty.
    elif _steering(wanted) != _steering(mined) or pool.search.get("floors_unmet") is True:
        with muted():
            pool = search_training(pool.training, wanted, workers)
            wanted = pool.options
    return replace(pool, options=wanted)


def _steering(options: MiningOptions) -> list[object]:
    """Of the options that `select` takes, those that the search for candidates depends on."""
    shared = [options.model == "points", options.ignore, options.only, _pins(options)]
    shared += [options.min_cases, options.negation, options.monotone]
    if options.algorithm == "auto":
        return [*shared, options.class_weight, options.max_rules, options.min_recall is None]
    regrouped = options.algorithm == "srg3" and options.groups is None
    return [*shared, regrouped and options.strategy == "srg2"]


def _pins(options: MiningOptions) -> list[tuple[object, str]]:
    return [(rule.when, rule.label) for rule in options.kept.rules]


def _choose(pool: Pool, options: SelectionOptions, workers: Workers) -> Choice:
    if error := unmet_floors(pool):
        raise error
    if options.strategy not in ("auto", "optimal"):
        from srgtool.selection.published import select_published

        if options.price is not None:
            warn(f"The strategy {options.strategy} ignores --price. Both auto and optimal use it.")
        return select_published(pool, str(options.strategy), options, workers)
    start = None
    if options.strategy == "auto" or pool.options.algorithm == "auto":
        from srgtool.selection.penalised.list_selection import select_penalised

        start = select_penalised(pool, options, workers)
        # The solver would fit the noise that the default selection turned down.
        if options.strategy == "auto" or start.provenance.keys() & {"no_finding", "limit"}:
            return start
    from srgtool.selection.optimal.exact_selection import select_optimal

    return select_optimal(pool, options, workers, start)


def provenance_of(pool: Pool, options: SelectionOptions) -> dict[str, Any]:
    """How a model of either kind was learnt. No path and no count of cores is in it."""
    given = options_to_document(
        replace(options.over(pool.options), strategy=None, keep=None, from_rules=None, model=None)
    )
    chosen = {"budget": options.budget, "price": options.price, "else": options.otherwise}
    provenance = {
        "algorithm": given.pop("algorithm"),
        "strategy": options.strategy,
        "options": given | {key: value for key, value in chosen.items() if value is not None},
        "rows": int(pool.training.counts.sum()),
        "candidates": len(pool.rules),
        "search": dict(pool.search),
    }
    if (keep := options.over(pool.options).keep) is not None:
        provenance["kept"] = len(keep.rules)
    if pool.search.get("cut_short"):
        provenance["cut_short"] = True
    return provenance
