"""A pool's cases without some of their attributes, for `select --ignore` and `--only`."""

from dataclasses import replace

import numpy as np

from srgtool.errors import UsageError, quoted
from srgtool.scheme.apply.column_choices import ChosenColumns, ColumnChoices
from srgtool.scheme.derived.expressions import columns_behind, with_sources
from srgtool.scheme.derived.offers import goes_with_sources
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
    dropped = {name for name in cases.attributes if _left_out(name, scheme, chosen)}
    # Those that stay must still know how to read the sources that go.
    attributes = {
        a.name: _ignored(a) if a.name in dropped else with_sources(a, scheme)
        for a in scheme.attributes
    }
    hierarchy = pruned(scheme.hierarchy, attributes)
    cases = replace(
        cases,
        scheme=Scheme(tuple(attributes.values()), scheme.target, scheme.missing, hierarchy),
        vouched=(cases.vouched | chosen.wanted) - dropped,
        stated=(cases.stated | chosen.wanted) - dropped,
        columns={name: column for name, column in cases.columns.items() if name not in dropped},
    )
    # Cases that differed only in the dropped columns become one, and their rows add up.
    rows = prepare(replace(cases, weights=training.counts.astype(np.float64))).cases.weights
    assert rows is not None
    return replace(prepare(cases), counts=rows.astype(np.int64))


def _ignored(attribute: Attribute) -> Attribute:
    origin = {key: getattr(attribute, key) for key in ("derive", "source", "part", "sources")}
    return Attribute(attribute.name, Measurement.IGNORE, **origin)


def _left_out(name: str, scheme: Scheme, chosen: ChosenColumns) -> bool:
    """What was derived unasked goes with its columns, unless it is named itself."""
    attribute, named = scheme.find(name), name in chosen.ignored | (chosen.only or frozenset())
    if named or attribute is None or not goes_with_sources(attribute):
        return chosen.leaves_out(name)
    return any(map(chosen.leaves_out, columns_behind(name, scheme)))
