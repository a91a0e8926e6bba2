"""The rounds of a cross-validation: what each learns from, and what it is scored on."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, counted, listed, quoted
from srgtool.evaluation.folds.assignment import Dealer, Folds
from srgtool.evaluation.held_out import centre_of
from srgtool.evaluation.positive_class import rarer_of_two
from srgtool.evaluation.scores.model_tally import labelled_rows, tally_of
from srgtool.evaluation.scores.sums import Totals
from srgtool.evaluation.scores.tally import CaseTally, class_order
from srgtool.evaluation.table_units import in_units
from srgtool.notes import muted, note, progress, warn
from srgtool.rules.kinds import AnyModel, changed
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.rules.training_counts import with_counts
from srgtool.runtime.workers import Workers
from srgtool.scheme.apply.learning_sample import Typing
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Cases, Mask, TableBehind, Units
from srgtool.scheme.units.guess import with_units
from srgtool.search.groups import spelt_out
from srgtool.search.pool import Pool
from srgtool.selection.selection_options import SelectionOptions
from srgtool.table.column_edits import without_rows
from srgtool.table.tables import Table
from srgtool.training.leaks import warn_of_leaks
from srgtool.training.mining_options import ClassWeight, MiningOptions
from srgtool.training.rows.training_cases import TrainingCases, prepare, warn_of_unlabelled


@dataclass(frozen=True, eq=False)
class RawRows:
    """The table behind some cases, from which each fold infers its own types, as `fit` would."""

    table: Table
    typing: Typing
    rows: NDArray[np.intp] | None = None  # each case's row; None: all, in order

    def take(self, cases: Mask) -> "RawRows":
        return replace(self, rows=np.flatnonzero(cases) if self.rows is None else self.rows[cases])

    def _part(self, cases: Mask) -> Table:
        unwanted = np.ones(self.table.rows, dtype=bool)
        unwanted[self.take(cases).rows] = False
        return replace(without_rows(self.table, unwanted), settled=dict(self.table.settled))

    def retyped(
        self, learnt: Mask, held: Mask, training: Cases, held_out: Cases, options: MiningOptions
    ) -> tuple[Cases, Cases]:
        """`training` and `held_out`, which have the whole table's types, in the fold's own.

        The target keeps its type, so that the folds' scores add up. So do the attributes that the
        options name, which were checked against the whole table.
        """
        own = replace(self.typing, group_by=None, independent=True)(self._part(learnt))
        own = with_units(own, training.units)
        named = [training.scheme.target or "", *(name for name, _ in options.monotone)]
        for model in (options.keep, options.from_rules):
            named += model.attributes if model else ()
        if options.groups not in (None, "all"):
            named += (name for name in training.columns if name not in own.columns)
        found = (training.scheme.find(name) for name in named)
        fixed = {a.name: a for a in found if a is not None and a.name in training.columns}
        attributes = {attribute.name: attribute for attribute in own.scheme.attributes} | fixed
        scheme = replace(own.scheme, attributes=tuple(attributes.values()))
        free = [name for name in own.columns if name not in fixed]
        new = apply_scheme(
            self._part(held), replace(scheme, target=None), need_target=False, only=free
        )

        def joined(typed: Cases, whole: Cases) -> Cases:
            columns = {**typed.columns, **{name: whole.columns[name] for name in fixed}}
            ordered = {name: columns[name] for name in attributes if name in columns}
            return replace(whole, scheme=scheme, columns=ordered)

        return joined(own, training), joined(new, held_out)


@dataclass(frozen=True)
class Learners:
    """`fit`, and its two steps, so that one pool can give models of many sizes."""

    fit: Callable[[Cases, MiningOptions, SelectionOptions, Workers], AnyModel]
    pool_for: Callable[[Cases, MiningOptions, SelectionOptions, Workers], Pool]
    select: Callable[[Pool, SelectionOptions, Workers], AnyModel]


@dataclass(frozen=True, eq=False)
class Trial:
    """A model, and how it did on the fold that it was not learnt from."""

    model: AnyModel
    tally: CaseTally
    remarks: tuple[str, ...] = ()  # what the fold had to do otherwise than `fit` on all the rows
    learnt: bool = True
    refusal: InputError | None = None  # what stopped the learner


# By the setting that was tried. None is the options as they were given.
Trials = dict[Hashable, Trial]


@dataclass(frozen=True, eq=False)
class FoldPlan:
    """All that a fold's task needs. A cluster sends it to each worker once."""

    learner: Learners
    cases: Cases  # each has a target, and a weight above 0
    raw: RawRows | None  # the same rows, for each fold to infer its own types from
    cuts: tuple[Folds, ...]  # one for each repeat
    mining: MiningOptions
    selection: SelectionOptions
    workers: Workers
    seconds_a_fold: float | None
    unlabelled: int
    positive_class: str | None

    @property
    def rounds(self) -> list[tuple[int, int]]:
        """Each repeat, from 0, with each of its folds."""
        return [(repeat, fold) for repeat, cut in enumerate(self.cuts) for fold in cut.names]

    @property
    def centre(self) -> float:
        return centre_of(self.cases)


