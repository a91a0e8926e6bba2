"""Counts the values that the rules were not learnt with."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice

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


@dataclass(frozen=True, eq=False)
class UnseenValues:
    """By attribute. Those of batches add up."""

    rows: Counter[str] = field(default_factory=Counter)
    values: Mapping[str, Counter[str]] = field(default_factory=dict)

    def __add__(self, other: "UnseenValues") -> "UnseenValues":
        values = dict(self.values)
        for name, more in other.values.items():
            values[name] = _remembered((values.get(name, Counter()) + more).items())
        return UnseenValues(self.rows + other.rows, values)

    def report(self) -> None:
        affected = (+self.rows).most_common()
        for name, rows in affected[:_ATTRIBUTES_SHOWN]:
            values = self.values[name]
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


def unseen_values(rules: AnyModel, cases: Cases, *schemes: Scheme | None) -> UnseenValues:
    """Of the attributes that the rules test and a scheme lists."""
    rows, values = Counter[str](), {}
    for name in rules.attributes:
        column = cases.columns[name]
        listed = any(scheme and (found := scheme.find(name)) and found.levels for scheme in schemes)
        if not isinstance(column, Categories) or not listed:
            continue
        known = len(column.attribute.levels)
        if len(column.levels) > known:
            counts = np.bincount(column.codes[column.codes >= known] - known)
            rows[name] = int(counts.sum())
            used = np.flatnonzero(counts).tolist()
            values[name] = _remembered((column.levels[known + n], int(counts[n])) for n in used)
    return UnseenValues(rows, values)


def _remembered(counts: Iterable[tuple[str, int]]) -> Counter[str]:
    return Counter(dict(islice(counts, _MOST_REMEMBERED)))
