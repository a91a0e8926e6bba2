"""Warnings about a model that has just been learnt. `--quiet` keeps them."""

import shlex

import numpy as np

from srgtool.errors import counted, quoted
from srgtool.notes import muted, note, warn
from srgtool.rules.conditions import Bound, clauses_of
from srgtool.rules.kinds import AnyModel, rules_of
from srgtool.scheme.cases import Cases
from srgtool.search.pool import Pool
from srgtool.table.tables import Table
from srgtool.training.leaks import ignore_flags
from srgtool.training.rows.training_cases import prepare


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
            f"Correct the cell, or give {name} `trusted: true` in a scheme to learn from it."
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