@dataclass(frozen=True, eq=False)
class Round:
    learner: Learners
    training: Cases
    held_out: Cases
    mining: MiningOptions
    selection: SelectionOptions
    workers: Workers
    learnable: bool  # False where the training folds lack the classes, or the quantity is constant
    # The user's default class. Selection is told of it only if the training folds have it.
    otherwise: str | None
    centre: float
    remarks: tuple[str, ...]

    def trial(self, model: AnyModel) -> Trial:
        model = changed(model, default=self.otherwise) if self.otherwise else model
        tally = tally_of(model, self.held_out, each_rule=False, centre=self.centre)
        return Trial(model, tally, self.remarks)

    def fitted(self, **changes: Any) -> Trial:
        """The trial of `fit`, with these changes to the options of the search."""
        if not self.learnable:
            return self.guess()
        try:
            mining = replace(self.mining, **changes)
            model = self.learner.fit(self.training, mining, self.selection, self.workers)
        except InputError as error:
            return self.guess(error)
        return self.trial(model)

    def guess(self, refusal: InputError | None = None) -> Trial:
        """The trial of a model with no rules."""
        cases = self.training
        if cases.quantity is not None:
            weights = cases.stands_for if cases.weights is None else cases.weights
            mean = float(np.average(cases.quantity.values, weights=weights))
            model = Scorecard(cases.scheme.target, (), "identity", (mean,))
            return replace(self.trial(model), learnt=False, refusal=refusal)
        sizes = _class_sizes(cases)
        default: str | None = max(sizes, key=sizes.__getitem__)
        if refusal and self.mining.target_class is not None:
            # To find no rule for a class is to flag no case, however common the class is.
            others = sizes.keys() - {self.mining.target_class}
            default = others.pop() if len(others) == 1 else None
        rules = RuleSet(cases.scheme.target, (), default, cases.scheme)
        rules = with_counts(rules, cases, cases.stands_for)
        return replace(self.trial(rules), learnt=False, refusal=refusal)


