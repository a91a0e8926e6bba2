"""The cases that rules are learnt from: labelled, and each distinct case held once."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, counted, quoted, suggestion
from srgtool.notes import warn
from srgtool.scheme.cases import Cases, Categories, Rows
from srgtool.training.ranking import ranks_of


@dataclass(frozen=True, eq=False)
class TrainingCases:
    cases: Cases  # distinct; its `weights`, if any, are sums over the identical rows
    counts: NDArray[np.int64]  # how many rows each case stands for
    classes: tuple[str, ...]  # those that occur, in the target's order. A quantity has none
    labels: NDArray[np.int32]  # positions in `classes`; for a quantity, 0

    @property
    def class_sizes(self) -> NDArray[np.int64]:
        return np.bincount(self.labels, self.counts, len(self.classes)).astype(np.int64)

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


def labelled(cases: Cases) -> Cases:
    """The cases that have a class, or a quantity."""
    target = cases.target or cases.quantity
    assert target is not None, "a scheme is applied with a target before anything is learnt"
    unlabelled = int(target.missing.sum())
    if not unlabelled:
        return cases
    warn(f"Left out {counted(unlabelled, 'row')} with no {quoted(target.attribute.name)}.")
    return cases.take(~target.missing)


def prepare(cases: Cases) -> TrainingCases:
    cases = labelled(cases)
    if cases.weights is not None:
        cases = cases.take(cases.weights > 0)
    keys, inverse = ranks_of(_case_keys(cases))
    counts = np.bincount(inverse)
    rows = np.empty(len(keys), dtype=np.intp)
    rows[inverse] = np.arange(cases.rows)
    distinct = cases.take(rows)
    if cases.weights is not None:
        sums = np.bincount(inverse, cases.weights).astype(np.float64)
        distinct = replace(distinct, weights=sums)
    return training_of(distinct, counts)


def training_of(distinct: Cases, counts: NDArray[np.int64]) -> TrainingCases:
    target, name = distinct.target, quoted(distinct.scheme.target or "")
    classes: tuple[str, ...] = ()
    labels = np.zeros(distinct.rows, dtype=np.int32)
    if target is not None:
        occurring = np.flatnonzero(np.bincount(target.codes))
        classes = tuple(target.levels[code] for code in occurring)
        labels = np.searchsorted(occurring, target.codes).astype(np.int32)
        if len(classes) < 2:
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
    if not distinct.attributes:
        raise InputError(
            f"{distinct.source} has no attribute to learn from, beside the target.",
            "Check the delimiter, and the columns that the scheme ignores.",
        )
    return TrainingCases(distinct, counts, classes, labels)


def _case_keys(cases: Cases) -> NDArray[np.int64]:
    """One number a row, equal for identical rows. Its order does not depend on the rows' order."""
    keys = np.zeros(cases.rows, dtype=np.int64)
    span = 1
    for column in cases.columns.values():
        if isinstance(column, Categories):
            digits, base = column.codes.astype(np.int64) + 1, len(column.levels) + 1
        else:
            values, digits = ranks_of(column.values)
            base = max(1, len(values))
        if span * base >= 1 << 62:
            used, keys = ranks_of(keys)
            span = len(used)
        keys = keys * base + digits
        span *= base
    return keys
