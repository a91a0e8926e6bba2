"""A model as a person wants it learnt: with warnings and a closing note. Folds go without."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

from srgtool import learners
from srgtool.advice.weak_points import warn_of_weak_points
from srgtool.notes import note, shown, warn
from srgtool.rules.kinds import AnyModel, changed
from srgtool.runtime.workers import Workers
from srgtool.scheme.measurement import Measurement
from srgtool.search.pool import Pool
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.leaks import find_leaks, warn_of_leaks


def advised_model(
    pool: Pool, options: SelectionOptions, workers: Workers, fit: bool = False
) -> AnyModel:
    """With `fit`, the pool is from `learners.pool_for`, and no one has warned of its leaks."""
    training = pool.training
    if training.cases.sampling is not None and training.whole is None:
        warn(
            "The pool holds a sample of a table that was not a file, or has moved or changed. So "
            "the counts are estimates, and floors and points are judged on the sample.\n"
            "`srg fit` counts every row."
        )
    judge = warn_of_leaks if fit else find_leaks
    leaks = judge(training.cases, pool.options.target_class, training.drawn)
    model = learners.select(pool, options, workers)
    pool = replace(pool, options=options.over(pool.options))
    record: dict[str, Any] = {"ignored": _ignored(pool), "leaks": list(map(asdict, leaks))}
    if (units := training.cases.units) is not None:
        record["unit"] = {"column": units.column, "guessed": units.guessed}
    provenance = {**model.provenance, **{key: value for key, value in record.items() if value}}
    warn_of_weak_points(model, pool)
    if shown():
        from srgtool.advice.closing_note import closing_note

        learner = partial(learners.fit, options=pool.options, selection=options, workers=Workers(1))
        note(closing_note(model, pool, learner if fit else None, workers))
    return changed(model, provenance=provenance)


def _ignored(pool: Pool) -> list[str]:
    """The columns that were left out, by the user or by a guess."""
    scheme = pool.training.cases.scheme
    weight = scheme.find(pool.options.weight) if pool.options.weight else None
    left_out = (a for a in scheme.attributes if a.type is Measurement.IGNORE and a.source is None)
    return [attribute.name for attribute in left_out if attribute is not weight]
