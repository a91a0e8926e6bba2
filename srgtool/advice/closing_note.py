"""What is said once a model is learnt: how well it does, where it falls short, and what to try."""

import shlex
from collections.abc import Sequence

import numpy as np

from srgtool.advice.headlines import Headline, measures, outcomes
from srgtool.errors import counted, listed, quoted
from srgtool.notes import note, warn
from srgtool.rules.conditions import Bound, clauses_of
from srgtool.rules.kinds import AnyModel, rules_of
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import PointRule, Scorecard
from srgtool.scheme.cases import Mask
from srgtool.scheme.infer.guess import type_option
from srgtool.scheme.numerals import plain_number
from srgtool.search.pool import Pool
from srgtool.training.leaks import ignore_flags
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.exact_counts import last_counted
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import true_weights

_FEW_CLASSES = 5


def warn_of_weak_points(model: AnyModel, pool: Pool) -> None:
    cases, learnt = pool.training.cases, list(rules_of(model))[model.provenance.get("kept", 0) :]
    if model.provenance.get("no_finding"):
        what = "further rule" if model.rules else "rule"
        so = "" if model.rules else ", so the model gives every case the same answer"
        warn(
            f"No {what} does better than the same search would by chance{so}.\n"
            "--price 1 shows the rules that fit these rows best, which may be noise."
        )
    unnamed = pool.options.monotone and pool.options.target_class is None
    if unnamed and isinstance(model, Scorecard) and model.link == "logit":
        _tell_directions(model, pool)
    bounded = [c.attribute for r in learnt for c in clauses_of(r.when) if isinstance(c, Bound)]
    bounded += [r.per.attribute for r in learnt if isinstance(r, PointRule) and r.per]
    for name in dict.fromkeys(bounded):
        if cases.columns[name].attribute.is_date and name not in cases.vouched:
            warn(
                f"A rule tests the calendar date {quoted(name)}, so it may describe a period that "
                "is over: all later dates get the same answer.\n"
                f"Test it with `srg cv --time {shlex.quote(name)}`, or give {ignore_flags([name])}"
            )


def closing_note(model: AnyModel, pool: Pool, unseen: Sequence[Headline] | None) -> str:
    """`unseen` has the measures on held-out rows, if there are any."""
    training = last_counted(pool.training) if isinstance(model, RuleSet) else pool.training
    found = outcomes(model, training.cases, training.classes)
    lines = [_size(model, model.provenance["rows"])]
    sampled = model.provenance.get("search", {}).get("sampled")
    if sampled := sampled or (pool.training.cases.sampling and pool.training.drawn.sum()):
        lines[0] += f" The search used a sample of {sampled:,} rows, which --seed sets."
    for position, measure in enumerate(measures(model, found, training, pool.options)):
        line = f"{measure.name} is {measure.value:{measure.form}} in training"
        if unseen:
            rough = measure.form.replace(".1%", ".0%")
            line += f" and about {unseen[position].value:{rough}} on held-out rows"
        lines.append(f"{line}; {measure.baseline}.")
    if not unseen and model.rules:
        lines[-1] += " `srg cv` scores it on held-out rows."
    quantity = training.cases.quantity
    if quantity is not None and quantity.values.min() >= 0 and (below := found[:, 0] < 0).any():
        lines.append(
            f"The card gives {counted(int(training.counts[below].sum()), 'training row')} less "
            f"than 0, which {quoted(quantity.attribute.name)} never is. Read such amounts as 0."
        )
    sought = training.classes
    if pool.options.target_class is not None:
        sought = (training.classes[training.class_number(pool.options.target_class)],)
    if never := [n for n in sought if not np.any(found[:, 0] == training.classes.index(n))]:
        verb = "is" if len(never) == 1 else "are"
        lines.append(f"{listed(never)} {verb} never predicted.{_remedies(model, pool.options)}")
    elif isinstance(model, RuleSet) and (label := _pursued(training, pool.options)) is not None:
        lines.append(_yield(found[:, 0] == label, training, label))
    return "\n".join([*lines, *_numbers_as_classes(pool)])


def _numbers_as_classes(pool: Pool) -> list[str]:
    """A score from 0 to 10, or a few amounts among zeros, may be meant as a quantity."""
    classes, cases = pool.training.classes, pool.training.cases
    name = cases.scheme.target or ""
    chosen = pool.options.target_class is not None or name in (
        *cases.vouched,
        *pool.options.choices.types,
    )
    if chosen or len(classes) <= _FEW_CLASSES or None in map(plain_number, classes):
        return []
    return [
        f"The {len(classes):,} numbers in {quoted(name)} were taken for classes. If they are "
        f"amounts, give {type_option(name, 'ratio')}"
    ]


def _pursued(training: TrainingCases, options: MiningOptions) -> int | None:
    """The class that the options go after: the one named, or the rarer of two that are weighted."""
    if options.target_class is not None:
        return training.class_number(options.target_class)
    if options.class_weight is not None and len(training.classes) == 2:
        return int(training.class_sizes.argmin())
    return None


def _yield(flagged: Mask, training: TrainingCases, label: int) -> str:
    weights, own = true_weights(training), training.labels == label
    hits, name = weights[flagged & own].sum(), quoted(training.classes[label])
    return (
        f"In training it finds {hits / weights[own].sum():.1%} of {name} (recall), and "
        f"{hits / weights[flagged].sum():.1%} of what it calls {name} is right (precision)."
    )


def _tell_directions(card: Scorecard, pool: Pool) -> None:
    """The card is for the rarer class. Few expect that to be the first, as 0 and "no" are."""
    other, risk = card.classes
    lines = [
        f"As {quoted(name)} rises, the probability of {quoted(risk)} never "
        f"{'falls' if direction == 'up' else 'rises'}."
        for name, direction in pool.options.monotone
    ]
    say = warn if risk == pool.training.classes[0] else note
    say("\n".join([*lines, f"If you meant {quoted(other)}, give --class {shlex.quote(other)}"]))


def _size(model: AnyModel, rows: int) -> str:
    size = f"Chose {counted(len(model.rules), 'rule')}, {counted(model.clauses, 'clause')}"
    if not isinstance(model, RuleSet):
        return f"{size}, for a scorecard of {rows:,} training rows."
    parts = [rule.decided for rule in model.rules]
    if model.default is not None:
        parts.append(model.default_counts)
    decided = sum(part.covered for part in parts if part)
    right = sum(part.correct for part in parts if part)
    score = f"{size}: right on {right:,} of {rows:,} training rows"
    return f"{score}." if decided == rows else f"{score}, with {rows - decided:,} unclassified."


def _remedies(model: AnyModel, options: MiningOptions) -> str:
    """Against class imbalance, those that have not been tried."""
    remedies = []
    if isinstance(model, Scorecard):
        remedies += ["`srg predict --top 5%` for the likeliest rows"] * bool(model.rules)
    elif options.list_only is None:
        remedies.append("--model points to rank the rows by risk")
    if options.class_weight is None:
        remedies.append("--class-weight balanced to make each class count the same")
    return f" Try {', or '.join(remedies)}." if remedies else ""
