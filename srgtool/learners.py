"""The way in to the learners: from cases to a pool, and from a pool to a model.

Only a list's candidates can be found beforehand. For the other learners a pool holds just the cases
and the options, and `select` does the search.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from srgtool.errors import UsageError, quoted
from srgtool.notes import note
from srgtool.rules.kinds import AnyModel, changed
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.search import pool_search
from srgtool.search.pool import Pool
from srgtool.selection import strategies
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.limits import limits_of
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import TrainingCases, prepare

Learner = Callable[[Pool, SelectionOptions, Workers], AnyModel]

_LOCAL = Workers()


def mine(cases: Cases, options: MiningOptions, workers: Workers = _LOCAL) -> Pool:
    """The pool that `srg mine` writes."""
    options = _with_model(options, cases, say=True)
    if options.model in (None, "list"):
        return pool_search.mine(cases, options, workers)
    return _pool_of_cases(prepare(cases), options)


def pool_for(
    cases: Cases | TrainingCases,
    options: MiningOptions,
    selection: SelectionOptions,
    workers: Workers = _LOCAL,
) -> Pool:
    """The pool that `fit` selects from."""
    typed = cases if isinstance(cases, Cases) else cases.cases
    options = _with_model(selection.over(options), typed, selection, say=typed is cases)
    replace(selection, model=None).over(options)  # refuses what does not suit that model
    if options.model not in (None, "list"):
        return _pool_of_cases(prepare(cases) if isinstance(cases, Cases) else cases, options)
    if isinstance(cases, Cases):
        return pool_search.search_cases(cases, options, strategies.for_search(workers))
    return pool_search.search_training(cases, options, strategies.for_search(workers))


def select(pool: Pool, options: SelectionOptions, workers: Workers = _LOCAL) -> AnyModel:
    wanted = _with_model(options.over(pool.options), pool.training.cases, options)
    options = replace(options, model=wanted.model)
    if wanted.model == "list" and pool.options.model == "auto":
        pool = pool_for(pool.training, pool.options, options, workers)
    return _LEARNERS[wanted.model or "list"](pool, options, workers)


def fit(
    cases: Cases | TrainingCases,
    options: MiningOptions,
    selection: SelectionOptions,
    workers: Workers = _LOCAL,
) -> AnyModel:
    """What `select(mine(…))` gives."""
    return select(pool_for(cases, options, selection, workers), selection, workers)


def _card(pool: Pool, options: SelectionOptions, workers: Workers) -> AnyModel:
    from srgtool.points.card_learner import fit_card

    wanted = options.over(pool.options)
    card = fit_card(pool.training, wanted, options.budget, options.price, workers)
    provenance = strategies.provenance_of(Pool((), pool.training, wanted), options)
    provenance = {key: provenance[key] for key in ("options", "rows", "kept") if key in provenance}
    return replace(card, provenance=provenance | dict(card.provenance))


def _better_of_both(pool: Pool, options: SelectionOptions, workers: Workers) -> AnyModel:
    from srgtool.evaluation.model_choice import choose_model

    wanted = options.over(pool.options)
    kinds = {k: partial(fit, options=wanted, selection=replace(options, model=k)) for k in _KINDS}
    model, choice = choose_model(pool.training, kinds, wanted, workers)
    return changed(model, provenance={**model.provenance, "choice": choice})


_KINDS = ("list", "points")
_LEARNERS: dict[str, Learner] = {
    "list": strategies.select,
    "points": _card,
    "auto": _better_of_both,
}


def _with_model(
    options: MiningOptions,
    cases: Cases,
    selection: SelectionOptions | None = None,
    say: bool = False,
) -> MiningOptions:
    """With the one kind of model that suits the target and the options, where only one does."""
    if cases.quantity is not None:
        target = quoted(cases.quantity.attribute.name)
        if options.needs_classes:
            raise UsageError(
                f"{target} is read as a quantity, and these options are for classes.",
                "Leave out --class, --class-weight and the options of rule lists, or give it bins.",
            )
        if say and options.model != "points" and options.keep is None:
            note(
                f"{target} is a quantity, so the model is a scorecard. "
                "--model list would take its values for classes."
            )
    if options.model in ("list", "points"):
        return options
    if cases.quantity is not None or options.card_only:
        return replace(options, model="points")
    for_lists = options.list_only or (selection is not None and selection.otherwise is not None)
    return replace(options, model="list") if options.model == "auto" and for_lists else options


def _pool_of_cases(training: TrainingCases, options: MiningOptions) -> Pool:
    limits_of(options, training.cases)  # so that `mine` reports a wrong column, not `select`
    if options.target_class is not None:
        name = training.classes[training.class_number(options.target_class)]
        options = replace(options, target_class=name)
    return Pool((), training, options)
