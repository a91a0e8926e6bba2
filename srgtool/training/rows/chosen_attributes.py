"""A pool's cases without some of their attributes, for `select --ignore` and `--only`."""

from dataclasses import replace

import numpy as np

from srgtool.errors import UsageError, quoted
from srgtool.scheme.apply.column_choices import ChosenColumns, ColumnChoices
from srgtool.scheme.document.hierarchy import pruned
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.training.rows.training_cases import TrainingCases, prepare


def narrowed(training: TrainingCases, choices: ColumnChoices) -> TrainingCases:
    """The cases that `mine` would have kept with these choices."""
    cases, scheme = training.cases, training.cases.scheme
    chosen = choices.among([attribute.name for attribute in scheme.attributes], cases.source)
    if absent := sorted(chosen.wanted - set(cases.columns)):
        raise UsageError(
            f"--only names {quoted(absent[0])}, which the pool was mined without.",
            "Give --only to `srg mine`.",
        )
    if scheme.target in chosen.named & chosen.ignored:
        raise UsageError(f"--ignore names the target, {quoted(scheme.target)}.")
    dropped = {name for name, c in cases.attributes.items() if _left_out(c.attribute, chosen)}
    attributes = {
        a.name: Attribute(a.name, Measurement.IGNORE) if a.name in dropped else a
        for a in scheme.attributes
    }
    hierarchy = pruned(scheme.hierarchy, attributes)
    cases = replace(
        cases,
        scheme=Scheme(tuple(attributes.values()), scheme.target, scheme.missing, hierarchy),
        vouched=(cases.vouched | chosen.wanted) - dropped,
        columns={name: column for name, column in cases.columns.items() if name not in dropped},
    )
    # Cases that differed only in the dropped columns become one, and their rows add up.
    rows = prepare(replace(cases, weights=training.counts.astype(np.float64))).cases.weights
    assert rows is not None
    return replace(prepare(cases), counts=rows.astype(np.int64))


def _left_out(attribute: Attribute, chosen: ChosenColumns) -> bool:
    """The parts of a date go with it, unless they are named themselves."""
    named = attribute.name in chosen.ignored | (chosen.only or frozenset())
    return chosen.leaves_out(attribute.name if named else attribute.source or attribute.name)
