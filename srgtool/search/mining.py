"""From cases to a pool, by whichever algorithm the options name."""

from dataclasses import replace

from srgtool.errors import UsageError, quoted
from srgtool.notes import warn
from srgtool.rules.binding.bind import resolve_rules
from srgtool.rules.ruleset import Counts, RuleSet
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.search.pool import Pool
from srgtool.training.bits.case_bits import build_case_bits
from srgtool.training.mining_options import MiningOptions
from srgtool.training.training_cases import TrainingCases, prepare

_LOCAL = Workers()


def mine(cases: Cases, options: MiningOptions, workers: Workers = _LOCAL) -> Pool:
    """Candidate rules, each with an id and its counts."""
    pool = search_cases(cases, options, workers)
    if pool.search.get("cut_short"):
        warn("The time limit cut the search short. The pool holds what was found by then.")
    return _counted(pool)


def search_cases(cases: Cases, options: MiningOptions, workers: Workers) -> Pool:
    """A pool whose rules may lack ids and counts, which selection does not read."""
    if options.around is None:
        return search_training(prepare(cases), options, workers)
    from srgtool.search.around.hyperblock import mine_around

    return mine_around(cases, options)


def search_training(training: TrainingCases, options: MiningOptions, workers: Workers) -> Pool:
    if options.target_class is not None:
        name = training.classes[training.class_number(options.target_class)]
        options = replace(options, target_class=name)
    options = replace(options, keep=pinned(options.keep, training))
    if options.algorithm == "auto":
        from srgtool.search.beam.covering import mine_auto

        return mine_auto(training, options, workers)
    from srgtool.search.published.algorithms import mine_published

    return mine_published(training, options, workers)


def pinned(keep: RuleSet | None, training: TrainingCases) -> RuleSet | None:
    """The rules to keep, in the training scheme's names."""
    if keep is None:
        return None
    scheme = training.cases.scheme
    if keep.target is not None and (found := scheme.find(keep.target)) is not scheme.find(
        scheme.target or ""
    ):
        raise UsageError(
            f"The rules to keep predict {quoted(found.name if found else keep.target)}, "
            f"but the target is {quoted(scheme.target or '')}.",
            "Name the same column with --target.",
        )
    resolved = resolve_rules(keep, scheme)
    for name in resolved.attributes:
        if name not in training.cases.attributes:
            raise UsageError(
                f"The rules to keep test {quoted(name)}, which is not among the attributes.",
                "Give it a type in the scheme.",
            )
    rules = tuple(
        replace(
            rule,
            label=training.classes[training.class_number(rule.label)],
            counts=None,
            decided=None,
        )
        for rule in resolved.rules
    )
    return RuleSet(scheme.target, rules)


def _counted(pool: Pool) -> Pool:
    rules, training = list(pool.rules), pool.training
    if any(rule.counts is None for rule in rules):
        case_bits = build_case_bits(training, training.counts)
        for position, rule in enumerate(rules):
            tally = case_bits.layout.count(case_bits.bits(rule.when))
            counts = Counts(int(tally.sum()), int(tally[training.classes.index(rule.label)]))
            rules[position] = replace(rule, counts=counts)
    named = (rule if rule.id else replace(rule, id=f"C{n}") for n, rule in enumerate(rules, 1))
    return replace(pool, rules=tuple(named))