def plan_for(
    learner: Learners,
    cases: Cases,
    cuts: Sequence[Folds],
    mining: MiningOptions,
    selection: SelectionOptions,
    workers: Workers,
    raw: RawRows | None,
) -> FoldPlan:
    """Checks once, on the whole table, what would otherwise fail in every fold."""
    if mining.around is not None:
        raise UsageError(
            "--around grows one rule from one row, so there is nothing to cross-validate.",
            "Use `srg fit --around`, and `srg eval` on other rows.",
        )
    used, name = labelled_rows(cases), quoted(cases.scheme.target or "")
    unlabelled = warn_of_unlabelled(cases, ~used)
    if cases.weights is not None:
        used &= cases.weights > 0
    cases, cuts = cases.take(used), tuple(replace(c, numbers=c.numbers[used]) for c in cuts)
    whole = None if cases.target is None else prepare(_sample_alone(cases))
    count = len(cuts[0].names)
    if count < 2 or not cuts[0].training(cuts[0].names[0]).any():
        raise InputError("Every row is in the same fold.", "Cross-validation needs at least 2.")
    positive = None
    if whole is not None and cases.target is not None:
        pairs = zip(whole.classes, whole.class_sizes, strict=True)
        if rare := [label for label, size in pairs if size < count]:
            warn(f"With fewer rows than the {count} folds, {listed(rare)} will score unreliably.")
        mining = replace(
            mining,
            target_class=_class_name(whole, mining.target_class),
            # A file of groups may be a pipe, or out of a cluster's reach.
            groups=None if mining.groups is None else spelt_out(mining.groups, cases),
            class_weight=_weights_by_name(whole, mining.class_weight),
        )
        selection = replace(selection, otherwise=_class_name(whole, selection.otherwise))
        positive = mining.target_class or rarer_of_two(_class_sizes(cases))
    elif not _varies(cases):
        raise InputError(f"{cases.source}: the target {name} is the same in every row.")
    warn_of_leaks(_sample_alone(cases), mining.target_class)
    # Without a share each, the first folds would use up the time and the last learn nothing.
    waves = math.ceil(count * len(cuts) / workers.processes)
    seconds = None if workers.deadline is None else workers.seconds_left / waves
    if workers.processes > 1 or workers.scheduler is not None:
        workers = workers.alone()
    raw = raw.take(used) if raw and cases.sampling is None else None
    return FoldPlan(
        learner, cases, raw, cuts, mining, selection, workers, seconds, unlabelled, positive
    )


def _sample_alone(cases: Cases) -> Cases:
    """The folds do not go back to a large table, so that one pass can score them all."""
    return replace(cases, sampling=cases.sampling and replace(cases.sampling, whole=None))


def round_of(plan: FoldPlan, repeat: int, fold: int) -> Round:
    learnt, held = plan.cuts[repeat].training(fold), plan.cuts[repeat].numbers == fold
    mining, selection, remarks = plan.mining, plan.selection, []
    training, held_out = _sample_alone(plan.cases).take(learnt), plan.cases.take(held)
    if plan.raw is not None:
        try:
            training, held_out = plan.raw.retyped(learnt, held, training, held_out, mining)
        except InputError as error:
            remarks.append(f"the types are those of the whole table, since {error.cause}")
    learnable, otherwise, centre = _varies(training), selection.otherwise, plan.centre
    if plan.cases.quantity is None:
        present = set(_class_sizes(training))
        learnable &= mining.target_class in {None, *present}
        lacking = set(_class_sizes(plan.cases)) - present
        if lost := sorted(lacking.intersection(rule.label for rule in mining.kept.rules)):
            remarks.append(
                f"no training row is {listed(lost)}, so --keep's rules for it are left out."
            )
        mining = _without(lacking, mining)
        selection = replace(selection, otherwise=otherwise if otherwise in present else None)
    workers = plan.workers
    if plan.seconds_a_fold is not None:
        workers = workers.within(min(plan.seconds_a_fold, workers.seconds_left))
    learning = plan.learner, training, held_out, mining, selection, workers
    return Round(*learning, learnable, otherwise, centre, tuple(remarks))


def _varies(cases: Cases) -> bool:
    if cases.quantity is None:
        return len(_class_sizes(cases)) > 1
    return bool((cases.quantity.values != cases.quantity.values[:1]).any())


def _class_sizes(cases: Cases) -> dict[str, float]:
    """Of the classes that occur, in the order of reports."""
    target = cases.target
    assert target is not None
    weights = np.bincount(
        target.codes, cases.stands_for if cases.weights is None else cases.weights
    )
    sizes = {target.levels[code]: float(weights[code]) for code in np.flatnonzero(weights)}
    return {label: sizes[label] for label in class_order(target.attribute, sizes)}


def _class_name(whole: TrainingCases, text: str | None) -> str | None:
    return None if text is None else whole.classes[whole.class_number(text)]


def _weights_by_name(whole: TrainingCases, weights: ClassWeight) -> ClassWeight:
    if not isinstance(weights, Mapping):
        return weights
    return {whole.classes[whole.class_number(text)]: weight for text, weight in weights.items()}


