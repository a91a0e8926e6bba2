"""One round of a cross-validation: what is learnt from, and what is held out."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, listed
from srgtool.evaluation.scores.confusion import Confusion
from srgtool.evaluation.scoring import evaluate
from srgtool.notes import muted, progress, warn
from srgtool.rules.ruleset import RuleSet
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.search.groups import spelt_out
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import ClassWeight, MiningOptions
from srgtool.training.training_cases import TrainingCases, labelled, prepare

Result = TypeVar("Result")
# A rule set, and how it did on the fold that it was not learnt from.
Trial = tuple[RuleSet, Confusion]


@dataclass(frozen=True, eq=False)
class FoldPlan:
    """All that a fold's task needs. A cluster sends it to each worker once."""

    cases: Cases  # each has a class, and a weight above 0
    folds: NDArray[np.integer]
    mining: MiningOptions
    selection: SelectionOptions
    workers: Workers
    seconds_a_fold: float | None = None

    @property
    def fold_names(self) -> list[int]:
        return np.unique(self.folds).tolist()


@dataclass(frozen=True, eq=False)
class Round:
    training: Cases
    held_out: Cases
    mining: MiningOptions
    selection: SelectionOptions
    workers: Workers
    # The rule set, where the training folds lack the classes to learn one from.
    trivial: RuleSet | None
    # The user's default class. Selection is told of it only if the training folds have it.
    otherwise: str | None

    def trial(self, rules: RuleSet) -> Trial:
        rules = replace(rules, default=self.otherwise or rules.default)
        return rules, evaluate(rules, self.held_out).confusion


def plan_for(
    cases: Cases,
    folds: NDArray[np.integer],
    mining: MiningOptions,
    selection: SelectionOptions,
    workers: Workers,
) -> FoldPlan:
    """Checks once, on the whole table, what would otherwise fail in every fold."""
    if mining.around is not None:
        raise UsageError(
            "--around grows one rule from one row, so there is nothing to cross-validate.",
            "Use `srg fit --around`, and `srg eval` on other rows.",
        )
    if len(folds) != cases.rows:
        raise UsageError(f"There are {len(folds):,} fold numbers for {cases.rows:,} rows.")
    assert cases.target is not None
    folds = folds[~cases.target.missing]
    cases = labelled(cases)
    if cases.weights is not None:
        folds = folds[cases.weights > 0]
        cases = cases.take(cases.weights > 0)
    whole = prepare(cases)
    count = len(np.unique(folds))
    if count < 2:
        raise InputError("Every row is in the same fold.", "Cross-validation needs at least 2.")
    sizes = zip(whole.classes, whole.class_sizes, strict=True)
    if rare := [label for label, size in sizes if size < count]:
        warn(f"With fewer rows than the {count} folds, {listed(rare)} will score unreliably.")
    mining = replace(
        mining,
        target_class=_class_name(whole, mining.target_class),
        # A file of groups may be a pipe, or out of a cluster's reach.
        groups=None if mining.groups is None else spelt_out(mining.groups, cases),
        class_weight=_weights_by_name(whole, mining.class_weight),
    )
    selection = replace(
        selection,
        otherwise=_class_name(whole, selection.otherwise),
        class_weight=_weights_by_name(whole, selection.class_weight),
    )
    # Without a share each, the first folds would use up the time and the last learn nothing.
    waves = math.ceil(count / workers.processes)
    seconds = None if workers.deadline is None else workers.seconds_left / waves
    in_turn = workers.processes == 1 and workers.scheduler is None
    return FoldPlan(
        cases, folds, mining, selection, workers if in_turn else workers.alone(), seconds
    )


def each_fold(
    task: Callable[[FoldPlan, int], Result], plan: FoldPlan, workers: Workers
) -> list[Result]:
    results, names = [], plan.fold_names
    with progress("Folds", len(names)) as advance:
        for result in workers.map_apart(task, plan, names):
            results.append(result)
            advance(1)
    return results


@contextmanager
def holding_out(plan: FoldPlan, fold: int) -> Iterator[Round]:
    """A silent context for one fold's work, whose errors name the fold."""
    training, held_out = plan.cases.take(plan.folds != fold), plan.cases.take(plan.folds == fold)
    target = training.target
    assert target is not None
    sizes = np.bincount(target.codes, training.weights)
    present = {target.levels[code] for code in np.flatnonzero(sizes)}
    mining = replace(plan.mining, class_weight=_weights_among(present, plan.mining.class_weight))
    otherwise = plan.selection.otherwise
    selection = replace(
        plan.selection,
        class_weight=_weights_among(present, plan.selection.class_weight),
        otherwise=otherwise if otherwise in present else None,
    )
    trivial = None
    if len(present) < 2 or mining.target_class not in {None, *present}:
        trivial = RuleSet(training.scheme.target, (), target.levels[int(sizes.argmax())])
    workers = plan.workers
    if plan.seconds_a_fold is not None:
        workers = workers.within(min(plan.seconds_a_fold, workers.seconds_left))
    try:
        with muted():
            yield Round(training, held_out, mining, selection, workers, trivial, otherwise)
    except InputError as error:
        raise InputError(f"With fold {fold} held out: {error.cause}", error.cure) from None


def _class_name(whole: TrainingCases, text: str | None) -> str | None:
    return None if text is None else whole.classes[whole.class_number(text)]


def _weights_by_name(whole: TrainingCases, weights: ClassWeight) -> ClassWeight:
    if not isinstance(weights, Mapping):
        return weights
    return {whole.classes[whole.class_number(text)]: weight for text, weight in weights.items()}


def _weights_among(present: set[str], weights: ClassWeight) -> ClassWeight:
    if not isinstance(weights, Mapping):
        return weights
    return {label: weight for label, weight in weights.items() if label in present}
