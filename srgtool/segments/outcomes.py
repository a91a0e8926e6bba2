"""The value of each row that segments are about: its class, its quantity, or a model's error."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from srgtool.errors import InputError, UsageError, listed, quoted
from srgtool.evaluation.positive_class import class_named, rarer_of_two
from srgtool.notes import muted, note
from srgtool.rules.binding.bind import bind
from srgtool.rules.kinds import AnyModel
from srgtool.rules.training_counts import rule_masks
from srgtool.scheme.apply.column_choices import NO_CHOICES
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.apply.learning_sample import Typing, cases_to_learn
from srgtool.scheme.cases import Cases, Numbers, Sampling, Units
from srgtool.scheme.derived.expressions import columns_behind
from srgtool.scheme.model import Scheme
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Table
from srgtool.training.cuts import Floats

Kind = Literal["rate", "mean", "error_rate", "mean_error"]

# Where two tables share less than this of an attribute's values, it only says which a row is from.
_LEAST_OVERLAP = 0.2
_OVERLAP_BINS = 20


@dataclass(frozen=True, eq=False)
class Outcome:
    """It can be pickled, to value the rows of a part."""

    kind: Kind
    target: str
    label: str | None = None  # the class; with a model, the only class whose rows count
    model: AnyModel | None = None
    scheme: Scheme | None = None  # the user's, for the model

    @property
    def is_rate(self) -> bool:
        return self.kind.endswith("rate")

    def values(self, table: Table, cases: Cases) -> Floats:
        """NaN for a row that does not count."""
        if cases.target is None:
            assert cases.quantity is not None
            values = cases.quantity.values
        else:
            values = np.array([*(level == self.label for level in cases.target.levels), 0.0])
            values = values[cases.target.codes]
        if self.model is not None:
            errors = _errors(*bind(self.model, table, self.scheme, target=self.target))
            values = errors if self.label is None else np.where(values, errors, np.nan)
        return np.where(cases.usable & np.isfinite(values), values, np.nan)


def _errors(model: AnyModel, cases: Cases) -> Floats:
    answers = model.answer(rule_masks(model, cases), cases)
    if cases.target is None:
        assert cases.quantity is not None and answers.amounts is not None
        return np.abs(cases.quantity.values - answers.amounts)
    # A model that only flags one class is right to say nothing of the others.
    flags = model.against_rest or len(model.predictable) == 1
    sought = model.sought or next(iter(model.predictable), None)
    given, true = (
        np.array([name == sought if flags else name for name in (*names, "")])[codes]
        for names, codes in (
            (answers.classes, answers.predicted),
            (cases.target.levels, cases.target.codes),
        )
    )
    return np.asarray(given != true, dtype=np.float64)


def outcome_of(
    cases: Cases, label: str | None, model: AnyModel | None, scheme: Scheme | None
) -> Outcome:
    target = cases.scheme.target or ""
    if model is not None and model.needs_reference:
        raise UsageError("--rules cannot take rules that compare two cases.")
    if cases.target is None:
        return Outcome("mean" if model is None else "mean_error", target, None, model, scheme)
    column = cases.target.take(cases.usable)
    counts = np.bincount(column.codes, cases.stands_for[cases.usable], len(column.levels))
    sizes = {level: n for level, n in zip(column.levels, counts.tolist(), strict=True) if n}
    if label is not None:
        label = class_named(label, column.levels, column.attribute, "--class")
    elif model is None and sizes:
        label = rarer_of_two(sizes) or max(sizes, key=sizes.__getitem__)
        if len(sizes) > 2:
            others = listed((name for name in sizes if name != label), 4)
            note(
                f"Looked at {quoted(label)}, the commonest class. --class picks another: {others}."
            )
    return Outcome("rate" if model is None else "error_rate", target, label, model, scheme)


def typed_periods(
    newer: Batches, older: Batches | None, typing: Typing, seed: int
) -> list[tuple[Table, Cases]]:
    """Each table, or a sample of it, with its cases under one scheme. The older comes first."""
    if older is None:
        return [cases_to_learn(newer, typing, seed)]
    own, others = (named_columns(b.first, typing.scheme or Scheme()) for b in (newer, older))
    extra = [name for name in others if name not in own]
    ignored = [name for text in typing.choices.ignore for name in (text, *text.split(","))]
    if (unknown := [name for name in extra if name not in ignored]) and not typing.choices.only:
        raise _disagreement(older, newer, unknown)
    ignore = (
        ",".join(n for n in text.split(",") if n not in extra) for text in typing.choices.ignore
    )
    typing = replace(typing, choices=replace(typing.choices, ignore=tuple(filter(None, ignore))))
    table, cases = cases_to_learn(newer, typing, seed)
    needed = dict.fromkeys(c for name in cases.columns for c in columns_behind(name, cases.scheme))
    if lacking := [name for name in needed if name in own and name not in others]:
        raise _disagreement(newer, older, lacking)
    unit = None if cases.units is None else cases.units.column
    same = replace(typing, scheme=cases.scheme, choices=NO_CHOICES, quantity=cases.target is None)
    with muted():
        old_table, old = cases_to_learn(older, replace(same, group_by=unit), seed)
        # The older table may have brought values that the newer lacks.
        same = replace(same, scheme=old.scheme, group_by=None, independent=True)
        columns = same(table, list(cases.columns)).columns
    return [(old_table, old), (table, replace(cases, scheme=old.scheme, columns=columns))]


def _disagreement(one: Batches, other: Batches, names: Iterable[str]) -> InputError:
    return InputError(
        f"{one.first.source} has {listed(names)}, which {other.first.source} lacks.",
        "Give two tables with the same columns, or leave these out with --ignore.",
    )


def joined_periods(old: Cases, new: Cases) -> Cases:
    """Without the attributes, such as the date, that only tell the two apart."""
    columns = {name: old.columns[name].joined(column) for name, column in new.columns.items()}
    later, apart = np.arange(old.rows + new.rows) >= old.rows, []
    for name in new.attributes:
        column = columns[name]
        ranks = column.ranks()
        if isinstance(column, Numbers) and ranks.max() > _OVERLAP_BINS:
            ranks = np.searchsorted(np.sort(ranks), ranks) * _OVERLAP_BINS // len(ranks)
        shares = [
            np.bincount(ranks[side], minlength=ranks.max() + 1) / side.sum()
            for side in (later, ~later)
        ]
        if np.minimum(*shares).sum() < _LEAST_OVERLAP and not column.attribute.offers_has:
            apart.append(name)
    if apart:
        note(f"Left out {listed(apart)}, in which the two tables have little in common.")
    kept = {n: c for n, c in columns.items() if n not in apart}
    stands_for = np.r_[old.stands_for, new.stands_for]
    drawn = [
        c.sampling.drawn if c.sampling and not c.sampling.complete else c.stands_for
        for c in (old, new)
    ]
    keys = [
        np.arange(c.rows) + n * old.rows if c.units is None else c.units.keys
        for n, c in enumerate((old, new))
    ]
    units = new.units or old.units
    return replace(
        new,
        columns=kept,
        rows=len(later),
        weights=None,
        sampling=Sampling(stands_for, np.concatenate(drawn)),
        units=units and Units(units.column, np.concatenate(keys)),
    )
