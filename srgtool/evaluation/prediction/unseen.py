"""Counts the values that the rules were not learnt with."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice

from srgtool.errors import counted, quoted
from srgtool.notes import warn
from srgtool.rules.kinds import AnyModel
from srgtool.rules.summary_counts import cell_counts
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
        listed = any(scheme and (given := scheme.find(name)) and given.levels for scheme in schemes)
        own = column.attribute
        if not (isinstance(column, Categories) and listed) or own.is_free_text:
            continue
        if len(column.levels) > len(own.levels):
            # A new mix of known answers is nothing new.
            known = set(own.answers if own.separator else own.levels)
            found = [
                (min(cell - known), n) for cell, n in cell_counts(column) if n and cell - known
            ]
            rows[name], values[name] = sum(n for _, n in found), _remembered(found)
    return UnseenValues(rows, values)


def _remembered(counts: Iterable[tuple[str, int]]) -> Counter[str]:
    found = Counter[str]()
    for value, rows in islice(counts, _MOST_REMEMBERED):
        found[value] += rows
    return found
