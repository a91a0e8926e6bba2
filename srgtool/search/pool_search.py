"""From cases to a pool, by whichever algorithm the options name."""

from dataclasses import replace

from srgtool.errors import FloorError
from srgtool.notes import warn
from srgtool.rules.ruleset import Counts
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.search.pool import Pool
from srgtool.training.bits.case_bits import build_case_bits
from srgtool.training.limits import for_list, limits_of
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.exact_counts import candidate_counts
from srgtool.training.rows.training_cases import TrainingCases, prepare

_LOCAL = Workers()


def mine(cases: Cases, options: MiningOptions, workers: Workers = _LOCAL) -> Pool:
    """Candidate rules, each with an id and its counts."""
    pool = search_cases(cases, options, workers)
    if error := unmet_floors(pool):
        # The default search depends on options that `select` may change, and then runs again.
        if options.algorithm != "auto" and not options.allow_empty:
            raise error
        warn(f"{error.cause} The pool has no candidates.\n{error.cure}")
    if pool.search.get("cut_short"):
        warn("The time limit cut the search short. The pool holds what was found by then.")
    return _counted(pool)


def search_cases(cases: Cases, options: MiningOptions, workers: Workers) -> Pool:
    """A pool whose rules may lack ids and counts, which selection does not read."""
    if options.around is None:
        return search_training(prepare(cases), options, workers)
    from srgtool.search.around import mine_around

    return mine_around(cases, options)


def search_training(training: TrainingCases, options: MiningOptions, workers: Workers) -> Pool:
    """Floors that no rule meets give an empty pool, which says so: see `unmet_floors`."""
    options = for_list(options, training)
    limits_of(options, training.cases).note_unusable()
    try:
        if options.algorithm == "auto":
            from srgtool.search.beam.sequential_cover import mine_auto

            return mine_auto(training, options, workers)
        from srgtool.search.published.algorithms import mine_published

        return mine_published(training, options, workers)
    except FloorError as error:
        return Pool((), training, options, {"floors_unmet": [error.cause, error.cure]})


def unmet_floors(pool: Pool) -> FloorError | None:
    match pool.search.get("floors_unmet"):
        case [str(cause), str(cure)]:
            return FloorError(cause, cure)
    return None


def _counted(pool: Pool) -> Pool:
    rules, training = list(pool.rules), pool.training
    if training.whole is not None and rules:
        pairs = zip(rules, candidate_counts(rules, training), strict=True)
        rules = [replace(rule, counts=counts) for rule, counts in pairs]
    elif any(rule.counts is None for rule in rules):
        case_bits = build_case_bits(training, training.counts)
        for position, rule in enumerate(rules):
            tally = case_bits.layout.count(case_bits.bits(rule.when))
            counts = Counts(int(tally.sum()), int(tally[training.classes.index(rule.label)]))
            rules[position] = replace(rule, counts=counts)
    named = (rule if rule.id else replace(rule, id=f"C{n}") for n, rule in enumerate(rules, 1))
    return replace(pool, rules=tuple(named))
