"""A model as a person wants it learnt: with warnings and a closing note. Folds go without."""

import shlex
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from srgtool import learners
from srgtool.errors import counted, quoted
from srgtool.notes import muted, note, shown, warn
from srgtool.rules.conditions import Bound, clauses_of
from srgtool.rules.kinds import AnyModel, changed, rules_of
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Cases
from srgtool.scheme.measurement import Measurement
from srgtool.search.pool import Pool
from srgtool.selection.selection_options import SelectionOptions
from srgtool.table.tables import Table
from srgtool.training.leaks import find_leaks, ignore_flags, warn_of_leaks
from srgtool.training.rows.training_cases import prepare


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


def warn_of_weak_points(model: AnyModel, pool: Pool) -> None:
    cases, learnt = pool.training.cases, list(rules_of(model))[model.provenance.get("kept", 0) :]
    if model.provenance.get("no_finding"):
        what = "further rule" if model.rules else "rule"
        so = "" if model.rules else ", so the model gives every case the same answer"
        warn(
            f"No {what} does better than the same search would by chance{so}.\n"
            "--price 1 shows the rules that fit these rows best, which may be noise."
        )
    if limit := model.provenance.get("limit"):
        warn(f"No {'further ' * bool(model.rules)}rule is left within {limit}.\nLoosen that limit.")
    unnamed = pool.options.monotone and pool.options.target_class is None
    if unnamed and model.sought is not None:
        _tell_directions(model, pool)
    bounded = [c.attribute for r in learnt for c in clauses_of(r.when) if isinstance(c, Bound)]
    bounded += [r.per.attribute for r in learnt if r.per]
    for name in dict.fromkeys(bounded):
        if cases.columns[name].attribute.is_date and name not in cases.vouched:
            warn(
                f"A rule tests the calendar date {quoted(name)}, so it may describe a period that "
                "is over: all later dates get the same answer.\n"
                f"Test it with `srg cv --time {shlex.quote(name)}`, or give {ignore_flags([name])}"
            )


def warn_of_outliers(table: Table, cases: Cases) -> None:
    """Of a quantity. The learner leaves them out, but knows no lines."""
    if (quantity := cases.quantity) is None or not cases.usable.any():
        return
    from srgtool.points.card_target import plausible_range

    with muted():
        low, high = plausible_range(prepare(cases))
    wild = np.flatnonzero(cases.usable & ((quantity.values < low) | (quantity.values > high)))
    if len(wild):
        name, value = (
            quoted(quantity.attribute.name),
            quantity.attribute.spell(quantity.values[wild[0]]),
        )
        more = f" and {counted(len(wild) - 1, 'other')}" * (len(wild) > 1)
        warn(
            f"{table.place(int(wild[0]))}: {name} is {value}, far beyond all the rest. The card is "
            f"learnt without this row{more}, but scores count every row.\n"
            "Correct the cell, or give --keep-outliers to learn from it."
        )


def _tell_directions(card: AnyModel, pool: Pool) -> None:
    """The card is for the rarer class. Few expect that to be the first, as 0 and "no" are."""
    other, risk = card.classes
    lines = [
        f"As {quoted(name)} rises, the probability of {quoted(risk)} never "
        f"{'falls' if direction == 'up' else 'rises'}."
        for name, direction in pool.options.monotone
    ]
    say = warn if risk == pool.training.classes[0] else note
    say("\n".join([*lines, f"If you meant {quoted(other)}, give --class {shlex.quote(other)}"]))
