"""The job of `srg check`: compares a table with a model's training rows, a batch at a time."""

import shlex
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from srgtool.api.inputs import (
    Data,
    RulesLike,
    SchemeLike,
    as_batches,
    as_rules,
    as_scheme,
    as_text,
    read_table,
)
from srgtool.errors import InputError, quoted
from srgtool.evaluation.drift.baseline import Baseline, stored_baseline, table_baseline
from srgtool.evaluation.drift.drift_counts import DriftCounts, count_drift, design_effects
from srgtool.evaluation.drift.findings import USUAL_LIMITS, Drift, DriftLimits, judge
from srgtool.evaluation.prediction.predicted_table import with_header
from srgtool.evaluation.table_units import in_units
from srgtool.notes import note, warn
from srgtool.rules.binding.bind import bind
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.apply.column_choices import names_meant
from srgtool.scheme.apply.learning_sample import columns_for
from srgtool.scheme.cases import Mask, Units
from srgtool.scheme.model import Scheme
from srgtool.scheme.units.unit_keys import carried_unit
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Table


def check_tables(
    model: AnyModel,
    tables: Iterable[Table],
    scheme: Scheme | None = None,
    train: Table | None = None,
    last: bool = False,
    limits: DriftLimits = USUAL_LIMITS,
) -> Drift:
    """`train` takes the place of the model's own summary. With `last`, no other pass follows."""
    baseline = stored_baseline(model) if train is None else table_baseline(model, train, scheme)
    batches = Batches.of(tables)
    bound, cases = bind(model, batches.sample, scheme, need_target=False)
    start = with_header(batches.sample, cases.scheme)
    names = dict.fromkeys([*(column.name for column in start.columns), *bound.attributes])
    ignored = names_meant(limits.ignore, names, cases.source, "--ignore")
    limits = replace(limits, ignore=tuple(ignored))
    if (unit := carried_unit(model.provenance)) in names:
        cases = in_units(cases, batches.sample, Units(unit, np.zeros(0, np.int64)))
    columns = columns_for(batches.sample, cases.scheme, model.attributes)
    task = partial(_counts, model, scheme, baseline)
    total = batches.total(task, columns, last=last)
    if not total.rows:
        return without_rows(model, InputError(f"{cases.source} has a header but no cases."), limits)
    effects = design_effects(cases, bound.attributes)
    drift = judge(bound, baseline, total, cases.scheme, limits, effects)
    for text in drift.notes:
        note(text)
    moved = filter(None, map(cases.scheme.find, drift.moved))
    for name in dict.fromkeys(own.source or own.name for own in moved if own.source or own.is_date):
        note(f"New rows will have new dates. To allow for that, give --ignore {shlex.quote(name)}")
    target = cases.columns.get(cases.scheme.target or "")
    if not drift.passed and train is None and target is not None and _partly(target.missing):
        warn(
            f"Some rows have no {quoted(target.attribute.name)}. Learning leaves such rows out, "
            "so they alone may be what differs. To compare with all the rows of the training "
            "table, give it with --train TABLE."
        )
    return drift


def without_rows(model: AnyModel, error: InputError, limits: DriftLimits) -> Drift:
    """`error` says why there is nothing to check."""
    if not limits.allow_empty:
        raise InputError(error.cause, "--allow-empty lets a table with no rows pass.")
    warn(f"{error.cause} There is nothing to check.")
    return Drift(0, model.training.rows if model.training else 0, ())


def _partly(mask: Mask) -> bool:
    return bool(mask.any() and not mask.all())


def _counts(
    model: AnyModel, scheme: Scheme | None, baseline: Baseline, table: Table
) -> DriftCounts:
    return count_drift(*bind(model, table, scheme, need_target=False), baseline)


def check(
    rules: RulesLike,
    data: Data,
    *,
    scheme: SchemeLike = None,
    train: "Data | None" = None,
    ignore: str | Iterable[Hashable] = (),
    max_psi: float | None = None,
    max_unseen: float | None = None,
    allow_empty: bool = False,
) -> Drift:
    """Whether new rows look like the training rows. See the result's `passed` and `findings`.

    `train` is the training table, for rules that hold no summary of it.
    """
    names = (ignore,) if isinstance(ignore, str) else tuple(map(as_text, ignore))
    known, limits = as_scheme(scheme), DriftLimits(names, max_psi, max_unseen, allow_empty)
    training = None if train is None else read_table(train)
    return check_tables(as_rules(rules, known), as_batches(data), known, training, True, limits)
