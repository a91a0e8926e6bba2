"""The last note of `fit` and `select`: how well the model does, and what to try."""

from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from srgtool.errors import counted, listed, quoted
from srgtool.evaluation.held_out import Learner, fold_scores, held_out_scores
from srgtool.evaluation.model_scores import Scores
from srgtool.evaluation.scores.model_tally import tally_of
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import rest_name
from srgtool.runtime.workers import Workers
from srgtool.scheme.infer.guess import type_option
from srgtool.scheme.numerals import plain_number
from srgtool.search.pool import Pool
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.exact_counts import last_counted
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import true_weights

_FEW_CLASSES = 5
_FOLDS = 3
_LEAST_ROWS, _MOST_ROWS, _MOST_CELLS = 30, 2_000, 40_000


def closing_note(model: AnyModel, pool: Pool, learner: Learner | None, workers: Workers) -> str:
    """With the `learner` that made the model, a small table is cross-validated too."""
    training = last_counted(pool.training) if isinstance(model, RuleSet) else pool.training
    options = pool.options
    label = _pursued(training, options) or model.sought
    cases = replace(training.cases, weights=true_weights(training))
    (own,) = fold_scores([model], [tally_of(model, cases, each_rule=False)], label)
    unseen = None
    if learner is not None and _can_hold_out(model, pool, workers):
        unseen = held_out_scores(pool.training, learner, label, options.seed, workers, _FOLDS)
    lines = [_size(model, model.provenance["rows"])]
    sampled = model.provenance.get("search", {}).get("sampled")
    if sampled := sampled or (pool.training.cases.sampling and pool.training.drawn.sum()):
        lines[0] += f" The search used a sample of {sampled:,} rows, which --seed sets."
    units = pool.training.cases.units
    held = "rows" if units is None or units.column is None else f"values of {quoted(units.column)}"
    others = _headlines(model, unseen, training, options) if unseen else []
    for headline, other in zip_longest(_headlines(model, own, training, options), others):
        line = f"{headline.name} is {headline.value:{headline.form}} in training"
        if other is not None and other.value is not None:
            line += (
                f" and about {other.value:{headline.form.replace('.1%', '.0%')}} on held-out {held}"
            )
        lines.append(f"{line}; {headline.baseline}.")
    if not unseen and model.rules and "choice" not in model.provenance:
        lines[-1] += " `srg cv` scores it on held-out rows."
    if not model.is_quantity:
        lines += _of_classes(model, own, training, options)
    return "\n".join([*lines, *_numbers_as_classes(pool)])


def _can_hold_out(model: AnyModel, pool: Pool, workers: Workers) -> bool:
    """Not where it would be slow or would mislead."""
    options, training = pool.options, pool.training
    rows = int(training.counts.sum())
    cells = rows * len(training.cases.attributes) * max(1, len(training.classes) - 1)
    quick = options.algorithm == "auto" and options.strategy in (None, "auto")
    # Rules to keep may have been learnt from the rows that a fold holds out.
    fair = options.keep is None and options.around is None
    return (
        quick
        and fair
        and "choice" not in model.provenance  # --model auto has told its own held-out scores
        and training.cases.sampling is None
        and workers.deadline is None
        and workers.scheduler is None
        and _LEAST_ROWS <= rows <= _MOST_ROWS
        and cells <= _MOST_CELLS
        and (not training.classes or bool(training.class_sizes.min() >= _FOLDS))
    )


class _Headline(NamedTuple):
    name: str
    value: float | None
    baseline: str  # a clause, such as `always answering "no" gives 73.5%`
    form: str = ".1%"


def _headlines(
    model: AnyModel, scores: Scores, training: TrainingCases, options: MiningOptions
) -> list[_Headline]:
    """The figure or two to judge a model by, beside what no model would reach."""
    if (quantity := training.cases.quantity) is not None:
        mean, weights = "always answering the mean gives", true_weights(training)
        apart = np.abs(quantity.values - np.average(quantity.values, weights=weights))
        spread = np.average(apart, weights=weights)
        form = ",.0f" if spread >= 100 else ".3g"
        return [
            _Headline("R²", scores.r2 or 0, f"{mean} 0", "z.2f"),
            _Headline("The mean error", scores.mae, f"{mean} {spread:{form}}", form),
        ]
    confusion, about = scores.confusion, ""
    if options.target_class is not None and (label := scores.positive_class) is not None:
        names = [name for name, own in confusion.classes.items() if own.cases and name != label]
        if len(names) > 1 or confusion.unclassified:
            about = f" for {quoted(label)} against the rest" * (len(names) > 1)
            rest = names[0] if len(names) == 1 else rest_name(label)
            confusion = replace(confusion.against_rest(label), labels=(rest, label))
    if options.class_weight is not None:
        even = 1 / sum(own.cases > 0 for own in confusion.classes.values())
        baseline = f"always giving one answer gives {even:.1%}"
        right = _Headline(f"Balanced accuracy{about}", confusion.balanced_accuracy, baseline)
    else:
        commonest = quoted(max(confusion.classes.values(), key=lambda own: own.cases).label)
        baseline = f"always answering {commonest} gives {confusion.baseline:.1%}"
        name = "Accuracy" if training.cases.weights is None else "Weighted accuracy"
        right = _Headline(name + about, confusion.accuracy, baseline)
    ranked = model.sought is not None and scores.auc is not None
    return [*[_Headline("AUC", scores.auc, "chance gives 0.50", ".2f")] * ranked, right]


def _of_classes(
    model: AnyModel, scores: Scores, training: TrainingCases, options: MiningOptions
) -> list[str]:
    label = _pursued(training, options)
    sought = training.classes if options.target_class is None else [label or ""]
    if never := [name for name in sought if not scores.classes[name].covered]:
        verb = "is" if len(never) == 1 else "are"
        return [f"{listed(never)} {verb} never predicted.{_remedies(model, options)}"]
    if label is None or (model.sought and options.min_recall is None):
        return []
    own, name = scores.classes[label], quoted(label)
    return [
        f"In training it finds {own.recall:.1%} of {name} (recall), and "
        f"{own.precision:.1%} of what it calls {name} is right (precision)."
    ]


def _numbers_as_classes(pool: Pool) -> list[str]:
    """A score from 0 to 10, or a few amounts among zeros, may be meant as a quantity."""
    classes, cases = pool.training.classes, pool.training.cases
    name = cases.scheme.target or ""
    chosen = pool.options.target_class is not None or name in (
        *cases.stated,
        *pool.options.choices.types,
    )
    if chosen or len(classes) <= _FEW_CLASSES or None in map(plain_number, classes):
        return []
    return [
        f"The {len(classes):,} numbers in {quoted(name)} were taken for classes. If they are "
        f"amounts, give {type_option(name, 'ratio')}"
    ]


def _pursued(training: TrainingCases, options: MiningOptions) -> str | None:
    """The class that the options go after: the one named, or else the rarer of two."""
    if options.target_class is not None:
        return training.classes[training.class_number(options.target_class)]
    if (options.class_weight or options.min_recall) and len(training.classes) == 2:
        return training.classes[training.class_sizes.argmin()]
    return None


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
    if model.sought is not None:
        remedies += ["`srg predict --top 5%` for the likeliest rows"] * bool(model.rules)
    elif options.list_only is None and options.model != "points":
        remedies.append("--model points to rank the rows by risk")
    if options.class_weight is None:
        remedies.append("--class-weight balanced to make each class count the same")
    return f" Try {', or '.join(remedies)}." if remedies else ""
