"""The cases that rules are learnt from: labelled, and each distinct case held once."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, counted, quoted, suggestion
from srgtool.notes import warn
from srgtool.scheme.cases import Cases, Categories, Mask, Rows, TableBehind
from srgtool.training.cuts import Positions, ranks_of
from srgtool.training.evidence import crossed, independence

_FEW_UNITS = 10
_LARGEST = 1e100  # of an amount, and its inverse the least spread, so that squares can be summed


@dataclass(frozen=True, eq=False)
class TrainingCases:
    cases: Cases  # distinct within a unit; any `weights` are sums over the identical rows
    counts: NDArray[np.int64]  # how many rows each case stands for
    classes: tuple[str, ...]  # those that occur, in the target's order. A quantity has none
    labels: NDArray[np.int32]  # positions in `classes`; for a quantity, 0

    @property
    def class_sizes(self) -> NDArray[np.int64]:
        return np.bincount(self.labels, self.counts, len(self.classes)).astype(np.int64)

    @property
    def drawn(self) -> NDArray[np.int64]:
        """How many rows were seen of each case: fewer than it stands for, in a sample."""
        return self.counts if self.cases.sampling is None else self.cases.sampling.drawn

    @property
    def whole(self) -> TableBehind | None:
        """The table that these cases are a sample of, if it can be read."""
        return None if self.cases.sampling is None else self.cases.sampling.whole

    @cached_property
    def units(self) -> Positions | None:
        """Each case's unit of evidence, numbered from 0. None where rows are independent."""
        return None if self.cases.units is None else ranks_of(self.cases.units.keys)[1]

    def units_for(self, attributes: Iterable[str]) -> Positions | None:
        """The units that a test of these attributes must allow for.

        A few sites may need none: if their outcomes are alike, or if the test is of their own
        column, which speaks of those sites and of no new one.
        """
        if self.units is None or self.cases.units is None or self.units.max() >= _FEW_UNITS:
            return self.units
        named = set(attributes) == {self.cases.units.column}
        return None if named or self._sites_alike else self.units

    @cached_property
    def _sites_alike(self) -> bool:
        quantity, labels = self.cases.quantity, self.labels
        outcomes = labels if quantity is None else quantity.values > quantity.values.mean()
        assert self.units is not None
        return independence(crossed(self.units, outcomes, self.drawn)) > 0.05

    def class_number(self, text: str) -> int:
        """The position of the class that a person names by its name or its cell."""
        target = self.cases.target
        assert target is not None
        name = text if text in self.classes else target.attribute.resolve(text)
        if name not in self.classes:
            raise InputError(
                f"{self.cases.source}: no case of {quoted(target.attribute.name)} "
                f"has the class {quoted(text)}.",
                suggestion(text, self.classes),
            )
        return self.classes.index(name)

    def take(self, rows: Rows) -> "TrainingCases":
        return TrainingCases(
            self.cases.take(rows), self.counts[rows], self.classes, self.labels[rows]
        )


def warn_of_unlabelled(cases: Cases, unlabelled: Mask) -> int:
    sampling = cases.sampling
    rows = int(unlabelled.sum() if sampling is None else sampling.stands_for[unlabelled].sum())
    if rows:
        about = "about " if sampling and not sampling.complete else ""
        warn(f"Left out {about}{counted(rows, 'row')} with no {quoted(cases.scheme.target or '')}.")
    return rows


def labelled(cases: Cases) -> Cases:
    """The cases that have a class, or a quantity."""
    target = cases.target or cases.quantity
    assert target is not None, "a scheme is applied with a target before anything is learnt"
    return cases.take(~target.missing) if warn_of_unlabelled(cases, target.missing) else cases


def prepare(cases: Cases) -> TrainingCases:
    cases = labelled(cases)
    if cases.weights is not None:
        cases = cases.take(cases.weights > 0)
    keys, inverse = ranks_of(_case_keys(cases))
    sampling = cases.sampling
    counts = np.bincount(inverse, None if sampling is None else sampling.stands_for).astype(
        np.int64
    )
    rows = np.empty(len(keys), dtype=np.intp)
    rows[inverse] = np.arange(cases.rows)
    distinct = replace(cases, sampling=None).take(rows)
    if cases.weights is not None:
        sums = np.bincount(inverse, cases.weights).astype(np.float64)
        distinct = replace(distinct, weights=sums)
    if sampling is not None and not sampling.complete:
        drawn = np.bincount(inverse, sampling.drawn).astype(np.int64)
        distinct = replace(distinct, sampling=replace(sampling, stands_for=counts, drawn=drawn))
    return training_of(distinct, counts)


def with_classes(distinct: Cases, counts: NDArray[np.int64]) -> TrainingCases:
    if (target := distinct.target) is None:
        return TrainingCases(distinct, counts, (), np.zeros(distinct.rows, dtype=np.int32))
    occurring = np.flatnonzero(np.bincount(target.codes))
    labels = np.searchsorted(occurring, target.codes).astype(np.int32)
    return TrainingCases(distinct, counts, tuple(target.levels[c] for c in occurring), labels)


def training_of(distinct: Cases, counts: NDArray[np.int64]) -> TrainingCases:
    training, name = with_classes(distinct, counts), quoted(distinct.scheme.target or "")
    if distinct.target is not None:
        if len(classes := training.classes) < 2:
            found = f"a single class, {quoted(classes[0])}" if classes else "no class in any row"
            raise InputError(
                f"{distinct.source}: the target {name} has {found}.",
                "Rules need at least two classes. Name another column with --target.",
            )
    elif (quantity := distinct.quantity) and not (quantity.values != quantity.values[:1]).any():
        raise InputError(
            f"{distinct.source}: the target {name} is the same in every row that has one.",
            "There is nothing to learn. Name another column with --target.",
        )
    elif quantity and (
        np.abs(quantity.values).max() > _LARGEST or np.ptp(quantity.values) < 1 / _LARGEST
    ):
        raise InputError(
            f"{distinct.source}: the numbers in {name} are too large or too small to add up.",
            "Give them in another unit, or correct the cells.",
        )
    if not distinct.attributes:
        raise InputError(
            f"{distinct.source} has no attribute to learn from, beside the target.",
            "Check the delimiter, and the columns that the scheme ignores.",
        )
    return training


def _case_keys(cases: Cases) -> NDArray[np.int64]:
    """One number a row, equal for identical rows. Its order follows neither rows nor columns."""
    keys = np.zeros(cases.rows, dtype=np.int64)
    span = 1
    for digits, base in _digits(cases):
        if span * base >= 1 << 62:
            used, keys = ranks_of(keys)
            span = len(used)
        keys = keys * base + digits
        span *= base
    return keys


def _digits(cases: Cases) -> Iterator[tuple[Positions, int]]:
    """For each column and for the units, a number for each row, and how many there can be."""
    for _, column in sorted(cases.columns.items()):
        if isinstance(column, Categories):
            yield column.ranks(), len(column.levels) + 1
        else:
            values, ranks = ranks_of(column.written)
            yield ranks, max(1, len(values))
    if cases.units is not None:
        keys, ranks = ranks_of(cases.units.keys)
        yield ranks, max(1, len(keys))
