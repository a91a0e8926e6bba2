"""The way in to both learners: from cases to a pool, and from a pool to a model.

A scorecard's candidates depend on the points chosen so far. So its pool holds only the cases and
the options, and `select` does the search.
"""

from dataclasses import replace

from srgtool.errors import UsageError, quoted
from srgtool.notes import note, warn
from srgtool.rules.kinds import AnyModel, tested_by_value
from srgtool.rules.scorecard import Scorecard
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.scheme.document.plain_form import compact_scheme
from srgtool.search import pool_search
from srgtool.search.pool import Pool
from srgtool.selection import strategies
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.limits import limits_of
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.exact_counts import counted_card
from srgtool.training.rows.training_cases import TrainingCases, prepare

_LOCAL = Workers()


def mine(cases: Cases, options: MiningOptions, workers: Workers = _LOCAL) -> Pool:
    """The pool that `srg mine` writes."""
    _note_quantity(options, cases)
    options = _with_model(options, cases)
    if options.model == "points":
        return _card_pool(prepare(cases), options)
    return pool_search.mine(cases, options, workers)


def pool_for(
    cases: Cases, options: MiningOptions, selection: SelectionOptions, workers: Workers = _LOCAL
) -> Pool:
    """The pool that `fit` selects from."""
    _note_quantity(selection.over(options), cases)
    wanted = selection.over(_with_model(selection.over(options), cases))
    if wanted.model == "points":
        return _card_pool(prepare(cases), wanted)
    return strategies.pool_for(cases, options, selection, workers)


def pool_from(training: TrainingCases, options: MiningOptions, workers: Workers = _LOCAL) -> Pool:
    """Like `pool_for`, where the cases are already counted."""
    options = _with_model(options, training.cases)
    if options.model == "points":
        return _card_pool(training, options)
    return pool_search.search_training(training, options, strategies.for_search(workers))


def select(pool: Pool, options: SelectionOptions, workers: Workers = _LOCAL) -> AnyModel:
    training = pool.training
    wanted = options.over(_with_model(options.over(pool.options), training.cases))
    if wanted.model != "points":
        return strategies.select(pool, options, workers)
    from threadpoolctl import threadpool_limits

    from srgtool.points.card_learner import learn_card

    # The matrices are too small to repay BLAS's threads, which also change the order of sums.
    with threadpool_limits(1, "blas"):
        card = learn_card(training, wanted, options.budget, options.price, workers)
    if card.provenance.get("cut_short"):
        warn("The time limit cut the search short. This is the best card found by then.")
    provenance = strategies.provenance_of(Pool((), training, wanted), options)
    provenance = {key: provenance[key] for key in ("options", "rows", "kept") if key in provenance}
    card = replace(
        card,
        scheme=compact_scheme(training.cases.scheme, tested_by_value(card)),
        provenance=provenance | dict(card.provenance),
    )
    return counted_card(card, training)


def fit(
    cases: Cases, options: MiningOptions, selection: SelectionOptions, workers: Workers = _LOCAL
) -> AnyModel:
    """What `select(mine(…))` gives."""
    return select(pool_for(cases, options, selection, workers), selection, workers)


def _with_model(options: MiningOptions, cases: Cases) -> MiningOptions:
    """A quantity gets a scorecard, and so does a card to keep."""
    if cases.quantity is not None and options.needs_classes:
        target = quoted(cases.quantity.attribute.name)
        raise UsageError(
            f"{target} is read as a quantity, and these options are for classes.",
            "Leave out --class, --class-weight and the options of rule lists, or give it bins.",
        )
    if cases.quantity is not None or isinstance(options.keep, Scorecard):
        return replace(options, model=options.model or "points")
    return options


def _note_quantity(options: MiningOptions, cases: Cases) -> None:
    chosen = options.model is not None or options.keep is not None or options.needs_classes
    if cases.quantity is not None and not chosen:
        note(
            f"{quoted(cases.quantity.attribute.name)} is a quantity, so the model is a scorecard. "
            "--model list would take its values for classes."
        )


def _card_pool(training: TrainingCases, options: MiningOptions) -> Pool:
    limits_of(options, training.cases)  # so that `mine` reports a wrong column, not `select`
    if options.target_class is not None:
        name = training.classes[training.class_number(options.target_class)]
        options = replace(options, target_class=name)
    return Pool((), training, options)
