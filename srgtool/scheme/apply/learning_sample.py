"""The cases to learn from: a whole table, or a sample of a large one and a way back to it."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from srgtool.errors import counted, quoted
from srgtool.notes import muted, warn
from srgtool.scheme.apply.column_choices import NO_CHOICES, ColumnChoices
from srgtool.scheme.apply.column_names import find_name, named_columns
from srgtool.scheme.apply.typed_cases import apply_scheme, arranged, columns_with_parts
from srgtool.scheme.cases import Cases, Sampling
from srgtool.scheme.derived.expressions import columns_behind
from srgtool.scheme.model import Scheme
from srgtool.scheme.units.guess import find_units, repeated_records, with_units
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Table

Result = TypeVar("Result")

MOST_ROWS_HELD = 500_000
SAMPLE_ROWS, RARE_ROWS = 250_000, 100_000
_MANY_TWINS = 0.01


@dataclass(frozen=True)
class Typing:
    """From a table, or a fold's training rows, to cases. It can be pickled."""

    scheme: Scheme | None = None
    target: str | None = None
    weight: str | None = None
    choices: ColumnChoices = NO_CHOICES
    quantity: bool | None = False
    group_by: str | None = None
    independent: bool = True  # without `group_by`, no unit of evidence is guessed
    guessed: bool = False  # `group_by` was guessed, from the first rows of a large table

    def __call__(self, table: Table, only: Collection[str] | None = None) -> Cases:
        names = ("scheme", "target", "weight", "choices", "quantity")
        cases = apply_scheme(table, **{name: getattr(self, name) for name in names}, only=only)
        scheme, by = self.scheme, self.group_by and cases.scheme.find(self.group_by)
        if by and (by.derive or by.source):
            table, scheme = (
                table.with_columns([columns_with_parts(table, cases.scheme)[by.name]]),
                None,
            )
        units = find_units(table, scheme, self.group_by, self.independent, cases.scheme.target)
        if units is not None and self.guessed:
            units = replace(units, guessed=True)
        return with_units(cases, units)

    def target_column(self, table: Table) -> tuple[str, bool]:
        """By the table's own name for it, and whether it is the target or only a source of it."""
        scheme, table = self.scheme or Scheme(), replace(table, settled={})
        with muted():
            layout = arranged(table, scheme, self.choices, self.target, self.weight)
            names = list(named_columns(table, scheme))
        name = layout.target or ""
        source = name if name in names else columns_behind(name, layout.scheme)[0]
        return table.columns[
            names.index(find_name(source, layout.columns) or source)
        ].name, source == name


@dataclass(frozen=True, eq=False)
class WholeTable:
    """The table behind a sample, typed as the sample is."""

    batches: Batches
    typing: Typing
    rows: int
    remembered: dict[str, Any] = field(default_factory=dict)  # what spares a pass

    @classmethod
    def behind(cls, cases: Cases, batches: Batches, weight: str | None, rows: int) -> "WholeTable":
        return cls(batches, Typing(cases.scheme, None, weight, quantity=bool(cases.quantity)), rows)

    def total(self, task: Callable[[Cases], Result], attributes: Collection[str]) -> Result:
        """The sum of what `task` makes of each batch's rows that have a target and some weight."""
        typed = partial(_on_cases, task, self.typing, tuple(attributes))
        return self.batches.total(typed, self.columns_for(attributes))

    def columns_for(self, attributes: Collection[str]) -> set[str] | None:
        scheme = self.typing.scheme
        assert scheme is not None
        wanted = [*attributes, scheme.target, self.typing.weight]
        return columns_for(self.batches.first, scheme, wanted)


def columns_for(table: Table, scheme: Scheme, wanted: Iterable[str | None]) -> set[str] | None:
    """Those that must be read to type these attributes; None for all."""
    present, names = {column.name for column in table.columns}, set()
    for name in filter(None, wanted):
        names |= {*columns_behind(name, scheme), *({name} & present)}
    # A column that goes by its position, or by another spelling, is found among all the others.
    plain = table.has_header and all(column.repeat_of is None for column in table.columns)
    return names if plain and names <= present else None


def _on_cases(
    task: Callable[[Cases], Result], typing: Typing, only: Collection[str], table: Table
) -> Result:
    with muted():
        cases = typing(table, only)
    used = cases.usable
    return task(cases if used.all() else cases.take(used))


def cases_to_learn(
    batches: Batches, typing: Typing, seed: int, hold: bool = False, by_lot: bool = False
) -> tuple[Table, Cases]:
    """With `hold`, every row. `by_lot` is for random folds, which part identical rows too."""
    table = batches.whole() if hold else batches.whole(MOST_ROWS_HELD)
    if table is not None:
        return table, typing(table)
    from srgtool.table.passes.reservoir import Lottery
    from srgtool.table.passes.row_sample import draw_sample

    column, is_target = typing.target_column(batches.first)
    lottery = Lottery(column, seed, SAMPLE_ROWS, RARE_ROWS)
    if typing.group_by is None and not typing.independent:
        # A person's rows stand together at the top of a table, and are scattered in a sample.
        units = repeated_records(batches.first, typing.scheme, lottery.target, whole=False)
        if units is not None:
            typing = replace(typing, group_by=units.column, guessed=True)
    sample = draw_sample(batches, lottery)
    cases = typing(sample.table)
    missing = cases.columns[cases.scheme.target or ""].missing
    unlabelled = int(sample.stands_for[missing].sum())
    if (
        is_target
        and not (sample.complete or missing.all())
        and 2 * unlabelled > sample.stands_for.sum()
    ):
        # They would crowd out the rows that there is something to learn from.
        target, rows = lottery.target_of(sample.table), sample.rows
        gaps = frozenset(target.cells[code] for code in np.unique(target.codes[missing]).tolist())
        lottery = replace(lottery, gaps=gaps)
        sample = draw_sample(batches, lottery)
        cases = typing(sample.table)
        warn(f"Left out {counted(rows - sample.rows, 'row')} with no {quoted(target.name)}.")
    if apart := by_lot and sample.repeated > _MANY_TWINS:
        sample = draw_sample(batches, replace(lottery, apart=True))
        cases = typing(sample.table)
    stands_for = sample.stands_for
    whole = WholeTable.behind(cases, batches, typing.weight, sample.rows)
    cases = replace(
        cases,
        weights=None if cases.weights is None else cases.weights * stands_for,
        sampling=Sampling(stands_for, np.ones_like(stands_for), sample.complete, whole, apart),
    )
    used = stands_for > 0
    return sample.table.take(used), cases.take(used)