def _without(lacking: set[str], options: MiningOptions) -> MiningOptions:
    """The options, less their words on classes that the training folds lack."""
    weights, keep = options.class_weight, options.keep
    if isinstance(weights, Mapping):
        weights = {label: weight for label, weight in weights.items() if label not in lacking}
    if lacking.intersection((own := options.kept).labels):
        rules = tuple(rule for rule in own.rules if rule.label not in lacking)
        keep = replace(own, rules=rules, default=None if own.default in lacking else own.default)
    return replace(options, class_weight=weights, keep=keep)


def run_rounds(
    plan: FoldPlan, task: Callable[[Round], Trials], workers: Workers
) -> tuple[FoldPlan, list[Trials]]:
    """The trials of each of the plan's rounds, and the plan with its exact count of gaps."""
    by_round = []
    with progress("Folds", len(plan.rounds)) as advance:
        for trials in workers.map_apart(_silently, (task, plan), plan.rounds):
            by_round.append(trials)
            advance(1)
    _warn_of(plan, by_round)
    whole = plan.cases.sampling and plan.cases.sampling.whole
    return _on_every_row(plan, by_round, whole) if whole else (plan, by_round)


def _silently(shared: tuple[Callable[[Round], Trials], FoldPlan], at: tuple[int, int]) -> Trials:
    task, plan = shared
    with muted():
        return task(round_of(plan, *at))


def _warn_of(plan: FoldPlan, by_round: Sequence[Trials]) -> None:
    """What stops the learner in every fold is a fault of the options, and is raised."""
    given = [trials[None] for trials in by_round]
    refusals = [trial.refusal for trial in given if trial.refusal]
    if refusals and not any(trial.learnt for trial in given):
        raise refusals[0]
    remarks: dict[str, dict[str, None]] = {}
    for (_, fold), trial in zip(plan.rounds, given, strict=True):
        refused = [f"no rules were learnt, since {trial.refusal.cause}"] if trial.refusal else []
        for remark in (*trial.remarks, *refused):
            remarks.setdefault(remark, {})[str(fold)] = None
    for remark, folds in remarks.items():
        warn(f"With fold {' or '.join(folds)} held out, {remark}")
    provenances = ([trial.model.provenance for trial in trials.values()] for trials in by_round)
    if cut := sum(any(own.get("cut_short") for own in each) for each in provenances):
        warn(f"The time limit cut the search short in {counted(cut, 'fold')}.")


def _on_every_row(
    plan: FoldPlan, by_round: Sequence[Trials], whole: TableBehind
) -> tuple[FoldPlan, list[Trials]]:
    # Folds that are given row by row have no dealer, but they hold every row.
    dealers = [cut.deal for cut in plan.cuts if cut.deal]
    pairs = zip(plan.rounds, by_round, strict=True)
    models = [(*at, trial.model) for at, trials in pairs for trial in trials.values()]
    task = partial(_tally_batch, whole.typing, plan.cases.units, dealers, models, plan.centre)
    unlabelled, *found = whole.batches.total(task)
    note(f"The folds learnt from a sample of {plan.cases.rows:,} rows, and scored every row.")
    tallies = iter(found)
    exact = [{key: replace(t, tally=next(tallies)) for key, t in own.items()} for own in by_round]
    return replace(plan, unlabelled=unlabelled), exact


def _tally_batch(
    typing: Typing,
    units: Units | None,
    dealers: Sequence[Dealer],
    models: Sequence[tuple[int, int, AnyModel]],
    centre: float,
    table: Table,
) -> Totals:
    """The rows with no target, then each model's tally."""
    with muted():
        cases = typing(table, sorted({name for *_, model in models for name in model.attributes}))
        cases, folds = in_units(cases, table, units), [deal(table) for deal in dealers]
    rounds, used = {(repeat, fold) for repeat, fold, _ in models}, cases.usable
    held = {(repeat, fold): cases.take(used & (folds[repeat] == fold)) for repeat, fold in rounds}
    tallies = [
        tally_of(model, held[repeat, fold], each_rule=False, centre=centre)
        for repeat, fold, model in models
    ]
    return Totals([int((~labelled_rows(cases)).sum()), *tallies])
