"""A rule list's options, checked against the training cases and put in their scheme's names."""

from collections.abc import Sequence
from dataclasses import replace

from srgtool.errors import InputError, UsageError, counted, quoted
from srgtool.rules.binding.bind import resolve_rules
from srgtool.rules.conditions import AnyOf
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.scheme.cases import Cases, Mask
from srgtool.training.limits import limits_of
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import TrainingCases


def for_list(options: MiningOptions, training: TrainingCases) -> MiningOptions:
    """Refuses the limits that no list, or none by this strategy, can be held to."""
    replace(options, model="list")  # refuses a scorecard to keep
    if not training.classes:
        raise InputError(
            f"A rule list needs classes, and {quoted(training.cases.scheme.target or '')} was "
            "mined as a quantity.",
            "Give --model list to `srg mine`.",
        )
    label = options.target_class
    if label is not None:
        label = training.classes[training.class_number(label)]
    limits, keep = limits_of(options, training.cases), pinned(options, training)
    if limits.directions and label is None:
        raise UsageError(
            "--monotone needs --class, to say which class a rise leads towards.",
            f"For example: --class {quoted(training.classes[-1])}.",
        )
    _check_strategy(options)
    for rule in keep.rules if keep else ():
        for name in limits.against(rule.when, towards=rule.label == label):
            raise UsageError(
                f"A rule to keep goes against --monotone on {quoted(name)}.",
                "Correct the rule, or leave that direction out.",
            )
    if keep and limits.rules is not None and len(keep.rules) > limits.rules:
        raise UsageError(
            f"There are {counted(len(keep.rules), 'rule')} to keep, "
            f"and --max-rules is {limits.rules}.",
            "Raise --max-rules, or keep fewer rules.",
        )
    return replace(options, target_class=label, keep=keep)


def _check_strategy(options: MiningOptions) -> None:
    if (options.strategy or options.algorithm) == "srg2" and not options.negation:
        raise UsageError(
            "srg2 mends a rule with AND NOT, so it cannot obey --no-negation.",
            "Give --strategy srg1, or leave --no-negation out.",
        )
    if options.strategy == "optimal" and options.min_cases is not None:
        raise UsageError(
            "--strategy optimal cannot obey --min-cases.",
            "Give --min-coverage in its place, or another strategy.",
        )


def undecided(kept: Sequence[Rule], cases: Cases) -> Mask:
    """The cases that the rules to keep leave to the others."""
    return ~matches(AnyOf(tuple(rule.when for rule in kept)), cases)


def pinned(options: MiningOptions, training: TrainingCases) -> RuleSet | None:
    """The rules to keep, in the training scheme's names."""
    if options.keep is None:
        return None
    keep, scheme = options.kept, training.cases.scheme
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
                "Give it a type with --type or in the scheme, and do not leave it out.",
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
