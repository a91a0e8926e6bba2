"""srg0 to srg5: each is one way to form groups and one way to select, around the same search."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from srgtool.errors import FloorError, UsageError, counted, listed
from srgtool.notes import note, warn
from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.search import groups as grouping
from srgtool.search.groups import Group
from srgtool.search.lattice.attribute_tests import AttributeTests, RuleFloors, build_tests
from srgtool.search.lattice.group_search import Findings, amount, search_groups, time_share
from srgtool.search.pool import Pool
from srgtool.training.limits import least_weight, limits_of, undecided
from srgtool.training.mining_options import GROUP_COUNT, GROUP_SIZE, MiningOptions
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import exact_weights

MIN_PRECISION = 0.95
MIN_COVERAGE = 0.005
_LARGEST_JSON_NUMBER = 10**308


@dataclass(frozen=True)
class Algorithm:
    groups: Callable[[Cases, MiningOptions], list[Group]]
    strategy: str


def _consecutive(cases: Cases, options: MiningOptions) -> list[Group]:
    return grouping.consecutive(range(len(cases.attributes)), options.group_size or GROUP_SIZE)


def _drawn(cases: Cases, options: MiningOptions) -> list[Group]:
    size, count = options.group_size or GROUP_SIZE, options.group_count or GROUP_COUNT
    return grouping.drawn(len(cases.attributes), size, count, options.seed)


ALGORITHMS = {
    "srg0": Algorithm(_consecutive, "srg0"),
    "srg1": Algorithm(_consecutive, "srg1"),
    "srg2": Algorithm(_consecutive, "srg2"),
    "srg3": Algorithm(_drawn, "srg1"),
    "srg4": Algorithm(lambda cases, _: grouping.from_hierarchy(cases), "srg1"),
    "srg5": Algorithm(
        lambda cases, options: grouping.from_rules(options.from_rules, cases), "srg1"
    ),
}


def mine_published(training: TrainingCases, options: MiningOptions, workers: Workers) -> Pool:
    options = with_floors(options)
    groups = form_groups(training.cases, options)
    if not undecided(options.kept.rules, training.cases).any():
        return Pool((), training, options, {"groups": grouping.named(groups, training.cases)})
    offered, goals = tests_for(training, options, groups), goals_of(training, options)
    if _regroups(options):
        passes = _regrouped(training.cases, offered, groups, goals, options, workers)
    else:
        passes = [search_groups(offered, groups, goals, workers)]
    findings = passes[-1]
    groups = list(findings.groups)
    rules = _rules(training, findings, options)
    cut_short = any(each.effort.cut_short for each in passes)
    if not rules and not cut_short and options.keep is None:
        raise _no_rule(options, findings.effort.best)
    tested = sum(each.effort.tested for each in passes)
    brute_force = sum(each.brute_force for each in passes)
    note(
        f"Tested {counted(tested, 'rule')} in {counted(len(groups), 'group')}; brute force would "
        f"test {amount(brute_force)}. Kept {counted(len(rules), 'candidate')}."
    )
    search: dict[str, object] = {
        "groups": grouping.named(groups, training.cases),
        "tested": tested,
        "brute_force": min(brute_force, _LARGEST_JSON_NUMBER),
    }
    if findings.effort.trimmed:
        search["trimmed"] = True
        warn(
            "Too many rules meet the floors, so the pool holds only the best of them.\n"
            "To keep them all, raise --min-precision or --min-coverage, or lower --max-clauses."
        )
    if cut_short:
        search["cut_short"] = True
    else:
        _warn_of_bare_classes(training, findings, rules)
    return Pool(rules, training, options, search)


def with_floors(options: MiningOptions) -> MiningOptions:
    """The options with the default in place of a floor that is not given."""
    coverage = MIN_COVERAGE if options.min_coverage is None else options.min_coverage
    precision = options.min_precision or (MIN_PRECISION,)
    return replace(options, min_precision=precision, min_coverage=coverage)


def form_groups(cases: Cases, options: MiningOptions) -> list[Group]:
    if options.from_rules is not None and options.algorithm != "srg5":
        raise UsageError("--from-rules is for srg5.", "Leave it out, or give --algorithm srg5.")
    if options.groups is not None:
        return grouping.given(options.groups, cases)
    return ALGORITHMS[options.algorithm].groups(cases, options)


def tests_for(
    training: TrainingCases, options: MiningOptions, groups: Sequence[Group], towards: bool = True
) -> AttributeTests:
    """The tests that the limits allow, on the cases that the rules to keep leave."""
    weights = exact_weights(training)
    admits = partial(limits_of(options, training.cases).admits_form, towards=towards)
    if options.kept.rules:
        left = undecided(options.kept.rules, training.cases)
        training, weights = training.take(left), weights[left]
    return build_tests(training, weights, set().union(*groups), admits)


def least_for(training: TrainingCases, options: MiningOptions, classes: Sequence[int]) -> int:
    """The coverage floor for a rule about these classes."""
    total = exact_weights(training) @ np.isin(training.labels, classes)
    return least_weight(options.min_coverage or 0, int(total))


def goals_of(training: TrainingCases, options: MiningOptions) -> list[RuleFloors]:
    """One for each class and each precision floor."""
    labels: Sequence[int] = range(len(training.classes))
    if options.target_class is not None:
        labels = [training.class_number(options.target_class)]
    # Where rows have weights, it is left to the selection to count them.
    rows = (options.min_cases or 0) if training.cases.weights is None else 0
    return [
        RuleFloors(
            (label,),
            floor,
            max(rows, least_for(training, options, [label])),
            options.max_clauses,
            options.prune,
        )
        for label in labels
        for floor in sorted(options.min_precision, reverse=True)
    ]


def percent(share: float) -> str:
    return f"{share * 100:.10g}%"


def shortfall(precision: float) -> str:
    """A precision that missed a floor, rounded down so that it never seems to meet it."""
    return percent(int(precision * 10_000 + 1e-9) / 10_000)


def _regroups(options: MiningOptions) -> bool:
    on_srg2 = options.algorithm == "srg3" and options.strategy == "srg2"
    return options.groups is None and (options.algorithm == "srg2" or on_srg2)


def _regrouped(
    cases: Cases,
    offered: AttributeTests,
    groups: list[Group],
    goals: list[RuleFloors],
    options: MiningOptions,
    workers: Workers,
) -> list[Findings]:
    """A first pass over `groups`, then one over the attributes that its rules use most."""
    lowest = [goal for goal in goals if goal.precision == min(options.min_precision)]
    passes = [search_groups(offered, groups, lowest, time_share(workers, 2))]
    frequent = grouping.frequent(passes[0].attribute_shares(), options.group_size or GROUP_SIZE)
    if not frequent:
        return passes
    passes.append(search_groups(offered, frequent, goals, workers))
    if not any(len(rules) for found in passes[-1].rules for rules in found):
        # Regrouping parted all the attributes that make a rule together.
        return [*passes, search_groups(offered, groups, goals, workers)]
    shown = [name for names in grouping.named(frequent, cases) for name in names]
    note(f"Regrouped the attributes that rules use most: {listed(shown)}.")
    return passes


def _rules(training: TrainingCases, findings: Findings, options: MiningOptions) -> tuple[Rule, ...]:
    """Each once, though it may meet several floors."""
    # A pool counts a rule on all the rows, and the search saw only those that `--keep` leaves.
    rules = (
        Rule(when, training.classes[goal.classes[0]], counts=None if options.kept.rules else counts)
        for goal, found in zip(findings.goals, findings.candidates(), strict=True)
        for when, counts in found
    )
    return tuple(dict.fromkeys(rules))


def _warn_of_bare_classes(
    training: TrainingCases, findings: Findings, rules: Sequence[Rule]
) -> None:
    served = {rule.label for rule in rules}
    best = {
        training.classes[goal.classes[0]]: effort.best
        for goal, effort in zip(findings.goals, findings.efforts, strict=True)
    }
    if bare := [name for name in best if name not in served]:
        warn(
            f"No rule for {listed(bare)} meets the floors. "
            f"The best precision found is {shortfall(max(best[name] for name in bare))}."
        )


def _no_rule(options: MiningOptions, best: float) -> FloorError:
    precision, coverage = percent(min(options.min_precision)), percent(options.min_coverage or 0)
    given = {"--min-cases": options.min_cases, "--monotone": options.monotone}
    flags = [
        flag for flag, value in (given | {"--no-negation": not options.negation}).items() if value
    ]
    under = f" under {' and '.join(flags)}" if flags else ""
    cause = f"No rule meets the floors of {precision} precision and {coverage} coverage{under}."
    if not best:
        return FloorError(
            f"{cause} None matches that many cases.",
            "Lower --min-coverage, or give --groups whose attributes vary.",
        )
    return FloorError(
        f"{cause} The best precision found is {shortfall(best)}.",
        "Lower --min-precision or --min-coverage, or try larger groups.",
    )
