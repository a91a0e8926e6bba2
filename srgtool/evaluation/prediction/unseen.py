"""Counts the values that the rules were not learnt with."""

from collections import Counter

import numpy as np

from srgtool.errors import counted, quoted
from srgtool.notes import warn
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.cases import Cases, Categories
from srgtool.scheme.model import Scheme

# Only so many values are remembered, so that a column of new IDs takes no more memory each batch.
_MOST_REMEMBERED = 1_000
_VALUES_SHOWN = 3
_ATTRIBUTES_SHOWN = 10


class UnseenValues:
    """A running count over batches, for the attributes that rules test and a scheme lists."""

    def __init__(self, *schemes: Scheme | None) -> None:
        self._schemes = [scheme for scheme in schemes if scheme is not None]
        self._rows: Counter[str] = Counter()
        self._values: dict[str, Counter[str]] = {}

    def add(self, rules: AnyModel, cases: Cases) -> None:
        for name in rules.attributes:
            column = cases.columns[name]
            if not isinstance(column, Categories) or not self._is_listed(name):
                continue
            known = len(column.attribute.levels)
            if len(column.levels) == known:
                continue
            counts = np.bincount(column.codes[column.codes >= known] - known)
            values = self._values.setdefault(name, Counter())
            self._rows[name] += int(counts.sum())
            for position in np.flatnonzero(counts).tolist():
                value = column.levels[known + position]
                if value in values or len(values) < _MOST_REMEMBERED:
                    values[value] += int(counts[position])

    def _is_listed(self, name: str) -> bool:
        return any((found := scheme.find(name)) and found.levels for scheme in self._schemes)

    def report(self) -> None:
        affected = (+self._rows).most_common()
        for name, rows in affected[:_ATTRIBUTES_SHOWN]:
            values = self._values[name]
            shown = [
                f"{quoted(value, 30)} ({n:,})" for value, n in values.most_common(_VALUES_SHOWN)
            ]
            rest = " and others" if len(values) > _VALUES_SHOWN else ""
            warn(
                f"{quoted(name)} has an unseen value in {counted(rows, 'row')}: "
                f"{', '.join(shown)}{rest}."
            )
        if others := affected[_ATTRIBUTES_SHOWN:]:
            cells = counted(sum(rows for _, rows in others), "cell")
            warn(f"Unseen values also fill {cells} of {counted(len(others), 'other attribute')}.")


def warn_of_unseen(rules: AnyModel, cases: Cases, *schemes: Scheme | None) -> None:
    """The count for a table that is read whole."""
    unseen = UnseenValues(*schemes)
    unseen.add(rules, cases)
    unseen.report()
